"""`motsp legs`, and a solve from its table against one from the map."""

import csv
import json

from click.testing import CliRunner

from motsp.cli.main import main
from motsp.study.benchmark.questions import map_times


def run(*words):
    result = CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_table_gives_the_front_that_the_map_gives(town, places, tmp_path):
    on_map = ["--map", town, "--travel", "car,bike,foot"]
    run("legs", places, *on_map, "--out", tmp_path / "legs.csv")
    ways = [
        (row["mode"], row["way"])
        for row in rows_of(tmp_path / "legs.csv")
        if (row["from"], row["to"]) == ("Bakery", "Mill")
    ]
    assert ways == [
        ("car", "fastest"),
        ("car", "shortest"),
        ("bike", "usual"),
        ("bike", "direct"),
        ("foot", "usual"),
    ]

    trip = ["--objectives", "km,minutes", "--from", "Bakery", "--threads", "1"]
    trip += ["--keep", "car", "--change", "minutes=2"]
    summary = run("solve", places, *on_map, *trip, "--out", tmp_path / "map")
    assert "Warning" not in run("solve", tmp_path / "legs.csv", *trip, "--out", tmp_path / "table")
    assert "ways offered" in summary and "OpenStreetMap" in summary
    fronts = [rows_of(tmp_path / folder / "front.csv") for folder in ("map", "table")]
    points = [[(float(row["km"]), float(row["minutes"])) for row in rows] for rows in fronts]
    assert points[0] == points[1]
    assert json.loads((tmp_path / "map" / "run.json").read_bytes())["complete"]
    used = {frozenset(row["modes"].split(" > ")) for row in fronts[1]}
    assert {modes for modes in used if "car" in modes} == {frozenset(["car"])}
    assert frozenset(["bike", "foot"]) in used


def test_the_benchmark_finds_legs_for_each_size(town, monkeypatch):
    monkeypatch.setattr(map_times, "in_new_process", lambda function: (function(), 0))
    [row] = (
        run("benchmark", "maps", town, "--stops", 3, "--travel", "foot").strip().splitlines()[-1:]
    )
    means, stops, legs = row.strip("| ").split(" | ")[:3]
    assert (means, stops) == ("foot", "3") and int(legs) >= 6
