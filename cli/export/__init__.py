"""The path by which release 0.1.0 knew `stubborn.export`."""

from stubborn.export import Content

__all__ = ["Content"]
