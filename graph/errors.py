"""The base of every error that the product raises on purpose."""

import sys


class StubbornError(Exception):
    """The data or the request cannot be served. The message names the cause and the way out."""


class UsageError(StubbornError):
    """The arguments contradict each other or lie outside their range."""


class ServerError(StubbornError):
    """Neo4j cannot be installed, started, reached or signed in to."""


class FormatVersionError(StubbornError):
    """Something stored was written by a newer release than this one."""

    def __init__(self, what: str, found: object, supported: int) -> None:
        super().__init__(
            f"{what} has format {found}, and this release reads formats up to {supported}. "
            "Upgrade stubborn-agents to open it. Nothing was changed."
        )


class MissingExtraError(StubbornError):
    """An optional part of the product is not installed."""

    def __init__(self, purpose: str, extra: str) -> None:
        # This interpreter has the project installed, so its pip fetches only the extra's packages.
        python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
        super().__init__(
            f"{purpose} needs the '{extra}' extra. Install it with: "
            f'{python} -m pip install "stubborn-agents[{extra}]"'
        )
