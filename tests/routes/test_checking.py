"""What `motsp.check` says. Its numbers are held to brute force in test_checking_against_truth."""

import numpy as np
import pytest

import motsp
from motsp import Instance, Trip, Visit
from motsp.instances.legs import Timetable

NAMES = ["Yard", "Kiln", "Quay", "Mill"]
KM = [[0, 1, 4, 3], [1, 0, 2, 5], [4, 2, 0, np.inf], [3, 5, 6, 0]]
TOWN = Instance([KM, np.multiply(KM, 10)], objective_names=["km", "minutes"], city_names=NAMES)
ROUND = "Yard > Mill > Quay > Kiln"  # At Mill after 30 minutes, Quay 90, Kiln 110, and back at 120.


def visits(**asked):
    return [Visit(name, **asked.get(name, {})) for name in NAMES]


def two_stops(rows, **more):
    """From rows of tail, head, mode, minutes and euros."""
    tails, heads, modes, *costs = np.array(rows).T
    labels = {"objective_names": ["minutes", "euros"], "city_names": NAMES[:2]}
    modes = {"modes": modes, "mode_names": ["car", "bus"]}
    return Instance.from_legs(2, tails, heads, np.transpose(costs), **labels, **modes, **more)


MODES = two_stops([(0, 1, 0, 10, 5), (0, 1, 1, 20, 9), (1, 0, 0, 30, 5), (1, 0, 1, 20, 1)])


@pytest.mark.parametrize(
    "route",
    [
        ROUND,
        ["yard", "MILL", "Quay", "Kiln", "Yard"],
        "1 4 3 2",
        [1, 4, 3, 2],
        np.array([0, 3, 2, 1, -1]),
        "Quay > Kiln > Yard > Mill",
    ],
)
def test_a_route_may_be_spelled_in_many_ways(route):
    verdict = motsp.check(TOWN, route)
    assert (verdict.allowed, verdict.measures["km"], verdict.measures["elapsed"]) == (True, 12, 120)
    assert verdict.route.named().places == ROUND.split(" > ")


@pytest.mark.parametrize(
    ("route", "asked", "sentence"),
    [
        ("Yard > Kiln > Quay > Mill", {}, "There is no leg from Quay to Mill."),
        ("Yard > Kiln", {}, "Quay and Mill are required, but are not visited."),
        ("Kiln > Quay", {"stops": NAMES[:3]}, "Yard is a required stop, but is not visited."),
        (f"{ROUND} > Mill", {}, "Mill comes more than once. Only --revisit allows that."),
        (
            ROUND,
            {"stops": NAMES[:3]},
            "Mill is not among the stops. Only --revisit lets a route pass through it.",
        ),
        (ROUND, {"origin": "Quay"}, "The route starts at Yard, not at Quay."),
        ("Yard > Kiln > Quay", {"destination": "Mill"}, "The route ends at Quay, not at Mill."),
        (
            "Yard > Mill > Yard > Quay > Kiln",
            {"origin": "Yard"},
            "The start, Yard, comes 2 times, which makes as many routes, but --routes allows 1.",
        ),
        (ROUND, {"limits": {"minutes": "1:30"}}, "minutes is 120, above the limit of 90."),
        (ROUND, {"limits": {"km": 13}, "maximize": ["km"]}, "km is 12, below the limit of 13."),
        (ROUND, {"limits": {"km": 5}, "bottleneck": ["km"]}, "km is 6, above the limit of 5."),
    ],
)
def test_a_broken_rule_of_the_trip_gets_its_sentence(route, asked, sentence):
    assert motsp.check(TOWN, route, trip=Trip(**asked)).broken == (sentence,)


@pytest.mark.parametrize(
    ("asked", "sentence"),
    [
        (
            {"Quay": {"latest": "9:15"}},
            "The visit to Quay starts at 9:30, but must start by 9:15: 15 too late.",
        ),
        (
            {"Quay": {"closes": "9:45", "stay": 20}},
            "The visit to Quay ends at 9:50, but it closes at 9:45: 5 too late.",
        ),
        (
            {"Yard": {"latest": "9:59"}},
            "The route is back at Yard at 10:00, but must be back by 9:59: 1 too late.",
        ),
        ({"Mill": {"after": "Kiln"}}, "Mill must come after Kiln, but Kiln comes later."),
        (
            {"Mill": {"group": "G"}, "Kiln": {"group": "G"}},
            "Only one stop of the group G may be visited, not Kiln and Mill.",
        ),
        (
            {"Mill": {"cluster": "C"}, "Kiln": {"cluster": "C"}},
            "The stops of the cluster C must follow one another, "
            "but Kiln lies apart from the earlier ones.",
        ),
    ],
)
def test_a_broken_rule_of_a_visit_gets_its_sentence(asked, sentence):
    trip = Trip(origin="Yard", depart="8:00", visits=visits(**asked))
    assert motsp.check(TOWN, ROUND, trip=trip).broken == (sentence,)


def test_each_overloaded_route_is_named():
    loads = visits(Kiln={"load": 4}, Quay={"load": 3}, Mill={"load": 5})
    trip = Trip(origin="Yard", routes=2, capacity=6, visits=loads)
    verdict = motsp.check(TOWN, "Yard > Mill > Yard > Quay > Kiln", trip=trip)
    assert verdict.broken == ("The load of route 2 is 7, above the capacity of 6.",)
    assert [verdict.measures[name] for name in ("routes", "km", "max_km")] == [2, 13, 7]


def test_a_route_with_a_missing_leg_has_no_cost_and_no_later_times():
    verdict = motsp.check(TOWN, "Yard > Kiln > Quay > Mill")
    assert {"km", "elapsed", "max_km"}.isdisjoint(verdict.measures)
    assert verdict.route.schedule["arrive"].isna().tolist() == [True, False, False, True, True]


def test_a_delay_is_no_fault_once_late_is_named():
    trip = Trip(origin="Yard", depart=0, visits=visits(Quay={"latest": 80}, Kiln={"latest": 105}))
    verdict = motsp.check(TOWN, ROUND, trip=trip, objectives=["km", "late"])
    assert (verdict.allowed, verdict.measures["late"]) == (True, 15)


def test_optional_stops_may_be_left_out_and_places_passed():
    trip = Trip(origin="Yard", revisit=True, visits=[Visit("Quay"), Visit("Mill", prize=3)])
    verdict = motsp.check(TOWN, "Yard > Kiln > Quay > Kiln", trip=trip)
    assert (verdict.allowed, verdict.measures["km"], verdict.measures["prize"]) == (True, 6, 0)
    assert verdict.route.left_out.tolist() == [3]
    assert verdict.route.schedule["kind"].tolist() == ["start", "passed", "stop", "passed", "end"]


def test_a_stop_is_visited_at_the_pass_that_keeps_its_window():
    asked = [Visit("Kiln", earliest=45), Visit("Quay", latest=30)]
    trip = Trip(origin="Yard", revisit=True, depart=0, visits=asked)
    verdict = motsp.check(TOWN, "Yard > Kiln > Quay > Kiln", trip=trip)
    assert (verdict.allowed, verdict.route.named().stops) == (True, ["Yard", "Quay", "Kiln"])


def test_a_dominated_mode_is_costed_as_given():
    verdict = motsp.check(
        MODES, "Yard > Kiln", modes=["bus", "car"], trip=Trip(change={"euros": 2})
    )
    assert [verdict.measures[name] for name in ("minutes", "euros", "changes")] == [50, 16, 1]
    assert verdict.remarks == ()


@pytest.mark.parametrize(
    ("asked", "modes"),
    [
        ({}, ("car", "bus")),
        ({"keep": ["car"]}, ("car", "car")),
        ({"keep": ["car"], "limits": {"changes": 0}, "maximize": ["euros"]}, ("car", "car")),
        ({"limits": {"euros": 10}, "change": {"euros": 5}}, ("car", "car")),
    ],
)
def test_open_modes_are_the_best_that_keep_the_rules(asked, modes):
    verdict = motsp.check(MODES, "Yard > Kiln", trip=Trip(**asked))
    assert (verdict.allowed, verdict.route.modes) == (True, modes)
    assert "leaves the modes open" in verdict.remarks[0]


def test_a_kept_mode_and_a_missed_connection_are_told():
    timetable = Timetable(np.array([np.nan, 5]), np.array([np.nan, 25]), in_seconds=False)
    instance = two_stops([(0, 1, 0, 10, 5), (1, 0, 1, 20, 1)], timetable=timetable)
    assert motsp.check(instance, "Yard > Kiln", trip=Trip(keep=["car"])).broken == (
        "The route goes by car on 1 of its 2 legs, but --keep asks for all or none.",
        "The connection from Kiln to Yard leaves at 5, but the route is not ready until 10.",
    )


def test_the_solutions_that_beat_a_route_are_listed_with_their_gains():
    result = motsp.solve(MODES)
    verdict = motsp.check(MODES, "Yard > Kiln", modes="bus", against=result)
    assert verdict.beaten_by == ((0, {"minutes": 10, "euros": 4}),)


def test_a_long_route_with_open_modes_still_finds_the_best_in_the_first_objective():
    rng, count = np.random.default_rng(0), 40
    costs, tails = rng.integers(1, 1000, (count, 3, 3)), np.arange(count).repeat(3)
    modes = {"modes": np.tile(range(3), count), "mode_names": "abc"}
    ring = Instance.from_legs(count, tails, (tails + 1) % count, costs.reshape(-1, 3), **modes)
    assert motsp.check(ring, np.arange(count)).measures["cost1"] == costs[..., 0].min(axis=1).sum()


@pytest.mark.parametrize(
    ("instance", "route", "modes", "message"),
    [
        (TOWN, "Yard > Kilm", None, "--route: no city 'Kilm'; did you mean 'Kiln'"),
        (TOWN, [], None, "names no city"),
        (TOWN, np.array([0, 4]), None, "counted from 0"),
        (TOWN, ROUND, "car", "the input has none"),
        (MODES, "Yard > Kiln", "cart", "no mode 'cart'"),
        (MODES, "Yard > Kiln", "car > bus > car", "3 modes for 2 legs"),
    ],
)
def test_a_route_that_cannot_be_read_is_bad_input(instance, route, modes, message):
    with pytest.raises(motsp.InputError, match=message):
        motsp.check(instance, route, modes=modes)
