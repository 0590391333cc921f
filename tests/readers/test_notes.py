"""What the user is told of the files, and what a list of places adds beside real costs."""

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
