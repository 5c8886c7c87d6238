"""What a saved model says about itself: its encoder, its data and its scores."""

import json
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from pydantic import TypeAdapter

from graph.errors import FormatVersionError, StubbornError
from graph.home import write_privately
from graph.spelling import action
from ingest.classifier.metrics import Scores

FORMAT = 1
CARD_FILE = "card.json"


class DamagedModelError(StubbornError):
    """A saved model's files are missing or cannot be read."""

    def __init__(self, folder: Path, cause: object) -> None:
        super().__init__(
            f"The topic's classifier in {folder} cannot be read ({cause}). Copy that folder from "
            f"the machine or backup that has it, or make a new one with {action('train')}."
        )


@dataclass(frozen=True)
class Blend:
    """A tweet's log-odds of being pro: the weighted logits of the two views, plus a bias."""

    ngrams: float
    encoder: float
    bias: float


@dataclass(frozen=True)
class TrainingData:
    """What a model learnt from. `source` is a file's name, or None for the topic's users."""

    source: str | None
    pro_texts: int
    anti_texts: int
    pro_users: int = 0
    anti_users: int = 0
    model_labelled_pro: int = 0
    model_labelled_anti: int = 0


@dataclass(frozen=True)
class HeldOut:
    """Scores on labelled users, or texts, that nothing had learnt from when they were scored."""

    tweets: Scores
    users: Scores | None
    ngrams_alone: Scores
    encoder_alone: Scores


@dataclass(frozen=True)
class Fidelity:
    """How closely a student follows its teacher, on users that it did not learn from."""

    teacher: str
    tweets: int
    users: int
    tweet_correlation: float | None
    user_correlation: float | None


@dataclass(frozen=True)
class Pace:
    """Texts scored a second where the model was made, and the most that bfloat16 moved one."""

    texts_per_second: float
    rounding_error: float | None


@dataclass(frozen=True, kw_only=True)
class ModelCard:
    """A saved model. `id` is a digest of its weights; `recipe` one of its labels and settings.

    The first four figures repeat those of `held_out.tweets`, and are None or 0 without them.
    """

    format: int = FORMAT
    id: str = ""
    accuracy: float | None = None
    macro_f1: float | None = None
    train_size: int = 0
    test_size: int = 0
    encoder: str
    recipe: str
    seed: int
    created_at: datetime = field(default_factory=lambda: datetime.now(UTC).replace(microsecond=0))
    seconds: float
    budget_hit: bool = False
    blend: Blend
    pace: Pace
    data: TrainingData | None = None
    held_out: HeldOut | None = None
    student: Fidelity | None = None


_CARD = TypeAdapter(ModelCard)


def write_card(card: ModelCard, folder: Path) -> None:
    """Write the card whole or not at all."""
    write_privately(folder / CARD_FILE, _CARD.dump_json(card, indent=2).decode())


def read_card(folder: Path) -> ModelCard:
    """The card of the model in this folder. Raises FormatVersionError for a newer one."""
    try:
        stored = json.loads((folder / CARD_FILE).read_text(encoding="utf-8"))
        if stored["format"] != FORMAT:
            raise FormatVersionError(f"The classifier in {folder}", stored["format"], FORMAT)
        return _CARD.validate_python(stored)
    except FileNotFoundError as error:
        raise DamagedModelError(folder, "it is not there") from error
    except (ValueError, KeyError, TypeError) as error:
        raise DamagedModelError(folder, f"{CARD_FILE} is damaged") from error
