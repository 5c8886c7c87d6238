"""What training learns from: a topic's labelled users, or a file of labelled text."""

import logging
from dataclasses import dataclass, field
from pathlib import Path

from graph.errors import StubbornError
from graph.labels import count_labels
from graph.progress import Progress
from graph.spelling import action
from graph.topic import Topic
from ingest.classifier.examples import Examples, numbered
from ingest.classifier.sampling import Quota, Sampler
from ingest.classifier.settings import Training
from ingest.formats.lists import read_labelled_text
from ingest.formats.stand_ins import name_of
from ingest.rejects import Rejects

_log = logging.getLogger(__name__)

# Self-training is on by default where a side has fewer labelled users than this.
_FEW_USERS = 200
_FEWEST_NAMED_AUTHORS = 5
_EACH_SIDE = Quota(users=10_000, tweets=40_000)
_UNLABELLED = Quota(users=2500, tweets=100_000)
_UNLABELLED_PER_BUDGET_MINUTE = 50_000
_SIDES = ("anti", "pro")


@dataclass(frozen=True)
class Dataset:
    """Labelled examples, unlabelled ones to self-train on, and each author number's user id."""

    labelled: Examples
    unlabelled: Examples | None = None
    user_ids: list[str] = field(default_factory=list)


def load_dataset(topic: Topic, settings: Training, progress: Progress) -> Dataset:
    """Read the data set. Raises unless each side has something to learn from and to hold out."""
    progress("Reading the texts", 0, None)
    if settings.source:
        return _from_file(settings.source)
    topic.require_data()
    sampler = Sampler(topic, settings.seed)
    labelled = sampler.examples(_EACH_SIDE, 0) + sampler.examples(_EACH_SIDE, 1)
    users = [len(labelled.authors_with(side)) for side in (0, 1)]
    if min(users) < 2:
        raise StubbornError(_too_few_users(topic, *users))
    unlabelled = None
    if settings.self_train or (settings.self_train is None and min(users) < _FEW_USERS):
        tweets = min(_UNLABELLED.tweets, int(_UNLABELLED_PER_BUDGET_MINUTE * settings.minutes) + 1)
        unlabelled = sampler.examples(Quota(min(_UNLABELLED.users, tweets), tweets), None)
    return Dataset(labelled, unlabelled, sampler.ids)


def labelled_text(path: Path) -> tuple[Examples, int]:
    """The file's texts, and how many rows were rejected.

    The hold-out split keeps an author's texts together. Where the file names few authors or none,
    each distinct text counts as an author, so that its copies stay together.
    """
    name, listing = name_of(path), read_labelled_text(path)
    rows = listing.rows
    with Rejects(None) as rejects:
        for rejection in listing.rejections:
            rejects.add(rejection)
    if listing.neutral:
        _log.warning("Left out %s neutral texts of %s.", f"{listing.neutral:,}", name)
    if not rows:
        raise StubbornError(
            f"{name} holds no labelled text. It needs the columns text,label (1/0 or pro/anti) "
            "or Tweet,Stance (FAVOR/AGAINST)."
        )
    if len(targets := sorted({row.target for row in rows if row.target})) > 1:
        _log.warning(
            "%s mixes stances on %d targets (%s, %s…), and a topic has one. Split it by target.",
            *(name, len(targets), *targets[:2]),
        )
    named = [{row.user for row in rows if row.user and row.label == side} for side in (0, 1)]
    by_user = min(map(len, named)) >= _FEWEST_NAMED_AUTHORS
    authors = [(row.user, row.label) if by_user and row.user else row.text for row in rows]
    texts, labels = [row.text for row in rows], [row.label for row in rows]
    return Examples.of(texts, labels, numbered(authors)), rejects.count


def _from_file(path: Path) -> Dataset:
    examples, _ = labelled_text(path)
    # A text that carries both labels teaches nothing, and could leave a side with no other.
    examples = examples.undisputed()
    for side, name in enumerate(_SIDES):
        if (count := len(examples.authors_with(side))) < 2:
            raise StubbornError(
                f"{name_of(path)} has {count} distinct {name} text{'' if count == 1 else 's'}. "
                "Training needs both sides: at least 2 texts of each, and hundreds to be of use."
            )
    return Dataset(examples)


def _too_few_users(topic: Topic, anti: int, pro: int) -> str:
    counts = count_labels(topic)
    if not counts.pro + counts.anti:
        return (
            f"No user of the topic {topic.name!r} is labelled. Run "
            f"{action('label', pro='WORD', anti='WORD')} first, or learn from labelled text with "
            f"{action('train', source='FILE')}."
        )
    return (
        f"Training needs at least 2 labelled users with tweets on each side. Of {counts.pro:,} "
        f"pro users {pro:,} have tweets, and of {counts.anti:,} anti users {anti:,}. Label more "
        f"with {action('label')}, or add their tweets with {action('ingest', files='FILE')}."
    )
