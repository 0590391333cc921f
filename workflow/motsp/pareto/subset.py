"""Choosing the few points of a front that together have the greatest hypervolume.

For two objectives the choice is exact. A point is the box between it and the reference point. In
order of the first objective the boxes grow narrower and taller, and a choice of them is a
staircase. If `area[j]` is the greatest area of a staircase that ends in box j, then one step more,
ending in box i, reaches

    max over j < i of  area[j] + width[i] * (height[i] - height[j]).

Each j is a line in `width[i]`. Slopes and widths both come in order, so the upper envelope of the
lines is a queue and a step takes linear time.
"""

import moocore
import numpy as np
from numpy.typing import ArrayLike, NDArray

from motsp.compiled import inlined, kernel

Floats = NDArray[np.float64]
Rows = NDArray[np.int64]

MARGIN = 0.1

Boxes = NDArray[np.int64]


def default_reference(points: ArrayLike) -> Floats:
    """A tenth of each objective's range beyond its worst value, so that units do not matter.

    >>> default_reference([[0, 500], [10, 300]]).tolist()
    [11.0, 520.0]
    """
    values = np.asarray(points, dtype=float)
    spans = np.ptp(values, axis=0)
    beyond = values.max(axis=0) + np.where(spans > 0, MARGIN * spans, 1)
    return np.maximum(beyond, np.nextafter(values.max(axis=0), np.inf))


def best_subset(points: ArrayLike, size: int, reference: ArrayLike | None = None) -> Rows:
    """The ascending row numbers of `size` points of great hypervolume.

    For two objectives the choice is optimal and takes O(size * n) time and O(n) memory. For more it
    is greedy, which reaches at least 1 - 1/e of the optimum. Points that are dominated, repeated
    or not better than `reference` in every objective add nothing, so fewer rows may come back.

    >>> best_subset([[1, 9], [2, 4], [3, 3], [6, 1]], 2, reference=[10, 10]).tolist()
    [1, 3]
    """
    values = np.asarray(points, dtype=float)
    corner = default_reference(values) if reference is None else np.asarray(reference, dtype=float)
    rows = np.flatnonzero((values < corner).all(axis=1))
    if len(rows) > 1:
        inside = values[rows]
        rows = rows[moocore.is_nondominated(inside) if len(corner) > 1 else [inside.argmin()]]
    if len(rows) <= size:
        return rows
    rows = rows[np.argsort(values[rows, 0], kind="stable")]
    # From here on a point is the box between it and the reference, given by its sides.
    sides = corner - values[rows]
    choose = best_staircase if values.shape[1] == 2 else _greedy_boxes
    return np.sort(rows[choose(sides, size)])


def _greedy_boxes(sides: Floats, size: int) -> list[int]:
    """Add the box that adds most, again and again.

    A box's gain only shrinks as others are chosen, so an old gain is a bound that spares most
    boxes a new computation.
    """
    volumes = sides.prod(axis=1)
    bounds = volumes.copy()
    chosen = [int(volumes.argmax())]
    while len(chosen) < size:
        overlaps = np.minimum(sides, sides[chosen[-1]]).prod(axis=1)
        np.minimum(bounds, volumes - overlaps, out=bounds)
        bounds[chosen[-1]] = -np.inf
        taken, best, best_gain = sides[chosen], -1, -np.inf
        for box in np.argsort(-bounds, kind="stable"):
            if bounds[box] <= best_gain:
                break
            bounds[box] = volumes[box] - _union_volume(np.minimum(taken, sides[box]))
            if bounds[box] > best_gain:
                best, best_gain = int(box), bounds[box]
        chosen.append(best)
    return chosen


def _union_volume(sides: Floats) -> float:
    return moocore.hypervolume(-sides, ref=np.zeros(sides.shape[1]))


def best_staircase(sides: Floats, steps: int) -> list[int]:
    """The rows of (width, height) that form the staircase of greatest area with so many steps.

    Its middle box splits the rest into two problems of the same kind. Finding only that box doubles
    the time, and saves a table of predecessors with an entry for each step and box.
    """
    if steps in (0, len(sides)):
        return list(range(steps))
    before = steps // 2
    middle = _box_at_step(sides, steps, before)
    width, height = sides[middle]
    wider = best_staircase(sides[:middle] - (width, 0), before)
    taller = best_staircase(sides[middle + 1 :] - (0, height), steps - before - 1)
    return [*wider, middle, *(middle + 1 + box for box in taller)]


def _box_at_step(sides: Floats, steps: int, wanted: int) -> int:
    # Step s leaves room for the others only in the boxes from s up to s + choices.
    choices = len(sides) - steps + 1
    widths, heights = np.ascontiguousarray(sides.T)
    areas = (widths * heights)[:choices]
    passed = np.arange(choices) + wanted
    new_areas, previous, envelope = np.empty(choices), np.empty_like(passed), np.empty_like(passed)
    for step in range(1, steps):
        _add_step(areas, heights[step - 1 :], widths[step:], new_areas, previous, envelope)
        areas, new_areas = new_areas, areas
        if step > wanted:
            passed = passed[previous]
    return int(passed[areas.argmax()])


@kernel
def _add_step(
    areas: Floats,
    heights: Floats,
    next_widths: Floats,
    new_areas: Floats,
    previous: Boxes,
    envelope: Boxes,
) -> None:
    """For the box after each box i: its greatest area, and the box up to i that it then follows."""
    head = tail = 0
    for i in range(len(areas)):
        while tail - head > 1 and _is_hidden(
            areas, heights, envelope[tail - 2], envelope[tail - 1], i
        ):
            tail -= 1
        envelope[tail] = i
        tail += 1
        width = next_widths[i]
        while tail - head > 1 and _overtakes(
            areas, heights, envelope[head], envelope[head + 1], width
        ):
            head += 1
        best = previous[i] = envelope[head]
        new_areas[i] = areas[best] + width * (heights[i + 1] - heights[best])


@inlined
def _overtakes(areas: Floats, heights: Floats, low: int, high: int, width: float) -> bool:
    """Whether a box of this width, and so any narrower one, does better after the higher box."""
    return areas[high] - areas[low] >= width * (heights[high] - heights[low])


@inlined
def _is_hidden(areas: Floats, heights: Floats, low: int, middle: int, high: int) -> bool:
    """Whether the high box overtakes the middle one before that overtakes the low one."""
    width = (areas[middle] - areas[low]) / (heights[middle] - heights[low])
    return _overtakes(areas, heights, middle, high, width)
