"""What is implausible is read all the same, with a warning that names it."""

import json

import numpy as np
import pytest

import planner_files as files
from motsp import InputWarning, read
from motsp.routes.trip import CityFinder
from planner_files import KM, MINUTES, NAMES

pytestmark = pytest.mark.filterwarnings("error::motsp.InputWarning")
STOPS = "name,lat,lon\nA,42.23,-71.13\nB,42.25,-71.09\nC,42.32,-71.16\nD,{}\nE,42.29,-71.05\n"


@pytest.mark.parametrize(
    ("position", "doubt"),
    [
        ("0,0", "'D' lies at 0,0"),
        ("-71.1,42.3", "'D' .* were swapped"),
        ("42.3,71.1", "'D' .* longitude had the other sign"),
    ],
)
def test_a_misplaced_stop(save, position, doubt):
    with pytest.warns(InputWarning, match=doubt):
        assert read(save(STOPS.format(position))).n_cities == 5


def test_the_origin_of_a_plane_is_doubted_only_far_from_the_others(save):
    assert read(save("name,x,y\nA,0,0\nB,40,35\nC,42,31\nD,47,38\n")).n_cities == 4
    with pytest.warns(InputWarning, match="'A' lies at 0,0"):
        read(save("name,x,y\nA,0,0\nB,600140,35\nC,600942,31\nD,600047,38\n"))


def test_a_stop_that_is_just_far_away_is_not_doubted(save):
    assert read(save(STOPS.format("34.05,-118.24"))).n_cities == 5


def test_a_whole_list_that_is_swapped(save):
    with pytest.warns(InputWarning, match="swapped"):
        read(save(STOPS.format("42.3,-71.1").replace("lat,lon", "lon,lat")))


def test_degrees_under_x_and_y(save):
    with pytest.warns(InputWarning, match="--columns lon=x,lat=y"):
        read(save(text := "x,y\n8.5417,47.3769\n7.4474,46.9480\n6.1432,46.2044\n"))
    assert read(save(text), columns=["lon=x", "lat=y"]).costs[0, 0, 1] == pytest.approx(95.5, 0.01)


@pytest.mark.parametrize("huge", ["11111111.11", "9999", "1000000", "150000000"])
def test_a_placeholder(save, huge):
    text = files.matrix("", "", np.where(KM[1, 3] == KM, "?", KM.astype(str))).replace("?", huge)
    with pytest.warns(InputWarning, match=f"--no-leg {huge}$"):
        read(save(text))
    instance = read(save(text), no_leg=huge)
    assert np.argwhere(instance.forbidden).tolist() == [[1, 3]]
    assert "1 of 20 legs is forbidden" in instance.notes[0]


def test_a_placeholder_on_the_diagonal_is_not_doubted(save):
    assert read(save(files.matrix("", "", KM + 99999 * np.eye(5, dtype=int)))).n_cities == 5


def test_a_stop_that_lacks_most_of_its_legs(save):
    text = files.legs("from,to,km", "{start},{end},{km}") + "Visbyy,Falun,300\n"
    with pytest.warns(InputWarning) as told:
        read(save(text))
    assert "'Visbyy' (2 of 10) lacks most of its legs" in str(told[-1].message)


def test_one_cost_in_two_files(save):
    km, miles = (
        save(files.matrix("", "", each), name)
        for each, name in ((KM, "a.csv"), ((KM / 1.609).round(1), "b.csv"))
    )
    with pytest.warns(InputWarning, match="b is in proportion to a.* --objectives a$"):
        read(km, miles)
    assert read(km, save(files.matrix("", "", MINUTES))).n_objectives == 2


@pytest.mark.parametrize("heading", ["congestion", "traffic_factor", "km/h"])
def test_a_multiplier(save, heading):
    rows = (f"{NAMES[i]},{NAMES[j]},{KM[i, j]},{1 + i * j % 4 / 4}\n" for i, j in files.PAIRS)
    with pytest.warns(InputWarning, match=f"multiplier.* --columns ignore={heading}"):
        read(save(f"from,to,km,{heading}\n" + "".join(rows)))


@pytest.mark.parametrize("field", ["distance", "snapped_distance"])
def test_a_far_snap(save, field):
    reply = json.loads(files.replies()["OSRM"])
    for at, point in enumerate(reply["sources"]):
        point[field] = 167_000 if at == 2 else 12
    with pytest.warns(InputWarning, match="moved city 3 by 167 km"):
        read(save(json.dumps(reply)))


def test_a_position_among_names_that_are_numbers(save):
    cities = CityFinder(read(save("from,to,km\n1,2,4\n2,5,6\n5,7,3\n7,1,8\n")))
    assert cities.label("5", "--from") == "5"
    with pytest.warns(InputWarning, match="no city is named '4'.* '7'"):
        assert cities.label("4", "--from") == "7"


def test_two_spellings_of_a_mode(save):
    text = "from,to,mode,km\nA,B,car,1\nA,C,car.,2\nB,C,car,4\nB,C,bus,5\n"
    with pytest.warns(InputWarning, match=r"'car\.' is read as another mode than 'car'"):
        assert read(save(text)).mode_names == ("car", "car.", "bus")
