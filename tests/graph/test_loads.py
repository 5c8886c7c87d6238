import os
from pathlib import Path

import pytest

from graph.errors import StubbornError
from graph.loads import dismiss, recording, unfinished_loads
from graph.records import User
from ingest.load import load


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data").mkdir()
    for name in ("a", "b"):
        Path(f"data/{name}.csv").write_text(f"id\n{name}\n")
    return {name: Path(name) for name in ("data/a.csv", "data/b.csv")}


def interrupt(topic, files):
    with pytest.raises(MemoryError), recording(topic, files):
        raise MemoryError


def finish(topic, files):
    with recording(topic, files):
        pass


def names(topic):
    return [Path(load.file).name for load in unfinished_loads(topic)]


def test_files_are_named_while_they_load_and_not_afterwards(topic, new_topic, files):
    with recording(topic, files):
        assert [(load.file, load.running) for load in unfinished_loads(topic)] == [
            (str(path.resolve()), True) for path in files.values()
        ]
        assert (dismiss(topic), names(new_topic())) == ((), [])
    assert names(topic) == []


def test_an_interrupted_file_is_finished_under_any_spelling_or_as_a_copy(topic, files):
    interrupt(topic, files)
    assert [load.running for load in unfinished_loads(topic)] == [False, False]
    Path("link").symlink_to("data")
    Path("data/a.csv").write_text("id\na\nmore\n")
    finish(topic, {"link/../link/a.csv": Path("link/../link/a.csv")})
    assert names(topic) == ["b.csv"]
    finish(topic, {"moved.csv": Path("data/b.csv").rename("moved.csv")})
    assert names(topic) == []


def test_standard_input_is_finished_only_by_the_same_bytes(topic, files):
    first, second = files.values()
    interrupt(topic, {"standard input": first})
    finish(topic, {"standard input": second})
    assert names(topic) == ["standard input"]
    finish(topic, {str(first): first})
    assert names(topic) == []


def test_a_refusal_counts_only_once_something_was_written(topic, files):
    interrupt(topic, {"data/a.csv": files["data/a.csv"]})
    with pytest.raises(StubbornError), recording(topic, files):
        raise StubbornError("refused")
    assert names(topic) == ["a.csv"]
    with pytest.raises(StubbornError), recording(topic, files):
        load(topic, [User("1")])
        raise StubbornError("refused")
    assert names(topic) == ["a.csv", "b.csv"]


@pytest.mark.parametrize(
    ("named", "left"), [("a.csv", ["b.csv"]), ("./data/b.csv", ["a.csv"]), ("data", []), (None, [])]
)
def test_a_load_is_dismissed_by_name_path_or_folder(topic, files, named, left):
    interrupt(topic, files)
    with pytest.raises(StubbornError, match=r"no interrupted load of c\.csv"):
        dismiss(topic, ["a.csv", "c.csv"])
    assert len(dismiss(topic, named)) == 2 - len(left)
    assert names(topic) == left


def test_a_name_that_is_not_utf8_is_recorded(topic, files):
    path = files["data/a.csv"].rename(os.fsdecode(b"caf\xe9.csv"))
    interrupt(topic, {str(path): path})
    assert names(topic) == ["caf?.csv"]
    assert len(dismiss(topic, path)) == 1
