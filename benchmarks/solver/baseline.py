"""The unit of the solver's benchmarks."""

from statistics import median

import numpy as np

from analytics.network import Network
from benchmarks.harness import timed


def product_seconds(network: Network) -> float:
    """The seconds that SciPy takes for all the follows times a vector: the median of 200."""
    matrix, vector = network.follows.astype(float), np.random.default_rng(0).random(network.size)
    return median(timed(lambda: matrix @ vector)[0] for _ in range(200))
