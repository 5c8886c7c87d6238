import io

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.io import mmwrite

from graph.records import User
from ingest.formats.errors import FormatError
from ingest.problems import Omitted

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


def gml(*nodes, edge=(0, 1)):
    listed = " ".join(f"node [ id {key} {rest} ]" for key, rest in nodes)
    return f"graph [ directed 1 {listed} edge [ source {edge[0]} target {edge[1]} ] ]"


@pytest.mark.parametrize(
    ("rests", "accounts", "warning"),
    [
        (['label "ana"', 'label "bo"', 'label "cy"'], ["ana", "bo", "cy"], ""),
        (['label "Sam"', 'label "Ana"', 'label "Sam"'], ["0", "1", "3"], "'Sam'"),
        (['label "ana"', 'label "bo"', ""], ["0", "1", "3"], "no label"),
        (["user_id 7", "user_id 8", "user_id 9"], ["7", "8", "9"], ""),
        (['label "a" user_id 7', 'label "b"', 'label "c"'], ["a", "b", "c"], "no user_id"),
    ],
)
def test_a_file_names_all_its_accounts_one_way(read, rests, accounts, warning):
    found = read(gml(*zip((0, 1, 3), rests, strict=True)))
    assert [user.reference for user in found.users] == accounts
    assert found.follows == [tuple(accounts[:2])]
    assert [warning in each for each in found.inputs[0].warnings] == [True] * bool(warning)


def test_an_edge_to_a_missing_node_does_not_make_an_account_of_its_number(read):
    found = read(gml((0, 'label "ana"'), edge=(0, 5)))
    assert (found.follows, len(found.rejections)) == ([], 1)


@pytest.mark.parametrize("write", WRITERS)
def test_edges_that_are_no_follows_are_counted(read, write):
    graph = nx.DiGraph()
    for target, relation in (("b", "follows"), ("c", "Mentions"), ("d", "followed_by")):
        graph.add_edge("a", target, relation=relation)
    found = read(written(write, graph))
    assert found.follows == [("a", "b"), ("d", "a")]
    assert [each.count for each in found.of(Omitted)] == [1]
    assert len(read(written(write, graph), columns={"relation": ""}).follows) == 3


@pytest.mark.parametrize(
    ("section", "follows"),
    [
        ("*Arcs\n1 2 1.5\n2 3 0\n", "ab"),
        ("*Arcs\n*Edges\n1 2\n", "ab ba"),
        ("*Arcslist\n1 2 3\n", "ab ac"),
        ("*edgeslist\n3 1\n", "ca ac"),
        ("*Matrix\n0 1 0\n0 0 0\n2 0 0\n", "ab ca"),
        ('*Arcs :1 "follows"\n1 2\n*Arcs :2 "likes"\n1 3\n', "ab"),
        ("*Arcs\n1 2\n*Partition sides\n*Vertices 3\n1\n2\n1\n", "ab"),
    ],
)
def test_pajek_is_read_in_all_its_sections(read, section, follows):
    content = f'% a town\n*Network town\n*Vertices 3\n1 "a" 0.1 0.2 0.5\n2 b\n3 "c"\n{section}'
    found = read(content.replace("\n", "\r\n"))
    assert found.users == [User("a"), User("b"), User("c")]
    assert (found.follows, found.rejections) == (list(map(tuple, follows.split())), [])


def test_pajek_from_networkx_keeps_names_and_attributes(read):
    graph = nx.DiGraph([("Ana Reyes", "bo")])
    graph.add_node("bo", rate="2")
    found = read(written(nx.write_pajek, graph))
    assert (found.users[1], found.follows) == (User("bo", rate=2), [("Ana Reyes", "bo")])


@pytest.mark.parametrize("vertices", ["", '1 "ana"\n'])
def test_pajek_vertices_go_by_number_unless_all_have_labels(read, vertices):
    assert read(f"*Vertices 2\n{vertices}*Arcs\n1 2\n").follows == [("1", "2")]


@pytest.mark.parametrize("layout", [np.array, sparse.coo_array])
@pytest.mark.parametrize("rows", [[[0, 2, 0], [0, 0, 0], [0.5, 1, 0]], [[0, 1], [1, 0]]])
def test_a_matrixs_rows_follow_its_columns(read, layout, rows):
    mmwrite(file := io.BytesIO(), layout(np.array(rows)))
    found = read(file.getvalue())
    expected = {(str(row + 1), str(column + 1)) for row, column in np.argwhere(rows)}
    assert (sorted(found.follows), found.rejections) == (sorted(expected), [])


def test_a_matrixs_zeros_are_no_follows_and_its_faults_are_placed(read):
    found = read("%%MatrixMarket matrix coordinate real general\n3 3 5\n1 2 0.0\n2 3 1\n4 1 1\n")
    assert (found.follows, found.rejected_lines) == ([("2", "3")], [5, 5])
    assert "cut off" in found.rejections[1].reason


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 3\n", "2 rows and 3 columns"),
        ("%%MatrixMarket matrix coordinate pattern general\n", "line of sizes"),
        ("*Vertices 3 1\n*Edges\n1 2\n", "two modes"),
    ],
)
def test_a_network_of_two_kinds_of_node_is_refused(read, content, reason):
    with pytest.raises(FormatError, match=reason):
        read(content)


def test_gdf_gives_profiles_directions_and_weights(read):
    found = read(
        "nodedef> name VARCHAR,label VARCHAR,opinion DOUBLE,color VARCHAR\r\n"
        "1001,\"Reyes, Ana\",0.25,'1,2,3'\r\n5002,O'Bo,,\r\n9003,'Cy',1,\r\n"
        "edgedef> node1,node2,weight DOUBLE,directed BOOLEAN\r\n"
        "1001,5002,2.5,true\r\n5002,9003,1,false\r\n"
    )
    assert found.users == [
        User("1001", name="Reyes, Ana", opinion=0.25),
        User("5002", name="O'Bo"),
        User("9003", name="Cy", opinion=1),
    ]
    assert found.weights == {("1001", "5002"): 2.5, ("5002", "9003"): 1, ("9003", "5002"): 1}


@pytest.mark.parametrize(
    ("content", "name"), [("DL n=3\ndata:\na b\nb c\n", "UCINET"), ("digraph {\na -> b\n}", "DOT")]
)
def test_other_graph_formats_are_refused_by_name(read, content, name):
    with pytest.raises(FormatError, match=name):
        read(content)
