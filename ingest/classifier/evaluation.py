"""Testing a topic's classifier on labelled text."""

import logging
from dataclasses import dataclass

from graph.arguments import AnyPath, as_path
from graph.progress import Progress, silent
from graph.topic import Topic
from ingest.classifier.dataset import labelled_text
from ingest.classifier.extras import require_extra
from ingest.classifier.metrics import Scores, measure
from ingest.classifier.store import model, model_folder

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Evaluation(Scores):
    """The scores of the model with this id on a file's texts, and the rows that were rejected."""

    model: str
    texts: int
    rejected: int


def evaluate(topic: Topic, path: AnyPath, progress: Progress = silent) -> Evaluation:
    """Compare the classifier's opinions of the file's texts with their labels. Stores nothing."""
    path = as_path(path, "path")
    require_extra("classify", "Evaluating a classifier")
    card = model(topic)
    examples, rejected = labelled_text(path)

    from ingest.classifier.model import Classifier

    classifier = Classifier.load(model_folder(topic, card.id))
    scores = measure(classifier.opinions(examples.texts, progress), examples.labels)
    if not (scores.pro and scores.anti):
        _log.warning("%s holds texts of one side only, so its scores say little.", path)
    return Evaluation(**vars(scores), model=card.id, texts=len(examples), rejected=rejected)
