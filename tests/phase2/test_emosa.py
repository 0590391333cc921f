import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from motsp.budget import Budget
from motsp.errors import InputError
from motsp.instances.instance import Instance
from motsp.phase2.emosa import EmosaSettings, adapted, run_emosa, weight_grid
from support import brute_force_front, random_costs, tour_costs


def run(costs, budget, seed=0, **options):
    rng = np.random.default_rng(seed)
    return run_emosa(Instance(costs), budget, rng, EmosaSettings(**options)).front()


@settings(max_examples=30)
@given(st.integers(3, 5), st.integers(1, 6), st.booleans(), st.integers(0, 99))
def test_a_hot_search_finds_the_front_of_a_tiny_instance(n, objectives, symmetric, seed):
    costs, budget = random_costs(seed, n, objectives, symmetric), Budget(20_001)
    front = run(costs, budget, initial_temperature=5)
    assert list(map(tuple, front.points.tolist())) == brute_force_front(costs)
    assert (tour_costs(costs, front.solutions) == front.points).all()
    assert budget.evaluations == 20_001


def test_annealing_beats_a_random_walk_and_avoids_forbidden_legs():
    costs = random_costs(0, 25, 2).astype(float)
    costs[:, np.arange(24), np.arange(1, 25)] = np.inf
    annealed = run(costs, Budget(200_000))
    walked = run(costs, Budget(200_000), initial_temperature=1e3, final_temperature=1e3)
    assert (tour_costs(costs, annealed.solutions) == annealed.points).all()
    assert (annealed.points.min(axis=0) < 0.7 * walked.points.min(axis=0)).all()


def test_a_seed_fixes_the_run():
    first, again = (run(random_costs(0, 20, 3), Budget(30_000), seed=4) for _ in range(2))
    assert first.solutions.tobytes() == again.solutions.tobytes()


def test_weights_turn_away_from_the_nearest_point_but_keep_their_place():
    weights = grid = weight_grid(2, 3)[0]
    points = np.array([[0, 100], [10, 80], [100, 0]])
    assert adapted(grid, grid, points, np.ones(2), 1.0)[1].tolist() == [0.5, 0.5]
    for _ in range(100):
        weights = adapted(weights, grid, points, np.ones(2), 0.05)
    assert weights[[0, 2]].tolist() == [[1, 0], [0, 1]]
    assert 0.25 <= weights[1, 0] < 0.3


def test_a_budget_is_required():
    with pytest.raises(InputError, match="budget"):
        run(random_costs(0, 5, 2), Budget())
