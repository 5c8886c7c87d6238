"""A loopback HTTP server whose replies a test can script."""

import json
import threading
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, unquote, urlsplit

TOKEN = "a-token-that-must-stay-secret"


@dataclass
class Request:
    path: str
    lists: dict
    token: str | None
    form: dict | None

    def __getitem__(self, name):
        return self.lists.get(name, [None])[0]


@dataclass
class Answer:
    """A status of None hangs up."""

    body: object = None
    status: int | None = 200
    headers: dict = field(default_factory=dict)


class Server:
    """Request number n, counted from 1, gets `script[n]` if there is one, and else `answer`."""

    def __init__(self):
        self.requests = []
        self.script = {}
        self._http = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._http.owner = self
        self.url = f"http://127.0.0.1:{self._http.server_port}"

    def __enter__(self):
        threading.Thread(target=self._http.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *exception):
        self._http.shutdown()
        self._http.server_close()

    def answer(self, request):
        return Answer({"ok": True})

    def after(self, good, *answers):
        """Let so many more requests through, then give these answers."""
        self.script |= dict(enumerate(answers, len(self.requests) + good + 1))


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, address = self.server.owner, urlsplit(self.path)
        sent = self.rfile.read(int(self.headers.get("content-length", 0)))
        token = self.headers.get("authorization", "").removeprefix("Bearer ") or None
        request = Request(
            unquote(address.path), parse_qs(address.query), token, json.loads(sent or "null")
        )
        server.requests.append(request)
        answer = server.script.get(len(server.requests)) or server.answer(request)
        if answer.status is None:
            return
        body = answer.body if isinstance(answer.body, bytes) else json.dumps(answer.body).encode()
        self.send_response_only(answer.status)
        for name, value in (answer.headers | {"content-length": len(body)}).items():
            self.send_header(name, str(value))
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body)

    do_HEAD = do_POST = do_GET
