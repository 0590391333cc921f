"""An archive's memory, and what compiled code does with it.

A kernel stops when the store `is_full`. Otherwise it asks `rejects`, then calls `insert` and only
then builds the solution, in `store.solutions[slot]`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import helper, inlined, kernel, signed
from motsp.pareto.dominance_table import DominanceTable, is_ruled_out, mark
from motsp.pareto.front import Points, Solutions
from motsp.pareto.tree import NONE, Tree, copy_row, find_worse, holds_better, put_in, take_out

COUNTS = np.dtype([("size", "i8"), ("inserted", "i8"), ("nodes", "i8"), ("thinned", "?")])

Weights = NDArray[np.float64]

_SAMPLE = 64  # Members that give the first bound.


class Store(NamedTuple):
    counts: np.void
    points: Points
    solutions: Solutions
    serials: NDArray[np.int64]  # 1 for the first point ever inserted, and so on; 0 if vacant.
    vacant: NDArray[np.int32]  # The entries from `size` on are the vacant slots.
    no_slack: Points
    slack: Points  # Once the archive is thinned: how near a point is too near.
    dominance_table: DominanceTable
    tree: Tree


@inlined
def is_full(store: Store) -> bool:
    counts = store.counts
    return counts["size"] == len(store.vacant) or counts["nodes"] + 2 > len(store.tree.nodes)


@inlined
def rejects(store: Store, point: Points) -> bool:
    """Whether a member weakly dominates the point or, after thinning, leaves no room for it."""
    return is_ruled_out(store.dominance_table, point) or _rejects_exactly(store, point)


@helper
def _rejects_exactly(store: Store, point: Points) -> bool:
    tree = store.tree
    if holds_better(tree, point, store.no_slack):
        return True
    if not store.counts["thinned"]:
        return False
    for k in range(len(point)):
        if point[k] < tree.low[0, k]:
            return False
    return holds_better(tree, point, store.slack) and find_worse(tree, point, 0)[0] == NONE


@helper
def insert(store: Store, point: Points) -> int:
    """Add a point that was not rejected, drop those it dominates, and return its slot.

    The slot may be that of a dropped point, so copy a member's solution before exploring it.
    """
    counts = store.counts
    leaf, place = find_worse(store.tree, point, 0)
    while leaf != NONE:
        dropped = take_out(store.tree, leaf, place)
        store.serials[dropped] = 0
        counts["size"] -= 1
        store.vacant[counts["size"]] = dropped
        leaf, place = find_worse(store.tree, point, leaf)
    slot = store.vacant[counts["size"]]
    counts["size"] += 1
    counts["inserted"] += 1
    store.serials[slot] = counts["inserted"]
    copy_row(point, store.points[slot])
    index(store, slot)
    return slot


@helper
def index(store: Store, slot: int) -> None:
    point = store.points[slot]
    store.counts["nodes"] = put_in(store.tree, point, slot, store.counts["nodes"])
    mark(store.dominance_table, point)


def best_slots(store: Store, weights: Weights) -> NDArray[np.intp]:
    """For each row of weights, the slot of the member with the least weighted sum.

    No weight may be negative, and the store must not be empty.
    """
    slots = np.empty(len(weights), np.intp)
    _find_best(store, weights, slots)
    return slots


@kernel
def _find_best(store: Store, rows: Weights, slots: NDArray[np.intp]) -> None:
    stride = 1 + len(store.serials) // (2 * _SAMPLE)
    for row in range(len(rows)):
        weights, best, bound = rows[row], NONE, np.inf
        for slot in range(0, len(store.serials), stride):
            if store.serials[slot] and weighted_sum(weights, store.points[slot]) < bound:
                best, bound = slot, weighted_sum(weights, store.points[slot])
        slots[row] = _least_below(store.tree, weights, best, bound)


@helper
def _least_below(tree: Tree, weights: Weights, slot: int, bound: float) -> int:
    """The slot of the point with the least weighted sum below `bound`, or else `slot`."""
    at = 0
    while at != NONE:
        node = tree.nodes[at]
        if weighted_sum(weights, tree.low[at]) >= bound:
            at = node["following"]
        elif node["child"] != NONE:
            at = node["child"]
        else:
            for place in range(node["fill"]):
                total = weighted_sum(weights, tree.points[at, place])
                if total < bound:
                    slot, bound = signed(tree.slots[at, place]), total
            at = node["following"]
    return slot


@inlined
def weighted_sum(weights: Weights, point: Points) -> float:
    total = 0.0
    for k in range(len(point)):
        total += weights[k] * point[k]
    return total
