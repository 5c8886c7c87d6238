"""Three weeks of scored tweets, with retweets, labels, bots, weights and some given values."""

from datetime import UTC, datetime, timedelta

import numpy as np

from graph.records import Follows, Tweet, User
from ingest.load import load

START = datetime(2024, 1, 3, tzinfo=UTC)  # A Wednesday.
IDS = [str(number) for number in range(1, 41)]
# Nothing is known of the outlets but that they are followed and retweeted.
OUTLETS = ["901", "902", "903"]
BOTS = ["5", "6", "39"]
GIVEN = {"1": 0.02, "40": 0.97}
LABELS = {"2": 0, "38": 1}

_random = np.random.default_rng(3)
_leanings = dict(zip(IDS, np.linspace(0.02, 0.98, len(IDS)), strict=True))
_retweeted = [None] * 60 + IDS + OUTLETS * 4 + [f"@Handle_{name}" for name in IDS[:9]] + ["@gone"]

USERS = [
    User(
        name,
        f"handle_{name}",
        rate=2.5 if name in ("1", "20") else None,
        opinion=GIVEN.get(name),
        label=LABELS.get(name),
        bot=name in BOTS,
    )
    for name in IDS
]
_pairs = sorted({(a, str(b)) for a in IDS for b in _random.choice(IDS + OUTLETS, 8) if a != b})
FOLLOWS = Follows(*zip(*_pairs, strict=True), [[None, 2, 0.5][n % 3] for n in range(len(_pairs))])
TWEETS = [
    Tweet(
        f"t{number}",
        author,
        "text",
        None if number % 50 == 0 else START + timedelta(hours=int(_random.integers(21 * 24))),
        None if number % 17 == 0 else float(np.clip(_random.normal(_leanings[author], 0.1), 0, 1)),
        _retweeted[_random.integers(len(_retweeted))],
    )
    for number, author in enumerate(_random.choice(IDS, 400).tolist())
]


def store(topic, tweets=TWEETS):
    load(topic, [*USERS, FOLLOWS, *tweets])
    return topic
