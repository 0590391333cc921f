"""The fronts that the labelling proves, against brute force and published optima."""

import threading
from functools import cache

import numpy as np
import pytest

import motsp
from motsp.budget import Budget
from motsp.exact.labelling import layers
from motsp.instances.generators import uniform
from motsp.routes.problem import RoutingProblem
from rule_truth import random_case, true_front
from support import ROOT, naive_front

TSPTW = ROOT.parent / "shared" / "data" / "tsptw"


@cache
def case_and_front(seed):
    case = random_case(seed)
    return case, true_front(case)


def proved_points(problem, **options):
    proof = layers.prove_routes(problem, None, Budget(), **options)
    assert proof.complete
    assert problem.allowed(proof.front.solutions).all()
    return proof.front.points


@pytest.mark.parametrize("first_seed", range(0, 150, 50))
def test_a_random_mix_of_rules_has_the_front_of_the_brute_force(first_seed):
    for seed in range(first_seed, first_seed + 50):
        case, front = case_and_front(seed)
        try:
            result = motsp.solve(case.instance, trip=case.trip, objectives=case.objectives)
        except motsp.SolverError as failure:
            assert (front, "not proved" in str(failure)) == ([], False), seed
        else:
            assert result.complete, seed
            assert sorted(map(tuple, result.points.tolist())) == front, seed


@pytest.mark.parametrize("table_share", [0, layers._TABLE_SHARE])
def test_the_bounds_against_the_front_of_a_narrow_sweep_lose_no_point(table_share, monkeypatch):
    monkeypatch.setattr(layers, "_FIRST_WIDTH", 2)
    monkeypatch.setattr(layers, "_TABLE_SHARE", table_share)
    for seed in range(120):
        case, front = case_and_front(seed)
        problem = RoutingProblem(case.instance, case.trip, case.objectives)
        decimals = np.array([objective.decimals for objective in problem.objectives])
        points = problem.exact_points(proved_points(problem)) / 10**decimals
        assert sorted(map(tuple, points.tolist())) == front, seed


def test_a_round_trip_may_start_at_any_place_of_a_group():
    visits = [{"name": city + 1, "group": "ABC"[city % 3]} for city in range(9)]
    instance = uniform(9, 2, seed=1)
    instance.asked = {"visits": visits}
    fixed = [motsp.solve(instance, trip=motsp.Trip(origin=city)).points for city in (1, 4, 7)]
    assert list(map(tuple, motsp.solve(instance).points.tolist())) == naive_front(np.vstack(fixed))


def several_routes(cities):
    trip = motsp.Trip(origin=1, routes=3)
    return RoutingProblem(uniform(cities, 2, seed=3), trip, ["cost1", "max_cost2"])


def test_threads_change_nothing(monkeypatch):
    monkeypatch.setattr(layers, "_LABELS_A_JOB", 32)
    one, three = (layers.prove_routes(several_routes(8), None, Budget(), n) for n in (1, 3))
    assert np.array_equal(one.front.solutions, three.front.solutions)


def test_a_proof_that_lacks_memory_says_so_and_keeps_its_routes():
    problem = several_routes(11)
    proof = layers.prove_routes(problem, None, Budget(), effort=layers.ProofEffort(2**20))
    assert not proof.complete
    assert "memory" in proof.remark
    assert len(proof.front) > 0
    assert problem.allowed(proof.front.solutions).all()


def test_a_hopeless_trip_is_given_up_early_and_an_interrupt_is_heeded():
    budget, stop = Budget(), threading.Event()
    effort = layers.ProofEffort(one_width=5000)
    assert not layers.prove_routes(several_routes(100), None, budget, effort=effort).complete
    assert budget.evaluations < 2_000_000
    stop.set()
    assert not layers.prove_routes(several_routes(100), None, Budget(interrupt=stop)).complete


@pytest.mark.skipif(not TSPTW.exists(), reason="the TSPTW collection is not there")
@pytest.mark.parametrize(
    ("name", "best"),
    [
        ("rc_201.1.txt", [444.54, 592.06]),
        ("n20w20.001.txt", [378, 387]),
        ("rbg125a.tw", [7936, 14214]),
    ],
)
def test_tight_windows_are_proved_by_default_and_end_in_the_published_optima(name, best):
    instance, trip = motsp.read(TSPTW / name), motsp.Trip(depart=0)
    result = motsp.solve(instance, trip=trip, objectives=["length", "elapsed"])
    assert result.complete
    assert result.points.min(axis=0).round(2).tolist() == best
