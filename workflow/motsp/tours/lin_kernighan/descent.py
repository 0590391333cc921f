"""Iterated Lin-Kernighan search under one weighted sum.

A descent makes chains of 3-opt moves from a queue of cities that are worth a look. The tour is then
kicked by a local double bridge and descends again, and the result is kept if it is little worse.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import helper, inlined, kernel, signed
from motsp.instances.instance import Tour
from motsp.pareto.front import Solutions
from motsp.pareto.tree import copy_row
from motsp.randomness import RandomState, below, uniform
from motsp.tours.lin_kernighan.alternating import (
    AlternatingSearch,
    find_exchange,
    new_alternating_search,
)
from motsp.tours.lin_kernighan.three_opt import (
    Anchor,
    ArrayTour,
    Moves,
    Scope,
    apply,
    as_reconnection,
    city_at,
    copy_tour,
    list_moves,
    load_tour,
    new_array_tour,
    new_moves,
    place_of,
    reverse,
)
from motsp.tours.lin_kernighan.weighted_costs import FAR, Weighted, WeightedCosts, cost

_DEPTH = 25
NO_MOVE = -1
_COUNTS = np.dtype([("waiting", "i8"), ("evaluations", "i8")])

_CUTS = 4
_WALK = 10  # Steps along the neighbour lists between one cut of a kick and the next.


class Descent(NamedTuple):
    array: ArrayTour
    settled: ArrayTour  # The tour before this chain. Copying it back is faster than undoing.
    moves: Moves
    chain: Moves
    loose_ends: NDArray[np.int64]  # The t2 of each move in the chain.
    waiting: NDArray[np.uint16]
    is_waiting: NDArray[np.bool_]
    counts: np.void
    alternating: AlternatingSearch


def new_descent(n: int) -> Descent:
    moves = new_moves()
    return Descent(
        array=new_array_tour(n),
        settled=new_array_tour(n),
        moves=moves,
        chain=moves[:_DEPTH].copy(),
        loose_ends=np.empty(_DEPTH, np.int64),
        waiting=np.empty(n, np.uint16),
        is_waiting=np.zeros(n, np.bool_),
        counts=np.zeros(1, _COUNTS)[0],
        alternating=new_alternating_search(n),
    )


@inlined
def activate(descent: Descent, city: int) -> None:
    if not descent.is_waiting[city]:
        descent.is_waiting[city] = True
        descent.waiting[descent.counts["waiting"]] = city
        descent.counts["waiting"] += 1


@helper
def descend(descent: Descent, weighted: WeightedCosts, scope: Scope, limit: int) -> int:
    """Improve the tour until no city waits or the evaluations reach `limit`. Returns the gain."""
    counts, total = descent.counts, 0
    copy_tour(descent.array, descent.settled)
    while counts["waiting"]:
        counts["waiting"] -= 1
        city = signed(descent.waiting[counts["waiting"]])
        descent.is_waiting[city] = False
        for step in (1, -1):
            if counts["evaluations"] >= limit:
                break
            if weighted.symmetric or step == 1:
                total += _try_chain(descent, weighted, scope, city, step)
            elif not descent.is_waiting[city]:
                total += _try_exchange(descent, weighted, city)
    return total


@helper
def _try_exchange(descent: Descent, weighted: WeightedCosts, t1: int) -> int:
    array, successors = descent.array, descent.alternating.successors
    gain, evaluations = find_exchange(descent.alternating, weighted, array, t1)
    descent.counts["evaluations"] += evaluations
    if gain:
        city = t1
        for place in range(len(successors)):
            array.cities[place], array.places[city] = city, place
            if successors[city] != city_at(descent.settled, place_of(descent.settled, city) + 1):
                activate(descent, successors[city])
            city = successors[city]
        copy_tour(array, descent.settled)
    return gain


@helper
def _try_chain(descent: Descent, weighted: WeightedCosts, scope: Scope, t1: int, step: int) -> int:
    """Make the most promising move, again and again, until closing the tour gains."""
    array = descent.array
    t2 = city_at(array, place_of(array, t1) - step)
    gain, depth = cost(weighted, t2, t1), 0
    while True:
        place = place_of(array, t1)
        anchor = Anchor(place, 1 if city_at(array, place - 1) == t2 else -1)
        count = list_moves(weighted, array, anchor, gain, scope, descent.moves)
        descent.counts["evaluations"] += count + 1
        chosen = choose_move(descent, weighted, count, depth)
        if chosen == NO_MOVE:
            if depth:
                copy_tour(descent.settled, array)
            return 0
        move = descent.moves[chosen]
        apply(array, as_reconnection(move, anchor, len(array.cities)))
        descent.chain[depth], descent.loose_ends[depth] = move, t2
        t2, gain, depth = signed(move["t6"]), move["open_gain"], depth + 1
        if move["gain"] > 0:
            _settle(descent, t1, depth)
            return move["gain"]


@inlined
def choose_move(descent: Descent, weighted: Weighted, count: int, depth: int) -> int:
    """The move that gains most or, failing that, the one that leaves most to go on with."""
    chosen, best = NO_MOVE, 0
    for index in range(count):
        if descent.moves[index]["gain"] > best:
            chosen, best = index, descent.moves[index]["gain"]
    if chosen != NO_MOVE or depth + 1 == _DEPTH:
        return chosen
    best = -FAR
    for index in range(count):
        move = descent.moves[index]
        if (
            move["open_gain"] > best
            and move["open_gain"] > weighted.near_costs[move["t6"], 0]
            and not _was_added(descent, depth, move["t3"], move["t4"])
            and not _was_added(descent, depth, move["t5"], move["t6"])
        ):
            chosen, best = index, move["open_gain"]
    return chosen


@inlined
def _was_added(descent: Descent, depth: int, here: int, there: int) -> bool:
    low, high = min(here, there), max(here, there)
    for link in range(depth):
        move, t2 = descent.chain[link], descent.loose_ends[link]
        if low == min(t2, move["t3"]) and high == max(t2, move["t3"]):
            return True
        if low == min(move["t4"], move["t5"]) and high == max(move["t4"], move["t5"]):
            return True
    return False


@helper
def _settle(descent: Descent, t1: int, depth: int) -> None:
    copy_tour(descent.array, descent.settled)
    for link in range(depth):
        move = descent.chain[link]
        for city in (move["t3"], move["t4"], move["t5"], move["t6"]):
            activate(descent, city)
    activate(descent, descent.loose_ends[0])
    activate(descent, t1)


class Kicker(NamedTuple):
    descent: Descent
    accepted: ArrayTour
    cuts: NDArray[np.int64]


class Kicks(NamedTuple):
    times: int
    breadth: int  # How much of each neighbour list the chains use.
    limit: int  # Of evaluations.
    tolerance: int  # How far a local optimum may lie above the best, to count as one.
    temperature: float = 0.0  # The loss that is accepted with a chance of 1/e.


def new_kicker(n: int) -> Kicker:
    return Kicker(new_descent(n), new_array_tour(n), np.empty(_CUTS, np.int64))


@kernel
def improve(
    kicker: Kicker,
    weighted: WeightedCosts,
    tour: Tour,
    random_state: RandomState,
    kicks: Kicks,
    local_optima: Solutions,
) -> int:
    """Improve `tour` in place, note near-best `local_optima`, and count the evaluations."""
    times, breadth, limit, tolerance, temperature = kicks
    scope = Scope(min(breadth, weighted.near.shape[1]), 0, weighted.symmetric)
    descent, array, found = kicker.descent, kicker.descent.array, 0
    descent.counts["evaluations"] = 0
    load_tour(array, tour)
    for city in tour:
        activate(descent, city)
    descend(descent, weighted, scope, limit)
    copy_tour(array, kicker.accepted)
    copy_row(array.cities, tour)
    behind = 0  # How much the accepted tour costs beyond the best.
    for _ in range(times if len(tour) >= _CUTS else 0):
        if descent.counts["evaluations"] >= limit:
            break
        gain = _kick(kicker, weighted, random_state) + descend(descent, weighted, scope, limit)
        excess = behind - gain
        if gain and excess and excess < tolerance and len(local_optima):
            if excess < 0:
                copy_row(tour, local_optima[found % len(local_optima)])
            else:
                copy_row(array.cities, local_optima[found % len(local_optima)])
            found += 1
        if excess <= 0:
            copy_row(array.cities, tour)
        if gain >= temperature * np.log(1 - uniform(random_state)):
            copy_tour(array, kicker.accepted)
            behind = max(excess, 0)
        else:
            copy_tour(kicker.accepted, array)
    return descent.counts["evaluations"]


@helper
def _kick(kicker: Kicker, weighted: WeightedCosts, random_state: RandomState) -> int:
    """Turn segments A B C D into A D C B, which no chain undoes. Returns the gain."""
    array, cuts, gain = kicker.descent.array, kicker.cuts, 0
    _draw_cuts(cuts, array, weighted, random_state)
    for index, cut in enumerate(cuts):
        before, after = city_at(array, cut - 1), city_at(array, cut)
        opposite = city_at(array, cuts[(index + 2) % _CUTS])
        gain += cost(weighted, before, after) - cost(weighted, before, opposite)
        activate(kicker.descent, before)
        activate(kicker.descent, after)
    for index in range(_CUTS - 1):
        reverse(array, cuts[index], cuts[index + 1] - cuts[index])
    reverse(array, cuts[0], cuts[-1] - cuts[0])
    return gain


@helper
def _draw_cuts(
    cuts: NDArray[np.int64], array: ArrayTour, weighted: WeightedCosts, random_state: RandomState
) -> None:
    """Distinct places, in order, of cities that are near each other."""
    n = len(array.cities)
    city = below(random_state, n)
    for drawn in range(_CUTS):
        for _ in range(_WALK):
            city = signed(weighted.near[city, below(random_state, weighted.near.shape[1])])
        cut = place_of(array, city)
        while _holds(cuts[:drawn], cut):
            cut = below(random_state, n)
        index = drawn
        while index and cuts[index - 1] > cut:
            cuts[index] = cuts[index - 1]
            index -= 1
        cuts[index] = cut


@helper
def _holds(cuts: NDArray[np.int64], cut: int) -> bool:
    found = False
    for other in cuts:
        found |= other == cut
    return found
