"""Verdicts on made-up runs, whose truth is known."""

import json
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from motsp.study.conclusions.claims import CLAIMS, REVIEW_CLAIMS
from motsp.study.conclusions.statistics import hodges_lehmann, holm
from motsp.study.conclusions.verdicts import write_extensions, write_summary
from motsp.study.tidy import write_rows

THREE = {"objectives": '["a", "b", "c"]'}
TIMED = THREE | {"max_evaluations": None, "max_seconds": 1}
FIXED = {"deterministic": True, "max_evaluations": None, "runs": 1}


def experiment(algorithm, level, runs=10, best=7, **columns):
    """Runs whose every measure lies between `level` and one more."""
    values = level + np.random.default_rng(list(algorithm.encode())).random(runs)
    usual = {"table": "t", "phase": 2, "instance": "towns", "start": "D5", "algorithm": algorithm}
    usual |= {"objectives": '["a", "b"]', "max_evaluations": 100, "max_seconds": None}
    usual |= {"deterministic": False, "trials": "{}", "seconds": 1}
    usual |= dict.fromkeys(("fh_best", "h_best", "r_best"), best)
    measures = ("fh", "rh", "h", "r", "pe", "centre")
    return [
        usual | dict.fromkeys(measures, value) | {"seed": seed} | columns
        for seed, value in enumerate(values)
    ]


def scans(dummy):
    return json.dumps({"2EXC": 90, "1SWP": 20, "DUM": dummy})


def equal_time(sign, start):
    columns = TIMED | {"start": start}
    return experiment("BRTL", 5 * sign, **columns) + experiment("2PPLS-limited", 0, **columns)


# For each claim: runs that bear it out if `sign` is 1, and contradict it if -1.
WORLDS = [
    lambda sign: experiment("RW", 5 * sign) + experiment("RND", 0),
    lambda sign: experiment("BRTL", 5 * sign) + experiment("RWTL", 0),
    lambda sign: experiment("P1INS", 5 * sign, rh=-5 * sign) + experiment("RW", 0),
    lambda sign: experiment("BRTL", 0, trials=scans(20 - 5 * sign)),
    lambda sign: experiment("BRTL", 5 * sign, start="MIN") + experiment("BRTL", 0),
    lambda sign: experiment("2PPLS", 5 * sign, **FIXED) + experiment("BRTL", 0),
    lambda sign: equal_time(sign, "ALL"),
    lambda sign: equal_time(sign, "MIN"),
    lambda sign: experiment("BRTL", 5 * sign) + experiment("EMOSA", 0, start="RANDOM"),
    lambda sign: experiment("BRTL", 5 * sign, **THREE) + experiment("2PPLS-limited", 0, **THREE),
]


@pytest.fixture
def summary(tmp_path):
    def written(rows, judge="paper"):
        write_rows(tmp_path / "runs.csv", rows)
        write_summary(tmp_path / "runs.csv", tmp_path / "summary.md", judge)
        return (tmp_path / "summary.md").read_text(encoding="utf-8")

    return written


@pytest.fixture
def verdicts(summary):
    return lambda *given: re.findall(r"Verdict: \*\*(.*?)\*\*", summary(*given))


@pytest.mark.parametrize("claim", range(len(CLAIMS)))
def test_data_that_contradict_a_claim_change_its_verdict(verdicts, claim):
    for sign, expected in ((1, "holds"), (-1, "does not hold")):
        found = verdicts(WORLDS[claim](sign))
        assert found.pop(claim) == expected
        assert set(found) == {"not run"}


@pytest.mark.parametrize(
    ("claim", "first", "second"),
    [
        (0, "PD-TPLS", "MOGLS"),
        (1, "SLS", "MOGLS"),
        (2, "PMA", "PD-TPLS"),
        (3, "2PPLS-perturbed", "PMA"),
    ],
)
def test_the_reviews_claims_are_judged_too(verdicts, claim, first, second):
    for level, expected in ((5, "holds"), (-5, "does not hold")):
        found = verdicts(experiment(first, level) + experiment(second, 0), "review")
        assert found.pop(claim) == expected
        assert found == ["not run"] * (len(REVIEW_CLAIMS) - 1)


@pytest.mark.parametrize(
    ("level", "best", "expected"),
    [
        (0, 1, "too few runs"),
        (0, 100, "no difference that matters"),
        (2, 100, "no difference that matters"),
    ],
)
def test_the_margin_tells_equality_from_ignorance(verdicts, level, best, expected):
    rows = experiment("RW", level, best=best) + experiment("RND", 0, best=best)
    assert verdicts(rows)[0] == expected


def test_pairing_by_seed_finds_a_lead_that_the_spread_hides(verdicts):
    second = experiment("RND", 0, best=1.1)
    first = [row | {"algorithm": "RW", "fh": row["fh"] + 0.1} for row in second]
    assert verdicts(first + second[::-1])[0] == "holds"


@pytest.mark.parametrize("rows", [[], [{"table": "table1", "phase": 1, "solutions": 3}]])
def test_a_study_without_phase_2_judges_nothing(verdicts, rows):
    assert verdicts(rows) == ["not run"] * len(CLAIMS)


@pytest.mark.parametrize(("level", "expected"), [(-5, "mixed"), (0, "holds")])
def test_only_cases_that_disagree_weaken_a_verdict(verdicts, level, expected):
    other = experiment("RW", level, instance="B") + experiment("RND", 0, instance="B")
    assert verdicts(WORLDS[0](1) + other)[0] == expected


def test_a_claim_on_several_measures_must_hold_on_each(verdicts):
    assert verdicts(experiment("P1INS", 5, rh=1) + experiment("RW", 0, rh=1))[2] == "holds in part"


def test_the_correction_covers_a_claims_comparisons(verdicts):
    rows = experiment("RW", 5, 6) + experiment("RND", 0, 6)
    assert verdicts(rows)[0] == "holds"  # p = 2/64
    assert verdicts(rows + experiment("RWTL", 5, 6))[0] == "too few runs"


def test_leads_too_small_for_one_case_add_up_over_all(summary):
    rows = []
    for name in "ABCD":
        rows += experiment("RW", 5, 4, instance=name) + experiment("RND", 0, 4, instance=name)
    first_line = summary(rows).splitlines()[2]
    assert first_line.startswith("1. **Selection beats random choice: holds.** In FH, RW is ahead")
    assert first_line.endswith("Single cases: 4 too few runs.")


def test_runs_that_two_tables_share_count_once(summary):
    rows = WORLDS[0](1)
    assert summary(rows + [row | {"table": "again"} for row in rows]) == summary(rows)


@pytest.mark.parametrize("change", [{"max_evaluations": 999}, {"start": "MIN"}, {"table": "u"}])
def test_unlike_experiments_are_not_compared(verdicts, change):
    assert verdicts(experiment("RW", 5, **change) + experiment("RND", 0))[0] == "not run"


def test_extensions_are_judged_against_their_baseline(tmp_path):
    levels = {"BRTL": 0, "Up": 5, "Down": -5, "Same": 0}
    rows = [row for pair in levels.items() for row in experiment(*pair, runs=30)]
    rows += experiment("BRTL", 0, table="u") + experiment("BRTL", 5, table="u", start="G9")
    write_rows(tmp_path / "runs.csv", rows)
    tables = [
        {"name": "t", "title": "A", "baseline": "BRTL"},
        {"name": "u", "title": "B", "baseline": "D5"},
    ]
    write_extensions(tmp_path / "runs.csv", tmp_path / "out.md", tables)
    text = re.sub(r" \(.*?\)", "", (tmp_path / "out.md").read_text(encoding="utf-8"))
    assert "Against BRTL. Better: Up. Worse: Down. No difference that matters: Same." in text
    assert "Against D5. Better: G9." in text


@pytest.mark.parametrize("count", [6, 10, 30])
def test_the_interval_holds_the_shifts_that_wilcoxons_test_accepts(count):
    differences = np.random.default_rng(count).normal(size=count)
    _, low, high = hodges_lehmann(differences)
    shifts = (low - 1e-9, low + 1e-9, high - 1e-9, high + 1e-9)
    accepted = [stats.wilcoxon(differences - shift).pvalue > 0.05 for shift in shifts]
    assert accepted == [False, True, True, False]


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.lists(st.floats(0, 0.1), max_size=6))
def test_holms_values_reject_what_his_procedure_rejects(p_values):
    left = sorted(p_values)
    while left and left[0] * len(left) < 0.05:
        left.pop(0)
    kept = [p for p, adjusted in zip(p_values, holm(p_values), strict=True) if adjusted >= 0.05]
    assert sorted(kept) == left
