import pytest

from graph.errors import StubbornError, UsageError
from graph.records import User
from ingest.labels import clear_labels, label, label_from_file
from ingest.load import load
from tests.ingest.classifier.debate import user_values

PROFILES = {
    "1": "Proud REPUBLICANS, #MAGA",
    "2": "gop voter #maga",
    "3": "Democrate à Paris",
    "4": "Ex-GOP, now a Democrat",
    "5": "gopher fan #maga",
    "6": None,
}


@pytest.fixture
def people(topic):
    load(topic, [User(n, handle=f"User{n}", description=text) for n, text in PROFILES.items()])
    return topic


def labels(topic):
    return {user: side for user, side in user_values(topic, "label").items() if side is not None}


def table(tmp_path, *rows):
    (tmp_path / "labels.csv").write_text("\n".join(["id,label", *rows]))
    return tmp_path / "labels.csv"


def test_users_of_one_side_are_labelled_and_each_keyword_is_accounted_for(people):
    result = label(people, ["republican*", "gop", "tory"], ["democrat*"])
    assert labels(people) == {"1": 1, "2": 1, "3": 0}
    assert (result.pro, result.anti, result.both, result.changed) == (2, 1, 1, 3)
    assert {c.keyword: (c.users, [e.id for e in c.examples]) for c in result.keywords} == {
        "republican*": (1, ["1"]),
        "gop": (2, ["2", "4"]),
        "tory": (0, []),
        "democrat*": (2, ["3", "4"]),
    }


def test_an_emoji_in_the_name_counts(people):
    load(people, [User("6", name="Sam 🇪🇺")])
    label(people, ["gopher"], ["🇪🇺"])
    assert labels(people) == {"5": 1, "6": 0}


def test_a_term_of_one_side_that_would_add_users_is_suggested(topic):
    texts = ["leave #wto mum"] * 5 + ["remain 🇪🇺 mum"] * 5 + ["#WTO now", "mum", "🇪🇺", "🇪🇺"]
    load(topic, [User(str(n), description=text) for n, text in enumerate(texts)])
    found = label(topic, ["leave"], ["remain"]).suggestions
    assert [(s.keyword, s.side, s.unlabelled) for s in found] == [
        ("#wto", "pro", 1),
        ("🇪🇺", "anti", 2),
    ]


def test_new_keywords_replace_the_old_and_the_same_change_nothing(people):
    revision = people.state().revision
    label(people, ["gop"], ["democrat*"])
    assert label(people, ["gop"], ["democrat*"]).changed == 0
    label(people, ["gopher"], ["paris"])
    assert labels(people) == {"5": 1, "3": 0}
    assert people.state().revision == revision


def test_given_labels_outlast_keywords(people, tmp_path):
    load(people, [User("2", label=0)])
    label_from_file(people, table(tmp_path, "@user6,pro"))
    assert label(people, ["maga"], []).overruled == 1
    label(people, ["paris"], [])
    assert labels(people) == {"2": 0, "3": 1, "6": 1}
    assert clear_labels(people).changed == 3
    label(people, ["gop"], ["paris"])
    assert labels(people) == {"2": 1, "3": 0, "4": 1}


def test_one_side_alone_is_refused_and_nothing_changes(people):
    label(people, ["gopher"], ["paris"])
    with pytest.raises(StubbornError, match=r"2 pro and 0 anti.* gop 2, tory 0"):
        label(people, ["gop"], ["tory"])
    assert labels(people) == {"5": 1, "3": 0}


@pytest.mark.parametrize(("pro", "anti"), [([], []), (["GOP"], ["gop"]), (["*"], ["a"])])
def test_missing_or_contradicting_keywords_are_wrong_usage(people, pro, anti):
    with pytest.raises(UsageError):
        label(people, pro, anti)


def test_a_file_labels_by_id_or_handle_and_rejects_the_rest(people, tmp_path):
    path = table(tmp_path, "1,1", "user2,anti", "99,1", "3,maybe", "4,1", "@User4,0")
    result = label_from_file(people, path)
    assert labels(people) == {"1": 1, "2": 0}
    assert (result.changed, result.rejected) == (2, 3)
    assert label_from_file(people, path).changed == 0


@pytest.mark.parametrize(("row", "message"), [("1,1", "Both sides"), ("99,1", "No row")])
def test_a_file_that_cannot_serve_changes_nothing(people, tmp_path, row, message):
    with pytest.raises(StubbornError, match=message):
        label_from_file(people, table(tmp_path, row))
    assert labels(people) == {}
