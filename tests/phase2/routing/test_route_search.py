"""The search on routes by itself, against fronts that are proved and optima that are published."""

import numpy as np
import pytest

import motsp
from motsp import Instance, MotspError, Trip, Visit, solve
from motsp.phase2.routing.searchers import move_a_vehicle
from motsp.routes.problem import RoutingProblem
from rule_truth import random_case, true_front
from support import SHARED, needs_shared


def solved(case, **options):
    try:
        return solve(case.instance, trip=case.trip, objectives=case.objectives, **options)
    except MotspError as failure:
        assert "wrongly" not in str(failure)
        return None


@pytest.mark.usefixtures("no_proof")
def test_it_finds_nearly_all_of_small_fronts_and_nothing_better():
    found = total = 0
    for seed in range(60):
        case = random_case(seed)
        truth, result = true_front(case), solved(case, evaluations=50_000, threads=1)
        points = [] if result is None else result.points
        signs = [case.sign(name) for name in case.objectives]
        for point in points:
            assert (np.multiply(truth, signs) <= point * signs + 1e-9).all(axis=1).any()
        found += sum(any(np.allclose(point, true) for point in points) for true in truth)
        total += len(truth)
    assert found >= 0.95 * total > 60


@pytest.mark.usefixtures("no_proof")
@pytest.mark.parametrize("seed", range(12))
def test_larger_trips_pass_the_check_and_are_alike_on_any_threads(seed):
    case = random_case(seed, 14)
    one, more = (solved(case, evaluations=50_000, threads=count) for count in (1, 3))
    assert (one is None) == (more is None)
    if one is not None:
        assert one.to_frame().equals(more.to_frame())
        for row in {0, len(one.points) - 1}:
            verdict = motsp.check(
                case.instance, one.route(row), trip=case.trip, objectives=case.objectives
            )
            assert verdict.allowed
            measures = [verdict.measures[name] for name in one.objective_names]
            assert measures == pytest.approx(one.points[row].tolist())


def ring(stops):
    """Stops on a circle, one apart, round a start that is five from each."""
    apart = np.abs(np.subtract.outer(*[np.arange(stops)] * 2))
    costs = np.pad(np.minimum(apart, stops - apart), (1, 0), constant_values=5)
    return Instance([costs], objective_names=["km"])


def test_the_front_has_no_hole_that_weighted_sums_cannot_reach():
    """r even routes over 60 stops cost 9r + 60 in all, and 9 + 60/r on the longest."""
    result = solve(
        ring(60),
        trip=Trip(origin=1, routes=6),
        objectives=["km", "max_km"],
        evaluations=5_000_000,
        threads=1,
    )
    assert result.points.tolist() == [[9 * r + 60, 9 + 60 // r] for r in range(1, 7)]


def test_every_number_of_optional_stops_has_its_point():
    visits = [Visit(city, prize=1) for city in range(2, 42)]
    result = solve(ring(40), trip=Trip(origin=1, visits=visits), evaluations=10**6, threads=1)
    assert result.objective_names == ("km", "prize")
    assert result.points.tolist() == [[9 + count, count] for count in range(1, 41)]


@needs_shared
@pytest.mark.usefixtures("no_proof")
@pytest.mark.parametrize(
    ("file", "optimum"),
    [
        ("tsptw/n40w200.001.txt", 330),
        ("sop/ESC25.sop", 1681),
        ("gtsp/20kroA100.gtsp", 9711),
        ("cvrp/A-n32-k5.vrp", 784),
    ],
)
def test_published_optima_are_reached(file, optimum):
    instance = motsp.read(SHARED / "data" / file)
    result = solve(instance, objectives=["length"], evaluations=7_000_000, threads=1)
    assert result.points.tolist() == [[optimum]]


@pytest.mark.usefixtures("no_proof")
def test_a_hidden_cheap_order_is_found_among_asymmetric_costs():
    """Only the legs of one path cost 1, and the order that is asked agrees with it."""
    rng = np.random.default_rng(0)
    path, costs = np.append(0, 1 + rng.permutation(59)), rng.integers(2, 200, (60, 60))
    costs[path[:-1], path[1:]] = 1
    names = [f"stop {city}" for city in range(60)]
    after = {path[at]: [names[path[at - 9]]] for at in range(10, 60, 5)}
    visits = [Visit(names[city], after=after.get(city, ())) for city in range(60)]
    trip = Trip(origin=names[0], destination=names[path[-1]], visits=visits)
    result = solve(Instance([costs], city_names=names), trip=trip, evaluations=2 * 10**6, threads=1)
    assert result.tours.tolist() == [path.tolist()]


def test_a_long_front_of_optional_stops_ends_at_the_shortest_tour_and_has_no_wide_gap():
    """No tour through a grid with an even side is shorter than one leg for each stop."""
    side, rng = 16, np.random.default_rng(0)
    places = 10 * np.indices((side, side)).reshape(2, -1).T
    costs = np.rint(np.linalg.norm(places[:, None] - places, axis=2))
    visits = [Visit(city, prize=int(rng.integers(1, 100))) for city in range(2, side**2 + 1)]
    trip = Trip(origin=1, visits=visits)
    points = solve(Instance([costs]), trip=trip, evaluations=7_000_000, threads=1).points
    assert points[-1].tolist() == [10 * side**2, sum(visit.prize for visit in visits)]
    assert np.diff(points[:, 0]).max() <= np.ptp(points[:, 0]) / 30


def test_a_vehicle_moves_from_a_short_route_to_the_latest():
    problem = RoutingProblem(ring(9), Trip(origin=1, routes=3), ["km"])
    start, end = problem.model.members[-2:]
    a, b, c, d, e, f, g, h, i = problem.model.members[:-2]
    row = np.array([start, a, b, c, d, end, start, e, end, start, f, g, h, i, end], np.int16)
    move_a_vehicle(problem.model, row, np.array([7, 0, 2]), np.random.default_rng(0))
    assert row.tolist() == [start, f, g, h, i, end, start, a, c, end, start, b, d, end, -1]
