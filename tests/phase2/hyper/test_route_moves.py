"""The paper's moves, the hyper-heuristic and Pareto local search on a route with windows."""

from itertools import combinations, pairwise

import numpy as np
import pytest

import motsp
from motsp.instances.generators import planted_windows, uniform
from motsp.phase2.hyper.route_moves import RouteMove, every_neighbour, origins
from motsp.phase2.hyper.settings import ALL_MOVES
from motsp.routes.problem import RoutingProblem
from support import naive_front, tour_costs

INSTANCE = uniform(8, 2, seed=3)
TRIP = motsp.Trip.from_dict(planted_windows(INSTANCE, width=0.7))
STOPS = list(range(1, 8))


def keeps_windows(tour):
    windows, time = {visit.name - 1: visit for visit in TRIP.visits}, 0
    for tail, head in pairwise(tour):
        time = max(time + INSTANCE.costs[0, tail, head], windows[head].earliest)
        if time > windows[head].latest:
            return False
    return True


def by_slicing(name):
    length, s = int(name[0]), STOPS
    if name == "2EXC":
        return [s[:i] + s[i : j + 1][::-1] + s[j + 1 :] for i, j in combinations(range(7), 2)]
    starts = range(8 - length)
    if name.endswith("SWP"):
        return [
            s[:i] + s[j : j + length] + s[i + length : j] + s[i : i + length] + s[j + length :]
            for i, j in combinations(starts, 2)
            if i + length <= j
        ]
    rests = {i: s[:i] + s[i + length :] for i in starts}
    return [r[:j] + s[i : i + length] + r[j:] for i, r in rests.items() for j in starts if j != i]


def orders(cuts):
    return [tuple(row[1:-1]) for row in origins(cuts, 9).tolist()]


@pytest.mark.parametrize("name", ["1INS", "2INS", "3INS", "1SWP", "2SWP", "3SWP", "2EXC"])
def test_a_move_lists_each_of_its_neighbours_once(name):
    assert sorted(orders(every_neighbour(name, 8))) == sorted(set(map(tuple, by_slicing(name))))


@pytest.mark.parametrize("name", ["1INS", "1SWP", "2EXC"])
def test_a_promising_move_picks_among_the_plain_moves_neighbours(name):
    problem = RoutingProblem(INSTANCE, TRIP, INSTANCE.objective_names)
    move = RouteMove(f"P{name}", problem, 2, np.random.default_rng(0))
    found = orders(move._cuts(f"P{name}", np.arange(9, dtype=np.int16), objective=1))
    assert 0 < len(found) <= 2 * len(STOPS)
    assert set(found) <= set(map(tuple, by_slicing(name)))


def solve(algorithm, evaluations, trip=TRIP):
    options = {"objectives": INSTANCE.objective_names, "evaluations": evaluations}
    return motsp.solve(INSTANCE, trip=trip, algorithm=algorithm, **options)


@pytest.mark.parametrize("algorithm", [*ALL_MOVES, "tsgd", "tabu-greedy", "genetic"])
def test_every_route_keeps_its_windows_and_the_budget_is_kept(algorithm):
    result = solve(algorithm, 300)
    assert all(map(keeps_windows, result.tours.tolist()))
    assert result.points.tolist() == tour_costs(INSTANCE.costs, result.tours).tolist()
    assert 0 < result.evaluations <= 300


@pytest.mark.parametrize("algorithm", ["brtl", "2ppls"])
def test_a_search_ends_where_no_allowed_neighbour_would_add_to_the_front(algorithm):
    result = solve(algorithm, 20_000)
    places = [[0, *order] for name in ("1INS", "3INS", "2EXC") for order in by_slicing(name)]
    neighbours = result.tours[:, places].reshape(-1, 8).tolist()
    allowed = list(filter(keeps_windows, neighbours))
    assert 0 < len(allowed) < len(neighbours)
    both = np.vstack([result.points, tour_costs(INSTANCE.costs, allowed)])
    assert naive_front(both) == list(map(tuple, result.points.tolist()))


def test_a_trip_with_more_to_choose_than_the_order_is_refused():
    with pytest.raises(motsp.InputError, match="BRTL cannot handle"):
        solve("brtl", 10, motsp.Trip(origin=1, routes=2))
