from hypothesis import given
from hypothesis import strategies as st

from ingest.classifier.chunks import chunks


@given(st.lists(st.text("ab", max_size=3)), st.integers(1, 5), st.integers(1, 20))
def test_every_tweet_gets_the_opinion_of_its_text_however_far_reading_runs_ahead(
    texts, size, remembered
):
    def opinion(text):
        return float(hash(text) % 1000)

    cut = list(chunks(enumerate(texts), size, remembered))
    opinions = [x for chunk in cut for x in chunk.opinions(list(map(opinion, chunk.new_texts)))]
    assert [tweet for chunk in cut for tweet in chunk.tweets] == list(enumerate(texts))
    assert opinions == list(map(opinion, texts))


def test_a_text_is_scored_once_while_it_is_remembered():
    def read(remembered):
        return "".join(t for c in chunks(enumerate("abacab"), 2, remembered) for t in c.new_texts)

    assert read(3) == "abc"
    assert read(2) == "abcb"
