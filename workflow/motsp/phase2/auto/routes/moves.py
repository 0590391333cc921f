"""The neighbours of a route: another alternative for a leg or two, 2-opt, and Or-opt.

A new leg takes the alternative that is best under the local weights.
"""

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import helper, inlined, kernel, signed
from motsp.pareto.candidates import Candidates, is_crowded, is_new, is_spent, keep
from motsp.pareto.front import Solutions
from motsp.pareto.store import Store
from motsp.pareto.tree import NONE, copy_row
from motsp.phase2.auto.routes.current_route import (
    CurrentRoute,
    best_row,
    build,
    is_worth_keeping,
    load,
    pair_at,
)
from motsp.tours.lin_kernighan.three_opt import (
    city_at,
    place_of,
    wrapped,
)

_LONGEST_SUBPATH = 3


@kernel
def explore(
    route: CurrentRoute,
    solutions: Solutions,
    weights: NDArray[np.float64],
    store: Store,
    out: Candidates,
) -> int:
    """Offer each solution and its neighbours. Returns how many were done."""
    for done in range(len(solutions)):
        if done and (is_crowded(out) or is_spent(out)):
            return done
        load(route, solutions[done])
        if is_new(out, store, route.point):
            copy_row(solutions[done], out.tours[keep(out, route.point)])
        _offer_switches(route, solutions[done], weights, store, out)
        for place in range(len(route.rows)):
            for city in route.near[city_at(route.array, place)]:
                _offer_joins(route, place, place_of(route.array, city), store, out)
    return len(solutions)


@helper
def _offer_switches(
    route: CurrentRoute,
    solution: Solutions,
    weights: NDArray[np.float64],
    store: Store,
    out: Candidates,
) -> None:
    legs, count = route.legs, 0
    for place, own in enumerate(route.rows):
        pair = pair_at(route, place, place + 1)
        for row in range(legs.first[pair], legs.first[pair + 1]):
            if row != own:
                _offer_switch(route, solution, (place, NONE), (row, NONE), store, out)
                loss = 0.0
                for k in range(len(weights)):
                    loss += weights[k] * (legs.costs[row, k] - legs.costs[own, k])
                count = _note_switch(route.switches, count, loss, place, row)
    for index, one in enumerate(route.switches[:count]):
        for other in route.switches[:index]:
            if one["place"] != other["place"]:
                places, rows = (one["place"], other["place"]), (one["row"], other["row"])
                _offer_switch(route, solution, places, rows, store, out)


@inlined
def _note_switch(switches: NDArray[np.void], count: int, loss: float, place: int, row: int) -> int:
    """Keep it if it is among the cheapest so far. Returns how many are kept."""
    rank = count
    while rank and switches[rank - 1]["loss"] > loss:
        if rank < len(switches):
            switches[rank] = switches[rank - 1]
        rank -= 1
    if rank < len(switches):
        switches[rank]["loss"], switches[rank]["place"], switches[rank]["row"] = loss, place, row
    return min(count + 1, len(switches))


@helper
def _offer_switch(
    route: CurrentRoute,
    solution: Solutions,
    places: tuple[int, int],
    rows: tuple[int, int],
    store: Store,
    out: Candidates,
) -> None:
    dropped = signed(places[0]), signed(places[1]), signed(NONE)
    if is_worth_keeping(route, dropped, (signed(rows[0]), signed(rows[1]), dropped[2]), store, out):
        changed = out.tours[keep(out, route.changed)]
        copy_row(solution, changed)
        for index in range(1 + (dropped[1] != NONE)):
            place = dropped[index]
            changed[len(route.rows) + place] += rows[index] - route.rows[place]


@helper
def _offer_joins(route: CurrentRoute, a: int, b: int, store: Store, out: Candidates) -> None:
    """The moves that make the city at place b follow the one at place a."""
    n, none = len(route.rows), signed(NONE)
    b = b if b > a else b + n
    if b == a + 1:
        return
    joined = best_row(route, a, b)
    if route.symmetric:
        added = joined, best_row(route, a + 1, b + 1), none
        if is_worth_keeping(route, (a, wrapped(b, n), none), added, store, out):
            build(route, ((b, a + 1), (b + 1, a + n)), out.tours[keep(out, route.changed)])
    for last in range(b, min(b + _LONGEST_SUBPATH, a + n)):
        added = joined, best_row(route, last, a + 1), best_row(route, b - 1, last + 1)
        if is_worth_keeping(route, (a, wrapped(last, n), wrapped(b - 1, n)), added, store, out):
            pieces = (b, last), (a + 1, b - 1), (last + 1, a + n)
            build(route, pieces, out.tours[keep(out, route.changed)])
