"""A small directed debate with unequal rates, and its equilibrium by plain dense algebra."""

import numpy as np

from graph.records import Follows, User
from ingest.load import load

_SIZE = 40
_random = np.random.default_rng(7)

IDS = [str(9_100_000_000_000_000_000 + n) for n in range(_SIZE)]
HANDLES = {name: f"Handle_{n}_x" for n, name in enumerate(IDS)}
RATES = dict(zip(IDS, _random.lognormal(0, 1, _SIZE).tolist(), strict=True))
_extreme = [0.02, 0.97, 0.05, 0.93, 0.08, 1.0]
OPINIONS = dict(zip(IDS, _extreme + _random.uniform(0.2, 0.8, _SIZE - 6).tolist(), strict=True))
STUBBORN = IDS[:6]
BOTS = [IDS[1], IDS[3], IDS[10]]
# DEPENDENT hears only one bot, and LONER hears nobody.
DEPENDENT, LONER = IDS[-2:]
SOLVED = IDS[6:-1]
FOLLOWS = sorted(
    {(a, str(b)) for a in IDS[:-2] for b in _random.choice(IDS, 7) if a != b}
    | {(DEPENDENT, BOTS[0])}
)
AGENT_RATE = float(np.mean([RATES[name] for name in SOLVED]))


def store(topic):
    users = [
        User(
            name,
            HANDLES[name],
            f"Person number {n}",
            f"Profile text {n}",
            rate=RATES[name],
            opinion=OPINIONS[name],
            bot=name in BOTS,
        )
        for n, name in enumerate(IDS)
    ]
    load(topic, [*users, Follows(*zip(*FOLLOWS, strict=True))])
    return topic


def change(topic):
    """Make every stored result stale."""
    load(topic, [User(IDS[7], rate=2 * RATES[IDS[7]])])


def dense_equilibrium(agents=(), without=(), solved=SOLVED, held=None):
    """Each solved user's opinion. `agents` holds (id, opinion) pairs; `held` pins opinions."""
    fixed = {name: OPINIONS[name] for name in STUBBORN} | (held or {})
    free = [name for name in solved if name not in without and name not in fixed]
    matrix, pull = np.zeros((len(free), len(free))), np.zeros(len(free))
    for follower, followee in FOLLOWS:
        if follower in free and followee not in without and followee in {*free, *fixed}:
            row, weight = free.index(follower), RATES[followee]
            matrix[row, row] += weight
            if followee in fixed:
                pull[row] += weight * fixed[followee]
            else:
                matrix[row, free.index(followee)] -= weight
    for name, opinion in agents:
        matrix[free.index(name), free.index(name)] += AGENT_RATE
        pull[free.index(name)] += AGENT_RATE * opinion
    return dict(zip(free, np.linalg.solve(matrix, pull), strict=True))


def dense_mean(*arguments, **keywords):
    return float(np.mean(list(dense_equilibrium(*arguments, **keywords).values())))


def dense_greedy(k, agent=1, among=SOLVED, held=()):
    """The ids that move the mean furthest towards `agent`, by trying everyone."""
    picks = []
    for _ in range(k):
        options = [(name, agent) for name in among if (name, agent) not in picks]
        picks.append(min(options, key=lambda one: abs(agent - dense_mean([*held, *picks, one]))))
    return [name for name, _ in picks]
