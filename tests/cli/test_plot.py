import json
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from motsp.cli.main import main
from motsp.results.record import describe_source

FILES = {
    "a/front.csv": "km,euros,tour,route\n1,9,1 2 3,A > B > C\n2,4,1 3 2,A > C > B\n",
    "swapped.csv": "euros,km,tour\n7,3,1 2 3\n",
    "single.csv": "km,tour\n7,1 2 3\n",
    "towns.csv": "name,x,y\nA,0,0\nB,10,0\nC,0,20\nD,5,5\n",
    "shuffled.csv": "name,x,y\nC,0,20\nA,0,0\nB,10,0\n",
    "legs.csv": "from,to,km\nA,B,1\nB,C,1\nA,C,1\n",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a").mkdir()
    for name, text in FILES.items():
        Path(name).write_text(text)
    record = {"format_version": 1, "inputs": [describe_source(Path("towns.csv"))], "cities": 3}
    Path("a/run.json").write_text(json.dumps(record))


@pytest.fixture
def lines(monkeypatch):
    drawn = []

    def keep(figure, path):
        ax = figure.axes[0]
        drawn.extend(np.array(legs.get_segments()).tolist() for legs in ax.collections)
        drawn.extend(line.get_xydata().tolist() for line in ax.lines)

    monkeypatch.setattr("motsp.plots.style.save_figure", keep)
    return drawn


def plot(words):
    return CliRunner().invoke(main, ["plot", *words.split()], catch_exceptions=False)


@pytest.mark.parametrize(
    ("words", "image", "opening"),
    [
        ("a/front.csv", "a/front.png", b"\x89PNG"),
        ("a/front.csv swapped.csv", "fronts.png", b"\x89PNG"),
        ("a/front.csv --tour 2", "a/tour2.png", b"\x89PNG"),
        ("single.csv --out b/c.pdf", "b/c.pdf", b"%PDF"),
    ],
)
def test_the_image_lands_where_documented(words, image, opening):
    assert plot(words).stdout == f"Wrote {image}\n"
    assert Path(image).read_bytes().startswith(opening)


def test_overlaid_objectives_are_matched_by_name(lines):
    plot("a/front.csv swapped.csv")
    assert lines == [[[1, 9], [2, 4]], [[3, 7]]]


@pytest.mark.parametrize("source", ["", "--instance shuffled.csv", "--instance towns.csv"])
def test_a_tour_is_drawn_through_its_own_cities(lines, source):
    plot(f"a/front.csv --tour 2 {source}")
    assert lines[0] == [[[0, 0], [0, 20]], [[0, 20], [10, 0]], [[10, 0], [0, 0]]]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("a/front.csv single.csv", "1 objectives, but a/front.csv has 2"),
        ("a/front.csv --out a/front.csv", "must end in"),
        ("a/front.csv --tour 3", "no solution 3; the last is 2"),
        ("a/front.csv swapped.csv --tour 1", "one front"),
        ("a/front.csv --tour 1 --instance legs.csv", "no coordinates"),
        ("swapped.csv --tour 1", "--instance"),
        ("a/front.csv --out a.gpx", "choose it with --tour"),
        ("a/front.csv --tour 1 --out a.geojson", "needs latitudes and longitudes"),
    ],
)
def test_what_cannot_be_drawn_is_refused(words, message):
    result = plot(words)
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("towns.csv", FILES["shuffled.csv"], "changed since the run"),
        ("a/run.json", "[", "not the record"),
        ("a/run.json", '{"format_version": 99, "inputs": [], "cities": 3}', "in format 1"),
    ],
)
def test_a_stale_record_is_not_trusted(name, text, message):
    Path(name).write_text(text)
    result = plot("a/front.csv --tour 1")
    assert result.exit_code == 2
    assert message in result.stderr
