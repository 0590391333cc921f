"""A stable direction for tours that cost the same both ways, and a stable order of routes."""

import numpy as np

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


def face_one_way(searched: Searched, solutions: Solutions) -> None:
    """Turn rows of its routing problem, in place, where that changes no measure but `new_legs`.

    Each then shares as many legs as it can with the plan of `like`, or else with the row before.
    """
    if not isinstance(searched, ClosedTour) or searched.ends.fixed or searched.ends.stops < 2:
        return
    problem = searched.routing
    if not searched.instance.symmetric or not _is_the_same_backwards(problem):
        return
    length = problem.model.length
    following = np.full(len(problem.model.nodes), NONE)
    if problem.trip.like:
        places = np.array(earlier_places(problem.stops, problem.trip))
        places = places[places != NONE]
        following[places[:-1]] = places[1:]
    elif len(solutions):  # The first row decides, so that another solve is likely to agree.
        first = solutions[0, :length]
        first = first if first[1] < first[-2] else first[::-1]
        following[first[:-1]] = first[1:]
    _turn(solutions, length, not problem.trip.closed, following, not problem.trip.like)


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
    if not columns and legs.modes is None:
        return True
    assert isinstance(table, ListedWays)
    found, first = table.connections, table.ways.first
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
def _turn(
    solutions: Solutions, length: int, is_open: bool, following: Integers, follows_rows: bool
) -> None:
    """`following` has each place's successor in the tour to agree with."""
    for index in range(len(solutions)):
        row, forwards = solutions[index], 0
        for position in range(1, length - 2):
            tail, head = row[position], row[position + 1]
            forwards += int(following[tail] == head) - int(following[head] == tail)
        if forwards < 0:
            _reverse(row, 1, length - 2)
            if len(row) > length:
                _reverse(row, length + 1 + is_open, 2 * length - 1 - is_open)
        for position in range(length - 1 if follows_rows else 0):
            following[row[position]] = row[position + 1]


@inlined
def _reverse(row: Row, first: int, last: int) -> None:
    while first < last:
        row[first], row[last] = row[last], row[first]
        first, last = first + 1, last - 1
