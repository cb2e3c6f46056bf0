"""A dense dual simplex for min cost·x, rows·x ≥ right, lower ≤ x ≤ upper, with cost ≥ 0.

There are few variables and many rows, so a vertex is kept as its n tight constraints: number j
is the lower bound of variable j, n + j its upper bound, and 2n + i row i. A vertex stays dual
feasible whatever happens to the bounds, and when rows are added.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wideberth.kernels.compile import Floats, Ints, StopFlag, inner, leaf, vectorised

VIOLATION = 1e-6
SHORTLIST = 128


class Rows(NamedTuple):
    """The first used[0] rows are in use. Another thread may append more."""

    matrix: NDArray[np.float32]
    right: Floats
    norm: Floats
    used: Ints


class Vertex(NamedTuple):
    tight: Ints
    edges: Floats  # edges[i] loosens tight constraint i by one and keeps the others
    duals: Floats
    x: Floats


class Simplex(NamedTuple):
    cost: Floats
    lower: Floats
    upper: Floats
    rows: Rows
    vertex: Vertex
    shortlist: Ints  # rows that were violated lately, in a ring; the last entry is its head
    along: Floats
    entering: Floats
    stop: StopFlag


def new_vertex(size: int) -> Vertex:
    return Vertex(np.arange(size), np.eye(size), np.zeros(size), np.zeros(size))


def new_simplex(cost: Floats, rows: Rows, stop: StopFlag) -> Simplex:
    size = len(cost)
    shortlist = np.zeros(SHORTLIST + 1, np.int64)
    lower, along, entering = np.zeros((3, size))
    simplex = Simplex(
        cost, lower, np.ones(size), rows, new_vertex(size), shortlist, along, entering, stop
    )
    restart(simplex)
    return simplex


@vectorised
def _dot(matrix: NDArray[Any], row: int, vector: Floats) -> float:
    total = 0.0
    for column in range(len(vector)):
        total += matrix[row, column] * vector[column]
    return total


@vectorised
def _add_multiple(vector: Floats, factor: float, matrix: NDArray[Any], row: int) -> None:
    for column in range(len(vector)):
        vector[column] += factor * matrix[row, column]


@leaf
def restart(lp: Simplex) -> None:
    """Back to the lower bounds, which also sheds accumulated rounding."""
    tight, edges, duals, _ = lp.vertex
    for i in range(len(tight)):
        tight[i], duals[i] = i, lp.cost[i]
        for j in range(len(tight)):
            edges[i, j] = i == j


@inner
def copy_vertex(origin: Vertex, to: Vertex) -> None:
    for i in range(len(origin.x)):
        to.tight[i], to.duals[i], to.x[i] = origin.tight[i], origin.duals[i], origin.x[i]
        for j in range(len(origin.x)):
            to.edges[i, j] = origin.edges[i, j]


@inner
def _right_side(lp: Simplex, constraint: int) -> float:
    size = len(lp.cost)
    if constraint < 2 * size:
        return lp.lower[constraint] if constraint < size else -lp.upper[constraint - size]
    return lp.rows.right[constraint - 2 * size]


@inner
def _most_violated(lp: Simplex, thorough: bool) -> int:
    x, rows, size = lp.vertex.x, lp.rows, len(lp.cost)
    worst, chosen = VIOLATION, -1
    for j in range(size):
        if lp.lower[j] - x[j] > worst:
            worst, chosen = lp.lower[j] - x[j], j
        if x[j] - lp.upper[j] > worst:
            worst, chosen = x[j] - lp.upper[j], size + j
    if worst > 0.1:  # far outside the box, the rows' violations mean little
        return chosen
    for place in range(SHORTLIST):
        row = lp.shortlist[place]
        depth = (rows.right[row] - _dot(rows.matrix, row, x)) / rows.norm[row]
        if depth > worst:
            worst, chosen = depth, 2 * size + row
    if chosen < 0 and thorough:
        for row in range(rows.used[0] - 1, -1, -1):
            depth = (rows.right[row] - _dot(rows.matrix, row, x)) / rows.norm[row]
            if depth > max(VIOLATION, 0.5 * worst):
                head = lp.shortlist[SHORTLIST] = (lp.shortlist[SHORTLIST] + 1) % SHORTLIST
                lp.shortlist[head] = row
                if depth > worst:
                    worst, chosen = depth, 2 * size + row
    return chosen


@inner
def _pivot(lp: Simplex, constraint: int) -> bool:
    """Make a violated constraint tight. False if no edge leads towards it."""
    tight, edges, duals, x = lp.vertex
    size, along, normal = len(x), lp.along, lp.entering
    if constraint < 2 * size:
        sign, j = 1.0 if constraint < size else -1.0, constraint % size
        for i in range(size):
            along[i] = sign * edges[i, j]
        violation = _right_side(lp, constraint) - sign * x[j]
    else:
        for j in range(size):
            normal[j] = lp.rows.matrix[constraint - 2 * size, j]
        for i in range(size):
            along[i] = _dot(edges, i, normal)
        violation = _right_side(lp, constraint) - _dot(lp.rows.matrix, constraint - 2 * size, x)
    # Harris's test: the largest pivot among those whose ratio is nearly the least.
    least, largest, leaving = np.inf, 1e-6, -1
    for i in range(size):
        if along[i] > 1e-6:
            least = min(least, (duals[i] + 1e-7) / along[i])
    for i in range(size):
        if along[i] > largest and duals[i] <= least * along[i]:
            largest, leaving = along[i], i
    if leaving < 0 or not violation < 1e9:
        return False
    step = duals[leaving] / along[leaving]
    for j in range(size):
        normal[j] = edges[leaving, j] = edges[leaving, j] / along[leaving]
    _add_multiple(x, violation, edges, leaving)
    for i in range(size):
        if i != leaving and along[i] != 0:
            duals[i] = max(0.0, duals[i] - step * along[i])
            _add_multiple(edges[i], -along[i], edges, leaving)
    tight[leaving], duals[leaving] = constraint, step
    return True


@leaf
def optimise(lp: Simplex, pivots: int, thorough: bool) -> float:
    """A lower bound after at most so many pivots. Only a thorough solve looks at every row.

    The bound is worked out from the duals alone, so rounding in the vertex cannot spoil it.
    """
    tight, edges, duals, x = lp.vertex
    size, reduced = len(x), lp.entering
    for j in range(size):
        x[j] = 0.0
    for i in range(size):
        _add_multiple(x, _right_side(lp, tight[i]), edges, i)
    for _ in range(pivots):
        constraint = _most_violated(lp, thorough)
        if constraint < 0 or lp.stop[0]:
            break
        if not _pivot(lp, constraint):
            if _rules_out_the_top(lp):
                return np.inf
            return _give_up(lp)
    bound = 0.0
    for j in range(size):
        reduced[j] = lp.cost[j]
    for i in range(size):
        if tight[i] >= 2 * size:
            bound += duals[i] * lp.rows.right[tight[i] - 2 * size]
            _add_multiple(reduced, -duals[i], lp.rows.matrix, tight[i] - 2 * size)
    for j in range(size):
        bound += reduced[j] * (lp.lower[j] if reduced[j] > 0 else lp.upper[j])
    return bound if bound < np.inf and abs(_dot(edges, 0, x)) < np.inf else _give_up(lp)


@inner
def _give_up(lp: Simplex) -> float:
    """After numerical trouble: a clean vertex, a point to branch on, and the trivial bound."""
    restart(lp)
    for j in range(len(lp.cost)):
        lp.vertex.x[j] = (lp.lower[j] + lp.upper[j]) / 2
    return 0.0


@inner
def _rules_out_the_top(lp: Simplex) -> bool:
    """Upgrades never hurt, so nothing is feasible if the upper bounds are not."""
    for row in range(lp.rows.used[0]):
        if _dot(lp.rows.matrix, row, lp.upper) < lp.rows.right[row] - VIOLATION / 2:
            return True
    return False
