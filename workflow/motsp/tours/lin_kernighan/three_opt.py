"""Sequential 2- and 3-opt moves, found through neighbour lists and pruned by gain.

Cities are named as Lin and Kernighan do: a move drops the legs t2-t1, t4-t3 and t6-t5, and adds
t2-t3, t4-t5 and t6-t1. Ranks count places from t1, away from t2. Three cuts leave three segments,
and every move is a choice of which of them to reverse where they lie.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import helper, inlined, signed
from motsp.instances.instance import Tour
from motsp.pareto.tree import copy_row
from motsp.tours.lin_kernighan.weighted_costs import NEIGHBOURS, Weighted, cost

FIRST, MIDDLE, LAST = 1, 2, 4
_ALL = FIRST | MIDDLE | LAST  # Swaps two segments, and so keeps the direction of every leg.
_GAINS = ("gain", "open_gain")  # With and without the closing leg t6-t1.
_PLACES = ("t3", "t4", "t5", "t6", "middle", "last", "reversed")
Moves = NDArray[np.void]


class ArrayTour(NamedTuple):
    """A tour as a cyclic array of cities, with each city's place in it."""

    # Unsigned, which spares every lookup the check for a negative index.
    cities: NDArray[np.uint16]
    places: NDArray[np.uint16]


def new_array_tour(n: int) -> ArrayTour:
    return ArrayTour(np.empty(n, np.uint16), np.empty(n, np.uint16))


@helper
def load_tour(array: ArrayTour, tour: Tour) -> None:
    for place in range(len(tour)):
        array.cities[place] = tour[place]
        array.places[array.cities[place]] = place


@inlined
def copy_tour(source: ArrayTour, target: ArrayTour) -> None:
    copy_row(source.cities, target.cities)
    copy_row(source.places, target.places)


@inlined
def wrapped(place: int, n: int) -> int:
    """`place % n`, for places at most one lap out."""
    return place + (n if place < 0 else 0) - (n if place >= n else 0)


@inlined
def city_at(array: ArrayTour, place: int) -> int:
    return signed(array.cities[np.uint64(wrapped(place, len(array.cities)))])


@inlined
def place_of(array: ArrayTour, city: int) -> int:
    return signed(array.places[np.uint64(city)])


@helper
def reverse(array: ArrayTour, start: int, length: int) -> None:
    """Reverse `length` cities from place `start` on, round the end of the array if need be."""
    cities, places, n = array.cities, array.places, len(array.cities)
    low, swaps = wrapped(start, n), length // 2
    high = wrapped(low + length - 1, n)
    while swaps:
        run = min(swaps, n - low, high + 1)
        for offset in range(run):
            left, right = np.uint64(low + offset), np.uint64(high - offset)
            first, last = cities[left], cities[right]
            cities[left], cities[right] = last, first
            places[last], places[first] = left, right
        low, high, swaps = wrapped(low + run, n), wrapped(high - run, n), swaps - run


class Anchor(NamedTuple):
    """Where t1 is, and the direction, 1 or -1, that leads away from t2."""

    place: int
    step: int


class Scope(NamedTuple):
    breadth: int  # How much of each neighbour list is used.
    slack: int  # Each added leg but the last must leave a gain, give or take this much a leg.
    may_turn: bool  # Whether segments may change direction.


class Reconnection(NamedTuple):
    """A move as a change to two adjacent segments. The third, the longest, stays as it is."""

    start: int
    left: int  # Lengths.
    right: int
    turn_left: bool
    turn_right: bool
    turn_both: bool  # Last, the two together.


def new_moves(kind: str = "i2") -> Moves:
    """`kind` is the type of a city's number."""
    fields = [(name, "i8") for name in _GAINS] + [(name, kind) for name in _PLACES]
    return np.empty(NEIGHBOURS * (1 + 3 * NEIGHBOURS), np.dtype(fields, align=True))


@inlined
def _ranked(array: ArrayTour, anchor: Anchor, rank: int) -> int:
    return city_at(array, anchor.place + anchor.step * rank)


@inlined
def _rank_of(array: ArrayTour, anchor: Anchor, city: int) -> int:
    return wrapped((place_of(array, city) - anchor.place) * anchor.step, len(array.cities))


@inlined
def _note(
    move: np.void, open_gain: int, closing: int, ends: tuple[int, ...], cuts: tuple[int, ...]
) -> None:
    move["gain"], move["open_gain"] = open_gain - closing, open_gain
    move["t3"], move["t4"], move["t5"], move["t6"] = ends
    move["middle"], move["last"], move["reversed"] = cuts


@helper
def list_moves(
    weighted: Weighted,
    array: ArrayTour,
    anchor: Anchor,
    gain: int,
    scope: Scope,
    moves: Moves,
) -> int:
    """Fill `moves` and count them. `gain` is what dropping t2-t1, and all before it, has won."""
    breadth, slack, may_turn = scope
    n, count = len(array.cities), 0
    t1, t2 = _ranked(array, anchor, 0), _ranked(array, anchor, -1)
    for choice in range(breadth):
        t3, gain3 = signed(weighted.near[t2, choice]), gain - weighted.near_costs[t2, choice]
        if gain3 <= -slack:
            break
        i = _rank_of(array, anchor, t3)
        if not 0 < i < n - 2:
            continue
        for side in range(-1, 2 if may_turn else 0, 2):
            t4 = _ranked(array, anchor, i + side)
            gain4 = gain3 + cost(weighted, t4, t3)
            if side == 1:  # Closing here is a 2-opt move.
                ends, cuts = (t3, t4, t3, t4), (i + 1, i + 2, FIRST)
                _note(moves[count], gain4, cost(weighted, t1, t4), ends, cuts)
                count += 1
            for further in range(breadth):
                t5 = signed(weighted.near[t4, further])
                gain5 = gain4 - weighted.near_costs[t4, further]
                if gain5 <= -2 * slack:
                    break
                j = _rank_of(array, anchor, t5)
                for onward in (-1, 1):
                    cuts = _cuts(i, side, j, onward, n)
                    if cuts[-1] == _ALL or (may_turn and cuts[-1]):
                        t6 = _ranked(array, anchor, j + onward)
                        gain6, ends = gain5 + cost(weighted, t6, t5), (t3, t4, t5, t6)
                        _note(moves[count], gain6, _closing(weighted, t6, t1), ends, cuts)
                        count += 1
    return count


@inlined
def _closing(weighted: Weighted, t6: int, t1: int) -> int:
    # The row of t1 is already in the processor's cache.
    return cost(weighted, t1, t6) if weighted.symmetric else cost(weighted, t6, t1)


@inlined
def _cuts(i: int, side: int, j: int, onward: int, n: int) -> tuple[int, int, int]:
    """Where the middle and last segments start, and which are reversed: none if no tour results.

    The ranks of t3, t4, t5 and t6 are i, i + side, j and j + onward.
    """
    if side == 1 and onward == 1:
        return j + 1, i + 1, FIRST | LAST if 0 < j < i else 0
    if side == 1:
        return i + 1, j, FIRST | MIDDLE if j > i + 2 else 0
    if onward == 1:
        return i, j + 1, MIDDLE | LAST if i < j < n - 1 else 0
    return i, j, _ALL if j > i else 0


@helper
def as_reconnection(move: np.void, anchor: Anchor, n: int) -> Reconnection:
    first, middle, last = signed(move["middle"]), move["last"] - move["middle"], n - move["last"]
    turned = move["reversed"]
    turn_first, turn_middle, turn_last = turned & FIRST > 0, turned & MIDDLE > 0, turned & LAST > 0
    start = anchor.place
    if anchor.step < 0:
        start, first, last, turn_first, turn_last = start + 1, last, first, turn_last, turn_first
    while last < first or last < middle:
        start = wrapped(start + first, n)
        first, middle, last = middle, last, first
        turn_first, turn_middle, turn_last = turn_middle, turn_last, turn_first
    return Reconnection(wrapped(start, n), first, middle, turn_first, turn_middle, turn_last)


@helper
def apply(array: ArrayTour, reconnection: Reconnection) -> None:
    if reconnection.turn_left:
        reverse(array, reconnection.start, reconnection.left)
    if reconnection.turn_right:
        reverse(array, reconnection.start + reconnection.left, reconnection.right)
    if reconnection.turn_both:
        reverse(array, reconnection.start, reconnection.left + reconnection.right)
