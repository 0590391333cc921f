import pandas as pd

import motsp
from motsp import Trip, Visit

LEGS = pd.DataFrame(
    [
        ("Yard", "Kiln", "bus", 20, 2, 1.5),
        ("Kiln", "Ford", "bus", 10, 1, 0.5),
        ("Ford", "Quay", "boat", 30, 4, 2.0),
        ("Quay", "Yard", "boat", 25, 3, 1.0),
    ],
    columns=["from", "to", "mode", "minutes", "euros", "kg"],
)


def test_a_day_worked_out_by_hand():
    visits = [
        Visit(
            "Kiln",
            stay="15 min",
            earliest="8:30",
            latest="9:00",
            load=2,
            details={"phone": "031 000"},
        ),
        Visit("Ford", load=1),
        Visit("Quay", stay="0:30", opens="7:00", closes="8:00"),
        Visit("Quay", stay="0:30", opens="10:30", closes="12:00", after=["Kiln"]),
    ]
    trip = Trip(origin="Yard", visits=visits, change={"minutes": 5, "euros": 1})
    route = motsp.solve(motsp.read(LEGS), trip=trip, objectives=["elapsed"]).route(0)
    table = route.itinerary.table()
    assert table == table | {
        "place": ["Yard", "Kiln", "Ford", "Quay", "Yard"],
        "arrive": [None, "9:00", "9:25", "10:00", "11:25"],
        "wait": [None, 0, 0, 30, 0],
        "start": [None, "9:00", "9:25", "10:30", "11:25"],
        "leave": ["8:40", "9:15", "9:30", "11:00", None],
        "window": [None, "8:30 to 9:00", None, "10:30 to 12:00", None],
        "mode": [None, "bus", "bus", "boat", "boat"],
        "change": [False, False, False, True, False],
        "euros": [None, 2, 1, 4, 3],
        "total euros": [0, 2, 3, 8, 11],
        "total kg": [0, 1.5, 2, 4, 5],
        "load": [0, 2, 3, 3, 3],
        "phone": ["", "031 000", "", "", ""],
    }
    wanted = {"elapsed": 165, "minutes": 90, "euros": 11, "kg": 5, "changes": 1, "max_load": 3}
    assert route.measures == route.measures | wanted
    assert route.schedule["leave"].tolist()[:4] == [520, 555, 570, 660]
    assert route.itinerary.scheduler.windows(3) == [(420, 480), (630, 720)]


def test_a_column_that_is_no_objective_is_shown_and_one_time_gives_times():
    route = motsp.solve(motsp.read(LEGS, objectives=["euros"])).route(0)
    assert route.schedule["total kg"].iloc[-1] == route.measures["kg"] == 5
    assert route.schedule["arrive"].iloc[-1] == 85


def test_without_a_time_there_are_no_times():
    route = motsp.solve(motsp.read(LEGS.drop(columns="minutes"))).route(0)
    assert "arrive" not in route.schedule
    assert "elapsed" not in route.measures
