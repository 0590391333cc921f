import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from motsp import Instance
from motsp.phase2.auto.visiting import cross, new_visit_buffers
from motsp.tours.lin_kernighan.weighted_costs import Scalariser
from support import random_costs, tour_costs


def crossed(costs, weights, tour, other):
    instance = Instance(costs)
    buffers = new_visit_buffers(instance, Scalariser(instance).weighted)
    buffers.random_state[0] = 1
    child = np.array(tour, np.int16)
    cross(buffers, weights, child, np.array(other, np.int16))
    return child


@given(st.integers(0, 999), st.integers(3, 40), st.booleans())
def test_a_crossover_is_a_tour_no_worse_than_either_parent(seed, cities, symmetric):
    rng, costs = np.random.default_rng(seed), random_costs(seed, cities, 2, symmetric)
    parents, weights = [rng.permutation(cities) for _ in range(2)], np.array([1.0, 3.0])
    child = crossed(costs, weights, *parents)
    assert sorted(child) == list(range(cities))
    assert tour_costs(costs, [child]) @ weights <= (tour_costs(costs, parents) @ weights).min()


def test_it_takes_the_better_part_of_each_parent():
    costs = 10 - 9 * np.roll(np.eye(10, dtype=int), 1, axis=1)
    parents = [0, 2, 1, 3, 4, 5, 6, 7, 8, 9], [0, 1, 2, 3, 4, 5, 7, 6, 8, 9]
    assert tour_costs([costs], [crossed([costs], np.ones(1), *parents)]).item() == 10
