"""Records as a caller's own program made them, put into the form that the graph stores."""

from dataclasses import replace
from typing import Any

from graph.arguments import as_text, as_texts
from graph.errors import UsageError
from graph.records import Deletion, Following, Follows, Tweet, User
from ingest.problems import Item

_TEXTS: dict[type, tuple[str, ...]] = {
    User: ("reference",),
    Tweet: ("id", "author", "text"),
    Following: ("follower",),
    Deletion: ("tweet_id",),
}
_OPTIONAL_TEXTS: dict[type, tuple[str, ...]] = {
    User: ("handle", "name", "description"),
    Tweet: ("retweeted",),
}
_LISTS: dict[type, tuple[str, ...]] = {
    Follows: ("followers", "followees"),
    Following: ("followees",),
}


def as_item(item: Any) -> Item:
    """The item with its ids as text. One that is in order, as a reader's is, is not copied."""
    kind, changes = type(item), dict[str, object]()
    if kind not in _TEXTS and not isinstance(item, Item):
        raise UsageError(
            f"`items` takes the records of graph.records, and got a {kind.__name__}. "
            "To load files, call `ingest`."
        )
    for field in _TEXTS.get(kind, ()):
        if type(value := getattr(item, field)) is not str:
            changes[field] = as_text(value, field)
    for field in _OPTIONAL_TEXTS.get(kind, ()):
        if (value := getattr(item, field)) is not None and type(value) is not str:
            changes[field] = as_text(value, field)
    for field in _LISTS.get(kind, ()):
        value = getattr(item, field)
        if not isinstance(value, list | tuple) or set(map(type, value)) != {str}:
            changes[field] = as_texts(value, field)
    checked: Item = replace(item, **changes) if changes else item
    if isinstance(checked, Follows) and len(checked.followers) != len(checked.followees):
        raise UsageError(
            f"Follows pairs its lists, and got {len(checked.followers):,} followers for "
            f"{len(checked.followees):,} followees. Repeat a follower for each of its follows."
        )
    return checked
