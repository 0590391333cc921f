"""The set of non-dominated solutions found so far."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from motsp.compiled import kernel
from motsp.pareto.dominance_table import new_dominance_table
from motsp.pareto.front import Front, Points, Solutions, whole_points
from motsp.pareto.store import COUNTS, Store, index, insert, is_full, rejects
from motsp.pareto.tree import copy_row, new_tree

Slots = NDArray[np.intp]

_FIRST_CAPACITY = 1024
_SHARE_KEPT_BY_THINNING = 0.75
_ROWS_A_CALL = 8192

_BISECTIONS = 12


class Archive:
    """Non-dominated points, each with a solution of `width` small integers.

    Kernels work on `store`. Call `make_room` before each, since it replaces the store. Past
    `max_points` the archive is thinned evenly, and from then on refuses points that only crowd it.
    Up to half of what thinning keeps are the members last marked as best for some weights.

    >>> archive = Archive(objectives=2, width=1)
    >>> [archive.add(point, [0]) for point in [(2, 2), (1, 3), (3, 3), (1, 2)]]
    [True, True, False, True]
    >>> archive.front().points.tolist()
    [[1, 2]]
    """

    def __init__(self, objectives: int, width: int, max_points: int | None = None) -> None:
        self.max_points = max_points
        self._marked = np.empty(0, np.int64)  # Serials, the latest last.
        points = np.empty((0, objectives), np.int64)
        self.store = Store(
            counts=np.zeros(1, COUNTS)[0],
            points=points,
            solutions=np.empty((0, width), np.int16),
            serials=np.empty(0, np.int64),
            vacant=np.empty(0, np.int32),
            no_slack=np.zeros(objectives, np.int64),
            slack=np.zeros(objectives, np.int64),
            dominance_table=new_dominance_table(points, 0),
            tree=new_tree(objectives, 0),
        )
        self._rebuild()

    @classmethod
    def of(cls, front: Front, max_points: int | None = None) -> "Archive":
        archive = cls(front.points.shape[1], front.solutions.shape[1], max_points)
        archive.merge(front.points, front.solutions)
        archive._rebuild()
        return archive

    def __len__(self) -> int:
        return int(self.store.counts["size"])

    @property
    def thinned(self) -> bool:
        return bool(self.store.counts["thinned"])

    def slots(self) -> Slots:
        """Where the members are in the arrays of `store`."""
        return np.flatnonzero(self.store.serials)

    def front(self) -> Front:
        """A copy of at most `max_points` members, in lexicographic order."""
        slots = self.slots()
        if self.max_points is not None and len(self) > self.max_points:
            slots = slots[self._choose(self.max_points)[0]]
        slots = slots[np.lexsort(self.store.points[slots].T[::-1])]
        return Front(self.store.points[slots], self.store.solutions[slots])

    def add(self, point: ArrayLike, solution: ArrayLike) -> bool:
        """Offer one solution, and tell whether it entered."""
        return self.merge(np.array([point]), np.array([solution], np.int16)) > 0

    def merge(
        self,
        points: Points,
        solutions: Solutions,
        rows: Slots | None = None,
        stop: Callable[[], bool] = lambda: False,
    ) -> int:
        """Offer the given rows, by default all, and tell how many entered.

        `stop` is asked every few thousand rows. Those offered by then are an even sample.
        """
        points = np.ascontiguousarray(whole_points(points))
        solutions = np.ascontiguousarray(solutions, np.int16)
        waiting = _scattered(np.arange(len(points)) if rows is None else rows)
        before = int(self.store.counts["inserted"])
        needs_room = True
        while len(waiting):
            if needs_room:
                self.make_room()
            portion = waiting[:_ROWS_A_CALL]
            done = _offer(self.store, points, solutions, portion)
            waiting, needs_room = waiting[done:], done < len(portion)
            if not needs_room and stop():
                break
        return int(self.store.counts["inserted"]) - before

    def merge_supported(self, front: Front) -> None:
        """Offer solutions of weighted sums, even where they crowd. Mark them."""
        slack, newest = self.store.slack.copy(), self.store.counts["inserted"]
        self.store.slack[:] = 0
        self._marked = np.append(self._marked, newest + 1 + np.arange(len(front)))
        self.merge(front.points, front.solutions)
        self._marked = self._marked[self._marked <= self.store.counts["inserted"]]
        self.store.slack[:] = np.maximum(self.store.slack, slack)

    def mark(self, best: Slots) -> None:
        """Note members that are the best for some weights."""
        self._marked = np.append(self._marked, self.store.serials[best])
        if len(self._marked) > 2 * len(self.store.serials):
            self._marked = self.store.serials[self._marked_slots()[::-1]]

    def make_room(self) -> None:
        """Leave the store not full, and its indexes fit for the members that it now has."""
        if self.max_points is not None and len(self) > self.max_points:
            extremes = min(self.max_points, self.store.points.shape[1])
            self._thin(max(extremes, int(self.max_points * _SHARE_KEPT_BY_THINNING)))
        elif is_full(self.store) or self.store.counts["inserted"] > self._rebuild_at:
            self._rebuild()

    def clear(self) -> None:
        self.store.serials[:] = 0
        self._rebuild()

    def _marked_slots(self) -> Slots:
        """The slots of the marked points that are still members, the latest first."""
        _, ages, slots = np.intersect1d(self._marked[::-1], self.store.serials, return_indices=True)
        return slots[np.argsort(ages)]

    def _choose(self, count: int) -> tuple[NDArray[np.intp], Points]:
        """Which of `slots` thinning keeps, and the size of its boxes."""
        slots = self.slots()
        marked = np.searchsorted(slots, self._marked_slots()[: count // 2])
        self.store.counts["thinned"] = True
        return thin_evenly(self.store.points[slots], count, marked)

    def _thin(self, count: int) -> None:
        kept, box = self._choose(count)
        self.store.serials[np.delete(self.slots(), kept)] = 0
        self.store.slack[:] = np.maximum(self.store.slack, box // 2)
        self._rebuild()

    def _rebuild(self) -> None:
        """Index the members afresh. They keep their slots."""
        store, slots = self.store, self.slots()
        capacity = max(_FIRST_CAPACITY, 2 * len(slots))
        if self.max_points is not None:
            capacity = min(capacity, self.max_points + self.max_points // 8 + 1)
        capacity = max(capacity, len(store.serials), len(slots) + 1)
        serials = np.pad(store.serials, (0, capacity - len(store.serials)))
        store = store._replace(
            points=_grown(store.points, capacity),
            solutions=_grown(store.solutions, capacity),
            serials=serials,
            vacant=np.concatenate([slots, np.flatnonzero(serials == 0)]).astype(np.int32),
        )
        node_room = capacity
        while True:
            store.counts["size"], store.counts["nodes"] = len(slots), 1
            self.store = store._replace(
                dominance_table=new_dominance_table(store.points[slots], capacity),
                tree=new_tree(store.points.shape[1], node_room),
            )
            if _index_all(self.store, _scattered(slots)):
                break
            node_room *= 2  # Costs that span many orders of magnitude split unevenly.
        self._rebuild_at = store.counts["inserted"] + 2 * len(slots) + 16


def _grown(array: NDArray, rows: int) -> NDArray:
    if len(array) == rows:
        return array
    grown = np.empty((rows, array.shape[1]), array.dtype)
    grown[: len(array)] = array
    return grown


def _scattered(rows: Slots) -> Slots:
    """A fixed shuffle: points that arrive in order would make the tree a list."""
    golden_ratio = 0.6180339887498949
    return rows[np.argsort(np.arange(len(rows)) * golden_ratio % 1)]


@kernel
def _index_all(store: Store, slots: Slots) -> bool:
    for slot in slots:
        index(store, slot)
        if is_full(store):
            return False
    return True


@kernel
def _offer(store: Store, points: Points, solutions: Solutions, rows: Slots) -> int:
    for done, row in enumerate(rows):
        if is_full(store):
            return done
        if not rejects(store, points[row]):
            copy_row(solutions[row], store.solutions[insert(store, points[row])])
    return len(rows)


def thin_evenly(
    points: Points, count: int, wanted: ArrayLike = ()
) -> tuple[NDArray[np.intp], Points]:
    """At most `count` rows: each objective's best, the `wanted`, and one from each box of a grid.

    Also returns the size of the boxes, which are the smallest that leave few enough rows.
    """
    fixed = np.append(_extremes(points), wanted).astype(np.intp)
    fixed = fixed[np.sort(np.unique(fixed, return_index=True)[1])][:count]
    is_kept = np.isin(np.arange(len(points)), fixed)
    spans = np.ptp(points, axis=0) + 1
    shares = (points - points.min(axis=0)) / spans
    by_merit = np.lexsort([shares.sum(axis=1), ~is_kept])
    shares = shares[by_merit]
    fits, too_fine = 1.0, 4.0 * len(points)
    for _ in range(_BISECTIONS):
        cuts = (fits * too_fine) ** 0.5
        keys = _box_keys(shares, cuts)
        # The fixed rows come first, and stand for their boxes.
        if len(fixed) + _distinct(keys) - _distinct(keys[: len(fixed)]) <= count:
            fits = cuts
        else:
            too_fine = cuts
    _, firsts = np.unique(_box_keys(shares, fits), return_index=True)
    is_kept[by_merit[firsts]] = True
    return np.flatnonzero(is_kept), (spans / fits).astype(np.int64)


def _extremes(points: Points) -> NDArray[np.intp]:
    """Each objective's best row. Ties go by the other costs, so that no two points take turns."""
    rows = []
    for costs in points.T:
        tied = np.flatnonzero(costs == costs.min())
        rows.append(tied[np.lexsort(points[tied].T[::-1])[0]])
    return np.array(list(dict.fromkeys(rows)))


def _box_keys(shares: NDArray[np.float64], cuts: float) -> NDArray[np.uint64]:
    """One number for each row's box, since sorting whole rows is many times slower."""
    boxes = (shares * cuts).astype(np.uint64)
    odd_multiplier = np.uint64(0x9E3779B97F4A7C15)
    return boxes @ odd_multiplier ** np.arange(boxes.shape[1], dtype=np.uint64)


def _distinct(keys: NDArray[np.uint64]) -> int:
    """Count the distinct keys. np.unique is many times slower, when the time may be nearly up."""
    return 1 + int(np.count_nonzero(np.diff(np.sort(keys))))
