import json

import numpy as np
import pytest

from motsp import InputError, InputWarning, read
from planner_files import KM, MINUTES

pytestmark = pytest.mark.filterwarnings("error::motsp.InputWarning")
CAR = {"durations": MINUTES.tolist(), "distances": KM.tolist()}
VAN = {"start_index": 0, "end_index": 0}


def vroom(vehicles=(VAN,), job=None, rows=(1, 3, 4), **more):
    jobs = [{"id": 10 + at, "location_index": row, **(job or {})} for at, row in enumerate(rows)]
    return json.dumps({"vehicles": vehicles, "jobs": jobs, "matrices": {"car": CAR}, **more})


def terms(instance):
    return [visit.as_dict() for visit in instance.asked["visits"]]


@pytest.mark.parametrize(
    ("vehicle", "rows", "asked"),
    [
        (VAN, [0, 1, 3, 3], {"from": "depot"}),
        ({"start_index": 0}, [0, 1, 3, 3], {"from": "start", "open": True}),
        ({"end_index": 4}, [1, 3, 3, 4], {"to": "end"}),
        ({"start_index": 4, "end_index": 0}, [0, 1, 3, 3, 4], {"from": "start", "to": "end"}),
    ],
)
def test_the_stops_are_the_jobs_and_the_vehicles_ends(save, vehicle, rows, asked):
    instance = read(save(vroom([vehicle], rows=(1, 3, 3))))
    assert instance.costs[1].tolist() == KM[np.ix_(rows, rows)].tolist()
    assert instance.asked == asked


def test_windows_loads_priorities_and_like_vehicles_become_the_trip(save):
    van = VAN | {"capacity": [8], "time_window": [0, 9000], "max_distance": 4000}
    job = {"service": 60, "delivery": [3], "priority": 5, "time_windows": [[0, 50], [900, 2000]]}
    instance = read(save(vroom([van | {"id": 1}, van | {"id": 2}], job, rows=[2])))
    stop = {"name": "job 10", "stay": 60, "prize": 5, "load": 3}
    assert terms(instance) == [
        {"name": "depot", "earliest": 0, "latest": 9000},
        stop | {"earliest": 0, "latest": 50},
        stop | {"earliest": 900, "latest": 2000},
    ]
    assert {name: each for name, each in instance.asked.items() if name != "visits"} == {
        "from": "depot",
        "routes": 2,
        "capacity": 8,
        "clock": "durations",
        "limits": {"max_distances": 4000},
    }


def test_profiles_are_modes(save):
    bike = {name: (2 * np.array(rows)).tolist() for name, rows in CAR.items()}
    vehicles = [VAN | {"profile": "car"}, VAN | {"profile": "bike"}]
    matrices = {"car": CAR, "bike": bike, "truck": bike}
    with pytest.warns(InputWarning, match="--keep car --keep bike"):
        instance = read(save(vroom(vehicles, matrices=matrices)))
    assert (instance.objective_names, instance.mode_names) == (tuple(CAR), ("car", "bike"))
    assert instance.legs.costs[instance.legs.between(1, 2), 1].tolist() == [KM[1, 3], 2 * KM[1, 3]]


def or_tools(**more):
    return json.dumps({"time_matrix": MINUTES.tolist(), "num_vehicles": 2, "depot": 0, **more})


def test_the_data_of_or_tools_becomes_the_trip(save):
    windows = [[0, 5000], *([100 * at, 3000] for at in range(1, 5))]
    data = or_tools(time_windows=windows, demands=[0, 1, 2, 3, 4], vehicle_capacities=[6, 6])
    instance = read(save(data))
    assert instance.costs.tolist() == [MINUTES.tolist()]
    assert terms(instance)[::4] == [
        {"name": 1, "earliest": 0, "latest": 5000},
        {"name": 5, "earliest": 400, "latest": 3000, "load": 4},
    ]
    asked = instance.asked
    assert (asked["from"], asked["routes"], asked["capacity"]) == (1, 2, 6)
    assert asked["clock"] == "time_matrix"


def test_a_depots_window_that_closes_before_the_others_open_bounds_the_departure(save):
    instance = read(save(or_tools(time_windows=[[2, 5], *[[70, 3000]] * 4])))
    assert (instance.asked["depart"], terms(instance)[0]) == (2, {"name": 1})


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (vroom([VAN | {"capacity": [4]}, VAN | {"capacity": [5]}]), "unlike vehicles"),
        (vroom([VAN, VAN | {"start_index": 2}]), "several depots"),
        (vroom([VAN | {"breaks": [{"id": 1}]}]), "breaks"),
        (vroom([VAN | {"speed_factor": 0.8}]), "speed_factor"),
        (vroom([VAN | {"costs": {"fixed": 100}}]), "fixed"),
        (vroom(shipments=[{"pickup": {}}]), "shipments"),
        (vroom(job={"skills": [1]}), "skills"),
        (vroom(job={"setup": 30}), "setup"),
        (vroom(job={"delivery": [1, 2]}), "several dimensions"),
        (vroom(job={"delivery": [1], "pickup": [1]}), "a pickup and a delivery"),
        (vroom(job={"service": "long"}), "not a number"),
        (vroom(rows=[7]), "index 7"),
        (or_tools(vehicle_capacities=[4, 5], demands=[0] * 5), "unlike vehicles"),
        (or_tools(starts=[0, 1], ends=[0, 0]), "several depots"),
        (or_tools(pickups_deliveries=[[1, 2]]), "pickups_deliveries"),
        (or_tools(breaks=[[1, 2]]), "breaks"),
        (or_tools(time_windows=[[0, 9]]), "1 entries for 5"),
    ],
    ids=lambda value: value[:24],
)
def test_what_cannot_be_honoured_is_refused_by_name(save, text, named):
    with pytest.raises(InputError, match=named):
        read(save(text))
