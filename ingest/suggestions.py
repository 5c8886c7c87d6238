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
_MOST_PROFILES = 20_000  # of each side, which bounds memory
_SUGGESTIONS_PER_SIDE = 8
_FEWEST_USERS = 2
_LEAST_RATIO = 3
_LEAST_Z = 1.5


@dataclass(frozen=True)
class Suggestion:
    """A term, the labelled users of each side who use it, and the unlabelled ones it would add."""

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
        leanings = {
            (term, side): z
            for side in (1, 0)
            for term in self._terms[side]
            if (z := self._leaning(term, side)) >= _LEAST_Z and not in_use.any_in(term)
        }
        if not leanings:
            return []
        candidates = {term for term, _ in leanings}
        gains = Counter(term for profile in unlabelled for term in _terms(profile) & candidates)
        ranked = sorted(leanings, key=lambda key: (-leanings[key], key))
        anti, pro = self._terms
        return [
            Suggestion(term, name, pro[term], anti[term], gains[term])
            for side, name in ((1, "pro"), (0, "anti"))
            for term in [t for t, s in ranked if s == side and gains[t]][:_SUGGESTIONS_PER_SIDE]
        ]

    def _leaning(self, term: str, side: int) -> float:
        """The z-score of the difference between the sides' shares, where one share dominates."""
        here, there = self._terms[side][term], self._terms[1 - side][term]
        users, others = self._users[side], self._users[1 - side]
        if here < _FEWEST_USERS or not others or here / users < _LEAST_RATIO * there / others:
            return 0.0
        pooled = (here + there) / (users + others)
        spread = math.sqrt(pooled * (1 - pooled) * (1 / users + 1 / others))
        return (here / users - there / others) / spread


def _terms(profile: str) -> set[str]:
    return set(_TERM.findall(_LINK.sub(" ", profile).lower()))
