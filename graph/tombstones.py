"""Marks that keep deleted tweets, ended follows and forgotten accounts from coming back."""

import hashlib
from collections.abc import Iterable
from enum import StrEnum

from graph.topic import Transaction

ANY_OF_KIND = """
MATCH (t:Tombstone) USING INDEX SEEK t:Tombstone(topic, id)
WHERE t.topic = $topic AND t.id STARTS WITH $kind
RETURN 1 LIMIT 1
"""
FIND = """
UNWIND $ids AS id MATCH (t:Tombstone {topic: $topic, id: id})
USING INDEX SEEK t:Tombstone(topic, id)
RETURN collect(id) AS ids
"""
CREATE = "UNWIND $ids AS id CREATE (:Tombstone {topic: $topic, id: id})"


class Tombstones(StrEnum):
    """The kinds of mark. Each holds a hash, not the name that it stands for."""

    TWEET = "tweet:"
    FOLLOW = "follow:"
    ACCOUNT = "account:"
    # The handle of a forgotten account whose id was not known.
    HANDLE = "handle:"

    def among(self, transaction: Transaction, names: Iterable[str]) -> set[str]:
        """Those of the names that are marked."""
        if not transaction.run(ANY_OF_KIND, kind=self.value):
            return set()
        name_of = {self._id(transaction, name): name for name in names}
        return {name_of[found] for found in transaction.run(FIND, ids=list(name_of))[0]["ids"]}

    def add(self, transaction: Transaction, names: Iterable[str]) -> None:
        """Mark these names."""
        wanted = set(names)
        if wanted and (new := wanted - self.among(transaction, wanted)):
            transaction.run(CREATE, ids=[self._id(transaction, name) for name in new])

    def _id(self, transaction: Transaction, name: str) -> str:
        digest = hashlib.sha256(f"{transaction.topic_name}\0{name}".encode()).hexdigest()
        return self.value + digest[:32]
