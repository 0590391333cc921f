from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from motsp import Instance
from motsp.budget import Budget
from motsp.phase2.pls import pareto_local_search
from motsp.tours.closing import front_of_tours
from motsp.tours.tour_problem import Problem
from support import naive_front, random_costs, tour_costs


def search(costs, budget, max_points=None):
    instance = Instance(costs)
    start = front_of_tours(Problem(instance), np.int16([range(instance.n_cities)]))
    return pareto_local_search(instance, start, budget, max_points)


@given(st.integers(0, 999), st.integers(3, 8), st.integers(1, 4), st.booleans())
def test_it_ends_in_a_pareto_local_optimum(seed, cities, objectives, symmetric):
    costs = random_costs(seed, cities, objectives, symmetric)
    front = search(costs, Budget()).front()
    assert (tour_costs(costs, front.solutions) == front.points).all()
    assert list(map(tuple, front.points)) == naive_front(front.points)
    for tour in front.solutions:
        exchanged = [
            np.concatenate([tour[:i], tour[i:j][::-1], tour[j:]])
            for i, j in combinations(range(1, cities + 1), 2)
        ]
        points = tour_costs(costs, exchanged)
        assert (front.points[:, None] <= points).all(axis=2).any(axis=0).all()


def test_it_spends_exactly_its_evaluations():
    budget = Budget(evaluations=12_345)
    search(random_costs(1, 40, 2), budget)
    assert budget.evaluations == 12_345


def test_a_front_that_outgrows_its_limit_is_thinned_and_stays_true():
    costs = random_costs(1, 30, 4, high=1000)
    archive = search(costs, Budget(evaluations=400_000), max_points=1500)
    front = archive.front()
    assert archive.thinned
    assert 500 < len(front) <= 1500
    assert (tour_costs(costs, front.solutions) == front.points).all()


@pytest.mark.parametrize("max_points", [1, 2, 3])
def test_it_ends_however_small_the_archive(max_points):
    budget = Budget(evaluations=20_000)
    assert search(random_costs(0, 12, 3, True), budget, max_points).thinned
    assert not budget.exhausted
