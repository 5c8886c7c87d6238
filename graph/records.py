"""What readers and sources hand to the graph.

An account is named by a *reference*: its id, or `@handle` where only the handle is known.
`None` always means "not given", and never erases a stored value.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True, slots=True)
class User:
    """An account's profile, and the model inputs given for it.

    `seen_at` dates a profile that came along with a tweet: the newest sighting wins. A profile
    without it was stated outright, as in a table of users, and wins over every sighting.
    """

    reference: str
    handle: str | None = None
    name: str | None = None
    description: str | None = None
    rate: float | None = None
    opinion: float | None = None
    stubborn: bool | None = None
    label: int | None = None
    bot: bool | None = None
    seen_at: datetime | None = None


@dataclass(frozen=True, slots=True)
class Tweet:
    """A post in plain text. `retweeted` refers to the account whose post it repeats.

    A `private` post is shown to some accounts only, so to others it looks deleted.
    """

    id: str
    author: str
    text: str
    created_at: datetime | None = None
    opinion: float | None = None
    retweeted: str | None = None
    private: bool = False


@dataclass(frozen=True, slots=True)
class Follows:
    """Follows as parallel lists: `followers[i]` follows `followees[i]`."""

    followers: Sequence[str]
    followees: Sequence[str]


@dataclass(frozen=True, slots=True)
class KeyedFollow:
    """A follow with the key by which its platform will later announce the unfollow."""

    follower: str
    followee: str
    key: str


@dataclass(frozen=True, slots=True)
class Unfollow:
    """The end of the follow that was stored with this key."""

    follower: str
    key: str


@dataclass(frozen=True, slots=True)
class Following:
    """Everyone that an account follows now. Its other stored follows are removed."""

    follower: str
    followees: Sequence[str]


@dataclass(frozen=True, slots=True)
class Deletion:
    """A tweet that its author deleted. It stays out, whichever file brings it later.

    An `inferred` delete rests only on the tweet's absence, so that tweet may be stored again.
    """

    tweet_id: str
    inferred: bool = False


@dataclass(frozen=True, slots=True)
class AccountDeletion:
    """An account that its platform has deleted. It is forgotten, with its tweets and follows."""

    account_id: str


@dataclass(frozen=True, slots=True)
class WebDomain:
    """A Mastodon server on `host` whose addresses end in `domain`: both name the same people."""

    host: str
    domain: str


Record = (
    User
    | Tweet
    | Follows
    | KeyedFollow
    | Unfollow
    | Following
    | Deletion
    | AccountDeletion
    | WebDomain
)
