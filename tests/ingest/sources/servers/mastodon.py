"""A Mastodon server as its documentation describes it."""

import uuid

from tests.ingest.sources.servers.base import Answer, Server

NOT_FOUND = Answer({"error": "Record not found"}, 404)


class Mastodon(Server):
    """Its ids are random text, so a client that compares them goes wrong."""

    def __init__(self):
        super().__init__()
        self.statuses = []
        self.following = {}
        self.hidden = set()
        self.links_to = self.url

    def account(self, acct):
        name, _, host = acct.partition("@")
        site = f"https://{host or 'home.test'}"
        return {
            "id": f"id-{acct}",
            "username": name,
            "acct": acct,
            "display_name": name,
            "note": "<p>Hello</p>",
            "url": f"{site}/@{name}",
            "uri": f"{site}/users/{name}",
            "following_count": len(self.following.get(acct, ())),
        }

    def post(self, count=1, author="ann", day="2026-03-01"):
        for _ in range(count):
            key = uuid.uuid4().hex
            status = {
                "id": key,
                "uri": f"{self.url}/users/{author}/statuses/{key}",
                "created_at": f"{day}T12:00:00.000Z",
                "content": "<p>Tea &amp; <a href='#'>#<span>brexit</span></a></p>",
                "account": self.account(author),
                "reblog": None,
            }
            self.statuses.insert(0, status)

    def answer(self, request):
        match request.path.split("/")[3:]:
            case ["timelines", "tag", _]:
                return self._timeline(request)
            case ["statuses", key]:
                return next((Answer(s) for s in self.statuses if s["id"] == key), NOT_FOUND)
            case ["accounts", "lookup"]:
                acct = request["acct"].removesuffix("@home.test")
                return Answer(self.account(acct)) if acct in self.following else NOT_FOUND
            case ["accounts", key, "following"]:
                return self._following(key.removeprefix("id-"), request)
        return Answer(b"<html>Not found</html>", 404)

    def _timeline(self, request):
        size, ids = min(int(request["limit"]), 40), [status["id"] for status in self.statuses]
        if request["min_id"]:
            return Answer(self.statuses[: ids.index(request["min_id"])][-size:])
        start = ids.index(request["max_id"]) + 1 if request["max_id"] else 0
        return Answer(self.statuses[start : start + size])

    def _following(self, acct, request):
        followees = [] if acct in self.hidden else self.following[acct]
        start, size = int(request["max_id"] or 0), min(int(request["limit"]), 80)
        page = followees[start : start + size]
        address = f"{self.links_to}{request.path}?limit={size}"
        links = [f'<{address}&max_id={start + size}>; rel="next"'] if len(page) == size else []
        links.append(f'<{address}&since_id=0>; rel="prev"')
        return Answer([self.account(name) for name in page], headers={"link": ", ".join(links)})
