"""Bluesky's HTTP API: search, following lists, and deleted posts."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from pydantic import model_validator

from graph.jobs import State
from graph.records import User
from ingest.formats.platforms import bluesky
from ingest.formats.platforms.origin import Origin
from ingest.sources.bluesky_login import SignedInClient
from ingest.sources.deletions import Deletions
from ingest.sources.following import FollowingLists, ListPage, UnavailableError
from ingest.sources.harvest import Harvest
from ingest.sources.http import Client, RefusedError, SourceError, secret_from
from ingest.sources.sections import Word, plain_key
from ingest.sources.source import Api

DID = r"did:[a-z]+:[A-Za-z0-9._:%-]+"

_PAGE = 100
_WITH_LOGIN = {"url": "https://bsky.social", "token_env": "BLUESKY_APP_PASSWORD"}
_ABOUT_THE_ACCOUNT = re.compile("actor|account|profile|block", re.IGNORECASE)


class _Bluesky(Api):
    """`token_env` holds the app password of the handle in `login`."""

    url: str = "https://public.api.bsky.app"
    login: Word | None = None

    @model_validator(mode="before")
    @classmethod
    def _defaults_of_a_login(cls, table: dict[str, Any]) -> dict[str, Any]:
        keys = set(map(plain_key, table))
        if "login" in keys:
            return {key: value for key, value in _WITH_LOGIN.items() if key not in keys} | table
        if "token_env" in keys:
            raise ValueError("token_env names an app password; give its handle in login")
        return table

    def connect(self) -> Client:
        if not (self.login and self.token_env):
            return super().connect()
        password = secret_from(self.token_env)
        return SignedInClient(self.url, self.max_wait.total_seconds(), self.login, password)


class BlueskySearch(_Bluesky):
    """Posts that match a query.

    A pass is pinned between `since` and `until`, so that new posts cannot shift its pages.
    """

    kind = "bluesky-search"

    query: Word

    def subject(self) -> str:
        return self.query

    def collect(self, harvest: Harvest) -> None:
        with self.connect() as client:
            if "cursor" in harvest.cursors["search"]:
                self._pass(client, harvest, harvest.cursors["search"])
            if not harvest.fetched.capped:
                since, until, now = (
                    harvest.selection.since,
                    harvest.selection.until,
                    datetime.now(UTC),
                )
                window = {"since": since and _stamp(since), "until": _stamp(min(until or now, now))}
                self._pass(client, harvest, window | harvest.cursors["search"])

    def _pass(self, client: Client, harvest: Harvest, state: State) -> None:
        while size := harvest.room(_PAGE):
            place = {name: state.get(name) for name in ("since", "until", "cursor")}
            asked = {"q": self.query, "sort": "latest", "limit": size} | place
            page = _page(client, "app.bsky.feed.searchPosts", asked, "posts")
            posts, cursor = page["posts"], page.get("cursor")
            if cursor and cursor == state.get("cursor"):
                cursor = None
            times = (time for post in posts for time in _sorted_at(post))
            newest = max([state.get("newest") or state["since"] or "", *times]) or None
            state = state | {"cursor": cursor, "newest": newest} if cursor else {"since": newest}
            items = bluesky.reply_items(page, Origin(self.title))
            harvest.store(items, len(posts), {"search": state})
            if not cursor:
                return


class BlueskyFollowing(_Bluesky, FollowingLists):
    """Whom accounts follow."""

    kind = "bluesky-following"
    page_size = _PAGE
    account_ids = DID

    def page(self, client: Client, account: str, position: State, size: int) -> ListPage:
        asked = {"actor": account.removeprefix("@"), "limit": size} | position
        try:
            page = _page(client, "app.bsky.graph.getFollows", asked, "follows")
        except RefusedError as error:
            if error.status == 400 and _ABOUT_THE_ACCOUNT.search(error.said):
                raise UnavailableError(error.said) from None
            raise
        follower, cursor = self.user_of(page["subject"]), page.get("cursor")
        after = {"actor": follower.reference, "cursor": cursor} if cursor else None
        return ListPage(follower.reference, page["follows"], after, [follower])

    def user_of(self, entry: Any) -> User:
        return bluesky.user_of(entry)


class BlueskyDeletions(_Bluesky, Deletions):
    """Stored posts that Bluesky no longer shows."""

    kind = "bluesky-deletions"
    page_size = 25

    def post_ids(self) -> str:
        return rf"at://{DID}/app\.bsky\.feed\.post/[A-Za-z0-9._:~-]+"

    def gone(self, client: Client, ids: list[str]) -> list[str]:
        posts = _page(client, "app.bsky.feed.getPosts", {"uris": ids}, "posts")["posts"]
        shown = {post["uri"] for post in posts}
        return [uri for uri in ids if uri not in shown]


def _page(client: Client, method: str, asked: dict[str, Any], listing: str) -> Any:
    page = client.get(f"/xrpc/{method}", asked).body
    if not isinstance(page.get(listing), list):
        raise SourceError(f"{client.host} sent a page without its {listing}. Check the url.")
    return page


def _sorted_at(post: Any) -> Iterator[str]:
    """Search goes by the earlier of the author's date and the server's, where they can be read."""
    with suppress(KeyError, TypeError, ValueError, OverflowError):
        times = (post["indexedAt"], post["record"]["createdAt"])
        yield min(_stamp(datetime.fromisoformat(time)) for time in times)


def _stamp(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
