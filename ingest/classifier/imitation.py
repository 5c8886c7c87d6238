"""From a teacher's opinions to a compact classifier that gives nearly the same."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls
from scipy.special import logit

from graph.progress import Progress
from ingest.classifier.budget import Budget
from ingest.classifier.card import Blend
from ingest.classifier.examples import Floats
from ingest.classifier.fine_tuning import FROM_SCRATCH, Lesson, fine_tune
from ingest.classifier.model import Classifier
from ingest.classifier.ngrams import imitate
from ingest.classifier.scratch import scratch_encoder

_SUREST = 1e-4
_MOST_FOR_WEIGHING = 1000


def fit_student(
    texts: NDArray[np.object_], opinions: Floats, seed: int, budget: Budget, progress: Progress
) -> Classifier:
    """Both views learn the opinions from most of the texts, and are weighed on the rest."""
    random = np.random.default_rng(seed)
    logits = logit(np.clip(opinions, _SUREST, 1 - _SUREST))
    cut = min(len(texts) // 5, _MOST_FOR_WEIGHING) or 1
    weighing, learning = np.split(random.permutation(len(texts)), [cut])

    progress("Fitting the n-grams", 0, None)
    ngrams = imitate(texts[learning], logits[learning])
    encoder = scratch_encoder(texts[learning], seed)
    reads = FROM_SCRATCH.epochs * len(learning)
    lesson = Lesson(texts[learning], opinions[learning], np.ones(len(learning)), reads)
    fine_tune(encoder, lesson, FROM_SCRATCH, random, budget.part(0.8), progress)

    views = np.column_stack([ngrams.logits(texts[weighing]), encoder.logits(texts[weighing])])
    centre, wanted = views.mean(axis=0), logits[weighing]
    weights, _ = nnls(views - centre, wanted - wanted.mean())
    blend = Blend(float(weights[0]), float(weights[1]), float(wanted.mean() - centre @ weights))
    return Classifier(ngrams, encoder, blend)
