"""From labelled examples to a classifier and its scores. No database is needed here."""

import logging
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from graph.progress import Progress
from ingest.classifier.blend import cross_fitted, fit_blend
from ingest.classifier.budget import Budget
from ingest.classifier.card import HeldOut
from ingest.classifier.encoder import Encoder
from ingest.classifier.examples import Examples, Floats
from ingest.classifier.fine_tuning import FROM_SCRATCH, Lesson, fine_tune, regime_for
from ingest.classifier.metrics import author_means, measure
from ingest.classifier.model import Classifier
from ingest.classifier.ngrams import fit_ngrams
from ingest.classifier.scratch import scratch_encoder
from ingest.classifier.self_training import self_label
from ingest.classifier.settings import Training

_log = logging.getLogger(__name__)

_MOST_TEXTS = 60_000
_TEXTS_PER_BUDGET_SECOND = 400  # keeps the n-gram fits, which cannot stop early, within the budget
_MOST_HELD_OUT = 4000
_HELD_OUT_AT_ONCE = 500
_MOST_UNKNOWN_TOKENS = 0.05


@dataclass(frozen=True)
class Fitted:
    """A classifier, its scores, how many labelled texts preceded them, and the labels it made."""

    classifier: Classifier
    held_out: HeldOut
    train_size: int
    model_labelled: Examples


def fit(
    labelled: Examples,
    pool: Examples | None,
    pretrained: Encoder | None,
    settings: Training,
    budget: Budget,
    progress: Progress,
) -> Fitted:
    """Learn from four fifths of the authors and from the `pool` that self-training labels, score
    the other fifth, and only then learn from those too. Without `pretrained`, start from scratch.
    """
    random = np.random.default_rng(settings.seed)
    most = int(min(_MOST_TEXTS, max(1000, _TEXTS_PER_BUDGET_SECOND * budget.seconds)))
    learn, held = labelled.hold_out(random)
    guessed = self_label(learn, pool, progress) if pool else learn[np.arange(0)]

    progress("Fitting the n-grams", 0, None)
    taught, started = (learn + guessed).at_most(most, random), budget.spent
    ngrams = fit_ngrams(taught)
    refit_seconds = 1.5 * (budget.spent - started)

    encoder = pretrained or scratch_encoder(taught.texts, settings.seed)
    _warn_of_unknown_script(encoder, taught)
    regime = regime_for(encoder) if pretrained else FROM_SCRATCH
    reads = len(taught) * (settings.epochs or regime.epochs)
    reads = reads if settings.epochs else min(reads, regime.most_reads)
    lesson = _lesson(taught.at_most(reads, random), reads)
    fine_tune(encoder, lesson, regime, random, budget.part(0.7, refit_seconds), progress)

    tested = held.at_most(_MOST_HELD_OUT, random)
    encoder_logits = _logits_in_time(encoder, tested, budget.part(0.6, refit_seconds), progress)
    tested = tested[np.arange(len(encoder_logits))]
    views = np.column_stack([ngrams.logits(tested.texts), encoder_logits])
    scores = _scores(views, tested, by_user=settings.source is None)

    if not guessed and reads > len(
        taught
    ):  # short of texts, the transformer gains from a fifth more
        gentler = replace(regime, rate=regime.rate / 2)
        lesson = _lesson(tested, len(tested))
        fine_tune(encoder, lesson, gentler, random, budget.part(0.5, refit_seconds), progress)
    if budget.allows(refit_seconds):
        progress("Fitting the n-grams", 0, None)
        ngrams = fit_ngrams((labelled + guessed).at_most(most, random))
    classifier = Classifier(ngrams, encoder, fit_blend(views, tested))
    return Fitted(classifier, scores, min(len(learn), most), guessed)


def _lesson(examples: Examples, reads: int) -> Lesson:
    return Lesson(examples.texts, examples.labels, examples.weights(), reads)


def _logits_in_time(
    encoder: Encoder, examples: Examples, budget: Budget, progress: Progress
) -> Floats:
    """The logits of as many of the first examples as the budget allows, and at least some."""
    pieces: list[Floats] = []
    for start in range(0, len(examples), _HELD_OUT_AT_ONCE):
        if pieces and not budget.allows(budget.spent / len(pieces)):
            break
        progress("Scoring the held-out texts", start, len(examples))
        pieces.append(encoder.logits(examples.texts[start : start + _HELD_OUT_AT_ONCE]))
    return np.concatenate(pieces)


def _scores(views: Floats, held: Examples, by_user: bool) -> HeldOut:
    opinions = cross_fitted(views, held)
    users = None
    if by_user:
        labels = author_means(held.labels, held.authors).astype(np.int64)
        users = measure(author_means(opinions, held.authors), labels)
    ngrams, encoder = (measure(expit(logits), held.labels) for logits in views.T)
    return HeldOut(measure(opinions, held.labels), users, ngrams, encoder)


def _warn_of_unknown_script(encoder: Encoder, examples: Examples) -> None:
    share = encoder.unknown_share(examples.texts[:1000])
    if share > _MOST_UNKNOWN_TOKENS:
        _log.warning(
            "The encoder does not know %.0f%% of the tokens in these texts. A multilingual one, "
            "such as sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2, will do better.",
            100 * share,
        )
