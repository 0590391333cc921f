import re
from dataclasses import asdict

import pytest
import yaml

from motsp.errors import InputError
from motsp.phase2.emosa import EmosaSettings
from motsp.phase2.hyper.settings import HyperSettings
from motsp.study.plan.study_plan import RULES
from studies import plan_of
from support import ROOT


def load(name):
    return yaml.safe_load((ROOT / "config" / f"{name}.yaml").read_bytes())


def nested(key, value):
    for part in reversed(key.split(".")):
        value = {part: value}
    return value


def test_the_config_holds_every_parameter_at_its_default():
    config, hyper = load("config"), asdict(HyperSettings())
    del (
        hyper["rule"],
        hyper["plugins"],
        hyper["plugin_settings"],
    )  # An algorithm's name gives the rule.
    assert config["hyper"] == hyper | {"moves": list(hyper["moves"])}
    assert config["emosa"] == asdict(EmosaSettings())


def test_the_default_study_is_repeatable_except_where_it_compares_time():
    plan = plan_of()
    timed = {
        target
        for target in plan.tables | plan.figures
        for experiment in plan.experiments(target)
        if "seconds" in plan.methods[experiment.algorithm].budget
    }
    assert timed == {"equal_time", "claims/equal_time", "rivals", "rival_gaps"}


def test_a_convergence_figure_runs_each_algorithm_at_each_budget():
    plan = plan_of({"figures": {"convergence": {"evaluations": [10, 200]}}})
    first, second = (plan.methods[e.algorithm] for e in plan.experiments("convergence")[:2])
    assert (first.budget, second.budget) == ({"evaluations": 10}, {"evaluations": 200})
    assert first.settings == second.settings == plan.methods["BRTL"].settings


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("tables.suggestions.baseline", "RND", "unknown baseline 'RND'"),
        ("figures.figure1.evaluations", [5], "no other kind takes them"),
        ("figures.figure1.kind", "convergence", "needs evaluations"),
        ("figures.figure1.kind", "attainment_difference", "two different panels"),
    ],
)
def test_an_analysis_that_cannot_be_made_is_refused(key, value, message):
    with pytest.raises(InputError, match=message):
        plan_of(nested(key, value))


def test_the_papers_protocol_replaces_evaluations_with_seconds():
    plan = plan_of(load("paper"))
    for name in ("BRTL", "EMOSA", "auto", "2PPLS-limited"):
        assert plan.methods[name].budget == {"seconds": 30}
        assert len(plan.methods[name].seeds) == 10
    assert plan.methods["2PPLS"].budget == {}
    assert len(plan.phase1_settings("kroAB100", "LK-D5")["seeds"]) == 10


def test_a_variant_overrides_settings_budget_and_runs_of_its_base_only():
    variant = {"base": "RW", "settings": {"reward": 3}, "budget": {"seconds": 2}, "runs": 3}
    methods = plan_of({"algorithms": {"Greedy": variant}, "seed": 7}).methods
    assert methods["Greedy"].settings == methods["RW"].settings | {"reward": 3}
    assert methods["RW"].settings["reward"] == 1
    assert (methods["Greedy"].budget, methods["Greedy"].seeds) == ({"seconds": 2}, [7, 8, 9])


def test_claims_are_judged_on_thirty_seeds_that_the_tables_do_not_use():
    plan = plan_of()
    seeds = {
        table: {tuple(plan.methods[row.algorithm].seeds) for row in plan.experiments(table)}
        for table in ("table2", "claims/table2", "rivals", "suggestions")
    }
    assert seeds.pop("table2") == {tuple(range(1, 11))}
    assert all(each == {tuple(range(101, 131))} for each in seeds.values())


def test_a_protocols_budget_is_the_same_for_every_rival():
    plan = plan_of()
    assert all(
        plan.methods[e.algorithm].budget == {"seconds": 1} for e in plan.experiments("rivals")
    )


def test_null_removes_a_table():
    assert "table3" not in plan_of({"tables": {"table3": None}}).tables


def test_null_restores_the_default_of_an_optional_key():
    cleared = dict.fromkeys(("title", "metrics", "baseline", "protocol", "in_all"))
    plan = plan_of({"tables": {"suggestions": cleared, "table6": cleared}})
    assert plan.tables["suggestions"].keys() == {"instances", "starts", "algorithms"}
    assert plan.table_settings("table6")["metrics"] == plan.table_settings("table2")["metrics"]


def test_no_table_may_take_the_name_of_a_rule():
    files = [ROOT / "workflow/Snakefile", *(ROOT / "workflow/rules").iterdir()]
    text = "".join(path.read_text() for path in files)
    assert set(re.findall(r"^(?:rule|use rule \w+ as) (\w+)", text, re.MULTILINE)) == RULES
    with pytest.raises(InputError, match="summary: a rule of the workflow has this name"):
        plan_of(nested("tables.summary", load("config")["tables"]["table2"]))


def test_emosa_runs_once_however_many_starts_there_are():
    plan = plan_of(nested("tables.table2.algorithms", ["EMOSA"]))
    assert plan.experiments("table2") == [("kroAB100", "RANDOM", "EMOSA")]


@pytest.mark.parametrize(
    ("solvers", "changes", "exact", "kroab200"),
    [
        (("highs", "lkh"), None, "highs", "needs Concorde"),
        (("concorde", "linkern"), None, "concorde", "concorde"),
        (("concorde", "linkern"), {"phase1": {"exact_solver": "highs"}}, "highs", "needs Concorde"),
    ],
)
def test_the_exact_row_of_kroab200_is_run_only_by_concorde(solvers, changes, exact, kroab200):
    plan = plan_of(changes or {}, solvers=solvers)
    rows = {
        (r["instance"], r["variant"]): r["solver"] for r in plan.table_settings("table1")["rows"]
    }
    assert (rows["kroAB100", "EXA-ALL"], rows["kroAB200", "EXA-ALL"]) == (exact, kroab200)
    assert rows["kroAB200", "LK-D7"] == solvers[1]
    assert (("kroAB200", "EXA-ALL") in plan.phase1_runs("table1")) == (kroab200 == "concorde")


def test_only_the_algorithms_that_use_a_plugin_depend_on_it(tmp_path):
    plugin = tmp_path / "mine.py"
    plugin.write_text("MOVES = {'MINE': lambda *arguments: ()}")
    methods = plan_of({"plugins": [str(plugin)]}).methods
    assert methods["MINE"].settings["plugins"] == [str(plugin)]
    assert methods["BRTL"] == plan_of().methods["BRTL"]


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("rnus", 3, "config: unknown key 'rnus'; did you mean 'runs'?"),
        ("runs", 0, "key runs: 0 is less than"),
        ("runs", 2.0, "key runs: 2.0 is not of type 'integer'"),
        ("budget.evalutions", None, "key budget: unknown key 'evalutions'"),
        ("budget.evaluations", "5e6", "key budget.evaluations: '5e6' is not of type"),
        ("budget.evaluations", None, "key budget: the budget must limit"),
        ("hyper.populaton_size", 5, "key hyper: unknown key 'populaton_size'; did you mean"),
        ("hyper.population_size", 0, "key hyper: population_size must be"),
        ("hyper.tabu", "no", "key hyper: tabu cannot be 'no'"),
        ("hyper.moves", ["4EXC"], "key hyper: unknown move '4EXC'"),
        ("hyper.rule", "random", "key hyper: an algorithm's name gives its rule"),
        ("budget.seconds", float("nan"), "key budget.seconds: nan is not of type"),
        ("pls.perturbation_solver", "linkern", "key pls: unknown perturbation_solver 'linkern'"),
        ("emosa.steps", -1, "key emosa: steps must be"),
        ("pls.perturbation_rounds", 0.5, "key pls: perturbation_rounds must be"),
        ("phase1.exact_solver", "lkh", "key phase1.exact_solver: 'lkh' is not one of"),
        ("plugins", ["absent.py"], "key plugins: absent.py: no such plugin file"),
        ("algorithms.Mine", {"runs": 2}, "key algorithms.Mine: unknown base 'Mine'"),
        ("algorithms.auto.settings", {"a": 1}, "key algorithms.auto.settings: unknown key 'a'"),
        ("algorithms.RW.budget.evaluations", None, "key algorithms.RW: the budget must limit"),
        ("instances.mine", {"cities": 5}, "key instances.mine: give either files or a generator"),
        ("instances.mine", {"file": "a"}, "key instances.mine: unknown key 'file'"),
        ("instances.kroAB50.files", ["{a}"], "key instances.kroAB50.files[0]: '{a}' is not a path"),
        ("instances.my town", {"files": ["a"]}, "key instances: 'my town' is not a name made of"),
        ("instances.kroAB50.reference", "far", "key instances.kroAB50.reference: 'far' is not"),
        ("instances.kroAB50.trip", {"form": 1}, "trip: unknown key 'form'; did you mean 'from'?"),
        ("instances.kroAB50.trip", {"visits": [{"name": 1, "stey": 5}]}, "visits[0]: unknown key"),
        ("instances.Clustered100.no_leg", 0, "no_leg is for reading files"),
        ("targets.claims.protocol", "frehs", "key targets.claims: unknown protocol 'frehs'"),
        ("targets.claims.tables", ["table1"], "key targets.claims: its tables must be of phase 2"),
        ("tables.table2.starts", ["ALL", "D"], "key tables.table2.starts[1]: 'D' is not ALL, MIN"),
        ("tables.table2.algorithms", ["BRLT"], "key tables.table2: unknown algorithm 'BRLT'"),
        ("tables.table2.instances", ["kroAB"], "key tables.table2: unknown instance 'kroAB'"),
        ("tables.mine", {"instance": "a"}, "key tables.mine: unknown key 'instance'"),
        ("tables.table1.rows", [{"instance": "a"}], "key tables.table1.rows[0]: 'variants' is"),
        ("instances.Clustered100", None, "key tables.table1: unknown instance 'Clustered100'"),
        (
            "figures.figure2.panels",
            [{"start": "ALL", "algorithm": "2PPLS"}],
            "key figures.figure2: move_history needs a hyper-heuristic",
        ),
    ],
)
def test_a_mistake_is_reported_with_its_key(key, value, message):
    with pytest.raises(InputError, match=re.escape(message)):
        plan_of(nested(key, value))
