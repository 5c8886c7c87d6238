"""The n-gram view: a linear model of a tweet's words, word pairs and pieces of words."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray
from safetensors.numpy import load_file, save_file
from scipy import sparse
from sklearn.feature_extraction import FeatureHasher
from sklearn.linear_model import LogisticRegression, Ridge

from graph.batches import batches
from ingest.classifier.examples import Examples, Floats
from ingest.classifier.text import typed_words

_BUCKETS = 2**20
_PIECE_LENGTHS = (3, 4, 5)
_TEXTS_AT_ONCE = 5000
_FLEXIBILITY = 3.0  # the inverse of the penalty on the weights

_hasher = FeatureHasher(_BUCKETS, input_type="string", alternate_sign=False, dtype=np.float32)


def features(texts: Iterable[str]) -> sparse.csr_array:
    """A row of ones for each text: hashed words and pairs, then hashed pieces of words."""
    return sparse.vstack([_features(batch) for batch in batches(texts, _TEXTS_AT_ONCE)], "csr")


def word_features(texts: Iterable[str]) -> sparse.csr_array:
    """The first half of `features`: words and pairs only."""
    return _words(map(typed_words, texts))


def by_author(present: sparse.csr_array, authors: NDArray[np.int64]) -> sparse.csr_array:
    """A row for each author, in ascending order, with a one for each n-gram that they used."""
    _, rows = np.unique(authors, return_inverse=True)
    # 32-bit indices carry over to the product, and halve its size.
    cells = np.array([rows, np.arange(len(rows))], np.int32)
    return _as_ones(sparse.csr_array((np.ones(len(rows), np.float32), tuple(cells))) @ present)


@dataclass(frozen=True)
class Vocabulary:
    """The n-grams that a model knows, and their inverse document frequencies."""

    columns: NDArray[np.int64]
    rarity: NDArray[np.float32]

    @classmethod
    def of(cls, present: sparse.csr_array, authors: NDArray[np.int64]) -> Self:
        """What one author alone writes tells of that author, not of the issue, and is left out."""
        used_by = _column_counts(by_author(present, authors))
        enough = 2 if len(np.unique(authors)) >= 10 else 1
        columns = np.flatnonzero(used_by >= enough)
        rarity = 1 + np.log((1 + present.shape[0]) / (1 + _column_counts(present)[columns]))
        return cls(columns, rarity.astype(np.float32))

    def vectors(self, present: sparse.csr_array) -> sparse.csr_array:
        """Rows of unit length, in which words and pieces of words have equal shares."""
        known = present[:, self.columns]
        rarity = self.rarity[known.indices]
        half = np.repeat(np.arange(0, 2 * known.shape[0], 2), np.diff(known.indptr))
        half += known.indices >= np.searchsorted(self.columns, _BUCKETS)
        lengths = np.sqrt(2 * np.bincount(half, rarity**2)).astype(np.float32)
        known.data = rarity / lengths[half]
        return known


@dataclass(frozen=True)
class NgramModel:
    """A linear model over a vocabulary."""

    vocabulary: Vocabulary
    weights: NDArray[np.float32]
    bias: float

    def logits(self, texts: Iterable[str]) -> Floats:
        """The log-odds that each text is pro."""
        vectors = (self.vocabulary.vectors(features(b)) for b in batches(texts, _TEXTS_AT_ONCE))
        return np.concatenate([rows @ self.weights for rows in vectors], dtype=float) + self.bias

    def save(self, path: Path) -> None:
        arrays = vars(self.vocabulary) | {"weights": self.weights, "bias": np.array([self.bias])}
        save_file(arrays, path)

    @classmethod
    def load(cls, path: Path) -> Self:
        arrays = load_file(path)
        vocabulary = Vocabulary(arrays["columns"], arrays["rarity"])
        return cls(vocabulary, arrays["weights"], float(arrays["bias"][0]))


def fit_ngrams(examples: Examples) -> NgramModel:
    """Logistic regression on the examples.

    An n-gram is first scaled by how unevenly the two sides' authors use it, after Wang and
    Manning, "Baselines and Bigrams" (2012).
    """
    present = features(examples.texts)
    vocabulary = Vocabulary.of(present, examples.authors)
    if not len(vocabulary.columns):
        return NgramModel(vocabulary, np.zeros(0, np.float32), 0.0)
    anti, pro = (
        _column_counts(by_author(present[side], examples.authors[side]))[vocabulary.columns] + 1
        for side in (examples.labels == 0, examples.labels == 1)
    )
    contrast = np.sqrt(np.abs(np.log(pro / pro.sum()) - np.log(anti / anti.sum())))
    vectors = vocabulary.vectors(present)
    vectors.data *= contrast[vectors.indices]
    regression = LogisticRegression(
        C=_FLEXIBILITY, solver="liblinear", dual=True, tol=0.01, max_iter=1000, random_state=0
    ).fit(vectors, examples.labels, examples.weights())
    weights = (regression.coef_[0] * contrast).astype(np.float32)
    return NgramModel(vocabulary, weights, float(regression.intercept_[0]))


def imitate(texts: Iterable[str], logits: Floats) -> NgramModel:
    """The n-gram model that comes closest to giving these logits."""
    present = features(texts)
    vocabulary = Vocabulary.of(present, np.arange(len(logits)))
    if not len(vocabulary.columns):
        return NgramModel(vocabulary, np.zeros(0, np.float32), float(logits.mean()))
    ridge = Ridge(alpha=0.3, solver="sparse_cg", tol=1e-3).fit(vocabulary.vectors(present), logits)
    return NgramModel(vocabulary, ridge.coef_.astype(np.float32), float(ridge.intercept_))


def _features(texts: list[str]) -> sparse.csr_array:
    tweets = [typed_words(text) for text in texts]
    # Each distinct word is cut into pieces once, however many of the texts hold it.
    numbers = {"": 0}
    used = [numbers.setdefault(word, len(numbers)) for tweet in tweets for word in tweet]
    starts = np.cumsum([0, *map(len, tweets)], dtype=np.int32)
    uses = sparse.csr_array(
        (np.ones(len(used), np.float32), np.array(used, np.int32), starts),
        shape=(len(tweets), len(numbers)),
    )
    pieces = uses @ sparse.csr_array(_hasher.transform(map(_pieces, numbers)))
    return sparse.hstack([_words(tweets), _as_ones(pieces)], "csr")


def _words(tweets: Iterable[list[str]]) -> sparse.csr_array:
    terms = ([*tweet, *map(" ".join, pairwise(tweet))] for tweet in tweets)
    return _as_ones(sparse.csr_array(_hasher.transform(terms)))


def _pieces(word: str) -> list[str]:
    padded = f" {word} "
    return [padded[i : i + n] for n in _PIECE_LENGTHS for i in range(len(padded) - n + 1)]


def _as_ones(counts: sparse.csr_array) -> sparse.csr_array:
    counts.data[:] = 1
    return counts


def _column_counts(present: sparse.csr_array) -> NDArray[np.int64]:
    return np.bincount(present.indices, minlength=present.shape[1])
