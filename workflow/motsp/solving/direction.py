"""A stable direction for routes that cost the same both ways, and a stable order of routes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import inlined, kernel
from motsp.errors import InputError
from motsp.instances.blocks import row_blocks
from motsp.instances.legs import MatrixLegs
from motsp.pareto.front import Solutions
from motsp.routes.definition import NONE, Integers, Row
from motsp.routes.measures import Column, earlier_places
from motsp.routes.problem import RoutingProblem
from motsp.routes.ways import ListedWays, Tariff
from motsp.tours.closing import ClosedTour, Searched


class _Layout(NamedTuple):
    """How to read a row. The arrays are by node."""

    places: Integers
    is_start: NDArray[np.bool_]
    length: int
    returns: bool


def face_one_way(searched: Searched, solutions: Solutions) -> None:
    """Turn routes of its routing problem, in place, where that changes no measure but `new_legs`.

    Each then shares as many legs as it can with the plan of `like`, or else with the row before.
    """
    problem = searched.routing
    if not _can_be_turned(searched) or not _is_the_same_backwards(problem):
        return
    model, like = problem.model, problem.trip.like
    neighbours = np.full((2, problem.stops.count), NONE)  # Each place's next, and its last.
    if like:
        places = np.array(earlier_places(problem.stops, problem.trip))
        places = places[places != NONE]
        neighbours[0, places], neighbours[1, places] = np.roll(places, -1), np.roll(places, 1)
    is_start = model.nodes["set"] == len(problem.stops.sets)
    layout = _Layout(model.nodes["place"].astype(np.int64), is_start, model.length, model.returns)
    turned = solutions if isinstance(searched, ClosedTour) else solutions.copy()
    _turn(turned, layout, neighbours, not like)
    if turned is not solutions:  # Its objectives need not be the same both ways.
        values, broken = problem.replay(turned)
        is_same = (broken == 0) & (values == problem.replay(solutions)[0]).all(axis=1)
        solutions[is_same] = turned[is_same]


def keep_the_days(problem: RoutingProblem, solutions: Solutions) -> None:
    """Order each row's routes, in place, as those of `like` with which they share most stops."""
    if problem.most_routes == 1 or not problem.trip.like:
        return
    from scipy.optimize import linear_sum_assignment

    model, earlier = problem.model, np.array(earlier_places(problem.stops, problem.trip))
    days = np.maximum(np.cumsum(earlier == problem.stops.origin) - 1, 0)
    day_of = np.full(problem.stops.count, NONE)
    day_of[earlier[earlier != NONE]] = days[earlier != NONE]
    day_of[[*problem.stops.starts, *problem.stops.ends]] = NONE
    for row in solutions:
        nodes = model.nodes[row[: model.length][row[: model.length] != NONE]]
        routes, old = np.cumsum(nodes["set"] == len(problem.stops.sets)) - 1, day_of[nodes["place"]]
        shared = np.zeros((routes[-1] + 1, max(routes[-1], days[-1]) + 1))
        np.add.at(shared, (routes[old != NONE], old[old != NONE]), 1)
        order = np.argsort(linear_sum_assignment(shared, maximize=True)[1][routes], kind="stable")
        for begins in range(0, len(row), model.length):  # The nodes, and then any choices.
            row[begins : begins + len(order)] = row[begins + order]


def _can_be_turned(searched: Searched) -> bool:
    """Not with one fixed end, nor with a window at a stop, which would move every time."""
    if isinstance(searched, ClosedTour):
        return not searched.ends.fixed and searched.ends.stops > 1 and searched.instance.symmetric
    stops, trip = searched.stops, searched.trip
    has_windows = any(visit.moments and visit.name != trip.origin for visit in trip.visits)
    if has_windows or stops.earlier or searched.instance.legs.timetable:
        return False
    return trip.closed or (trip.origin is None and trip.destination is None)


def _is_the_same_backwards(problem: RoutingProblem) -> bool:
    """In the modes, and in the columns that are no objective."""
    objectives = {each.name for each in problem.objectives}
    columns = _readable(problem, [n for n in problem.measures.of_input if n not in objectives])
    table, legs = problem.table, problem.instance.legs
    if isinstance(legs, MatrixLegs) and not isinstance(table, ListedWays):
        cities, count = problem.stops.cities, legs.n_cities
        matrices = (np.asarray(each.of_legs).reshape(count, count) for each in columns)
        return all(
            np.array_equal(matrix[cities[rows]][:, cities], matrix[:, cities[rows]][cities].T)
            for matrix in matrices
            for rows in row_blocks(len(cities), count)
        )
    assert isinstance(table, ListedWays)
    found, first = table.connections, table.ways.first
    counts = np.diff(first).reshape(problem.stops.count, -1)
    if not np.array_equal(counts, counts.T):
        return False
    if not columns and legs.modes is None:
        return True
    pairs, backs = (a * problem.stops.count + b for a, b in (found[:2], found[1::-1]))
    back = first[backs] + np.arange(len(pairs)) - first[pairs]
    columns.append(Column("changes", change=1))
    tariff = Tariff(problem.instance, columns, np.ones(len(columns), int).tolist(), None)
    ways = tariff.along(found.tails, found.heads, found.lengths, found.paths(np.arange(len(pairs))))
    has_same_modes = np.array_equal(ways.details["first_mode"], ways.details["last_mode"][back])
    return has_same_modes and np.array_equal(ways.costs, ways.costs[back])


def _readable(problem: RoutingProblem, names: list[str]) -> list[Column]:
    """A column that cannot be read is no measure."""
    columns = []
    for name in names:
        try:
            columns.append(problem.measures.column(name))
        except InputError:
            continue
    return columns


@kernel
def _turn(solutions: Solutions, layout: _Layout, neighbours: Integers, follows_rows: bool) -> None:
    """`neighbours` has each place's successor and predecessor in the plan to agree with."""
    for index in range(len(solutions)):
        row, start, count = solutions[index], 0, layout.length
        while row[count - 1] == NONE:
            count -= 1
        for position in range(1, count + 1):
            if position == count or layout.is_start[row[position]]:
                _turn_route(row, start, position - 1, layout, neighbours)
                start = position
        if follows_rows:
            for place in range(neighbours.shape[1]):
                neighbours[0, place] = neighbours[1, place] = NONE
            for position in range(count - 1):
                tail, head = layout.places[row[position]], layout.places[row[position + 1]]
                neighbours[0, tail], neighbours[1, head] = head, tail


@inlined
def _turn_route(row: Row, start: int, end: int, layout: _Layout, neighbours: Integers) -> None:
    """With no leg to go by, the earlier stop of the input is first, so that solves agree."""
    first, last, forwards = layout.places[row[start + 1]], layout.places[row[end - 1]], 0
    for position in range(start + 1, end - 1):
        tail, head = layout.places[row[position]], layout.places[row[position + 1]]
        forwards += int(neighbours[0, tail] == head) - int(neighbours[0, head] == tail)
    if layout.returns:
        home = layout.places[row[start]]
        forwards += int(neighbours[1, first] == home) + int(neighbours[0, last] == home)
        forwards -= int(neighbours[1, last] == home) + int(neighbours[0, first] == home)
    if forwards < 0 or (forwards == 0 and first > last):
        _reverse(row, start + 1, end - 1)
        if len(row) > layout.length:  # The choice of each way stands with the node that it reaches.
            free = int(not layout.returns)
            _reverse(row, layout.length + start + 1 + free, layout.length + end - free)


@inlined
def _reverse(row: Row, first: int, last: int) -> None:
    while first < last:
        row[first], row[last] = row[last], row[first]
        first, last = first + 1, last - 1
