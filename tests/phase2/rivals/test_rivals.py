import threading
from itertools import count

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import motsp
from motsp.budget import Budget
from motsp.pareto.front import Front
from motsp.pareto.indicators import hypervolume
from motsp.phase2.algorithms import ALGORITHMS
from motsp.phase2.rivals.genetic import recombined, relink
from motsp.phase2.rivals.weighted_search import WeightedSearch, adjacent_weights
from motsp.phase2.task import Task
from motsp.tours.tour_problem import Problem
from support import KRO, brute_force_front, naive_front, random_costs, tour_costs

RIVALS = ("mogls", "pma", "pd-tpls", "sls", "mots", "moaco")
EFFORTS = {"mots": 10_000_000, "moaco": 3_000_000}  # Their evaluations are cheaper.


def task_of(costs, budget):
    instance = motsp.Instance(costs)
    tours = np.empty((0, instance.n_cities), np.int16)
    return Task(Problem(instance), Front(instance.evaluate(tours), tours), budget, seed=0)


def rows(front):
    return list(map(tuple, front.points.tolist()))


def legs(tour, directed=False):
    pairs = zip(tour.tolist(), np.roll(tour, -1).tolist(), strict=True)
    return set(pairs if directed else map(frozenset, pairs))


@settings(max_examples=40)
@given(
    st.sampled_from(RIVALS),
    st.integers(3, 14),
    st.integers(1, 6),
    st.booleans(),
    st.sampled_from([0, 1, 3000]),
)
def test_any_run_is_sound(name, n, objectives, symmetric, evaluations):
    row, budget = ALGORITHMS[name], Budget(evaluations)
    costs = random_costs(n, n, min(objectives, row.most_objectives or 6), symmetric)
    front = row.run(task_of(costs, budget)).front
    assert budget.evaluations <= evaluations
    assert len(front) and (np.sort(front.solutions) == np.arange(n)).all()
    assert list(map(tuple, tour_costs(costs, front.solutions))) == naive_front(front.points)


@pytest.mark.parametrize("name", RIVALS)
@pytest.mark.parametrize(("n", "symmetric"), [(3, False), (7, True), (7, False)])
def test_a_tiny_run_ends_unbidden_with_the_best_weighted_sums(name, n, symmetric):
    costs = random_costs(1, n, 2, symmetric)
    changes = {"scalarisations": 3} if name in ("pd-tpls", "sls") else {"patience": 9}
    front = ALGORITHMS[name].run(task_of(costs, Budget()), **changes).front
    weights = np.array([[1, 0], [1, 1], [0, 1]]).T
    best = (np.array(brute_force_front(costs)) @ weights).min(axis=0)
    assert ((front.points @ weights).min(axis=0) == best).all()


@pytest.mark.parametrize("name", RIVALS)
@pytest.mark.parametrize("symmetric", [True, False])
def test_forbidden_legs_are_left_behind(name, symmetric):
    costs = random_costs(0, 20, 2, symmetric, high=10**9).astype(float)
    costs[:, random_costs(1, 20, 1, symmetric)[0] > 40] = np.inf
    front = ALGORITHMS[name].run(task_of(costs, Budget(30_000))).front
    assert np.isfinite(tour_costs(costs, front.solutions)).all()


@pytest.mark.parametrize("name", RIVALS)
def test_each_comes_near_the_exact_hypervolume_of_kroab100(name):
    instance = motsp.read(KRO / "kroA100.tsp", KRO / "kroB100.tsp")
    result = motsp.solve(instance, algorithm=name, evaluations=EFFORTS.get(name, 1_000_000))
    assert hypervolume(result.points, (180_000, 180_000)) > 0.98 * 22_616_466_227


@pytest.mark.parametrize("name", RIVALS)
def test_time_and_interrupts_end_a_run(name):
    costs, stop = random_costs(0, 300, 2), threading.Event()
    stop.set()
    for budget in (Budget(seconds=40, clock=count().__next__), Budget(interrupt=stop)):
        assert len(ALGORITHMS[name].run(task_of(costs, budget)).front)
        assert budget.evaluations < 2_000_000


@pytest.mark.parametrize("name", ["pma", "pd-tpls"])
def test_those_for_two_objectives_say_so(name):
    with pytest.raises(motsp.InputError, match="is defined for 2 objectives, not 3"):
        motsp.solve(motsp.Instance(random_costs(0, 6, 3)), algorithm=name)


def test_the_components_of_sls_matter():
    def points(**changes):
        task = task_of(random_costs(0, 30, 2, high=1000), Budget())
        return ALGORITHMS["sls"].run(task, scalarisations=1, **changes).front.points

    assert len(points(component_wise=False)) <= 30 < len(points())
    plain, restarted = points(kicks=0, exchange=2), points(kicks=0, exchange=2, strategy="restart")
    assert plain.tolist() != restarted.tolist()
    assert max(hypervolume(each, 30_000) for each in (plain, restarted)) < hypervolume(
        points(), 30_000
    )


@given(st.integers(3, 20), st.booleans(), st.integers(0, 99))
def test_a_child_keeps_the_legs_that_its_parents_share(n, symmetric, seed):
    rng = np.random.default_rng(seed)
    first = rng.permutation(n).astype(np.int16)
    second = np.roll(np.concatenate([first[: seed % n][::-1], first[seed % n :]]), seed)
    child, directed = recombined(first, second, symmetric, rng), not symmetric
    assert sorted(child) == list(range(n))
    assert legs(first, directed) & legs(second, directed) <= legs(child, directed)


@given(st.integers(8, 20), st.booleans(), st.integers(0, 99))
def test_each_step_of_a_path_is_a_two_exchange_towards_the_guide(n, symmetric, seed):
    search = WeightedSearch(task_of(random_costs(seed, n, 2, symmetric), Budget()), 2)
    search.weigh_at_random()
    origin, guide, path = search.random_tour(), search.random_tour(), np.empty((n, n), np.int16)
    steps, _ = relink(search.local, origin, guide, np.argsort(guide), path)
    assert steps
    for before, after in zip([origin, *path[: steps - 1]], path[:steps], strict=True):
        assert len(legs(after) - legs(before)) == 2
        assert legs(before) & legs(guide) < legs(after) & legs(guide)


@pytest.mark.parametrize("objectives", [2, 3, 4, 6])
def test_successive_weights_differ_by_one_step(objectives):
    grid = adjacent_weights(objectives, 200)
    step = grid[grid > 0].min()
    assert np.abs(np.diff(grid, axis=0)).sum(axis=1) == pytest.approx(2 * step)
