"""A researcher's own experiments: the sample sheet, grids, tests, more seeds and the ranking."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats

import motsp
from motsp.errors import InputError
from motsp.plots.performance import plot_anytime
from motsp.routes.problem import RoutingProblem
from motsp.study.conclusions.pair_tests import write_tests
from motsp.study.conclusions.ranking import write_ranking
from motsp.study.conclusions.statistics import friedman
from motsp.study.conclusions.verdicts import write_summary
from motsp.study.problems import StudyProblem
from motsp.study.runs import Runs
from motsp.study.steps.figures import draw_boxes
from motsp.study.steps.instance_files import build_instance
from motsp.study.steps.phase2 import run_phase2
from motsp.study.steps.pooling import collect, pool
from motsp.study.tidy import read_rows, write_rows
from studies import build_table, plan_of
from support import ROOT

TOWNS = str(ROOT / "examples/towns/legs.csv")
SMALL = {"generator": {"name": "uniform", "cities": 14, "objectives": 2, "seed": 1}}
FORMATS = [f"out.{suffix}" for suffix in ("csv", "md", "tex")]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sheet(text, **layer):
    Path("sheets").mkdir(exist_ok=True)
    Path("sheets/mine.csv").write_text(text, encoding="utf-8-sig")
    return plan_of({"samples": "sheets/mine.csv", **layer})


@pytest.mark.parametrize("separator", [",", "\t"])
def test_a_sample_sheet_gives_instances_with_their_trips(separator):
    Path("sheets").mkdir()
    Path("sheets/a b.csv").touch()
    lines = [
        "# Two instances.",
        "Instance|files|cities|reference|from|open|limits|visits|depart|routes|measures|generator",
        '007|"a b.csv; c.csv"|12.0|9;8.5|Bern|yes|hours=8:30; km=90|a b.csv|9:00|2|cost=0.3*km|',
        "",
        "NA|||1e6||||||||name=uniform;cities=9;objectives=2;seed=0",
    ]
    plan = sheet(
        "\n".join(lines).replace("|", separator), instances={"007": {"trip": {"routes": 3}}}
    )
    trip = {"from": "Bern", "open": True, "limits": {"hours": "8:30", "km": 90}, "depart": "9:00"}
    trip |= {"visits": "sheets/a b.csv", "routes": 3, "measures": {"cost": "0.3*km"}}
    files = ["sheets/a b.csv", "c.csv"]
    assert plan.instances["007"] == {
        "files": files,
        "cities": 12,
        "reference": [9, 8.5],
        "trip": trip,
    }
    assert plan.instance_files("007") == [*files, "sheets/a b.csv"]
    assert plan.instances["NA"]["generator"]["cities"] == 9
    assert plan.tables["ranking"]["instances"] == ["007", "NA"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "mine.csv: the sheet is empty"),
        ("instance,file\na,b", "line 1: unknown column 'file'; did you mean 'files'?"),
        ("files\nb", "line 1: the sheet needs a column instance"),
        ("instance,files\na,b\n\na,c", "line 4: the instance a is listed twice"),
        ("instance,files\na,b,c", "line 2: a cell has no heading"),
        ("instance,files\nmy town,b", "line 2: 'my town' is not a name"),
        ("instance,files\n,b", "line 2: '' is not a name"),
        ("instance,files,cities\na,b,many", "line 2: cities: 'many' is not of type"),
        ("instance,files,open\na,b,perhaps", "line 2: open: 'perhaps' is not of type"),
        ('instance,files\na,"b', "line 2: unexpected end of data"),
    ],
)
def test_a_mistake_in_the_sheet_names_its_line(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        sheet(text)


def test_a_grid_expands_into_algorithms_wherever_its_name_stands():
    grid = {"population_size": [5, 10], "moves": [["2EXC", "1INS"]]}
    algorithms = {
        "B": {"base": "BRTL", "settings": {"reward": 2}, "grid": grid},
        "P": {"command": "solver {rate}", "grid": {"rate": [0.5, "a b"]}},
    }
    plan = plan_of({"algorithms": algorithms, "ranking": {"algorithms": ["B", "RND", "P"]}})
    names = ["B-5-2EXC+1INS", "B-10-2EXC+1INS", "RND", "P-0.5", "P-a_b"]
    assert plan.tables["ranking"]["algorithms"] == names
    changed = {"reward": 2, "population_size": 10, "moves": ("2EXC", "1INS")}
    assert plan.methods[names[1]].settings == plan.methods["BRTL"].settings | changed
    assert plan.program_settings("kroAB50", "P-a_b", 1)["values"] == {"rate": "a b", "seed": 1}


def test_a_ranking_gives_every_algorithm_the_same_budget_and_runs_no_phase_1():
    plan = plan_of({"ranking": {"budget": {"evaluations": 1000}, "runs": 3, "anytime": [0.25]}})
    methods = [plan.methods[row.algorithm] for row in plan.experiments("ranking")]
    assert {(m.budget["evaluations"], len(m.seeds)) for m in methods} == {(1000, 3), (250, 3)}
    assert plan.phase1_runs("ranking") == []


def test_more_seeds_keep_the_finished_runs_but_any_other_change_does_not():
    def seconds(**changes):
        plan = plan_of(layer | changes)
        run_phase2("results/instances/a.npz", None, path, **plan.phase2_settings("a", "OWN", "RND"))
        return [run.facts["seconds"] for run in Runs(path)]

    table, path = {"instances": ["a"], "algorithms": ["RND"]}, "results/phase2/a/OWN/RND.npz"
    layer = {"instances": {"a": SMALL}, "tables": {"mine": table}, "budget": {"evaluations": 500}}
    build_table(plan_of(layer | {"runs": 2}), "mine")
    first = [run.facts["seconds"] for run in Runs(path)]
    more = seconds(runs=3)
    assert more[:2] == first
    assert not set(forced := seconds(runs=3)) & set(more)
    assert not set(seconds(runs=4, budget={"evaluations": 600})) & set(forced)


def test_a_table_may_show_the_indicators_that_need_a_best_front_and_a_refusal():
    table = {"instances": ["a", "towns"], "algorithms": ["auto", "DUM", "PMA"]}
    layer = {"instances": {"a": SMALL, "towns": {"files": [TOWNS], "cities": 7}}, "runs": 1}
    layer |= {"budget": {"evaluations": 50_000}, "algorithms": {"auto": None}}
    layer["tables"] = {"mine": table | {"metrics": ["igd_plus", "epsilon"]}}
    means = build_table(plan_of(layer), "mine").set_index(["instance", "algorithm"])
    assert means.loc[("a", "auto"), "igd_plus"] < means.loc[("a", "DUM"), "igd_plus"]
    assert means.loc[("towns", "PMA"), "failure"] == "refused"
    rows = Path("results/tables/mine.md").read_text(encoding="utf-8").splitlines()
    assert ["**" in row for row in rows[7:10]] == [True, False, False]


def test_a_stored_instance_holds_its_visits_its_measures_and_its_other_columns():
    rows = [{"name": "Basel", "stay": 1}, {"name": "Chur", "latest": 6}, {"name": "Sion"}]
    pd.DataFrame(rows).to_csv("visits.csv", index=False)
    trip = {"from": "Bern", "clock": "hours", "depart": 0, "limits": {"co2_kg": 500}}
    entry = {"files": [TOWNS], "objectives": ["elapsed", "euros"]}
    asked = motsp.Trip.from_dict(trip | {"visits": rows})
    direct = RoutingProblem(motsp.read(TOWNS), asked, entry["objectives"])
    route = [[*direct.model.members[-2:-1], *direct.model.members[:-2], direct.model.members[-1]]]
    for visits in (rows, "visits.csv"):
        plan = plan_of({"instances": {"a": entry | {"trip": trip | {"visits": visits}}}})
        build_instance("a.npz", **plan.instance_settings("a"))
        posed = StudyProblem("a.npz", **plan.trip_settings("a"))
        assert posed.objectives == entry["objectives"]
        np.testing.assert_equal(posed.routing.replay(route), direct.replay(route))


def test_the_configs_trip_takes_visits_from_a_file_or_a_list_and_any_measure():
    rows = [{"name": "Basel", "stay": 1}, {"name": "Chur", "latest": 6}, {"name": "Sion"}]
    pd.DataFrame(rows).to_csv("visits.csv", index=False)
    trip = {"from": "Bern", "clock": "hours", "depart": 0, "limits": {"co2_kg": 500}}
    entry = {"files": [TOWNS], "objectives": ["elapsed", "euros"]}
    instances = {"a": entry | {"trip": trip | {"visits": rows}}}
    instances["b"] = entry | {"trip": trip | {"visits": "visits.csv"}}
    table = {"instances": ["a", "b"], "algorithms": ["auto"]}
    layer = {"instances": instances, "tables": {"mine": table}, "runs": 1}
    build_table(
        plan_of(layer | {"algorithms": {"auto": {"budget": {"evaluations": 100_000}}}}), "mine"
    )
    asked = motsp.Trip.from_dict(trip | {"visits": rows})
    solved = motsp.solve(motsp.read(TOWNS), trip=asked, objectives=entry["objectives"])
    for name in instances:
        runs = Runs(f"results/phase2/{name}/OWN/auto.npz")
        assert runs.label["objectives"] == entry["objectives"]
        assert runs[0].arrays["points"].tolist() == solved.points.tolist()


def tidy(values, **columns):
    """Rows of runs, from each algorithm's H by instance and seed. None is a crash."""
    shared = {
        "start": "OWN",
        "max_evaluations": None,
        "max_seconds": 1,
        "seconds": 1,
        "h_best": 100,
    }
    shared |= {"budget_share": 1, "stored": False, "deterministic": False, "verified": True}
    rows = [
        shared
        | {"instance": f"i{instance}", "algorithm": name, "seed": seed, "h": h, "protocol": None}
        | {"status": "crashed" if h is None else "ok", "detail": "It fell.", "epsilon": h}
        | columns.get(name, {})
        for name, by_instance in values.items()
        for instance, by_seed in enumerate(by_instance)
        for seed, h in enumerate(by_seed)
    ]
    write_rows("runs.csv", rows)
    return "runs.csv"


def test_a_tables_tests_agree_with_scipy_and_name_no_unfair_winner():
    rng = np.random.default_rng(0)
    base, ahead = rng.normal(50, 1, 12), rng.normal(55, 1, 12)
    values = {"Base": [base], "Ahead": [ahead], "Longer": [ahead], "Flaky": [[None, *ahead[1:]]]}
    write_tests(tidy(values, Longer={"max_seconds": 9}), FORMATS, "T", ["h", "epsilon"], "Base")
    tests = read_rows("out.csv").set_index(["metric", "first"])
    assert set(tests["second"]) == {"Base"}
    assert tests.loc[("h", "Ahead"), "p"] == pytest.approx(stats.wilcoxon(ahead, base).pvalue)
    assert tests.loc[("h", "Ahead"), "p_holm"] == pytest.approx(3 * tests.loc[("h", "Ahead"), "p"])
    assert tests["better"].fillna("").tolist() == ["Ahead", "", "", "Base", "", "Base"]
    assert tests.loc["h", "remark"].fillna("").tolist() == [
        "",
        "unequal budgets",
        "Flaky: 1 failed",
    ]
    assert r"\begin{tabular}" in Path("out.tex").read_text()


@pytest.mark.parametrize(("runs", "better", "remark"), [(6, "", "needs 7 runs"), (7, "C", "")])
def test_a_tables_tests_say_when_no_lead_could_be_significant(runs, better, remark):
    values = {name: [np.arange(1, runs + 1) * lead] for lead, name in enumerate("ABC", 1)}
    write_tests(tidy(values), FORMATS, "T", ["h"])
    assert pd.read_csv("out.csv", na_filter=False).iloc[-1][["better", "remark"]].tolist() == [
        better,
        remark,
    ]


def test_box_plots_leave_out_the_runs_on_a_share_of_the_budget():
    rows = read_rows(tidy({"Whole": [[1, 2]], "Brief": [[3, 4]]}, Brief={"budget_share": 0.1}))
    write_rows("runs.csv", rows.assign(fh=rows["h"], pe=1))
    draw_boxes("runs.csv", ["boxes.svg"])
    drawing = Path("boxes.svg").read_text(encoding="utf-8")
    assert "Whole" in drawing
    assert "Brief" not in drawing


@given(arrays(int, st.tuples(st.integers(2, 9), st.integers(3, 6)), elements=st.integers(0, 3)))
def test_friedmans_test_is_scipys_also_with_ties(losses):
    test = friedman(losses)
    if np.ptp(losses, axis=1).any():
        assert (test.statistic, test.p_value) == pytest.approx(
            tuple(stats.friedmanchisquare(*losses.T))
        )
    else:
        assert test.p_value == 1


def rank(runs):
    figures = {"difference_figures": ["difference.svg"], "anytime_figures": ["anytime.svg"]}
    write_ranking(
        runs, tables=FORMATS, pairs="pairs.csv", **figures, indicator="h", budget={"seconds": 1}
    )
    return read_rows("out.csv").set_index("algorithm"), Path("out.md").read_text(encoding="utf-8")


def test_a_ranking_counts_a_crash_as_last_and_corrects_its_pairs():
    values = {"Falls": [[None, None, 99]] * 8, "Second": [[5, 6, 7]] * 8, "First": [[1, 8, 9]] * 8}
    ranks, markdown = rank(tidy(values))
    assert ranks["mean_rank"].to_dict() == {"First": 1, "Second": 2, "Falls": 3}
    assert ranks["ahead_of"].fillna("").tolist() == ["Falls", "", ""]
    # With 3 algorithms and 8 instances, a mean rank has the standard error 0.5.
    near, far = 2 * stats.norm.sf([2, 4])
    assert read_rows("pairs.csv")["p_holm"].tolist() == pytest.approx([2 * near, 3 * far, 2 * near])
    assert "| First | Falls | **1.00** | 8 | 0 |" in markdown
    assert "| Falls † | – | 3.00 | 0 | 16 |" in markdown
    assert "Second (2.00)" in Path("difference.svg").read_text(encoding="utf-8")


def test_the_anytime_curves_show_runs_that_failed_on_a_share_of_the_budget(monkeypatch):
    def plot(curves, unit):
        drawn.append(curves.set_index(["algorithm", "budget"])["shortfall"].to_dict())
        return plot_anytime(curves, unit)

    drawn = []
    monkeypatch.setattr("motsp.study.conclusions.ranking.plot_anytime", plot)
    whole = read_rows(tidy({"Hasty": [[75] * 3], "Sound": [[50] * 3]}))
    brief = read_rows(tidy({"Hasty": [[None, None, 75]], "Sound": [[50] * 3]}))
    write_rows("runs.csv", pd.concat([whole, brief.assign(budget_share=0.1)]))
    markdown = rank("runs.csv")[1]
    assert drawn == [
        {("Hasty †", 0.1): 1, ("Hasty †", 1): 0.25, ("Sound", 0.1): 0.5, ("Sound", 1): 0.5}
    ]
    assert "| Hasty | – | **1.00** | 1 | 0 |" in markdown
    assert "on a share of the budget: 2 of Hasty." in markdown


def test_a_ranking_is_written_though_every_run_failed():
    failing = {name: {"command": "false"} for name in ("A", "B")}
    section = {"instances": ["a"], "algorithms": list(failing), "runs": 1, "anytime": []}
    build_table(
        plan_of({"instances": {"a": SMALL}, "algorithms": failing, "ranking": section}), "ranking"
    )
    pool(sorted(Path("results/phase2").rglob("*.npz")), "pooled.csv", "fronts/a")
    collect(["results/metrics/ranking.csv"], "runs.csv", ["pooled.csv"], "fronts")
    ranks, markdown = rank("runs.csv")
    assert ranks[["mean_rank", "firsts"]].to_numpy().tolist() == [[1.5, 0], [1.5, 0]]
    assert "**" not in markdown


@pytest.mark.parametrize(
    ("lead", "noise", "verdict"),
    [(9, 0.1, "holds."), (-9, 0.1, "does not hold."), (0, 8, "too few runs.")],
)
def test_the_papers_conclusion_gets_a_verdict_or_the_runs_that_one_would_take(lead, noise, verdict):
    rng = np.random.default_rng(0)

    def runs(loose, tight):
        return [rng.normal(mean, noise, 12) for mean in (loose, tight)]

    values = {name: runs(50, 50) for name in ("RND", "2PPLS", "1INS")}
    values |= {"BRTL": runs(50, 50 + lead), "2EXC": runs(5, 5)}
    rows = read_rows(tidy(values)).assign(table="constrained", phase=2)
    write_rows("runs.csv", rows)
    write_summary("runs.csv", "summary.md", "conclusion")
    summary = Path("summary.md").read_text(encoding="utf-8")
    first, second = summary.splitlines()[2:4]
    assert f"under tight windows: {verdict}" in first
    assert f"than under loose ones: {verdict}" in second
    assert ("runs would decide" in first) == (lead == 0)
    assert "(1INS)" in summary
    assert "(2EXC)" not in summary
    write_rows("runs.csv", rows.assign(phase=1))
    write_summary("runs.csv", "whole.md", further=["summary.md"])
    assert first in Path("whole.md").read_text(encoding="utf-8")
