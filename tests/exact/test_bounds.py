from fractions import Fraction

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from motsp.exact.bounds import Multipliers, safe_bound
from motsp.exact.cuts import Cut
from motsp.exact.leg_list import LegList
from motsp.instances.limits import largest_cost
from support import random_costs

CITIES = 6


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(1, 6), st.integers(-3, 20))
def test_rounding_never_lifts_a_bound_that_is_exactly_tight(seed, objectives, magnitude):
    """With all its legs required, the exact bound is a tour's own cost, whatever the prices."""
    rng = np.random.default_rng(seed)
    costs = random_costs(seed, CITIES, objectives, False, largest_cost(CITIES, False))
    legs = LegList.of(np.moveaxis(costs, 0, 2), ~np.eye(CITIES, dtype=bool), symmetric=False)
    tour = legs.heads == (legs.tails + 1) % CITIES
    weights, (*prices, penalties) = rng.random(objectives), rng.normal(size=(3, CITIES))
    first_three = Cut(
        CITIES, (np.arange(CITIES) < 3).tobytes()
    )  # The tour has two legs among them.
    cut = abs(penalties[:1]) * 10.0**magnitude, np.array([2.0])
    multipliers = Multipliers(weights, *(price * 10.0**magnitude for price in prices), *cut)
    bound, _ = safe_bound(legs, multipliers, [first_three], tour, tour)
    point = legs.point_of(np.arange(CITIES))
    exact = sum(map(lambda w, c: Fraction(w) * c, weights, (point - legs.offset).tolist()))
    assert exact - 1e-12 * (exact + 10.0**magnitude * CITIES) <= bound.least <= exact
    assert bound.room(point[None]) >= 0
