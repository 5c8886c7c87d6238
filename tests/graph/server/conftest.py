import pytest

from graph.server import control


@pytest.fixture(scope="package")
def spare_folder(tmp_path_factory):
    """The home of a second server, which tests may kill, stop and restore."""
    folder = tmp_path_factory.mktemp("spare") / "home"
    yield folder
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STUBBORN_HOME", str(folder))
        control.stop()


@pytest.fixture
def spare_home(spare_folder, monkeypatch):
    monkeypatch.setenv("STUBBORN_HOME", str(spare_folder))
    return spare_folder
