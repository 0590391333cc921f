"""A cost matrix as LKH and Concorde read it, and Karp's reduction of it to a symmetric one.

In that reduction a city becomes an entrance, a middle and an exit, in a free chain, and tours keep
their lengths. The better-known form with two nodes a city makes tours n times longer, which would
cost that much precision.
"""

import numpy as np
from numpy.typing import NDArray

from motsp.phase1.solvers.base import Matrix


def tsplib_text(costs: Matrix, symmetric: bool) -> str:
    rows = costs.astype(np.int64).tolist()
    lines = [
        f"TYPE : {'TSP' if symmetric else 'ATSP'}",
        f"DIMENSION : {len(costs)}",
        "EDGE_WEIGHT_TYPE : EXPLICIT",
        "EDGE_WEIGHT_FORMAT : FULL_MATRIX",
        "EDGE_WEIGHT_SECTION",
        *(" ".join(map(str, row)) for row in rows),
    ]
    return "\n".join(lines) + "\n"


def symmetric_costs(costs: Matrix, barrier: float) -> Matrix:
    """The n entrances, then the middles, then the exits. An edge that is no leg costs `barrier`."""
    n = len(costs)
    cities = np.arange(n)
    edges = np.full((3 * n, 3 * n), barrier)
    edges[2 * n :, :n] = costs
    edges[2 * n + cities, cities] = edges.max()
    edges[cities, n + cities] = edges[n + cities, 2 * n + cities] = 0
    np.fill_diagonal(edges, 0)
    return np.minimum(edges, edges.T)


def symmetric_tour(cities: NDArray[np.integer]) -> NDArray[np.integer]:
    return (cities[:, None] + len(cities) * np.arange(3)).ravel()


def directed_tour(nodes: NDArray[np.integer]) -> NDArray[np.integer]:
    """The entrances, in the direction that passes from an entrance to its middle."""
    n = len(nodes) // 3
    forwards = np.roll(nodes, -1)[nodes == 0] == n
    return nodes[nodes < n][:: 1 if forwards else -1]
