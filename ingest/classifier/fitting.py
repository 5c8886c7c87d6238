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
from ingest.classifier.fine_tuning import FROM_SCRATCH, Batch, fine_tune, schedule_for
from ingest.classifier.metrics import author_means, measure
from ingest.classifier.model import Classifier
from ingest.classifier.ngrams import fit_ngrams
from ingest.classifier.scratch import scratch_encoder
from ingest.classifier.self_training import self_label
from ingest.classifier.settings import Training

_log = logging.getLogger(__name__)

_MOST_TEXTS = 60_000
# An n-gram fit cannot stop early, so the time budget limits how many texts it gets.
_TEXTS_PER_BUDGET_SECOND = 400
_MOST_HELD_OUT = 4000
_HELD_OUT_BATCH_SIZE = 500
_MOST_UNKNOWN_TOKENS = 0.05


@dataclass(frozen=True)
class Fitted:
    """A classifier, its held-out scores, its training set's size and its pseudo-labelled texts."""

    classifier: Classifier
    held_out: HeldOut
    train_size: int
    model_labelled: Examples


def fit(
    labelled: Examples,
    unlabelled: Examples | None,
    pretrained: Encoder | None,
    settings: Training,
    budget: Budget,
    progress: Progress,
) -> Fitted:
    """Fit both views and their blend. Without `pretrained`, the encoder starts from scratch.

    The training set is four fifths of the authors, plus those of `unlabelled` that self-training
    labels. The other fifth is held out and scored, and only after that is it trained on too.
    """
    random = np.random.default_rng(settings.seed)
    max_texts = int(min(_MOST_TEXTS, max(1000, _TEXTS_PER_BUDGET_SECOND * budget.seconds)))
    train, held = labelled.hold_out(random)
    pseudo_labelled = self_label(train, unlabelled, progress) if unlabelled else train[np.arange(0)]

    progress("Fitting the n-grams", 0, None)
    train_set, started = (train + pseudo_labelled).at_most(max_texts, random), budget.spent
    ngrams = fit_ngrams(train_set)
    refit_seconds = 1.5 * (budget.spent - started)

    encoder = pretrained or scratch_encoder(train_set.texts, settings.seed)
    _warn_of_unknown_script(encoder, train_set)
    schedule = schedule_for(encoder) if pretrained else FROM_SCRATCH
    samples = len(train_set) * (settings.epochs or schedule.epochs)
    samples = samples if settings.epochs else min(samples, schedule.max_samples)
    batch = _batch(train_set.at_most(samples, random), samples)
    fine_tune(encoder, batch, schedule, random, budget.part(0.7, refit_seconds), progress)

    test_set = held.at_most(_MOST_HELD_OUT, random)
    encoder_logits = _logits_in_time(encoder, test_set, budget.part(0.6, refit_seconds), progress)
    test_set = test_set[np.arange(len(encoder_logits))]
    views = np.column_stack([ngrams.logits(test_set.texts), encoder_logits])
    scores = _scores(views, test_set, by_user=settings.source is None)

    # Where texts are so few that the transformer saw them repeatedly, the held-out fifth helps it.
    if not pseudo_labelled and samples > len(train_set):
        halved = replace(schedule, learning_rate=schedule.learning_rate / 2)
        batch = _batch(test_set, len(test_set))
        fine_tune(encoder, batch, halved, random, budget.part(0.5, refit_seconds), progress)
    if budget.allows(refit_seconds):
        progress("Fitting the n-grams", 0, None)
        ngrams = fit_ngrams((labelled + pseudo_labelled).at_most(max_texts, random))
    classifier = Classifier(ngrams, encoder, fit_blend(views, test_set))
    return Fitted(classifier, scores, min(len(train), max_texts), pseudo_labelled)


def _batch(examples: Examples, samples: int) -> Batch:
    return Batch(examples.texts, examples.labels, examples.weights(), samples)


def _logits_in_time(
    encoder: Encoder, examples: Examples, budget: Budget, progress: Progress
) -> Floats:
    """The logits of as many of the first examples as the budget allows, and at least some."""
    pieces: list[Floats] = []
    for start in range(0, len(examples), _HELD_OUT_BATCH_SIZE):
        if pieces and not budget.allows(budget.spent / len(pieces)):
            break
        progress("Scoring the held-out texts", start, len(examples))
        pieces.append(encoder.logits(examples.texts[start : start + _HELD_OUT_BATCH_SIZE]))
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
