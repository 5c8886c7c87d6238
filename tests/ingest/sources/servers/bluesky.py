"""A Bluesky account server as its lexicons describe it."""

from datetime import UTC, datetime, timedelta

from tests.ingest.sources.servers.base import TOKEN, Answer, Server


def did(name):
    return f"did:plc:{name}"


def profile(name):
    return {"did": did(name), "handle": f"{name}.test", "description": "Hello"}


def refusal(error, message, status=400):
    return Answer({"error": error, "message": message}, status)


class Bluesky(Server):
    def __init__(self):
        super().__init__()
        self.posts = []
        self.following = {}
        self.logins = 0
        self.sessions = 0
        self.access_token = self.refresh_token = None
        self._clock = datetime.now(UTC) - timedelta(days=1)

    def post(self, count=1, author="ann"):
        for _ in range(count):
            self._clock += timedelta(seconds=1)
            stamp = self._clock.isoformat(timespec="milliseconds").replace("+00:00", "Z")
            record = {"$type": "app.bsky.feed.post", "text": "on brexit", "createdAt": stamp}
            uri = f"at://{did(author)}/app.bsky.feed.post/{self._clock:%H%M%S}"
            post = {"uri": uri, "author": profile(author), "record": record, "indexedAt": stamp}
            self.posts.insert(0, post | {"cid": "bafy"})
        return [post["uri"] for post in self.posts[:count]]

    def answer(self, request):
        method = request.path.rpartition(".")[2]
        if method == "createSession":
            if request.form["password"] != TOKEN:
                return refusal("AuthenticationRequired", "Invalid identifier or password", 401)
            self.logins += 1
            return self._session()
        expected = self.refresh_token if method == "refreshSession" else self.access_token
        if request.token and request.token != expected:
            return refusal("ExpiredToken", "Token has expired")
        if not 1 <= int(request["limit"] or 1) <= 100 or len(request.lists.get("uris", ())) > 25:
            return refusal("InvalidRequest", "too many")
        match method:
            case "refreshSession":
                return self._session()
            case "searchPosts" if not request.token:
                return Answer(b"<html>Forbidden</html>", 403)
            case "searchPosts":
                since, until = request["since"] or "", request["until"] or "9"
                found = [post for post in self.posts if since <= post["indexedAt"] < until]
                return Answer(_page("posts", found, request))
            case "getPosts":
                return Answer(
                    {"posts": [p for p in self.posts if p["uri"] in request.lists["uris"]]}
                )
        name = request["actor"].removeprefix("did:plc:").removesuffix(".test")
        if name not in self.following:
            return refusal("InvalidRequest", f"Actor not found: {request['actor']}")
        follows = [profile(followee) for followee in self.following[name]]
        return Answer({"subject": profile(name)} | _page("follows", follows, request))

    def _session(self):
        self.sessions += 1
        self.access_token = f"access-jwt-{self.sessions}"
        self.refresh_token = f"refresh-jwt-{self.sessions}"
        return Answer({"accessJwt": self.access_token, "refreshJwt": self.refresh_token})


def _page(name, entries, request):
    start = int(request["cursor"] or 0)
    page = entries[start : start + int(request["limit"])]
    # A cursor comes with every page that holds anything, so the last page is empty.
    return {name: page} | ({"cursor": str(start + len(page))} if page else {})
