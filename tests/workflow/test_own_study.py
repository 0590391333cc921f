"""A user's study: their folder, their instance, their move."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import yaml

from motsp.study.runs import Runs
from motsp.study.tidy import read_rows
from support import all_tours, naive_front, random_costs, tour_costs
from workflows import planned, snakemake, snakemake_command

QUARTERS = random_costs(seed=3, cities=7, objectives=2, symmetric=False) + 1
LEGS = "Ann's $towns (1) & co.csv"
PLUGIN = """
def reversals(tour, objective, instance, rng):
    for end in range(2, len(tour) + 1):
        yield [*tour[:end][::-1], *tour[end:]]

MOVES = {"FLIP": reversals}
"""
SOLVER = 'test -f "$1" && echo 1 2 3 4 5 6 7\n'
CONFIG = {
    "runs": 2,
    "budget": {"evaluations": 3000},
    "plugins": ["my moves.py"],
    "instances": {"Zürich_7": {"files": [LEGS]}},
    "algorithms": {
        "Slow": {"base": "EMOSA", "budget": {"seconds": 600}},
        "Script": {"command": ["sh", "my solver.sh", "{files}", "{seed}"]},
        "Falls": {"build": "cp /bin/sh {program}", "command": "{program} -c 'exit 3'"},
    },
    "ranking": {
        "instances": ["Zürich_7"],
        "algorithms": ["Falls", "Script"],
        "runs": 1,
        "anytime": [],
    },
    "tables": {
        "mine": {
            "title": "Ann's $HOME {50%}",
            "instances": ["Zürich_7"],
            "starts": ["ALL"],
            "algorithms": ["BRTL", "FLIP", "Script"],
            "in_all": False,
        }
    },
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own") / "my study"
    subprocess.run([sys.executable, "-m", "motsp", "init", folder], check=True)
    hours, euros = QUARTERS / 4
    legs = [f"T{a},T{b},{hours[a, b]},{euros[a, b]}" for a, b in np.ndindex(7, 7) if a != b]
    (folder / LEGS).write_text("\n".join(["from,to,hours,euros", *legs]))
    (folder / "my moves.py").write_text(PLUGIN)
    (folder / "my solver.sh").write_text(SOLVER)
    (folder / "mine.yaml").write_text(yaml.safe_dump(CONFIG))
    snakemake("mine", "results/ranking/ranks.md", "--configfile", "mine.yaml", cwd=folder)
    return folder


def test_asymmetric_decimal_costs_are_reported_in_their_own_units(folder):
    run = Runs(folder / "results/phase2/Zürich_7/ALL/BRTL.npz")[0]
    assert (run.arrays["points"] == tour_costs(QUARTERS, run.arrays["tours"]) / 4).all()
    best = np.min(naive_front(tour_costs(QUARTERS, all_tours(7))), axis=0) / 4
    assert read_rows(folder / "results/tables/mine.csv")["ideal"][0] == str(best.tolist())


def test_the_table_shows_the_plugins_move_and_no_published_values(folder):
    means = read_rows(folder / "results/tables/mine.csv")
    assert means["algorithm"].tolist() == ["BRTL", "FLIP", "Script"]
    assert (means["fh"][:2] > 0).all()
    assert means["r"][:2].between(0, 1).all()
    assert means["pe"][2] == 1
    markdown = (folder / "results/tables/mine.md").read_text(encoding="utf-8")
    assert markdown.startswith(r"### Ann's \$HOME {50%}")
    assert "(hours, euros)" in markdown
    assert "Paper" not in markdown


def test_a_built_program_that_crashes_is_ranked_last(folder):
    ranks = read_rows(folder / "results/ranking/ranks.csv")
    assert ranks[["algorithm", "failed"]].to_numpy().tolist() == [["Script", 0], ["Falls", 1]]
    assert "exited with status 3" in (folder / "logs/runs/Zürich_7/Falls@ranking/1.log").read_text()


def test_editing_the_plugin_reruns_only_its_runs(folder):
    (folder / "my moves.py").write_text(PLUGIN + "# Edited.\n")
    stems = planned("mine", "--configfile", "mine.yaml", cwd=folder)
    assert stems == {"phase2/Zürich_7/ALL/FLIP", "metrics/mine", "tables/mine", "tests/mine"}


def test_a_further_seed_or_an_edit_of_a_program_adds_only_its_own_jobs(folder):
    def program_runs(*options):
        stems = planned("mine", "--configfile", "mine.yaml", *options, cwd=folder)
        return stems, {Path(stem).name for stem in stems if stem.startswith("runs/")}

    assert program_runs("--config", "runs=3")[1] == {"3"}
    (folder / "my solver.sh").write_text(SOLVER + "# Edited.\n")
    stems, seeds = program_runs()
    assert seeds == {"1", "2"}
    assert "phase2/Zürich_7/EXTERNAL/Script" in stems
    assert "phase2/Zürich_7/ALL/BRTL" not in stems


def test_a_killed_run_leaves_no_output_and_resumes(folder):
    output = folder / "results/phase2/Zürich_7/RANDOM/Slow.npz"
    arguments = [output.relative_to(folder), "--configfile", "mine.yaml"]
    running = subprocess.Popen(snakemake_command(*arguments), cwd=folder, start_new_session=True)
    try:
        while running.poll() is None and not list(output.parent.glob(".Slow.*")):
            time.sleep(0.1)
    finally:
        os.killpg(running.pid, signal.SIGKILL)
    assert running.wait() == -signal.SIGKILL
    assert not output.exists()

    (folder / "short.yaml").write_text("algorithms: {Slow: {budget: {seconds: 0.05}}}")
    snakemake(*arguments, "short.yaml", "--unlock", cwd=folder)
    snakemake(*arguments, "short.yaml", "--rerun-incomplete", cwd=folder)
    assert [run.facts["seed"] for run in Runs(output)] == [1, 2]
