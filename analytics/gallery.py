"""Generated networks for tests, examples and benchmarks. Each has its stubborn flags set."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from analytics.arrays import Floats, Indices
from analytics.network import Network

GILETS_JAUNES = (40_456, 2_300_000, 0.049)
"""The users, follows and stubborn share of the paper's network, as arguments of `two_camps`."""
BREXIT = (104_755, 18_500_000, 0.226)
"""The same for the paper's larger network."""

_OWN_CAMP = 0.85
_FOLLOWS_AT_ONCE = 2_000_000
_LOTTERY_TICKETS = 64


def path(solved: int = 50) -> Network:
    """The paper's undirected path: users 0, 1, … between stubborn ends `s0` and `s1`.

    Parameters
    ----------
    solved : int, default 50
        The users between the ends.

    Returns
    -------
    Network
        With its stubborn flags set.

    Examples
    --------
    >>> path(2).ids.tolist()
    ['s0', '0', '1', 's1']
    """
    links = np.ones(solved + 1)
    opinions = np.r_[0, np.full(solved, np.nan), 1]
    return Network.from_matrix(
        sparse.diags_array([links, links], offsets=[-1, 1]),
        ids=["s0", *range(solved), "s1"],
        opinions=opinions,
        flags=~np.isnan(opinions),
    )


def erdos_renyi(users: int = 100, probability: float = 0.1, seed: int = 0) -> Network:
    """The paper's undirected random network, with one stubborn user at 0 and one at 1.

    Parameters
    ----------
    users : int, default 100
        How many.
    probability : float, default 0.1
        The chance that two users follow each other.
    seed : int, default 0
        The same seed gives the same network.

    Returns
    -------
    Network
        With its stubborn flags set.

    Examples
    --------
    >>> erdos_renyi().size
    100
    """
    random = np.random.default_rng(seed)
    links = np.triu(random.random((users, users)) < probability, 1)
    opinions = np.r_[0, 1, random.random(users - 2)]
    return Network.from_matrix(links | links.T, opinions=opinions, flags=np.arange(users) < 2)


def two_camps(users: int, follows: int, stubborn_share: float, seed: int = 0) -> Network:
    """A directed debate with heavy-tailed follower counts, followee counts and rates.

    Most follows stay within a camp. It mixes far faster than a real network does.

    Parameters
    ----------
    users : int
        How many.
    follows : int
        Met within about 1%, unless it is a large part of all pairs.
    stubborn_share : float
        The share of users who are stubborn, on both sides together.
    seed : int, default 0
        The same seed gives the same network.

    Returns
    -------
    Network
        With its stubborn flags set.

    Examples
    --------
    >>> int(two_camps(200, 2000, 0.1).flags.sum())
    20
    """
    random = np.random.default_rng(seed)
    camps = (random.random(users) < 0.45).astype(np.int64)
    popularity = random.lognormal(0, 1.5, users)
    appetite = random.lognormal(0, 0.8, users) * popularity**0.2
    # Drawing a ticket is many times faster than searching cumulative weights.
    lotteries = []
    for camp in (0, 1):
        odds = popularity * np.where(camps == camp, _OWN_CAMP, 1 - _OWN_CAMP)
        tickets = random.multinomial(_LOTTERY_TICKETS * users, odds / odds.sum())
        lotteries.append(np.repeat(np.arange(users, dtype=np.int32), tickets))
    lottery = np.stack(lotteries)

    def draw(members: Indices, count: float) -> sparse.csr_array:
        wishes = random.poisson(appetite[members] * count / appetite[members].sum())
        rows = np.repeat(np.arange(len(members), dtype=np.int32), wishes)
        drawn = lottery[camps[members][rows], random.integers(lottery.shape[1], size=len(rows))]
        others = drawn != members[rows]
        return sparse.csr_array((others, (rows, drawn)), shape=(len(members), users))

    parts = []
    for members in np.array_split(np.arange(users), 1 + follows // _FOLLOWS_AT_ONCE):
        wanted = follows * appetite[members].sum() / appetite.sum()
        part = draw(members, wanted)
        for _ in range(2):  # Repeated draws count once, so make up for them.
            part += draw(members, max(0, wanted - part.nnz))
        parts.append(part)
    return debate(sparse.vstack(parts, format="csr"), camps, stubborn_share, seed)


def debate(
    follows: sparse.csr_array, camps: Indices, stubborn_share: float, seed: int = 0
) -> Network:
    """Generated rates and opinions on given follows. `camps` holds 0 or 1 for each user.

    The flags agree with the default stubborn intervals.
    """
    random = np.random.default_rng([seed, 1])
    users = len(camps)
    stubborn = random.permutation(users) < max(2, round(stubborn_share * users))
    from_pole = np.where(
        stubborn, random.uniform(0, 0.099, users), 0.101 + 0.798 * random.beta(2, 4, users)
    )
    return Network.from_matrix(
        follows,
        rates=1 + random.pareto(1.8, users),
        opinions=np.abs(camps - from_pole),
        flags=stubborn,
    )


def circles(users: int, stubborn_share: float = 0.02, seed: int = 0) -> Network:
    """A network that mixes slowly, as real ones do: close circles of 30, and very unequal rates."""
    random = np.random.default_rng(seed)
    follower = np.repeat(np.arange(users), 6)
    nearby = (follower // 30 * 30 + random.integers(30, size=len(follower))) % users
    anyone = random.integers(users, size=len(follower))
    followee = np.where(random.random(len(follower)) < 0.95, nearby, anyone)
    follows = sparse.csr_array((np.ones(len(follower)), (follower, followee)), (users, users))
    network = debate(follows, np.arange(users) // 30 % 2, stubborn_share, seed)
    return replace(network, rates=random.lognormal(0, 1.5, users))


def weak_cluster(users: int, weak_rate: float, followees: int = 10, seed: int = 0) -> Network:
    """A well-mixed cluster that hears of the stubborn users only through two faint follows.

    User 2 follows user 0 (opinion 0) at `weak_rate`, and user 1 (opinion 1) at three times that,
    so every equilibrium opinion is 0.75.
    """
    random = np.random.default_rng(seed)
    members = np.arange(2, users + 2)
    drawn = np.c_[np.roll(members, 1), random.choice(members, (users, followees - 1))]
    pairs = (np.r_[2, 2, np.repeat(members, followees)], np.r_[0, 1, drawn.ravel()])
    opinions: Floats = np.r_[0, 1, np.full(users, np.nan)]
    return Network.from_matrix(
        sparse.coo_array((np.ones(len(pairs[0])), pairs), shape=(users + 2, users + 2)),
        rates=np.r_[weak_rate, 3 * weak_rate, random.uniform(0.5, 2, users)],
        opinions=opinions,
        flags=~np.isnan(opinions),
    )
