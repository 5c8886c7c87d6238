"""Run as `python -m benchmarks.solver [--quick] [PART...]`.

Each time runs from a `Network` to the answer, so it includes choosing the stubborn users, finding
whom they reach, and building the system. The plain solve's time includes none of that.
The parts `min_variance` and `million` are long, and run only when named.
"""

import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy import sparse

from analytics import gallery
from analytics.choices import Goal, Objective
from analytics.model import build_model
from analytics.network import Network
from benchmarks.harness import DATA, Row, has_data, main, run_python
from benchmarks.solver import workload
from benchmarks.solver.baseline import plain_solve

GIGABYTE = 1e9
Size = tuple[int, int, float]


@dataclass
class Trial:
    """A network saved to a file, and the largest memory that work on it has taken."""

    name: str
    network: Network
    path: Path
    peak_bytes: int = 0

    @cached_property
    def plain(self) -> float:
        return plain_solve(build_model(self.network))

    def run(self, work: str) -> workload.Figures:
        finished = run_python("-m", workload.__name__, self.path, work)
        self.peak_bytes = max(self.peak_bytes, finished.peak_bytes)
        figures: workload.Figures = json.loads(finished.stdout)
        return figures

    def row(self, label: str, figures: workload.Figures, most: float | None) -> Row:
        """A time against the plain solve."""
        ratio = figures["seconds"] / self.plain
        accurate = figures.get("error_bound", 0) <= 1e-8
        return Row(
            f"{label}, {self.name}",
            _described(figures),
            f"plain solve {self.plain:.2f} s",
            f"{ratio:.2g}",
            "" if most is None else f"at most {most:g}",
            None if most is None else ratio <= most and accurate,
        )

    def core_rows(self, most: float | None) -> Iterator[Row]:
        """The equilibrium, and the two exact searches, which have the target `most`."""
        yield self.row("Equilibrium", self.run("equilibrium"), 0.1)
        figures = self.run("mean/greedy")
        if not figures["exact"]:
            raise RuntimeError("The mean's targets were not proven exact.")
        yield self.row("100 exact mean targets", figures, most)
        yield self.row("Exact top 100 HIC", self.run("centrality"), most)

    def objective_rows(self, objective: Objective) -> Iterator[Row]:
        """The search by gradient: its time, and its result against the paper's shortlist."""
        greedy = self.run(f"{objective}/greedy")
        yield self.row(f"100 {objective} targets", greedy, 30)
        shortlisted = self.run(f"{objective}/greedy-hic")
        ours, theirs = greedy["gain"], shortlisted["gain"]
        yield Row(
            f"Their change of the objective, {self.name}",
            f"{ours:+.6g}",
            f"greedy-hic {theirs:+.6g}, in {shortlisted['seconds']:.0f} s",
            f"{ours / theirs:.3f}" if theirs else "",
            "at least 1",
            Goal(objective).sign * (ours - theirs) >= -1e-12,
        )

    def memory_row(self, most: float | None) -> Row:
        gigabytes = self.peak_bytes / GIGABYTE
        row = Row(f"Peak memory of that work, {self.name}", f"{gigabytes:.2f} GB")
        if most is None:
            return row
        return Row(row.work, row.measured, target=f"at most {most:g} GB", met=gigabytes <= most)


def _described(figures: workload.Figures) -> str:
    if "solves" in figures:
        return f"{figures['seconds']:.1f} s, {figures['solves']:,} solves"
    return f"{figures['seconds']:.3f} s, error under {figures['error_bound']:.0e}"


@contextmanager
def _trial(name: str, network: Network) -> Iterator[Trial]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "network.npz")
        workload.save(network, path)
        yield Trial(name, network, path)


def _generated(size: Size, quick: bool, times: int = 1) -> Network:
    users, follows, stubborn_share = size
    if quick:
        users, follows = users // 10, follows // 40
    return gallery.two_camps(users * times, follows * times, stubborn_share)


def gilets_jaunes(quick: bool) -> Iterator[Row]:
    with _trial("Gilets Jaunes size", _generated(gallery.GILETS_JAUNES, quick)) as trial:
        yield from trial.core_rows(None)


def brexit(quick: bool) -> Iterator[Row]:
    with _trial("Brexit size", _generated(gallery.BREXIT, quick)) as trial:
        yield from trial.core_rows(5)
        yield from trial.objective_rows(Objective.THRESHOLD)
        yield from trial.objective_rows(Objective.MAX_VARIANCE)
        yield trial.memory_row(2)


def min_variance(quick: bool) -> Iterator[Row]:
    with _trial("Brexit size", _generated(gallery.BREXIT, quick)) as trial:
        yield from trial.objective_rows(Objective.MIN_VARIANCE)


def ego_twitter(quick: bool) -> Iterator[Row]:
    if not has_data("ego_twitter"):
        return
    pairs = np.loadtxt(
        DATA / "ego_twitter/follows.txt.gz", np.int64, max_rows=100_000 * quick or None
    )
    ids, (follower, followee) = np.unique(pairs.T, return_inverse=True)
    follows = sparse.coo_array((np.ones(len(pairs)), (follower, followee)), (len(ids), len(ids)))
    camps = np.random.default_rng(0).integers(2, size=len(ids))
    with _trial("ego-Twitter", gallery.debate(follows.tocsr(), camps, 0.1)) as trial:
        yield from trial.core_rows(None)


def tenfold(quick: bool) -> Iterator[Row]:
    measured = []
    for times in (1, 10):
        with _trial("", _generated(gallery.GILETS_JAUNES, quick, times)) as trial:
            measured.append((trial.run("equilibrium")["seconds"], trial.peak_bytes / GIGABYTE))
    for label, unit, small, large in zip(
        ("Time per solve", "Memory"), ("s", "GB"), *measured, strict=True
    ):
        yield Row(
            f"{label}, ten times the Gilets Jaunes size",
            f"{large:.3f} {unit}",
            f"{small:.3f} {unit}",
            f"{large / small:.1f}",
            "at most 12",
            large <= 12 * small,
        )


def million(quick: bool) -> Iterator[Row]:
    with _trial("1M users, 100M follows", _generated((10**6, 10**8, 0.1), quick)) as trial:
        for label, work in (("Equilibrium", "equilibrium"), ("100 mean targets", "mean/greedy")):
            yield Row(f"{label}, {trial.name}", _described(trial.run(work)))
        yield trial.memory_row(None)


if __name__ == "__main__":
    parts = (gilets_jaunes, brexit, ego_twitter, tenfold, min_variance, million)
    main({part.__name__: part for part in parts}, only_by_name=["min_variance", "million"])
