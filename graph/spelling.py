"""How a message names a setting or an action, in the spelling of whoever called.

The library writes `setting("stubborn_share", 0.1)`. A Python caller reads `stubborn_share=0.1`,
the command line `--stubborn-share 0.1`, and a config file its own key. Call these functions as the
message is made, never while a module is imported.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class Spelling:
    """Python's spelling. The command and the config file each have a subclass."""

    def setting(self, name: str, value: object = None) -> str:
        """A keyword, with a value if one is suggested."""
        return f"`{name}`" if value is None else f"`{name}={value!r}`"

    def action(self, name: str, **settings: object) -> str:
        """A call of the method that has this command's name."""
        keywords = ", ".join(f"{key}={value!r}" for key, value in settings.items())
        return f"`{name.replace(' ', '.').replace('-', '_')}({keywords})`"


_current: ContextVar[Spelling] = ContextVar("spelling")


def setting(name: str, value: object = None) -> str:
    """The setting with this keyword name. A switch that should be turned on has the value True."""
    return _current.get(Spelling()).setting(name, value)


def action(name: str, **settings: object) -> str:
    """The command with this name, such as `"score"` or `"db start"`, as a step to take next."""
    return _current.get(Spelling()).action(name, **settings)


@contextmanager
def spelled(spelling: Spelling) -> Iterator[None]:
    """Make the messages of this block use `spelling`."""
    token = _current.set(spelling)
    try:
        yield
    finally:
        _current.reset(token)
