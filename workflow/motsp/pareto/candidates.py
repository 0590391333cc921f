"""Where a task keeps what it finds. The archive stays unchanged, so all threads can read it."""

from typing import NamedTuple

import numpy as np

from motsp.compiled import helper, inlined
from motsp.pareto.dominance_table import is_ruled_out
from motsp.pareto.front import Front, Points, Solutions
from motsp.pareto.store import Store, rejects
from motsp.pareto.tree import copy_row, no_worse

_BYTES = 2**21  # Of one task's tours. A round holds those of all its tasks, twice while merging.
_MOST_ROWS = 8192
_RECENT = 32
_COUNTS = np.dtype([("rows", "i8"), ("evaluations", "i8"), ("limit", "i8"), ("room", "i8")])


class Candidates(NamedTuple):
    counts: np.void
    points: Points
    tours: Solutions


def new_candidates(cities: int, objectives: int) -> Candidates:
    rows = min(_BYTES // (2 * cities), _MOST_ROWS)
    points, tours = np.empty((rows, objectives), np.int64), np.empty((rows, cities), np.int16)
    return Candidates(np.zeros(1, _COUNTS)[0], points, tours)


def restart(candidates: Candidates, limit: int, room: int = _MOST_ROWS) -> None:
    counts = candidates.counts
    counts["rows"] = counts["evaluations"] = 0
    counts["limit"], counts["room"] = limit, min(room, len(candidates.points) // 2)


def collect(candidates: Candidates) -> tuple[Front, int]:
    """A copy of the candidates, and the evaluations that they took."""
    rows = candidates.counts["rows"]
    front = Front(candidates.points[:rows].copy(), candidates.tours[:rows].copy())
    return front, int(candidates.counts["evaluations"])


@inlined
def is_spent(candidates: Candidates) -> bool:
    return candidates.counts["evaluations"] >= candidates.counts["limit"]


@inlined
def is_crowded(candidates: Candidates) -> bool:
    return candidates.counts["rows"] > candidates.counts["room"]


@inlined
def is_new(candidates: Candidates, store: Store, point: Points) -> bool:
    """Whether the point is worth keeping, as far as the archive and the latest candidates tell."""
    return not is_ruled_out(store.dominance_table, point) and _is_new(candidates, store, point)


@helper
def _is_new(candidates: Candidates, store: Store, point: Points) -> bool:
    rows = candidates.counts["rows"]
    for row in range(max(0, rows - _RECENT), rows):
        if no_worse(candidates.points[row], point):
            return False
    return rows < len(candidates.points) and not rejects(store, point)


@inlined
def keep(candidates: Candidates, point: Points) -> int:
    """Record a new point. The caller builds its tour, in the row that is returned."""
    row = candidates.counts["rows"]
    candidates.counts["rows"] = row + 1
    copy_row(point, candidates.points[row])
    return row
