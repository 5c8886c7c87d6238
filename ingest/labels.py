"""Labelling users as pro (opinion 1) or anti (opinion 0), from their profiles or from a file."""

import logging
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from graph.arguments import AnyPath, AnyTexts, as_path, as_texts
from graph.errors import StubbornError, UsageError
from graph.labels import (
    LabelCounts,
    Profile,
    profiles,
    remove_labels,
    set_given_labels,
    set_keyword_labels,
)
from graph.lookup import find_users
from graph.progress import Progress, silent
from graph.spelling import action, setting
from graph.topic import Topic
from ingest.formats.lists import read_labels
from ingest.keywords import Keywords
from ingest.problems import Rejection
from ingest.rejects import Rejects
from ingest.suggestions import Suggestion, TermCounts

_log = logging.getLogger(__name__)

_EXAMPLES = 3
_PROFILES_BETWEEN_REPORTS = 1000


@dataclass(frozen=True)
class Example:
    """A user whose profile holds a keyword."""

    id: str
    handle: str | None
    profile: str


@dataclass(frozen=True)
class Catch:
    """How many users' profiles hold a keyword, with the first few."""

    keyword: str
    side: str
    users: int
    examples: list[Example]


@dataclass(frozen=True)
class Labelling:
    """`pro` and `anti` count the topic's labelled users now, and `changed` those just relabelled.

    `both` match keywords of both sides and get no label from them. `overruled` keep a given
    label that their keywords contradict. `rejected` counts rows of a file.
    """

    pro: int
    anti: int
    changed: int
    both: int = 0
    overruled: int = 0
    rejected: int = 0
    keywords: list[Catch] = field(default_factory=list)
    suggestions: list[Suggestion] = field(default_factory=list)


def label(topic: Topic, pro: AnyTexts, anti: AnyTexts, progress: Progress = silent) -> Labelling:
    """Label the users whose name or description holds keywords of one side only.

    This replaces the labels of earlier keywords, and never a given label. If a side would be
    left without users, it raises and changes nothing.
    """
    tally = _Tally(as_texts(pro, "pro"), as_texts(anti, "anti"))
    topic.require_data()
    with topic.exclusive():
        for done, profile in enumerate(profiles(topic)):
            if done % _PROFILES_BETWEEN_REPORTS == 0:
                progress("Reading profiles", done, None)
            tally.add(profile)
        with topic.transaction() as transaction:
            counts = set_keyword_labels(transaction, tally.changes)
            _require_both_sides(counts, tally.advice())
    progress("Looking for further keywords", 0, None)
    unlabelled = (_text(profile) for profile in profiles(topic) if profile.label is None)
    return Labelling(
        counts.pro,
        counts.anti,
        changed=len(tally.changes),
        both=tally.both,
        overruled=tally.overruled,
        keywords=tally.catches(),
        suggestions=tally.terms.suggest(unlabelled, tally.keywords),
    )


def label_from_file(topic: Topic, path: AnyPath, progress: Progress = silent) -> Labelling:
    """Give users the labels in a table of `id,label`, where an id may be a handle.

    They add to the labels that the topic has, and keywords never replace them.
    """
    path = as_path(path, "path")
    topic.require_data()
    progress("Reading labels", 0, None)
    listing = read_labels(path)
    rows = listing.rows
    if listing.neutral:
        _log.warning("Left out %s neutral rows of %s.", f"{listing.neutral:,}", path)
    sides: dict[str, set[int]] = defaultdict(set)
    with Rejects(None) as rejects, topic.exclusive():
        for rejection in listing.rejections:
            rejects.add(rejection)
        ids = find_users(topic, {row.reference for row in rows})
        if not ids:
            raise StubbornError(
                f"No row of {path} labels a user of the topic {topic.name!r}. It needs the columns "
                "id,label, with the ids or handles of ingested users and 1/0 or pro/anti."
            )
        for row in rows:
            if row.reference in ids:
                sides[ids[row.reference]].add(row.label)
            else:
                rejects.add(Rejection(str(path), None, f"the topic has no user {row.reference}"))
        for user_id in [user_id for user_id, given in sides.items() if len(given) > 1]:
            del sides[user_id]
            rejects.add(Rejection(str(path), None, f"{user_id} is labelled both pro and anti"))
        with topic.transaction() as transaction:
            labels = {user_id: side for user_id, (side,) in sides.items()}
            changed, counts = set_given_labels(transaction, labels)
            _require_both_sides(counts, f"Add users of the other side to {path}.")
    return Labelling(counts.pro, counts.anti, changed, rejected=rejects.count)


def clear_labels(topic: Topic) -> Labelling:
    """Remove every label, whether keywords, a file or a table of users gave it."""
    topic.require_data()
    return Labelling(pro=0, anti=0, changed=remove_labels(topic))


class _Tally:
    """What the keywords find, profile by profile."""

    def __init__(self, pro: Sequence[str], anti: Sequence[str]) -> None:
        if not pro and not anti:
            raise UsageError(
                f"Give keywords with {setting('pro', 'WORD')} and {setting('anti', 'WORD')}, "
                "or a file of labels."
            )
        if shared := {word.casefold() for word in pro} & {word.casefold() for word in anti}:
            raise UsageError(f"{min(shared)!r} is a keyword of both sides. Keep it for one.")
        self._side_of = dict.fromkeys(pro, 1) | dict.fromkeys(anti, 0)
        self._users: Counter[str] = Counter()
        self._examples: dict[str, list[Example]] = defaultdict(list)
        self._described = 0
        self.keywords = Keywords(self._side_of)
        self.terms = TermCounts()
        self.changes: dict[str, int | None] = {}
        self.both = self.overruled = 0

    def add(self, profile: Profile) -> None:
        text = _text(profile)
        self._described += bool(text)
        found = self.keywords.found_in(text) if self.keywords.any_in(text) else []
        for word in found:
            self._users[word] += 1
            if self._users[word] <= _EXAMPLES:
                self._examples[word].append(Example(profile.id, profile.handle, text))
        sides = {self._side_of[word] for word in found}
        self.both += len(sides) == 2
        side = sides.pop() if len(sides) == 1 else None
        if profile.given_label is not None:
            self.overruled += side not in (None, profile.given_label)
            side = profile.given_label
        if side != profile.label:
            self.changes[profile.id] = side
        if side is not None:
            self.terms.add(text, side)

    def catches(self) -> list[Catch]:
        return [
            Catch(word, "pro" if side else "anti", self._users[word], self._examples[word])
            for word, side in self._side_of.items()
        ]

    def advice(self) -> str:
        if not self._described:
            return (
                "No user has a profile: ingest one with descriptions, or use "
                f"{action('label', file='FILE')}."
            )
        found = ", ".join(f"{word} {self._users[word]:,}" for word in self._side_of)
        both = f" ({self.both:,} match both sides)" if self.both else ""
        return (
            f"Profiles that hold each keyword: {found}{both}. Give more with {setting('pro')} and "
            f"{setting('anti')}; a final * makes a prefix, as in 'democrat*'."
        )


def _text(profile: Profile) -> str:
    # The bar keeps a phrase from being found across the two.
    return " | ".join(filter(None, (profile.name, profile.description)))


def _require_both_sides(counts: LabelCounts, advice: str) -> None:
    if not (counts.pro and counts.anti):
        raise StubbornError(
            f"Both sides need labelled users, and this would leave {counts.pro:,} pro and "
            f"{counts.anti:,} anti. Nothing was changed. {advice}"
        )
