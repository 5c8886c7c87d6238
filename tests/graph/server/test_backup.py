import json
import zipfile

import pytest

from graph.home import models_folder
from graph.pseudonyms import pseudonymiser
from graph.records import Follows, Tweet, User
from graph.server import control
from graph.topic import open_topic
from ingest.load import load
from tests.contents import contents


def test_a_backup_brings_back_graph_models_and_pseudonyms(spare_home, command, tmp_path):
    with open_topic("kept") as topic:
        load(topic, [User("1", name="Zoë"), Follows(["1"], ["2"]), Tweet("a", "1", "é 🙂")])
        before = contents(topic), pseudonymiser(topic)("1")
    model = models_folder("kept") / "m" / "weights"
    model.parent.mkdir(parents=True)
    model.write_bytes(b"weights")
    file = tmp_path / "ma sauvegarde.zip"

    assert command("db", "backup", file, "--json").json["bytes"] == file.stat().st_size
    assert control.status().running
    assert command("drop", "--topic", "kept").status == 0
    with open_topic("later") as topic:
        load(topic, [User("9")])
    refused = command("db", "restore", file)
    assert (refused.status, "--replace" in refused.stderr) == (1, True)
    restored = command("db", "restore", file, "--replace", "--json").json

    with open_topic("kept") as topic:
        assert (contents(topic), pseudonymiser(topic)("1")) == before
    assert model.read_bytes() == b"weights"
    assert "later" not in [t["name"] for t in command("topics", "--json").json["topics"]]
    assert (spare_home / restored["replaced"] / "neo4j" / "data").is_dir()


@pytest.mark.parametrize(
    ("manifest", "message"), [({"format": 2}, "format 2"), ({"format": 1}, "damaged")]
)
def test_a_newer_or_damaged_backup_is_refused(command, tmp_path, monkeypatch, manifest, message):
    monkeypatch.setenv("STUBBORN_HOME", str(tmp_path / "home"))
    with zipfile.ZipFile(tmp_path / "backup.zip", "w") as archive:
        archive.writestr("stubborn-backup.json", json.dumps(manifest))
    outcome = command("db", "restore", tmp_path / "backup.zip")
    assert (outcome.status, message in outcome.stderr) == (1, True)
    assert not (tmp_path / "home" / "neo4j").exists()
