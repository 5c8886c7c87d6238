"""What training learns from: a topic's labelled users, or a file of labelled text."""

from dataclasses import dataclass, field
from pathlib import Path

from graph.errors import StubbornError
from graph.labels import count_labels
from graph.progress import Progress
from graph.topic import Topic
from ingest.classifier.examples import Examples
from ingest.classifier.sampling import Quota, Sampler
from ingest.classifier.settings import Training
from ingest.formats import read_labelled_text
from ingest.problems import Rejection
from ingest.rejects import Rejects

FEW_USERS = 200
"""Self-training is on by default where a side has fewer labelled users with tweets."""

_EACH_SIDE = Quota(users=10_000, tweets=40_000)
_POOL = Quota(users=2500, tweets=100_000)
_POOL_TWEETS_PER_BUDGET_MINUTE = 50_000
_SIDES = ("anti", "pro")


@dataclass(frozen=True)
class Material:
    """Labelled examples, unlabelled ones to self-train on, and each author number's user id."""

    labelled: Examples
    pool: Examples | None = None
    user_ids: list[str] = field(default_factory=list)


def gather(topic: Topic, settings: Training, progress: Progress) -> Material:
    """Read the material. Raises unless each side has something to learn from and to hold out."""
    progress("Reading the texts", 0, None)
    if settings.source:
        return _from_file(settings.source)
    topic.require_data()
    sampler = Sampler(topic, settings.seed)
    labelled = sampler.examples(_EACH_SIDE, 0) + sampler.examples(_EACH_SIDE, 1)
    users = [len(labelled.authors_with(side)) for side in (0, 1)]
    if min(users) < 2:
        raise StubbornError(_too_few_users(topic, *users))
    pool = None
    if settings.self_train or (settings.self_train is None and min(users) < FEW_USERS):
        tweets = min(_POOL.tweets, int(_POOL_TWEETS_PER_BUDGET_MINUTE * settings.minutes) + 1)
        pool = sampler.examples(Quota(min(_POOL.users, tweets), tweets), None)
    return Material(labelled, pool, sampler.ids)


def labelled_text(path: Path) -> tuple[Examples, int]:
    """The file's texts, and how many rows were rejected. Copies of a text share an author, which
    keeps them on one side of the hold-out."""
    texts, labels = [], []
    with Rejects(None) as rejects:
        for row in read_labelled_text(path):
            if isinstance(row, Rejection):
                rejects.add(row)
            else:
                texts.append(row.text)
                labels.append(row.label)
    if not texts:
        raise StubbornError(
            f"{path} holds no labelled text. It needs the columns text,label (1/0 or pro/anti) "
            "or Tweet,Stance (FAVOR/AGAINST)."
        )
    numbers: dict[str, int] = {}
    authors = [numbers.setdefault(text, len(numbers)) for text in texts]
    return Examples.of(texts, labels, authors), rejects.count


def _from_file(path: Path) -> Material:
    examples, _ = labelled_text(path)
    # A text that carries both labels teaches nothing, and could leave a side with no other.
    examples = examples.undisputed()
    for side, name in enumerate(_SIDES):
        if (count := len(examples.authors_with(side))) < 2:
            raise StubbornError(
                f"{path} has {count} distinct {name} text{'' if count == 1 else 's'}. Training "
                "needs both sides: at least 2 texts of each, and hundreds to be of use."
            )
    return Material(examples)


def _too_few_users(topic: Topic, anti: int, pro: int) -> str:
    counts = count_labels(topic)
    if not counts.pro + counts.anti:
        return (
            f"No user of the topic {topic.name!r} is labelled. Run `stubborn label --pro WORD "
            "--anti WORD` first, or learn from labelled text with `stubborn train --from FILE`."
        )
    return (
        f"Training needs at least 2 labelled users with tweets on each side. Of {counts.pro:,} "
        f"pro users {pro:,} have tweets, and of {counts.anti:,} anti users {anti:,}. Label more "
        "with `stubborn label`, or add their tweets with `stubborn ingest FILE`."
    )
