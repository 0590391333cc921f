import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from motsp import Instance
from motsp.instances.generators import uniform
from motsp.randomness import new_random_state
from motsp.tours.lin_kernighan.shortlists import new_shortlists
from motsp.tours.lin_kernighan.weighted_costs import Scalariser, cost
from support import all_tours, random_costs, tour_costs


@given(st.integers(0, 999), st.integers(1, 4), st.booleans())
def test_penalties_keep_the_ranking_of_tours_and_the_lists_are_the_nearest(
    seed, objectives, symmetric
):
    rng, costs = np.random.default_rng(seed), random_costs(seed, 6, objectives, symmetric, 10**6)
    weights, scalariser = rng.random(objectives), Scalariser(Instance(costs))
    scalariser.weigh(weights, new_random_state(rng))
    weighted, tours = scalariser.weighted, all_tours(6)

    true = tour_costs(costs, tours) @ weights
    seen = tour_costs([weighted.costs], tours).ravel()
    assert np.allclose((true - true.min()) / np.ptp(true), (seen - seen.min()) / np.ptp(seen))
    for city, row in enumerate(weighted.costs):
        assert row[weighted.near[city]].tolist() == sorted(np.delete(row, city))


@pytest.mark.filterwarnings("ignore:overflow")  # `cost` hashes, and runs here as plain Python.
@pytest.mark.parametrize("symmetric", [True, False])
def test_costs_on_demand_rank_tours_as_the_true_sums_do(symmetric):
    rng, costs = np.random.default_rng(0), random_costs(0, 60, 3, symmetric, 10**6)
    instance, weights = Instance(costs), rng.random(3)
    scalariser = Scalariser(instance, new_shortlists(instance.edges))
    scalariser.weigh(weights, new_random_state(rng))
    assert not scalariser.weighted.costs.size

    tours = [rng.permutation(60) for _ in range(5)]
    seen = [
        sum(cost(scalariser.weighted, *leg) for leg in zip(tour, np.roll(tour, -1), strict=True))
        for tour in tours
    ]
    true = tour_costs(costs, tours) @ weights
    assert np.allclose(np.diff(seen) / scalariser.scale, np.diff(true))


@pytest.mark.parametrize("objectives", [1, 2, 3])
def test_shortlists_hold_the_nearest_cities_under_any_weights(objectives):
    instance = uniform(600, objectives, seed=1)
    listed = new_shortlists(instance.edges).cities
    assert listed.shape[1] < 300
    assert (listed != np.arange(600)[:, None]).all()
    for weights in np.random.default_rng(0).dirichlet(np.ones(objectives), 5):
        sums = instance.edges @ weights + np.diag(np.full(600, np.inf))
        nearest = np.argsort(sums)[:, :5]
        assert (nearest[:, :, None] == listed[:, None]).any(axis=2).mean() > 0.995
