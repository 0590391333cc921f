"""`start`, `like` and the direction of tours."""

import sys
from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pytest

import motsp
from motsp import Instance, Trip, Visit
from motsp.routes.problem import RoutingProblem
from motsp.routes.route import NamedRoute, route_of
from motsp.solving.earlier_routes import start_front
from support import naive_front, random_costs

POINTS = np.random.default_rng(1).integers(0, 100, (2, 36, 2))
COSTS = np.rint(np.linalg.norm(POINTS[:, :, None] - POINTS[:, None], axis=3))


def customers(kept, objectives=1):
    kept = list(kept)
    costs = COSTS[:objectives][:, kept][:, :, kept]
    names = ["km", "euros"][:objectives]
    return Instance(costs, objective_names=names, city_names=[f"c{city}" for city in kept])


def legs_of(route):
    names = route.named().stops
    return set(pairwise([*names, names[0]]))


@pytest.fixture(scope="module")
def yesterday():
    return motsp.solve(customers(range(35)), evaluations=20_000, threads=1)


TODAY = [city for city in reversed(range(36)) if city not in (7, 20)]


def test_a_start_is_matched_by_name_and_told(yesterday):
    result = motsp.solve(customers(TODAY), start=yesterday, algorithm="none")
    new, old = (set(map(frozenset, legs_of(each.route(0)))) for each in (result, yesterday))
    assert len(new - old) <= 4
    assert sorted(result.remarks[0].rstrip(".").split(": ")[-1].split(" and ")) == ["c20", "c7"]
    assert result.remarks[1] == "--start: Inserted, as new: c35."


def test_the_steadiest_plan_has_at_most_four_new_legs(yesterday):
    trip = Trip(origin="c0", like=yesterday.route(0))
    result = motsp.solve(customers(TODAY), trip=trip, evaluations=20_000, threads=1)
    assert result.objective_names == ("km", "new_legs")
    counts = [len(legs_of(route) - legs_of(yesterday.route(0))) for route in result.routes()]
    assert counts == result.points[:, 1].tolist()
    assert min(counts) <= 4


@pytest.mark.parametrize("is_open", [False, True])
def test_new_legs_has_its_true_front(is_open):
    like, kept = ["c0", "c4", "c9", "c2", "c1", "c3"], range(7)
    old, truth = set(pairwise(like if is_open else [*like, "c0"])), []
    for rest in permutations(kept[1:]):
        legs = list(pairwise([0, *rest] if is_open else [0, *rest, 0]))
        new = sum((f"c{tail}", f"c{head}") not in old for tail, head in legs)
        truth.append((sum(COSTS[0][leg] for leg in legs), new))
    result = motsp.solve(customers(kept), trip=Trip(origin="c0", open=is_open, like=like))
    assert list(map(tuple, result.points.tolist())) == naive_front(truth)


def test_routes_lose_gone_stops_and_keep_their_order():
    trip = Trip(origin="c1", routes=2, visits=[Visit(f"c{city}", load=1) for city in range(6)])
    problem = RoutingProblem(customers(range(6)), trip)
    front, remarks = start_front(problem, [NamedRoute(["c1", "c4", "c9", "c0", "c1", "c3", "c2"])])
    assert route_of(problem, front.solutions[0]).stops.tolist() == [1, 4, 0, 1, 3, 2]
    assert remarks == (
        "--start: Dropped, as no longer in the trip: c9.",
        "--start: Inserted, as new: c5.",
    )


def test_a_round_trip_is_turned_to_its_new_start():
    problem = RoutingProblem(customers(range(4)), Trip(origin="c2", routes=2))
    front, _ = start_front(problem, [NamedRoute(["c0", "c3", "c2", "c1"])])
    assert route_of(problem, front.solutions[0]).stops.tolist() == [2, 1, 0, 3]


def test_a_start_that_breaks_a_rule_does_not_reach_the_front():
    trip = Trip(origin="c0", visits=[Visit("c1", after=["c4"]), *map(Visit, ["c2", "c3", "c4"])])
    instance, wrong = customers(range(5), 2), [NamedRoute(["c0", "c1", "c4"])]
    fresh, started = (motsp.solve(instance, trip=trip, start=start) for start in (None, wrong))
    assert started.points.tolist() == fresh.points.tolist()


@pytest.mark.parametrize("asked", [{"start": [NamedRoute(["x", "y"])]}, {"trip": Trip(like=["x"])}])
def test_a_plan_of_other_places_is_refused(asked):
    with pytest.raises(motsp.InputError, match="none of its stops"):
        motsp.solve(customers(range(4)), **asked)


@pytest.mark.parametrize("is_open", [False, True])
def test_neighbouring_tours_run_the_same_way(is_open):
    result = motsp.solve(customers(range(10), 2), trip=Trip(open=is_open))
    assert len(result.tours) > 5
    for one, other in pairwise(result.tours.tolist()):
        legs = set(pairwise(one))
        inner = other if is_open else other[1:]
        assert len(legs & set(pairwise(inner))) >= len(legs & set(pairwise(inner[::-1])))


@pytest.mark.parametrize("step", [1, -1])
def test_a_tour_runs_as_the_plan_of_like(step):
    instance = customers(range(9))
    like = motsp.solve(instance).route(0).named().stops[::step]
    route = motsp.solve(instance, trip=Trip(like=like), objectives=["km"]).route(0)
    assert route.measures["new_legs"] == 0


def _trips_that_are_no_tour():
    optional = [Visit(f"c{city}", prize=city) for city in range(1, 8)]
    timed = [Visit("c0", opens=0, closes=900), *(Visit(f"c{k}", stay=5) for k in range(1, 8))]
    return [
        (Trip("c0", routes=3), ["km", "max_km"]),
        (Trip("c0", visits=optional), ["km", "prize"]),
        (Trip("c0", routes=2, visits=timed, clock="km"), ["km", "max_elapsed"]),
    ]


@pytest.mark.parametrize(("trip", "objectives"), _trips_that_are_no_tour())
@pytest.mark.parametrize("has_modes", [False, True])
def test_routes_of_any_symmetric_trip_run_as_the_plan_of_like(trip, objectives, has_modes):
    instance = customers(range(8))
    if has_modes:
        tails, heads = np.tile(np.nonzero(~np.eye(8, dtype=bool)), 2)
        modes = np.repeat([0, 1], 56)
        costs = COSTS[0, tails, heads][:, None] * (1 + np.column_stack([modes, 1 - modes]))
        named = {"objective_names": ["km", "euros"], "city_names": instance.city_names}
        instance = Instance.from_legs(8, tails, heads, costs, modes=modes, mode_names="ab", **named)
        objectives = ["euros", objectives[1]]
    fresh = motsp.solve(instance, trip=trip, objectives=objectives)
    row = max(range(len(fresh.tours)), key=lambda row: len(fresh.route(row).parts[0].stops))
    for step in (1, -1):
        parts = [[f"c{city}" for city in part.stops] for part in fresh.route(row).parts]
        like = [name for part in parts for name in (part[0], *part[1:][::step])]
        again = motsp.solve(instance, trip=replace(trip, like=like), objectives=objectives)
        assert again.points.tolist() == fresh.points.tolist()
        assert again.route(row).measures["new_legs"] == 0


def test_neighbouring_solutions_with_optional_stops_run_the_same_way():
    trip, objectives = _trips_that_are_no_tour()[1]
    result = motsp.solve(customers(range(8)), trip=trip, objectives=objectives)
    tours = [[*route.stops.tolist(), 0] for route in result.routes()]
    assert len(tours) > 4
    for one, other in pairwise(tours):
        legs = set(pairwise(one))
        assert len(legs & set(pairwise(other))) >= len(legs & set(pairwise(other[::-1])))


def test_a_tour_is_not_turned_if_another_column_would_change():
    costs = [COSTS[0, :6, :6], random_costs(0, 6, 1, symmetric=False)[0]]
    instance = Instance(costs, objective_names=["km", "climb"])
    tour = (motsp.solve(instance, objectives=["km"]).tours[0] + 1).tolist()
    result = motsp.solve(instance, trip=Trip(like=tour[::-1]), objectives=["km"])
    assert (result.tours[0] + 1).tolist() == tour


def test_an_open_route_may_have_as_many_cities_as_a_round_trip(monkeypatch):
    """Its dummy cities do not count against the limit."""
    instance = customers(range(30), 2)
    for name, module in list(sys.modules.items()):
        if name.startswith("motsp") and hasattr(module, "MAX_CITIES"):
            monkeypatch.setattr(module, "MAX_CITIES", 30)
    result = motsp.solve(instance, trip=Trip(origin="c0", open=True), evaluations=1000, threads=1)
    assert sorted(result.tours[0]) == list(range(30))
