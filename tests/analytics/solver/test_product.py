import numba
import numpy as np
import pytest
from scipy import sparse

from analytics import gallery
from analytics.model import build_model
from analytics.solver import product
from analytics.solver.compiling import compiled
from analytics.solver.product import COMPILED_FROM, LANES, Product
from analytics.targeting import optimize


@pytest.fixture(scope="module")
def network():
    network = gallery.two_camps(6000, 800_000, 0.1)
    assert build_model(network).system.product.follows.nnz >= COMPILED_FROM
    return network


@pytest.mark.parametrize(
    ("columns", "kind"), [((), np.float64), ((LANES,), np.float64), ((LANES,), np.float32)]
)
def test_the_compiled_product_is_scipy_s(network, columns, kind):
    empty = sparse.csr_array((3, 3), dtype=bool)
    follows = sparse.block_diag([empty, network.follows, empty], format="csr")
    random = np.random.default_rng(0)
    values = random.random((follows.shape[0], *columns), kind)
    weights = random.random(follows.shape[0], kind)
    expected = follows.multiply(weights.astype(float)) @ values
    np.testing.assert_allclose(
        Product(follows)(values, weights), expected, rtol=1000 * np.finfo(kind).eps
    )


def test_compiled_and_plain_products_lead_to_the_same_targets(network, monkeypatch):
    fast = optimize(build_model(network), 5)
    monkeypatch.setattr(product, "COMPILED_FROM", np.inf)
    plain = optimize(build_model(network), 5)
    assert [pick.id for pick in fast.targets] == [pick.id for pick in plain.targets]
    assert fast.after == pytest.approx(plain.after, abs=1e-10)


def test_code_is_compiled_even_where_no_cache_can_be_written(monkeypatch):
    monkeypatch.setattr(numba.core.caching.CacheImpl, "_locator_classes", [])
    assert compiled(lambda number: number + 1)(1) == 2
