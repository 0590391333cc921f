"""Iterated Lin-Kernighan search for tours that are too long to copy after each move.

Every reversal goes into a journal, from which a fruitless chain or kick is undone. A reversal takes
time in proportion to its length, so a chain makes a long one only if that closes it with a gain.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import helper, inlined, kernel, signed
from motsp.randomness import RandomState, below
from motsp.tours.lin_kernighan.descent import NO_MOVE, activate, choose_move
from motsp.tours.lin_kernighan.three_opt import (
    Anchor,
    ArrayTour,
    Moves,
    Scope,
    as_reconnection,
    city_at,
    list_moves,
    new_moves,
    place_of,
    reverse,
)
from motsp.tours.lin_kernighan.weighted_costs import cost
from motsp.tours.lin_kernighan.weighted_points import WeightedPoints

_DEPTH, _BREADTH = 6, 6
_LONGEST_TRIAL = 1000  # Cities that a move may shift in the mere hope of a gain.
_LONGEST_KICKED = 30  # Cities in each of a kick's three segments.
_JOURNAL = 2**12
_COUNTS = np.dtype([(name, "i8") for name in ("waiting", "evaluations", "noted", "kicks")])


class LongDescent(NamedTuple):
    array: ArrayTour
    moves: Moves
    chain: Moves
    loose_ends: NDArray[np.int64]  # The t2 of each move in the chain.
    waiting: NDArray[np.uint32]
    is_waiting: NDArray[np.bool_]
    journal: NDArray[np.int64]  # The start and the length of each reversal.
    counts: np.void


def new_long_descent(
    tour: NDArray[np.integer], kicks: int, rng: np.random.Generator
) -> LongDescent:
    """Every city waits, in random order, and so many `kicks` are still to be made."""
    n, moves = len(tour), new_moves("i4")
    array: Any = np.empty((2, n), np.uint32)
    array[0], array[1, tour] = tour, np.arange(n)
    return LongDescent(
        array=ArrayTour(*array),
        moves=moves,
        chain=moves[:_DEPTH].copy(),
        loose_ends=np.empty(_DEPTH, np.int64),
        waiting=rng.permutation(n).astype(np.uint32),
        is_waiting=np.ones(n, np.bool_),
        journal=np.empty((_JOURNAL, 2), np.int64),
        counts=np.array([(n, 0, 0, kicks)], _COUNTS)[0],
    )


@kernel
def go_on(descent: Any, weighted: WeightedPoints, random_state: RandomState, limit: int) -> bool:
    """Descend and then kick, until the evaluations reach `limit`. Returns whether all is done."""
    counts = descent.counts
    while counts["evaluations"] < limit:
        counts["noted"] = 0
        if counts["waiting"]:
            _look_at_next(descent, weighted)
        elif counts["kicks"]:
            counts["kicks"] -= 1
            gain = _kick(descent, weighted, random_state)
            while counts["waiting"]:
                gain += _look_at_next(descent, weighted)
            if gain < 0:
                _undo(descent, 0)
        else:
            return True
    return False


@helper
def _look_at_next(descent: Any, weighted: WeightedPoints) -> int:
    descent.counts["waiting"] -= 1
    city, gain = signed(descent.waiting[descent.counts["waiting"]]), 0
    descent.is_waiting[city] = False
    for step in (1, -1):
        if descent.counts["noted"] + 3 * _DEPTH <= _JOURNAL:
            gain += _try_chain(descent, weighted, city, step)
    return gain


@helper
def _try_chain(descent: Any, weighted: WeightedPoints, t1: int, step: int) -> int:
    array, noted = descent.array, descent.counts["noted"]
    t2 = city_at(array, place_of(array, t1) - step)
    gain, scope = cost(weighted, t2, t1), Scope(min(_BREADTH, weighted.near.shape[1]), 0, True)
    for depth in range(_DEPTH):
        place = place_of(array, t1)
        anchor = Anchor(place, 1 if city_at(array, place - 1) == t2 else -1)
        count = list_moves(weighted, array, anchor, gain, scope, descent.moves)
        descent.counts["evaluations"] += count + 1
        chosen = choose_move(descent, weighted, count, depth)
        if chosen == NO_MOVE:
            break
        move = descent.moves[chosen]
        start, left, right, turn_left, turn_right, turn_both = as_reconnection(
            move, anchor, len(array.cities)
        )
        if move["gain"] <= 0 and (depth + 1 == _DEPTH or left + right > _LONGEST_TRIAL):
            break
        _reverse(descent, start, left * turn_left)
        _reverse(descent, start + left, right * turn_right)
        _reverse(descent, start, (left + right) * turn_both)
        descent.chain[depth], descent.loose_ends[depth] = move, t2
        t2, gain = signed(move["t6"]), move["open_gain"]
        if move["gain"] > 0:
            for link in range(depth + 1):
                made = descent.chain[link]
                for city in (made["t3"], made["t4"], made["t5"], made["t6"]):
                    activate(descent, signed(city))
            activate(descent, descent.loose_ends[0])
            activate(descent, t1)
            return move["gain"]
    _undo(descent, noted)
    return 0


@helper
def _kick(descent: Any, weighted: WeightedPoints, random_state: RandomState) -> int:
    """Turn short segments B C D into D C B. Returns the gain."""
    array, n = descent.array, len(descent.array.cities)
    longest = min(_LONGEST_KICKED, (n - 1) // 3)
    b = below(random_state, n)
    c = b + 1 + below(random_state, longest)
    d = c + 1 + below(random_state, longest)
    end, gain = d + 1 + below(random_state, longest), 0
    for cut, opposite in ((b, d), (c, end), (d, b), (end, c)):
        before, after = city_at(array, cut - 1), city_at(array, cut)
        gain += cost(weighted, before, after) - cost(weighted, before, city_at(array, opposite))
        activate(descent, before)
        activate(descent, after)
    for first, last in ((b, c), (c, d), (d, end), (b, end)):
        _reverse(descent, first, last - first)
    return gain


@inlined
def _reverse(descent: Any, start: int, length: int) -> None:
    noted = descent.counts["noted"]
    descent.journal[noted, 0], descent.journal[noted, 1] = start, length
    descent.counts["noted"] += 1
    reverse(descent.array, start, length)


@helper
def _undo(descent: Any, kept: int) -> None:
    for entry in range(descent.counts["noted"] - 1, kept - 1, -1):
        reverse(descent.array, descent.journal[entry, 0], descent.journal[entry, 1])
    descent.counts["noted"] = kept
