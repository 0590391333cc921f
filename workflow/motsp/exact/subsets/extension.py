"""Extending paths by one leg, unless no completion of the result can lie in a gap."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import inlined, kernel, signed
from motsp.exact.subsets.completions import Completions, state
from motsp.exact.subsets.gap_trees import GapTrees, first_gap
from motsp.exact.subsets.graph import (
    SATURATED,
    BoundWeights,
    LegGraph,
    Sums,
    may_follow,
    sums_below,
)
from motsp.exact.subsets.vectors import (
    COSTS,
    SUMS,
    above,
    highest_bit,
    joined,
    load,
    repeated,
    store,
)
from motsp.pareto.front import Points

LABEL = np.dtype(
    [
        ("visited", np.int32),  # A bit for each node entered.
        ("node", np.int32),  # The last of them.
        ("leg", np.int32),  # The graph's row that led there.
        ("parent", np.int32),  # The label that it extends.
        ("gap", np.int32),  # No completion of the path lies in an earlier gap.
        ("regret", np.int32),  # A narrow sweep keeps the least.
    ]
)

_MOST_CHILDREN = 2**19
_STEPS_AN_EVALUATION = 32
_LEAST_OVER_MEAN = 16


class PathLabels(NamedTuple):
    """A label stands for a path from home."""

    records: NDArray[np.void]  # Of LABEL.
    costs: Points


class Keys(NamedTuple):
    """The costs of one state's labels, scaled to 16 bits, so that a block is compared at once."""

    blocks: NDArray[np.uint16]  # Row `block * objectives + objective` has a key for each label.
    scales: NDArray[np.float64]


def new_keys(labels: int, weights: BoundWeights) -> Keys:
    scales = weights.columns.max(axis=1)
    return Keys(np.empty(((labels // SUMS + 1) * len(scales), SUMS), np.uint16), scales)


@inlined
def admit(labels: PathLabels, keys: Keys, first: int, new: int) -> tuple[int, int]:
    """Add row `new` to the rows from `first` up to it, and remove whichever are dominated.

    Returns where the rows now end, and the steps taken.
    """
    objectives, costs = len(keys.scales), load(labels.costs, new)
    for objective in range(objectives):
        key = labels.costs[new, objective] * keys.scales[objective]
        keys.blocks[_place(keys, new - first, objective)] = key if key < SATURATED else SATURATED
    end, steps = new + 1, 0
    for block in range((new - first - 1) // SUMS, -1, -1):
        suspects = _comparable(keys, block, new - first)
        steps += 1
        while suspects:
            bit = highest_bit(suspects)
            suspects ^= 1 << bit
            row = first + block * SUMS + bit
            steps += 1
            if not above(load(labels.costs, row), costs):
                return new, steps
            if not above(costs, load(labels.costs, row)):
                end -= 1
                _move(labels, keys, first, end, row)
    return end, steps


@inlined
def _place(keys: Keys, label: int, objective: int) -> tuple[int, int]:
    return label // SUMS * len(keys.scales) + objective, label % SUMS


@inlined
def _comparable(keys: Keys, block: int, new: int) -> int:
    """A bit for each earlier label of the block that, by its keys, may dominate or be dominated."""
    worse = better = 0
    for objective in range(len(keys.scales)):
        others = load(keys.blocks, block * len(keys.scales) + objective)
        key = repeated(keys.blocks[_place(keys, new, objective)])
        worse, better = worse | above(others, key), better | above(key, others)
    earlier = (2 << min(new - block * SUMS, SUMS) - 1) - 1
    return earlier & ~(worse & better)


@inlined
def _move(labels: PathLabels, keys: Keys, first: int, source: int, target: int) -> None:
    labels.records[target] = labels.records[source]
    store(labels.costs, target, load(labels.costs, source))
    for objective in range(len(keys.scales)):
        key = keys.blocks[_place(keys, source - first, objective)]
        keys.blocks[_place(keys, target - first, objective)] = key


class PathBounds(NamedTuple):
    weights: BoundWeights
    completions: Completions
    gaps: GapTrees


class Extended(NamedTuple):
    children: PathLabels
    whole: bool  # Whether there was room for all.


def extend(
    graph: LegGraph, bounds: PathBounds, parents: PathLabels, stop: NDArray[np.bool_]
) -> tuple[Extended, int]:
    """The children of `parents`, which are sorted by their sets; and the evaluations taken."""
    legs_a_node = np.diff(graph.first[:: graph.nodes]).max()
    room = min(len(parents.costs) * legs_a_node + 1, _MOST_CHILDREN)
    children = PathLabels(np.empty(room, LABEL), np.empty((room, COSTS), np.int64))
    sums = sums_below(parents.costs, bounds.weights)
    keys, bound = new_keys(room, bounds.weights), np.empty((1, SUMS), np.uint16)
    count, steps = _extend(graph, bounds, parents, sums, children, keys, bound, stop)
    children = PathLabels(children.records[:count].copy(), children.costs[:count].copy())
    return Extended(children, count < room), int(steps) // _STEPS_AN_EVALUATION


@kernel
def _extend(
    graph: LegGraph,
    bounds: PathBounds,
    parents: PathLabels,
    sums: Sums,
    children: PathLabels,
    keys: Keys,
    bound: Sums,
    stop: NDArray[np.bool_],
) -> tuple[int, int]:
    weights, completions, gaps = bounds
    n, additive = graph.nodes, load(weights.additive, 0)
    count = steps = end = signed(0)
    while end < len(parents.costs):
        begin, end = end, _end_of_set(parents, end)
        visited = signed(parents.records[begin]["visited"])
        for node in range(n):
            if not may_follow(n, visited, node):
                continue
            rest, first_rival = load(completions.rest, state(n, visited, node)), count
            for row in range(begin, end):
                parent = parents.records[row]
                onward, pair = joined(load(sums, row), rest, additive), parent["node"] * n + node
                for leg in range(graph.first[pair], graph.first[pair + 1]):
                    store(bound, 0, joined(onward, load(completions.legs, leg), additive))
                    gap, tried = first_gap(gaps, parent["gap"], load(bound, 0))
                    steps += tried + _STEPS_AN_EVALUATION
                    if gap == len(gaps.after):
                        continue
                    child = children.records[count]
                    child["visited"], child["node"] = visited | 1 << node, node
                    child["leg"], child["parent"], child["gap"] = leg, row, gap
                    child["regret"] = _regret(bound, completions.best, weights.mixed)
                    path, step = load(parents.costs, row), load(graph.costs, leg)
                    store(children.costs, count, joined(path, step, load(graph.additive, 0)))
                    # Whole tours are many, and are filtered together afterwards.
                    first = count if node == n - 1 else first_rival
                    count, tried = admit(children, keys, first, count)
                    steps += tried
                    if count == len(children.costs) or stop[0]:
                        return count, steps
    return count, steps


@inlined
def _end_of_set(labels: PathLabels, row: int) -> int:
    visited = labels.records[row]["visited"]
    while row < len(labels.costs) and labels.records[row]["visited"] == visited:
        row += 1
    return row


@inlined
def _regret(bound: Sums, best: Sums, mixed: int) -> int:
    """How far the path is from a best tour, by the weights that suit it. The mean settles ties."""
    least, total = 1 << 16, 0
    for column in range(mixed):
        excess = signed(bound[0, column]) - signed(best[column])
        least, total = min(least, excess), total + excess
    return _LEAST_OVER_MEAN * mixed * least + total
