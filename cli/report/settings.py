"""The path by which release 0.1.0 knew `stubborn.report.settings`."""

from stubborn.report.settings import FigureFormat, Presentation

__all__ = ["FigureFormat", "Presentation"]
