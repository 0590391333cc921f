"""What the user is told of the files, and what a list of places adds beside real costs."""

import json

import pytest
from click.testing import CliRunner

import motsp
from motsp.cli.main import main

LEGS = "from,to,minutes\nA,B,10\nB,C,20\nA,C,25\n"
PLACES = "name,lat,lon,stay,phone\nA,47,8,,\nB,47.1,8,5,031 1\nC,47,8.1,5,031 2\n"


@pytest.fixture
def paths(save):
    return save(LEGS, "legs.csv"), save(PLACES, "visits.csv")


def test_a_list_that_only_draws_adds_no_column_to_the_itinerary(paths):
    instance = motsp.read(*paths, objectives=["minutes", "visits"])
    route = motsp.solve(instance, trip=motsp.Trip("A", visits=paths[1])).route(0)
    assert [column.name for column in route.itinerary.scheduler.columns] == ["minutes"]
    assert route.measures["visits"] == 2
    assert instance.notes[1:] == (
        "visits.csv describes the places, and adds no cost.",
        "Kept for the itinerary: phone.",
    )


def test_a_sum_may_still_name_the_straight_line(paths):
    trip = motsp.Trip("A", visits=paths[1], measures={"cost": "2*km"})
    instance = motsp.read(*paths, objectives=["minutes", "cost"], measures=trip.measures)
    around = 11.11949 + 7.58348 + 13.45531  # On the sphere.
    assert motsp.solve(instance, trip=trip).points[0, 1] == pytest.approx(2 * around, 1e-4)


def test_python_is_told_of_unused_visits_too(paths):
    instance = motsp.read(*paths, objectives=["minutes"])
    for use in (motsp.solve, lambda given: motsp.check(given, list("ABC"))):
        with pytest.warns(motsp.InputWarning, match="not used: stay. To use them, give --visits"):
            use(instance)


@pytest.mark.parametrize("flags", [[], ["--depart", "0"]])
def test_the_trip_of_a_file_is_told_once_and_again_only_if_flags_change_it(save, tmp_path, flags):
    path = save("3\n0 1 2\n1 0 1\n2 1 0\n0 50\n0 20\n0 20\n", "windows.txt")
    arguments = ["check", str(path), "--route", "1,2,3", *flags]
    said = CliRunner().invoke(main, arguments, catch_exceptions=False).stderr
    assert said.count("round trip") == 1 + bool(flags)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [("phone", "1632 96010{}"), ("contact", "01632 96010{}"), ("zip,tel", "{0}011,4{0}96")],
)
def test_phone_numbers_and_postcodes_are_no_positions(save, headings, cells):
    rows = [f"{name},5,{cells.format(k * k + 1)}\n" for k, name in enumerate("ABC")]
    instance = motsp.read(save(LEGS), save(f"name,stay,{headings}\n{''.join(rows)}", "v.csv"))
    assert (instance.objective_names, instance.coordinates) == (("minutes",), None)
    assert list(instance.details) == headings.split(",")


def test_values_on_both_sides_of_1_are_doubted_as_a_multiplier(save):
    text = "from,to,km,traffic\nA,B,10,1.0\nB,C,20,1.2\nA,C,25,0.9\n"
    with pytest.warns(motsp.InputWarning, match="traffic looks like a multiplier"):
        motsp.read(save(text))


def test_a_misspelt_measure_is_recognised_and_an_unpicked_cost_is_not_called_left_out(save):
    legs = save("from,to,minutes,km\nA,B,10,7\nB,C,20,9\nA,C,25,30\n")
    with pytest.raises(motsp.InputError, match="Is 'elapsed' meant"):
        motsp.read(legs, objectives=["km", "elapse"])
    [note] = motsp.read(legs, objectives=["km"]).notes[1:]
    assert note == "Not objectives, but shown and open to --limit: minutes."


def test_a_sum_in_another_unit_of_time_is_told_how_to_define_it(save):
    with pytest.raises(motsp.InputError, match="--measure 'hours=minutes/60' is the time on"):
        motsp.solve(motsp.read(save(LEGS)), trip=motsp.Trip(measures={"cost": "40*hours"}))


@pytest.mark.parametrize("is_input", [False, True])
def test_the_positions_in_the_visits_draw_the_routes_through_some_cities(save, tmp_path, is_input):
    legs, visits = save(LEGS + "A,D,5\nB,D,7\nC,D,9\n"), save(PLACES, "today.csv")
    for arguments in (
        ["solve", legs, *([visits] if is_input else []), "--visits", visits, "--out", tmp_path],
        ["show", tmp_path, "--out", tmp_path / "plan.geojson"],
    ):
        assert CliRunner().invoke(main, list(map(str, arguments))).exit_code == 0
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    points = [f["geometry"]["coordinates"] for f in features if f["geometry"]["type"] == "Point"]
    assert sorted(points) == [[8, 47], [8, 47.1], [8.1, 47]]
    assert '"D"' not in (tmp_path / "front.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("form", ["{day}/03/2027", "3/{day}/2027"])
def test_one_date_of_a_table_shows_whether_the_day_comes_first_in_all(save, form):
    early, late = (form.format(day=day) for day in (8, 13))
    text = f"from,to,departs,arrives\nA,B,{early} 7:00,{early} 8:00\nB,A,{late} 7:00,{late} 9:00\n"
    trip = motsp.Trip("A", visits=save(f"name,earliest,latest\nB,{early} 9:00,{late}\n", "v.csv"))
    result = motsp.solve(motsp.read(save(text)), trip=trip, objectives=["elapsed"])
    assert result.points.tolist() == [[(5 * 24 + 2) * 60]]
