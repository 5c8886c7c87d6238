import io
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import mmwrite

from ingest.formats.errors import FormatError
from ingest.memory import as_files
from ingest.problems import BadWeights

WEIGHTS = {("1", "2"): 3, ("2", "3"): 0.5, ("3", "4"): 1e-7}
REVERSED = {(b, a): weight for (a, b), weight in WEIGHTS.items()}
UNWEIGHTED = dict.fromkeys(WEIGHTS)


def network(kind=nx.DiGraph, name="weight"):
    return kind([(a, b, {name: float(weight)}) for (a, b), weight in WEIGHTS.items()])


def lines(generate):
    return lambda graph: "\n".join(generate(graph)) + "\n"


def matrix_market(graph, shape=sparse.coo_array):
    mmwrite(file := io.BytesIO(), shape(nx.to_numpy_array(graph)))
    return file.getvalue()


def edge_list(graph, **options):
    remark = "" if graph.is_directed() else "# Undirected graph\n"
    return remark + "\n".join(nx.generate_edgelist(graph, **options))


def table(graph):
    edges = nx.to_pandas_edgelist(graph)
    return edges.assign(Type="Directed" if graph.is_directed() else "Undirected").to_csv()


NAMED = {
    "table": table,
    "dictionaries": edge_list,
    "GraphML": lines(nx.generate_graphml),
    "GEXF": lines(nx.generate_gexf),
    "GML": lines(nx.generate_gml),
    "node-link": lambda graph: json.dumps(nx.node_link_data(graph, edges="links")),
}
WRITERS = NAMED | {
    "third column": lambda graph: edge_list(graph, data=["weight"]),
    "Pajek": lines(nx.generate_pajek),
    "sparse matrix": matrix_market,
    "dense matrix": lambda graph: matrix_market(graph, np.array),
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_every_format_gives_its_weights_whichever_way_the_follows_go(read, write):
    found = read(write(network()))
    assert (found.weights, found.rejections) == (WEIGHTS, [])
    assert "weight" in found.inputs[-1].columns
    assert read(write(network()), reverse=True).weights == REVERSED
    assert read(write(network(nx.Graph))).weights == WEIGHTS | REVERSED
    assert read(write(network()), columns={"weight": ""}).weights == UNWEIGHTED


@pytest.mark.parametrize("write", NAMED.values(), ids=NAMED)
def test_a_count_is_a_weight_and_another_name_can_be_given(read, write):
    assert read(write(network(name="count"))).weights == WEIGHTS
    content = write(network(name="ties"))
    assert read(content).weights == UNWEIGHTED
    assert read(content, columns={"weight": "ties"}).weights == WEIGHTS
    with pytest.raises(FormatError, match="matches nothing"):
        read(content, columns={"weight": "tries"})


def test_data_frames_and_graphs_give_their_weights(read_paths):
    edges = nx.to_pandas_edgelist(network())
    for data in (network(), edges, pd.DataFrame(edges.to_numpy())):
        with as_files(data, "files") as paths:
            assert read_paths(*paths).weights == WEIGHTS


@pytest.mark.parametrize(
    ("content", "weight"),
    [
        ("Source,Target,Weight\n1,2,3\n", 3),
        ("n_retweets,from,to\n3,1,2\n", 3),
        ("source,target,count,weight\n1,2,9,3\n", 3),
        ("source;target;weight\n1;2;2,5\n", 2.5),
        ("source;target;weight\n1;2;1,250\n3;4;0,5\n", 1.25),
        ('source,target,weight\n1,2,"1,250"\n3,4,0.5\n', 1250),
        ("1;2;0,5\n2;3;1,5\n", 0.5),
        ("1 2 0,5\n2 3 1,5\n", 0.5),
        ("source,target,weight\n1,2\n3,4,5\n", None),
        ("source,target,weight\n1,2,NA\n3,4,\n", None),
        ("source,target,value\n1,2,high\n", None),
        ("source,target,tweet_id,retweet_count\n1,2,77,500\n", None),
        ("source,target,relation,weight\n2,1,follower,3\n1,2,like,0\n1,2,follows,4\n", 4),
        ("% asym positive\n1 2 3 1262304000\n2 3 1 1262304001\n", 3),
        ("1 2 3\n2 3 nan\n3 4\n4 5 1\n", 3),
        ("1 2 {'a': 'x, y', 'weight': np.float64(2.5)}\n2 3 {}\n3 4\n", 2.5),
        ("3 4 {}\n" * 2000 + "1 2 {'weight': 3}\n", 3),
        ('{"source": 3, "target": 4}\n' * 11000 + '{"source": 1, "target": 2, "weight": 3}\n', 3),
        ("*Vertices 2\n*Arcs\n1 2 c Blue\n", None),
        ("*Vertices 2\n*Matrix\n0 3\n0 0\n", 3),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n", None),
        (
            '<graphml><key id="d" for="edge" attr.name="weight"><default>3</default></key>'
            '<graph><edge source="1" target="2"/></graph></graphml>',
            3,
        ),
    ],
    ids=lambda value: str(value)[:60],
)
def test_weights_are_read_as_people_write_them(read, content, weight):
    found = read(content)
    assert (found.weights["1", "2"], found.rejections, found.of(BadWeights)) == (weight, [], [])


@pytest.mark.parametrize(
    "third",
    [
        [1262304000, 1262304055],
        [2019, 2020],
        [20190131, 20190201],
        ["2019-01-31", "2019-02-01"],
        [1, -1, 1],
        [1, 0, 1],
        range(0, 120, 10),
    ],
)
def test_a_third_column_of_times_signs_or_flags_is_no_weight(read, third):
    found = read("".join(f"{n} {n + 1} {value}\n" for n, value in enumerate(third)))
    assert list(found.weights.values()) == [None] * len(third)
    assert "if the third holds weights" in found.notes


def test_a_column_with_no_header_is_named_by_its_number(read):
    assert read("1 2 5 2019\n2 3 6 2020\n", columns={"weight": 4}).weights["1", "2"] == 2019
    numbers = {"followee": 1, "weight": 2, "follower": 3}
    assert read("2,7,1\n3,8,2\n", columns=numbers).weights["1", "2"] == 7


@pytest.mark.parametrize("bad", ["0", "-2", "inf", "1e999", "often", "1,234"])
@pytest.mark.parametrize(
    "content",
    [
        "source\ttarget\tweight\n1\t2\t3\n2\t3\t{}\n",
        "source\ttarget\tweight\n1\t2\t3\n2\t3\t{}\n# a remark\n",
        "graph [ directed 1\nedge [ source 1 target 2 weight 3 ]\n"
        'edge [ source 2 target 3 weight "{}" ] ]',
    ],
)
def test_a_bad_weight_is_reported_and_its_follow_is_kept(read, content, bad):
    found = read(content.format(bad))
    assert (found.weights, found.rejections) == ({("1", "2"): 3, ("2", "3"): None}, [])
    (fault,) = found.of(BadWeights)
    assert (fault.line, fault.count, bad in fault.message) == (3, 1, True)


@pytest.mark.parametrize("write", [table, NAMED["node-link"], NAMED["GML"], edge_list])
def test_the_later_of_two_undirected_edges_weighs_both_ways(read, write):
    edges = nx.MultiGraph([("1", "2", {"weight": 3}), ("2", "1", {"weight": 5})])
    assert read(write(edges)).weights == {("1", "2"): 5, ("2", "1"): 5}
