import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import motsp
import studies
from motsp.errors import InputError
from motsp.instances.instance import Instance
from motsp.instances.storage import save_instance
from motsp.phase2.algorithms import ALGORITHMS
from motsp.study.benchmark.contest import BenchmarkPlan
from motsp.study.benchmark.scores import write_report, write_scores
from motsp.study.benchmark.trials import run_trials
from motsp.study.runs import Run, Runs, save_runs
from support import brute_force_front, random_costs

COSTS = random_costs(2, 6, 2)


@pytest.fixture
def instance(tmp_path):
    save_instance(Instance(COSTS), tmp_path / "instance.npz")
    return tmp_path / "instance.npz"


def plan_of(*methods, **more):
    section = {"instances": ["007"], "methods": methods, "seconds": [0.05], "runs": 1, **more}
    return BenchmarkPlan({"seed": 1, "instances": {"007": {}}, "benchmark": section}, str, {})


def trials(instance, *methods):
    paths = [instance.with_name(f"{method}.npz") for method in methods]
    for method, path in zip(methods, paths, strict=True):
        run_trials(instance, path, **plan_of(*methods).trial_settings("007", method))
    return paths


def saved(folder, method, *fronts):
    runs = [
        Run({"budget": 1, "seed": seed, "seconds": 1.0}, {"points": np.array(points)})
        for seed, points in enumerate(fronts)
    ]
    save_runs(folder / f"{method}.npz", {"instance": "007", "method": method}, runs)
    return folder / f"{method}.npz"


def report(instance, paths, reference=None, point=4):
    folder = instance.parent
    write_scores(instance, paths, folder / "trials.csv", "007", point, reference)
    tables = [folder / f"table.{suffix}" for suffix in ("csv", "md", "tex")]
    write_report([folder / "trials.csv"], tables, [folder / "figure.png"])
    return pd.read_csv(tables[0]), tables[1].read_text()


def test_the_shortfall_is_the_median_against_the_pooled_front(instance, tmp_path):
    paths = [
        saved(tmp_path, "auto", [(1, 3)], [(1, 3), (2, 1)], [(2, 1)]),
        saved(tmp_path, "BRTL", [(3, 3)]),
    ]
    table, markdown = report(instance, paths)
    assert table["shortfall"].tolist() == pytest.approx([1 / 7, 6 / 7])
    assert "| 007 | auto | 1 | 1.00 | 1 | **14.3** |" in markdown
    assert "nan" not in markdown
    assert "Found" not in markdown


def test_a_reference_front_joins_the_pool(instance, tmp_path):
    (tmp_path / "best.txt").write_text("1 3\n3 0\n")
    paths = [saved(tmp_path, "auto", [(1, 3), (2, 1)])]
    table, _ = report(instance, paths, tmp_path / "best.txt")
    assert table[["shortfall", "found"]].values.tolist() == [[1 / 8, 0.5]]


@pytest.mark.parametrize("alone", [False, True])
def test_without_pymoo_its_row_says_so(instance, tmp_path, monkeypatch, alone):
    monkeypatch.setitem(sys.modules, "pymoo", None)
    others = [] if alone else [saved(tmp_path, "auto", [(1, 1)])]
    table, markdown = report(instance, [*others, *trials(instance, "NSGA-II")])
    assert table["runs"].iloc[-1] == 0
    assert "NSGA-II (needs pymoo)" in markdown


def test_without_elkai_native_stands_in_and_the_rows_say_so(instance, monkeypatch):
    monkeypatch.setitem(sys.modules, "elkai", None)
    table, markdown = report(instance, trials(instance, "2PPLS", "weighted-LKH"), point=None)
    assert table["runs"].tolist() == [1, 0]
    assert "2PPLS (native phase 1, without elkai)" in markdown
    assert "weighted-LKH (needs elkai)" in markdown


def test_a_new_row_of_the_table_of_algorithms_is_a_method(instance, monkeypatch):
    monkeypatch.setitem(ALGORITHMS, "mine", replace(ALGORITHMS["2ppls"], label="Mine"))
    (path,) = trials(instance, "Mine-native")
    assert list(map(tuple, Runs(path)[0].arrays["points"].tolist())) == brute_force_front(COSTS)


@pytest.mark.parametrize(
    ("method", "line", "message"),
    [
        ("BRLT", "speed", "benchmark.methods: unknown method 'BRLT'; did you mean 'BRTL'"),
        ("auto", "sped", "benchmark.questions.mine: unknown question 'sped'"),
        ("auto", "quality 'a", "benchmark.questions.mine: .* is not a question"),
    ],
)
def test_a_mistake_in_the_config_names_its_key(method, line, message):
    with pytest.raises(InputError, match=message):
        plan_of(method, questions={"mine": line})


def test_nsga2_finds_the_front_of_a_tiny_instance():
    pytest.importorskip("pymoo")
    found = motsp.solve(Instance(COSTS), algorithm="nsga-ii", evaluations=500, seed=1)
    assert list(map(tuple, found.points.tolist())) == brute_force_front(COSTS)


def test_a_plugin_with_its_settings_is_a_method(instance):
    entry = {"base": "RINS", "settings": {"places": 3}}
    study = studies.plan_of(
        {"plugins": ["examples/reversed_insertion.py"], "algorithms": {"Mine": entry}}
    )
    section = {"instances": ["007"], "methods": ["Mine"], "seconds": [0.05], "runs": 1}
    config = {"seed": 1, "instances": {"007": {}}, "benchmark": section}
    settings = BenchmarkPlan(config, str, study.methods).trial_settings("007", "Mine")
    assert settings["solve"]["parameters"]["places"] == 3
    run_trials(instance, instance.with_name("mine.npz"), **settings)
    assert len(Runs(instance.with_name("mine.npz"))[0].arrays["points"]) > 1
