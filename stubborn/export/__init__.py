"""A topic as tables and graph files."""

from enum import StrEnum


class Content(StrEnum):
    """What a table holds."""

    USERS = "users"
    TARGETS = "targets"
    FOLLOWS = "follows"
    MOVES = "moves"
    TREND = "trend"
