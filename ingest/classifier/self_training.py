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
_MARGIN = 0.5  # a user must lean at least half as far as that side's labelled users do
_RIDGE = 1.0
_MOST_ANCHORS = 500  # labelled users of each side; memory goes with the square of all users


def self_label(labelled: Examples, pool: Examples, progress: Progress) -> Examples:
    """The texts of those users in the pool who clearly belong to a side, labelled with it."""
    anchors = np.concatenate([labelled.authors_with(side)[:_MOST_ANCHORS] for side in (0, 1)])
    everyone = labelled[np.isin(labelled.authors, anchors)] + pool
    authors, first = np.unique(everyone.authors, return_index=True)
    known = everyone.labels[first]
    similarity = _similarity(everyone)
    labels = known
    for done, share in enumerate(_ROUNDS):
        progress("Self-training", done, len(_ROUNDS))
        labels = _widen(known, _leanings(similarity, labels), share)
    guessed = labels[np.searchsorted(authors, pool.authors)]
    return Examples(pool.texts, guessed, pool.authors)[guessed != UNLABELLED]


def _similarity(examples: Examples) -> Floats:
    """Cosines between users' vocabularies, measured from the average user."""
    present = by_author(word_features(examples.texts), examples.authors)
    vectors = Vocabulary.of(present, np.arange(present.shape[0])).vectors(present)
    # The words are the half of a vector that has squared length 1/2.
    cosines = 2 * (vectors @ vectors.T).toarray().astype(float)
    means = cosines.mean(axis=0)
    return np.asarray(cosines - means - means[:, None] + means.mean())


def _leanings(similarity: Floats, labels: Integers) -> Floats:
    """Kernel ridge regression, which scores each labelled user as if their label were unknown.

    Otherwise a wrong label from one round would confirm itself in the next.
    """
    used = np.flatnonzero(labels != UNLABELLED)
    targets = 2.0 * labels[used] - 1
    penalties = _RIDGE * 2 * np.bincount(labels[used])[labels[used]] / len(used)
    inverse = linalg.inv(similarity[np.ix_(used, used)] + np.diag(penalties))
    coefficients = inverse @ targets
    leanings: Floats = similarity[:, used] @ coefficients
    leanings[used] = targets - coefficients / inverse.diagonal()
    return leanings


def _widen(known: Integers, leanings: Floats, share: float) -> Integers:
    """The known labels, and those of the unlabelled users who lean furthest."""
    anti, pro = leanings[known == 0], leanings[known == 1]
    labels = known.copy()
    if pro.mean() <= anti.mean():  # the labelled users' words do not tell the sides apart
        return labels
    middle = _boundary(anti, pro)
    for side, typical in enumerate((anti.mean(), pro.mean())):
        leaning = (leanings - middle) / (typical - middle)
        leaners = np.flatnonzero((known == UNLABELLED) & (leaning > 0))
        furthest = leaners[np.argsort(-leaning[leaners], kind="stable")][
            : int(share * len(leaners))
        ]
        labels[furthest[leaning[furthest] >= _MARGIN]] = side
    return labels


def _boundary(anti: Floats, pro: Floats) -> float:
    """Between the two means, nearer to the side whose users are more alike.

    So few users give a rough spread, so each side's is averaged with the common one.
    """
    spreads = np.array([anti.std(), pro.std()])
    spreads += spreads.mean() + np.finfo(float).eps
    return float(np.average([pro.mean(), anti.mean()], weights=spreads))
