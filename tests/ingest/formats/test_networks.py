import io

import networkx as nx
import pytest

from graph.records import User
from ingest.formats.errors import FormatError

WRITERS = [nx.write_gml, nx.write_graphml, nx.write_gexf]


def written(write, graph):
    write(graph, file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("write", WRITERS)
def test_nodes_keep_their_attributes_and_edges_may_repeat(read, write):
    graph = nx.MultiDiGraph([("007", "zoë"), ("007", "zoë"), ("zoë", "7")])
    graph.add_node("007", rate=1.5, stubborn=True, description='a "b" & c')
    found = read(written(write, graph))
    assert found.users == [
        User("007", description='a "b" & c', rate=1.5, stubborn=True),
        User("zoë"),
        User("7"),
    ]
    assert found.follows == [("007", "zoë"), ("007", "zoë"), ("zoë", "7")]
    assert read(written(write, graph), reverse=True).follows[-1] == ("7", "zoë")


@pytest.mark.parametrize("write", WRITERS)
def test_an_undirected_edge_is_two_follows(read, write):
    found = read(written(write, nx.Graph([("a", "b")])))
    assert found.follows == [("a", "b"), ("b", "a")]
    assert "undirected" in found.notes


@pytest.mark.parametrize("write", WRITERS)
def test_a_cut_file_gives_the_edges_before_the_cut(read, write):
    found = read(written(write, nx.path_graph(50, nx.DiGraph))[:-200])
    assert found.follows[:40] == [(str(n), str(n + 1)) for n in range(40)]
    assert ["cut off" in rejection.reason for rejection in found.rejections] == [True]


def test_gml_ids_that_are_not_serials_are_the_accounts(read):
    found = read(
        'Creator "x"\ngraph [ directed 1 node [ id 501 label "Ana" ] edge [ source 501 target 9 ] ]'
    )
    assert (found.users, found.follows) == ([User("501", name="Ana")], [("501", "9")])


def test_serial_keys_give_way_to_names_even_where_edges_come_first(read):
    found = read(
        '<graphml><key id="k" for="node" attr.name="name"/>'
        '<key id="r" for="node" attr.name="rate"><default>2</default></key>'
        '<graph edgedefault="directed"><edge source="n0" target="n1"/>'
        '<node id="n0"><data key="k">ana</data></node><node id="n1"><data key="k">bo</data></node>'
        "</graph></graphml>"
    )
    assert found.follows == [("ana", "bo")]
    assert [user.rate for user in found.users] == [2, 2]


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ('<!DOCTYPE g [<!ENTITY a "aa">]><graphml><node id="&a;"/></graphml>', "entities"),
        ("<gexf>" + "<a>" * 5000, "nested"),
        ("graph [" + " a [" * 5000, "nested"),
    ],
    ids=["entities", "deep xml", "deep gml"],
)
def test_a_file_past_the_limits_is_refused(read, content, reason):
    with pytest.raises(FormatError, match=reason):
        read(content)
