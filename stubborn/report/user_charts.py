"""The charts with a point for each user."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from analytics.arrays import Floats, Indices, Mask
from analytics.state import ERROR_LIMIT
from analytics.study.overview import Overview
from analytics.study.sketch import sketch
from graph.analyses import names_of
from graph.topic import Topic
from stubborn.report.chart import BLUE, FAINT, GREY, INK, ORANGE, Axis, Chart, Mark, Series, Shape
from stubborn.report.naming import Naming
from stubborn.wording import counted

MOST_POINTS = 2000
_ALWAYS_DRAWN = 100

_SOLVED = Series("Solved", Mark.POINTS, (), (), BLUE, Shape.CIRCLE, size=5, width=0, opacity=0.55)
_STUBBORN = replace(_SOLVED, name="Stubborn", colour=ORANGE, shape=Shape.SQUARE)
_UNREACHABLE = replace(_SOLVED, name="Unreachable", colour=GREY, shape=Shape.TRIANGLE)
_TARGET = replace(_SOLVED, name="Target", colour=INK, shape=Shape.STAR, size=10, opacity=1)


class UserCharts:
    """Draws today's network, with the targets of the report's run marked."""

    def __init__(self, topic: Topic, found: Overview, naming: Naming) -> None:
        self._topic, self._found, self._naming = topic, found, naming
        self._model = found.study.model
        self._network = network = self._model.network
        present = [target for target in found.run.targets if target.id in network.position_of]
        self._targets = network.positions(target.id for target in present)

    def agreement(self) -> Chart | None:
        """Equilibrium against own opinion, where any solved user has one."""
        own = self._network.opinions
        known = self._model.solved & ~np.isnan(own)
        if not known.any():
            return None
        diagonal = Series("", Mark.LINE, [0, 1], [0, 1], dashed=True, width=1)
        return Chart(
            "equilibrium",
            "The model's opinions against users' own",
            [diagonal, *self._scatter(_sample(known), own, self._found.opinions)],
            (Axis("Own opinion, from text or as given"), Axis("Equilibrium opinion")),
        )

    def centrality(self) -> Iterator[Chart]:
        """HIC against followers and against rate. Log scales leave out users of no influence."""
        hic, network = self._found.hic, self._network
        influential = (hic > ERROR_LIMIT) & (network.followers > 0) & (network.rates > 0)
        if not influential.any():
            return
        leaders = np.argsort(-np.where(influential, hic, 0))[:_ALWAYS_DRAWN]
        drawn = np.unique(np.concatenate([_sample(influential), leaders, self._targets]))
        for name, label, values in (
            ("followers", "Followers in the network", network.followers.astype(float)),
            ("rate", "Posting rate", network.rates),
        ):
            series = self._scatter(drawn[influential[drawn]], values, hic)
            axes = Axis(label, log=True), Axis("Influence (HIC)", log=True)
            yield Chart(f"hic-{name}", f"Influence against {name}", series, axes)

    def network(self) -> Chart:
        """Users coloured by opinion and sized by influence."""
        hic = np.nan_to_num(self._found.hic).clip(0)
        drawing = sketch(self._network, self._found.hic, self._targets)
        sizes = 7 + 13 * np.sqrt(hic / (hic.max() or 1))
        ends = drawing.points[drawing.links]
        broken = np.concatenate([ends, np.full((len(ends), 1, 2), np.nan)], axis=1).reshape(-1, 2)
        series = [Series("", Mark.LINE, broken[:, 0], broken[:, 1], width=0.5, opacity=0.3)]
        x, y = np.zeros((2, self._network.size))
        x[drawing.users], y[drawing.users] = drawing.points.T
        for role, users in self._by_role(drawing.users):
            series.append(
                replace(
                    self._points(role, users, x, y),
                    colour=FAINT,
                    size=sizes[users] + (7 if role is _TARGET else 0),
                    width=1.8 if role is _TARGET else 0.5,
                    opacity=1,
                    opinions=None if role is _UNREACHABLE else self._found.opinions[users],
                )
            )
        return Chart("network", "Who listens to whom", series)

    def _by_role(self, users: Indices) -> Iterator[tuple[Series, Indices]]:
        model = self._model
        targeted = model.solved & np.isin(np.arange(self._network.size), self._targets)
        # The network is in id order, which would help to undo pseudonyms.
        users = users[np.lexsort((self._found.opinions[users], self._found.hic[users]))]
        for role, members in (
            (_UNREACHABLE, model.unreachable),
            (_SOLVED, model.solved & ~targeted),
            (_STUBBORN, model.stubborn),
            (_TARGET, targeted),
        ):
            if members[users].any():
                yield role, users[members[users]]

    def _scatter(self, users: Indices, x: Floats, y: Floats) -> list[Series]:
        return [self._points(role, members, x, y) for role, members in self._by_role(users)]

    def _points(self, role: Series, users: Indices, x: Floats, y: Floats) -> Series:
        return replace(role, x=x[users], y=y[users], notes=self._notes(users))

    def _notes(self, users: Indices) -> list[str]:
        network, found = self._network, self._found
        names = names_of(self._topic, network.ids[users])
        notes = []
        for user, account in zip(users, network.ids[users], strict=True):
            lines = [self._naming.label(account, names[account].handle)]
            if not np.isnan(found.opinions[user]):
                lines.append(f"opinion {found.opinions[user]:.2f}, HIC {found.hic[user]:.2g}")
            followers = counted(int(network.followers[user]), "follower")
            notes.append("\n".join([*lines, f"{followers}, rate {network.rates[user]:.3g}"]))
        return notes


def _sample(among: Mask) -> Indices:
    return np.random.default_rng(0).permutation(np.flatnonzero(among))[:MOST_POINTS]
