"""What can be chosen about training, distilling and scoring."""

import math
import os
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from graph.arguments import as_choice, as_path, as_text, optional, set_fields
from graph.errors import UsageError
from graph.spelling import action, setting

DEFAULT_ENCODER = "sentence-transformers/all-MiniLM-L6-v2"
SCRATCH = "scratch"
DEFAULT_MINUTES = 15.0

FEWEST_TO_DISTIL = 100


class Precision(StrEnum):
    """The numbers that the transformer computes with."""

    AUTO = "auto"
    FLOAT32 = "float32"
    BFLOAT16 = "bfloat16"


@dataclass(frozen=True)
class Training:
    """How to make the topic's classifier.

    `encoder` is a hub id, a folder or SCRATCH. `source` is a file of labelled text to learn from
    in place of labelled users. `self_train` is by default on where labelled users are few.
    `as_is` takes the encoder as a finished classifier, whose classes `pro_class` and
    `anti_class` name where their own names do not tell.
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

    def __post_init__(self) -> None:
        is_folder = isinstance(self.encoder, os.PathLike)
        set_fields(
            self,
            encoder=str((as_path if is_folder else as_text)(self.encoder, "encoder")),
            source=optional(as_path, self.source, "source"),
            pro_class=optional(as_text, self.pro_class, "pro_class"),
            anti_class=optional(as_text, self.anti_class, "anti_class"),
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


@dataclass(frozen=True)
class Distilling:
    """How to make a student: from at most so many of the topic's tweets, in so many minutes."""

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
    """Where and how to score. `scheduler` is the address of a Dask scheduler."""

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
