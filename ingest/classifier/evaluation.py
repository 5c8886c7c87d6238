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
from ingest.formats.stand_ins import name_of

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Evaluation(Scores):
    """A classifier's scores on a file of labelled text. It has every attribute of `Scores` too.

    Attributes
    ----------
    model : str
        The classifier's id.
    texts : int
        The texts that were scored.
    rejected : int
        The rows that could not be read.

    Examples
    --------
    See `evaluate`.
    """

    model: str
    texts: int
    rejected: int


def evaluate(topic: Topic, path: AnyPath, progress: Progress = silent) -> Evaluation:
    """Test the topic's classifier on labelled text. Nothing is stored.

    An opinion above 0.5 counts as pro. Neutral rows are left out.

    Parameters
    ----------
    topic : Topic
        The topic, from `open_topic`.
    path : str or Path
        A table with the columns `text` and `label` (1 or 0, pro or anti), or `Tweet` and `Stance`
        (FAVOR or AGAINST).
    progress : callable, optional
        Called with a task's name, the units done, and the total or None.

    Returns
    -------
    Evaluation
        The accuracy, macro-F1 and calibration error.

    Raises
    ------
    StubbornError
        If the classifier is missing or damaged, or the file holds no labelled text.
    MissingExtraError
        If the `classify` extra is not installed.

    Examples
    --------
    >>> import pandas as pd
    >>> from graph.topic import open_topic
    >>> texts = ["The traffic ban makes cycling safe", "The traffic ban will ruin small shops"]
    >>> pd.DataFrame({"text": texts, "label": ["pro", "anti"]}).to_csv("test.csv", index=False)
    >>> with open_topic("demo") as topic:
    ...     result = evaluate(topic, "test.csv")
    >>> result.texts, result.accuracy
    (2, 1.0)
    """
    path = as_path(path, "path")
    require_extra("classify", "Evaluating a classifier")
    card = model(topic)
    examples, rejected = labelled_text(path)

    from ingest.classifier.model import Classifier

    classifier = Classifier.load(model_folder(topic, card.id))
    scores = measure(classifier.opinions(examples.texts, progress), examples.labels)
    if not (scores.pro and scores.anti):
        _log.warning("%s holds texts of one side only, so its scores say little.", name_of(path))
    return Evaluation(**vars(scores), model=card.id, texts=len(examples), rejected=rejected)
