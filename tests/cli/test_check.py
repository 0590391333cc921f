import json
import shlex

import pytest
from click.testing import CliRunner

from motsp.cli.main import main

LEGS = """from,to,mode,minutes,euros
Ayr,Bath,bus,30,2
Ayr,Bath,taxi,10,9
Bath,"Cork, IE",bus,40,3
Bath,"Cork, IE",taxi,45,12
Ayr,"Cork, IE",bus,20,1
"""
CHECK = """check legs.csv --route 'ayr,bath,"Cork, IE"'"""


@pytest.fixture(autouse=True)
def beside_the_legs(tmp_path, monkeypatch):
    (tmp_path / "legs.csv").write_text(LEGS)
    monkeypatch.chdir(tmp_path)


def run(line):
    return CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)


def test_an_allowed_route_exits_with_0_and_shows_its_itinerary():
    done = run(CHECK)
    assert done.exit_code == 0
    assert "taxi" in done.stdout
    assert done.stdout.endswith("The route is allowed.\n")
    assert "leaves the modes open" in done.stderr


def test_the_json_has_the_measures_and_a_sentence_for_each_rule():
    done = run(f"{CHECK} --modes taxi,taxi,bus --keep taxi --limit elapsed=1:00 --json")
    answer = json.loads(done.stdout)
    assert (done.exit_code, answer["allowed"], len(answer["broken"])) == (1, False, 2)
    assert [answer["measures"][name] for name in ("minutes", "euros", "changes")] == [75, 22, 1]


def test_a_front_beats_it_and_shows_it_as_a_mark(tmp_path):
    assert run("solve legs.csv --from Ayr --out out").exit_code == 0
    against = f"{CHECK} --modes taxi,taxi,bus --against out/front.csv"
    answer = json.loads(run(f"{against} --json --out mine.html").stdout)
    assert answer["beaten_by"] == [{"solution": 1, "gains": {"minutes": 5, "euros": 9}}]
    assert "your route" in (tmp_path / "mine.html").read_text(encoding="utf-8")
    assert "70 (5 less)" in run(against).stdout
    assert "another keep" in run(f"{against} --from Ayr --keep bus").stderr
    assert "No solution of front.csv beats it" in run(f"{CHECK} --against out/front.csv").stdout


@pytest.mark.parametrize(
    "line",
    [
        "check legs.csv",
        "check legs.csv --route Ayr,Bat",
        f"{CHECK} --modes bus,bus",
        f"{CHECK} --out x.html",
        f"{CHECK} --against absent.csv",
    ],
)
def test_bad_input_exits_with_2(line):
    assert run(line).exit_code == 2
