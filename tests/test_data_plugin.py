"""When the tests that read public data run, skip and fail."""

import pytest

from benchmarks import public_data
from tests import data_plugin

TESTS = """
import pytest

def test_reads(shared_data):
    assert (shared_data / "set.csv").read_text() == "rows"

def test_skips_itself(shared_data):
    pytest.skip("no reason")

@pytest.mark.skip
def test_is_marked(shared_data):
    pass

def test_needs_no_data():
    pytest.skip("no browser")
"""


@pytest.fixture
def run(pytester, monkeypatch):
    monkeypatch.setattr(public_data, "DEFAULT", pytester.path / "default")
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    pytester.makepyfile(TESTS)
    return lambda: pytester.runpytest_inprocess(plugins=[data_plugin])


def test_without_the_folder_data_tests_skip(run):
    run().assert_outcomes(skipped=4)


@pytest.mark.parametrize("name", ["default", "elsewhere"])
def test_with_the_folder_a_skipped_data_test_fails(run, pytester, monkeypatch, name):
    (pytester.mkdir(name) / "set.csv").write_text("rows")
    if name != "default":
        monkeypatch.setenv("STUBBORN_DATA", name)
    run().assert_outcomes(passed=1, failed=1, errors=1, skipped=1)


def test_a_variable_that_names_no_folder_is_an_error(run, monkeypatch):
    monkeypatch.setenv("STUBBORN_DATA", "misspelt")
    result = run()
    assert result.ret == pytest.ExitCode.USAGE_ERROR
    result.stderr.fnmatch_lines(["*STUBBORN_DATA names *misspelt, which is not a folder*"])
