"""The 2- and 3-opt neighbours of a tour that cost little more under the local weights."""

from typing import NamedTuple

import numpy as np

from motsp.compiled import helper, inlined
from motsp.instances.instance import Edges, Instance, Tour
from motsp.pareto.candidates import Candidates, is_new, is_spent, keep
from motsp.pareto.front import Points
from motsp.pareto.store import Store
from motsp.pareto.tree import copy_row
from motsp.tours.lin_kernighan.three_opt import (
    Anchor,
    ArrayTour,
    Moves,
    Reconnection,
    Scope,
    as_reconnection,
    city_at,
    list_moves,
    load_tour,
    new_array_tour,
    wrapped,
)
from motsp.tours.lin_kernighan.weighted_costs import WeightedCosts, cost

_LEGS_A_MOVE = 3


class CurrentTour(NamedTuple):
    edges: Edges
    symmetric: bool
    array: ArrayTour
    point: Points
    legs: Points  # The costs of the leg that arrives at each place.
    turning: Points  # What driving the legs up to each place backwards would add, over two laps.
    changed: Points  # Room for the point of a changed tour.


def new_current_tour(instance: Instance) -> CurrentTour:
    n, m = instance.n_cities, instance.n_objectives
    return CurrentTour(
        edges=instance.edges,
        symmetric=instance.symmetric,
        array=new_array_tour(n),
        point=np.empty(m, np.int64),
        legs=np.empty((n, m), np.int64),
        turning=np.zeros((2 * n, m), np.int64),
        changed=np.empty(m, np.int64),
    )


@helper
def move_to(current: CurrentTour, tour: Tour) -> None:
    array, n = current.array, len(tour)
    load_tour(array, tour)
    for k in range(len(current.point)):
        total = 0
        for place in range(n):
            current.legs[place, k] = current.edges[
                city_at(array, place - 1), array.cities[place], k
            ]
            total += current.legs[place, k]
        current.point[k] = total
        for place in range(1, 0 if current.symmetric else 2 * n):
            here, there = city_at(array, place - 1), city_at(array, place)
            extra = current.edges[there, here, k] - current.edges[here, there, k]
            current.turning[place, k] = current.turning[place - 1, k] + extra


@helper
def offer_neighbours(
    current: CurrentTour,
    weighted: WeightedCosts,
    scope: Scope,
    moves: Moves,
    store: Store,
    candidates: Candidates,
) -> None:
    """Try the moves that lose at most the scope's slack a leg.

    Some rotation of such a move loses no more than that after each leg, so none is missed as long
    as its new legs are on the neighbour lists.
    """
    array, n = current.array, len(current.legs)
    if not current.symmetric:
        _offer_reverse(current, store, candidates)
    for place in range(n):
        for step in (1, -1):
            if is_spent(candidates):
                return
            anchor = Anchor(place, step)
            gain = cost(weighted, city_at(array, place - step), city_at(array, place))
            count = list_moves(weighted, array, anchor, gain, scope, moves)
            candidates.counts["evaluations"] += count + 1
            for index in range(count):
                if moves[index]["gain"] >= -_LEGS_A_MOVE * scope.slack:
                    reconnection = as_reconnection(moves[index], anchor, n)
                    _score(current, reconnection)
                    if is_new(candidates, store, current.changed):
                        _build(
                            array, reconnection, candidates.tours[keep(candidates, current.changed)]
                        )


@helper
def _offer_reverse(current: CurrentTour, store: Store, candidates: Candidates) -> None:
    """The same tour the other way round, which no move gives."""
    for k in range(len(current.point)):
        current.changed[k] = current.point[k] + current.turning[len(current.legs), k]
    if is_new(candidates, store, current.changed):
        copy_row(current.array.cities[::-1], candidates.tours[keep(candidates, current.changed)])


@inlined
def _pieces(reconnection: Reconnection) -> tuple[tuple[int, int], tuple[int, int]]:
    """The first and last place of the two segments, in their new order and direction."""
    middle = reconnection.start + reconnection.left
    left, right = (reconnection.start, middle - 1), (middle, middle + reconnection.right - 1)
    if reconnection.turn_left != reconnection.turn_both:
        left = left[1], left[0]
    if reconnection.turn_right != reconnection.turn_both:
        right = right[1], right[0]
    return (right, left) if reconnection.turn_both else (left, right)


@inlined
def _score(current: CurrentTour, reconnection: Reconnection) -> None:
    array, edges, legs, n = current.array, current.edges, current.legs, len(current.legs)
    middle, end = (
        reconnection.start + reconnection.left,
        reconnection.start + reconnection.left + reconnection.right,
    )
    (first_in, first_out), (second_in, second_out) = _pieces(reconnection)
    enter = edges[city_at(array, reconnection.start - 1), city_at(array, first_in)]
    join = edges[city_at(array, first_out), city_at(array, second_in)]
    leave = edges[city_at(array, second_out), city_at(array, end)]
    for k in range(len(current.point)):
        dropped = (
            legs[reconnection.start, k] + legs[wrapped(middle, n), k] + legs[wrapped(end, n), k]
        )
        current.changed[k] = current.point[k] - dropped + enter[k] + join[k] + leave[k]
        if not current.symmetric:
            for first, last in _pieces(reconnection):
                if first > last:
                    current.changed[k] += current.turning[first, k] - current.turning[last, k]


@helper
def _build(array: ArrayTour, reconnection: Reconnection, tour: Tour) -> None:
    rest = (
        reconnection.start + reconnection.left + reconnection.right,
        reconnection.start + len(tour) - 1,
    )
    one, other = _pieces(reconnection)
    filled = 0
    for first, last in (one, other, rest):
        step = 1 if first <= last else -1
        for place in range(first, last + step, step):
            tour[filled] = city_at(array, place)
            filled += 1
