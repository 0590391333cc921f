import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from motsp import Instance
from motsp.randomness import new_random_state
from motsp.tours.lin_kernighan.descent import Kicks, improve, new_kicker
from motsp.tours.lin_kernighan.greedy import greedy_tour
from motsp.tours.lin_kernighan.weighted_costs import Scalariser
from support import all_tours, random_costs, tour_costs


def greedy_and_improved(costs, kicks):
    cities, state = costs.shape[1], new_random_state(np.random.default_rng(0))
    scalariser = Scalariser(Instance(costs))
    scalariser.weigh(np.ones(1), state)
    first = greedy_tour(scalariser.weighted)
    tour, no_optima = first.copy(), np.empty((0, cities), np.int16)
    improve(
        new_kicker(cities), scalariser.weighted, tour, state, Kicks(kicks, 6, 2**60, 0), no_optima
    )
    assert sorted(first) == sorted(tour) == list(range(cities))
    return tour_costs(costs, [first, tour]).ravel()


@settings(max_examples=40)
@given(st.integers(0, 999), st.integers(3, 70), st.booleans(), st.sampled_from([2, 10**9]))
def test_descent_never_lengthens_the_greedy_tour(seed, cities, symmetric, high):
    greedy, improved = greedy_and_improved(random_costs(seed, cities, 1, symmetric, high), kicks=3)
    assert improved <= greedy


@pytest.mark.parametrize("symmetric", [True, False])
def test_kicks_reach_the_optimum_of_eight_cities(symmetric):
    for seed in range(10):
        costs = random_costs(seed, 8, 1, symmetric)
        assert greedy_and_improved(costs, kicks=200)[1] == tour_costs(costs, all_tours(8)).min()


def test_a_stacker_crane_comes_near_its_assignment_bound():
    """Its tours are known to lie close to that bound, and moves that turn a segment fail on it."""
    pickups, drops = np.random.default_rng(0).integers(0, [30, 12], (2, 300, 2))
    costs = np.abs(drops[:, None] - pickups).max(axis=2)
    barred = costs + 10**6 * np.eye(300, dtype=int)
    bound = barred[linear_sum_assignment(barred)].sum()
    assert greedy_and_improved(costs[None] * (1 - np.eye(300, dtype=int)), 300)[1] <= 1.02 * bound
