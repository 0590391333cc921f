from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from motsp import InputError, InputWarning, Instance
from support import all_tours, random_costs, tour_costs

INF = np.inf


def pair(there, back=None):
    return [[[0, there], [there if back is None else back, 0]]]


@pytest.mark.parametrize(
    ("costs", "decimals", "integers"),
    [
        ((3, 4), 0, (3, 4)),
        ((1.5, 2.25), 2, (150, 225)),
        ((0.1 + 0.2, 1), 1, (3, 10)),
        ((1e-9, 3e-9), 9, (1, 3)),
        ((1e-9, 1), 9, (1, 10**9)),
        ((1e12, 1e12 + 1), 0, (10**12, 10**12 + 1)),
        ((1e12, 0.5), 1, (10**13, 5)),
        ((1 / 3, 2 / 3), 10, (3333333333, 6666666667)),
        ((1e12 / 3, 1e12), 0, (333333333333, 10**12)),
        ((0, 0), 0, (0, 0)),
    ],
)
def test_the_least_power_of_ten_is_chosen(costs, decimals, integers):
    instance = Instance(pair(*costs))
    assert instance.decimals == (decimals,)
    assert (instance.edges[0, 1, 0], instance.edges[1, 0, 0]) == integers


def test_single_precision_noise_is_not_kept():
    assert Instance(np.array(pair(0.1, 12.34), dtype=np.float32)).decimals == (2,)


@given(st.integers(0, 99), st.integers(2, 6), st.lists(st.integers(0, 12), min_size=1, max_size=6))
def test_decimal_costs_sum_exactly(seed, cities, decimals):
    integers = random_costs(seed, cities, len(decimals), symmetric=False, high=10**9)
    instance = Instance([layer / 10**d for layer, d in zip(integers, decimals, strict=True)])
    tours = all_tours(cities)
    expected = [
        [float(Fraction(cost, 10**d)) for cost, d in zip(point, decimals, strict=True)]
        for point in tour_costs(integers, tours).tolist()
    ]
    assert instance.in_user_units(instance.evaluate(tours)).tolist() == expected


@given(st.integers(0, 99), st.integers(-9, 12))
def test_endless_decimals_keep_nine_digits_and_survive_a_copy(seed, magnitude):
    costs = np.random.default_rng(seed).uniform(0.01, 1, (2, 5, 5)) * 10.0**magnitude
    instance, tours = Instance(costs), all_tours(5)
    points = instance.in_user_units(instance.evaluate(tours))
    np.testing.assert_allclose(points, tour_costs(costs, tours), rtol=1e-8)
    np.testing.assert_array_equal(instance.leading(5).costs, instance.costs)


def test_a_decimal_far_down_a_large_matrix_counts():
    costs = np.ones((1, 600, 600))
    costs[0, 599, 598] = 1.25
    instance = Instance(costs)
    assert (instance.decimals, instance.symmetric) == ((2,), False)
    assert (instance.edges[0, 1, 0], instance.edges[599, 598, 0]) == (100, 125)


def test_a_huge_stand_in_for_forbidden_earns_a_warning():
    with pytest.warns(InputWarning, match="write inf"):
        Instance(pair(1e15, 0.25))


def test_a_leg_forbidden_in_one_objective_is_dearer_than_any_allowed_tour_in_all():
    costs = random_costs(0, 6, 2).astype(float)
    costs[1, 2, 4] = INF
    instance, tours = Instance(costs), all_tours(6)
    allowed, points = instance.allowed(tours), instance.evaluate(tours)
    assert allowed.tolist() == np.isfinite(tour_costs(costs, tours)[:, 1]).tolist()
    assert (points[~allowed].min(axis=0) > points[allowed].max(axis=0)).all()
    assert np.argwhere(np.isinf(instance.costs)).tolist() == [[0, 2, 4], [1, 2, 4]]
    assert not instance.symmetric
    assert instance.leading(4).forbidden is None


@pytest.mark.parametrize("cities", [3, 700])
def test_sums_stay_in_range_at_the_largest_cost(cities):
    largest = min((2**53 - 1) // cities, (2**61 - 1 - cities) // cities**2)
    costs = np.full((1, cities, cities), float(largest))
    tour = np.arange(cities)
    costs[0, tour, np.roll(tour, -1)] = INF
    instance = Instance(costs)
    assert instance.evaluate(tour[::-1])[0] == largest * cities < 2**53
    assert largest * cities < instance.evaluate(tour)[0] < 2**61
    with pytest.raises(InputError, match="too large"):
        Instance(costs + 1)


@pytest.mark.parametrize("diagonal", [np.nan, -1, INF, 1e300, 0.123])
def test_the_diagonal_is_ignored_and_the_input_untouched(diagonal):
    costs = np.array([[[diagonal, 2], [2, diagonal]]])
    costs.flags.writeable = False
    instance = Instance(costs)
    assert instance.edges.tolist() == [[[0], [2]], [[2], [0]]]
    assert (instance.forbidden, instance.symmetric, instance.decimals) == (None, True, (0,))


def test_one_city_costs_nothing():
    assert Instance([[[7]], [[INF]]]).evaluate([0]).tolist() == [0, 0]


@pytest.mark.parametrize(
    ("costs", "cause"),
    [
        (pair(1, np.nan), "city 2 to city 1 costs nan"),
        (pair(-1), "city 1 to city 2 costs -1"),
        (pair(-INF), "costs -inf"),
        (pair(None), "costs nan"),
        (pair("1"), "type"),
        (pair(1j), "type"),
        (pair(10**400), "too large"),
        (pair(2**53), "too large"),
        ([[[0, 1], [1]]], "differ in length"),
        ([[0, 1], [1, 0]], "shape"),
        (np.ones((2, 2)), "shape"),
        (np.ones((1, 2, 3)), "shape"),
        ([np.ones((2, 2)), np.ones((3, 3))], "objective 2"),
        (None, "shape"),
        ([1], "shape"),
        ([], "0 objectives"),
        (np.ones((1, 0, 0)), "0 cities"),
        (np.ones((7, 2, 2)), "7 objectives"),
        (np.broadcast_to(1, (2, 10**6, 10**6)), "1000000 cities"),
    ],
)
def test_bad_costs_are_refused(costs, cause):
    with pytest.raises(InputError, match=cause):
        Instance(costs)


@pytest.mark.parametrize(
    "details",
    [
        {"objective_names": ["a", "b"]},
        {"objective_names": "a"},
        {"city_names": ["a"]},
        {"city_names": ["Bern", " BERN"]},
        {"coordinates": [[0, 0]]},
        {"coordinates": [[0, 0], [0, np.nan]]},
    ],
)
def test_bad_details_are_refused(details):
    with pytest.raises(InputError, match=next(iter(details))):
        Instance(pair(1), **details)


def test_objective_names_are_distinct_from_each_other_and_the_output_columns():
    instance = Instance(np.ones((5, 2, 2)), objective_names=["km", "km", "km_2", "Tour", "route"])
    assert instance.objective_names == ("km", "km_2", "km_2_2", "Tour_2", "route_2")


def test_leading_keeps_names_and_coordinates():
    costs = random_costs(1, 3, 2)
    whole = Instance(costs, city_names=["a", "b", "c"], coordinates=[[0, 1], [2, 3], [4, 5]])
    part = whole.leading(2)
    assert part.costs.tolist() == costs[:, :2, :2].tolist()
    assert (part.city_names, part.coordinates.tolist()) == (("a", "b"), [[0, 1], [2, 3]])
    for count in (0, 4, 1.5):
        with pytest.raises(InputError, match="leading"):
            whole.leading(count)


def test_masked_costs_are_not_silently_used():
    costs = np.ma.masked_equal([[[0, 1, 2], [1, 0, 3], [2, 3, 0]]], 3)
    for given_costs in (costs, list(costs)):
        with pytest.raises(InputError, match="masked"):
            Instance(given_costs)


def test_a_leg_from_a_city_to_itself_is_no_parallel_leg():
    instance = Instance.from_legs(2, [0, 1, 0], [1, 0, 0], [[1], [2], [0]])
    assert instance.costs.tolist() == [[[0, 1], [2, 0]]]
