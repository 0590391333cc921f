import sys
from functools import cache

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import motsp
from motsp.budget import Budget
from motsp.cli.main import main
from motsp.instances.generators import uniform
from motsp.pareto.front import Front
from motsp.study.benchmark.question import kro_files
from motsp.study.benchmark.questions import QUESTIONS, ablation, proof_times, speed
from support import brute_force_front

FILES = kro_files("AB", 100)


def invoke(*arguments):
    return CliRunner().invoke(main, ["benchmark", *map(str, arguments)], catch_exceptions=False)


@pytest.fixture
def answer(tmp_path):
    def table(question, *arguments):
        result = invoke(question, "--out", tmp_path / "answer", *arguments)
        assert result.exit_code == 0, result.output
        assert (tmp_path / "answer.md").read_text() in result.output
        return pd.read_csv(tmp_path / "answer.csv")

    return table


def test_the_help_lists_every_question():
    lines = invoke("--help").output.partition("Commands:\n")[2].splitlines()
    assert [line.split()[0] for line in lines] == list(QUESTIONS)


def test_quality_is_measured_against_the_true_front_on_two_thread_counts(answer, tmp_path):
    exact = brute_force_front(motsp.read(*FILES, cities=7).costs)
    np.savetxt(tmp_path / "exact.txt", exact)
    options = ["--cities=7", "--evaluations=1000", "--seeds=1", "--threads=1", "--threads=2"]
    table = answer("quality", *FILES, *options, "--front", tmp_path / "exact.txt")
    medians = table.set_index(["Measure", "Threads"])["Median"]
    assert medians["Points"].tolist() == [len(exact)] * 2
    assert medians["Reference points found (%)"].tolist() == [100, 100]
    assert medians["Speed-up to the same front"].index.tolist() == [2]


def test_quality_gives_the_excess_over_known_sums_on_random_cities(answer, tmp_path):
    best = np.sum(brute_force_front(uniform(7, 5, seed=0).costs), axis=1).min()
    np.savetxt(tmp_path / "sums.txt", [[1, 1, 1, 1, 1, best / 1.25]])
    options = ["--random", 7, 5, "--seeds=1", "--point=1e9", "--weighted", tmp_path / "sums.txt"]
    medians = answer("quality", *options).set_index("Measure")["Median"]
    assert medians["Mean excess (%)"] == 25
    assert medians["Hypervolume, estimated"] > 0


def test_each_rival_gets_a_share_of_the_default_hypervolume(answer):
    table = answer("rivals", "--pair=de", "--time=0.1").set_index("Instance")
    assert table.columns.tolist() == ["MOGLS", "PMA", "PD-TPLS", "SLS", "MOTS", "MOACO"]
    assert table.loc["kroDE100"].gt(0).all()


def test_the_ablation_gives_each_variants_median_shortfall_from_the_best_run(answer, monkeypatch):
    def search(instance, settings, budget, seed):
        """Up to (1000, 1000), a unit in the first cost is a thousandth of the best volume."""
        behind = [0, 1, 5][seed] + (0 if settings.slack else 20)
        return Front(np.array([[behind, 0]]), np.zeros((1, instance.n_cities), np.int16))

    monkeypatch.setattr(ablation, "search", search)
    table = answer("ablation", *FILES, "--seeds=3", "--point=1000")
    expected = dict.fromkeys(ablation.VARIANTS, 1000) | {"No slack": 21_000}
    assert dict(table.to_numpy().tolist()) == expected


@cache
def course_of(variant, letters):
    budget, instance = Budget(3_000_000), motsp.read(*kro_files(letters, 100), cities=40)
    front = ablation.search(instance, ablation.VARIANTS[variant], budget)
    return budget.evaluations, front.solutions.tobytes()


@pytest.mark.parametrize("variant", list(ablation.VARIANTS)[1:])
def test_each_variant_of_the_ablation_changes_the_search(variant):
    """The order of the visits counts only on a large front, and noise only on one that is stuck."""
    assert any(course_of(variant, kro) != course_of("Everything", kro) for kro in ("AB", "ABC"))


def test_the_ablation_keeps_the_whole_search_beside_a_chosen_variant(answer):
    whole, *_, last = ablation.VARIANTS
    options = ["--time=0.03", "--seeds=1", "--point=180000", "--only", last.lower()]
    assert answer("ablation", *FILES, *options)["Variant"].tolist() == [whole, last]


def test_speed_reads_the_yardsticks_answer(answer, tmp_path, monkeypatch):
    start = speed._started("AB", 100, 8)
    monkeypatch.setattr(speed, "_started", lambda *_: start)
    monkeypatch.setattr(speed, "_BRTL_EVALUATIONS", 1000)
    yardstick = tmp_path / "yardstick"
    yardstick.write_text("#!/bin/sh\necho 10 6000000 $1\n")
    yardstick.chmod(0o755)
    assert answer("speed", yardstick, "--repeats=1")["Peer"].tolist() == [2, 2, 3]
    alone = answer("speed", "--repeats=1", "--only=brtl")
    assert alone.columns.tolist() == ["Measure", "motsp"]
    assert [title.split()[0] for title in alone["Measure"]] == ["BRTL"]


def test_startup_gives_one_solve_an_empty_cache(answer, monkeypatch):
    calls = []
    monkeypatch.setattr(speed, "output_of", lambda *command, env: calls.append((command, env)))
    assert len(answer("startup", "--repeats=1", "--", "a.csv", "--open")) == 3
    ((command, env),) = [call for call in calls if call[1]]
    assert command[:6] == (sys.executable, "-m", "motsp", "solve", "a.csv", "--open")
    assert "MOTSP_CACHE_DIR" in env


def test_proofs_reports_a_complete_front(answer):
    row = answer("proofs", *FILES, "--cities=7").iloc[0]
    exact = brute_force_front(motsp.read(*FILES, cities=7).costs)
    assert (row["Points"], row["Epsilon"], row["Complete"]) == (len(exact), 1, "yes")


def test_subsets_checks_its_front_against_the_yardsticks(answer, tmp_path, monkeypatch):
    monkeypatch.setattr(proof_times, "in_new_process", lambda function: (function(), 0))
    file, yardstick = tmp_path / "pair.dat", tmp_path / "yardstick"
    file.write_text("2 2  0 1 1 0  0 2 2 0")
    table = answer("subsets", file, "--cities=5", "--kro-cities=6")
    kro = motsp.read(*kro_files("ABC", 100), cities=6)
    assert table["Points"].tolist()[3:] == [len(brute_force_front(kro.costs)), 1]
    yardstick.write_text("#!/bin/sh\necho 1 2 3\n")
    yardstick.chmod(0o755)
    assert "differs" in invoke("subsets", "--cities=5", "--yardstick", yardstick).output


def test_size_gives_the_excess_of_the_ends_over_the_expected_length(answer):
    [row] = answer("size", "--cities=7", "--time=60", "--threads=1").to_dict("records")
    maps = [np.random.default_rng(ord(letter)).integers(0, 10**6, (7, 2)) for letter in "AB"]
    exact = np.array(
        brute_force_front([np.linalg.norm(p[:, None] - p, axis=2).round() for p in maps])
    )
    assert row["Points"] == len(exact)
    excess = exact.min(axis=0).max() / (0.7124e6 * 7**0.5) - 1
    assert row["Worse end, excess (%)"] == round(100 * excess, 2)
