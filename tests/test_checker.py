import gzip
import json
import shutil
import subprocess
import sys
from itertools import combinations, permutations

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import motsp
from motsp.checker import CertificateError, Claim, check
from motsp.cli.main import main
from motsp.exact import staircase
from motsp.exact.ledger import parts_in
from motsp.instances.limits import largest_cost
from motsp.results.front_file import write_front
from support import KRO, random_costs

FILES = [KRO / "kroA100.tsp", KRO / "kroB100.tsp"]
SOLVE = ["solve", *FILES, "--cities=20", "--algorithm=exact", "--evaluations=2000", "--threads=1"]


def run(*words):
    return CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)


@pytest.fixture(scope="module")
def proved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("proved")
    assert run(*SOLVE, "--certificate", "--out", folder).exit_code == 0
    return folder


@pytest.fixture
def copy(proved, tmp_path):
    return shutil.copytree(proved, tmp_path / "copy")


def lines_of(part):
    return [json.loads(line) for line in gzip.decompress(part.read_bytes()).splitlines()]


def write_part(part, lines):
    part.write_bytes(gzip.compress("".join(json.dumps(line) + "\n" for line in lines).encode()))


def forge(folder, change):
    """Let `change` edit the lines of the largest part."""
    part = max(parts_in(folder), key=lambda path: path.stat().st_size)
    change(lines := lines_of(part))
    write_part(part, lines)


def first(lines, kind):
    return next(line for line in lines if line.get("step") == kind)


def assert_rejected(folder, words, status=1):
    done = run("verify", folder)
    assert (done.exit_code, done.stdout) == (status, "")
    assert words in done.stderr


def test_a_certificate_is_verified_without_highs_or_numba(proved):
    call = [sys.executable, "-X", "importtime", "-m", "motsp", "verify", proved]
    done = subprocess.run(call, capture_output=True, text=True, check=True)
    assert done.stdout.startswith("Verified")
    assert "motsp.checker" in done.stderr
    for module in ("numba", "highspy", "motsp.exact"):
        assert module not in done.stderr


def test_a_changed_multiplier_is_rejected(copy):
    def change(lines):
        first(lines, "bound")["prices"][0] += 1

    forge(copy, change)
    assert_rejected(copy, "a multiplier has been changed")


def test_changed_multipliers_are_rejected_even_with_the_same_sum(copy):
    def change(lines):
        for line in lines:
            if "prices" in line:
                line["prices"][0] += 10**6 * sum(line["weights"])
                line["prices"][1] -= 10**6 * sum(line["weights"])

    forge(copy, change)
    assert_rejected(copy, "may still hold a tour")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda lines: lines.pop(), "a branch is missing"),
        (lambda lines: lines.remove(first(lines, "leg")), "line"),
        (lambda lines: lines.insert(1, {"step": "end"}), "may still hold a tour"),
        (lambda lines: lines.append({"step": "end"}), "follows the end"),
        (lambda lines: lines[0]["corners"].append([10**6, 10**6]), "may still hold a tour"),
        (lambda lines: lines[0].update(format_version=2), "format is not known"),
        (lambda lines: lines[0].update(costs="0" * 64), "for other costs"),
        (lambda lines: first(lines, "bound").update(weights=[-1, 1]), "negative"),
        (lambda lines: first(lines, "bound").update(weights=[0.5, 1]), "not a whole number"),
        (lambda lines: first(lines, "bound").update(prices=[1]), "whole numbers were expected"),
        (lambda lines: first(lines, "bound").update(cuts=[999]), "unreadable"),
        (lambda lines: first(lines, "cut").update(handle=list(range(1, 21))), "but not all"),
        (lambda lines: first(lines, "cut").update(handle=[0, 1]), "but not all"),
        (lambda lines: first(lines, "cut").update(teeth=[[1, 2], [3, 4]]), "odd number"),
        (lambda lines: first(lines, "cut").update(handle=[1], teeth=[[2, 3]]), "both inside"),
        (lambda lines: first(lines, "cut").update(handle=[1], teeth=[[1, 2]] * 3), "share a leg"),
        (lambda lines: lines.clear(), "unreadable"),
    ],
)
def test_a_forged_part_is_rejected(copy, change, words):
    forge(copy, change)
    assert_rejected(copy, words)


def test_a_missing_or_cut_off_part_is_rejected(copy):
    part = max(parts_in(copy), key=lambda path: path.stat().st_size)
    part.write_bytes(part.read_bytes()[:-20])
    assert_rejected(copy, "unreadable")
    part.unlink()
    assert_rejected(copy, "under no corner")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda rows: rows.pop(1), "under no corner"),
        (lambda rows: rows.pop(9), "under no corner"),
        (lambda rows: rows.pop(), "under no corner"),
        (lambda rows: rows.append(rows[1]), "no better than another"),
        (lambda rows: rows.append("1" + rows.pop()), "does not cost"),
        (lambda rows: rows.append(rows.pop() + " 1"), "every stop once"),
    ],
)
def test_a_forged_front_is_rejected(copy, change, words):
    change(rows := (copy / "front.csv").read_text().splitlines())
    (copy / "front.csv").write_text("\n".join(rows))
    assert_rejected(copy, words)


def test_a_proof_for_other_costs_is_rejected_even_under_their_hash(copy):
    """Make a leg free that no tour of the front uses, so that every row is still true."""
    instance, rows = motsp.read(*FILES, cities=20), (copy / "front.csv").read_text().splitlines()
    tours = np.array([row.split(",")[2].split() for row in rows[1:]], int) - 1
    unused = ~np.eye(20, dtype=bool)
    unused[tours, np.roll(tours, 1, axis=1)] = unused[np.roll(tours, 1, axis=1), tours] = False
    claim = Claim(motsp.Instance(np.where(unused, 0, instance.costs)), {}, ["cost1", "cost2"])
    with pytest.raises(CertificateError, match="for other costs"):
        check(claim, copy / "front.csv", parts_in(copy))
    for part in parts_in(copy):
        heading, *steps = lines_of(part)
        write_part(part, [heading | {"costs": claim.digest}, *steps])
    with pytest.raises(CertificateError, match="may still hold a tour"):
        check(claim, copy / "front.csv", parts_in(copy))


def test_inputs_may_move_but_not_change(proved, tmp_path):
    moved = [shutil.copy(file, tmp_path) for file in FILES]
    assert run("verify", proved, *moved).exit_code == 0
    assert run("verify", proved, *moved[::-1]).exit_code == 2
    assert run("verify", proved, moved[0]).exit_code == 2


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from([0, 1, 3, 3]), st.booleans())
def test_every_cut_that_is_accepted_holds_for_every_tour(tmp_path_factory, seed, teeth, crossing):
    rng, claim = (
        np.random.default_rng(seed),
        Claim(motsp.Instance(np.ones((1, 6, 6))), {}, ["cost1"]),
    )
    handle, *sets = [(np.flatnonzero(rng.random(6) < 0.4) + 1).tolist() for _ in range(1 + teeth)]
    if crossing:
        handle, sets = (
            [1, 2, 3],
            [[*each[:1], rng.choice(3) + 1, rng.choice(3) + 4] for each in sets],
        )
    cut = {"step": "cut", "handle": handle, "teeth": [sorted(set(map(int, s))) for s in sets]}
    heading = {"format_version": 1, "costs": claim.digest, "directed": True, "corners": []}
    folder = tmp_path_factory.mktemp("cut")
    write_part(folder / "part", [heading, cut, {"step": "end"}])
    (folder / "front.csv").write_text("cost1,tour\n6,1 2 3 4 5 6\n")
    with pytest.raises(CertificateError) as failure:
        check(claim, folder / "front.csv", [folder / "part"])
    if "under no corner" in str(failure.value):
        sets = [handle, *cut["teeth"]]
        limit = sum(map(len, sets)) - 3 * teeth // 2 - 1
        for order in permutations(range(2, 7)):
            legs = set(map(frozenset, zip((1, *order), (*order, 1), strict=True)))
            inside = (frozenset(pair) in legs for each in sets for pair in combinations(each, 2))
            assert sum(inside) <= limit


TRIPS = [
    {},
    {"origin": 2},
    {"open": True},
    {"origin": 1, "open": True},
    {"destination": 1},
    {"origin": 2, "destination": 1},
    {"stops": [1, 2], "open": True},
    {"maximize": ["cost1"]},
    {"maximize": ["cost1"], "open": True, "limits": {"cost1": 1.5}},
]


@settings(max_examples=120, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(2, 9), st.sampled_from(TRIPS), st.booleans())
def test_every_proof_is_verified_and_has_the_points_of_dynamic_programming(
    tmp_path_factory, seed, cities, trip, symmetric
):
    rng, top = np.random.default_rng(seed), largest_cost(cities + 2, forbidden_legs=True)
    costs = random_costs(seed, cities, rng.choice([1, 2, 2, 2]), symmetric, 40)
    costs = [costs, costs % 3, costs / 100, costs * (top // 41)][rng.integers(4)].astype(float)
    costs[:, random_costs(seed + 1, cities, 1, symmetric, 10)[0] < rng.choice([0, 2])] = np.inf
    instance, folder = motsp.Instance(costs), tmp_path_factory.mktemp("proof")
    options = {"trip": motsp.Trip(**trip), "algorithm": "exact", "threads": 1, "evaluations": 0}
    try:
        whole = motsp.solve(instance, **options)
    except motsp.SolverError:
        return
    result = motsp.solve(instance, ledger=motsp.Ledger(folder, certificate=True), **options)
    assert result.complete
    assert result.exact_points.tolist() == whole.exact_points.tolist()
    write_front(folder / "front.csv", result)
    claim = Claim(instance, result.trip.as_dict(), result.objective_names)
    assert check(claim, folder / "front.csv", parts_in(folder)).points == len(whole.points)


@pytest.mark.parametrize("flags", [[], ["--certificate"]])
def test_a_stopped_proof_goes_on_from_its_finished_parts(monkeypatch, proved, tmp_path, flags):
    work, run_job, corners = staircase.work_through, staircase.run_job, []

    def until_half_done(gaps, *arguments, budget, **options):
        def watch():
            if 2 * len(gaps.closed) > len(gaps.front):
                budget.interrupt.set()

        work(gaps, *arguments, budget=budget, threads=1, watch=watch)

    def noted(legs, job, stopped):
        corners.extend(job.corners.tolist())
        return run_job(legs, job, stopped)

    stopped, again = tmp_path / "stopped", tmp_path / "again"
    with monkeypatch.context() as patched:
        patched.setattr(staircase, "work_through", until_half_done)
        assert run(*SOLVE, *flags, "--out", stopped).exit_code == 130
    if flags:
        assert_rejected(stopped, "the proof was stopped")
        done = [corner for part in parts_in(stopped) for corner in lines_of(part)[0]["corners"]]
    else:
        assert_rejected(stopped, "has no certificate", status=2)
        done = json.loads((stopped / "proved.json").read_text())["corners"]
    monkeypatch.setattr(staircase, "run_job", noted)
    assert run(*SOLVE, *flags, "--start", stopped / "front.csv", "--out", again).exit_code == 0
    assert corners
    assert len(done) > 20
    assert not any(corner in done for corner in corners)
    assert points_in(again) == points_in(proved)
    assert run("verify", again).exit_code == (0 if flags else 2)


def points_in(folder):
    return [row.split(",")[:2] for row in (folder / "front.csv").read_text().splitlines()]


def test_damaged_parts_are_proved_again_and_those_for_other_costs_give_way(copy):
    max(parts_in(copy), key=lambda path: path.stat().st_size).write_bytes(b"damaged")
    done = run(*SOLVE, "--certificate", "--start", copy / "front.csv", "--out", copy)
    assert "is damaged" in done.stderr
    assert motsp.verify(copy).points == len(points_in(copy)) - 1
    assert run(*SOLVE, "--cities=8", "--certificate", "--out", copy).exit_code == 0
    assert motsp.verify(copy).points == len(points_in(copy)) - 1


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--algorithm=auto"], "needs --algorithm exact"),
        ([KRO / "kroC100.tsp"], "more than two objectives"),
        (["--bottleneck=kroA100"], "with --bottleneck"),
        (["--revisit"], "with --revisit"),
    ],
)
def test_what_has_no_certificate_is_refused(tmp_path, flags, words):
    done = run(*SOLVE, "--cities=6", *flags, "--certificate", "--out", tmp_path)
    assert done.exit_code == 2
    assert words in done.stderr
    assert not any(tmp_path.iterdir())
