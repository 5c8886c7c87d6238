import pytest

from cli import output

COLUMNS = ["Rank", "Id", "Handle", "Gain", "Text"]
ROW = [1, "1234567890123456789", "SenatorHeitkamp", 0.000947336, "a few words 東京 " * 20]


@pytest.mark.parametrize("width", [30, 61, 62, 63, 80, 200])
def test_no_width_breaks_or_cuts_a_number_an_id_or_a_word(width, monkeypatch, capsys):
    monkeypatch.setattr(output, "_PIPED_WIDTH", width)
    output.show_table(COLUMNS, [ROW])
    printed = capsys.readouterr().out
    words = [word for word in printed.split() if "─" not in word]
    assert sorted(words) == sorted(" ".join(map(str, COLUMNS + ROW)).split())
    assert max(map(len, printed.splitlines())) <= width
    assert ("─" in printed) == (width >= 62)


def test_a_narrow_table_keeps_columns_that_share_a_header(monkeypatch, capsys):
    monkeypatch.setattr(output, "_PIPED_WIDTH", 20)
    output.show_table(["Id", "Id"], [["1234567890123456", "6543210987654321"]])
    assert capsys.readouterr().out.split() == ["Id", "1234567890123456", "Id", "6543210987654321"]
