"""The compiled loops over a matrix of follows in CSR form. Importing this module loads Numba.

`values`, `own` and `out` are contiguous: vectors, or blocks of `LANES` columns. Entries are counted
in unsigned integers, which spares each read Numba's check for a negative index.
"""

from typing import Any

import numpy as np

from analytics.arrays import Floats, Indices
from analytics.solver.compiling import compiled
from analytics.solver.simd import broadcast, load, prefetch, store


@compiled
def add_rows(
    rows: tuple[int, int],
    indptr: Indices,
    indices: Indices,
    weights: Floats | None,
    scales: Floats,
    values: Floats,
    own: Floats | None,
    out: Floats,
    damping: float,
) -> None:
    """`out[i] = own[i] + scales[i] · Σ weights · values` over row i, for i in `range(*rows)`.

    Without `weights` only the index arrays are read. Where `out` is `values`, this is a
    Gauss-Seidel sweep, in which each row keeps the share `damping` of its old value.
    """
    for row in range(rows[0], rows[1]):
        total: Any = broadcast(values, 0.0)
        scale = scales[row]
        for entry in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            if weights is None:
                # Among the scattered reads, the processor fails to fetch the follows ahead.
                prefetch(indices, entry)
                total = total + load(values, indices[entry])
            else:
                # Scaled first, a weight of any size fits single precision.
                share = broadcast(values, weights[entry] * scale)
                total = total + share * load(values, indices[entry])
        if weights is None:
            total = total * broadcast(values, scale)
        if own is not None:
            total = total + load(own, row)
        if damping:
            total = total + broadcast(values, damping) * (load(out, row) - total)
        store(out, row, total)


@compiled
def add_differences(
    rows: tuple[int, int],
    indptr: Indices,
    indices: Indices,
    weights: Floats,
    values: Floats,
    out: Floats,
    sizes: Floats | None,
) -> None:
    """`out[i] = Σ weights · (values[j] - values[i])` over row i, by Kahan's compensated sum.

    For a vector, `sizes[i]` gets the sum of the terms' absolute values.
    """
    for row in range(rows[0], rows[1]):
        total: Any = broadcast(values, 0.0)
        lost, centre, size = total, load(values, row), 0.0
        for entry in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            difference = load(values, indices[entry]) - centre
            term = broadcast(values, weights[entry]) * difference - lost
            larger = total + term
            lost, total = (larger - total) - term, larger
            if sizes is not None:
                size += weights[entry] * abs(values[np.uint64(indices[entry])] - values[row])
        store(out, row, total)
        if sizes is not None:
            sizes[row] = size


@compiled
def find_strongest(
    indptr: Indices, indices: Indices, weights: Floats, followees: Indices, strengths: Floats
) -> None:
    """Write each row's heaviest entry and its weight. An empty row keeps what it has.

    A hash breaks ties. With equal rates, the first entry would lead everyone to the same few users.
    """
    for row in range(len(followees)):
        followee, strength, lot = followees[row], strengths[row], 1 << 32
        for entry in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
            if weights[entry] >= strength:
                drawn = ((indices[entry] + 1) * (2 * row + 1) * 2654435761 >> 16) & 0xFFFF
                if weights[entry] > strength or drawn < lot:
                    followee, strength, lot = indices[entry], weights[entry], drawn
        followees[row], strengths[row] = followee, strength


@compiled
def merge_rows(
    fine: tuple[Indices, Indices, Floats],
    groups: tuple[Indices, Indices, Floats],
    group_of: Indices,
    coarse: tuple[Indices, Indices, Floats],
    totals: Floats,
    outside: Floats,
) -> None:
    """The Galerkin product `coarse = groups @ fine @ Q`, without its diagonal.

    Q sends user j to `group_of[j]`. The last index of `totals`, which is scratch space of zeros,
    stands for no group, and each row's weight on it goes to `outside`.
    """
    indptr, indices, weights = fine
    first_member, members, factors = groups
    coarse_indptr, coarse_indices, coarse_weights = coarse
    filled, nowhere = 0, len(totals) - 1
    for group in range(nowhere):
        start = filled
        totals[group] = totals[nowhere] = 1e-300  # Not zero, so that neither is listed.
        for member in range(first_member[group], first_member[group + 1]):
            row, factor = members[member], factors[member]
            for entry in range(np.uint64(indptr[row]), np.uint64(indptr[row + 1])):
                other = np.uint64(group_of[np.uint64(indices[entry])])
                flow = factor * weights[entry]
                # Written always and kept if new: a branch here would often be mispredicted.
                coarse_indices[filled] = other
                filled += (totals[other] == 0) & (flow > 0)
                totals[other] += flow
        for slot in range(start, filled):
            coarse_weights[slot] = totals[coarse_indices[slot]]
            totals[coarse_indices[slot]] = 0
        outside[group], totals[group] = totals[nowhere], 0
        coarse_indptr[group + 1] = filled


@compiled
def select(
    whole: tuple[Indices, Indices, Floats],
    users: Indices,
    places: Indices,
    part: tuple[Indices, Indices, Floats],
) -> None:
    """`part = whole[users][:, users]`. `places` holds each user's new position, or -1."""
    indptr, indices, weights = whole
    part_indptr, part_indices, part_weights = part
    filled = np.uint64(0)
    for row in range(len(users)):
        for entry in range(np.uint64(indptr[users[row]]), np.uint64(indptr[users[row] + 1])):
            place = places[np.uint64(indices[entry])]
            part_indices[filled], part_weights[filled] = place, weights[entry]
            filled += np.uint64(place >= 0)
        part_indptr[row + 1] = filled
