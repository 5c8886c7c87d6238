"""The front door, as a command opens it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cli.feedback import progress_bars

if TYPE_CHECKING:
    from stubborn.topic import Topic


def opened(name: str | None) -> Topic:
    """The topic, with the terminal's progress bars. They are gone by the time a method returns."""
    from stubborn.topic import Topic

    return Topic(name, progress_bars)
