"""Training a topic's classifier."""

import hashlib
import logging
import time
from dataclasses import fields, replace
from functools import partial

import numpy as np

from graph.arguments import as_settings
from graph.labels import labels_of_authors
from graph.loads import warn_of_unfinished
from graph.progress import Progress, silent
from graph.topic import Topic
from ingest.classifier.budget import Budget
from ingest.classifier.card import Blend, DamagedModelError, HeldOut, ModelCard, TrainingData
from ingest.classifier.dataset import Dataset, load_dataset
from ingest.classifier.examples import Examples
from ingest.classifier.extras import require_extra
from ingest.classifier.reuse import follows_recipe, reuse, source_of
from ingest.classifier.settings import SCRATCH, Training
from ingest.classifier.store import current_card, install

_log = logging.getLogger(__name__)

# Scores on fewer held-out users or texts of a side than this get a warning.
_ENOUGH_USERS = 10
_ENOUGH_TEXTS = 50
_NEAR_CHANCE = 0.6
_FIELDS_OF_FIRST_RELEASE = 9
_TYPICAL_TWEET = "A post of about the usual length, by which to time the model. " * 2


def train(topic: Topic, settings: Training = Training(), progress: Progress = silent) -> ModelCard:
    """Train the topic's classifier, save it, and make it the current one.

    A transformer and an n-gram model learn from the tweets of labelled users, or from a file of
    labelled text. A fifth of the authors is held out, to measure the two and to weigh them. The
    same data, settings and seed give the same model on one machine, unless the time budget is hit.
    No tweet gets a new opinion until `score`. A failure leaves the previous classifier in place.

    Parameters
    ----------
    topic : Topic
        The topic, from `open_topic`.
    settings : Training, or an encoder, optional
        How to train. By default it fine-tunes MiniLM, which it downloads once.
    progress : callable, optional
        Called with a task's name, the units done, and the total or None.

    Returns
    -------
    ModelCard
        The new classifier's id, data and held-out scores.

    Raises
    ------
    StubbornError
        If a side has fewer than two labelled users with tweets (or two texts, in a file), or the
        encoder cannot be fetched or loaded.
    MissingExtraError
        If the `classify` extra is not installed.

    Examples
    --------
    >>> from graph.topic import open_topic
    >>> from ingest.classifier.settings import Training
    >>> with open_topic("demo") as topic:
    ...     card = train(topic, Training("scratch", self_train=False, epochs=1))
    >>> card.data.pro_users, card.data.anti_users, card.accuracy > 0.8
    (29, 33, True)
    """
    settings = as_settings(Training, settings)
    require_extra("classify", "Training a classifier")
    if source := source_of(topic, settings):
        return reuse(topic, source, settings, _recipe(topic, settings), progress)
    if settings.as_is:
        return _adopt(topic, settings, progress)
    warn_of_unfinished(topic)
    recipe = _recipe(topic, settings)
    dataset = load_dataset(topic, settings, progress)

    from ingest.classifier.hub import encoder_folder

    progress("Loading the encoder", 0, None)
    folder = None if settings.encoder == SCRATCH else encoder_folder(settings.encoder, progress)

    from ingest.classifier.encoder import Encoder
    from ingest.classifier.fitting import fit
    from ingest.classifier.networks import pretrained_network

    network = partial(pretrained_network, seed=settings.seed)
    pretrained = Encoder.open(folder, network) if folder else None
    budget = Budget.announced("Training", settings.minutes)
    fitted = fit(dataset.labelled, dataset.unlabelled, pretrained, settings, budget, progress)
    pseudo_labelled, tweets = fitted.model_labelled, fitted.held_out.tweets
    card = ModelCard(
        accuracy=tweets.accuracy,
        macro_f1=tweets.macro_f1,
        train_size=fitted.train_size,
        test_size=tweets.pro + tweets.anti,
        encoder=settings.encoder,
        recipe=recipe,
        seed=settings.seed,
        blend=fitted.classifier.blend,
        pace=fitted.classifier.pace(dataset.labelled.texts),
        seconds=budget.spent,
        budget_hit=budget.was_hit,
        data=_describe(dataset, pseudo_labelled, settings),
        held_out=fitted.held_out,
    )
    model_labels = {
        dataset.user_ids[author]: side
        for side in (0, 1)
        for author in pseudo_labelled.authors_with(side)
    }
    card = install(topic, fitted.classifier.save, card, model_labels)
    budget.warn_if_hit()
    _warn_of_weak_evidence(fitted.held_out)
    return card


def is_current(topic: Topic, settings: Training = Training()) -> bool:
    """Tell whether the topic's classifier came from today's labels and these settings.

    A student counts as its teacher does. New tweets alone do not outdate a classifier. This reads
    the labels, and loads no model.

    Parameters
    ----------
    topic : Topic
        The topic, from `open_topic`.
    settings : Training, or an encoder, optional
        The settings with which you would train.

    Returns
    -------
    bool
        False also where there is no classifier, or its card cannot be read.

    Examples
    --------
    >>> from graph.topic import open_topic
    >>> from ingest.classifier.settings import Training
    >>> with open_topic("demo") as topic:
    ...     is_current(topic, "scratch"), is_current(topic, Training("scratch", seed=1))
    (True, False)
    """
    settings = as_settings(Training, settings)
    try:
        card = current_card(topic)
    except DamagedModelError:
        return False
    return card is not None and follows_recipe(topic, card, settings, _recipe(topic, settings))


def _adopt(topic: Topic, settings: Training, progress: Progress) -> ModelCard:
    from ingest.classifier.hub import encoder_folder

    progress("Loading the classifier", 0, None)
    folder = encoder_folder(settings.encoder, progress)

    from ingest.classifier.encoder import Encoder
    from ingest.classifier.model import Classifier
    from ingest.classifier.networks import sequence_classifier

    network = partial(
        sequence_classifier, pro_class=settings.pro_class, anti_class=settings.anti_class
    )
    classifier = Classifier(None, Encoder.open(folder, network), Blend(0.0, 1.0, 0.0))
    start = time.monotonic()
    probes = np.array([_TYPICAL_TWEET[start:] for start in range(64)], object)
    card = ModelCard(
        encoder=settings.encoder,
        recipe=_recipe(topic, settings),
        seed=settings.seed,
        blend=classifier.blend,
        pace=classifier.pace(probes),
        seconds=time.monotonic() - start,
    )
    return install(topic, classifier.save, card, {})


def _recipe(topic: Topic, settings: Training) -> str:
    """A hash of the settings and the labels. XOR makes it the same for any order of the labels."""
    labels = 0
    if settings.source and settings.source.is_file():
        with settings.source.open("rb") as file:
            labels = int.from_bytes(hashlib.file_digest(file, "sha256").digest())
    elif not (settings.source or settings.as_is or settings.from_topic):
        for user_id, label in labels_of_authors(topic):
            labels ^= int.from_bytes(hashlib.sha256(f"{label}{user_id}".encode()).digest())
    choices = replace(settings, source=None, minutes=float(settings.minutes))
    # A later field counts only where it is set, so that an upgrade outdates no stored model.
    listed = ", ".join(
        f"{field.name}={getattr(choices, field.name)!a}"
        for position, field in enumerate(fields(choices))
        if position < _FIELDS_OF_FIRST_RELEASE or getattr(choices, field.name) != field.default
    )
    return hashlib.sha256(f"Training({listed}) {labels}".encode()).hexdigest()[:16]


def _describe(dataset: Dataset, pseudo_labelled: Examples, settings: Training) -> TrainingData:
    labelled, by_user = dataset.labelled, settings.source is None
    return TrainingData(
        source=settings.source.name if settings.source else None,
        pro_texts=int(np.sum(labelled.labels == 1)),
        anti_texts=int(np.sum(labelled.labels == 0)),
        pro_users=len(labelled.authors_with(1)) if by_user else 0,
        anti_users=len(labelled.authors_with(0)) if by_user else 0,
        model_labelled_pro=len(pseudo_labelled.authors_with(1)),
        model_labelled_anti=len(pseudo_labelled.authors_with(0)),
    )


def _warn_of_weak_evidence(held_out: HeldOut) -> None:
    scores, unit = (held_out.users, "users") if held_out.users else (held_out.tweets, "texts")
    if min(scores.pro, scores.anti) < (_ENOUGH_USERS if held_out.users else _ENOUGH_TEXTS):
        _log.warning(
            "The held-out %s (%d pro, %d anti) are too few to tell how good the classifier is: "
            "its accuracy on %s may lie anywhere from %.0f%% to %.0f%%. Label more %s.",
            *(unit, scores.pro, scores.anti, unit, *(100 * end for end in scores.interval), unit),
        )
    elif scores.macro_f1 < _NEAR_CHANCE:
        _log.warning(
            "On the held-out %s the classifier is little better than chance, so its opinions "
            "will mean little. Check the labels, and that the texts are about the issue.",
            unit,
        )
