"""What every benchmark needs: clocks, peak memory, a temporary Neo4j and a table of results."""

import argparse
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar
from unittest import mock

import psutil

from benchmarks.public_data import data_folder

T = TypeVar("T")

try:
    DATA = data_folder()
except NotADirectoryError as error:
    sys.exit(str(error))


@dataclass(frozen=True)
class Row:
    """One figure. `met` is None where there is no target."""

    work: str
    measured: str
    baseline: str = ""
    ratio: str = ""
    target: str = ""
    met: bool | None = None


@dataclass(frozen=True)
class Finished:
    """A process that ran to its end."""

    seconds: float
    peak_bytes: int
    stdout: str


Part = Callable[[bool], Iterable[Row]]
"""Takes whether to run at a small size, and gives its figures."""


def timed(work: Callable[[], T]) -> tuple[float, T]:
    """The seconds that the work took, and its result."""
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def run_python(*arguments: object) -> Finished:
    """Run Python in a process of its own, and watch its resident memory."""
    with tempfile.TemporaryFile() as stdout:
        start, peak = time.perf_counter(), 0
        child = psutil.Popen([sys.executable, *map(str, arguments)], stdout=stdout)
        while child.poll() is None:
            try:
                peak = max(peak, child.memory_info().rss)
            except psutil.Error:
                break
            time.sleep(0.01)
        if status := child.wait():
            raise subprocess.CalledProcessError(status, child.args)
        seconds = time.perf_counter() - start
        stdout.seek(0)
        return Finished(seconds, peak, stdout.read().decode())


def run_stubborn(*arguments: object) -> Finished:
    """Run the command as a user would."""
    return run_python("-m", "cli", *arguments)


@contextmanager
def temporary_server() -> Iterator[Path]:
    """A private Neo4j with a 4 GB heap in a temporary home. Gives a folder for scratch files."""
    from graph.server import control

    with tempfile.TemporaryDirectory() as folder:
        kept = {name: value for name, value in os.environ.items() if not name.startswith("NEO4J_")}
        kept |= {"STUBBORN_HOME": str(Path(folder, "home")), "STUBBORN_HEAP": "4g"}
        with mock.patch.dict(os.environ, kept, clear=True):
            try:
                control.start()
                yield Path(folder)
            finally:
                control.stop()


def has_data(name: str) -> bool:
    """Whether this public data set is present. Says so where it is not."""
    if not (DATA / name).exists():
        print(f"Skipped: {name} is not in {DATA}. See docs/data.md.", file=sys.stderr)
    return (DATA / name).exists()


def main(parts: Mapping[str, Part], only_by_name: Iterable[str] = ()) -> None:
    """Run the parts that the command line names, or else all but `only_by_name`."""
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--quick", action="store_true", help="small sizes, to check that it runs")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    gigabytes = psutil.virtual_memory().total / 2**30
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, {gigabytes:.0f} GB\n")
    print("| work | measured | baseline | ratio | target | |\n" + "| --- " * 6 + "|", flush=True)
    for name in arguments.parts or [part for part in parts if part not in only_by_name]:
        for row in parts[name](arguments.quick):
            verdict = "" if row.met is None else "met" if row.met else "MISSED"
            cells = (row.work, row.measured, row.baseline, row.ratio, row.target, verdict)
            print(f"| {' | '.join(cells)} |", flush=True)
