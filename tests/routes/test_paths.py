from itertools import count, permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from motsp import InputError, Trip, solve
from motsp.budget import Budget
from motsp.instances.instance import Instance
from motsp.instances.legs import Timetable
from motsp.routes import paths
from motsp.routes.problem import RoutingProblem
from trip_truth import check_routes, network_of, random_table, true_front, true_ways

TABLE = random_table(1, 10, 2, 2, symmetric=False, density=0.4)
NETWORK = network_of(TABLE, 10, 2, 2)
TRIP = Trip(stops=["c1", "c4", "c6", "c9"], revisit=True)


@settings(max_examples=30)
@given(st.integers(0, 999), st.integers(1, 3), st.booleans(), st.booleans())
def test_every_non_dominated_path_is_found(seed, objectives, symmetric, bottleneck):
    table, stops = random_table(seed, 9, objectives, 2, symmetric, 0.2, high=9), [0, 3, 4, 8]
    is_bottleneck = np.arange(objectives) == bottleneck - 1
    network = network_of(table, 9, objectives, 2)
    trip = Trip(stops=[f"c{s}" for s in stops], revisit=True, bottleneck=["cost1"][:bottleneck])
    problem, legs = RoutingProblem(network, trip, threads=2), network.legs
    found, thinned = problem.table.connections, problem.thinned
    truth = true_ways(table, 9, 1, is_bottleneck, revisit=True)
    assert not thinned
    for i, j in permutations(range(len(stops)), 2):
        rows = np.flatnonzero((found.tails == i) & (found.heads == j))
        assert list(map(tuple, found.costs[rows])) == truth[stops[i], stops[j]]
        for row in rows:
            steps = found.paths([row])
            assert [*legs.tails[steps], stops[j]] == [stops[i], *legs.heads[steps]]
            totals = np.where(is_bottleneck, legs.costs[steps].max(0), legs.costs[steps].sum(0))
            assert (totals == found.costs[row]).all()


@pytest.fixture
def few_paths(monkeypatch):
    monkeypatch.setattr(paths, "MOST_WAYS_A_PAIR", 1)


@pytest.mark.usefixtures("few_paths")
def test_thinned_paths_are_told_prove_nothing_and_keep_each_best():
    result = solve(NETWORK, trip=TRIP, threads=1)
    assert "too many non-dominated paths" in result.remarks[0]
    assert (result.complete, result.epsilon) == (False, None)
    check_routes(result, TABLE, TRIP)
    truth = true_front(TABLE, 10, TRIP, NETWORK.objective_names)
    assert (result.points.min(axis=0) == np.min(truth, axis=0)).all()


def test_a_search_for_all_paths_that_would_be_late_leaves_time_for_several_weights():
    ticks = count()
    budget = Budget(seconds=5, clock=lambda: min(next(ticks), 4))
    problem = RoutingProblem(NETWORK, TRIP, budget=budget)
    assert problem.thinned
    assert problem.table.has_choices


def test_paths_that_do_not_fit_in_memory_are_refused(monkeypatch):
    monkeypatch.setattr(paths, "_USUAL_BYTES", 10)
    monkeypatch.setattr(paths, "_MOST_BYTES", 100)
    with pytest.raises(InputError, match=r"too much memory.*--stops"):
        solve(NETWORK, trip=Trip(revisit=True))


def test_a_network_may_have_more_junctions_than_the_limit_on_cities():
    ring = np.arange(20_000, dtype=np.int32)
    road = Instance.from_legs(len(ring), ring, np.roll(ring, -1), np.full((len(ring), 2), [1, 0.5]))
    result = solve(road, trip=Trip(origin=19_001, open=True, stops=[500, 7], revisit=True))
    assert result.points.tolist() == [[1499, 749.5]]
    assert result.tours.tolist() == [[19_000, 6, 499]]
    with pytest.raises(InputError, match="--stops and --revisit"):
        solve(road)


def lines(*legs):
    """Each is its two ends, its mode, its minutes and, on a timetable, its departure."""
    tails, heads, modes, minutes, departs = np.array(legs, float).T
    return Instance.from_legs(
        int(max(tails.max(), heads.max())) + 1,
        tails.astype(int),
        heads.astype(int),
        minutes[:, None],
        modes=modes.astype(int),
        mode_names=["bus", "train"],
        objective_names=["minutes"],
        timetable=None if np.isnan(departs).all() else Timetable(departs, departs + minutes, False),
    )


BUS, TRAIN, ANY = 0, 1, np.nan
ONE_WAY = {"origin": 1, "destination": 3, "stops": [1, 3], "revisit": True}


def test_a_change_inside_a_path_is_paid_for_and_a_kept_mode_allows_none():
    network = lines((0, 1, BUS, 5, ANY), (1, 2, TRAIN, 5, ANY), (1, 2, BUS, 9, ANY))
    for asks, minutes in (({"change": {"minutes": 3}}, 13), ({"keep": "bus"}, 14), ({}, 10)):
        assert solve(network, trip=Trip(**ONE_WAY, **asks)).points.tolist() == [[minutes]]


@pytest.mark.parametrize("is_thinned", [False, True])
def test_a_path_on_a_timetable_leaves_time_to_change(is_thinned, request):
    if is_thinned:
        request.getfixturevalue("few_paths")
    feeders = (0, 1, BUS, 5, 10), (0, 1, BUS, 5, 30)
    network = lines(*feeders, (1, 2, TRAIN, 5, 16), (1, 2, TRAIN, 5, 25), (1, 2, TRAIN, 5, 39))
    for depart, elapsed in ((0, 30), (None, 14)):
        trip = Trip(**ONE_WAY, change={"minutes": 2}, depart=depart)
        result = solve(network, trip=trip, objectives=["elapsed"])
        assert (result.points.tolist(), result.complete) == ([[elapsed]], not is_thinned)
