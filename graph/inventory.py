"""What is stored."""

from dataclasses import dataclass

from graph.database import Database
from graph.derived import refresh_derived
from graph.loads import UnfinishedLoad, unfinished_loads
from graph.opinions import count_unscored
from graph.schema import FORMAT
from graph.spelling import action
from graph.topic import Topic

TOPICS = """
MATCH (t:Topic) WHERE t.format IS NOT NULL
CALL (t) {
    MATCH (u:User) USING INDEX u:User(topic, id) WHERE u.topic = t.name AND u.id IS NOT NULL
    RETURN count(u) AS users, sum(u.tweet_count) AS tweets,
        sum(COUNT { (u)-[:FOLLOWS]->() }) AS follows
}
RETURN t.name AS name, t.format AS format, users, tweets, follows ORDER BY name
"""
COUNT_USERS = """
MATCH (u:User) USING INDEX u:User(topic, id) WHERE u.topic = $topic AND u.id IS NOT NULL
RETURN count(u) AS users, sum(u.tweet_count) AS tweets,
    sum(COUNT { (u)-[:FOLLOWS]->() }) AS follows,
    count(u.rate) AS with_rate, count(u.opinion) AS with_opinion,
    count(CASE u.label WHEN 1 THEN 1 END) AS pro, count(CASE u.label WHEN 0 THEN 1 END) AS anti
"""
COUNT_RUNS = """
MATCH (r:Run) USING INDEX r:Run(topic, id) WHERE r.topic = $topic AND r.id IS NOT NULL
RETURN count(r) AS runs, count(CASE WHEN r.revision <> $revision THEN 1 END) AS stale_runs
"""
ANY_DESCRIBED = """
MATCH (u:User) USING INDEX u:User(topic, id)
WHERE u.topic = $topic AND u.id IS NOT NULL AND (u.provisional IS NULL OR u.rate IS NOT NULL)
RETURN 1 LIMIT 1
"""

# Programs read these values of `Status.next_step`, so they do not follow the caller's spelling.
_COMMAND_LINES = {
    "label": "label --pro WORD --anti WORD",
    "optimize": "optimize -k 10",
    "report": "report -o report.html",
}


@dataclass(frozen=True)
class TopicSize:
    """A line in the list of topics."""

    name: str
    format: int
    users: int
    tweets: int
    follows: int


@dataclass(frozen=True)
class Status:
    """A topic's contents. `scored` counts tweets with a given opinion or the current model's."""

    topic: str
    format: int
    users: int
    tweets: int
    follows: int
    with_rate: int
    with_opinion: int
    pro: int
    anti: int
    model: str | None
    scored: int
    runs: int
    stale_runs: int
    unfinished_loads: tuple[UnfinishedLoad, ...] = ()

    @property
    def next_action(self) -> str:
        """The step that takes the study further, in the caller's spelling."""
        name, settings = self._next()
        return action(name, **settings)

    @property
    def next_step(self) -> str:
        """The same step as the arguments of the command, whoever asks."""
        name, settings = self._next()
        return _COMMAND_LINES.get(name) or " ".join(map(str, [name, *settings.values()]))

    def _next(self) -> tuple[str, dict[str, object]]:
        if not all(load.running for load in self.unfinished_loads):
            return "ingest", {"files": "UNFINISHED_FILE"}
        if not self.users:
            return "ingest", {"files": "FILE"}
        if self.model and self.scored < self.tweets:
            return "score", {}
        if not self.with_opinion:
            if not self.tweets:
                return "ingest", {"files": "TWEETS_FILE"}
            if self.pro and self.anti:
                return "train", {}
            return "label", {"pro": "WORD", "anti": "WORD"}
        if not self.follows:
            return "ingest", {"files": "FOLLOWS_FILE"}
        if self.runs == self.stale_runs:
            return "optimize", {"k": 10}
        return "report", {"output": "report.html"}


def topics(database: Database) -> list[TopicSize]:
    """Every topic, by name."""
    with database.session() as session:
        return [TopicSize(**row) for row in session.run(TOPICS).data()]


def status(topic: Topic) -> Status:
    """What the topic holds."""
    topic.warn_if_misspelt()
    refresh_derived(topic)
    state = topic.state()
    counts = topic.read(COUNT_USERS)[0].data()
    return Status(
        topic=topic.name,
        format=FORMAT,
        model=state.model,
        scored=counts["tweets"] - count_unscored(topic, state.model),
        unfinished_loads=unfinished_loads(topic),
        **counts,
        **topic.read(COUNT_RUNS, revision=state.revision)[0].data(),
    )


def has_described_users(topic: Topic) -> bool:
    """Whether any account is more than one end of a follow."""
    return bool(topic.read(ANY_DESCRIBED))
