"""The paths between stops through a network: every non-dominated one, or else a spread of them.

They are found by Martins's label-setting search, from each stop in turn.
"""

from collections.abc import Iterator
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.budget import UNLIMITED, Budget
from motsp.compiled import helper, inlined, kernel
from motsp.errors import InputError
from motsp.parallel import Threads
from motsp.pareto.simplex import even_shares, most_divisions
from motsp.routes.definition import COLUMN, NONE, Integers, Records, combined
from motsp.routes.ways import MOST_WAYS_A_PAIR, Connections, Rows, Tariff, joined, ways_back

Weights = NDArray[np.float64]

_MOST_LABELS = 2**25  # From all stops together: some seconds of work.
_MOST_LABELS_A_STOP = 2**21
_USUAL_BYTES = 2**27  # Of the paths that are kept.
_MOST_BYTES = 2**30  # Of one path for each pair, which is the least that a route needs.
_MOST_WEIGHTS = 21
_NO_WEIGHTS = np.empty(0)


class PathFinder:
    def __init__(self, tariff: Tariff, legs: Connections, stops: Rows) -> None:
        """`legs` join junctions, by one step each."""
        if tariff.changes_cost or tariff.kept or tariff.instance.legs.timetable:
            raise InputError("--revisit cannot go with changes of mode or a timetable")
        legs, self._tariff = legs.nondominated(), tariff
        first = np.searchsorted(legs.tails, np.arange(tariff.instance.n_cities + 1))
        costs, columns = legs.costs, tariff.records
        if tariff.timing:
            costs = np.column_stack([costs, legs.details["duration"]])
            columns = np.append(columns, np.zeros(1, COLUMN))
        self._graph = Graph(first, legs.heads.astype(np.int64), costs, columns)
        self._rows = legs.steps[legs.starts].astype(np.int32)
        self._back = ways_back(legs.tails, legs.heads, costs)
        self._stops = stops.astype(np.int64)

    def find(self, budget: Budget, threads: int) -> tuple[Connections, bool]:
        """The paths in order, and whether they had to be thinned."""
        with Threads(threads) as pool:
            if parts := self._all_paths(pool, budget, threads):
                return joined(parts).in_order(), False
            for weights in self._weights():
                parts += self._best_paths(pool, weights)
                if budget.exhausted or sum(map(_bytes, parts)) > _USUAL_BYTES:
                    break
        return joined(parts).nondominated(), self._graph.costs.shape[1] > 1

    def _all_paths(self, pool: Threads, budget: Budget, threads: int) -> list[Connections]:
        """Nothing, if they are too many. It also gives up once it foresees being late."""
        parts, size, began, seconds = [], 0, budget.seconds, budget.seconds_left
        with self._from_each(pool, _NO_WEIGHTS) as searches:
            for part in searches:
                if part is None or (size := size + _bytes(part)) > _USUAL_BYTES:
                    return []
                parts.append(part)
                share_done = (len(parts) + threads - 1) / len(self._stops)
                late = share_done < 1 and budget.seconds - began > share_done * seconds
                if late or budget.interrupt.is_set():
                    return []
        return parts

    def _best_paths(self, pool: Threads, weights: Weights) -> list[Connections]:
        parts, size = [], 0
        with self._from_each(pool, weights) as searches:
            for part in filter(None, searches):
                if (size := size + _bytes(part)) > _MOST_BYTES:
                    raise InputError(
                        f"--revisit: the paths between {len(self._stops)} stops need too much "
                        "memory. Name the places that must be visited with --stops"
                    )
                parts.append(part)
        return parts

    def _from_each(self, pool: Threads, weights: Weights) -> "closing[Any]":
        """Closing it cancels the searches that have not begun."""
        searches: Any = pool.map(lambda stop: self._from(stop, weights), range(len(self._stops)))
        return closing(searches)

    def _weights(self) -> Iterator[Weights]:
        """Each as far as can be from those before, so that any number of them is a spread."""
        costs = self._graph.costs
        divisions = most_divisions(costs.shape[1], _MOST_WEIGHTS)
        shares = even_shares(costs.shape[1], divisions) / divisions
        chosen, distances = np.full(costs.shape[1], 1 / costs.shape[1]), np.inf
        for _ in shares:
            yield (chosen + 1e-9) / np.maximum(costs.mean(axis=0), 1)
            distances = np.minimum(distances, np.linalg.norm(shares - chosen, axis=1))
            chosen = shares[np.argmax(distances)]

    def _from(self, stop: int, weights: Weights) -> Connections | None:
        """In a symmetric network, the paths to the later stops and the same ones back."""
        others = np.arange(len(self._stops))
        others = others[others != stop if self._back is None else others > stop]
        room, work = len(self._rows) + 2, UNLIMITED
        if not len(weights):
            room = max(room, min(_MOST_LABELS // len(self._stops), _MOST_LABELS_A_STOP))
            work = 2 * WORK_A_LABEL * room
        labels, targets = new_labels(self._graph, room, weights), self._stops[others]
        if not search(self._graph, labels, self._stops[stop], targets, work):
            return None
        found = np.empty(labels.counts["labels"], np.int64)
        found = found[: settled_at(labels, targets, found)]
        heads = np.searchsorted(self._stops, labels.records["junction"][found])
        lengths = labels.records["length"][found].astype(np.int64)
        if np.bincount(heads, minlength=1).max() > MOST_WAYS_A_PAIR:
            return None
        steps = np.empty(lengths.sum(), np.int32)
        trace(labels, found, steps)
        tails = np.full_like(heads, stop)
        there = self._tariff.along(tails, heads, lengths, self._rows[steps])
        if self._back is None:
            return there
        reverse = self._rows[self._back[steps[::-1]]]
        return joined([there, self._tariff.along(heads[::-1], tails, lengths[::-1], reverse)])


def _bytes(part: Connections) -> int:
    return sum(column.nbytes for column in part)


_LABEL = np.dtype(
    [("key", "f8")] + [(name, "i4") for name in ("junction", "parent", "leg", "length", "earlier")],
    align=True,
)
_COUNTS = np.dtype([("labels", "i8"), ("waiting", "i8"), ("work", "i8")])
WORK_A_LABEL = 40  # In comparisons of two labels.


class Graph(NamedTuple):
    first: Integers  # The legs that leave junction j run from `first[j]` up to `first[j + 1]`.
    heads: Integers
    costs: Integers  # (leg, objective)
    columns: Records


class Labels(NamedTuple):
    """Paths from the source. With `weights`, a junction keeps only its best: Dijkstra's search."""

    counts: np.void
    records: NDArray[np.void]
    costs: Integers
    heap: NDArray[np.int32]
    latest: NDArray[np.int32]  # By junction, its last settled label. `earlier` leads to the rest.
    weights: NDArray[np.float64]  # Empty, to keep every non-dominated path.
    least_keys: NDArray[np.float64]  # By junction, the best weighted sum so far.


def new_labels(graph: Graph, room: int, weights: NDArray[np.float64]) -> Labels:
    return Labels(
        counts=np.zeros(1, _COUNTS)[0],
        records=np.empty(room, _LABEL),
        costs=np.empty((room, graph.costs.shape[1]), np.int64),
        heap=np.empty(room, np.int32),
        latest=np.full(len(graph.first) - 1, NONE, np.int32),
        weights=weights,
        least_keys=np.full(len(graph.first) - 1, np.inf),
    )


@kernel
def search(graph: Graph, labels: Labels, source: int, targets: Integers, most_work: int) -> bool:
    """Settle labels in order of cost. Returns whether the room and the work were enough."""
    counts, root = labels.counts, labels.records[0]
    root["junction"], root["length"], root["key"] = source, 0, 0.0
    for k in range(labels.costs.shape[1]):
        labels.costs[0, k] = 0
    counts["labels"] = 1
    _push(labels, 0)
    while counts["waiting"]:
        label = _pop(labels)
        junction = labels.records[label]["junction"]
        if _is_beaten(labels, label, junction) or _is_beaten_at_all(labels, label, targets):
            continue
        labels.records[label]["earlier"], labels.latest[junction] = labels.latest[junction], label
        for leg in range(graph.first[junction], graph.first[junction + 1]):
            if counts["labels"] == len(labels.records) or counts["work"] > most_work:
                return False
            _extend(graph, labels, label, leg)
    return True


@kernel
def settled_at(labels: Labels, targets: Integers, found: Integers) -> int:
    """List the targets' labels in `found`, and count them."""
    count = 0
    for junction in targets:
        label = labels.latest[junction]
        while label != NONE:
            found[count], count = label, count + 1
            label = labels.records[label]["earlier"]
    return count


@kernel
def trace(labels: Labels, found: Integers, steps: NDArray[np.int32]) -> None:
    """Write the legs of these labels' paths, end to end."""
    start = 0
    for last in found:
        record = labels.records[last]
        for place in range(start + record["length"] - 1, start - 1, -1):
            steps[place], record = record["leg"], labels.records[record["parent"]]
        start += labels.records[last]["length"]


@inlined
def _extend(graph: Graph, labels: Labels, parent: int, leg: int) -> None:
    label, key = labels.counts["labels"], 0.0
    for k in range(labels.costs.shape[1]):
        before, cost = labels.costs[parent, k], graph.costs[leg, k]
        labels.costs[label, k] = combined(graph.columns[k], before, cost)
    if _is_beaten(labels, label, graph.heads[leg]):
        return
    for k in range(len(labels.weights)):
        key += labels.weights[k] * labels.costs[label, k]
    if len(labels.weights):
        if key >= labels.least_keys[graph.heads[leg]]:
            return
        labels.least_keys[graph.heads[leg]] = key
    record = labels.records[label]
    record["key"] = key if len(labels.weights) else labels.costs[label, 0]
    record["junction"], record["parent"], record["leg"] = graph.heads[leg], parent, leg
    record["length"] = labels.records[parent]["length"] + 1
    labels.counts["labels"] += 1
    labels.counts["work"] += WORK_A_LABEL
    _push(labels, label)


@inlined
def _is_beaten(labels: Labels, label: int, junction: int) -> bool:
    """Whether a label settled at the junction is as good. Those came in lexicographic order."""
    other, objectives = labels.latest[junction], labels.costs.shape[1]
    while other != NONE:
        worse = False
        for k in range(1, objectives):
            worse |= labels.costs[other, k] > labels.costs[label, k]
        labels.counts["work"] += 1
        if len(labels.weights) or not worse:
            return True
        # Of two objectives, the latest label is the best in the second.
        other = labels.records[other]["earlier"] if objectives > 2 else NONE
    return False


@helper
def _is_beaten_at_all(labels: Labels, label: int, targets: Integers) -> bool:
    place = 0
    while place < len(targets) and _is_beaten(labels, label, targets[place]):
        place += 1
    return place == len(targets)


@inlined
def _precedes(labels: Labels, one: int, other: int) -> bool:
    first, second = labels.records[one]["key"], labels.records[other]["key"]
    if first != second:
        return first < second
    for k in range(labels.costs.shape[1]):
        if labels.costs[one, k] != labels.costs[other, k]:
            return labels.costs[one, k] < labels.costs[other, k]
    return one < other


@inlined
def _push(labels: Labels, label: int) -> None:
    heap, place = labels.heap, labels.counts["waiting"]
    labels.counts["waiting"] += 1
    while place and _precedes(labels, label, heap[(place - 1) // 2]):
        heap[place], place = heap[(place - 1) // 2], (place - 1) // 2
    heap[place] = label


@inlined
def _pop(labels: Labels) -> int:
    labels.counts["waiting"] -= 1
    heap, size, place = labels.heap, labels.counts["waiting"], 0
    first, last = heap[0], heap[size]
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and _precedes(labels, heap[child + 1], heap[child]):
            child += 1
        if not _precedes(labels, heap[child], last):
            break
        heap[place], place = heap[child], child
    heap[place] = last
    return first
