"""Further keywords: what else the profiles of one side say, and the other side's do not."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import regex

from ingest.keywords import Keywords

_LINK = regex.compile(r"https?://\S+")
_TERM = regex.compile(
    r"#\w+|(?<![@\w])\p{L}[\p{L}\p{M}]{2,}(?!\w)"
    r"|(?=[\p{Extended_Pictographic}\p{Regional_Indicator}])\X"
)
# Only this many profiles of each side are counted, which bounds memory.
_MOST_PROFILES = 20_000
_SUGGESTIONS_PER_SIDE = 8
_FEWEST_USERS = 2
_LEAST_RATIO = 3
_LEAST_LIFT = 2
_LEAST_Z = 1.5


@dataclass(frozen=True)
class Suggestion:
    """A term that is typical of one side's profiles, and would label further users.

    Attributes
    ----------
    keyword : str
        A word, hashtag or emoji, in lower case.
    side : {"pro", "anti"}
        The side that uses it.
    pro, anti : int
        The labelled users of each side whose profiles hold it.
    unlabelled : int
        The unlabelled users whose profiles hold it.

    Examples
    --------
    >>> from graph.records import User
    >>> from graph.topic import open_topic
    >>> from ingest.labels import label
    >>> from ingest.load import load
    >>> bios = ["Remainer #FBPE"] * 3 + ["Brexiteer"] * 3 + ["#FBPE", "Cats", "Tea"]
    >>> with open_topic("brexit") as topic:
    ...     loaded = load(topic, [User(str(n), description=bio) for n, bio in enumerate(bios)])
    ...     label(topic, pro="brexiteer", anti="remainer").suggestions
    [Suggestion(keyword='#fbpe', side='anti', pro=0, anti=3, unlabelled=1)]
    """

    keyword: str
    side: str
    pro: int
    anti: int
    unlabelled: int


class TermCounts:
    """The terms in labelled profiles."""

    def __init__(self) -> None:
        self._users = [0, 0]
        self._terms: tuple[Counter[str], Counter[str]] = (Counter(), Counter())

    def add(self, profile: str, label: int) -> None:
        """Count a labelled user's profile."""
        if self._users[label] < _MOST_PROFILES:
            self._users[label] += 1
            self._terms[label].update(_terms(profile))

    def suggest(self, unlabelled: Iterable[str], in_use: Keywords) -> list[Suggestion]:
        """The terms most typical of each side that would label further users."""
        if not all(self._users):
            return []
        z_scores = {
            (term, side): z
            for side in (1, 0)
            for term in self._terms[side]
            if (z := self._z_score(term, side)) >= _LEAST_Z and not in_use.any_in(term)
        }
        if not z_scores:
            return []
        candidates = {term for term, _ in z_scores}
        gains: Counter[str] = Counter()
        others = 0
        for profile in unlabelled:
            gains.update(_terms(profile) & candidates)
            others += 1
        # A term that everybody uses says nothing, however it falls among a few labelled users.
        ranked = [
            (term, side)
            for term, side in sorted(z_scores, key=lambda key: (-z_scores[key], key))
            if gains[term] and self._share(term, side) >= _LEAST_LIFT * gains[term] / others
        ]
        anti, pro = self._terms
        return [
            Suggestion(term, name, pro[term], anti[term], gains[term])
            for side, name in ((1, "pro"), (0, "anti"))
            for term in [t for t, s in ranked if s == side][:_SUGGESTIONS_PER_SIDE]
        ]

    def _share(self, term: str, side: int) -> float:
        return self._terms[side][term] / self._users[side]

    def _z_score(self, term: str, side: int) -> float:
        """The z-score of the difference between the sides' shares, where one share dominates."""
        here, there = self._share(term, side), self._share(term, 1 - side)
        if self._terms[side][term] < _FEWEST_USERS or here < _LEAST_RATIO * there:
            return 0.0
        pooled = sum(terms[term] for terms in self._terms) / sum(self._users)
        variance = pooled * (1 - pooled) * sum(1 / users for users in self._users)
        return (here - there) / math.sqrt(variance)


def _terms(profile: str) -> set[str]:
    return set(_TERM.findall(_LINK.sub(" ", profile).lower()))
