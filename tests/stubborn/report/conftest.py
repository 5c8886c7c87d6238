import pytest


@pytest.fixture
def page(stubborn, tmp_path):
    """Writes the test topic's report with some options, and gives its text."""

    def write(*options):
        outcome = stubborn("report", "-o", tmp_path / "page.html", *options)
        assert outcome.status == 0, outcome.stderr
        return (tmp_path / "page.html").read_text(encoding="utf-8")

    return write
