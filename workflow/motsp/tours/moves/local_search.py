"""Iterated 2-opt or 3-opt on one weighted sum, with neighbour lists and don't-look bits.

The lists and Lin's gain criterion only propose cuts. Each way to reconnect them is then scored
exactly, so asymmetric costs need no case of their own.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import helper, inlined, kernel, signed
from motsp.instances.instance import Tour
from motsp.pareto.tree import copy_row
from motsp.randomness import RandomState, below
from motsp.tours.lin_kernighan.weighted_costs import WeightedCosts
from motsp.tours.moves.operators import (
    BRIDGED,
    THREE_EXCHANGES,
    TWO_EXCHANGES,
    Cuts,
    Order,
    Ring,
    binomials,
    change_in_sum,
    leg,
    new_cuts,
    new_ring,
    reconnect,
    set_numbered_cuts,
    set_tour,
)

_COUNTS = np.dtype([(name, "i8") for name in ("waiting", "kicks", "excess", "evaluations")])


class LocalSearch(NamedTuple):
    weighted: WeightedCosts
    three_opt: bool
    ring: Ring  # The current tour, on the weighted costs.
    tour: Tour  # Room to build the next one.
    cuts: Cuts
    binomials: NDArray[np.int64]
    waiting: NDArray[np.uint16]  # The cities that are worth a look.
    is_waiting: NDArray[np.bool_]
    counts: np.void  # `excess` is what the current tour costs beyond the best.


def new_local_search(weighted: WeightedCosts, three_opt: bool) -> LocalSearch:
    n = len(weighted.costs)
    return LocalSearch(
        weighted=weighted,
        three_opt=three_opt,
        ring=new_ring(weighted.costs[:, :, None]),
        tour=np.empty(n, np.int16),
        cuts=new_cuts(),
        binomials=binomials(n),
        waiting=np.empty(n, np.uint16),
        is_waiting=np.empty(n, np.bool_),
        counts=np.zeros(1, _COUNTS)[0],
    )


@kernel
def begin(search: LocalSearch, tour: Tour, kicks: int) -> None:
    set_tour(search.ring, tour, search.weighted.symmetric)
    for place, city in enumerate(tour):
        search.waiting[place], search.is_waiting[city] = city, True
    search.counts["waiting"], search.counts["excess"] = len(tour), 0
    search.counts["kicks"] = kicks if len(tour) >= len(BRIDGED) else 0


@kernel
def proceed(search: LocalSearch, best: Tour, random_state: RandomState, most: int) -> int:
    """Go on for about `most` evaluations, and count them. The search is over when no city waits.

    `best` starts as the tour given to `begin`. Each local optimum that is no worse replaces it, and
    it is then kicked by a random double bridge.
    """
    counts, ring, n = search.counts, search.ring, len(best)
    counts["evaluations"] = 0
    while counts["waiting"] and counts["evaluations"] < most:
        counts["waiting"] -= 1
        city = signed(search.waiting[counts["waiting"]])
        search.is_waiting[city] = False
        _improve_at(search, city)
        if not counts["waiting"] and counts["kicks"]:
            if not _keep_if_best(search, best):
                set_tour(ring, best, search.weighted.symmetric)
            number = below(random_state, search.binomials[len(BRIDGED), n])
            set_numbered_cuts(search.cuts, len(BRIDGED), number, search.binomials)
            counts["kicks"], counts["excess"] = counts["kicks"] - 1, 0
            _apply(search, BRIDGED, _score(search, BRIDGED))
    _keep_if_best(search, best)
    return counts["evaluations"]


@helper
def _keep_if_best(search: LocalSearch, best: Tour) -> bool:
    if search.counts["excess"] > 0:
        return False
    copy_row(search.ring.cities[: len(best)], best)
    search.counts["excess"] = 0
    return True


@helper
def _improve_at(search: LocalSearch, city: int) -> None:
    """Make the first improving move that replaces a leg of the city by one to a near city."""
    ring, weighted = search.ring, search.weighted
    for side in range(2):
        first, dropped, _ = _leg_beside(ring, city, side)
        for rank, near in enumerate(weighted.near[city]):
            gain = dropped - weighted.near_costs[city, rank]
            if gain <= 0:
                break
            for near_side in range(2):
                second, also_dropped, loose_end = _leg_beside(ring, signed(near), near_side)
                if second == first:
                    continue
                low, high = min(first, second), max(first, second)
                search.cuts[0], search.cuts[1] = low, high
                if near_side == side and _try_orders(search, TWO_EXCHANGES):
                    return
                if search.three_opt and _try_third_cut(
                    search, low, high, loose_end, gain + also_dropped
                ):
                    return


@helper
def _try_third_cut(search: LocalSearch, low: int, high: int, loose_end: int, gain: int) -> bool:
    cuts, weighted = search.cuts, search.weighted
    for rank, near in enumerate(weighted.near[loose_end]):
        if weighted.near_costs[loose_end, rank] >= gain:
            break
        for side in range(2):
            third = _leg_beside(search.ring, signed(near), side)[0]
            if third != low and third != high:
                cuts[0], cuts[2] = min(low, third), max(high, third)
                cuts[1] = low + high + third - cuts[0] - cuts[2]
                if _try_orders(search, THREE_EXCHANGES):
                    return True
    return False


@inlined
def _leg_beside(ring: Ring, city: int, side: int) -> tuple[int, int, int]:
    """The leg from a city (side 0) or to it (1): its cut, its cost and its other city."""
    cut = signed(ring.positions[city]) - side
    cut = cut if cut >= 0 else len(ring.positions) - 1
    return cut, leg(ring, cut, cut + 1, 0), signed(ring.cities[cut + 1 - side])


@inlined
def _try_orders(search: LocalSearch, orders: NDArray[np.int64]) -> bool:
    search.cuts[orders.shape[1]] = search.cuts[0] + len(search.tour)
    for row in range(len(orders) // 2 if search.weighted.symmetric else len(orders)):
        change = _score(search, orders[row])
        if change < 0:
            _apply(search, orders[row], change)
            return True
    return False


@inlined
def _score(search: LocalSearch, order: Order) -> int:
    search.counts["evaluations"] += 1
    return change_in_sum(search.ring, search.cuts, order, 0)


@helper
def _apply(search: LocalSearch, order: Order, change: int) -> None:
    ring, counts = search.ring, search.counts
    for cut in search.cuts[: len(order)]:
        for city in ring.cities[cut : cut + 2]:
            if not search.is_waiting[city]:
                search.waiting[counts["waiting"]], search.is_waiting[city] = city, True
                counts["waiting"] += 1
    reconnect(ring, search.cuts, order, search.tour)
    set_tour(ring, search.tour, search.weighted.symmetric)
    counts["excess"] += change
