import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import motsp
from motsp.phase2.algorithms import ALGORITHMS
from support import KRO, all_tours, naive_front, random_costs, tour_costs

# The first would go on to prove 30 cities, and the second is slow.
SEARCHES = [name for name in ALGORITHMS if name not in ("exact", "nsga-ii")]


@pytest.fixture(scope="module")
def kro30():
    return motsp.read(KRO / "kroA100.tsp", KRO / "kroB100.tsp", cities=30)


@given(
    seed=st.integers(0, 9999),
    cities=st.integers(3, 8),
    objectives=st.integers(1, 4),
    symmetric=st.booleans(),
    high=st.sampled_from([1, 3, 1000]),
    divisor=st.sampled_from([1, 100]),
    forbidden=st.sampled_from([0, 0.2, 0.5]),
)
def test_auto_gives_the_brute_force_front(
    seed, cities, objectives, symmetric, high, divisor, forbidden
):
    closed = random_costs(seed + 1, cities, 1, symmetric) >= 100 * (1 - forbidden)
    costs = np.where(closed, np.inf, random_costs(seed, cities, objectives, symmetric, high))
    points = tour_costs(costs, all_tours(cities))
    expected = naive_front(points[np.isfinite(points).all(axis=1)])
    if not expected:
        with pytest.raises(motsp.MotspError, match="no tour"):
            motsp.solve(motsp.Instance(costs / divisor))
        return
    result = motsp.solve(motsp.Instance(costs / divisor))
    assert np.array_equal(result.points, np.array(expected) / divisor)
    assert np.array_equal(tour_costs(costs, result.tours), expected)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("symmetric", [True, False])
def test_every_algorithm_gives_true_tours_in_order_and_repeats_itself(algorithm, symmetric):
    cities = 19 if algorithm == "auto" else 15  # It proves fewer, and does not search.
    costs = random_costs(0, cities, 2, symmetric)
    effort = 300 if algorithm == "nsga-ii" else 20_000
    result, again = (
        motsp.solve(motsp.Instance(costs), algorithm=algorithm, evaluations=effort) for _ in "12"
    )
    assert (result.tours[:, 0] == 0).all()
    assert (np.sort(result.tours, axis=1) == np.arange(cities)).all()
    assert list(map(tuple, tour_costs(costs, result.tours))) == naive_front(result.points)
    assert np.array_equal(result.tours, again.tours)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_one_and_two_cities_have_one_tour(algorithm):
    one = motsp.solve(motsp.Instance([[[0]], [[0]]]), algorithm=algorithm)
    two = motsp.solve(motsp.Instance([[[0, 2], [3, 0]], [[0, 1], [1, 0]]]), algorithm=algorithm)
    assert (one.points.tolist(), one.tours.tolist()) == ([[0, 0]], [[0]])
    assert (two.points.tolist(), two.tours.tolist()) == ([[5, 2]], [[0, 1]])


def test_identical_objectives_give_the_one_optimum():
    instance = motsp.read(KRO / "kroA100.tsp", KRO / "kroA100.tsp")
    assert motsp.solve(instance, evaluations=100_000).points.tolist() == [[21282, 21282]]


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_a_start_is_never_lost_or_changed(kro30, algorithm):
    earlier = motsp.solve(kro30, algorithm="none")
    start = np.roll(earlier.tours, 3, axis=1)
    later = motsp.solve(kro30, algorithm=algorithm, start=start, evaluations=5000)
    assert (later.points[:, None] <= earlier.points).all(axis=2).any(axis=0).all()
    assert (start[:, 3] == 0).all()


@pytest.mark.parametrize("algorithm", ["auto", "2ppls", "brtl", "emosa"])
def test_an_interrupt_returns_the_front_so_far(kro30, algorithm):
    stop = threading.Event()
    stages = []

    def progress(stage, points, seconds, evaluations):
        stages.append(stage)
        if stage == "phase 2":
            stop.set()

    result = motsp.solve(kro30, algorithm=algorithm, time=600, progress=progress, interrupt=stop)
    assert result.interrupted
    assert stages[-1] == "phase 2"
    assert (kro30.evaluate(result.tours) == result.points).all()


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_thinning_is_reported(kro30, algorithm):
    result = motsp.solve(kro30, algorithm=algorithm, evaluations=300_000, max_points=10)
    assert result.thinned
    assert 2 <= len(result.points) <= 10


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"algorithm": "best"}, "unknown algorithm 'best'"),
        ({"phase1": "cplex"}, "unknown phase1 'cplex'"),
        ({"time": 0}, "time must be"),
        ({"time": float("nan")}, "time must be"),
        ({"evaluations": -1}, "evaluations must be"),
        ({"evaluations": 10**20}, "evaluations must be below"),
        ({"seed": 0.5}, "seed must be"),
        ({"threads": 0}, "threads must be"),
        ({"start": [[0, 1], [2]]}, "each a row of 30"),
        ({"start": [list(range(30)), list(range(1, 31))]}, r"start\[1\] must list each city"),
    ],
)
def test_a_wrong_argument_is_named(kro30, arguments, message):
    with pytest.raises(motsp.InputError, match=message):
        motsp.solve(kro30, **arguments)
