"""Loopback platforms, and a clock that records waits in place of sleeping."""

import pytest

from ingest.sources import http
from tests.ingest.sources.servers.base import TOKEN, Server
from tests.ingest.sources.servers.bluesky import Bluesky
from tests.ingest.sources.servers.jetstream import JetstreamServer
from tests.ingest.sources.servers.mastodon import Mastodon
from tests.ingest.sources.servers.x import X


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    waited = []
    monkeypatch.setattr(http, "pause", lambda seconds, why: waited.append(round(seconds)))
    return waited


@pytest.fixture(autouse=True)
def tokens(monkeypatch):
    for name in ("X_BEARER_TOKEN", "BLUESKY_APP_PASSWORD", "MASTODON_TOKEN"):
        monkeypatch.setenv(name, TOKEN)
    monkeypatch.setenv("no_proxy", "*")


def _serving(kind):
    @pytest.fixture
    def serving():
        with kind() as running:
            yield running

    return serving


server, elsewhere = _serving(Server), _serving(Server)
x, bluesky, mastodon = _serving(X), _serving(Bluesky), _serving(Mastodon)
jetstream = _serving(JetstreamServer)
