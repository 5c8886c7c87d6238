import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from analytics.equilibrium import equilibrium
from analytics.errors import NetworkError, UnknownUserError
from analytics.model import build_model
from analytics.network import Network
from graph.errors import UsageError


def nobody_follows(ids):
    size = len(ids)
    return Network.from_matrix(np.zeros((size, size)), ids=ids, opinions=np.zeros(size))


def test_repeated_follows_and_self_follows_count_for_nothing():
    followees = np.array([2, 1, 2, 0, 1], np.int32)
    network = Network.from_csr([0, 4, 5, 5], followees, opinions=[0.5, 0, 1])
    assert network.follows.toarray().tolist() == [[0, 1, 1], [0, 0, 0], [0, 0, 0]]
    assert network.followers.tolist() == [0, 1, 1]
    assert equilibrium(build_model(network)).mean == 0.5
    assert followees.tolist() == [2, 1, 2, 0, 1]


def test_sorted_index_arrays_are_used_without_a_copy():
    followees = np.array([1, 2, 0], np.int32)
    network = Network.from_csr([0, 2, 3, 3], followees, opinions=[0.5, 0, 1])
    assert np.shares_memory(network.follows.indices, followees)


def test_a_matrix_s_values_and_stored_zeros_are_ignored():
    matrix = sparse.csr_matrix(([7.0, 0.0], [1, 2], [0, 2, 2, 2]), shape=(3, 3))
    assert Network.from_matrix(matrix, opinions=[0.5, 0, 1]).followers.tolist() == [0, 1, 0]
    assert matrix.nnz == 2


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph, nx.Graph])
def test_a_networkx_edge_runs_from_follower_to_followee(kind):
    graph = kind([("reader", "left"), ("reader", "right"), ("reader", "right")])
    graph.add_node("left", opinion=0.2, stubborn=True)
    graph.add_node("right", opinion=1, rate=3)
    network = Network.from_networkx(graph)
    assert equilibrium(build_model(network)).opinions.tolist() == pytest.approx([0.8, 0.2, 1])
    assert network.followers[0] == (0 if graph.is_directed() else 2)


def test_numeric_ids_are_ordered_as_numbers_and_before_text():
    ordered = ["007", "7", "9", "10", "1" + "0" * 5000, "-1", "B", "a", "²"]
    network = nobody_follows(ordered[::-1])
    assert network.ids[np.argsort(network.id_ranks)].tolist() == ordered


def test_unknown_ids_are_named():
    with pytest.raises(UnknownUserError, match="'x', 'y', 'z' and 1 more"):
        nobody_follows(["a"]).positions(["a", "x", "y", "z", "w"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rates": [1, -1]}, "user '1' has -1"),
        ({"rates": [np.nan, 1]}, "A rate must be a number"),
        ({"opinions": [0, 1.5]}, "between 0 and 1"),
        ({"opinions": ["left", 1]}, "must be numbers"),
        ({"opinions": [0]}, "for 2 users"),
        ({"flags": [2, 0]}, "0 or 1"),
        ({"ids": [7, "7"]}, "Repeated: '7'"),
        ({"ids": ["a"]}, "1 ids for 2 users"),
        ({"followees": [2]}, "from 0 to 1"),
        ({"followees": [-1]}, "from 0 to 1"),
        ({"followees": [0.5]}, "from 0 to 1"),
        ({"indptr": [0, 2, 1]}, "indptr must rise"),
    ],
)
def test_bad_values_are_refused_by_name(change, message):
    good = {"indptr": [0, 1, 1], "followees": [1], "opinions": [0, 1]}
    with pytest.raises(NetworkError, match=message):
        Network.from_csr(**good | change)


def test_a_matrix_must_be_square():
    with pytest.raises(NetworkError, match="square"):
        Network.from_matrix(np.ones((2, 3)), opinions=[0, 1])


def test_a_graph_that_is_no_network_is_refused_with_the_way_to_make_one():
    with pytest.raises(UsageError, match=r"got a Graph.*from_networkx"):
        build_model(nx.path_graph(3))
