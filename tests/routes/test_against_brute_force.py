import re

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from motsp import Instance, MotspError, Trip, solve
from motsp.results.earlier_plans import start_routes
from motsp.results.front_file import write_front
from motsp.solving.earlier_routes import start_front
from motsp.tours.closing import formulate
from support import naive_front
from trip_truth import check_routes, network_of, random_table, true_front


def random_case(seed, fewest, most):
    rng = np.random.default_rng(seed)
    cities, objectives, modes = rng.integers([fewest, 1, 1], [most + 1, 4, 3]).tolist()
    table = random_table(rng, cities, objectives, modes, rng.random() < 0.5, rng.choice([0.6, 1]))
    names = [f"cost{k + 1}" for k in range(objectives)]

    def some(items, share):
        return [item for item in items if rng.random() < share]

    places = [f"c{city}" for city in range(cities)]
    origin, destination = (str(rng.choice(places)) if rng.random() < 0.4 else None for _ in "ab")
    revisit = rng.random() < 0.3
    maximize = [] if revisit else some(names, 0.2)
    trip = Trip(
        origin=origin,
        destination=destination,
        open=bool(rng.random() < 0.3 and not (origin and origin == destination)),
        stops=(some(places, 0.7) or None) if rng.random() < 0.4 else None,
        revisit=revisit,
        limits={name: int(rng.integers(4 * most, 15 * most)) for name in some(names, 0.2)},
        maximize=maximize,
        bottleneck=[name for name in some(names, 0.25) if name not in maximize],
    )
    instance = network_of(table, cities, objectives, modes)
    if modes == 1 and rng.random() < 0.5:
        instance = Instance(instance.costs, city_names=instance.city_names)
    return table, instance, trip


def tuples(points):
    return list(map(tuple, points.tolist()))


def check_start(result, folder):
    """The file gives back the same front."""
    write_front(folder / "front.csv", result)
    tour = formulate(result.problem)
    routes = start_routes(folder / "front.csv", result.instance, result.trip)
    again = tuples(
        result.problem.exact_points(start_front(tour, routes).front.points + tour.offsets)
    )
    assert sorted(again) == tuples(result.points)


@settings(max_examples=150, phases=[Phase.generate])
@given(st.integers(0, 2**32))
def test_any_combination_of_flags_gives_the_true_front(tmp_path_factory, seed):
    table, instance, trip = random_case(seed, 2, 6)
    truth = true_front(table, instance.n_cities, trip, instance.objective_names)
    if not truth:
        with pytest.raises(MotspError, match=r"no (tour|route)") as failure:
            solve(instance, trip=trip, threads=1)
        assert not re.search("not proved|may be none", str(failure.value))
        return
    result = solve(instance, trip=trip, threads=1)
    assert (tuples(result.points), result.complete) == (truth, True)
    check_routes(result, table, trip)
    check_start(result, tmp_path_factory.mktemp("trip"))


@pytest.mark.usefixtures("no_proof")
def test_the_search_alone_finds_nearly_all_of_small_fronts():
    found = total = 0
    for seed in range(40):
        table, instance, trip = random_case(seed, 3, 6)
        if truth := true_front(table, instance.n_cities, trip, instance.objective_names):
            result = solve(instance, trip=trip, evaluations=100_000, threads=1)
            check_routes(result, table, trip)
            found, total = found + len(set(truth) & set(tuples(result.points))), total + len(truth)
    assert found >= 0.98 * total > 100


@pytest.mark.usefixtures("no_proof")
@pytest.mark.parametrize("seed", range(12))
def test_larger_trips_are_costed_rightly_and_alike_on_any_threads(seed, tmp_path):
    table, instance, trip = random_case(seed, 20, 40)
    one, more = (solve(instance, trip=trip, evaluations=100_000, threads=t) for t in (1, 3))
    check_routes(one, table, trip)
    assert len(naive_front(one.points * trip.signs(instance.objective_names))) == len(one.points)
    assert one.to_frame().equals(more.to_frame())
    check_start(one, tmp_path)
