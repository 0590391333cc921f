"""The allowed legs of a problem, and the weighted sums that bound its tours.

The last node is home: every path starts there. The sums have 16 bits, and are always rounded so
that a bound stays a bound.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import inlined, kernel
from motsp.exact.subsets.vectors import COSTS, SUMS
from motsp.pareto.front import Points, Solutions
from motsp.pareto.simplex import even_shares, most_divisions
from motsp.tours.tour_problem import Problem

Sums = NDArray[np.uint16]

SATURATED = 2**16 - 1  # Stands for this much or more.
_TYPICAL_TOUR = 2**14
_MARGIN = 1e-9  # Far above the relative error of six products and their sum, with none negative.


class LegGraph(NamedTuple):
    """A row for each alternative of each allowed leg.

    Every tour leaves and enters each node once, so the least cost of doing so is taken off the legs
    and kept in `offset`. That leaves the bounds' few bits for what tells tours apart.
    """

    nodes: int
    first: NDArray[np.int64]  # The rows from node i to node j begin at `first[i * nodes + j]`.
    pairs: NDArray[np.int64]  # For each row, `i * nodes + j`.
    costs: Points
    additive: Points  # One row, for `vectors.joined`.
    offset: Points
    ceilings: Points  # No tour that is wanted costs more, without the offset.


def graph_of(problem: Problem) -> LegGraph:
    n, forbidden = problem.instance.n_cities, problem.instance.forbidden
    allowed = ~np.eye(n, dtype=bool) | (n == 1)
    if forbidden is not None:
        allowed &= ~forbidden
    pairs = np.repeat(np.arange(n * n), np.diff(problem.legs.first))
    kept = allowed.ravel()[pairs]
    pairs, costs = pairs[kept], problem.legs.costs[kept]

    additive = ~problem.is_bottleneck
    offset = np.zeros(len(additive), np.int64)
    for ends in divmod(pairs, n):
        for node in set(ends.tolist()):
            least = np.where(additive, costs[ends == node].min(axis=0), 0)
            costs[ends == node] -= least
            offset += least
    dearest = costs.max(axis=0, initial=0) * np.where(additive, n, 1)
    return LegGraph(
        nodes=n,
        first=np.searchsorted(pairs, np.arange(n * n + 1)),
        pairs=pairs,
        costs=padded(costs),
        additive=padded(np.where(additive, -1, 0)[None]),
        offset=offset,
        ceilings=np.minimum(dearest, problem.ceilings - offset),
    )


def padded(costs: Points) -> Points:
    """With rows that can be loaded as vectors."""
    rows = np.zeros((len(costs), COSTS), np.int64)
    rows[:, : costs.shape[1]] = costs
    return rows


def solutions_along(graph: LegGraph, legs: NDArray[np.int32], width: int) -> Solutions:
    """As `Problem` writes them, from node 0, given the rows of each tour's legs in their order."""
    pairs = graph.pairs[legs]
    tours, choices = pairs // graph.nodes, legs - graph.first[pairs]
    places = (tours.argmin(axis=1)[:, None] + np.arange(graph.nodes)) % graph.nodes
    parts = [np.take_along_axis(part, places, axis=1) for part in (tours, choices)]
    return np.hstack(parts)[:, :width].astype(np.int16)


@inlined
def may_follow(nodes: int, visited: int, node: int) -> bool:
    """`visited` has a bit for each node that a path has entered. Home comes last."""
    if node == nodes - 1:
        return visited == (1 << node) - 1
    return not visited >> node & 1


class BoundWeights(NamedTuple):
    """The first `mixed` columns mix the additive objectives, and each bottleneck has one to itself.

    At least one column is left at 0. There only a forbidden leg costs, which reveals dead ends.
    """

    columns: NDArray[np.float64]  # (objective, weighted sum)
    mixed: int
    additive: Sums  # One row, for `vectors.joined`.


def weights_for(graph: LegGraph) -> BoundWeights:
    objectives = len(graph.offset)
    additive = graph.additive[0, :objectives] != 0
    bottlenecks = np.flatnonzero(~additive)
    mixes = _lattice(additive.sum(), SUMS - 1 - len(bottlenecks))
    own_columns = len(mixes) + np.arange(len(bottlenecks))

    columns = np.zeros((objectives, SUMS))
    columns[additive, : len(mixes)] = mixes.T
    columns[bottlenecks, own_columns] = 1
    typical_legs = [_typical(costs) for costs in graph.costs.T[:objectives]]
    columns *= _TYPICAL_TOUR / graph.nodes / np.array(typical_legs)[:, None]
    mask = np.full((1, SUMS), SATURATED, np.uint16)
    mask[0, own_columns] = 0
    return BoundWeights(columns, len(mixes), mask)


def _typical(costs: Points) -> float:
    """Like the mean, but not swayed by a few huge costs."""
    positive = np.sort(costs[costs > 0])
    return positive[len(positive) // 2] * len(positive) / len(costs) if len(positive) else 1.0


def _lattice(objectives: int, most: int) -> NDArray[np.float64]:
    """Evenly spread weights that sum to 1, as many as fit."""
    if objectives < 2:
        return np.eye(objectives)
    divisions = most_divisions(objectives, most)
    return even_shares(objectives, divisions) / divisions


def sums_below(costs: Points, weights: BoundWeights) -> Sums:
    """No more than the true weighted sums of each row."""
    return _sums(costs, weights.columns * (1 - _MARGIN))


def sums_above(costs: Points, weights: BoundWeights) -> Sums:
    """No less than the whole part of the true weighted sums of each row, or else saturated."""
    return _sums(costs, weights.columns * (1 + _MARGIN))


def _sums(costs: Points, columns: NDArray[np.float64]) -> Sums:
    sums = np.empty((len(costs), SUMS), np.uint16)
    _weigh(np.ascontiguousarray(costs), columns, np.empty(SUMS), sums)
    return sums


@kernel
def _weigh(costs: Points, columns: NDArray, totals: NDArray, sums: Sums) -> None:
    for row in range(len(costs)):
        for column in range(len(totals)):
            totals[column] = 0
        for objective in range(len(columns)):
            cost = costs[row, objective]
            for column in range(len(totals)):
                totals[column] += cost * columns[objective, column]
        for column in range(len(totals)):
            sums[row, column] = totals[column] if totals[column] < SATURATED else SATURATED
