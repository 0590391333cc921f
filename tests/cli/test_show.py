"""Choosing a solution and handing it over, from a folder whose inputs are gone."""

import csv
import json
import shlex
import shutil
from datetime import datetime, timedelta
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from click.testing import CliRunner
from icalendar import Calendar

import motsp
from motsp.cli.main import main
from motsp.results.front_file import read_front
from motsp.results.spreadsheets import write_front_table
from small_maps import PLACES, STREETS, write_map, write_places

# A line of four places. The Kiln lies beyond the Junction, and the Zoo is optional.
LEGS = """from,to,km,minutes,co2
Depot,=Mill,10,20,1
Depot,Junction,5,10,2
Junction,Kiln,5,15,3
Depot,Zoo,30,60,4
"""
NOTE = '=HYPERLINK("x"); <b>&\n2nd line'
VISITS = [
    ["name", "stay", "opens", "closes", "prize", "load", "phone", "note"],
    ["Depot", "", "8:00", "18:00", "", "", "", ""],
    ["=Mill", "30 min", "9:00", "10:00", "", "1", "+41 79 000", NOTE],
    ["Kiln", "45 min", "", "", "", "1", "0044", ""],
    ["Zoo", "60 min", "", "", "5", "0", "", "far"],
]
PLACES_CSV = "name,lat,lon\nDepot,47,8\n=Mill,47.1,8\nJunction,47,8.1\nKiln,47,8.2\nZoo,46.7,8\n"
SOLVE = (
    "solve legs.csv places.csv --visits visits.csv --from Depot --revisit --routes 2 --capacity 1 "
    "--depart 8:00 --objectives km,prize --threads 1 --out out"
)


def run(line, status=0):
    done = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solved")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        Path("legs.csv").write_text(LEGS)
        Path("places.csv").write_text(PLACES_CSV)
        with Path("visits.csv").open("w", newline="") as file:
            csv.writer(file).writerows(VISITS)
        run(SOLVE)
    return folder


@pytest.fixture(autouse=True)
def mailed(solved, tmp_path, monkeypatch):
    """The folder alone, with inputs that cannot be found."""
    shutil.copytree(solved / "out", tmp_path / "out")
    record = tmp_path / "out/run.json"
    record.write_text(record.read_text().replace(solved.name, "gone"))
    monkeypatch.chdir(tmp_path)


def rows_of(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_folder_tells_routes_apart_and_names_the_stops_left_out():
    first, second = rows_of("out/front.csv")
    assert (first["km"], first["left_out"], second["km"], second["left_out"]) == (
        "40",
        "Zoo",
        "100",
        "",
    )
    assert first["tour"].split().count("1") == 2
    inputs = json.loads(Path("out/run.json").read_bytes())["inputs"]
    assert [each.get("role") for each in inputs] == [None, None, "visits"]
    assert len(inputs[-1]["sha256"]) == 64


def test_the_itinerary_is_printed_with_times_and_the_users_columns():
    lines = [" ".join(line.split()) for line in run("show out/front.csv 1").stdout.splitlines()]
    assert lines[0] == "Solution 1: km 40, prize 0"
    assert sum(line.startswith("Route ") for line in lines) == 2
    assert any(line.startswith("1 =Mill 8:20 40 9:00 9:30 9:00 to 10:00 10") for line in lines)
    assert any(line.startswith("via Junction 8:10") for line in lines)
    assert lines[-1] == "Left out: Zoo"


@pytest.mark.parametrize(
    ("words", "number"),
    [
        ("--best prize", 2),
        ("--best km --limit prize=1", 2),
        ("--best prize --limit co2=12", 1),
        ("--best prize --limit max_elapsed=1:50", 1),
        ("--best elapsed", 1),
    ],
)
def test_the_best_within_limits_on_any_measure_is_chosen(words, number):
    assert run(f"show out {words}").stdout.startswith(f"Solution {number}:")
    assert run(f"select out {words} --numbers").stdout.endswith(f",{number}\n")


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("3", 2, "no solution 3; the last is 2"),
        ("1 --best km", 2, "not both"),
        ("--best kms", 2, "did you mean 'km'"),
        ("--best km --limit km=8:30", 2, "must be a number"),
        ("--best km --limit km=10", 1, "the best km is 40"),
        ("2 --limit km=50", 1, "solution 2 is not within the limits"),
        ("1 --out plan.doc", 2, "must end in one of"),
        ("1 --out out/front.csv", 2, "would replace"),
        ("1 --out plan.ics --date monday", 2, "not a date"),
    ],
)
def test_what_cannot_be_shown_is_explained(words, status, message):
    assert message in run(f"show out/front.csv {words}", status).stderr


def test_the_csv_tells_stops_from_places_passed_and_keeps_text():
    run("show out 1 --out plan.csv")
    assert Path("plan.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    rows = {row["place"]: row for row in rows_of("plan.csv")}
    assert [rows[name]["kind"] for name in ("Kiln", "Junction", "Zoo")] == [
        "stop",
        "passed",
        "left out",
    ]
    mill = rows["'=Mill"]
    assert (mill["start"], mill["phone"], mill["note"]) == ("9:00", "'+41 79 000", f"'{NOTE}")


def test_the_workbook_holds_times_and_no_formula():
    run("show out 1 --out plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    header, *lines = book["itinerary"].values
    rows = {line[2]: dict(zip(header, line, strict=True)) for line in lines}
    assert (rows["=Mill"]["start"], rows["=Mill"]["note"]) == (timedelta(hours=9), NOTE)
    assert (rows["Kiln"]["phone"], rows["Kiln"]["total km"]) == ("0044", 10)
    assert ("km", 40, 20, 20) in book["totals"].values


def test_the_calendar_has_an_event_for_each_stop_on_the_day_of_its_route():
    run("show out 1 --out plan.ics --date 2027-03-08,2027-03-09")
    events = Calendar.from_ical(Path("plan.ics").read_bytes()).walk("VEVENT")
    assert len({str(event["uid"]) for event in events}) == len(events) == 6
    for name, hour, minute, stay in ("=Mill", 9, 0, 30), ("Kiln", 8, 25, 45):
        [event] = [event for event in events if event["summary"].endswith(name)]
        begins = datetime(2027, 3, 7 + int(event["summary"][len("Route ")]), hour, minute)
        assert (event.start, event.end) == (begins, begins + timedelta(minutes=stay))
        assert (NOTE if name == "=Mill" else "Via Junction") in event["description"]
    assert "today" in run("show out 1 --out plan.ics").stderr


def test_gpx_and_geojson_tell_routes_stops_and_those_left_out():
    run("show out 1 --out plan.gpx")
    root = ElementTree.parse("plan.gpx").getroot()
    kinds = {
        point.findtext("{*}name"): point.findtext("{*}type") for point in root.iterfind("{*}wpt")
    }
    assert kinds == {"Depot": "start", "=Mill": "stop", "Kiln": "stop", "Zoo": "left out"}
    assert len(root.findall("{*}rte")) == 2
    passed = [p.findtext("{*}name") for p in root.iterfind(".//{*}rtept") if p.findtext("{*}cmt")]
    assert passed == ["Junction", "Junction"]

    run("show out 1 --out plan.geojson")
    facts = [
        each["properties"] for each in json.loads(Path("plan.geojson").read_bytes())["features"]
    ]
    assert [(each["route"], each["km"]) for each in facts if "solution" in each] == [
        (1, 20),
        (2, 20),
    ]
    assert facts[-1] == {"name": "Zoo", "left_out": True, "note": "far"}


@pytest.mark.parametrize("name", ["short.csv", "short.xlsx"])
def test_a_written_shortlist_stands_alone_with_its_numbers_and_senses(name):
    run(f"select out --best prize --out mail/{name}")
    shutil.rmtree("out")
    assert run(f"show mail/{name} 2").stdout.startswith("Solution 2: km 100, prize 5")
    assert "no solution 1; it has 2" in run(f"plot mail/{name} --tour 1", 2).stderr
    assert run(f"select mail/{name} -k 1 --limit prize=4").stdout.endswith(",2\n")


def test_a_printed_shortlist_finds_its_front_or_says_that_it_has_none():
    Path("short.csv").write_bytes(run("select out --best prize").stdout_bytes)
    done = run("show short.csv 2")
    assert "shortlist of the front in out" in done.stderr
    shutil.rmtree("out")
    assert "every objective but prize is minimised" in run("select short.csv -k 1").stderr
    assert "Zoo" in run("show short.csv").stdout


def test_a_tour_too_long_for_one_cell_goes_on_in_the_next():
    tour = " ".join(map(str, range(1, 10_001)))
    write_front_table(Path("long.xlsx"), ["km", "tour"], [["1.5", tour]], costs=1)
    header, row = openpyxl.load_workbook("long.xlsx").active.values
    assert header == ("km", "tour", "tour (continued)")
    assert max(map(len, row[1:])) <= 32_767
    assert [each.tour for each in read_front(Path("long.xlsx")).rows()] == [tour]


@pytest.mark.parametrize("plan", ["out/front.csv:1", "plan.csv", "plan.xlsx", "list.csv"])
def test_an_earlier_plan_is_read_from_a_front_or_a_table(solved, plan):
    run("show out 1 --out plan.csv")
    run("show out 1 --out plan.xlsx")
    Path("list.csv").write_text("day,customer\nMon,=Mill\nTue,kiln\n")
    for name in "legs.csv", "places.csv", "visits.csv":
        shutil.copy(solved / name, name)
    line = SOLVE.replace("solve", "check").partition(" --objectives")[0]
    route = "Depot,Junction,Kiln,Junction,Depot,=Mill"
    assert (
        json.loads(run(f"{line} --route {route} --like {plan} --json").stdout)["measures"][
            "new_legs"
        ]
        == 0
    )


def test_routes_follow_the_streets_after_the_map_is_gone(tmp_path):
    city = write_map(tmp_path / "city.osm.pbf", STREETS)
    places = write_places(tmp_path / "stops.csv", PLACES)
    result = motsp.solve(motsp.read(places, map=city, travel="car"), threads=1)
    result.save("streets")
    city.unlink()
    run("show streets 1 --out route.geojson")
    collection = json.loads(Path("route.geojson").read_bytes())
    legs = [each for each in collection["features"] if "leg" in each["properties"]]
    for leg, own in zip(legs, result.route(0).leg_ids, strict=True):
        assert np.array_equal(leg["geometry"]["coordinates"], result.instance.streets.shape(own))
    run("show streets 1 --out route.gpx")
    assert "OpenStreetMap" in collection["attribution"]
    assert "OpenStreetMap" in ElementTree.parse("route.gpx").findtext("{*}metadata/{*}desc")


def test_a_column_that_is_all_zeros_and_was_not_asked_for_is_not_printed(tmp_path):
    (legs := tmp_path / "legs.csv").write_text("from,to,km,toll\nA,B,1,0\nB,C,2,0\nA,C,3,0\n")
    for flags, is_shown in ([], False), (["--limit", "toll=5"], True):
        arguments = ["check", str(legs), "--route", "A,B,C", "--objectives", "km", *flags]
        assert ("toll" in CliRunner().invoke(main, arguments).stdout) == is_shown


def test_prices_are_printed_as_they_were_typed(tmp_path):
    (legs := tmp_path / "legs.csv").write_text("from,to,euros\nA,B,1250.5\nB,C,8.45\nA,C,3\n")
    printed = CliRunner().invoke(main, ["check", str(legs), "--route", "A,B,C"]).stdout
    assert "8.45\n" in printed and "In all: euros 1261.95" in printed


def test_compare_takes_a_result_folder_as_the_other_commands_do(tmp_path):
    (tmp_path / "front.csv").write_text("km,euros\n1,2\n2,1\n")
    assert "hypervolume" in CliRunner().invoke(main, ["compare", str(tmp_path)]).stdout.lower()


def test_a_date_is_printed_only_where_the_day_changes(tmp_path):
    (legs := tmp_path / "legs.csv").write_text("from,to,hours\nA,B,1\nB,C,20\nA,C,3\n")
    (visits := tmp_path / "v.csv").write_text("name,latest\nB,2027-03-08 12:00\nC,\n")
    flags = ["--visits", visits, "--from", "A", "--depart", "2027-03-08 7:00", "--route", "A,B,C"]
    printed = CliRunner().invoke(main, list(map(str, ["check", legs, *flags]))).stdout
    assert [line.split()[2:-1] for line in printed.splitlines()[2:5]] == [
        ["8:00", "8:00", "until", "12:00"],
        ["2027-03-09", "4:00", "4:00"],
        ["7:00"],
    ]
