import pytest

from ingest.sources.flags import in_keys


@pytest.mark.parametrize(
    ("message", "reworded"),
    [
        ("as in --column text=Message.", 'as in columns = {text = "Message"}.'),
        ("--column author=user.id, or", 'columns = {author = "user.id"}, or'),
        ('give --column zone="Time Zone".', 'give columns = {zone = "Time Zone"}.'),
        ("give --column 'text=Full Text'.", 'give columns = {text = "Full Text"}.'),
        ("--column id=1 --column name=2,", 'columns = {id = "1", name = "2"},'),
        ("give --column id= to", 'give columns = {id = ""} to'),
        ("takes --kind follows.", 'takes holds = "follows".'),
        ("--kind takes users", "holds takes users"),
        ("give --date-order day-first", 'give date_order = "day-first"'),
        ("--owner ACCOUNT, and add --reverse", 'owner = "ACCOUNT", and add reverse = true'),
        ("--dry-run shows", "`stubborn ingest FILE --dry-run` shows"),
        ("see `stubborn train --from FILE`", "see `stubborn train --from FILE`"),
        ("in a--b.csv", "in a--b.csv"),
    ],
)
def test_flags_are_written_as_a_config_file_takes_them(message, reworded):
    assert in_keys(message) == reworded
