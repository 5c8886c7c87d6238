"""Which server to use: the one that the environment names, or else the private one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from graph.database import Address, Database
from graph.progress import Progress, silent
from graph.schema import ensure_schema
from graph.server import control


def own_server() -> Address | None:
    """The user's own server, where `NEO4J_URI` is set."""
    uri = os.environ.get("NEO4J_URI", "").strip()
    if not uri:
        return None
    return Address(
        uri,
        os.environ.get("NEO4J_USERNAME") or control.USERNAME,
        os.environ.get("NEO4J_PASSWORD") or None,
        os.environ.get("NEO4J_DATABASE") or None,
    )


@contextmanager
def connect(progress: Progress = silent) -> Iterator[Database]:
    """The database, with the schema in place. Starts the private server where it is needed."""
    with Database(own_server() or control.start(progress)) as database:
        ensure_schema(database)
        yield database
