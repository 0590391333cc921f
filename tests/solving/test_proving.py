import subprocess
import sys
import threading

import numpy as np
import pytest

import motsp
from motsp.budget import Budget
from motsp.exact import epsilon, staircase
from motsp.exact.subsets import sweeps as subsets
from motsp.solving import progress, proving
from motsp.tours.tour_problem import Problem
from support import KRO, ROOT, brute_force_front, random_costs


def kro(letters, cities):
    return motsp.read(*(KRO / f"kro{letter}100.tsp" for letter in letters), cities=cities)


def true_epsilon(points, whole):
    return (np.array(points)[:, None] / whole).max(axis=2).min(axis=0).max()


def out_of_memory(*_):
    raise MemoryError


@pytest.fixture
def nothing_is_small(monkeypatch):
    monkeypatch.setattr(proving, "_QUICK_STATES", 0)


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
@pytest.mark.parametrize("objectives", [1, 2, 4])
@pytest.mark.parametrize("arguments", [{}, {"evaluations": 0}, {"start": [range(8)], "time": 600}])
def test_a_small_front_is_proved_without_a_search(algorithm, objectives, arguments):
    costs = random_costs(1, 8, objectives, symmetric=False)
    result = motsp.solve(motsp.Instance(costs), algorithm=algorithm, **arguments)
    assert list(map(tuple, result.points)) == brute_force_front(costs)
    assert (result.complete, result.epsilon, result.remarks) == (True, 1, ())
    assert result.evaluations == result.seconds["phase2"] == 0 < result.seconds["proof"]


def test_other_algorithms_prove_nothing():
    result = motsp.solve(kro("AB", 8), algorithm="2ppls")
    assert (result.complete, result.epsilon, result.seconds["proof"]) == (False, None, 0)


def test_a_dozen_stops_load_no_heuristic_and_no_library_that_they_do_not_need(tmp_path):
    script = f"""
import sys
from motsp.cli.main import main
files = "examples/towns/modes.csv", "examples/towns/places.csv"
trip = "--from", "Bern", "--limit", "hours=20"
main(["solve", *files, *trip, "--out", {str(tmp_path)!r}], standalone_mode=False)
print(*sys.modules)
"""
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    assert "This is the complete front." in printed
    unneeded = {"motsp.phase2.auto", "motsp.pareto.archive", "motsp.tours.lin_kernighan"}
    unneeded |= {"highspy", "pandas", "matplotlib.pyplot", "snakemake", "rich"}
    assert not unneeded & set(printed.split())


def test_auto_gives_up_by_work_and_searches_on_from_what_the_proof_found(monkeypatch):
    monkeypatch.setattr(proving, "_QUICK_EVALUATIONS", 200_000)
    instance = motsp.Instance(random_costs(0, 13, 4, high=1000))
    one, two = (motsp.solve(instance, evaluations=1000, threads=n) for n in (1, 2))
    assert (one.complete, one.epsilon, one.remarks) == (False, None, ())
    assert one.evaluations > 0
    found = subsets.prove_subsets(Problem(instance), None, Budget(200_000)).front.points
    assert len(found)
    assert true_epsilon(one.points, found) <= 1
    assert np.array_equal(one.tours, two.tours)
    assert motsp.solve(instance, algorithm="exact").complete


def test_a_thinned_front_is_not_complete_but_has_its_factor():
    whole, part = (motsp.solve(kro("ABC", 10), max_points=most) for most in (None, 12))
    assert (part.thinned, part.complete) == (True, False)
    assert len(part.points) <= 12
    assert 0 <= part.epsilon - true_epsilon(part.points, whole.points) < 1e-12


@pytest.mark.parametrize("limits", [{}, {"kroA100": 15_000}])
def test_both_methods_prove_the_same_front_of_two_objectives(limits, request):
    instance, trip = kro("AB", 14), motsp.Trip(limits=limits, open=bool(limits))
    by_subsets = motsp.solve(instance, trip=trip)
    request.getfixturevalue("nothing_is_small")
    by_gaps = motsp.solve(instance, trip=trip, algorithm="exact", time=600, threads=1)
    assert by_subsets.complete
    assert (by_gaps.complete, by_gaps.epsilon) == (True, 1)
    assert by_gaps.evaluations > 0
    assert np.array_equal(by_gaps.points, by_subsets.points)


@pytest.mark.parametrize("small", [True, False])
def test_a_limit_that_no_route_keeps_is_proved(small, request):
    if not small:
        request.getfixturevalue("nothing_is_small")
    instance = kro("AB", 10)
    least = motsp.solve(instance).points[0, 0]
    trip = motsp.Trip(limits={"kroA100": int(least) - 1})
    with pytest.raises(motsp.SolverError, match=f"{least}.*(this|It) is proved"):
        motsp.solve(instance, trip=trip, algorithm="exact", threads=1)


def test_progress_shows_the_factor_and_an_interrupt_keeps_it():
    stop, instance = threading.Event(), kro("AB", 60)

    def watch(stage, *_):
        if stage.startswith("proof, within"):
            stop.set()

    options = {"evaluations": 200_000, "progress": watch, "interrupt": stop, "threads": 1}
    result = motsp.solve(instance, algorithm="exact", **options)
    assert (result.interrupted, result.complete) == (True, False)
    assert result.epsilon > 1
    assert np.array_equal(instance.evaluate(result.tours), result.points)


@pytest.mark.parametrize("letters", ["AB", "ABC"])
def test_no_factor_is_shown_or_sought_for_a_gain(letters, nothing_is_small, monkeypatch):
    stages, trip = set(), motsp.Trip(maximize=["kroB100"])
    monkeypatch.setattr(subsets, "completions_of", out_of_memory)
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_REPORTS", 0)
    monkeypatch.setattr(epsilon, "bound_epsilon", None)
    options = {"evaluations": 2000, "progress": lambda stage, *_: stages.add(stage), "threads": 1}
    result = motsp.solve(kro(letters, 9), trip=trip, algorithm="exact", **options)
    assert result.epsilon == (1 if letters == "AB" else None)
    assert stages <= {"phase 1", "phase 2", "proof"}


def test_without_memory_exact_says_so_and_bounds_the_searchs_front(monkeypatch):
    instance = kro("ABC", 11)
    whole = motsp.solve(instance).points
    monkeypatch.setattr(subsets, "completions_of", out_of_memory)
    result = motsp.solve(instance, algorithm="exact", evaluations=2000, threads=1)
    assert not result.complete
    assert result.remarks == ("The proof ran out of memory.",)
    assert result.epsilon >= true_epsilon(result.points, whole)


def test_past_the_memory_bound_a_bottleneck_has_only_the_search():
    trip = motsp.Trip(bottleneck=["kroA100"])
    result = motsp.solve(kro("AB", 30), trip=trip, algorithm="exact", evaluations=2000)
    assert (result.complete, result.epsilon) == (False, None)
    assert "more than 4 GiB" in result.remarks[0]


@pytest.mark.parametrize("trip", [motsp.Trip(), motsp.Trip(open=True, limits={"kroA100": 20_000})])
def test_with_time_to_spare_auto_ends_with_a_proof(nothing_is_small, trip):
    instance = kro("AB", 16)
    result = motsp.solve(instance, trip=trip, time=600, threads=1)
    assert (result.complete, result.epsilon) == (True, 1)
    assert result.evaluations > 0
    whole = motsp.solve(instance, trip=trip, algorithm="exact", threads=1)
    assert result.points.tolist() == whole.points.tolist()
    assert not motsp.solve(instance, trip=trip, time=600, evaluations=10**5, threads=1).complete


def test_an_end_game_that_runs_late_gives_the_time_back_to_the_search(monkeypatch):
    stop, stages = threading.Event(), []

    def note(stage, *_):
        stages.append(stage)
        if "proof" in stages and stage == "phase 2":
            stop.set()

    monkeypatch.setattr(staircase, "_HEAD_START", -1)
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_REPORTS", 0)
    result = motsp.solve(kro("AB", 25), time=600, threads=1, progress=note, interrupt=stop)
    assert (result.interrupted, result.complete, result.epsilon) == (True, False, None)
    assert len(result.points) > 50
