"""The unit of the solver's benchmarks."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import bicgstab

from analytics.model import Model
from benchmarks.harness import timed


def plain_solve(model: Model) -> float:
    """The seconds that SciPy's BiCGSTAB takes on the unscaled system, at rtol 1e-8.

    The paper pays about this for each candidate of each pick. Building the matrix is not counted.
    """
    system, follows = model.system, model.system.product.follows
    weights = sparse.csr_array(
        (system.rates[follows.indices], follows.indices, follows.indptr), follows.shape
    )
    matrix = sparse.diags_array(system.totals, format="csr") - weights.sorted_indices()
    seconds, (opinions, status) = timed(lambda: bicgstab(matrix, model.pull, rtol=1e-8))
    if status or not np.isfinite(opinions).all():
        raise RuntimeError(f"The plain solve did not converge (status {status}).")
    return seconds
