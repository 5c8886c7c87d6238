"""Cutting a stream of tweets into chunks, in which each distinct text is scored once."""

import hashlib
from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

_MOST_TWEETS = 20_000
_REMEMBERED_TEXTS = 300_000


@dataclass(slots=True)
class _Opinion:
    """Shared by the copies of a text, and filled in once the first of them is scored."""

    value: float = float("nan")


@dataclass
class Chunk:
    """Tweets as (node number, text), and the `new_texts` among them that no chunk had before."""

    tweets: list[tuple[int, str]] = field(default_factory=list)
    new_texts: list[str] = field(default_factory=list)
    _of_tweets: list[_Opinion] = field(default_factory=list)
    _of_new_texts: list[_Opinion] = field(default_factory=list)

    def add(self, tweet: tuple[int, str], known: _Opinion | None) -> _Opinion:
        opinion = known or _Opinion()
        self.tweets.append(tweet)
        self._of_tweets.append(opinion)
        if known is None:
            self.new_texts.append(tweet[1])
            self._of_new_texts.append(opinion)
        return opinion

    def opinions(self, of_new_texts: Sequence[float]) -> list[float]:
        """Each tweet's opinion, given those of the new texts. Call it on the chunks in order."""
        for opinion, value in zip(self._of_new_texts, of_new_texts, strict=True):
            opinion.value = value
        return [opinion.value for opinion in self._of_tweets]


Scorer = Callable[[Iterator[Chunk]], Iterator[tuple[Chunk, list[float]]]]
"""Gives each chunk, in order, with the opinions of its new texts."""


def chunks(
    tweets: Iterable[tuple[int, str]], new_texts: int, remembered: int = _REMEMBERED_TEXTS
) -> Iterator[Chunk]:
    """Chunks of up to so many new texts. The texts that were seen longest ago are forgotten."""
    seen: OrderedDict[bytes, _Opinion] = OrderedDict()
    chunk = Chunk()
    for tweet in tweets:
        key = hashlib.blake2b(tweet[1].encode(), digest_size=16).digest()
        seen[key] = chunk.add(tweet, seen.pop(key, None))
        if len(seen) > remembered:
            seen.popitem(last=False)
        if len(chunk.new_texts) >= new_texts or len(chunk.tweets) >= _MOST_TWEETS:
            yield chunk
            chunk = Chunk()
    if chunk.tweets:
        yield chunk
