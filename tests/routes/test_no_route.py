import numpy as np
import pytest

from motsp import Instance, MotspError, SolverError, Trip, solve
from support import brute_force_front, random_costs
from trip_truth import network_of


def roads(*legs):
    """Each is two digits, with `-` between them for both ways or `>` for one."""
    pairs = [(int(a), int(b)) for a, _, b in legs]
    pairs += [(int(b), int(a)) for a, sign, b in legs if sign == "-"]
    return network_of({(*pair, 0): (1,) for pair in pairs}, np.max(pairs) + 1, 1, 1)


@pytest.mark.parametrize(
    ("legs", "trip", "message"),
    [
        ("0-1 1-2 2-0 2-3", Trip(), "visit 'c3'.*only one other.*--revisit"),
        ("0-1 1-2 2-0 2-3", Trip(stops=["c0", "c1", "c3"]), "visit 'c3'.*no other.*--revisit"),
        ("0-1 0-2 0-3", Trip(open=True), "visit 'c1'.*--revisit"),
        ("0-1 1-2 2-0 1>3 2>3", Trip(), "leave 'c3'.*--revisit"),
        ("0-1 1-2 2-0 3>1 3>2", Trip(origin="c0", open=True), "reach 'c3'"),
        ("0-1 1-2 2-0 2-3 3-4 4-2", Trip(), "no tour avoids.*proved.*--revisit"),
        ("0-1 1>2", Trip(revisit=True), "no path leads from 'c2' to 'c0'$"),
        ("0-1 2-3", Trip(revisit=True, open=True), "from 'c0' to 'c2', or back"),
        ("0-1 1>2", Trip(revisit=True, destination="c1"), "from 'c2' to 'c1'$"),
    ],
)
def test_what_bars_every_route_is_named(legs, trip, message):
    with pytest.raises(MotspError, match=message):
        solve(roads(*legs.split()), trip=trip)


def test_the_best_beyond_a_limit_is_proved_on_a_small_instance():
    costs = random_costs(0, 7, 2)
    least = brute_force_front(costs)[0][0]
    with pytest.raises(SolverError, match=f"least cost1 found is {least}, .* this is proved"):
        solve(Instance(costs), trip=Trip(limits={"cost1": least - 0.5}))
    assert solve(Instance(costs), trip=Trip(limits={"cost1": least})).points[:, 0] == [least]
    most = -brute_force_front(-costs)[0][0]
    with pytest.raises(SolverError, match=f"greatest cost1 found is {most}, "):
        solve(Instance(costs), trip=Trip(maximize="cost1", limits={"cost1": most + 1}))


def test_limits_that_can_be_met_only_one_at_a_time_are_said_to_fail_together():
    costs = random_costs(0, 7, 2)
    first, second = np.min(brute_force_front(costs), axis=0)
    with pytest.raises(SolverError, match="limits together"):
        solve(Instance(costs), trip=Trip(limits={"cost1": first, "cost2": second}))


def test_a_search_that_finds_nothing_within_a_limit_claims_no_proof():
    instance, trip = Instance(random_costs(0, 40, 3)), Trip(limits={"cost2": 10})
    with pytest.raises(SolverError, match=r"least cost2 found is \d+, .* not proved"):
        solve(instance, trip=trip, evaluations=20_000)


@pytest.mark.parametrize("limit", [0.3, 1.15, 20.15, 4.35])
def test_a_decimal_limit_is_inclusive(limit):
    instance = Instance([[[0, limit], [limit, 0]]])
    assert solve(instance, trip=Trip(open=True, limits={"cost1": limit})).points == [[limit]]


def test_a_limit_that_is_missed_is_told_in_its_unit():
    instance = Instance([[[0, 90], [90, 0]]], objective_names=["time"], units=["min"])
    with pytest.raises(SolverError, match="is 180 min, against a limit of 3 min"):
        solve(instance, trip=Trip(limits={"time": 3}))
