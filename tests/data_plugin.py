"""The `shared_data` fixture. Its tests skip without the public data, and never with it."""

import pytest

from benchmarks.public_data import VARIABLE, data_folder

_FOLDER = pytest.StashKey()


def pytest_configure(config):
    # Read now, because the tests run with the STUBBORN_* variables cleared.
    try:
        config.stash[_FOLDER] = data_folder()
    except NotADirectoryError as error:
        raise pytest.UsageError(str(error)) from error


@pytest.fixture(scope="session")
def shared_data(pytestconfig):
    folder = pytestconfig.stash[_FOLDER]
    if not folder.is_dir():
        pytest.skip(f"the public data sets are not in {folder}: see {VARIABLE} in docs/data.md")
    return folder


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    folder = item.config.stash[_FOLDER]
    is_skipped = report.skipped and not hasattr(report, "wasxfail")
    if is_skipped and "shared_data" in item.fixturenames and folder.is_dir():
        report.outcome = "failed"
        report.longrepr = f"{folder} is present, so this test must run. {report.longrepr[-1]}"
    return report
