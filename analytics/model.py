"""A network split into stubborn, solved and unreachable users, with its linear system."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from analytics.arrays import Floats, Indices, Mask
from analytics.choices import Placement, StubbornRule
from analytics.errors import NoEquilibriumError
from analytics.network import Network, quoted_ids
from analytics.solver.product import Product
from analytics.solver.system import System
from analytics.state import State, solve_state
from analytics.stubborn import choose_stubborn, interval_settings, share_hint
from graph.spelling import action, setting

log = logging.getLogger(__name__)

_SAMPLE_STRIDE = 16
_SHORT_ROW = 32


@dataclass(frozen=True, eq=False)
class Model:
    """What every analysis starts from. It keeps its equilibrium once that is solved.

    `members` holds the solved users' positions in the network, in the order of the system's rows.
    """

    network: Network
    rule: StubbornRule
    stubborn: Mask
    solved: Mask
    members: Indices
    system: System
    pull: Floats

    @property
    def unreachable(self) -> Mask:
        """The users whom no chain of follows of positive weight joins to a stubborn user."""
        return ~(self.stubborn | self.solved)

    @property
    def agent_rate(self) -> float:
        """An agent's rate unless another is chosen: the mean rate of the solved users."""
        return float(self.network.rates[self.members].mean())

    @cached_property
    def span(self) -> tuple[float, float]:
        """The lowest and the highest opinion among the stubborn users who post."""
        held = self.network.opinions[self.stubborn & (self.network.rates > 0)]
        return float(held.min()), float(held.max())

    @cached_property
    def one_sided(self) -> bool:
        """Whether the solved users hear stubborn users of only one side of the debate."""
        network = self.network
        middle = sum(self.rule.edges if self.rule.share is None else self.span) / 2
        upper = self.stubborn & (network.opinions > middle)
        heard = Product(network.follows, network.rates)(upper.astype(float))[self.members]
        return not heard.any() or np.array_equal(heard, self.system.anchors)

    @cached_property
    def ids(self) -> Sequence[str]:
        """The solved users' ids."""
        names: list[str] = self.network.ids[self.members].tolist()
        return names

    @cached_property
    def places(self) -> Indices:
        """For each solved user of the network, their row of the system."""
        places = np.zeros(self.network.size, np.int64)
        places[self.members] = np.arange(len(self.members))
        return places

    @cached_property
    def id_ranks(self) -> Indices:
        """Numbers that put the solved users in id order."""
        return self.network.id_ranks[self.members]

    @cached_property
    def state(self) -> State:
        """The equilibrium without agents."""
        return solve_state(self.system, self.pull, self.span)

    def state_with(self, placements: Sequence[Placement]) -> State:
        """The equilibrium with these agents. Those whose target is not solved have no effect."""
        if not placements:
            return self.state
        position_of, state = self.network.position_of, self.state
        weights = np.zeros((2, self.network.size))
        idle = []
        for placement in placements:
            position = position_of.get(placement.id)
            if position is not None and self.solved[position]:
                weights[int(placement.agent), position] += placement.rate
            else:
                idle.append(placement.id)
        if idle:
            log.warning("Agents have no effect on users who are not solved: %s.", quoted_ids(idle))
        for agent in (0, 1):
            if weights[agent].any():
                state = state.with_agent(agent, weights[agent, self.members])
        return state

    def over_followers(self, values: Floats) -> Floats:
        """For each user of the network, the sum of `values` over their solved followers."""
        follows = self.network.follows
        sums = np.zeros(self.network.size)
        # In slices, because SciPy widens every follow it is given to 8 bytes.
        for part in np.array_split(np.arange(len(values)), 1 + follows.nnz // 2_000_000):
            sums += values[part] @ follows[self.members[part]]
        return sums

    def everyone(self, opinions: Floats) -> Floats:
        """The solved users' `opinions`, with the stubborn users' own, and NaN for the others."""
        spread = np.where(self.stubborn, self.network.opinions, np.nan)
        spread[self.members] = opinions
        return spread


def build_model(network: Network, rule: StubbornRule = StubbornRule()) -> Model:
    """Choose the stubborn users, and find whom they reach.

    Raises `NoEquilibriumError` if nobody is stubborn or nobody is reached. Logs a warning if only
    one side is stubborn.
    """
    model = assemble(network, rule, choose_stubborn(network, rule))
    if model.one_sided:
        log.warning(
            "Only one side has stubborn users whom anyone follows, so every solved user ends on "
            "that side. For two sides, choose another rule: %s.",
            share_hint(),
        )
    return model


def assemble(
    network: Network, rule: StubbornRule, stubborn: Mask, wider: Model | None = None
) -> Model:
    """The model in which these users, chosen by `rule`, are stubborn.

    A `wider` model saves work. It must have the same follows, and solve all of these solved users
    with the same rates.
    """
    if stubborn.all():
        raise NoEquilibriumError(
            f"All {network.size:,} users are stubborn, so no opinion is left to solve for. Narrow "
            f"{interval_settings()}, or give a small {setting('stubborn_share')}."
        )
    everyone = Product(network.follows, network.rates)
    anchors = everyone(stubborn.astype(float))
    solved = _reached(network, ~stubborn, anchors > 0)
    if not solved.any():
        raise NoEquilibriumError(
            f"Nobody follows a stubborn user who posts ({stubborn.sum():,} of {network.size:,} "
            "users are stubborn), so there is no equilibrium. Ingest the follows, check their "
            f"direction ({action('ingest', reverse=True)}), or make more users stubborn with "
            f"{setting('stubborn_share')}."
        )
    start = None
    if wider is None:
        members = _in_product_order(network, solved)
    else:
        kept = np.flatnonzero(solved[wider.members])
        members, start = wider.members[kept], wider.system.warm_start(kept)
    if wider is not None and len(members) == wider.system.size:
        product = wider.system.product
    else:
        product = everyone.among(members)
    pull = everyone(np.where(stubborn, network.opinions, 0))[members]
    system = System(product, anchors[members], start)
    return Model(network, rule, stubborn, solved, members, system, pull)


def _in_product_order(network: Network, solved: Mask) -> Indices:
    """The most followed users first, and among those alike, the ones who follow fewest.

    The values that products read most often then share the processor's cache, and short rows of
    equal length come together, so that it predicts where each ends.
    """
    follows, members = network.follows, np.flatnonzero(solved)
    sampled = np.bincount(follows.indices[::_SAMPLE_STRIDE], minlength=network.size)[members]
    popularity = np.log2(1 + sampled).astype(np.int16)
    lengths = np.diff(follows.indptr)[members].clip(max=_SHORT_ROW).astype(np.int16)
    return members[np.argsort(lengths - (_SHORT_ROW + 1) * popularity, kind="stable")]


def _reached(network: Network, free: Mask, anchored: Mask) -> Mask:
    """The `free` users with a chain of follows, through users who post, to an `anchored` one."""
    reached, posts = free & anchored, network.rates > 0
    # Most users follow a stubborn user themselves, so only the others' follows are searched.
    rest = np.flatnonzero(free & ~anchored)
    follows = network.follows[rest]
    hears = sparse.csr_array((follows @ (reached & posts))[np.newaxis])
    passes_on = follows[:, rest].multiply(posts[rest]).T
    # The search starts from one extra node, which stands for all who are already reached.
    graph = sparse.vstack([passes_on, hears], format="csr")
    graph.resize(len(rest) + 1, len(rest) + 1)
    graph.eliminate_zeros()
    reached[rest[breadth_first_order(graph, len(rest), return_predecessors=False)[1:]]] = True
    return reached
