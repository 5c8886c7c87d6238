"""The path by which release 0.1.0 knew `stubborn.demonstration`."""

from stubborn.demonstration import Demo, demo

__all__ = ["Demo", "demo"]
