"""The charts with a point for each user."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from analytics.arrays import Floats, Indices, Mask
from analytics.state import ERROR_LIMIT
from analytics.store import Topic, names_of
from analytics.study.overview import Overview
from analytics.study.sketch import sketch
from cli.report.chart import BLUE, FAINT, GREY, INK, ORANGE, Axis, Chart, Mark, Series, Shape
from cli.report.naming import Naming
from cli.wording import counted

MOST_POINTS = 2000
_ALWAYS_DRAWN = 100


class UserCharts:
    """Draws today's network, with the targets of the report's run marked."""

    def __init__(self, topic: Topic, found: Overview, naming: Naming) -> None:
        self._topic, self._found, self._naming = topic, found, naming
        self._model = found.study.model
        self._network = network = self._model.network
        present = [target for target in found.run.targets if target.id in network.position_of]
        self._targets = network.positions(target.id for target in present)
        self._targeted = np.isin(np.arange(network.size), self._targets)

    def agreement(self) -> Chart | None:
        """Equilibrium against own opinion, where any solved user has one."""
        own = self._network.opinions
        known = self._model.solved & ~np.isnan(own)
        if not known.any():
            return None
        users = _sample(known)
        points = self._scatter("Solved user", users, own, self._found.opinions)
        return Chart(
            "equilibrium",
            "The model's opinions against users' own",
            [Series("", Mark.LINE, [0, 1], [0, 1], dashed=True, width=1), points],
            (Axis("Own opinion, from text or as given"), Axis("Equilibrium opinion")),
        )

    def centrality(self) -> Iterator[Chart]:
        """HIC against followers and against rate. Log scales leave out users of no influence."""
        hic, network = self._found.hic, self._network
        influential = (hic > ERROR_LIMIT) & (network.followers > 0) & (network.rates > 0)
        if not influential.any():
            return
        leaders = np.argsort(-np.where(influential, hic, 0))[:_ALWAYS_DRAWN]
        drawn = np.isin(np.arange(network.size), [*_sample(influential), *leaders, *self._targets])
        for name, label, values in (
            ("followers", "Followers in the network", network.followers.astype(float)),
            ("rate", "Posting rate", network.rates),
        ):
            series = [
                replace(self._scatter(role, np.flatnonzero(members), values, hic), **style)
                for role, members, style in self._roles(drawn & influential)
            ]
            axes = Axis(label, log=True), Axis("Influence (HIC)", log=True)
            yield Chart(f"hic-{name}", f"Influence against {name}", series, axes)

    def network(self) -> Chart:
        """Users coloured by opinion and sized by influence."""
        hic = np.nan_to_num(self._found.hic).clip(0)
        drawing = sketch(self._network, self._found.hic, self._targets)
        sizes = 7 + 13 * np.sqrt(hic / (hic.max() or 1))
        ends = drawing.points[drawing.links]
        broken = np.concatenate([ends, np.full((len(ends), 1, 2), np.nan)], axis=1).reshape(-1, 2)
        series = [Series("", Mark.LINE, *broken.T, width=0.5, opacity=0.3)]
        drawn = np.isin(np.arange(self._network.size), drawing.users)
        for role, members, style in self._roles(drawn):
            chosen = members[drawing.users]
            users, is_target = drawing.users[chosen], role == "Target"
            series.append(
                Series(
                    role,
                    Mark.POINTS,
                    *drawing.points[chosen].T,
                    colour=FAINT,
                    shape=style["shape"],
                    size=sizes[users] + 7 * is_target,
                    width=1.8 if is_target else 0.5,
                    opinions=None if role == "Unreachable" else self._found.opinions[users],
                    notes=self._notes(users),
                )
            )
        return Chart("network", "Who listens to whom", series)

    def _roles(self, drawn: Mask) -> Iterator[tuple[str, Mask, dict[str, Any]]]:
        model, targeted = self._model, self._targeted & self._model.solved
        star = {"shape": Shape.STAR, "colour": INK, "size": 10, "opacity": 1}
        for role, members, style in (
            ("Unreachable", model.unreachable, {"shape": Shape.TRIANGLE, "colour": GREY}),
            ("Solved", model.solved & ~targeted, {"shape": Shape.CIRCLE, "colour": BLUE}),
            ("Stubborn", model.stubborn, {"shape": Shape.SQUARE, "colour": ORANGE}),
            ("Target", targeted, star),
        ):
            if (members & drawn).any():
                yield role, members & drawn, style

    def _scatter(self, name: str, users: Indices, x: Floats, y: Floats) -> Series:
        # The network is in id order, which would help to undo pseudonyms.
        users = users[np.lexsort((y[users], x[users]))]
        dots = Series(name, Mark.POINTS, x[users], y[users], BLUE, size=5, width=0, opacity=0.55)
        return replace(dots, notes=self._notes(users))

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
