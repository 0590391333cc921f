"""The sweeps of the labelling. In each, all labels grow by a stop at a time, layer by layer.

A sweep keeps only so many labels in a layer. Each is wider than the last and is pruned by the front
found so far, until one has dropped nothing.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.budget import Budget
from motsp.exact.labelling.growth import (
    TARGET,
    Guide,
    RouteLabels,
    Targets,
    grow,
    new_labels,
    new_nursery,
)
from motsp.exact.labelling.open_places import first_open, reach_of
from motsp.exact.labelling.prospects import Floats, gaps_of, prospects_of
from motsp.exact.labelling.resources import resources_of
from motsp.exact.proof import Proof
from motsp.exact.subsets.memory import MEMORY
from motsp.exact.widening import Sweeps, proof_by_sweeps, widths
from motsp.parallel import MeteredThreads, OutOfBudgetError
from motsp.pareto.front import Front, Solutions
from motsp.routes.definition import (
    NONE,
    Integers,
    Model,
    end_set,
    new_replay,
    record,
    replay,
    start_set,
)
from motsp.routes.problem import RoutingProblem

MOST_PLACES = 1000

_FIRST_WIDTH = 300
_LABELS_A_JOB, _FIRST_ROOM, _CHILDREN_A_LABEL = 1024, 8192, 64
_STEPS_A_CORNER, _STEPS_A_PASS, _SUMS_A_STEP = 100, 15_000, 16
# Shares of the memory. Labels exist in several copies while a layer is sorted.
_TABLE_SHARE, _TRAIL_SHARE, _LAYER_SHARE = 0.3, 0.2, 0.06
_LITTLE_MEMORY = 2**27
_STEP = record(parent="i4", node="i2", choice="i2")


class _TooManyLabelsError(Exception):
    """The sweep cannot be whole."""


class ProofEffort(NamedTuple):
    """How far a proof may go, besides its budget."""

    memory: int = MEMORY
    # If given, a trip too large for a table of completions gets one sweep, which gives up as soon
    # as a layer has more labels than this.
    one_width: int | None = None


_FULL_EFFORT = ProofEffort()


class _LayerRoom(NamedTuple):
    width: int  # How many labels a layer keeps.
    must_be_whole: bool  # Whether the sweep gives up if a layer has more.
    labels: int  # How many all layers may have together.


def prove_routes(
    problem: RoutingProblem,
    known: Front | None,
    budget: Budget,
    threads: int = 1,
    watch: Callable[[Front], None] = lambda front: None,
    effort: ProofEffort = _FULL_EFFORT,
) -> Proof:
    """The complete front, or else the best one found. The budget's evaluations are steps.

    `known` is not needed. Its solutions stay in the front unless they are beaten or not allowed.
    """
    front = _no_front(problem.n_objectives, problem.width)
    if known is not None:
        front = front.merged(known.take(problem.allowed(known.solutions)))
    if len(problem.model.places) > MOST_PLACES:
        remark = f"No proof is tried for such a trip with more than {MOST_PLACES} stops."
        return Proof(front, complete=False, epsilon=None, remark=remark)
    sweeps, memory = partial(_sweeps, problem.model, front, effort=effort), effort.memory
    return proof_by_sweeps(
        sweeps, front, budget=budget, threads=threads, watch=watch, memory=memory
    )


def has_solution(model: Model, budget: Budget) -> bool | None:
    """None, if that is not settled within the budget."""
    front = _no_front(model.objectives, 2 * model.length)
    with suppress(OutOfBudgetError), MeteredThreads(1, budget) as workers:
        for found, whole in _sweeps(model, front, workers, ProofEffort(_LITTLE_MEMORY)):
            if whole or len(found):
                return bool(len(found))
    return None


def _no_front(objectives: int, width: int) -> Front:
    return Front(np.empty((0, objectives), np.int64), np.empty((0, width), np.int16))


def _sweeps(model: Model, front: Front, workers: MeteredThreads, effort: ProofEffort) -> Sweeps:
    workers.pay(len(model.places) ** 3 // _SUMS_A_STEP)
    reach, resources = reach_of(model), resources_of(model)
    if (places := first_open(model, reach)) is None:
        yield front, True
        return
    root = RouteLabels._make(map(np.zeros_like, new_labels(model, len(places), 1)))
    root.records["is_parked"], root.records["id"], root.places[0] = True, NONE, places
    root.records["place"] = root.records["start"] = model.nodes["place"][
        _nodes(model, start_set(model))[0]
    ]
    prospects = prospects_of(model, reach, resources, workers, int(_TABLE_SHARE * effort.memory))

    widest = int(_LAYER_SHARE * effort.memory) // sum(field.nbytes for field in root)
    one_width = None if len(prospects.table) else effort.one_width
    for width in [one_width] if one_width else widths(_FIRST_WIDTH, widest):
        gaps = gaps_of(model, prospects, front.points)
        workers.pay(_STEPS_A_CORNER * len(gaps.after))
        must_be_whole = bool(one_width) or (width == widest and len(front) > 0)
        room = _LayerRoom(width, must_be_whole, int(_TRAIL_SHARE * effort.memory) // _STEP.itemsize)
        sweep = RouteSweep(Guide(model, reach, resources, prospects, gaps), room, workers)
        try:
            front = sweep.run(root, front)
        except _TooManyLabelsError:
            return
        yield front, sweep.whole


def _nodes(model: Model, index: int) -> Integers:
    return model.members[model.sets[index]["first"] : model.sets[index]["last"]].astype(np.int64)


def _targets(model: Model, nodes: NDArray[np.integer]) -> Targets:
    nodes = nodes[np.argsort(model.nodes["place"][nodes], kind="stable")].astype(np.int64)
    places, firsts, counts = np.unique(
        model.nodes["place"][nodes], return_index=True, return_counts=True
    )
    records = np.zeros(len(places), TARGET)
    records["place"], records["first"], records["last"] = places, firsts, firsts + counts
    return Targets(records, nodes)


class RouteSweep:
    """It stays `whole` as long as no label is dropped for want of room."""

    def __init__(self, guide: Guide, room: _LayerRoom, workers: MeteredThreads) -> None:
        self._guide, self._room, self._workers = guide, room, workers
        self.whole = True
        self._trail = np.empty(_FIRST_ROOM, _STEP)  # By id, how each label came about.
        self._labels = 0
        self._best: Floats = np.zeros(guide.prospects.weights.shape[1], np.float32)

    def run(self, root: RouteLabels, found: Front) -> Front:
        """The front with the solutions that it finds."""
        model = self._guide.model
        starts = _targets(model, _nodes(model, start_set(model)))
        ends = _targets(model, _nodes(model, end_set(model)))
        between = _targets(model, model.members[: model.sets[start_set(model)]["first"]])
        labels = self._children(root, starts)
        while len(labels.records):
            if start_set(model):  # Only a trip with no other stops may consist of its ends.
                labels = self._children(labels, between)
            parked = self._children(labels, ends)
            if len(ids := parked.records["id"][parked.records["is_solution"]]):
                found = found.merged(self._solutions(ids, found.solutions.shape[1]))
            if not start_set(model):
                break
            going_on = parked.take(np.flatnonzero(parked.records["routes"] < model.most_routes))
            if len(going_on.records):
                labels = _joined([labels, self._children(going_on, starts)])
        return found

    def _children(self, parents: RouteLabels, targets: Targets) -> RouteLabels:
        model = self._guide.model
        is_ending = model.nodes["set"][targets.nodes[0]] == end_set(model)
        if is_ending and model.most_routes == 1:
            ahead = np.bitwise_and.reduce(self._guide.reach.before[targets.records["place"]])
            parents = parents.take(np.flatnonzero(~(parents.places & ahead).any(axis=1)))
        if not len(parents.records):
            return parents
        self._workers.pay(_STEPS_A_PASS)
        parents, families = self._in_families(parents)

        def work(some: Integers) -> tuple[tuple[RouteLabels, Floats], int]:
            return self._grown(parents, some, targets)

        parts, count, least = [], 0, np.full_like(self._best, np.inf)
        for children, own_least in self._workers.paid_map(work, _jobs(families)):
            parts.append(children)
            count, least = count + len(children.records), np.minimum(least, own_least)
            self._check_count(count)
            if count > 2 * self._room.width:
                parts, count = [self._narrowed(_joined(parts))], self._room.width
        if count and not is_ending:
            self._best = least
        return self._recorded(self._narrowed(_joined(parts)))

    def _in_families(self, labels: RouteLabels) -> tuple[RouteLabels, Integers]:
        """The labels sorted, with where each family begins and where the last ends."""
        clusters = self._guide.model.places["cluster"][labels.records["place"]]
        kinds = labels.records["start"].astype(np.int64) << 32 | clusters - NONE
        keys = np.column_stack([labels.places, kinds])
        keys = keys[:, (keys != keys[0]).any(axis=0)]
        if not keys.shape[1]:
            return labels, np.array([0, len(keys)])
        order = np.lexsort(keys.T)
        is_first = np.diff(keys[order], axis=0).any(axis=1)
        return labels.take(order), np.flatnonzero(np.concatenate([[True], is_first, [True]]))

    def _grown(
        self, parents: RouteLabels, families: Integers, targets: Targets
    ) -> tuple[tuple[RouteLabels, Floats], int]:
        """The children of some families and their least bounds, and the steps that it took."""
        parts, steps, room = [], 0, min(_FIRST_ROOM, _CHILDREN_A_LABEL * len(parents.records))
        least, stop = np.full_like(self._best, np.inf), self._workers.stop
        while len(families) > 1 and not stop[0]:
            nursery = new_nursery(self._guide, room, self._best)
            done = grow(self._guide, parents, families, targets, nursery, stop)
            parts.append(nursery.children.take(slice(nursery.tally["children"][0])))
            steps, least = steps + nursery.tally["steps"][0], np.minimum(least, nursery.least)
            families, room = families[done:], room if done else 4 * room
            self._check_count(sum(len(part.records) for part in parts))
        return (_joined(parts or [parents]), least), int(steps)

    def _check_count(self, count: int) -> None:
        if count > self._room.width and self._room.must_be_whole:
            raise _TooManyLabelsError

    def _narrowed(self, labels: RouteLabels) -> RouteLabels:
        """Those of least regret."""
        if len(labels.records) <= self._room.width:
            return labels
        self.whole = False
        return labels.take(np.argsort(labels.records["regret"], kind="stable")[: self._room.width])

    def _recorded(self, labels: RouteLabels) -> RouteLabels:
        first, last = self._labels, self._labels + len(labels.records)
        if last > self._room.labels:
            raise _TooManyLabelsError
        if last > len(self._trail):
            self._trail.resize(min(2 * last, self._room.labels), refcheck=False)
        for name in _STEP.names or ():
            self._trail[name][first:last] = labels.records[name]
        labels.records["id"], self._labels = np.arange(first, last), last
        return labels

    def _solutions(self, ids: Integers, width: int) -> Front:
        """Those of these labels that are within the limits."""
        model = self._guide.model
        rows = np.ascontiguousarray(self._rows(ids, model.length)[:, :width])
        values = np.empty((len(rows), len(model.criteria)), np.int64)
        replay(model, new_replay(model), rows, values, np.empty(len(rows), np.int64))
        is_within = (values <= model.criteria["ceiling"]).all(axis=1)
        return Front(values[is_within, : model.objectives], rows[is_within])

    def _rows(self, ids: Integers, length: int) -> Solutions:
        """The nodes of each label, and then the choices."""
        backwards = []
        while (ids != NONE).any():
            backwards.append(ids)
            ids = np.where(ids == NONE, NONE, self._trail["parent"][ids])
        lineage = np.column_stack(backwards)
        labels, back = np.nonzero(lineage != NONE)
        positions = (lineage != NONE).sum(axis=1)[labels] - 1 - back
        steps = self._trail[lineage[labels, back]]
        rows = np.zeros((len(lineage), 2 * length), np.int16)
        rows[:, :length] = NONE
        rows[labels, positions], rows[labels, length + positions] = steps["node"], steps["choice"]
        return rows


def _joined(parts: list[RouteLabels]) -> RouteLabels:
    return RouteLabels._make(map(np.concatenate, zip(*parts, strict=True)))


def _jobs(families: Integers) -> Iterator[Integers]:
    """The bounds of the families of each job."""
    cuts = np.searchsorted(families, np.arange(0, families[-1], _LABELS_A_JOB))
    for first, last in pairwise(np.unique([*cuts, len(families) - 1]).tolist()):
        yield families[first : last + 1]
