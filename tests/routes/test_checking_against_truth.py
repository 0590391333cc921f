"""`motsp.check`, the itinerary and the solve, held equal to brute force on every kind of trip."""

import random
from collections import defaultdict

import numpy as np
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

from motsp import check, solve
from motsp.routes.checking import Checker
from motsp.routes.route import NamedRoute
from motsp.routes.schedule import itineraries
from motsp.solving.earlier_routes import start_front
from motsp.tours.closing import formulate
from rule_truth import random_case, true_front, true_solutions

SEEDS = st.integers(0, 2**32)


def listed(case, plans):
    """The stops, the places and the modes, as front.csv has them."""
    stops, places, modes = [], [], []
    for plan in plans:
        legs = [leg for path in plan.paths for leg in path]
        passed = [plan.stops[0], *(leg.head for leg in legs)]
        stops += plan.stops[:-1] if case.trip.closed else plan.stops
        places += passed[:-1] if case.trip.closed and legs else passed
        modes += [leg.mode for leg in legs if leg.mode]
    return tuple(stops), tuple(places), tuple(modes)


def costs(case, measures):
    return [case.sign(name) * measures[name] for name in case.objectives]


def random_list(rng, case):
    """Mostly near to a route of the trip."""
    trip = case.trip
    start = trip.origin or (case.stops[0] if trip.closed else None)
    between = [stop for stop in case.stops if stop not in (start, trip.destination)]
    chosen = rng.sample(between, len(between) - (rng.random() < 0.3 and len(between) > 1))
    cut = rng.randrange(1, len(chosen)) if trip.origin and len(chosen) > 1 else 0
    parts = sorted([chosen[:cut], chosen[cut:]]) if cut and rng.random() < 0.4 else [chosen]
    places = [name for part in parts for name in (start, *part, trip.destination) if name]
    if chosen and rng.random() < 0.1:
        places.insert(rng.randrange(len(places) + 1), rng.choice(chosen))
    return tuple(places)


@settings(max_examples=120, phases=[Phase.generate])
@given(SEEDS)
def test_a_listed_route_is_allowed_and_costed_as_by_brute_force(seed):
    case, rng = random_case(seed, cities=4), random.Random(seed)
    checker = Checker(case.instance, case.trip, case.objectives)
    by_places, by_modes = defaultdict(list), defaultdict(list)
    for plans, measures in true_solutions(case):
        by_places[listed(case, plans)[1]].append(measures)
        by_modes[listed(case, plans)].append(measures)

    for stops, places, modes in rng.sample(sorted(by_modes), min(len(by_modes), 4)):
        verdict = checker.check(NamedRoute(stops, places, modes))
        best = min(costs(case, each) for each in by_modes[stops, places, modes])
        assert verdict.broken == ()
        # With --revisit, the same places can also be read with a visit at another pass.
        assert costs(case, verdict.measures) == best or case.trip.revisit
        assert costs(case, verdict.measures) <= best
        assert verdict.route.named()[:2] == (list(stops), list(places))
        assert checker.check(places).allowed

    for places in () if case.trip.revisit else {random_list(rng, case) for _ in range(6)}:
        verdict = checker.check(places)
        assert verdict.allowed == (places in by_places), verdict.broken
        if verdict.allowed:
            best = min(costs(case, each) for each in by_places[places])
            assert costs(case, verdict.measures) == best
            compared = [n for n in by_places[places][0] if n in case.named or "lapsed" not in n]
            compared = [name for name in compared if name in verdict.measures]
            assert any(
                all(each[n] == verdict.measures[n] for n in compared) for each in by_places[places]
            )


@settings(max_examples=80, phases=[Phase.explicit, Phase.generate])
@given(SEEDS)
@example(198)  # A path has several connections of one mode.
@example(338)  # A mode begins a path, and ends none.
def test_a_solution_checks_and_starts_at_its_own_point(seed):
    case = random_case(seed, cities=4)
    asked = {"trip": case.trip, "objectives": case.objectives}
    if not (truth := true_front(case)):
        return
    result = solve(case.instance, **asked, threads=1)
    assert list(map(tuple, result.points.tolist())) == truth

    checker, named = Checker(case.instance, case.trip, case.objectives), []
    found = zip(truth, result.routes(), itineraries(result.problem, result.solutions), strict=True)
    for point, route, itinerary in found:
        own = dict(zip(case.objectives, point, strict=True))
        named.append(route.named()._replace(costs=own))
        verdicts = checker.check(route), checker.check(named[-1])
        assert [verdict.broken for verdict in verdicts] == [(), ()]
        for measures in (itinerary.measures, *(verdict.measures for verdict in verdicts)):
            assert {name: measures[name] for name in own} == own
        check_times(itinerary)
    assert check(case.instance, result.route(0), against=result).beaten_by == ()

    searched = formulate(result.problem)
    for start in (result, named):
        front = start_front(searched, start).front
        assert searched.allowed(front.solutions).all()
        points = result.problem.exact_points(searched.as_routes(front).points)
        assert sorted(points.tolist()) == result.exact_points.tolist()


def check_times(itinerary):
    """They never go back, keep the windows, and span each route's elapsed time."""
    for part in itinerary.parts:
        calls = part.calls
        times = np.column_stack([calls[name] for name in ("arrive", "start", "end", "leave")])
        times = times[~np.isnan(times)]
        assert (np.diff(times) >= 0).all()
        assert not (calls["start"] < calls["window_from"]).any()
        assert not (calls["start"] - calls["late"] > calls["window_to"]).any()
        assert np.nansum(calls["late"]) == part.measures["late"]
        if len(calls) > 1 and calls["leg"][1] >= 0:
            assert (calls["leave"][:-1] + part.costs[1:, 1] == calls["arrive"][1:]).all()
        if not itinerary.scheduler.instance.legs.timetable:
            assert np.ptp(times) == part.measures["elapsed"]
