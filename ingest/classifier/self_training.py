"""Self-training over users: a few labelled ones label those who write most like them.

Each user is one document of all their words, so that the model learns what a side shares and not
what one user repeats. Follows play no part: the equilibrium is later checked against the text.
"""

import numpy as np
from scipy import linalg

from graph.progress import Progress
from ingest.classifier.examples import UNLABELLED, Examples, Floats, Integers
from ingest.classifier.ngrams import Vocabulary, by_author, word_features

# Of the users who lean to a side, the share that each round labels. Equal numbers for both sides
# would mislabel the majority wherever one side is much the larger.
_ROUNDS = (0.2, 0.4, 0.6, 0.8)
# To get a label, a user must lean at least half as far as that side's labelled users do.
_MARGIN = 0.5
_RIDGE = 1.0
# The labelled users taken from each side. Memory grows with the square of all users.
_MOST_SEEDS = 500


def self_label(labelled: Examples, unlabelled: Examples, progress: Progress) -> Examples:
    """The texts of those unlabelled users who clearly belong to a side, labelled with it."""
    seeds = np.concatenate([labelled.authors_with(side)[:_MOST_SEEDS] for side in (0, 1)])
    everyone = labelled[np.isin(labelled.authors, seeds)] + unlabelled
    authors, first = np.unique(everyone.authors, return_index=True)
    known = everyone.labels[first]
    kernel = _kernel(everyone)
    labels = known
    for done, share in enumerate(_ROUNDS):
        progress("Self-training", done, len(_ROUNDS))
        labels = _pseudo_labels(known, _decision_scores(kernel, labels), share)
    guessed = labels[np.searchsorted(authors, unlabelled.authors)]
    return Examples(unlabelled.texts, guessed, unlabelled.authors)[guessed != UNLABELLED]


def _kernel(examples: Examples) -> Floats:
    """The centred kernel matrix of cosines between users' vocabularies."""
    present = by_author(word_features(examples.texts), examples.authors)
    vectors = Vocabulary.of(present, np.arange(present.shape[0])).vectors(present)
    # With word features only, a vector has squared length 1/2, hence the factor 2.
    cosines = 2 * (vectors @ vectors.T).toarray().astype(float)
    means = cosines.mean(axis=0)
    return np.asarray(cosines - means - means[:, None] + means.mean())


def _decision_scores(kernel: Floats, labels: Integers) -> Floats:
    """Each user's score by kernel ridge regression. A labelled user gets the leave-one-out score.

    Otherwise a wrong label from one round would confirm itself in the next.
    """
    used = np.flatnonzero(labels != UNLABELLED)
    targets = 2.0 * labels[used] - 1
    penalties = _RIDGE * 2 * np.bincount(labels[used])[labels[used]] / len(used)
    inverse = linalg.inv(kernel[np.ix_(used, used)] + np.diag(penalties))
    coefficients = inverse @ targets
    scores: Floats = kernel[:, used] @ coefficients
    scores[used] = targets - coefficients / inverse.diagonal()
    return scores


def _pseudo_labels(known: Integers, scores: Floats, share: float) -> Integers:
    """The known labels, and those of the unlabelled users who lean furthest."""
    anti, pro = scores[known == 0], scores[known == 1]
    labels = known.copy()
    if pro.mean() <= anti.mean():
        # The labelled users' words do not tell the sides apart.
        return labels
    threshold = _threshold(anti, pro)
    for side, typical in enumerate((anti.mean(), pro.mean())):
        margin = (scores - threshold) / (typical - threshold)
        candidates = np.flatnonzero((known == UNLABELLED) & (margin > 0))
        ranked = candidates[np.argsort(-margin[candidates], kind="stable")]
        furthest = ranked[: int(share * len(candidates))]
        labels[furthest[margin[furthest] >= _MARGIN]] = side
    return labels


def _threshold(anti: Floats, pro: Floats) -> float:
    """The decision threshold: between the two means, nearer to the side that varies less.

    Few users give a noisy standard deviation, so each side's is shrunk towards the mean of both.
    """
    spreads = np.array([anti.std(), pro.std()])
    spreads += spreads.mean() + np.finfo(float).eps
    return float(np.average([pro.mean(), anti.mean()], weights=spreads))
