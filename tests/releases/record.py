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

[sides]
pro = "Car-free"
anti = "Open roads"

[classifier]
encoder = "scratch"

[analysis]
stubborn_share = 0.1
resistance = 0.5
pooled = true
resamples = 5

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

[trend]
every = "week"
"""
STEPS = (
    ["run", "topic.toml"],
    ["optimize", "-k", "2", "--stubborn-share", "0.1", "--weighted", "--since", "2020-01-01"],
    ["evaluate", "checked.csv"],
    ["forget", "--user", "7"],
)
READINGS = (
    ["status"],
    ["runs", "run-1"],
    ["runs", "run-2"],
    ["diff", "run-1", "run-2"],
    ["sides"],
    ["model"],
    ["jobs"],
    ["explain", "12"],
    ["query", "MATCH (u:User) WITH u ORDER BY u.id RETURN u LIMIT 5"],
    ["query", "MATCH (a:Analysis) WHERE a.id = 'trend' RETURN a.result"],
)


def reading(arguments):
    """What the command prints, without a model's folder, which depends on the home."""
    printed = run_command(*arguments, "--topic", "kept", "--json").json
    if isinstance(printed, dict):
        printed.pop("folder", None)
    return printed


def record(folder):
    folder.mkdir()
    (folder / "topic.toml").write_text(CONFIG, encoding="utf-8")
    with temporary_server() as scratch, contextlib.chdir(scratch):
        write_debate(scratch / "inbox")
        shutil.copy(folder / "topic.toml", scratch)
        checked = "".join(f"{user},{user % 2}\n" for user in range(20, 60))
        (scratch / "checked.csv").write_text(f"id,label\n{checked}", encoding="utf-8")
        for arguments in STEPS:
            assert run_command(*arguments, "--topic", "kept").status == 0
        readings = [[line, reading(line)] for line in READINGS]
        assert run_command("db", "backup", folder / "store.zip").status == 0
    for name, content in (("readings", readings), ("surface", list(surface().items()))):
        lines = ",\n".join(map(json.dumps, content))
        (folder / f"{name}.json").write_text(f"[\n{lines}\n]\n", encoding="utf-8")


if __name__ == "__main__":
    record(Path(__file__).resolve().parent / version("stubborn-agents"))
