"""What the release 0.1.0 documented, took or wrote still works."""

import copy
import inspect
import json
import pickle
import pkgutil
import runpy
import shutil
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from click.testing import CliRunner

import motsp
from motsp.aliases import MOVED
from motsp.cli.main import main
from motsp.instances.storage import load_instance
from motsp.study.runs import Runs
from support import needs_elkai, tour_costs
from workflows import planned, snakemake

RELEASE = Path(__file__).parent / "release_0_1_0"
FLAGS = {
    "solve": "--out --algorithm --time --evaluations --seed --threads --phase1 --start --cities "
    "--max-points",
    "select": "-k --reference",
    "plot": "--out --tour --instance",
    "init": "",
}
CHOICES = {
    "--algorithm": "auto 2ppls brtl rw rwtl rnd emosa none",
    "--phase1": "native lkh linkern concorde highs",
}
TABLES = [*(f"table{number}" for number in range(1, 8)), "equal_time", "suggestions"]
FIGURES = ["figure1", "figure2", "figure3", "attainment", "attainment_difference", "convergence"]
OWN_STUDY = {
    "runs": 2,
    "budget": {"evaluations": 500},
    "plugins": ["plugin.py"],
    "instances": {"trees": {"files": ["legs.csv"]}},
    "tables": {"mine": {"instances": ["trees"], "starts": ["MIN"], "algorithms": ["BRTL", "NEXT"]}},
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(RELEASE, tmp_path, dirs_exist_ok=True)
    record = tmp_path / "run.json"
    record.write_text(record.read_text().replace("FOLDER", tmp_path.as_posix()))
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def study(folder):
    run("init", folder)
    shutil.copy(RELEASE / "config.yaml", folder / "config")
    return folder


def run(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@needs_elkai
def test_a_program_prints_the_same_but_for_what_follows_the_native_solver(folder, capsys):
    """That solver is a new one, so a search after it starts from other tours."""
    runpy.run_path("program.py")
    before = (RELEASE / "program.txt").read_text().splitlines()
    for old, new in zip(before, capsys.readouterr().out.splitlines(), strict=True):
        name = old.split()[0]
        assert new.split()[0] == name
        assert new == old or name in ("2ppls", "brtl", "rw", "rwtl", "rnd")


@needs_elkai
def test_after_lkh_each_search_finds_the_same_front(capsys):
    runpy.run_path(str(RELEASE / "searches.py"))
    assert capsys.readouterr().out == (RELEASE / "searches.txt").read_text()


@pytest.mark.parametrize("old", MOVED)
def test_an_old_name_gives_the_very_module(old):
    assert import_module(old) is import_module(MOVED[old])


@pytest.mark.parametrize("line", (RELEASE / "interface.txt").read_text().splitlines())
def test_a_call_keeps_its_names_order_and_defaults(line):
    name, _, parameters = line.partition("(")
    found = pkgutil.resolve_name(name)
    if not parameters:
        return
    old = inspect.signature(eval(f"lambda {parameters[:-1]}: None")).parameters.values()
    new = inspect.signature(found)
    in_order = [each.name for each in old if each.kind == each.POSITIONAL_OR_KEYWORD]
    by_name = {each.name: None for each in old if each.kind == each.KEYWORD_ONLY}
    new.bind(*in_order, **by_name)
    assert list(new.parameters)[: len(in_order)] == in_order
    for each in old:
        if each.default not in (each.empty, ...):
            assert new.parameters[each.name].default == each.default


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_keeps_its_flags_and_choices(command):
    options = {flag: each for each in main.get_command(None, command).params for flag in each.opts}
    for flag in FLAGS[command].split():
        assert flag in options
        for choice in CHOICES.get(flag, "").split():
            assert choice in options[flag].type.choices


@pytest.mark.parametrize(
    "change", [lambda same: same, copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))]
)
def test_a_list_of_legs_is_the_instance_that_it_was(change):
    read, stored = change(motsp.read(RELEASE / "legs.csv")), load_instance(RELEASE / "instance.npz")
    assert isinstance(read, motsp.Instance)
    names = "n_cities n_objectives objective_names city_names coordinates costs edges decimals"
    for new, old in ((read, stored), (read.leading(4), stored.leading(4))):
        for name in (*names.split(), "forbidden", "symmetric"):
            assert np.array_equal(getattr(new, name), getattr(old, name)), name
    assert read.in_user_units(read.evaluate([0, 3, 6, 2, 5, 4, 1])).tolist() == [12.2, 471]
    assert read.allowed(range(7))


def test_a_solve_writes_the_same_front_and_every_key_of_the_record(folder):
    run("solve", "legs.csv", "--seed", 1, "--evaluations", 2000, "--threads", 1, "--out", "new")
    old, new = (pd.read_csv(place / "front.csv") for place in (folder, folder / "new"))
    assert new.columns.tolist() == old.columns.tolist()
    assert new[["hours", "euros"]].equals(old[["hours", "euros"]])
    old, new = (json.loads((place / "run.json").read_text()) for place in (folder, folder / "new"))
    assert set(old) <= set(new)
    assert new["inputs"] == old["inputs"]
    for key in ("settings", "seconds"):
        assert set(old[key]) <= set(new[key])


def test_a_stored_front_is_selected_from_drawn_and_continued(folder):
    header, *rows = (folder / "front.csv").read_text().splitlines()
    first, *chosen = run("select", "front.csv", "-k", 3, "--reference", "40,500").splitlines()
    assert first == header
    assert len(set(chosen) & set(rows)) == 3
    run("plot", "front.csv", "--out", "front.html")
    assert "Birch" in (folder / "front.html").read_text(encoding="utf-8")
    run("solve", "legs.csv", "--start", "front.csv", "--algorithm", "none", "--out", "new")
    again, *continued = (folder / "new/front.csv").read_text().splitlines()
    assert (again, list(map(either_way, continued))) == (header, list(map(either_way, rows)))


def either_way(row):
    """A row's costs and tour. One that costs the same both ways may have been turned."""
    *costs, tour, _ = row.split(",")
    _, *rest = tour.split()
    return costs, min(rest, rest[::-1])


def test_stored_runs_hold_tours_of_the_stored_instance():
    costs = load_instance(RELEASE / "instance.npz").costs
    runs = list(Runs(RELEASE / "runs.npz"))
    assert len(runs) == 2
    for each in runs:
        assert np.allclose(tour_costs(costs, each.arrays["tours"]), each.arrays["points"])


def test_the_config_plans_every_target(study):
    stems = planned("all", "extensions", "benchmark", *TABLES, *FIGURES, cwd=study)
    assert {f"tables/{name}" for name in TABLES} | {f"figures/{name}" for name in FIGURES} <= stems
    assert {"runs", "summary", "extensions", "benchmark/benchmark"} <= stems


@needs_elkai
def test_a_study_with_a_plugin_repeats_the_stored_runs(study):
    own = OWN_STUDY | {"phase1": {"heuristic_solver": "lkh"}}
    (study / "own.yaml").write_text(yaml.safe_dump(own))
    snakemake("mine", "--configfile", "own.yaml", cwd=study)
    assert pd.read_csv(study / "results/tables/mine.csv")["algorithm"].tolist() == ["BRTL", "NEXT"]
    repeated = Runs(study / "results/phase2/trees/MIN/BRTL.npz")
    for old, new in zip(Runs(RELEASE / "runs.npz"), repeated, strict=True):
        assert set(old.facts) <= set(new.facts)
        for name, array in old.arrays.items():
            assert np.array_equal(new.arrays[name], array), name
