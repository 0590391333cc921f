import csv
import json
import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from motsp.cli.main import main
from support import KRO

LEGS = """from,to,mode,hours,euros
Ayr,Bath,bus,4,10
Ayr,Bath,train,2,30
Bath,"Cork, IE",ferry,5,20
"Cork, IE",Ayr,ferry,6,15
"Cork, IE",Ayr,plane,1,90
"Cork, IE",Deal,bus,1.5,5
"""
THREE = """--stops 'ayr,bath,"Cork, IE"'"""


@pytest.fixture(autouse=True)
def beside_the_legs(tmp_path, monkeypatch):
    (tmp_path / "legs.csv").write_text(LEGS)
    monkeypatch.chdir(tmp_path)


def run(line):
    return CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)


def solved(flags, out="out"):
    done = run(f"solve {flags} --out {out}")
    assert done.exit_code == 0, done.stderr
    assert not re.search("Warning: (?!legs.csv: unlike the others.*'Deal')", done.stderr)
    with Path(out, "front.csv").open(encoding="utf-8") as file:
        return list(csv.reader(file))


def test_a_route_lists_its_stops_its_places_and_its_modes():
    assert solved("legs.csv --revisit --from DEAL --to 1 --stops Deal --limit Hours=7.5") == [
        ["hours", "euros", "tour", "route", "modes"],
        ["2.5", "95", "4 1", "Deal > Cork, IE > Ayr", "bus > plane"],
        ["7.5", "20", "4 1", "Deal > Cork, IE > Ayr", "bus > ferry"],
    ]
    record = json.loads(Path("out/run.json").read_bytes())
    assert record["complete"]
    assert record["trip"] == {
        "from": "Deal",
        "to": "Ayr",
        "open": False,
        "stops": ["Deal", "Ayr"],
        "revisit": True,
        "limits": {"hours": 7.5},
        "maximize": [],
        "bottleneck": [],
    }


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ("--from Bathe", 2, "--from: no city 'Bathe'; did you mean 'Bath'?"),
        ("--to Oslo", 2, "--to: no city 'Oslo'; there are Ayr, Bath"),
        ("--stops Ayr,Deel", 2, "--stops: no city 'Deel'; did you mean 'Deal'?"),
        ("--stops ,", 2, "names no city"),
        ("--limit hour=3", 2, "--limit: no measure 'hour'; did you mean 'hours'"),
        ("--bottleneck euro", 2, "--bottleneck: no column 'euro'; did you mean 'euros'?"),
        ("--limit hours", 2, "such as hours=20.5"),
        ("--limit hours=nan", 2, "such as hours=20.5"),
        ("--limit hours=3 --limit HOURS=4", 2, "twice"),
        ("--open --from Ayr --to 1", 2, "both 'Ayr'"),
        ("--maximize euros --revisit", 2, "no bound"),
        ("--maximize euros --bottleneck euros", 2, "both name euros"),
        ("", 2, "'Deal', which has legs with only one other stop"),
        (f"{THREE} --algorithm 2ppls", 2, "2PPLS cannot handle several modes"),
        (f"{THREE} --limit hours=7", 1, "hours found is 8 h, against a limit of 7 h"),
    ],
)
def test_a_trip_that_cannot_be_made_is_explained(flags, status, message, tmp_path):
    done = run(f"solve legs.csv {flags} --out out")
    assert done.exit_code == status
    assert message in " ".join(done.stderr.split())
    assert not (tmp_path / "out").exists()


def test_repeated_stops_add_up():
    assert solved(f"legs.csv {THREE}") == solved("legs.csv --stops Ayr,Bath --stops 3")


def test_unnamed_cities_are_told_their_numbers():
    assert "from 1 to 100" in run(f"solve '{KRO}/kroA100.tsp' --from 101 --out out").stderr


def test_a_front_starts_its_own_trip_again():
    trip = "legs.csv --revisit --to Bath --bottleneck hours"
    assert solved(trip) == solved(f"{trip} --start out/front.csv", "again")


def test_a_start_is_given_the_new_ends():
    solved("legs.csv --from Deal --to Ayr")
    trip = "legs.csv --from Deal --to Bath"
    assert solved(f"{trip} --start out/front.csv", "again") == solved(trip)


@pytest.mark.parametrize("flags", [THREE, f"{THREE} --revisit"])
def test_a_start_need_not_name_modes_or_paths(flags, tmp_path):
    (tmp_path / "bare.csv").write_text("hours,euros,tour\n1,1,1 2 3\n")
    costs = [row[:2] for row in solved(f"legs.csv {flags}")]
    assert costs == [row[:2] for row in solved(f"legs.csv {flags} --start bare.csv")]


def test_select_knows_from_the_record_that_a_limit_on_a_gain_is_a_floor():
    _, *rows = solved(f"legs.csv {THREE} --maximize hours")
    assert [row[:2] for row in rows] == [["15.0", "45"]]
    assert run("select out/front.csv -k 1 --limit hours=14").exit_code == 0
    assert run("select out/front.csv -k 1 --limit hours=16").exit_code == 1
