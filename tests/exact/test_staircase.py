import threading
from functools import cache

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import motsp
from motsp import parallel
from motsp.budget import Budget
from motsp.exact.epsilon import bound_epsilon
from motsp.exact.leg_list import LegList
from motsp.exact.relaxation import Relaxation
from motsp.exact.staircase import prove_gaps
from motsp.exact.subsets.sweeps import prove_subsets
from motsp.instances.instance import Instance
from motsp.instances.limits import largest_cost
from motsp.pareto.front import Front
from motsp.routes.problem import RoutingProblem
from motsp.tours.closing import formulate
from motsp.tours.tour_problem import NO_LIMIT, Problem
from support import KRO, all_tours, naive_front, random_costs

ENDS = {"origin": 2, "destination": 5}
tours_of = cache(all_tours)


def whole_front(problem):
    tours = tours_of(problem.instance.n_cities).astype(np.int16)
    points = problem.instance.evaluate(tours)
    kept = problem.instance.allowed(tours) & (points <= problem.ceilings).all(axis=1)
    rows = {tuple(point): row for row, point in enumerate(points.tolist()) if kept[row]}
    return Front(points, tours).take(np.array([rows[p] for p in naive_front(list(rows))], int))


def random_tours(problem, rng, count):
    tours = rng.permuted(np.tile(np.arange(problem.instance.n_cities), (count, 1)), axis=1)
    return Front(problem.instance.evaluate(tours), tours.astype(np.int16))


def true_epsilon(front, whole):
    ratios = np.where(front[:, None] <= whole, 1, front[:, None] / np.maximum(whole, 1e-300))
    return ratios.max(axis=2).min(axis=0, initial=np.inf).max(initial=1)


def assert_proves(problem, known, whole, threads=1):
    proof = prove_gaps(problem, known, Budget(), threads)
    assert (proof.complete, proof.epsilon) == (True, 1)
    assert proof.front.points.tolist() == whole.points.tolist()
    assert (np.sort(proof.front.solutions) == np.arange(problem.instance.n_cities)).all()
    assert problem.evaluate(proof.front.solutions).tolist() == whole.points.tolist()


@st.composite
def problems(draw, objectives):
    """With ties, zero costs, costs near the limit, forbidden legs and limits."""
    seed, n, k = draw(st.integers(0, 10**6)), draw(st.integers(1, 7)), draw(objectives)
    symmetric, forbidden = draw(st.booleans()), draw(st.sampled_from([0, 0, 2, 5]))
    top = largest_cost(n, forbidden_legs=True)
    small, other = (random_costs(seed + i, n, k, symmetric, 30) for i in range(2))
    kinds = [small, small % 2, small // 25, top - small, small % 3 * (top // 3) + other]
    costs = draw(st.sampled_from([*kinds, random_costs(seed, n, k, symmetric, top)])).astype(float)
    costs[:, random_costs(seed + 2, n, 1, symmetric, 10)[0] < forbidden] = np.inf
    instance = Instance(costs)
    points = instance.evaluate(tours_of(n))
    limits = [draw(st.sampled_from([NO_LIMIT, int(np.quantile(p, 0.2))])) for p in points.T]
    return Problem(instance, limits=tuple(limits))


@settings(max_examples=80, deadline=None, derandomize=True)
@given(problems(st.sampled_from([2, 2, 2, 1])), st.integers(0, 3))
def test_the_front_equals_brute_force_from_any_start(problem, count):
    known = random_tours(problem, np.random.default_rng(count), count)
    assert_proves(problem, known, whole_front(problem))


@settings(max_examples=30, deadline=None, derandomize=True)
@given(problems(st.just(2)))
def test_what_is_removed_from_a_complete_front_is_found_again(problem):
    whole = whole_front(problem)
    rows = np.arange(len(whole))
    ends = np.isin(rows, [0, len(whole) - 1])
    for kept in (rows != len(whole) // 2, rows > 0, rows < len(whole) - 1, ends):
        assert_proves(problem, whole.take(kept), whole)


@pytest.mark.parametrize(
    ("symmetric", "trip"),
    [(True, {}), (False, {}), (True, {"open": True}), (True, ENDS), (False, ENDS)],
)
def test_the_front_equals_that_of_dynamic_programming(symmetric, trip):
    instance = Instance(random_costs(5, 13, 2, symmetric, 1000))
    problem = formulate(RoutingProblem(instance, motsp.Trip(**trip)))
    whole = prove_subsets(problem, None, Budget()).front
    assert_proves(problem, whole.take(np.arange(1, len(whole) - 1, 2)), whole)


def test_other_processes_share_the_work(monkeypatch):
    findings, run = [], parallel.WorkerProcess.call

    def recorded(process, *arguments):
        findings.append(run(process, *arguments))
        return findings[-1]

    monkeypatch.setattr(parallel, "_SECONDS_ALONE", -1)
    monkeypatch.setattr(parallel.WorkerProcess, "call", recorded)
    whole = whole_front(problem := Problem(Instance(random_costs(2, 8, 2))))
    assert_proves(problem, whole.take(np.arange(0, len(whole), 2)), whole, threads=2)
    assert findings


def test_a_killed_worker_leaves_its_job_to_the_others(monkeypatch, caplog):
    call = parallel.WorkerProcess.call

    def killed(worker, *arguments):
        worker._process.kill()
        return call(worker, *arguments)

    monkeypatch.setattr(parallel, "_SECONDS_ALONE", -1)
    monkeypatch.setattr(parallel.WorkerProcess, "call", killed)
    whole = whole_front(problem := Problem(Instance(random_costs(2, 8, 2))))
    assert_proves(problem, whole.take(np.arange(0, len(whole), 2)), whole, threads=3)
    assert "one worker fewer" in caplog.text


def test_highs_works_where_the_caller_has_given_it_more_threads():
    def prove_after_own_use():
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 2)
        highs.run()
        legs = LegList.of(Instance(random_costs(2, 6, 2)).edges, ~np.eye(6, dtype=bool), False)
        relaxation = Relaxation(legs, legs.offset[None] + 10**6)
        relaxation.solve()
        return relaxation.solved

    with parallel.Threads(2) as threads:  # HiGHS keeps its setting for each thread.
        assert all(threads.map(lambda _: prove_after_own_use(), [0]))


@pytest.mark.parametrize("symmetric", [True, False])
def test_wrong_dual_values_cost_only_time(monkeypatch, symmetric):
    rng, read = np.random.default_rng(0), Relaxation._multipliers

    def misread(relaxation, duals):
        return read(relaxation, duals * rng.uniform(-0.2, 2, len(duals)))

    monkeypatch.setattr(Relaxation, "_multipliers", misread)
    problem = Problem(Instance(random_costs(1, 5, 2, symmetric)))
    assert_proves(problem, random_tours(problem, rng, 1), whole_front(problem))


@settings(max_examples=30, deadline=None, derandomize=True)
@given(problems(st.just(2)), st.integers(1, 12))
def test_a_stopped_proof_never_claims_too_small_an_epsilon(problem, looks):
    budget, reports = Budget(), []

    def report(epsilon, points):
        reports.append(epsilon or np.inf)
        if len(reports) == looks:
            budget.interrupt.set()

    whole = whole_front(problem)
    proof = prove_gaps(problem, whole.take(np.arange(0, len(whole), 3)), budget, 1, report)
    assert (proof.epsilon or np.inf) >= true_epsilon(proof.front.points, whole.points)
    assert proof.complete == (proof.epsilon == 1)
    assert reports == sorted(reports, reverse=True)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(problems(st.integers(1, 5)), st.integers(1, 3))
def test_weighted_sums_never_claim_too_small_an_epsilon(problem, stride):
    whole = whole_front(problem)
    known = whole.take(np.arange(0, len(whole), stride))
    epsilon = bound_epsilon(problem, known, Budget())
    assert (epsilon or np.inf) >= true_epsilon(known.points, whole.points)


def test_weighted_sums_bound_a_good_front_closely():
    problem = Problem(motsp.read(*(KRO / f"kro{name}100.tsp" for name in "ABC")).leading(8))
    assert 1 <= bound_epsilon(problem, whole_front(problem), Budget()) < 1.2


def test_nothing_is_claimed_without_time():
    problem, stop = Problem(Instance(random_costs(0, 7, 2))), threading.Event()
    stop.set()
    proof = prove_gaps(problem, whole := whole_front(problem), Budget(interrupt=stop))
    assert (len(proof.front), proof.complete, proof.epsilon) == (len(whole), False, None)
    assert bound_epsilon(problem, whole, Budget(interrupt=stop)) is None
