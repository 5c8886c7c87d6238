"""An object view of the graph for notebooks, on py2neo (the `notebook` extra).

py2neo is past its end of life, so the product itself never reads or writes through it. What is
saved through this view bypasses the product's checks, and does not make runs stale.
"""

import re

from graph.connection import own_server
from graph.errors import MissingExtraError
from graph.server import control

try:
    from py2neo.ogm import Model, Property, RelatedFrom, RelatedTo, Repository
except ImportError as error:
    raise MissingExtraError("The object view", "notebook") from error


class User(Model):
    """An account."""

    topic = Property()
    id = Property()
    handle = Property()
    name = Property()
    description = Property()
    rate = Property()
    opinion = Property()
    stubborn = Property()
    label = Property()
    bot = Property()
    equilibrium = Property()
    hic = Property()

    followees = RelatedTo("User", "FOLLOWS")
    followers = RelatedFrom("User", "FOLLOWS")
    tweets = RelatedTo("Tweet", "POSTED")


class Tweet(Model):
    """A post, and the opinion that it was given."""

    topic = Property()
    id = Property()
    text = Property()
    created_at = Property()
    opinion = Property()

    author = RelatedFrom("User", "POSTED")


class Run(Model):
    """One choice of targets."""

    topic = Property()
    id = Property()
    objective = Property()
    method = Property()
    before = Property()
    after = Property()
    created_at = Property()

    targets = RelatedTo("Target", "CHOSE")


class Target(Model):
    """One pick of a run, with the objective's value after it."""

    topic = Property()
    rank = Property()
    agent = Property()
    value = Property()

    run = RelatedFrom("Run", "CHOSE")
    user = RelatedTo("User", "AIMS_AT")


def repository() -> Repository:
    """The server that commands use, as a py2neo repository."""
    address = own_server() or control.start()
    # py2neo's routing predates Neo4j 5, so the named server is reached directly.
    uri = re.sub("^neo4j", "bolt", address.uri)
    return Repository(uri, auth=(address.username, address.password or ""), name=address.database)
