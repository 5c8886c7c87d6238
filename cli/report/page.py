"""The path by which release 0.1.0 knew `stubborn.report.page`."""

from stubborn.report.page import Written, report

__all__ = ["Written", "report"]
