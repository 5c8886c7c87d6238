"""Events of Tap, Bluesky's tool for syncing repositories. They are Jetstream's in another shape."""

from collections.abc import Iterator
from typing import Any

from ingest.formats.platforms import jetstream
from ingest.formats.platforms.fields import at
from ingest.formats.platforms.origin import Origin
from ingest.problems import Item


def recognises(value: dict[str, Any]) -> bool:
    """Whether this is an event."""
    kind = value.get("type")
    return kind in ("record", "identity") and at(value, f"{kind}.did") is not None


def event_items(event: dict[str, Any], origin: Origin) -> Iterator[Item]:
    """What Jetstream's event of the same content gives."""
    body = event[event["type"]]
    if event["type"] == "identity":
        content = {"kind": "identity", "identity": body}
    else:
        content = {"kind": "commit", "commit": body | {"operation": body.get("action")}}
    return jetstream.event_items({"did": body["did"], **content}, origin)
