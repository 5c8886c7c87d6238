"""What can be chosen about training, distilling and scoring."""

import math
import os
from dataclasses import dataclass, fields
from enum import StrEnum
from pathlib import Path

from graph.arguments import as_choice, as_path, as_text, optional, set_fields
from graph.errors import UsageError
from graph.spelling import action, setting

DEFAULT_ENCODER = "sentence-transformers/all-MiniLM-L6-v2"
SCRATCH = "scratch"
DEFAULT_MINUTES = 15.0

FEWEST_TO_DISTIL = 100

DEFAULT_SAMPLE = 200
DEFAULT_SHEET = "sample.xlsx"


class Precision(StrEnum):
    """The numbers that the transformer computes with."""

    AUTO = "auto"
    FLOAT32 = "float32"
    BFLOAT16 = "bfloat16"


@dataclass(frozen=True)
class Training:
    """How to make a topic's classifier.

    Parameters
    ----------
    encoder : str or Path, default "sentence-transformers/all-MiniLM-L6-v2"
        A Hugging Face hub id, a folder, or "scratch" for a compact transformer that learns from the
        training texts alone and needs no download.
    source : str or Path, optional
        A file of labelled text to learn from, in place of the topic's labelled users.
    self_train : bool, optional
        Whether the model labels further users to learn from. By default it does where a side has
        fewer than 200 labelled users with tweets.
    minutes : float, default 15
        The time budget. Training is cut short to keep within it.
    epochs : int, optional
        The passes over the texts. By default 2, or 3 from scratch, and fewer if texts are many.
    seed : int, default 0
        From 0 to 2**32 - 1.
    as_is : bool, default False
        Take `encoder` as a fine-tuned sequence classifier or a saved model, and train nothing.
    pro_class, anti_class : str, optional
        With `as_is`, its classes for opinions 1 and 0, where their own names do not tell.
    from_topic : str, optional
        Copy the classifier of this other topic, and train nothing.

    Raises
    ------
    UsageError
        If a value is out of range, or two contradict each other, as `source` and `self_train` do.

    Examples
    --------
    >>> settings = Training("scratch", source="stances.csv", minutes=5)
    >>> settings.encoder, settings.source.name
    ('scratch', 'stances.csv')
    """

    encoder: str = DEFAULT_ENCODER
    source: Path | None = None
    self_train: bool | None = None
    minutes: float = DEFAULT_MINUTES
    epochs: int | None = None
    seed: int = 0
    as_is: bool = False
    pro_class: str | None = None
    anti_class: str | None = None
    from_topic: str | None = None

    def __post_init__(self) -> None:
        is_folder = isinstance(self.encoder, os.PathLike)
        set_fields(
            self,
            encoder=str((as_path if is_folder else as_text)(self.encoder, "encoder")),
            source=optional(as_path, self.source, "source"),
            pro_class=optional(as_text, self.pro_class, "pro_class"),
            anti_class=optional(as_text, self.anti_class, "anti_class"),
            from_topic=optional(as_text, self.from_topic, "from_topic"),
        )
        _check_budget_and_seed(self.minutes, self.seed)
        if not self.encoder.strip():
            raise UsageError(
                f"{setting('encoder')} is empty. Give a hub id, a folder or {SCRATCH}."
            )
        if self.epochs is not None and self.epochs < 1:
            raise UsageError(f"{setting('epochs')} must be at least 1, not {self.epochs}.")
        if self.source and self.self_train:
            raise UsageError(
                f"{setting('self_train')} starts from labelled users: "
                f"leave it out with {setting('source')}."
            )
        if self.as_is and (
            self.encoder == SCRATCH or self.source or self.self_train or self.epochs
        ):
            raise UsageError(
                f"{setting('as_is')} trains nothing. Give it a finished classifier as "
                f"{setting('encoder')}, without {setting('source')}, {setting('self_train')} or "
                f"{setting('epochs')}, and test it with {action('evaluate', file='FILE')}."
            )
        if (self.pro_class or self.anti_class) and not self.as_is:
            raise UsageError(
                f"{setting('pro_class')} and {setting('anti_class')} go with {setting('as_is')}."
            )
        if self.from_topic is not None:
            self._check_copying()

    def _check_copying(self) -> None:
        if not self.from_topic:
            raise UsageError(f"{setting('from_topic')} is empty. Give a topic's name.")
        harmless = ("from_topic", "as_is", "minutes", "seed")
        for field in fields(self):
            if field.name not in harmless and getattr(self, field.name) != field.default:
                raise UsageError(
                    f"{setting('from_topic')} copies a classifier and trains nothing: leave out "
                    f"{setting(field.name)}."
                )


@dataclass(frozen=True)
class Distilling:
    """How to make a student of a topic's classifier.

    Parameters
    ----------
    tweets : int, default 40000
        The most tweets to use, those held out included. At least 100.
    minutes : float, default 15
        The time budget. A short one also lowers the number of tweets.
    seed : int, default 0
        From 0 to 2**32 - 1.

    Raises
    ------
    UsageError
        If a value is out of range.

    Examples
    --------
    >>> Distilling(tweets=100_000, minutes=30)
    Distilling(tweets=100000, minutes=30, seed=0)
    """

    tweets: int = 40_000
    minutes: float = DEFAULT_MINUTES
    seed: int = 0

    def __post_init__(self) -> None:
        _check_budget_and_seed(self.minutes, self.seed)
        if self.tweets < FEWEST_TO_DISTIL:
            raise UsageError(
                f"{setting('tweets')} must be at least {FEWEST_TO_DISTIL}, not {self.tweets}."
            )


@dataclass(frozen=True)
class Scoring:
    """Where and how to score tweets.

    Parameters
    ----------
    scheduler : str, optional
        The address of a Dask scheduler whose workers do the scoring. By default this process does.
    precision : {"auto", "float32", "bfloat16"}, default "auto"
        The numbers that the transformer computes with. "auto" is bfloat16 where the device has it,
        unless it moved an opinion by more than 0.01 when the model was made.

    Raises
    ------
    UsageError
        If `precision` is none of those.

    Examples
    --------
    >>> print(Scoring(precision="float32").precision)
    float32
    """

    scheduler: str | None = None
    precision: Precision = Precision.AUTO

    def __post_init__(self) -> None:
        set_fields(
            self,
            scheduler=optional(as_text, self.scheduler, "scheduler"),
            precision=as_choice(Precision, self.precision, "precision"),
        )


def _check_budget_and_seed(minutes: float, seed: int) -> None:
    if not 0 < minutes < math.inf:
        raise UsageError(f"{setting('minutes')} must be a number above 0, not {minutes}.")
    if not 0 <= seed < 2**32:
        raise UsageError(f"{setting('seed')} must lie between 0 and {2**32 - 1}, not {seed}.")
