"""`ingest`: files into a topic, and its dry run."""

import logging
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from graph.errors import StubbornError
from graph.progress import Progress, silent
from graph.records import Following, Follows, KeyedFollow, Tweet, User
from graph.topic import Topic
from ingest.formats.inputs import open_inputs
from ingest.formats.options import AS_DETECTED, Kind, ReadOptions
from ingest.formats.reading import Input
from ingest.load import Loaded, load
from ingest.matching import require_a_match
from ingest.problems import Item, Rejection
from ingest.rejects import Rejects
from ingest.selection import EVERYTHING, Selection, Sieve

_log = logging.getLogger(__name__)

_FILES_ANNOUNCED = 20


@dataclass(frozen=True)
class Recognised:
    """How a file reads, and how many records of each kind it gives, repeats included."""

    name: str
    format: str
    kind: Kind
    columns: Mapping[str, str]
    notes: tuple[str, ...]
    users: int
    tweets: int
    follows: int
    rejected: int


def ingest(
    topic: Topic,
    paths: Sequence[Path],
    options: ReadOptions = AS_DETECTED,
    selection: Selection = EVERYTHING,
    rejects: Path | None = None,
    allow_unmatched: bool = False,
    progress: Progress = silent,
) -> Loaded:
    """Store what the files hold. A file that cannot be recognised stops it before any write."""
    _require_apart(rejects, paths)
    with open_inputs(paths, options) as inputs:
        _announce(inputs)
        if not allow_unmatched:
            require_a_match(topic, inputs, progress)
        items = (item for file in inputs for item in file.items(progress))
        loaded = load(topic, items, selection, rejects, progress)
    if loaded.rejected and not loaded.records:
        raise StubbornError(
            f"Nothing was stored, since every row was rejected. {loaded.rejects_file} gives the "
            "reason for each."
        )
    if loaded.left_out and not loaded.tweets:
        _log.warning("No new tweet matches the keywords and dates.")
    return loaded


def dry_run(
    paths: Sequence[Path],
    options: ReadOptions = AS_DETECTED,
    selection: Selection = EVERYTHING,
    rejects: Path | None = None,
    progress: Progress = silent,
) -> list[Recognised]:
    """Read the files through as `ingest` would, with no database."""
    _require_apart(rejects, paths)
    with open_inputs(paths, options) as inputs, Rejects(rejects) as rejected:
        recognised = []
        for file in inputs:
            counts = _count(Sieve(selection).sift(file.items(progress)), rejected)
            recognised.append(
                Recognised(
                    file.name,
                    file.format,
                    file.kind,
                    file.columns,
                    file.notes,
                    *(counts[kind] for kind in (User, Tweet, Follows, Rejection)),
                )
            )
    return recognised


def _count(items: Iterable[Item], rejected: Rejects) -> Counter[type]:
    counts: Counter[type] = Counter()
    for item in items:
        match item:
            case Follows() | Following():
                counts[Follows] += len(item.followees)
            case KeyedFollow():
                counts[Follows] += 1
            case _:
                counts[type(item)] += 1
        if isinstance(item, Rejection):
            rejected.add(item)
    return counts


def _announce(inputs: Sequence[Input]) -> None:
    for file in inputs[:_FILES_ANNOUNCED]:
        _log.info("%s", "; ".join([f"{file.name}: {file.kind} ({file.format})", *file.notes]))
    if len(inputs) > _FILES_ANNOUNCED:
        _log.info("And %d more files. --dry-run shows each.", len(inputs) - _FILES_ANNOUNCED)


def _require_apart(rejects: Path | None, paths: Sequence[Path]) -> None:
    if rejects and rejects.exists() and any(p.exists() and p.samefile(rejects) for p in paths):
        raise StubbornError(f"--rejects would overwrite the input {rejects}. Name another file.")
