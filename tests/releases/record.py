"""Record this release's public surface and a small store: `python -m tests.releases.record`."""

import contextlib
import json
import shutil
from importlib.metadata import version
from pathlib import Path

from benchmarks.harness import temporary_server
from ingest.debate import write_debate
from tests.commands import run_command
from tests.releases.surface import surface

CONFIG = """\
format = 1
topic = "kept"

[schedule]
every = "1h"

[[sources]]
kind = "folder"
path = "inbox"
settle = "0s"

[labels]
pro = ["#CarFreeCentre"]
anti = ["#KeepRoadsOpen"]

[classifier]
encoder = "scratch"

[analysis]
stubborn_share = 0.1

[centrality]
top = 5

[[optimize]]
k = 3

[compare]
k = 2

[robustness]
k = 2

[impact]
users = ["12"]

[simulate]
steps = 50
"""
READINGS = (
    ["status"],
    ["runs", "run-1"],
    ["model"],
    ["jobs"],
    ["explain", "12"],
    ["query", "MATCH (u:User) WITH u ORDER BY u.id RETURN u LIMIT 5"],
)


def record(folder):
    folder.mkdir()
    (folder / "topic.toml").write_text(CONFIG, encoding="utf-8")
    with temporary_server() as scratch, contextlib.chdir(scratch):
        write_debate(scratch / "inbox")
        shutil.copy(folder / "topic.toml", scratch)
        for arguments in (["run", "topic.toml"], ["forget", "--user", "7", "--topic", "kept"]):
            assert run_command(*arguments).status == 0
        readings = [
            [line, run_command(*line, "--topic", "kept", "--json").json] for line in READINGS
        ]
        assert run_command("db", "backup", folder / "store.zip").status == 0
    for name, content in (("readings", readings), ("surface", list(surface().items()))):
        lines = ",\n".join(map(json.dumps, content))
        (folder / f"{name}.json").write_text(f"[\n{lines}\n]\n", encoding="utf-8")


if __name__ == "__main__":
    record(Path(__file__).resolve().parent / version("stubborn-agents"))
