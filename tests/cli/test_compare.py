from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from motsp.cli.main import main

FILES = {
    "a.csv": "hours,euros,tour\n1,3,1 2 3\n2,1,1 3 2\n",
    "swapped.csv": "Euros,Hours\n3,1\n3,3\n",
    "plain.txt": "# From a paper.\n1, 3\n3 0\n",
    "three.txt": "1 2 3\n",
    "cut.txt": "1 2\n3\n",
}


@pytest.fixture(autouse=True)
def fronts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


def compare(line):
    return CliRunner().invoke(main, ["compare", *line.split()], catch_exceptions=False)


def test_fronts_of_any_form_are_measured_against_the_first():
    shown = compare("a.csv swapped.csv plain.txt --reference 4 --out out.csv").stdout
    rows = pd.read_csv("out.csv")
    assert rows["hypervolume"].tolist() == [7, 3, 6]
    assert rows["hypervolume_difference"].tolist() == [0, -4, -1]
    assert rows["points"].tolist() == [2, 1, 2]
    assert rows["share_of_best"].tolist() == pytest.approx([2 / 3, 1 / 3, 2 / 3])
    assert rows["covers_first"].tolist() == [1, 0.5, 0.5]
    assert rows["epsilon"].tolist() == pytest.approx([1 / 3, 1, 1 / 2])
    assert shown.splitlines()[2].split() == ["Hypervolume", "*7", "3", "(-4)", "6", "(-1)"]


def test_a_gain_is_measured_upwards():
    shown = compare("a.csv --maximize euros --reference 4,0 --out out.csv").stdout
    assert pd.read_csv("out.csv")[["points", "hypervolume"]].to_numpy().tolist() == [[1, 9]]
    assert "euros (maximised)" in shown


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("a.csv three.txt", "three.txt has 3 objectives, but a.csv has 2"),
        ("cut.txt", "cut.txt, line 2: expected 2 costs"),
        ("a.csv absent.csv", "absent.csv"),
        ("a.csv --reference 1,2,3", "--reference needs one number"),
        ("a.csv --reference 0", "above the best costs"),
        ("a.csv --out a.csv", "is one of the fronts"),
        ("a.csv --out a.png", "can be written as"),
    ],
)
def test_bad_input_is_named(line, message):
    result = compare(line)
    assert result.exit_code == 2
    assert message in result.output
