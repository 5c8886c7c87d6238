import random

import numpy as np
import pytest

from graph.progress import silent
from ingest.classifier.examples import UNLABELLED, Examples
from ingest.classifier.self_training import self_label
from tests.ingest.classifier.debate import text_of


def users(sides, first, labelled):
    chance = random.Random(first)
    authors = np.repeat(range(len(sides)), 6)
    texts = [text_of(sides[author], chance) for author in authors]
    labels = [sides[author] if labelled else UNLABELLED for author in authors]
    return Examples.of(texts, labels, authors + first)


@pytest.mark.parametrize(("anti", "pro"), [(50, 50), (90, 10), (10, 90)])
def test_most_of_each_side_is_labelled_rightly_however_lopsided_the_topic(anti, pro):
    sides = np.repeat([0, 1], [anti, pro])
    guessed = self_label(users([0, 1] * 4, 1000, True), users(sides, 0, False), silent)
    assert np.array_equal(guessed.labels, sides[guessed.authors])
    assert [len(guessed.authors_with(side)) for side in (0, 1)] == [0.8 * anti, 0.8 * pro]


def test_users_who_write_for_both_sides_are_left_alone():
    pool = users([0, 1] * 20, 0, False)
    torn = Examples(pool.texts[:12], pool.labels[:12], np.full(12, 500))
    assert 500 not in self_label(users([0, 1] * 4, 1000, True), pool + torn, silent).authors


def test_nobody_is_labelled_where_all_write_the_same():
    labelled = Examples.of(["same"] * 4, [0, 0, 1, 1], range(4))
    pool = Examples.of(["same"] * 20, [UNLABELLED] * 20, range(4, 24))
    assert len(self_label(labelled, pool, silent)) == 0
