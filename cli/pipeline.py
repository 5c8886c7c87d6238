"""The path by which release 0.1.0 knew `stubborn.pipeline.steps`."""

from stubborn.pipeline.steps import check, run

__all__ = ["check", "run"]
