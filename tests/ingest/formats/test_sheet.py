import csv

import pytest
from openpyxl import load_workbook

from ingest.formats.lists import Judgement, lists_users, read_judgements, read_labels
from ingest.formats.sheet import SHEET_WRITERS, SampledUser

IDS = ["1101234567890123457", "007", "1-2", "@zoë", "=a b", "NA"]
TEXTS = ['=1+1; "so"\r\n-2', "Привет, это довольно длинный текст\x07"]
USERS = [SampledUser(user_id, TEXTS, 2) for user_id in IDS]
TYPED = ["PRO", " Anti. ", "1", "Unclear", "NONE", ""]
READ = {
    Judgement(user_id, label, user_id == "NA", len(IDS))
    for user_id, label in zip(IDS, [1, 0, 1, None, None, None], strict=True)
}


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize(
    ("encoding", "separator"),
    [("utf-8", ","), ("cp1251", ";"), ("shift_jis", ","), ("utf-16", "\t")],
)
def test_a_sheet_survives_a_spreadsheet(tmp_path, encoding, separator):
    SHEET_WRITERS[".csv"](USERS, path := tmp_path / "sheet.csv")
    header, *rows = rows_of(path)
    mangled = ["1.10123E+18", "7", "02-Jan", "#NAME?", "#NAME?", ""]
    edited = [[r[0], i, label, r[3]] for r, i, label in zip(rows, mangled, TYPED, strict=True)]
    with path.open("w", encoding=encoding, errors="replace", newline="") as file:
        csv.writer(file, delimiter=separator).writerows([header, *reversed(edited)])
    assert lists_users(path)
    assert set(read_judgements(path).rows) == READ
    assert {(row.reference, row.label) for row in read_labels(path).rows} == {
        (row.reference, row.label) for row in READ if row.label is not None
    }


def test_a_workbook_holds_text_only_and_reads_back(tmp_path):
    SHEET_WRITERS[".xlsx"](USERS, path := tmp_path / "sheet.xlsx")
    book = load_workbook(path)
    for row, user_id, label in zip(list(book.active)[1:], IDS, TYPED, strict=True):
        assert (row[1].value, row[1].data_type, row[2].value) == (user_id, "s", None)
        row[2].value = int(label) if label.isdigit() else label
    book.save(path)
    assert set(read_judgements(path).rows) == READ


def test_no_cell_is_a_formula_or_too_long_for_a_spreadsheet(tmp_path):
    prolific = SampledUser("9", ["🙂" * 2000] * 20, 1500)
    SHEET_WRITERS[".csv"]([*USERS, prolific], path := tmp_path / "sheet.csv")
    cells = [cell for row in rows_of(path) for cell in row]
    assert not [line for cell in cells for line in cell.split("\n") if line[:1] in set("=+-@")]
    assert len(cells[-1].encode("utf-16-le")) // 2 <= 32_767
    assert cells[-1].endswith("(7 of 1,500 tweets)")


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("id,label\n12,pro", True),
        ("screen_name;stance\nada;pro", True),
        ("12,pro\n@ada,anti", True),
        ("id,text,label\n12,Yes,pro", False),
        ("Tweet,Target,Stance\nYes,Plan,FAVOR", False),
        ("Yes,pro\n12,anti", False),
    ],
)
def test_a_table_of_users_is_told_from_one_of_texts(tmp_path, table, expected):
    (path := tmp_path / "labels.csv").write_text(table)
    assert lists_users(path) == expected
