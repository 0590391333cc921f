"""The route whose neighbours are being searched, laid out for scoring changes to it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import helper, inlined
from motsp.pareto.candidates import Candidates, is_new
from motsp.pareto.front import Points, Solutions
from motsp.pareto.store import Store
from motsp.pareto.tree import NONE
from motsp.tours.lin_kernighan.three_opt import (
    ArrayTour,
    city_at,
    load_tour,
    new_array_tour,
    wrapped,
)
from motsp.tours.problem import Alternatives, Problem

_LONGEST_LEGS = 4  # One more than a move drops.
_SWITCHES = 24  # So many of the cheapest changes of alternative are also tried in pairs.
_SWITCH = np.dtype([("loss", "f8"), ("place", "i8"), ("row", "i8")])


class CurrentRoute(NamedTuple):
    """The route being explored, and what is known of its problem."""

    legs: Alternatives
    is_bottleneck: NDArray[np.bool_]
    symmetric: bool
    best_choices: NDArray[np.int16]  # By tail and head.
    near: NDArray[np.uint16]
    array: ArrayTour
    rows: NDArray[np.int64]  # In `legs.costs`, of the leg that leaves each place.
    longest: NDArray[np.int64]  # By objective, the places of the greatest legs, in order.
    switches: NDArray[np.void]
    point: Points
    changed: Points


def new_current_route(
    problem: Problem, best_choices: NDArray[np.int16], near: NDArray[np.uint16]
) -> CurrentRoute:
    n, m = problem.instance.n_cities, problem.instance.n_objectives
    point, changed = np.empty((2, m), np.int64)
    return CurrentRoute(
        legs=problem.legs,
        is_bottleneck=problem.is_bottleneck,
        symmetric=problem.instance.symmetric,
        best_choices=best_choices,
        near=near,
        array=new_array_tour(n),
        rows=np.empty(n, np.int64),
        longest=np.empty((m, min(n, _LONGEST_LEGS)), np.int64),
        switches=np.empty(_SWITCHES, _SWITCH),
        point=point,
        changed=changed,
    )


@inlined
def pair_at(route: CurrentRoute, tail: int, head: int) -> int:
    """Of the cities at two places."""
    return city_at(route.array, tail) * len(route.rows) + city_at(route.array, head)


@inlined
def best_row(route: CurrentRoute, tail: int, head: int) -> int:
    pair = pair_at(route, tail, head)
    return route.legs.first[pair] + route.best_choices.flat[pair]


@helper
def load(route: CurrentRoute, solution: Solutions) -> None:
    n, costs = len(route.rows), route.legs.costs
    load_tour(route.array, solution[:n])
    for place in range(n):
        choice = solution[n + place] if len(solution) > n else 0
        route.rows[place] = route.legs.first[pair_at(route, place, place + 1)] + choice
    for k, longest in enumerate(route.longest):
        route.point[k] = 0
        for place in range(n):
            cost, rank = costs[route.rows[place], k], min(place, len(longest))
            route.point[k] += cost
            while (
                route.is_bottleneck[k] and rank and costs[route.rows[longest[rank - 1]], k] < cost
            ):
                if rank < len(longest):
                    longest[rank] = longest[rank - 1]
                rank -= 1
            if rank < len(longest):
                longest[rank] = place
        if route.is_bottleneck[k]:
            route.point[k] = costs[route.rows[longest[0]], k]


@helper
def is_worth_keeping(
    route: CurrentRoute,
    dropped: tuple[int, ...],
    added: tuple[int, ...],
    store: Store,
    out: Candidates,
) -> bool:
    """Score a move from three places and three rows, of which the last may be NONE."""
    costs = route.legs.costs
    out.counts["evaluations"] += 1
    for k in range(len(route.point)):
        total, greatest = route.point[k], 0
        for index in range(len(added)):
            if added[index] != NONE:
                total += costs[added[index], k] - costs[route.rows[dropped[index]], k]
                greatest = max(greatest, costs[added[index], k])
        if route.is_bottleneck[k]:
            total = greatest
            for place in route.longest[k]:
                if place != dropped[0] and place != dropped[1] and place != dropped[2]:
                    total = max(total, costs[route.rows[place], k])
        route.changed[k] = total
    return is_new(out, store, route.changed)


@helper
def build(route: CurrentRoute, pieces: tuple[tuple[int, int], ...], solution: Solutions) -> None:
    """Join subpaths, each given by its first and last place. Their legs keep their choices."""
    n, filled = len(route.rows), 0
    for index, (first, last) in enumerate(pieces):
        step = 1 if first <= last else -1
        for place in range(first, last + step, step):
            solution[filled] = city_at(route.array, place)
            if len(solution) > n and place == last:
                following = pieces[(index + 1) % len(pieces)][0]
                solution[n + filled] = route.best_choices.flat[pair_at(route, place, following)]
            elif len(solution) > n:
                leg = wrapped(min(place, place + step), n)
                first_row = route.legs.first[pair_at(route, leg, leg + 1)]
                solution[n + filled] = route.rows[leg] - first_row
            filled += 1
