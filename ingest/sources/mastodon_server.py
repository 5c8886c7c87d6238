"""What a Mastodon server says of itself: its addresses' domain, and who may read its feeds."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from typing import Any

from graph.records import WebDomain
from ingest.formats.platforms import mastodon
from ingest.formats.platforms.fields import at, text_at
from ingest.sources.http import Client, RefusedError

FEEDS = ("local", "remote")

_DOMAIN = re.compile(r"(?:https?://)?([^\s/@]+)/?")


class MastodonClient(Client):
    """Asks the server about itself once, when that is first needed."""

    @cached_property
    def _instance(self) -> Any:
        # Servers older than 4.0 have only the second.
        for path in ("/api/v2/instance", "/api/v1/instance"):
            with suppress(RefusedError):
                return self.get(path, {}).body
        return {}

    @property
    def domain(self) -> str | None:
        """What the addresses of its own accounts end in, if it says."""
        found = _DOMAIN.fullmatch(text_at(self._instance, "domain", "uri"))
        return found[1].lower() if found else None

    def web_domains(self, accounts: Iterable[Any]) -> list[WebDomain]:
        """The hosts of these accounts that differ from the domains of their addresses."""
        found: list[WebDomain] = []
        for account in accounts:
            is_local = "@" not in text_at(account, "acct")
            found += mastodon.web_domain_of(account, self.domain if is_local else None)
        return list(dict.fromkeys(found))

    def closed_hashtag_feeds(self) -> list[str] | None:
        """Which of `local` and `remote` it keeps from this client. None if it does not say."""
        access = at(self._instance, "configuration.timelines_access.hashtag_feeds")
        if not isinstance(access, dict):
            return None
        closed = ("disabled",) if self.token else ("disabled", "authenticated")
        return [feed for feed in FEEDS if access.get(feed) in closed]
