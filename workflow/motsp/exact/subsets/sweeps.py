"""Sweeps through the subsets, in which all paths grow by a leg at a time until they are tours.

Each sweep is wider than the last and is pruned by its front, until one has dropped nothing.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from motsp.budget import Budget
from motsp.exact.proof import Proof
from motsp.exact.subsets.completions import completions_of
from motsp.exact.subsets.extension import LABEL, Extended, PathBounds, PathLabels, extend
from motsp.exact.subsets.gap_trees import corners_of, gaps_under
from motsp.exact.subsets.graph import LegGraph, graph_of, solutions_along, weights_for
from motsp.exact.subsets.memory import MEMORY, room_for
from motsp.exact.subsets.vectors import COSTS
from motsp.exact.widening import Sweeps, proof_by_sweeps, widths
from motsp.parallel import MeteredThreads
from motsp.pareto.front import Front, Points
from motsp.tours.tour_problem import Problem

_FIRST_WIDTH = 400
_MOST_PLAIN_NODES = 11
_EVALUATIONS_A_CORNER = 8

_LABELS_A_JOB = 1024


def prove_subsets(
    problem: Problem,
    known: Front | None,
    budget: Budget,
    threads: int = 1,
    watch: Callable[[Front], None] = lambda front: None,
    memory: int = MEMORY,
) -> Proof:
    """The complete front, or else the best one found within the budget and `memory` bytes.

    `known` is not needed. Its solutions stay in the front unless they are beaten or not allowed.
    """
    front = _feasible(problem, known)
    sweeps = partial(_sweeps, problem, front, memory=memory)
    return proof_by_sweeps(
        sweeps, front, budget=budget, threads=threads, watch=watch, memory=memory
    )


def _feasible(problem: Problem, known: Front | None) -> Front:
    if known is None:
        points = np.empty((0, problem.instance.n_objectives), np.int64)
        return Front(points, np.empty((0, problem.width), np.int16))
    return known.take(problem.allowed(known.solutions) & problem.within_limits(known.points))


def _sweeps(problem: Problem, front: Front, workers: MeteredThreads, memory: int) -> Sweeps:
    room = room_for(problem.instance.n_cities, memory)
    if room is None:
        return
    graph = graph_of(problem)
    weights = weights_for(graph)
    completions = completions_of(graph, weights, problem.instance.symmetric, workers)
    for width in [room.width] if _is_plain_faster(graph) else widths(_FIRST_WIDTH, room.width):
        corners = corners_of(front.points - graph.offset, graph.ceilings, room.cells)
        workers.pay(_EVALUATIONS_A_CORNER * len(corners))
        bounds = PathBounds(weights, completions, gaps_under(corners, weights))
        sweep = Sweep(graph, bounds, width, workers)
        costs, legs = sweep.run()
        points = costs[:, : len(graph.offset)] + graph.offset
        within = problem.within_limits(points)
        solutions = solutions_along(graph, legs[within], problem.width)
        front = front.merged(Front(points[within], solutions))
        yield front, sweep.whole


def _is_plain_faster(graph: LegGraph) -> bool:
    """Whether one sweep with no front to prune by is quickest.

    With few stops for the objectives, so many tours are efficient that the bounds drop few labels.
    """
    has_choices = bool((np.diff(graph.first) > 1).any())
    return graph.nodes <= min(2 * len(graph.offset), _MOST_PLAIN_NODES) and not has_choices


class Sweep:
    """Keeps at most `width` paths of each length. If that drops none, it stays `whole`."""

    def __init__(
        self, graph: LegGraph, bounds: PathBounds, width: int, workers: MeteredThreads
    ) -> None:
        self._graph, self._bounds, self._width, self._workers = graph, bounds, width, workers
        self.whole = True

    def run(self) -> tuple[Points, NDArray[np.int32]]:
        """The costs of the tours that it finds, and the graph's rows of their legs."""
        n = self._graph.nodes
        labels = PathLabels(np.zeros(1, LABEL), np.zeros((1, COSTS), np.int64))
        labels.records["node"] = n - 1
        history = []
        for length in range(1, n + 1):
            labels = self._next_layer(labels, closing=length == n)
            history.append((labels.records["leg"].copy(), labels.records["parent"].copy()))
        rows = np.arange(len(labels.costs))
        tours = np.empty((len(rows), n), np.int32)
        for place, (legs, parents) in reversed(list(enumerate(history))):
            tours[:, place], rows = legs[rows], parents[rows]
        return labels.costs, tours

    def _next_layer(self, parents: PathLabels, closing: bool) -> PathLabels:
        def work(rows: slice) -> tuple[Extended, int]:
            part = PathLabels(parents.records[rows], parents.costs[rows])
            extended, evaluations = extend(self._graph, self._bounds, part, self._workers.stop)
            extended.children.records["parent"] += rows.start
            return extended, evaluations

        parts, count = [_take(parents, np.arange(0))], 0
        for children, whole in self._workers.paid_map(work, _jobs(parents, closing)):
            parts.append(children)
            count += len(children.costs)
            self.whole &= whole
            if count > 2 * self._width:
                parts, count = [self._merged(parts)], self._width
        return self._merged(parts)

    def _merged(self, parts: list[PathLabels]) -> PathLabels:
        """Those of least regret, sorted by their sets."""
        labels = PathLabels(*map(np.concatenate, zip(*parts, strict=True)))
        rows = np.arange(len(labels.costs))
        if len(rows) > self._width:
            # With no ties, the choice does not depend on how NumPy partitions.
            ranks = labels.records["regret"] * np.int64(len(rows)) + rows
            rows = rows[ranks < np.partition(ranks, self._width)[self._width]]
            self.whole = False
        # NumPy sorts 16 bits or fewer by radix, which is several times faster.
        sets = labels.records["visited"][rows].astype(np.min_scalar_type(2**self._graph.nodes - 1))
        return _take(labels, rows[np.argsort(sets, kind="stable")])


def _take(labels: PathLabels, rows: NDArray[np.intp]) -> PathLabels:
    return PathLabels(labels.records.take(rows), labels.costs.take(rows, axis=0))


def _jobs(labels: PathLabels, closing: bool) -> Iterator[slice]:
    """A set's labels stay together, since their children are compared, unless those are tours."""
    sets = labels.records["visited"]
    starts = np.arange(0, len(sets), _LABELS_A_JOB)
    if not closing:
        starts = np.searchsorted(sets, sets[starts])
    for start, end in pairwise([*starts.tolist(), len(sets)]):
        if start < end:
            yield slice(start, end)
