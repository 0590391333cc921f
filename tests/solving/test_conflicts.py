"""What a solve says when a trip with rules has no route."""

from dataclasses import replace

import numpy as np
import pytest

import motsp
from motsp import Instance, SolverError, Trip, Visit, solve
from motsp.budget import Budget
from motsp.routes.problem import RoutingProblem
from motsp.solving.conflicts import find_conflict
from motsp.solving.no_route import nearest_miss
from rule_truth import random_case, true_solutions

NAMES = ["Yard", "Dairy", "Forge", "Kiln", "Quay"]


def street(names=NAMES, minutes=25):
    """Each place is so many minutes from the next."""
    along = np.arange(len(names))
    costs = [np.abs(along[:, None] - along) * minutes]
    return Instance(costs, objective_names=["time"], units=["min"], city_names=names)


def failure(instance, rules, **asks):
    visits = [Visit(name, **rules.get(name, {})) for name in instance.city_names]
    with pytest.raises(SolverError) as caught:
        solve(instance, trip=Trip(origin="Yard", visits=visits, **asks), evaluations=200_000)
    return str(caught.value)


@pytest.mark.parametrize(
    ("rules", "asks", "words"),
    [
        (
            {"Kiln": {"closes": "10:00"}},
            {"depart": "9:10"},
            "Kiln closes at 10:00, and cannot be reached before 10:25. `--objectives time,late`",
        ),
        (
            {"Kiln": {"opens": "9:00", "closes": "10:00", "stay": 75}},
            {},
            "Kiln is open from 9:00 to 10:00, for a stay of 75 min, which is too long",
        ),
        (
            {"Yard": {"latest": "12:00"}, "Quay": {"earliest": "11:00"}},
            {"routes": 3},
            "Yard closes at 12:00, but a route that visits Quay cannot be there before 12:40",
        ),
        ({"Kiln": {"load": 11}}, {"capacity": 10}, "load of Kiln is 11, above the capacity of 10"),
        (
            {key: {"load": 5.5} for key in NAMES[1:]},
            {"capacity": 10, "routes": 2},
            "add up to 22, which is too much for 2 routes with a capacity of 10. Give --routes 4",
        ),
        (
            {key: {"load": 6} for key in NAMES[1:]},
            {"capacity": 10, "routes": 3},
            "4 loads each take more than half of a route",
        ),
        (
            {"Dairy": {"after": "Kiln", "closes": "10:00"}, "Kiln": {"opens": "9:30"}},
            {},
            "No route can visit Dairy, given that Dairy comes after Kiln; Dairy closes at 10:00; "
            "Kiln opens at 9:30.",
        ),
        (
            {
                "Dairy": {"cluster": "west"},
                "Forge": {"after": "Dairy"},
                "Kiln": {"cluster": "west", "after": "Forge"},
            },
            {},
            "the cluster of Dairy and Kiln is visited in one go; Forge comes after Dairy",
        ),
    ],
)
def test_the_cause_is_named_and_no_other_stop(rules, asks, words):
    message = failure(street(), rules, **asks)
    assert message.startswith("no route exists; this is proved")
    assert words in message
    assert not [name for name in NAMES[1:] if name in message and name not in rules]


def test_what_is_optional_is_no_obstacle():
    visits = [Visit("Dairy"), Visit("Kiln", load=11, prize=1), Visit("Quay", latest=5, prize=1)]
    trip = Trip(origin="Yard", visits=visits, capacity=10)
    assert solve(street(), trip=trip, objectives=["time", "prize"]).points.tolist() == [[50, 0]]


def test_a_detour_that_is_quicker_than_the_direct_leg_is_no_obstacle():
    instance = Instance([[[0, 1, 50], [1, 0, 1], [1, 1, 0]]], objective_names=["minutes"])
    trip = Trip(origin=1, visits=[Visit(2), Visit(3, latest=2)])
    assert solve(instance, trip=trip).tours.tolist() == [[0, 1, 2]]


def test_three_stops_that_conflict_are_found_among_many():
    names = ["Yard", *(f"s{number}" for number in range(1, 120))]
    rules = {name: {"latest": 9000 + 7 * number} for number, name in enumerate(names) if number}
    # Any two of them can be visited.
    rules |= {key: {"earliest": 9400, "latest": 9460, "stay": 40} for key in ["s40", "s41", "s42"]}
    message = failure(street(names, minutes=1), rules)
    assert "this is proved. No route can visit s40, s41 and s42, given" in message
    assert "--routes 2" in message


def test_a_search_that_fails_claims_no_proof_and_tells_what_its_nearest_route_breaks():
    trip = Trip(origin="Yard", visits=[Visit("Dairy", stay=9), Visit("Kiln", latest=80)], depart=0)
    problem = RoutingProblem(street(), trip)
    message = nearest_miss(problem, np.array([[0, 1, 2, 3]], np.int16), is_proved=False)
    assert "not proved" in message
    assert "The visit to Kiln starts at" in message


def without_all_but(case, conflict, stops):
    """The trip with no limits, and no other demands than these."""
    kept = {(kind, *(stops[place] for place in places)) for kind, places in conflict}

    def is_in(kind, name):
        return any(demand[0] == kind and name in demand for demand in kept)

    def loosened(visit):
        name, is_end = visit.name, visit.name in (case.trip.origin, case.trip.destination)
        if not is_in("window", name):
            visit = replace(visit, earliest=None, latest=None, opens=None, closes=None)
        return replace(
            visit,
            after=[each for each in visit.after if ("after", name, each) in kept],
            cluster=visit.cluster if is_in("cluster", name) else None,
            prize=visit.prize if is_end or is_in("visit", name) else 1,
        )

    keep = case.trip.keep if ("keep",) in kept or case.trip.revisit else ()
    visits = list(map(loosened, case.trip.visits))
    trip = replace(case.trip, visits=visits, keep=keep, limits={}, capacity=None)
    return replace(case, trip=trip)


def test_a_conflict_has_no_solution_by_brute_force_and_a_trip_without_one_has():
    conflicts = 0
    for case in map(random_case, range(120)):
        case = replace(case, trip=replace(case.trip, limits={}, capacity=None))
        if case.trip.origin is None or "late" in case.named:
            continue
        problem = RoutingProblem(case.instance, case.trip, case.objectives)
        if (conflict := find_conflict(problem, Budget())) is not None:
            case, conflicts = without_all_but(case, conflict, case.stops), conflicts + 1
        assert any(true_solutions(case)) == (conflict is None)
    assert conflicts > 5


def test_a_departure_after_the_last_connection_is_told_to_leave_earlier(tmp_path):
    (path := tmp_path / "t.csv").write_text("from,to,departs,arrives\nA,B,7:00,8:00\nB,A,9:00,9:30")
    with pytest.raises(motsp.SolverError, match="An earlier departure may help"):
        motsp.solve(motsp.read(path), trip=motsp.Trip("A", depart="7:30"))
