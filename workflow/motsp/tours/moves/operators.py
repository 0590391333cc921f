"""Insertion, swap and 2-exchange: what each costs, and the tour that it makes.

Each takes two positions, `a < b`, and makes the city at `b` follow the one at `a`. Positions run
past the end of the tour into a second lap, so that scoring a move needs no remainder.

Any move can also be given as cuts in a tour, and a new order for the subpaths between them.

Cut i drops the leg that leaves position `cuts[i]`. The cuts ascend, and one more entry repeats the
first a lap later. Subpath s, from 1, ends at `cuts[s]`. An order lists the subpaths, with a minus
for each that is reversed.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import helper, inlined, kernel
from motsp.instances.instance import Edges, Tour
from motsp.pareto.front import Points
from motsp.pareto.tree import copy_row

# The last two take more than two positions: they are given as cuts and an order.
INSERTION, SWAP, EXCHANGE, THREE_EXCHANGE, DOUBLE_BRIDGE = range(5)

Cuts = NDArray[np.int64]
Order = NDArray[np.int64]

MOST_CUTS = 4


class Ring(NamedTuple):
    """The tour whose neighbours are being scored."""

    costs: NDArray[np.int64]  # The instance's edges, flattened.
    cities: NDArray[np.uint16]  # By position, for two laps.
    rows: NDArray[np.uint64]  # By position: a leg's place in `costs` is a row plus a column.
    columns: NDArray[np.uint64]
    positions: NDArray[np.uint16]  # By city, in the first lap.
    reversal: NDArray[np.int64]  # The extra cost of going from each position backwards to 0.
    point: Points


def new_ring(edges: Edges) -> Ring:
    n, _, objectives = edges.shape
    laps = 2 * n + 1
    return Ring(
        costs=edges.reshape(-1),
        cities=np.zeros(laps, np.uint16),
        rows=np.zeros(laps, np.uint64),
        columns=np.zeros(laps, np.uint64),
        positions=np.zeros(n, np.uint16),
        reversal=np.zeros((laps, objectives), np.int64),
        point=np.zeros(objectives, np.int64),
    )


@kernel
def lay_out(ring: Ring, tour: Tour, point: Points, symmetric: bool) -> None:
    copy_row(point, ring.point)
    set_tour(ring, tour, symmetric)


@helper
def set_tour(ring: Ring, tour: Tour, symmetric: bool) -> None:
    n, objectives = len(tour), len(ring.point)
    for at in range(n):
        ring.cities[at] = ring.cities[at + n] = tour[at]
        ring.positions[tour[at]] = at
    ring.cities[2 * n] = tour[0]
    for at in range(2 * n + 1):
        ring.columns[at] = ring.cities[at] * objectives
        ring.rows[at] = ring.cities[at] * objectives * n
    if not symmetric:
        for at in range(2 * n):
            for k in range(objectives):
                extra = leg(ring, at + 1, at, k) - leg(ring, at, at + 1, k)
                ring.reversal[at + 1, k] = ring.reversal[at, k] + extra


@inlined
def leg(ring: Ring, start: int, end: int, k: int) -> int:
    # Unsigned indexes spare Numba's test for negative ones.
    return ring.costs[ring.rows[np.uint64(start)] + ring.columns[np.uint64(end)] + np.uint64(k)]


@inlined
def change(ring: Ring, operator: int, length: int, a: int, b: int, k: int) -> int:
    """What a move on subpaths of `length` cities adds to objective `k`."""
    joined = leg(ring, a, b, k) - leg(ring, a, a + 1, k)
    if operator == EXCHANGE:
        reversal = ring.reversal[np.uint64(b), k] - ring.reversal[np.uint64(a + 1), k]
        return joined + leg(ring, a + 1, b + 1, k) - leg(ring, b, b + 1, k) + reversal
    last, after = b + length - 1, b + length
    lifted = joined - leg(ring, b - 1, b, k) - leg(ring, last, after, k)
    if operator == INSERTION or b == a + 1 + length:  # So is a swap of adjacent subpaths.
        return lifted + leg(ring, last, a + 1, k) + leg(ring, b - 1, after, k)
    other_last, other_after = a + length, a + length + 1
    closed = leg(ring, last, other_after, k) - leg(ring, other_last, other_after, k)
    return lifted + closed + leg(ring, b - 1, a + 1, k) + leg(ring, other_last, after, k)


@helper
def build(ring: Ring, operator: int, length: int, a: int, b: int, tour: Tour) -> None:
    """Write the tour that a move makes. Cities that it does not touch keep their positions."""
    for at in range(a + 1, a + 1 + len(tour)):
        tour[at % len(tour)] = ring.cities[_origin(operator, length, a, b, at)]


@inlined
def _origin(operator: int, length: int, a: int, b: int, at: int) -> int:
    """Where the city that ends up at a position comes from."""
    if operator == EXCHANGE:
        return a + 1 + b - at if at <= b else at
    if at <= a + length:
        return at + b - a - 1
    if at >= b + length:
        return at
    if operator == INSERTION:
        return at - length
    return at if at < b else at - (b - a - 1)


def _both_ways(*orders: tuple[int, ...]) -> NDArray[np.int64]:
    """The second half are the same tours backwards, which only asymmetric costs tell apart."""
    forwards = np.array(orders, np.int64)
    return np.vstack([forwards, -forwards[:, ::-1]])


TWO_EXCHANGES = _both_ways((-1, 2))
THREE_EXCHANGES = _both_ways((2, 1, 3), (-1, -2, 3), (2, -1, 3), (-2, 1, 3))
BRIDGED = np.array([3, 2, 1, 4], np.int64)


def new_cuts() -> Cuts:
    return np.zeros(MOST_CUTS + 1, np.int64)


def binomials(n: int) -> NDArray[np.int64]:
    """Entry (k, i) is the number of ways to choose k cuts among i positions, up to n."""
    table = np.zeros((MOST_CUTS + 1, n + 1), np.int64)
    table[0] = 1
    for k in range(MOST_CUTS):
        table[k + 1, 1:] = table[k, :-1].cumsum()
    return table


@helper
def set_numbered_cuts(cuts: Cuts, count: int, number: int, ways: NDArray[np.int64]) -> None:
    """The choice of `count` cuts with a given number in the combinatorial number system."""
    for k in range(count, 0, -1):
        cuts[k - 1] = np.searchsorted(ways[k], number, side="right") - 1
        number -= ways[k, cuts[k - 1]]
    cuts[count] = cuts[0] + ways.shape[1] - 1


@inlined
def _ends(cuts: Cuts, subpath: int) -> tuple[int, int]:
    """The positions at which the new tour enters and leaves a subpath."""
    low, high = cuts[abs(subpath) - 1] + 1, cuts[abs(subpath)]
    return (low, high) if subpath > 0 else (high, low)


@inlined
def change_in_sum(ring: Ring, cuts: Cuts, order: Order, k: int) -> int:
    change, previous = 0, _ends(cuts, order[-1])[1]
    for index, subpath in enumerate(order):
        first, last = _ends(cuts, subpath)
        change += leg(ring, previous, first, k) - leg(ring, cuts[index], cuts[index] + 1, k)
        if subpath < 0:
            change += ring.reversal[first, k] - ring.reversal[last, k]
        previous = last
    return change


@helper
def greatest_leg(ring: Ring, cuts: Cuts, order: Order, k: int) -> int:
    """The greatest leg of the new tour, found in a time linear in its length."""
    previous = _ends(cuts, order[-1])[1]
    greatest = np.iinfo(np.int64).min
    for subpath in order:
        first, last = _ends(cuts, subpath)
        step = 1 if subpath > 0 else -1
        for at in range(first, last + step, step):
            greatest, previous = max(greatest, leg(ring, previous, at, k)), at
    return greatest


@helper
def reconnect(ring: Ring, cuts: Cuts, order: Order, tour: Tour) -> None:
    """Write the new tour, from the position after the first cut."""
    place = cuts[0]
    for subpath in order:
        first, last = _ends(cuts, subpath)
        step = 1 if subpath > 0 else -1
        for at in range(first, last + step, step):
            place = place + 1 if place + 1 < len(tour) else 0
            tour[place] = ring.cities[at]
