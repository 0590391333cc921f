"""The examples of extending.md, comparing.md and the config's README, as they are printed."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner

from motsp.cli.main import main
from motsp.phase2.hyper.settings import HyperSettings
from motsp.study.steps.instance_files import build_instance
from studies import SCHEMA, build_table, plan_of
from support import ROOT


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    for folder in ("examples", "resources"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


def blocks(page, kind):
    return re.findall(rf"```{kind}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_python_of_extending_runs_in_order_and_its_plugins_load():
    names = {}
    for number, code in enumerate(blocks("docs/extending.md", "python")):
        exec(code, names)
        if "MOVES =" in code or "RULES =" in code:
            Path(f"plugin{number}.py").write_text(code)
    assert names["run"].trials.sum() > 0
    added = HyperSettings(plugins=sorted(Path().glob("plugin*.py"))).load_plugins()
    assert (added.moves["RINS"].keywords, added.rules["GREEDY"].keywords) == (
        ["places"],
        ["epsilon"],
    )


def test_the_command_line_and_the_config_of_extending_take_a_plugin():
    line = blocks("docs/extending.md", "sh")[0].replace(
        "kro[AB]100.tsp", "kroA100.tsp resources/tsplib/kroB100.tsp"
    )
    result = CliRunner().invoke(main, shlex.split(line)[1:], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    assert '"epsilon": 0.3' in Path("out/mine/run.json").read_text()
    (layer,) = map(yaml.safe_load, blocks("docs/extending.md", "yaml"))
    assert plan_of(layer).methods["GREEDY"].settings["plugins"] == ["examples/epsilon_greedy.py"]


def test_the_solver_and_the_layers_of_comparing_work():
    pytest.importorskip("pymoo")
    Path("mine.py").write_text(*blocks("docs/comparing.md", "python"))
    first, *others = map(yaml.safe_load, blocks("docs/comparing.md", "yaml"))
    Path("sheet.csv").write_text(*blocks("docs/comparing.md", "csv"))
    plan = plan_of(first, *others, {"samples": "sheet.csv"})
    assert plan.tables["mine"]["instances"] == ["kro", "errand"]
    assert all(
        plan.methods[row.algorithm].budget == {"seconds": 1} for row in plan.experiments("mine")
    )
    assert len(plan_of(first).tables["ranking"]["instances"]) == 5
    brief = {"instances": ["kroAC40"], "runs": 1, "budget": {"seconds": 0.05}, "anytime": []}
    means = build_table(plan_of(first, {"ranking": brief}), "ranking")
    assert means["algorithm"].tolist() == ["Mine", "NSGA-II", "auto", "BRTL"]
    assert (means["h"] > 0).all()


def test_the_configs_readme_names_every_key_and_its_trip_is_read():
    text = (ROOT / "config/README.md").read_text(encoding="utf-8")
    sections = [SCHEMA["$defs"][name] for name in ("instance", "trip", "algorithm")]
    keys = [
        key for each in (*sections, SCHEMA["properties"]["ranking"]) for key in each["properties"]
    ]
    assert [key for key in keys if f"`{key}`" not in text] == []
    plan = plan_of(*map(yaml.safe_load, blocks("config/README.md", "yaml")))
    build_instance("errand.npz", **plan.instance_settings("errand"))
