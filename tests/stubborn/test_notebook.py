import logging
import sys
from types import SimpleNamespace

import networkx as nx
import pytest

from stubborn.notebook import shown_in_notebook


@pytest.fixture
def cell(monkeypatch):
    """All that is displayed, in a stand-in for a kernel in which nobody has set up logging."""
    shown = []

    def display(content, raw, display_id=False):
        shown.append(content["text/html"])
        return SimpleNamespace(update=display)

    kernel = SimpleNamespace(kernel=None)
    ipython = SimpleNamespace(get_ipython=lambda: kernel, display=SimpleNamespace(display=display))
    monkeypatch.setitem(sys.modules, "IPython", ipython)
    monkeypatch.setattr(logging.Logger, "hasHandlers", lambda _: False)
    return shown


def test_progress_and_messages_show_escaped_and_the_bar_goes_at_the_end(cell):
    with shown_in_notebook() as progress:
        progress("Reading <b>.csv", 1, 4)
        logging.getLogger("ingest.files").info("A <i>notice")
        logging.getLogger("graph.loads").warning("A fault")
    bar, notice, warning, cleared = cell
    assert '<progress value="1" max="4"></progress> Reading &lt;b&gt;.csv 1/4' in bar
    assert ("A &lt;i&gt;notice" in notice, "Warning: A fault" in warning) == (True, True)
    assert cleared == ""
    assert logging.getLogger("ingest").handlers == []


def test_a_methods_notice_shows_in_the_cell(cell, door):
    door.ingest(nx.Graph([(1, 2)]))
    assert any("undirected" in html for html in cell)


def test_someone_who_set_up_logging_gets_each_message_once(cell, monkeypatch, caplog):
    monkeypatch.setattr(logging.Logger, "hasHandlers", lambda _: True)
    with shown_in_notebook():
        logging.getLogger("graph.loads").warning("A fault")
    assert (cell, caplog.messages) == ([], ["A fault"])
