"""How long work tells its caller how far it has come."""

from collections.abc import Callable

Progress = Callable[[str, int, int | None], None]
"""Called with a task's name, the units done so far, and the total where it is known."""


def silent(task: str, done: int, total: int | None) -> None:
    """Report nothing: the default for library calls."""
