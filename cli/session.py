"""The front door, as a command opens it."""

from cli.feedback import progress_bars
from stubborn.topic import Topic


def opened(name: str | None) -> Topic:
    """The topic, with the terminal's progress bars. They are gone by the time a method returns."""
    return Topic(name, progress_bars)
