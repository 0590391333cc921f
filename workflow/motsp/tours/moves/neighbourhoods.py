"""The neighbourhoods, each a numbered set of positions for one operator."""

from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import inlined, kernel
from motsp.instances.instance import Edges
from motsp.tours.moves.operators import (
    DOUBLE_BRIDGE,
    EXCHANGE,
    INSERTION,
    SWAP,
    THREE_EXCHANGE,
    THREE_EXCHANGES,
    Ring,
)

NOT_A_MOVE = -1
# The moves that go on to another neighbourhood when one has failed.
SEQUENCES = {"OROPT": ("3INS", "2INS", "1INS"), "2HOPT": ("2EXC", "1INS")}


class Neighbourhood(NamedTuple):
    operator: int
    length: int  # Of the subpaths that move.
    nearest: int  # The least and the greatest distance from position a on to position b.
    farthest: int
    size: int
    promising: bool = False  # Whether the city at a is one of those near the city at b.


def neighbourhoods(n: int, symmetric: bool, neighbours: int) -> dict[str, Neighbourhood]:
    """By name, for tours of `n` cities and lists of so many near ones.

    >>> {name: each.size for name, each in neighbourhoods(100, True, 20).items() if "EXC" in name}
    {'2EXC': 4850, 'P2EXC': 2000, '3EXC': 646800}
    """
    # Each pair of subpaths or edges is met from both sides, and one side is enough.
    antipodes = 0 if n % 2 else n // 2

    def every(operator: int, length: int, nearest: int, farthest: int, less: int) -> Neighbourhood:
        size = max(0, n * (farthest - nearest + 1) - less)
        return Neighbourhood(operator, length, nearest, farthest, size)

    def promising(operator: int, farthest: int) -> Neighbourhood:
        return Neighbourhood(operator, 1, 2, farthest, n * neighbours, promising=True)

    def swaps(length: int) -> Neighbourhood:
        farthest = n // 2 + 1 if n > 2 * length else 0
        return every(SWAP, length, length + 1, farthest, antipodes)

    # With asymmetric costs it matters which of the two subpaths is reversed.
    exchanges = (n // 2, antipodes) if symmetric else (n - 2, 0)
    reconnections = len(THREE_EXCHANGES) // (2 if symmetric else 1)
    return {
        **{f"{length}INS": every(INSERTION, length, 2, n - length, 0) for length in (1, 2, 3)},
        "P1INS": promising(INSERTION, n - 1),
        **{f"{length}SWP": swaps(length) for length in (1, 2, 3)},
        "P1SWP": promising(SWAP, n - 1),
        "2EXC": every(EXCHANGE, 1, 2, *exchanges),
        "P2EXC": promising(EXCHANGE, n - 2),
        "DUM": swaps(1)._replace(size=1),  # Swap number 0 is that of the first two cities.
        "3EXC": Neighbourhood(THREE_EXCHANGE, 0, 0, 0, reconnections * comb(n, 3)),
        "DBRIDGE": Neighbourhood(DOUBLE_BRIDGE, 0, 0, 0, comb(n, 4)),
    }


@inlined
def pair(ring: Ring, moves: Neighbourhood, near: NDArray[np.uint16], index: int) -> tuple[int, int]:
    """The positions a and b of a neighbour; b is NOT_A_MOVE if its cities are already joined."""
    n = len(ring.positions)
    rank = int(np.int64(np.uint32(index) // np.uint32(n)))
    at = index - rank * n
    if not moves.promising:
        a = at - 1 if at else n - 1
        return a, a + moves.nearest + rank
    a = int(np.int64(ring.positions[near[ring.cities[np.uint64(at)], np.uint64(rank)]]))
    b = at if at > a else at + n
    return a, b if moves.nearest <= b - a <= moves.farthest else NOT_A_MOVE


def near_cities(edges: Edges, count: int) -> NDArray[np.uint16]:
    """By objective and city, the `count` cities from which it is cheapest to reach, in order."""
    n, _, objectives = edges.shape
    near = np.zeros((objectives, n, count), np.uint16)
    costs = np.full((count, n, objectives), np.iinfo(np.int64).max)
    _keep_cheapest(edges, near, costs)
    return near


@kernel
def _keep_cheapest(edges: Edges, near: NDArray[np.uint16], costs: NDArray[np.int64]) -> None:
    """One pass in memory order: at 5000 cities, sorting columns would take seconds of a budget."""
    for origin in range(len(edges)):
        for city in range(len(edges)):
            for k in range(edges.shape[2]):
                cost, rank = edges[origin, city, k], len(costs) - 1
                if cost >= costs[rank, city, k] or city == origin:
                    continue
                while rank and cost < costs[rank - 1, city, k]:
                    costs[rank, city, k] = costs[rank - 1, city, k]
                    near[k, city, rank] = near[k, city, rank - 1]
                    rank -= 1
                costs[rank, city, k], near[k, city, rank] = cost, origin
