"""Bluesky's feeds, searches, profiles and follow lists. An account is its DID, a post its URI."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Any

from graph.records import Tweet, User
from ingest.formats.errors import BadRecord
from ingest.formats.platforms.fields import as_id, at, handle_at, id_at, list_at, text_at, time_at
from ingest.formats.platforms.origin import Origin
from ingest.formats.text import plain
from ingest.formats.times import EPOCH
from ingest.problems import Item

_UNVERIFIED_HANDLE = "handle.invalid"
_POST_LISTS = ("feed", "posts")
_PROFILE_LISTS = ("follows", "followers", "profiles", "actors")


def recognises(value: dict[str, Any]) -> bool:
    """Whether this is a reply of the `app.bsky` API, or one entry of such a reply."""
    first = next(iter(list_at(value, *_POST_LISTS, *_PROFILE_LISTS)), value)
    return (
        value.get("feed") == []
        or at(value, "subject.did", "thread.post") is not None
        or at(first, "post.author.did") is not None
        or (at(first, "author.did") is not None and at(first, "record") is not None)
        or (at(first, "did") is not None and at(first, "handle") is not None)
    )


def reply_items(reply: dict[str, Any], origin: Origin) -> Iterator[Item]:
    """The items of a feed, a search, a thread, a list of follows or followers, or one entry."""
    if "subject" in reply:
        yield from origin.each([reply], lambda _: _list_items(reply, origin))
    elif any(key in reply for key in _PROFILE_LISTS) or "did" in reply:
        profiles = [reply] if "did" in reply else list_at(reply, *_PROFILE_LISTS)
        yield from origin.each(profiles, lambda profile: [user_of(profile)])
    elif "thread" in reply:
        yield from origin.each(_thread(reply["thread"]), _post_items)
    else:
        is_page = any(key in reply for key in _POST_LISTS)
        yield from origin.each(list_at(reply, *_POST_LISTS) if is_page else [reply], _post_items)


def user_of(profile: Any) -> User:
    """A profile view. Raises `BadRecord` if it has no DID."""
    handle = handle_at(profile, "handle")
    return User(
        id_at(profile, "account's DID", "did"),
        handle=None if handle == _UNVERIFIED_HANDLE else handle,
        name=plain(text_at(profile, "displayName", "display_name")) or None,
        description=plain(text_at(profile, "description")) or None,
    )


def posted_at(record: Any, seen: datetime | None) -> datetime | None:
    """When a post was made. Its author's app writes that time, so it may be anything."""
    with suppress(BadRecord):
        if (claimed := time_at(record, "createdAt", "created_at")) and claimed > EPOCH:
            is_ahead = seen is not None and (claimed - seen).days > 0
            return seen if is_ahead else claimed
    return seen


def _list_items(reply: dict[str, Any], origin: Origin) -> Iterator[Item]:
    subject = user_of(reply["subject"])
    yield subject
    owned = replace(origin, owner=subject.reference, reverse="followers" in reply)
    yield from owned.users(list_at(reply, "follows", "followers"), user_of)


def _thread(root: Any) -> Iterator[Any]:
    pending = [root]
    while pending:
        entry = pending.pop()
        pending += list_at(entry, "parent") + list_at(entry, "replies")
        if at(entry, "post") is not None:
            yield entry


def _post_items(entry: Any) -> Iterator[Item]:
    post = at(entry, "post") or entry
    uri, author, retweeted = id_at(post, "post's URI", "uri"), user_of(at(post, "author")), None
    if reposter := at(entry, "reason.by"):
        author, retweeted = user_of(reposter), author.reference
        time = time_at(entry, "reason.indexedAt", "reason.indexed_at")
        # Older replies do not give the repost's own URI.
        uri = as_id(at(entry, "reason.uri") or f"{uri}#{author.reference}", "repost's URI")
    else:
        time = posted_at(at(post, "record"), time_at(post, "indexedAt", "indexed_at"))
    yield replace(author, seen_at=time or EPOCH)
    text = plain(text_at(post, "record.text"))
    yield Tweet(uri, author.reference, text, time, retweeted=retweeted)
