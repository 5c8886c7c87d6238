"""What `stubborn export` writes reads back."""

import pytest

from graph.records import User
from stubborn.export.networks import NETWORK_WRITERS
from stubborn.export.tables import TABLE_WRITERS, Table

COLUMNS = {"id": str, "handle": str, "name": str, "rate": float, "hic": float, "stubborn": bool}
ROWS = [
    ["1101234567890123457", "ana", "=Ana <3", 1.5, 0.1, True],
    ["@7", None, None, 2.0, None, None],
]
USERS = Table("users", COLUMNS, ROWS, 2)
FOLLOWS = Table("follows", {"follower_id": str, "followee_id": str}, [(ROWS[0][0], "@7")], 1)
EXPECTED = [User(ROWS[0][0], "ana", "=Ana <3", rate=1.5, stubborn=True), User("@7", rate=2)]


@pytest.mark.parametrize("suffix", TABLE_WRITERS)
def test_tables_read_back(read_paths, tmp_path, suffix):
    for table in (USERS, FOLLOWS):
        TABLE_WRITERS[suffix](table, tmp_path / f"{table.name}{suffix}")
    found = read_paths(tmp_path)
    assert (found.users, found.follows) == (EXPECTED, FOLLOWS.rows)


@pytest.mark.parametrize("suffix", NETWORK_WRITERS)
def test_networks_read_back(read, suffix):
    found = read("".join(NETWORK_WRITERS[suffix](USERS, FOLLOWS)))
    assert (found.users, found.follows) == (EXPECTED, FOLLOWS.rows)
