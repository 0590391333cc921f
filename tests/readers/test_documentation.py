import re

import pytest

from motsp import read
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
