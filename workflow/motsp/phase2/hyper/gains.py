"""What the running population wins and loses when a newcomer takes a member's place.

Each indicator works in a box that spans the archive. Its `exchange` gives both amounts, and its
`whole` is the range of the indicator in the same unit.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import helper, inlined, kernel
from motsp.pareto.front import Points
from motsp.pareto.simplex import even_shares, most_divisions
from motsp.pareto.tree import NONE, copy_row

_MOST_WEIGHTS = 100
Boxes = NDArray[np.int64]  # (box, corner, objective)

_LOW, _HIGH = range(2)


class Hypervolume:
    def __init__(self, ideal: Points, spans: Points) -> None:
        self.whole = float(np.prod(spans, dtype=float))
        self._reference = ideal + spans
        self._room, self._boxes = 0, new_boxes(0, len(ideal))

    def exchange(self, points: Points, member: int, newcomer: Points) -> tuple[float, float]:
        if len(points) > self._room:
            self._room, self._boxes = len(points), new_boxes(*points.shape)
        return exchange(points, member, newcomer, self._reference, self._boxes)


class RMeasure:
    """Jaszkiewicz's R: the best weighted Tchebycheff cost, summed over even weights."""

    def __init__(self, ideal: Points, spans: Points) -> None:
        self._ideal = ideal
        self._weights = _inner_weights(len(ideal)) / spans[:, None]
        self.whole = float(self._weights.shape[1])

    def exchange(self, points: Points, member: int, newcomer: Points) -> tuple[float, float]:
        shifted = np.vstack([points, newcomer]) - self._ideal
        costs = (shifted[:, :, None] * self._weights).max(axis=1)
        before = costs[:-1].min(axis=0)
        costs[member] = costs[-1]
        falls = before - costs.min(axis=0)
        return falls[falls > 0].sum(), -falls[falls < 0].sum()


@cache
def _inner_weights(objectives: int) -> NDArray[np.float64]:
    """A column each. None is 0, so that a step beyond the ideal point still counts."""
    shares = even_shares(objectives, most_divisions(objectives, _MOST_WEIGHTS)).T + 0.5
    return shares / shares.sum(axis=0)


def new_boxes(points: int, objectives: int) -> Boxes:
    """Room to work on so many points: each cuts a box into at most one piece per objective."""
    return np.empty((points * objectives + 1, 2, objectives), np.int64)


@kernel
def exchange(
    points: Points, member: int, newcomer: Points, reference: Points, boxes: Boxes
) -> tuple[float, float]:
    """Give the volume that only the newcomer covers, and that which only row `member` covers.

    Both are sums of boxes with exact integer corners. The difference of two whole hypervolumes
    would round a small gain away among huge costs, and takes a library far longer than a scan.
    """
    won = _uncovered(newcomer, points, NONE, newcomer, reference, boxes)
    lost = _uncovered(points[member], points, member, newcomer, reference, boxes)
    return won, lost


@helper
def _uncovered(
    corner: Points, points: Points, member: int, substitute: Points, reference: Points, boxes: Boxes
) -> float:
    """The volume from a corner to the reference that no point covers, one being substituted."""
    copy_row(corner, boxes[0, _LOW])
    copy_row(reference, boxes[0, _HIGH])
    volume, waiting = 0.0, 1
    while waiting:
        waiting -= 1
        low, high = boxes[waiting, _LOW], boxes[waiting, _HIGH]
        most, pivot = 0.0, low
        for row in range(len(points)):
            point = substitute if row == member else points[row]
            covered = _overlap(point, low, high)
            if covered > most:
                most, pivot = covered, point
        if most:
            waiting = _cut(boxes, waiting, pivot)
        else:
            volume += _overlap(low, low, high)
    return volume


@inlined
def _overlap(point: Points, low: Points, high: Points) -> float:
    volume = 1.0
    for k in range(len(point)):
        volume *= max(high[k] - max(point[k], low[k]), 0)
    return volume


@helper
def _cut(boxes: Boxes, top: int, pivot: Points) -> int:
    """Replace the top box by the disjoint pieces that the pivot leaves uncovered."""
    for k in range(len(pivot)):
        if pivot[k] > boxes[top, _LOW, k]:
            for corner in range(2):
                copy_row(boxes[top, corner], boxes[top + 1, corner])
            boxes[top, _HIGH, k] = boxes[top + 1, _LOW, k] = pivot[k]
            top += 1
    return top
