import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import motsp
from motsp.budget import Budget
from motsp.instances.generators import uniform
from motsp.phase2.algorithms import ALGORITHMS
from motsp.phase2.task import Task
from motsp.solving.start import first_front
from motsp.study.reference_fronts import widest_gap
from motsp.tours.tour_problem import Problem
from support import KRO, SHARED, brute_force_front, needs_shared, random_costs, tour_costs

PAIR = KRO / "kroA100.tsp", KRO / "kroB100.tsp"


def as_set(points):
    return set(map(tuple, np.asarray(points, int).tolist()))


def searched(instance, evaluations):
    """Without the proof that `solve` tries first on so few cities."""
    start = first_front(Problem(instance), ALGORITHMS["auto"], "native", 0, Budget())
    return ALGORITHMS["auto"].run(Task(Problem(instance), start, Budget(evaluations), 0)).front


@settings(max_examples=30)
@given(st.integers(0, 999), st.integers(3, 8), st.integers(1, 4), st.booleans())
def test_the_search_itself_finds_the_brute_force_front(seed, cities, objectives, symmetric):
    costs = random_costs(seed, cities, objectives, symmetric)
    front = searched(motsp.Instance(costs), 15_000 * cities**2)
    assert list(map(tuple, front.points)) == brute_force_front(costs)


@settings(max_examples=25)
@given(st.integers(0, 999), st.integers(19, 60), st.integers(1, 6), st.booleans(), st.booleans())
def test_every_tour_costs_what_its_point_says(seed, cities, objectives, symmetric, tied):
    costs = random_costs(seed, cities, objectives, symmetric, 3 if tied else 10**12)
    result = motsp.solve(motsp.Instance(costs), evaluations=200_000, seed=seed, max_points=2000)
    assert (np.sort(result.tours, axis=1) == np.arange(cities)).all()
    assert (tour_costs(costs, result.tours) == result.points).all()


def test_threads_change_nothing_but_seeds_do():
    instance = motsp.read(*PAIR)
    one, three, reseeded = (
        motsp.solve(instance, evaluations=3_000_000, threads=threads, seed=seed)
        for threads, seed in [(1, 0), (3, 0), (1, 1)]
    )
    assert np.array_equal(one.tours, three.tours)
    assert 3_000_000 <= one.evaluations == three.evaluations < 3_002_000
    assert not np.array_equal(one.points, reseeded.points)


def test_without_a_budget_it_stops_by_itself_near_the_proved_front():
    instance = motsp.read(*PAIR, cities=22)
    unlimited, proved = motsp.solve(instance), motsp.solve(instance, algorithm="exact")
    assert 0 < unlimited.evaluations < 10_000_000
    assert len(as_set(unlimited.points) & as_set(proved.points)) >= 0.98 * len(proved.points)


def test_a_large_instance_is_covered_before_it_is_refined():
    instance = uniform(1000, 2, seed=0)
    result = motsp.solve(instance, evaluations=3_000_000)
    assert (tour_costs(instance.costs, result.tours) == result.points).all()
    assert widest_gap(result.points) < 0.1


@pytest.mark.parametrize("symmetric", [True, False])
def test_it_finds_its_way_through_a_sparse_network(symmetric):
    rng = np.random.default_rng(0)
    roads, hidden = rng.random((40, 40)) < 0.05, rng.permutation(40)
    roads[hidden, np.roll(hidden, -1)] = True
    roads |= roads.T & symmetric
    costs = np.where(roads, random_costs(0, 40, 2, symmetric), np.inf)
    result = motsp.solve(motsp.Instance(costs), evaluations=1_000_000)
    assert np.isfinite(tour_costs(costs, result.tours)).all()


@needs_shared
def test_it_finds_nearly_all_of_the_exact_kroab100_front():
    exact = as_set(np.loadtxt(SHARED / "data/fronts/kroAB100.exact.txt"))
    found = as_set(motsp.solve(motsp.read(*PAIR), evaluations=60_000_000).points)
    assert len(found & exact) >= 0.98 * len(exact)


@needs_shared
def test_it_finds_the_exact_front_of_three_objectives():
    instance = motsp.read(*(SHARED / f"data/instances/dimacs_15_{name}.tsp" for name in "abc"))
    exact = as_set(np.loadtxt(SHARED / "data/fronts/dimacs15.exact.txt"))
    assert as_set(searched(instance, 20_000_000).points) == exact


@needs_shared
def test_one_asymmetric_objective_gives_the_optimum():
    assert motsp.solve(motsp.read(SHARED / "data/tsplib/br17.atsp")).points.tolist() == [[39]]


@pytest.mark.parametrize("seed", range(5))
def test_a_few_cities_give_only_exact_points_however_few_are_kept(seed):
    costs = random_costs(seed, 8, 2, False)
    exact, instance = set(brute_force_front(costs)), motsp.Instance(costs)
    assert as_set(motsp.solve(instance, max_points=6).points) <= exact
    whole = motsp.solve(instance, max_points=len(exact))
    assert (as_set(whole.points), whole.thinned) == (exact, False)
