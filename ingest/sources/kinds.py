"""Every kind of source, by the name that a config file gives it."""

from typing import Annotated, Any

from pydantic import BeforeValidator, ValidationInfo

from ingest.sources.bluesky import BlueskyDeletions, BlueskyFollowing, BlueskySearch
from ingest.sources.folder import Folder
from ingest.sources.jetstream import Jetstream
from ingest.sources.mastodon import MastodonDeletions, MastodonFollowing, MastodonTag
from ingest.sources.sections import plain_key, suggestion
from ingest.sources.source import Source
from ingest.sources.x import XDeletions, XFollowing, XSearch

_SOURCES: tuple[type[Source], ...] = (
    Folder,
    XSearch,
    XFollowing,
    XDeletions,
    Jetstream,
    BlueskySearch,
    BlueskyFollowing,
    BlueskyDeletions,
    MastodonTag,
    MastodonFollowing,
    MastodonDeletions,
)
KINDS = {source.kind: source for source in _SOURCES}


def _of_its_kind(table: Any, info: ValidationInfo) -> Source:
    if isinstance(table, Source):
        return table
    settings = dict(table) if isinstance(table, dict) else {}
    key = next((key for key in settings if plain_key(key) == "kind"), None)
    if key is None:
        raise ValueError(f"give it a kind; {suggestion('', KINDS)}")
    kind = plain_key(str(settings.pop(key))).replace("_", "-")
    if kind not in KINDS:
        raise ValueError(f"unknown kind {kind!r}; {suggestion(kind, KINDS)}")
    return KINDS[kind].model_validate(settings, context=info.context)


AnySource = Annotated[Source, BeforeValidator(_of_its_kind)]
