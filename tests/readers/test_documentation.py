import re

import pytest
from click.testing import CliRunner

from motsp import read
from motsp.cli.main import main
from motsp.readers.schema import ROLES
from support import ROOT

PAGE = (ROOT / "docs" / "inputs.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


@pytest.mark.filterwarnings("error")
def test_the_documented_tables_go_together(save):
    legs, matrix, places = blocks("csv")
    files = save(legs, "legs.csv"), save(matrix, "km.csv"), save(places, "air.csv")
    instance = read(*files, objectives=["hours", "euros", "km", "air"])
    assert instance.objective_names == ("hours", "euros", "km", "air")
    assert instance.costs[:3, 1, 0].tolist() == [1.8, 51, 162]


def test_the_documented_code_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    made = {}
    exec(*blocks("python"), made)
    assert [made[name].n_cities for name in ("towns", "kro", "tiny")] == [12, 50, 2]


def test_inspect_prints_what_is_shown(save, monkeypatch):
    monkeypatch.chdir(save(blocks("csv")[0], "legs.csv").parent)
    command, shown = blocks("console")[0].split("\n", 1)
    assert CliRunner().invoke(main, command.split()[2:]).output == shown


def test_the_documented_timetable_is_read(save):
    instance = read(save(*blocks("text")), objectives=["minutes"])
    assert instance.legs.costs.ravel().tolist() == [170, 163, 45, 45]


def test_every_role_is_described():
    paired = ("to_", "lon_minutes", "lon_seconds", "lon_side")
    assert all(f"`{role}`" in PAGE for role in ROLES if not role.startswith(paired))
