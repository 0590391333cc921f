"""The whole study on smoke.yaml, and what is rerun after a change."""

import json
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest

import motsp
from motsp.phase1.solvers.registry import default_solvers
from motsp.study.runs import Runs
from motsp.study.tidy import read_rows
from support import KRO, ROOT, naive_front, tour_costs
from workflows import SMOKE, planned, snakemake

COLUMNS = {
    1: "instance variant solver solutions seconds",
    **dict.fromkeys([2, 3, 4, 5], "start algorithm iterations rh fh r pe"),
    **dict.fromkeys([6, 7], "instance algorithm h r pe seconds"),
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    # Not the checkout: Snakemake would import the package beside its Snakefile, edited copy or not.
    folder = tmp_path_factory.mktemp("smoke study")
    subprocess.run([sys.executable, "-m", "motsp", "init", folder], check=True)
    # The further tables and box plots are left out, as they take the same rules as those of `all`.
    verdicts = [f"results/{name}.md" for name in ("extensions", "rivals/summary")]
    snakemake("all", "convergence", *verdicts, "--configfile", SMOKE, cwd=folder)
    return folder / "results"


def rerun(results, *more_configs, **options):
    return planned("--configfile", SMOKE, *more_configs, cwd=results.parent, **options)


def within(folder, stems):
    return {stem.removeprefix(f"{folder}/") for stem in stems if stem.startswith(f"{folder}/")}


@pytest.mark.parametrize("number", COLUMNS)
def test_each_table_has_its_columns_in_three_formats(results, number):
    table, columns = results / "tables" / f"table{number}", COLUMNS[number].split()
    means = read_rows(table.with_suffix(".csv"))
    assert list(means)[: len(columns)] == columns
    assert means.loc[means["runs"] > 0, columns].notna().all(axis=None)
    for suffix in (".md", ".tex"):
        assert f"Table {number}." in table.with_suffix(suffix).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "name", ["figure1", "figure2", "figure3", "attainment", "convergence", "boxes/table6"]
)
def test_each_figure_is_a_png_and_a_pdf(results, name):
    assert (results / f"figures/{name}.png").read_bytes().startswith(b"\x89PNG")
    assert (results / f"figures/{name}.pdf").read_bytes().startswith(b"%PDF")


def test_the_study_holds_the_experiments_of_every_claim(results):
    summary = (results / "summary.md").read_text(encoding="utf-8")
    verdicts = re.findall(r"Verdict: \*\*(.*?)\*\*", summary)
    assert verdicts == ["too few runs"] * 10
    assert (results / "extensions.md").read_text(encoding="utf-8").count("Too few runs: ") == 7
    assert "not run" not in (results / "rivals/summary.md").read_text(encoding="utf-8")


def test_the_report_holds_the_tables_and_figures_and_loads_nothing(results):
    page = results.parent / "report.html"
    snakemake("--report", page, "--configfile", SMOKE, cwd=results.parent)
    html = page.read_text(encoding="utf-8")
    for name in (
        "summary.html",
        "table7.html",
        "kroAB12.html",
        "figure1.png",
        "Table 2. Phase 2 on kroAB12",
    ):
        assert name in html
    assert not re.search(r"<(script|link|img)[^>]* (src|href)=.https?:", html)


def test_table1_names_the_solver_of_each_row(results):
    exact, heuristic = default_solvers()
    rows = read_rows(results / "tables/table1.csv").set_index(["instance", "variant"]).sort_index()
    assert rows.loc["kroAB12", "solver"].tolist() == [exact, heuristic, heuristic, heuristic]
    assert rows.loc[("kroAB12", "LK-MIN"), "solutions"] == 2
    waiting = "concorde" if exact == "concorde" else "needs Concorde"
    assert rows.loc[("kroABC10", "EXA-ALL"), "solver"] == waiting


def test_every_kept_front_holds_real_tours_with_their_costs(results):
    costs = motsp.read(KRO / "kroA100.tsp", KRO / "kroB100.tsp", cities=12).costs
    runs = [run for path in results.glob("phase?/kroAB12/**/*.npz") for run in Runs(path)]
    assert len(runs) > 20
    for run in runs:
        points, tours = run.arrays["points"], run.arrays["tours"]
        assert (np.sort(tours) == np.arange(12)).all()
        assert (tour_costs(costs, tours) == points).all()
        assert len(naive_front(points)) == len(points)


def test_each_instance_is_written_for_other_solvers(results):
    costs = motsp.read(KRO / "kroA100.tsp", KRO / "kroB100.tsp", cities=12).costs
    assert (motsp.read(*sorted(results.glob("tsplib/kroAB12/*.tsp"))).costs == costs).all()


def test_the_tidy_file_gives_the_means_of_the_tables(results):
    runs = read_rows(results / "runs.csv").query("table == 'table2' and algorithm == 'RW'")
    row = read_rows(results / "tables/table2.csv").set_index("algorithm").loc["RW"]
    assert runs["seed"].tolist() == [1, 2]
    assert runs["evaluations"].between(1, 20_000).all()
    assert row["fh"] == pytest.approx(runs["fh"].mean())
    supported = Runs(results / "phase1/kroAB12/LK-ALL.npz")[0].arrays["points"]
    assert json.loads(row["fh_reference"]) == supported.max(axis=0).tolist()


def test_a_second_run_does_nothing(results):
    assert rerun(results) == set()


def test_a_proved_front_and_the_verdict_on_windows_are_used_once_they_exist(results):
    for path in ("proofs/kroAB12/front.csv", "constrained/summary.md"):
        (results / path).parent.mkdir(parents=True)
        (results / path).touch()
    try:
        messages = snakemake("--dry-run", "--configfile", SMOKE, cwd=results.parent)
    finally:
        shutil.rmtree(results / "proofs")
        shutil.rmtree(results / "constrained")
    assert "output: results/pooled/kroAB12.csv" in messages
    assert "input: results/runs.csv, results/constrained/summary.md" in messages


def test_table2_builds_only_what_it_needs(tmp_path):
    stems = planned("table2", "--directory", tmp_path)
    assert within("instances", stems) == {"kroAB100"}
    assert within("phase1", stems) == {f"kroAB100/LK-{start}" for start in ("ALL", "D5", "MIN")}
    assert len(within("phase2", stems)) == 18
    assert within("tables", stems) == {"table2"}


def test_a_parameter_of_phase_2_reruns_only_its_algorithm(results, tmp_path):
    (tmp_path / "change.yaml").write_text("emosa: {steps: 7}")
    assert rerun(results, tmp_path / "change.yaml") == {
        *("phase2/kroAB12/RANDOM/EMOSA", "metrics/table6", "tables/table6", "runs"),
        *("figures/boxes/table6", "pages/tables/table6", "pooled/kroAB12", "explorer/kroAB12"),
        *("summary", "pages/summary"),
    }


def test_another_solver_reruns_its_own_rows(results, tmp_path):
    (tmp_path / "change.yaml").write_text("phase1: {heuristic_solver: native}")
    stems = within("phase1", rerun(results, tmp_path / "change.yaml"))
    assert "kroAB12/LK-ALL" in stems
    assert "kroAB12/EXA-ALL" not in stems


@pytest.mark.parametrize(
    ("module", "reran", "kept"),
    [
        ("phase1/solvers/lkh.py", "phase1/kroAB12/LK-ALL", "instances/"),
        (
            "phase2/hyper/loop.py",
            "phase2/kroAB12/ALL/BRTL",
            ("phase1/", "phase2/kroAB12/ALL/2PPLS"),
        ),
        ("plots/style.py", "figures/figure1", ("phase", "metrics/", "tables/")),
    ],
)
def test_an_edit_reruns_only_the_jobs_that_use_the_code(results, tmp_path, module, reran, kept):
    shutil.copytree(ROOT / "workflow" / "motsp", tmp_path / "motsp")
    with (tmp_path / "motsp" / module).open("a") as file:
        file.write("# Edited.\n")
    stems = rerun(results, package=tmp_path)
    assert reran in stems
    assert not [stem for stem in stems if stem.startswith(kept)]


def test_a_wrong_key_is_named_without_a_traceback(tmp_path):
    messages = snakemake("--directory", tmp_path, "--config", "rnus=3", succeeds=False)
    assert "unknown key 'rnus'; did you mean 'runs'?" in messages
    assert "Traceback" not in messages
