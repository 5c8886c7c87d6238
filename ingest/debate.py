"""A generated two-sided debate, written as the files that a real study would start from."""

import csv
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from graph.errors import StubbornError

PRO_KEYWORDS = ("#CarFreeCentre",)
ANTI_KEYWORDS = ("#KeepRoadsOpen",)
FIRST_HANDLE = "generated_001"

_USERS = 300
_DAYS = 30
_START = datetime(2024, 3, 1, tzinfo=UTC)
_OPENERS = ("Honestly,", "At the meeting:", "Said it before:", "This week", "Reminder:", "So")
_SUBJECTS = ("the car-free plan", "closing the centre", "the traffic ban", "the council's scheme")
_CLAIMS = {
    1: (
        "means cleaner air for children",
        "makes cycling safe",
        "brings life back to the square",
        "gives us quieter streets",
        "is good news for walkers",
        "deserves a yes #WalkableTown",
    ),
    0: (
        "will ruin small shops",
        "pushes jams onto our estate",
        "leaves no parking for carers",
        "is a waste of money",
        "makes deliveries impossible",
        "deserves a no #LetUsDrive",
    ),
}
_ASIDES = ("is on the agenda again", "gets a vote in May", "is in the local paper")
_PASTIMES = ("Gardening", "Football", "Baking", "Local history", "Photography", "Choir")


@dataclass(frozen=True)
class _Account:
    id: int
    leaning: float
    fame: float
    posts: int

    @property
    def is_partisan(self) -> bool:
        return self.leaning in (0, 1)


def write_debate(folder: Path, seed: int = 0) -> list[Path]:
    """Write users.csv, tweets.csv and follows.csv on a car-free town centre. Nobody is real."""
    chance = random.Random(seed)
    accounts = [_account(number, chance) for number in range(1, _USERS + 1)]
    tables = {
        folder / "users.csv": _profiles(accounts, chance),
        folder / "tweets.csv": _tweets(accounts, chance),
        folder / "follows.csv": _follows(accounts, chance),
    }
    if taken := next((path for path in tables if path.exists()), None):
        raise StubbornError(
            f"{taken} exists, and generated data would replace it. Use a new folder."
        )
    folder.mkdir(parents=True, exist_ok=True)
    for path, rows in tables.items():
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
    return list(tables)


def _account(number: int, chance: random.Random) -> _Account:
    partisan = chance.random() < 0.2
    return _Account(
        id=number,
        leaning=number % 2 if partisan else chance.betavariate(2.5, 2.5),
        fame=chance.paretovariate(1.5),
        posts=min(60, 6 + int(chance.lognormvariate(1.5, 0.9))),
    )


def _profiles(accounts: list[_Account], chance: random.Random) -> Iterator[Sequence[object]]:
    yield "id", "screen_name", "name", "description"
    for account in accounts:
        description = f"Generated profile. {chance.choice(_PASTIMES)}."
        if account.is_partisan:
            description += f" {(PRO_KEYWORDS if account.leaning else ANTI_KEYWORDS)[0]}"
        yield account.id, f"generated_{account.id:03}", f"Account {account.id}", description


def _tweets(accounts: list[_Account], chance: random.Random) -> Iterator[Sequence[object]]:
    yield "id", "user_id", "created_at", "text"
    for account in accounts:
        for post in range(account.posts):
            side = int(chance.random() < account.leaning)
            ending = chance.choice(_ASIDES if chance.random() < 0.05 else _CLAIMS[side])
            text = f"{chance.choice(_OPENERS)} {chance.choice(_SUBJECTS)} {ending}"
            time = _START + timedelta(seconds=chance.randrange(_DAYS * 86_400))
            yield account.id * 1000 + post, account.id, time.isoformat(), text


def _follows(accounts: list[_Account], chance: random.Random) -> Iterator[Sequence[object]]:
    yield "follower_id", "followee_id"
    for follower in accounts:
        appeal = [a.fame * (1.05 - abs(a.leaning - follower.leaning)) ** 4 for a in accounts]
        chosen = {a.id for a in chance.choices(accounts, appeal, k=chance.randint(6, 24))}
        for followee in sorted(chosen - {follower.id}):
            yield follower.id, followee
