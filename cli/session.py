"""What a command opens before it calls the library."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from cli.feedback import progress_bars
from graph.progress import Progress

if TYPE_CHECKING:
    from graph.topic import Topic


@contextmanager
def working_on(name: str) -> Iterator[tuple[Topic, Progress]]:
    """The topic and a progress display. Print results after the block, once the bars are gone."""
    from graph.topic import open_topic

    with progress_bars() as progress, open_topic(name, progress) as topic:
        yield topic, progress
