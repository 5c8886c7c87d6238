"""What every stored result records of the data and the choices behind it."""

from collections.abc import Collection, Mapping
from dataclasses import MISSING, dataclass, fields
from typing import Any, Self

from graph.accounts import NUMBERS_BY_ID
from graph.errors import StubbornError
from graph.topic import Transaction


@dataclass(frozen=True)
class Basis:
    """The state of the data, the choices that made a network of it, and that network's size.

    A result is stale once the topic's revision is no longer `revision`. `unfinished_loads`
    names the files of which the topic held only a part.
    """

    revision: int
    model: str | None
    stubborn_below: float | None
    stubborn_above: float | None
    stubborn_share: float | None
    min_tweets: int
    retweets_as_follows: bool
    equal_rates: bool
    users: int
    follows: int
    stubborn: int
    solved: int
    unreachable: int
    unfinished_loads: tuple[str, ...] = ()

    @classmethod
    def of(cls, properties: Mapping[str, Any]) -> Self:
        """The basis among a node's properties."""
        return cls(**stored_fields(cls, properties))


def stored_fields(kind: Any, properties: Mapping[str, Any]) -> dict[str, Any]:
    """A node's value for each field of a dataclass. Neo4j stores no nulls and no tuples."""
    values = {
        field.name: properties.get(field.name, None if field.default is MISSING else field.default)
        for field in fields(kind)
    }
    return {name: tuple(v) if isinstance(v, list) else v for name, v in values.items()}


def require_still_stored(transaction: Transaction, ids: Collection[str]) -> None:
    """Refuse to store a result that would bring a forgotten account's id back."""
    if len(transaction.run(NUMBERS_BY_ID, ids=list(ids))[0]["ids"]) < len(ids):
        raise StubbornError(
            "An account was removed from the topic while this ran, so the result was not stored. "
            "Run the command again."
        )
