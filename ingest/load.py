"""From a stream of records, whatever their source, into a topic."""

import logging
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path

from graph.arguments import AnyPath, as_path, as_settings, optional
from graph.folders import rejects_of
from graph.progress import Progress, silent
from graph.records import Tweet
from graph.topic import Topic
from graph.writer import Writer
from ingest.problems import Item, Notice, Rejection
from ingest.records import as_item
from ingest.rejects import Rejects, new_rejects_file
from ingest.selection import EVERYTHING, Selection, TweetFilter

_log = logging.getLogger(__name__)

_NOTICES_SHOWN = 3


@dataclass(frozen=True)
class Loaded:
    """What a load did. `users`, `tweets` and `follows` count what is new to the topic.

    `records` counts what was read without fault, `left_out` the tweets outside the selection,
    and `notices` the errors and limit messages that the platform put among the data.
    """

    users: int = 0
    tweets: int = 0
    follows: int = 0
    rejected: int = 0
    deleted_tweets: int = 0
    unfollows: int = 0
    left_out: int = 0
    notices: int = 0
    records: int = 0
    rejects_file: Path | None = None


def load(
    topic: Topic,
    items: Item | Iterable[Item],
    selection: Selection = EVERYTHING,
    rejects: AnyPath | None = None,
    progress: Progress = silent,
) -> Loaded:
    """Store the records. Loading them again changes nothing.

    Rejections are listed in the file `rejects`, or in a new one under `STUBBORN_HOME`.
    """
    rejects = optional(as_path, rejects, "rejects")
    tweet_filter, notices, records = TweetFilter(as_settings(Selection, selection)), 0, 0
    with Rejects(rejects or new_rejects_file(rejects_of(topic))) as rejected:
        writer = Writer(topic, lambda tweet: rejected.add(_clash(tweet)), progress)
        for item in tweet_filter.apply(
            map(as_item, items if isinstance(items, Iterable) else [items])
        ):
            if isinstance(item, Rejection):
                rejected.add(item)
            elif isinstance(item, Notice):
                notices += 1
                if notices <= _NOTICES_SHOWN:
                    _log.warning("In %s the platform says: %s", item.source, item.message)
            else:
                records += 1
                writer.add(item)
        changes = writer.finish()
    return Loaded(
        **asdict(changes),
        rejected=rejected.count,
        left_out=tweet_filter.left_out,
        notices=notices,
        records=records + tweet_filter.left_out,
        rejects_file=rejected.file,
    )


def _clash(tweet: Tweet) -> Rejection:
    reason = f"a tweet by an account other than {tweet.author} has this id; give each its own id"
    return Rejection(f"tweet {tweet.id}", None, reason, tweet.text)
