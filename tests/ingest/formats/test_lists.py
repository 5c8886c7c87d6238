import pytest

from ingest.formats.decoding import read_text
from ingest.formats.errors import FormatError
from ingest.formats.lists import (
    Label,
    LabelledText,
    ListedAccount,
    read_accounts,
    read_labelled_text,
    read_labels,
)


@pytest.mark.parametrize(
    "content",
    [
        "id,label\n007,1\n@bo,0\n9,\n",
        "Stance;User ID\nPRO;007\nanti;@bo\nneutral;9\n",
        "007\t1.0\n@bo\t0.0\n9\tnone\n",
        "id,label\n007,1\n@bo,-1\n9,0\n",
        [{"id": "007", "label": True}, {"id": "@bo", "label": 0}, {"id": 9}],
    ],
)
def test_labels_are_read_in_any_spelling(save, content):
    listing = read_labels(save(content))
    assert listing.rows == [Label("007", 1), Label("@bo", 0)]
    assert (listing.neutral, listing.rejections) == (1, [])


def test_an_unknown_label_is_rejected_by_line(save):
    listing = read_labels(save("handle,label\nana,pro\nbo,green\n"))
    assert listing.rows == [Label("@ana", 1)]
    assert [(r.line, "'green'" in r.reason) for r in listing.rejections] == [(3, True)]


def test_labelled_text_keeps_target_and_user_and_counts_neutral_rows(save):
    listing = read_labelled_text(
        save("Tweet,Target,Stance,user_id\na &amp; b,T,FAVOR,7\nc,T,AGAINST,\nd,T,NONE,7\n")
    )
    assert listing.rows == [LabelledText("a & b", 1, "T", "7"), LabelledText("c", 0, "T")]
    assert listing.neutral == 1


def test_a_missing_column_is_named(save):
    with pytest.raises(FormatError, match="text and label"):
        read_labelled_text(save("text,mood\nhello,calm\n"))


@pytest.mark.parametrize(
    ("content", "agents"),
    [
        ("007\n@bo\n", [None, None]),
        ("# mine\nid\n007\n\n@bo", [None, None]),
        ("007,1\n@bo,0\n", [1, 0]),
        ("rank,id,agent\n1,007,1\n2,'@bo,\n", [1, None]),
    ],
)
def test_accounts_are_listed_with_or_without_a_header(save, content, agents):
    assert read_accounts(save(content)) == list(map(ListedAccount, ["007", "@bo"], agents))


def test_a_bad_account_stops_the_list(save):
    with pytest.raises(FormatError, match=r"line 2.*digits are gone"):
        read_accounts(save("1\n1.10123E+18\n"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_small_text_is_decoded_however_it_was_saved(save, encoding):
    assert read_text(save('a =\xa0"café"\r\n'.encode(encoding))) == 'a = "café"\n'
