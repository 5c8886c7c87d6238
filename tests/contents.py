"""A topic's contents as plain sets, for comparing one graph with another."""

USERS = "MATCH (u:User {topic: $topic}) RETURN properties(u) AS p"
TWEETS = "MATCH (u)-[:POSTED]->(t:Tweet {topic: $topic}) RETURN u.id AS author, properties(t) AS p"
FOLLOWS = "MATCH (a:User {topic: $topic})-[:FOLLOWS]->(b) RETURN a.id, b.id"
WEIGHTS = "MATCH (a:User {topic: $topic})-[f:FOLLOWS]->(b) RETURN a.id, b.id, f.weight"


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


def weights(topic):
    """Each follow's weight, or None."""
    return {(follower, followee): weight for follower, followee, weight in topic.read(WEIGHTS)}


def contents(topic):
    return users(topic), tweets(topic), follows(topic)
