"""The paths between stops through a network: every non-dominated one, or else a spread of them.

They are found by Martins's label-setting search, from each stop in turn. Where modes matter, the
search's *junctions* are the network's, each with the mode that arrived there. On a timetable, a
path also has a latest departure and an arrival, which are compared like its costs.
"""

from collections.abc import Iterator
from contextlib import closing
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.budget import UNLIMITED, Budget
from motsp.compiled import helper, inlined, kernel
from motsp.errors import InputError
from motsp.parallel import Threads
from motsp.pareto.simplex import even_shares, most_divisions
from motsp.routes.definition import COLUMN, NEVER, NONE, Integers, Records, combined
from motsp.routes.ways import MOST_WAYS_A_PAIR, Connections, Rows, Tariff, joined, ways_back

Weights = NDArray[np.float64]

_MOST_LABELS = 2**25  # From all stops together: some seconds of work.
_MOST_LABELS_A_STOP = 2**21
_USUAL_BYTES = 2**27  # Of the paths that are kept.
_MOST_BYTES = 2**30  # Of one path for each pair, which is the least that a route needs.
_MOST_WEIGHTS = 21
_MOMENTS = 48  # At which a thinned search sets out on a timetable.
_GOLDEN = 0.618034  # Its multiples spread evenly, however many are taken.
# With a timetable, these are the last columns of a path. The first is negated.
_DURATION, _DEPARTURE, _ARRIVAL = -3, -2, -1


class PathAim(NamedTuple):
    """By default a search keeps every non-dominated path, and else the best under the weights."""

    weights: Weights = np.empty(0)
    moment: int = NONE  # When it sets out. By default, at any time.


class PathFinder:
    def __init__(self, tariff: Tariff, legs: Connections, stops: Rows) -> None:
        """`legs` join junctions, by one step each."""
        self._legs, self._tariff, self._stops = legs.nondominated(), tariff, stops.astype(np.int64)
        self._modes, arcs = _between_modes(tariff, self._legs)
        first = np.searchsorted(arcs.tails, np.arange(tariff.instance.n_cities * self._modes + 1))
        costs, departs = arcs.costs, np.ascontiguousarray(arcs.details["departs"])
        self._is_timed = bool((self._legs.details["departs"] != NONE).any())
        if tariff.timing:
            costs = np.column_stack([costs, arcs.details["duration"]])
        self._weighed = costs.shape[1]
        if self._is_timed:
            costs = np.pad(costs, [(0, 0), (0, _ARRIVAL - _DURATION)])
        columns = np.append(tariff.records, np.zeros(costs.shape[1] - len(tariff.records), COLUMN))
        departs = departs if self._is_timed else departs[:0]
        self._graph = Graph(first, arcs.heads.astype(np.int64), costs, columns, departs)
        self._rows = arcs.steps[arcs.starts].astype(np.int32)
        self._is_plain = self._modes == 1 and not self._is_timed
        self._back = ways_back(arcs.tails, arcs.heads, costs) if self._is_plain else None

    def find(self, budget: Budget, threads: int) -> tuple[Connections, bool]:
        """The paths in order, and whether they had to be thinned."""
        with Threads(threads) as pool:
            if parts := self._all_paths(pool, budget, threads):
                return joined(parts).in_order(), False
            if self._is_timed:  # No departure is lost between two stops that are neighbours.
                parts.append(self._tariff.direct(self._stops))
            for aim in self._aims():
                parts += self._best_paths(pool, aim)
                if budget.exhausted or sum(map(_bytes, parts)) > _USUAL_BYTES:
                    break
        return joined(parts).nondominated(), self._graph.costs.shape[1] > 1

    def _all_paths(self, pool: Threads, budget: Budget, threads: int) -> list[Connections]:
        """Nothing, if they are too many. It also gives up once it foresees being late."""
        parts, size, began, seconds = [], 0, budget.seconds, budget.seconds_left
        with self._from_each(pool, PathAim()) as searches:
            for part in searches:
                if part is None or (size := size + _bytes(part)) > _USUAL_BYTES:
                    return []
                parts.append(part)
                share_done = (len(parts) + threads - 1) / len(self._stops)
                late = share_done < 1 and budget.seconds - began > share_done * seconds
                if late or budget.interrupt.is_set():
                    return []
        return parts

    def _best_paths(self, pool: Threads, aim: PathAim) -> list[Connections]:
        parts, size = [], 0
        with self._from_each(pool, aim) as searches:
            for part in filter(None, searches):
                if (size := size + _bytes(part)) > _MOST_BYTES:
                    raise InputError(
                        f"--revisit: the paths between {len(self._stops)} stops need too much "
                        "memory. Name the places that must be visited with --stops"
                    )
                parts.append(part)
        return parts

    def _from_each(self, pool: Threads, aim: PathAim) -> "closing[Any]":
        """Closing it cancels the searches that have not begun."""
        searches: Any = pool.map(lambda stop: self._from(stop, aim), range(len(self._stops)))
        return closing(searches)

    def _aims(self) -> Iterator[PathAim]:
        """On a timetable, a spread of moments. At each, one search is for the earliest arrival."""
        if not self._is_timed:
            yield from map(PathAim, self._weights())
            return
        departs, padding = self._legs.details["departs"], (0, _ARRIVAL - _DURATION)
        departs, quickest = departs[departs != NONE], np.pad(np.eye(self._weighed)[-1], padding)
        for count, weights in zip(range(_MOMENTS), cycle(self._weights())):
            moment = int(np.quantile(departs, count * _GOLDEN % 1)) if count else 0
            yield from (PathAim(quickest, moment), PathAim(np.pad(weights, padding), moment))

    def _weights(self) -> Iterator[Weights]:
        """Each as far as can be from those before, so that any number of them is a spread."""
        costs = self._graph.costs[:, : self._weighed]
        divisions = most_divisions(costs.shape[1], _MOST_WEIGHTS)
        shares = even_shares(costs.shape[1], divisions) / divisions
        chosen, distances = np.full(costs.shape[1], 1 / costs.shape[1]), np.inf
        for _ in shares:
            yield (chosen + 1e-9) / np.maximum(costs.mean(axis=0), 1)
            distances = np.minimum(distances, np.linalg.norm(shares - chosen, axis=1))
            chosen = shares[np.argmax(distances)]

    def _from(self, stop: int, aim: PathAim) -> Connections | None:
        """The paths for each mode that can have arrived at the stop."""
        parts = []
        for mode in range(self._modes):
            if (part := self._search(stop, mode, aim)) is None:
                return None
            parts.append(part)
        paths = parts[0] if self._modes == 1 else joined(parts).nondominated()
        counts = np.bincount(paths.heads[paths.tails == stop], minlength=1)
        return paths if counts.max() <= MOST_WAYS_A_PAIR else None

    def _search(self, stop: int, mode: int, aim: PathAim) -> Connections | None:
        """In a symmetric network, the paths to the later stops and the same ones back."""
        others, modes = np.arange(len(self._stops)), self._modes
        others = others[others != stop if self._back is None else others > stop]
        room, work = len(self._rows) + 2, UNLIMITED
        if not len(aim.weights):
            room = max(room, min(_MOST_LABELS // (modes * len(self._stops)), _MOST_LABELS_A_STOP))
            work = 2 * WORK_A_LABEL * room
        labels = new_labels(self._graph, room, aim)
        targets = np.add.outer(self._stops[others] * modes, np.arange(modes)).ravel()
        if not search(self._graph, labels, self._stops[stop] * modes + mode, targets, work):
            return None
        found = np.empty(labels.counts["labels"], np.int64)
        found = found[: settled_at(labels, targets, found)]
        heads = np.searchsorted(self._stops, labels.records["junction"][found] // modes)
        lengths = labels.records["length"][found].astype(np.int64)
        steps = np.empty(lengths.sum(), np.int32)
        trace(labels, found, steps)
        tails = np.full_like(heads, stop)
        there = self._tariff.along(tails, heads, lengths, self._rows[steps])
        if self._back is None:
            return there
        reverse = self._rows[self._back[steps[::-1]]]
        return joined([there, self._tariff.along(heads[::-1], tails, lengths[::-1], reverse)])


def _between_modes(tariff: Tariff, legs: Connections) -> tuple[int, Connections]:
    """How many modes are told apart, and a copy of each leg for each mode that it can follow.

    Such a copy includes the change, and so a traveller must be there that much earlier.
    """
    used, modes = np.unique(legs.details["first_mode"], return_inverse=True)
    if len(used) < 2:
        return 1, legs
    is_kept, parts = legs.details["is_kept"], []
    for before in range(len(used)):
        can_change = ~is_kept & ~is_kept[modes == before].any()
        rows = np.flatnonzero((modes == before) | can_change)
        part, is_change = legs.take(rows), modes[rows] != before
        part.costs[is_change] += tariff.records["change"]
        part.details["duration"][is_change] += tariff.change_time
        is_timed = part.details["departs"] != NONE
        part.details["departs"][is_change & is_timed] -= tariff.change_time
        tails, heads = part.tails * len(used) + before, part.heads * len(used) + modes[rows]
        can_be_caught = np.flatnonzero(~is_timed | (part.details["departs"] >= 0))
        parts.append(part._replace(tails=tails, heads=heads).take(can_be_caught))
    return len(used), joined(parts).in_order()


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
    departs: Integers  # By leg, or NONE. Empty without a timetable.


class NetworkLabels(NamedTuple):
    """Paths from the source. With `weights`, a junction keeps only its best: Dijkstra's search."""

    counts: np.void
    records: NDArray[np.void]
    costs: Integers
    heap: NDArray[np.int32]
    latest: NDArray[np.int32]  # By junction, its last settled label. `earlier` leads to the rest.
    weights: NDArray[np.float64]  # Empty, to keep every non-dominated path.
    least_keys: NDArray[np.float64]  # By junction, the best weighted sum so far.


def new_labels(graph: Graph, room: int, aim: PathAim) -> NetworkLabels:
    """The first is the path without a leg."""
    labels = NetworkLabels(
        counts=np.zeros(1, _COUNTS)[0],
        records=np.empty(room, _LABEL),
        costs=np.empty((room, graph.costs.shape[1]), np.int64),
        heap=np.empty(room, np.int32),
        latest=np.full(len(graph.first) - 1, NONE, np.int32),
        weights=aim.weights,
        least_keys=np.full(len(graph.first) - 1, np.inf),
    )
    labels.costs[0] = 0
    if len(graph.departs):
        labels.costs[0, _DEPARTURE:] = -NEVER if aim.moment == NONE else (-aim.moment, aim.moment)
    return labels


@kernel
def search(
    graph: Graph, labels: NetworkLabels, source: int, targets: Integers, most_work: int
) -> bool:
    """Settle labels in order of cost. Returns whether the room and the work were enough."""
    counts, root = labels.counts, labels.records[0]
    root["junction"], root["length"], root["key"] = source, 0, 0.0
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
def settled_at(labels: NetworkLabels, targets: Integers, found: Integers) -> int:
    """List the targets' labels in `found`, and count them."""
    count = 0
    for junction in targets:
        label = labels.latest[junction]
        while label != NONE:
            found[count], count = label, count + 1
            label = labels.records[label]["earlier"]
    return count


@kernel
def trace(labels: NetworkLabels, found: Integers, steps: NDArray[np.int32]) -> None:
    """Write the legs of these labels' paths, end to end."""
    start = 0
    for last in found:
        record = labels.records[last]
        for place in range(start + record["length"] - 1, start - 1, -1):
            steps[place], record = record["leg"], labels.records[record["parent"]]
        start += labels.records[last]["length"]


@inlined
def _extend(graph: Graph, labels: NetworkLabels, parent: int, leg: int) -> None:
    label, key = labels.counts["labels"], 0.0
    for k in range(labels.costs.shape[1]):
        before, cost = labels.costs[parent, k], graph.costs[leg, k]
        labels.costs[label, k] = combined(graph.columns[k], before, cost)
    if len(graph.departs) and not _keep_time(graph, labels.costs[label], leg):
        return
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
def _keep_time(graph: Graph, path: Integers, leg: int) -> bool:
    """Mend the times of a path that has just got this leg. Returns whether it catches the leg."""
    departs, duration = graph.departs[leg], graph.costs[leg, _DURATION]
    if path[_ARRIVAL] == -NEVER:
        if departs == NONE:
            return True
        path[_DEPARTURE], path[_ARRIVAL] = path[_DURATION] - duration - departs, departs
    if path[_DEPARTURE] > 0 or NONE != departs < path[_ARRIVAL]:
        return False
    path[_ARRIVAL] = max(path[_ARRIVAL], departs) + duration
    path[_DURATION] = path[_ARRIVAL] + path[_DEPARTURE]
    return True


@inlined
def _is_beaten(labels: NetworkLabels, label: int, junction: int) -> bool:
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
def _is_beaten_at_all(labels: NetworkLabels, label: int, targets: Integers) -> bool:
    place = 0
    while place < len(targets) and _is_beaten(labels, label, targets[place]):
        place += 1
    return place == len(targets)


@inlined
def _precedes(labels: NetworkLabels, one: int, other: int) -> bool:
    first, second = labels.records[one]["key"], labels.records[other]["key"]
    if first != second:
        return first < second
    for k in range(labels.costs.shape[1]):
        if labels.costs[one, k] != labels.costs[other, k]:
            return labels.costs[one, k] < labels.costs[other, k]
    return one < other


@inlined
def _push(labels: NetworkLabels, label: int) -> None:
    heap, place = labels.heap, labels.counts["waiting"]
    labels.counts["waiting"] += 1
    while place and _precedes(labels, label, heap[(place - 1) // 2]):
        heap[place], place = heap[(place - 1) // 2], (place - 1) // 2
    heap[place] = label


@inlined
def _pop(labels: NetworkLabels) -> int:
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
