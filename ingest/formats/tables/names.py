"""The headers under which tables hold each field. Within a field, the earlier name wins."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

Names = Mapping[str, Sequence[str]]


def normal(header: str) -> str:
    """The form in which headers are compared: `User ID`, `user_id` and `userId` are one."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", header).casefold())


def _names(words: str) -> tuple[str, ...]:
    return tuple(map(normal, words.split()))


def _each(stems: str, endings: str) -> tuple[str, ...]:
    return tuple(stem + ending for stem in _names(stems) for ending in _names(endings))


_HANDLES = "screen_name username handle"
_HANDLE = (
    *_names(_HANDLES),
    *_each("user author account twitter from_user", _HANDLES),
    *_names("acct account_address screen_names"),
)
ACCOUNT_ID = _each("user author account twitter from_user", "id_str id") + _names(
    "uid did author_did"
)
ACCOUNT = _names("user author account from_user")
_OPINION = _names("opinion opinion_tweet initial_opinion opinion_score")
_TEXT = _names(
    "extended_tweet.full_text full_text text tweet_text tweet raw_content content tweet_content "
    "post_text body message post"
)
_FOLLOWEES = "followee followed following friend followed_user following_user"

USERS: Names = {
    "id": ACCOUNT_ID + _names("id_str id node_id node") + ACCOUNT,
    "handle": _HANDLE,
    "name": _names("display_name name full_name user_display_name"),
    "description": _names("description bio biography user_description user_bio profile about"),
    "rate": _names("rate posting_rate tweet_rate post_rate tweets_per_day posts_per_day"),
    "opinion": _OPINION,
    "stubborn": _names("stubborn is_stubborn"),
    "label": _names("label stance"),
    "bot": _names("bot is_bot"),
    "followees": _each("friend followee following followed", "ids names list")
    + _names("followees"),
    "followers": _each("follower followers", "ids names list"),
}
LISTS_OR_COUNTS: Names = {
    "followees": _names("friends following follows"),
    "followers": _names("followers"),
}
TWEETS: Names = {
    "id": _names("tweet_id_str tweet_id status_id post_id id_str id uri"),
    "author": ACCOUNT_ID + ACCOUNT,
    "handle": _HANDLE,
    "text": _TEXT,
    "created_at": _names(
        "created_at tweet_created_at tweet_time datetime timestamp date_time created posted_at "
        "published_at publish_date tweet_date date time timestamp_ms"
    ),
    "time_of_day": _names("time"),
    "opinion": _OPINION,
    "retweeted": _each(
        "retweeted_status_user retweeted_user retweet_user retweeted_author", "id_str id"
    ),
    "retweeted_handle": _each("retweeted_status_user retweeted_user retweeted retweet", _HANDLES),
    "original_text": _names("retweeted_status.full_text retweeted_status.text retweet_text"),
    "name": _each("user author", "display_name") + _names("author_name display_name"),
    "description": _each("user author user_profile", "description bio"),
}
FOLLOWS: Names = {
    "follower": _each("follower", "id_str id user_id did") + _names("follower"),
    "followee": _each(_FOLLOWEES, "id_str id user_id did") + _names(f"{_FOLLOWEES} follows"),
    "follower_handle": _each("follower", f"{_HANDLES} name"),
    "followee_handle": _each(_FOLLOWEES, f"{_HANDLES} name"),
}
# These say nothing of direction, so they count only as a pair.
EDGES: Names = {
    "follower": _each("source src from", "id user_id node_id - node user")
    + _names("node1 vertex1 user1 id1 start_id"),
    "followee": _each("target dst to destination", "id user_id node_id - node user")
    + _names("node2 vertex2 user2 id2 end_id"),
    "follower_handle": _each("source from", _HANDLES),
    "followee_handle": _each("target to", _HANDLES),
}
ACCOUNTS: Names = {"id": USERS["id"], "handle": _HANDLE, "agent": _names("agent")}
LABELS: Names = {
    "id": USERS["id"],
    "handle": _HANDLE,
    "label": _names("label stance side class opinion"),
}
LABELLED_TEXT: Names = {
    "text": _TEXT + _names("sentence"),
    "label": LABELS["label"],
    "target": _names("target topic"),
    "author": TWEETS["author"],
    "handle": _HANDLE,
}

ENDS = ("follower", "followee")

FIELDS = tuple(dict.fromkeys([*USERS, *TWEETS, *FOLLOWS]))
"""What `--column` can map."""


def locate(
    header: Sequence[str], names: Names, given: Mapping[str, str] | None = None
) -> dict[str, int]:
    """Each field's column.

    `given` maps fields to headers, and goes before the usual names. An empty one drops the field.
    """
    position: dict[str, int] = {}
    for index, cell in enumerate(header):
        # Flattened JSON has `user.name`, a display name, which is not the handle `username`.
        key = "userdisplayname" if cell.strip().lower() == "user.name" else normal(cell)
        position.setdefault(key, index)
    position.pop("", None)
    written = {normal(cell): index for index, cell in reversed(list(enumerate(header)))}
    unwanted = {field for field, name in (given or {}).items() if not name}
    found = {
        field: written[normal(name)]
        for field, name in (given or {}).items()
        if field in names and name and normal(name) in written
    }
    for field, known in names.items():
        free = (position[n] for n in known if n in position and position[n] not in found.values())
        if (
            field not in found
            and field not in unwanted
            and (column := next(free, None)) is not None
        ):
            found[field] = column
    return found
