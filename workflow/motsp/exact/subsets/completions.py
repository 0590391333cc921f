"""Held and Karp's table: the least weighted sums with which a path can be completed to a tour."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import inlined, kernel
from motsp.exact.subsets.graph import (
    SATURATED,
    BoundWeights,
    LegGraph,
    Sums,
    may_follow,
    sums_below,
)
from motsp.exact.subsets.memory import count_states
from motsp.exact.subsets.vectors import SUMS, joined, load, minimum, store
from motsp.parallel import MeteredThreads

_SETS_A_JOB = 4096
_STATES_A_JOB = 2**17


class Completions(NamedTuple):
    legs: Sums  # For each row of the graph.
    rest: Sums  # For each `state`.
    best: Sums  # Of whole tours.


@inlined
def state(nodes: int, visited: int, node: int) -> int:
    """The number for paths that have entered the nodes of `visited`, and after them `node`."""
    first = node << nodes >> 2
    if node == nodes - 1:
        return first
    lower = (1 << node) - 1
    return first + (visited & lower | visited >> 1 & ~lower)


def completions_of(
    graph: LegGraph, weights: BoundWeights, symmetric: bool, workers: MeteredThreads
) -> Completions:
    n = graph.nodes
    legs = sums_below(graph.costs, weights)
    cheapest = np.full((n * n, SUMS), SATURATED, np.uint16)
    np.minimum.at(cheapest, graph.pairs, legs)
    rest = np.empty((count_states(n), SUMS), np.uint16)
    # In parts, since the first touch of gigabytes takes seconds, in which the budget may run out.
    parts = np.split(rest, range(_STATES_A_JOB, len(rest), _STATES_A_JOB))
    list(workers.paid_map(_saturate, parts))
    rest[-1] = 0
    best = np.full((1, SUMS), SATURATED, np.uint16)

    def fill(sets: NDArray[np.int64]) -> tuple[None, int]:
        return None, _fill(n, sets, cheapest, weights.additive, rest, best)

    sizes = np.bitwise_count(np.arange(1 << n - 1))
    for size in reversed(range(n)):
        sets = np.flatnonzero(sizes == size)
        if symmetric and size >= n // 2 > 0:
            # Of a tour's two directions, one that enters node 0 in its first half is enough.
            sets = sets[sets & 1 == 1]
        list(workers.paid_map(fill, np.split(sets, range(_SETS_A_JOB, len(sets), _SETS_A_JOB))))
    return Completions(legs, rest, best[0])


@kernel
def _fill(
    nodes: int, sets: NDArray[np.int64], cheapest: Sums, additive: Sums, rest: Sums, best: Sums
) -> int:
    """Fill in the states that have entered just the nodes of one of `sets`, and count them."""
    filled = 0
    for visited in sets:
        for last in range(nodes):
            if visited >> last & 1:
                table, row = rest, state(nodes, visited ^ 1 << last, last)
            elif visited == 0 and last == nodes - 1:
                table, row = best, 0
            else:
                continue
            least = load(table, row)
            for node in range(nodes):
                if may_follow(nodes, visited, node):
                    leg = load(cheapest, last * nodes + node)
                    onward = load(rest, state(nodes, visited, node))
                    least = minimum(least, joined(leg, onward, load(additive, 0)))
            store(table, row, least)
            filled += 1
    return filled


def _saturate(part: NDArray[np.uint16]) -> tuple[None, int]:
    part.fill(SATURATED)
    return None, 0
