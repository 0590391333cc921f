from itertools import permutations

import pytest

from motsp import Instance, Trip, Visit, solve
from support import random_costs

NAMES = ["Depot", "A", "B", "C"]


@pytest.mark.parametrize("days", list(permutations("ABC")))
def test_routes_keep_the_days_of_the_earlier_plan(days):
    instance = Instance(random_costs(0, 4, 1), city_names=NAMES)
    like = [name for stop in days for name in ("Depot", stop)]
    visits = [Visit(name, load=1) for name in "ABC"]
    trip = Trip("Depot", visits=visits, routes=3, capacity=1, like=like)
    assert [NAMES[city] for city in solve(instance, trip=trip, threads=1).tours[0]] == like
