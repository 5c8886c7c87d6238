"""The path by which release 0.1.0 knew `stubborn.export.files`."""

from stubborn.export.files import Export, Exported, export

__all__ = ["Export", "Exported", "export"]
