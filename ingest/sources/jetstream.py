"""Bluesky's Jetstream: every public event since the cursor, sifted down to the topic."""

import json
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Annotated, Any
from urllib.parse import urlencode

from pydantic import BeforeValidator, Field
from websockets.exceptions import InvalidStatus, WebSocketException
from websockets.sync.client import connect

from graph.coverage import authors
from graph.jobs import State
from graph.records import Tweet, User
from ingest.formats.platforms.jetstream import event_items
from ingest.formats.platforms.origin import Origin
from ingest.problems import Item, Rejection
from ingest.selection import Selection, Sieve
from ingest.sources import http
from ingest.sources.bluesky import DID
from ingest.sources.harvest import Harvest
from ingest.sources.limits import seconds_to_wait
from ingest.sources.sections import Duration, as_list
from ingest.sources.source import Platform

_V1_PATH = "/subscribe"
_V2_PATH = "/xrpc/network.bsky.jetstream.subscribeEvents"
_COLLECTIONS = ("app.bsky.feed.post", "app.bsky.graph.follow", "app.bsky.actor.profile")
_RETENTION = timedelta(hours=36)
# From here on a cursor is a time in microseconds, which version 2 takes beside its own numbers.
_FIRST_TIME_CURSOR = 10**15
_RECORDS_PER_STORE = 1000
_SECONDS_PER_STORE = 10
# They travel in the address, which servers limit to a few thousand characters.
_MOST_ACCOUNTS = 100

_Dids = Annotated[tuple[Annotated[str, Field(pattern=f"^{DID}$")], ...], BeforeValidator(as_list)]


class _DroppedError(Exception):
    """The connection failed in a way that a new one may mend, after `wait` seconds."""

    def __init__(self, why: str, wait: float = 0.0) -> None:
        super().__init__(why)
        self.wait = wait


@dataclass(frozen=True)
class _Event:
    position: int
    seconds: float
    did: str
    frame: Any


class Jetstream(Platform):
    """Posts within the topic's selection, and the deletes, follows and profiles of their authors.

    A run reads from its cursor up to the moment at which it began. A url that ends in
    `/subscribe` is spoken to in version 1.
    """

    kind = "bluesky-jetstream"
    schemes = ("wss", "ws")

    url: str = "wss://jetstream.us-east.bsky.network"
    accounts: _Dids = Field(default=(), max_length=_MOST_ACCOUNTS)
    look_back: Duration = timedelta(hours=1)
    idle: Duration = timedelta(seconds=10)

    def identity(self) -> tuple[str, ...]:
        return (*super().identity(), *sorted(self.accounts))

    def check(self, selection: Selection) -> None:
        if not (selection.keywords or self.accounts):
            raise ValueError(f"{self.kind} carries all of Bluesky; give keywords, or accounts")

    def collect(self, harvest: Harvest) -> None:
        began, failures = time.time(), 0
        known = {*authors(harvest.topic, DID), *self.accounts}
        if not harvest.cursors["stream"]:
            _start_at(harvest, began - self.look_back.total_seconds())
        while True:
            before = harvest.cursors["stream"]
            try:
                _keep(harvest, self._events(harvest), known, began)
                return
            except _DroppedError as error:
                failures = failures + 1 if harvest.cursors["stream"] == before else 1
                wait = max(error.wait, http.FIRST_PAUSE_SECONDS * 2 ** (failures - 1))
                if failures == http.ATTEMPTS or wait > self.max_wait.total_seconds():
                    raise http.SourceError(f"{error}. The next run resumes from here.") from None
                http.pause(wait, str(error))

    def _events(self, harvest: Harvest) -> Iterator[_Event]:
        cursor = harvest.cursors["stream"]["position"]
        try:
            with self._subscribe(cursor) as stream:
                while harvest.room(1):
                    try:
                        text = stream.recv(self.idle.total_seconds())
                    except TimeoutError:
                        return
                    event = _read_frame(harvest, text)
                    # The cursor is inclusive, so its own event comes again.
                    if event and event.position != cursor:
                        yield event
        except InvalidStatus as error:
            raise _refusal(harvest, cursor, error) from None
        except (WebSocketException, OSError) as error:
            raise _DroppedError(f"Jetstream cannot be read ({type(error).__name__})") from None

    def _subscribe(self, cursor: int) -> Any:
        base, asked = self.url.rstrip("/"), dict[str, object](cursor=cursor)
        if base.endswith(_V1_PATH):
            asked |= {"wantedCollections": _COLLECTIONS, "wantedDids": self.accounts}
            protocols: Any = None
        else:
            base, protocols = base.removesuffix(_V2_PATH) + _V2_PATH, ["xrpc.v1.json"]
            asked |= {"collections": _COLLECTIONS, "dids": self.accounts}
        return connect(
            f"{base}?{urlencode(asked, doseq=True)}",
            subprotocols=protocols,
            open_timeout=http.TIMEOUT_SECONDS,
            close_timeout=1,
            max_size=http.LARGEST_REPLY,
        )


def _keep(harvest: Harvest, events: Iterator[_Event], known: set[str], until: float) -> None:
    """Store the topic's share of the events, now and then, with the position reached."""
    sieve, origin = Sieve(harvest.selection), Origin(harvest.title)
    items: list[Item] = []
    # Empty until an event is read, since a refused connection may have moved the cursor itself.
    reached: dict[str, State] = {}
    records, stored_at = 0, time.monotonic()
    room = harvest.room(_RECORDS_PER_STORE)
    try:
        for event in events:
            found = list(sieve.sift(map(_stated, event_items(event.frame, origin))))
            if any(isinstance(item, Tweet) for item in found):
                known.add(event.did)
            if found and event.did in known:
                items += found
                records += 1
            reached = {"stream": {"position": event.position}}
            if event.seconds >= until:
                break
            if records >= room or time.monotonic() - stored_at > _SECONDS_PER_STORE:
                harvest.store(items, records, reached)
                items, records, stored_at = [], 0, time.monotonic()
                if not (room := harvest.room(_RECORDS_PER_STORE)):
                    break
    except (_DroppedError, http.SourceError):
        harvest.store(items, records, reached)
        raise
    harvest.store(items, records, reached)


def _stated(item: Item) -> Item:
    # A dated profile is kept only beside a tweet, and here each comes alone.
    return replace(item, seen_at=None) if isinstance(item, User) else item


def _read_frame(harvest: Harvest, text: str | bytes) -> _Event | None:
    try:
        frame = json.loads(text)
        if "time_us" in frame:
            return _Event(int(frame["time_us"]), frame["time_us"] / 1e6, str(frame["did"]), frame)
        if "error" in frame:
            raise _DroppedError(f"Jetstream ended the stream ({frame['error']})")
        payload = frame["payload"]
        if "seq" not in payload:
            harvest.warn(f"events may be missed: {payload['name']} {payload.get('message', '')}")
            return None
        seen = datetime.fromisoformat(payload.get("witnessedAt") or payload["time"])
        return _Event(int(payload["seq"]), seen.timestamp(), str(payload["did"]), frame)
    except (ValueError, KeyError, TypeError, RecursionError):
        harvest.store([Rejection(harvest.title, None, "this is not a Jetstream event")], 1, {})
        return None


def _refusal(harvest: Harvest, cursor: int, error: InvalidStatus) -> Exception:
    status, said = error.response.status_code, http.reason_in(bytes(error.response.body or b""))
    if said.startswith("CursorTooOld") and cursor < _FIRST_TIME_CURSOR:
        harvest.warn("the cursor is older than Jetstream's look-back, so events are missed")
        _start_at(harvest, time.time() - _RETENTION.total_seconds())
    elif status != 429 and status < 500:
        return http.RefusedError("Jetstream", status, said)
    wait = seconds_to_wait(error.response.headers, refused=status == 429)
    return _DroppedError(f"Jetstream answered {status}", wait or 0.0)


def _start_at(harvest: Harvest, seconds: float) -> None:
    harvest.store((), 0, {"stream": {"position": int(seconds * 1e6)}})
