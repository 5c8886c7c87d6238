"""A topic's contents as plain sets, for comparing one graph with another."""

USERS = "MATCH (u:User {topic: $topic}) RETURN properties(u) AS p"
TWEETS = "MATCH (u)-[:POSTED]->(t:Tweet {topic: $topic}) RETURN u.id AS author, properties(t) AS p"
FOLLOWS = "MATCH (a:User {topic: $topic})-[:FOLLOWS]->(b) RETURN a.id, b.id"


def users(topic):
    return {row["p"]["id"]: row["p"] | {"topic": None} for row in topic.read(USERS)}


def tweets(topic):
    return {
        row["p"]["id"]: row["p"] | {"topic": None, "author": row["author"]}
        for row in topic.read(TWEETS)
    }


def follows(topic):
    """A sorted list, so that a doubled follow shows."""
    return sorted(tuple(row) for row in topic.read(FOLLOWS))


def contents(topic):
    return users(topic), tweets(topic), follows(topic)
