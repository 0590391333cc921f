"""Exchanges of any number of legs that keep their direction, for asymmetric costs.

A breadth-first search gives a city a new successor, whose old predecessor then needs one, and so
on while a gain is left. Closing such an alternating path may leave several subtours. They are
patched together, in Karp's way, as long as that keeps some of the gain.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import helper, signed
from motsp.tours.lin_kernighan.three_opt import ArrayTour, city_at, place_of
from motsp.tours.lin_kernighan.weighted_costs import FAR, WeightedCosts, cost

_MOST_STEPS = 128
_MOST_CLOSINGS = 6
_NONE = -1
# `tail` has lost its leg to `head`, which the tail of the step before has taken.
_STEP = np.dtype([("gain", "i8"), ("tail", "i4"), ("head", "i4"), ("before", "i4")], align=True)


class AlternatingSearch(NamedTuple):
    steps: NDArray[np.void]
    best_gain: NDArray[np.int64]  # By tail, in the search that is under way.
    successors: NDArray[np.int64]  # Of the subtours that a closed path leaves.
    predecessors: NDArray[np.int64]
    in_subtour: NDArray[np.bool_]


def new_alternating_search(n: int) -> AlternatingSearch:
    successors, predecessors = np.empty((2, n), np.int64)
    steps = np.empty(_MOST_STEPS, _STEP)
    return AlternatingSearch(steps, np.full(n, -FAR), successors, predecessors, np.empty(n, bool))


@helper
def find_exchange(
    search: AlternatingSearch, weighted: WeightedCosts, array: ArrayTour, t1: int
) -> tuple[int, int]:
    """The gain and the evaluations. If it gains, `successors` hold a tour without the leg to t1."""
    steps, t2 = search.steps, city_at(array, place_of(array, t1) - 1)
    _note(steps[0], cost(weighted, t2, t1), t2, t1, _NONE)
    done, count, closings, found, evaluations = 0, 1, 0, 0, 0
    while done < count < len(steps) and closings < _MOST_CLOSINGS and not found:
        step = steps[done]
        for rank, near in enumerate(weighted.near[step["tail"]]):
            head, left = signed(near), step["gain"] - weighted.near_costs[step["tail"], rank]
            if left <= 0 or count == len(steps) or found:
                break
            evaluations += 1
            tail = city_at(array, place_of(array, head) - 1)
            gain = left + cost(weighted, tail, head)
            if gain <= search.best_gain[tail] or _is_on_path(search, done, head):
                continue
            search.best_gain[tail] = gain
            _note(steps[count], gain, tail, head, done)
            if tail != t1 and gain > cost(weighted, tail, t1):
                _close(search, array, count)
                found = _patch(search, weighted, t1, gain - cost(weighted, tail, t1))
                closings, evaluations = closings + 1, evaluations + len(array.cities)
            count += 1
        done += 1
    for step in steps[:count]:
        search.best_gain[step["tail"]] = -FAR
    return found, evaluations


@helper
def _note(step: np.void, gain: int, tail: int, head: int, before: int) -> None:
    step["gain"], step["tail"], step["head"], step["before"] = gain, tail, head, before


@helper
def _is_on_path(search: AlternatingSearch, last: int, head: int) -> bool:
    while last != _NONE and search.steps[last]["head"] != head:
        last = search.steps[last]["before"]
    return last != _NONE


@helper
def _link(search: AlternatingSearch, tail: int, head: int) -> None:
    search.successors[tail], search.predecessors[head] = head, tail


@helper
def _close(search: AlternatingSearch, array: ArrayTour, last: int) -> None:
    tail = city_at(array, -1)
    for city in array.cities:
        _link(search, tail, signed(city))
        tail = signed(city)
    head = signed(search.steps[0]["head"])
    while last != _NONE:
        step = search.steps[last]
        _link(search, signed(step["tail"]), head)
        head, last = signed(step["head"]), step["before"]


@helper
def _patch(search: AlternatingSearch, weighted: WeightedCosts, start: int, gain: int) -> int:
    """Join the other subtours to that of `start`. Returns what is left of the gain, or 0."""
    while gain > 0 and _mark_subtour(search, start) < len(search.successors):
        best, best_tail, best_head = -FAR, _NONE, _NONE
        for tail in range(len(search.successors)):
            own = search.successors[tail]
            dropped = cost(weighted, tail, own)
            for rank, head in enumerate(weighted.near[tail]):
                change = dropped - weighted.near_costs[tail, rank]
                if 2 * change <= -gain:  # One of a patch's two halves loses no more than that.
                    break
                if search.in_subtour[head] != search.in_subtour[tail]:
                    other = search.predecessors[head]
                    change += cost(weighted, other, head) - cost(weighted, other, own)
                    if change > best:
                        best, best_tail, best_head = change, tail, signed(head)
        if best_tail == _NONE:
            return 0
        _link(search, search.predecessors[best_head], search.successors[best_tail])
        _link(search, best_tail, best_head)
        gain += best
    return max(gain, 0)


@helper
def _mark_subtour(search: AlternatingSearch, start: int) -> int:
    for city in range(len(search.in_subtour)):
        search.in_subtour[city] = False
    city, length = start, 0
    while not search.in_subtour[city]:
        search.in_subtour[city] = True
        city, length = search.successors[city], length + 1
    return length
