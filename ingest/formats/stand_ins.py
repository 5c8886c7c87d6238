"""Temporary files that stand in for a caller's objects, and go by those objects' names."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_names: dict[Path, str] = {}


@contextmanager
def standing_in(path: Path, name: str) -> Iterator[None]:
    """Within this block, the user knows the file at `path` as `name`."""
    _names[path] = name
    try:
        yield
    finally:
        del _names[path]


def name_of(path: str | Path) -> str:
    """What messages, reject lists and load records call this file."""
    return _names.get(Path(path), str(path))
