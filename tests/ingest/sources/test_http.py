import logging

import pytest

from ingest.sources import http
from ingest.sources.http import Client, RefusedError, SourceError, secret_from
from tests.ingest.sources.servers.base import TOKEN, Answer

# Years away from this machine's clock, which must not matter.
DATE = {"date": "Wed, 01 Jan 2020 00:00:00 GMT"}
NOW = 1577836800
SPENT = [
    {"x-rate-limit-remaining": 0, "x-rate-limit-reset": NOW + 90},
    {"ratelimit-remaining": 0, "ratelimit-reset": NOW + 90},
    {"x-ratelimit-remaining": 0, "x-ratelimit-reset": "2020-01-01T00:01:30.000Z"},
    {"retry-after": 90},
    {"retry-after": "Wed, 01 Jan 2020 00:01:30 GMT"},
]


@pytest.fixture
def client(server):
    with Client(server.url, longest_wait=100, token=TOKEN) as opened:
        yield opened


@pytest.mark.parametrize("headers", SPENT)
def test_a_429_is_waited_out_for_as_long_as_its_headers_say(server, client, waits, headers):
    server.after(0, Answer({}, 429, DATE | headers))
    assert client.get("/", {}).body == {"ok": True}
    assert waits == [90]


@pytest.mark.parametrize("headers", SPENT[:3])
def test_a_spent_limit_delays_the_next_request_and_not_this_page(server, client, waits, headers):
    server.after(0, Answer({}, 200, DATE | headers))
    client.get("/", {})
    assert waits == []
    client.get("/", {})
    assert waits == [90]


def test_a_limit_with_requests_left_causes_no_wait(server, client, waits):
    server.after(0, Answer({}, 200, DATE | SPENT[0] | {"x-rate-limit-remaining": 7}))
    client.get("/", {})
    client.get("/", {})
    assert waits == []


def test_a_wait_beyond_the_bound_is_an_error(server, client, waits):
    server.after(0, Answer({}, 429, {"retry-after": 86400}))
    with pytest.raises(SourceError, match="longer than max_wait"):
        client.get("/", {})
    assert waits == []


@pytest.mark.parametrize("value", ["soon", "nan", "-5", "1e999", ""])
def test_an_unreadable_limit_falls_back_on_the_usual_pause(server, client, waits, value):
    server.after(0, Answer({}, 429, {"retry-after": value}))
    client.get("/", {})
    assert waits == [1]


@pytest.mark.parametrize("status", [None, 429, 500, 503])
def test_faults_are_retried_with_growing_pauses_and_then_given_up(server, client, waits, status):
    server.after(0, *[Answer({}, status)] * 5)
    with pytest.raises(SourceError, match="5 times"):
        client.get("/", {})
    assert (len(server.requests), waits) == (5, [1, 2, 4, 8])


@pytest.mark.parametrize(
    "answer",
    [
        Answer({"title": "Unauthorized"}, 401),
        Answer({"title": "CreditsDepleted"}, 402),
        Answer({"title": "UsageCapExceeded", "type": "/2/problems/usage-capped"}, 429),
    ],
)
def test_a_refusal_is_not_retried_and_gives_the_reason(server, client, answer):
    server.after(0, answer)
    with pytest.raises(RefusedError, match=answer.body["title"]):
        client.get("/", {})
    assert len(server.requests) == 1


def test_a_token_that_the_server_echoes_reaches_no_error_or_log(server, client, caplog):
    caplog.set_level(logging.DEBUG)
    server.after(0, Answer({"error": f"bad token {TOKEN}"}, 401))
    with pytest.raises(RefusedError) as raised:
        client.get("/", {})
    assert server.requests[0].token == TOKEN
    assert TOKEN not in str(raised.value) + caplog.text


def test_a_redirect_is_not_followed(server, elsewhere, client):
    server.after(0, Answer({}, 302, {"location": elsewhere.url}))
    with pytest.raises(SourceError, match="redirects"):
        client.get("/", {})
    assert elsewhere.requests == []


@pytest.mark.parametrize("body", [b"<html>Sign in</html>", b"", b"[]", b'{"a": ', b"[" * 10**5])
def test_a_reply_that_is_not_the_apis_json_is_an_error(server, client, body):
    server.after(0, Answer(body))
    with pytest.raises(SourceError, match="JSON"):
        client.get("/", {})


def test_an_oversized_reply_is_refused(server, client, monkeypatch):
    monkeypatch.setattr(http, "LARGEST_REPLY", 100)
    server.after(0, Answer({"text": "x" * 200}))
    with pytest.raises(SourceError, match="over 100 bytes"):
        client.get("/", {})


def test_a_base_url_may_hold_a_path(server):
    with Client(f"{server.url}/gateway", 1) as client:
        client.get("/2/tweets", {"ids": "1", "unset": None})
    assert (server.requests[0].path, server.requests[0].lists) == (
        "/gateway/2/tweets",
        {"ids": ["1"]},
    )


def test_a_token_is_trimmed_and_a_damaged_one_is_not_quoted(monkeypatch):
    monkeypatch.setenv("SOME_TOKEN", f" {TOKEN}\r\n")
    assert secret_from("SOME_TOKEN") == TOKEN
    monkeypatch.setenv("SOME_TOKEN", f"{TOKEN}\nmore")
    with pytest.raises(SourceError, match="SOME_TOKEN") as raised:
        secret_from("SOME_TOKEN")
    assert TOKEN not in str(raised.value)
