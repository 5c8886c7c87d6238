import zipfile

import pytest

from graph.errors import UsageError
from graph.loads import unfinished_loads
from ingest.files import dry_run, ingest
from ingest.formats.errors import FormatError
from ingest.formats.options import DateOrder, Kind, ReadOptions
from tests.contents import weights

USERS = "id,rate\n1,2\n"


@pytest.fixture
def users(tmp_path):
    (tmp_path / "users.csv").write_text(USERS)
    return tmp_path / "users.csv"


def test_one_path_or_string_stands_for_a_list(topic, users):
    assert dry_run(str(users)) == dry_run(users) == dry_run([users])
    assert ingest(topic, str(users), rejects=str(users.with_name("out.csv"))).users == 1


def test_options_take_strings_for_choices_and_numbers_for_ids():
    assert ReadOptions(owner=7, columns={"text": 6}, kind="Tweets", date_order="day_first") == (
        ReadOptions(False, "7", {"text": "6"}, Kind.TWEETS, date_order=DateOrder.DAY_FIRST)
    )
    with pytest.raises(UsageError, match="Did you mean tweets"):
        ReadOptions(kind="tweet")


def test_an_option_that_no_file_honours_is_never_passed_over_in_silence(users, caplog):
    dry_run(users, ReadOptions(reverse=True), strict=False)
    assert "`reverse` does not apply" in caplog.text
    with pytest.raises(FormatError, match="`reverse` does not apply"):
        dry_run(users, ReadOptions(reverse=True))


def test_an_interrupted_load_is_named_by_its_files_on_disk_until_it_is_repeated(topic, users):
    with zipfile.ZipFile(packed := users.with_name("more.zip"), "w") as archive:
        archive.writestr("a.csv", USERS)
        archive.writestr("b.csv", USERS)

    def interrupt(task, done, total):
        if task == "Storing accounts":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ingest(topic, users.parent, progress=interrupt)
    assert {load.file for load in unfinished_loads(topic)} == {str(users), str(packed)}
    ingest(topic, users.parent)
    assert unfinished_loads(topic) == ()


def test_rows_and_weights_that_are_left_out_are_counted(topic, tmp_path, caplog):
    rows = ["source,target,relation,Weight", "1,2,follows,3", "1,3,like,1", "2,3,follows,-1"]
    (tmp_path / "edges.csv").write_text("\n".join(rows))
    loaded = ingest(topic, tmp_path / "edges.csv")
    assert (loaded.follows, loaded.omitted, loaded.notices, loaded.rejected) == (2, 1, 0, 0)
    assert weights(topic) == {("1", "2"): 3, ("2", "3"): None}
    assert "1 weight left out. At line 4, the weight '-1' is not above 0" in caplog.text
