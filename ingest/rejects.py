"""The account of rejected input: counted, warned of, and listed in a CSV file."""

import csv
import logging
import uuid
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path
from typing import Self

from ingest.problems import Rejection
from ingest.spreadsheet import inert

_log = logging.getLogger(__name__)

_WARNINGS_SHOWN = 5


def new_rejects_file(folder: Path) -> Path:
    """A fresh name in the topic's folder of rejected rows."""
    name = f"{datetime.now(UTC):%Y%m%d-%H%M%S}-{uuid.uuid4().hex[:4]}.csv"
    return folder / name


def describe(rejection: Rejection) -> str:
    """The place and the reason, in a line."""
    line = "" if rejection.line is None else f", line {rejection.line}"
    return f"{rejection.source}{line}: {rejection.reason}"


class Rejects:
    """Takes rejections as they come. The file is made at the first one, if a path is given."""

    def __init__(self, path: Path | None) -> None:
        self.count = 0
        self._path = path
        self._open = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._open.close()
        if self.count > _WARNINGS_SHOWN:
            _log.warning("%s more were rejected.", f"{self.count - _WARNINGS_SHOWN:,}")

    @property
    def file(self) -> Path | None:
        """Where the rejections are listed, if there were any."""
        return self._path if self.count else None

    def add(self, rejection: Rejection) -> None:
        """Count a rejection, list it, and warn of the first few."""
        self.count += 1
        if self.count <= _WARNINGS_SHOWN:
            _log.warning("Rejected %s", describe(rejection))
        if self._path is None:
            return
        if self.count == 1:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            file = self._path.open("w", encoding="utf-8", errors="backslashreplace", newline="")
            self._rows = csv.writer(self._open.enter_context(file))
            self._rows.writerow(["file", "line", "reason", "content"])
        source, reason, content = map(
            inert, (rejection.source, rejection.reason, rejection.content)
        )
        self._rows.writerow([source, rejection.line, reason, content])
