import os
import subprocess
import sys
import threading
import tracemalloc
from itertools import product

import moocore
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from motsp import Instance, read
from motsp.budget import Budget
from motsp.exact.subsets import extension, sweeps
from motsp.exact.subsets.gap_trees import corners_of
from motsp.exact.subsets.sweeps import prove_subsets
from motsp.instances.limits import largest_cost
from motsp.pareto.front import Front
from motsp.tours.tour_problem import NO_LIMIT, Alternatives, Problem
from support import SHARED, all_tours, needs_shared, random_costs


def with_modes(costs, rng, symmetric):
    """A second alternative for most legs: the first with its objectives turned round."""
    instance, n = Instance(costs), costs.shape[1]
    single = (rng.random((n, n)) < 0.3) | np.eye(n, dtype=bool) | np.isinf(costs[0])
    single |= single.T & symmetric
    rows = [
        [leg] if alone else [leg, leg[::-1]]
        for leg, alone in zip(instance.edges.reshape(n * n, -1), single.ravel(), strict=True)
    ]
    least = np.minimum(costs, np.where(single, costs, costs[::-1]))
    first = np.cumsum([0, *map(len, rows)])
    instance = Instance(least)
    instance.symmetric = symmetric
    return instance, Alternatives(first, np.concatenate(rows))


@st.composite
def problems(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    modes, symmetric = draw(st.booleans()), draw(st.booleans())
    n, objectives = rng.integers(1, 7 if modes else 9), rng.integers(1, 7)
    largest = largest_cost(int(n), forbidden_legs=True)
    high = draw(st.sampled_from([1, 3, 100, 10**6, largest]))
    costs = random_costs(rng, n, objectives, symmetric, high).astype(float)
    if draw(st.booleans()):  # Some legs far dearer than the rest, and nearly alike.
        dear = random_costs(rng, n, objectives, symmetric, 3) == 2
        costs = np.where(dear, largest - costs, costs)
    gone = random_costs(rng, n, 1, symmetric, 10)[0] > draw(st.sampled_from([9, 7, 4]))
    costs[:, gone] = np.inf
    instance, alternatives = with_modes(costs, rng, symmetric) if modes else (Instance(costs), None)
    bottlenecks = tuple(draw(st.sets(st.integers(0, objectives - 1))))
    problem = Problem(instance, alternatives, bottlenecks)
    if len(front := brute_force(problem)) and draw(st.booleans()):
        limits = front.points[rng.integers(len(front))] - rng.integers(2)
        limits[rng.random(objectives) < 0.5] = NO_LIMIT
        return Problem(instance, alternatives, bottlenecks, tuple(limits.tolist()))
    return problem


def brute_force(problem):
    n = problem.instance.n_cities
    solutions = all_tours(n)
    if problem.alternatives is not None:
        counts = np.diff(problem.alternatives.first).reshape(n, n)
        solutions = np.array(
            [
                (*tour, *choices)
                for tour in solutions
                for choices in product(*map(range, counts[tour, np.roll(tour, -1)]))
            ]
        )
    front = Front(problem.evaluate(solutions), solutions.astype(np.int16))
    return front.take(
        problem.allowed(solutions) & problem.within_limits(front.points)
    ).nondominated()


def plain(cities, objectives, seed=0):
    return Problem(Instance(random_costs(seed, cities, objectives, high=1000)))


def assert_sound(problem, front):
    assert np.array_equal(problem.evaluate(front.solutions), front.points)
    assert problem.allowed(front.solutions).all()
    assert (np.sort(problem.tours(front.solutions)) == np.arange(problem.instance.n_cities)).all()


@settings(max_examples=300)
@given(problems(), st.sampled_from(["nothing", "a point", "an end", "all but two", "all"]))
def test_the_front_equals_brute_force_whatever_is_missing(problem, missing):
    truth = brute_force(problem)
    rows = np.arange(len(truth))
    kept = {
        "nothing": rows >= 0,
        "a point": rows != len(rows) // 2,
        "an end": rows > 0,
        "all but two": rows % max(1, len(rows) - 1) == 0,
        "all": rows < 0,
    }[missing]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sweeps, "_FIRST_WIDTH", 2)  # So that the sweeps have to widen.
        proof = prove_subsets(problem, truth.take(kept), Budget())
    assert (proof.complete, proof.epsilon) == (True, 1)
    assert proof.front.points.tolist() == truth.points.tolist()
    assert_sound(problem, proof.front)


@given(st.integers(0, 2**32), st.integers(1, 4), st.integers(0, 30), st.integers(1, 500))
def test_the_corners_hide_no_uncovered_point(seed, objectives, count, cells):
    points = np.random.default_rng(seed).integers(0, 7, (count, objectives))
    corners = corners_of(points, np.full(objectives, 6), cells)
    grid = np.array(list(product(range(7), repeat=objectives)))[:, None]
    covered = (points <= grid).all(axis=2).any(axis=1)
    assert (covered | (grid <= corners).all(axis=2).any(axis=1)).all()


def test_no_route_is_proved_and_a_forbidden_start_is_dropped():
    costs = random_costs(0, 15, 2).astype(float)
    costs[:, :7, :7] = costs[:, 7:, 7:] = np.inf  # A tour would alternate between 7 and 8 cities.
    problem, tour = Problem(Instance(costs)), np.arange(15, dtype=np.int16)[None]
    proof = prove_subsets(problem, Front(problem.evaluate(tour), tour), Budget())
    assert proof.complete
    assert not len(proof.front)


@pytest.mark.parametrize("evaluations", [None, 200_000])
def test_threads_change_nothing(evaluations):
    budgets = Budget(evaluations), Budget(evaluations)
    one, three = (
        prove_subsets(plain(13, 4), None, *pair) for pair in zip(budgets, (1, 3), strict=True)
    )
    assert one.complete == three.complete == (evaluations is None)
    assert len(one.front)
    assert np.array_equal(one.front.solutions, three.front.solutions)
    assert budgets[0].evaluations == budgets[1].evaluations <= budgets[0].max_evaluations


def test_an_interrupt_keeps_the_last_sweep():
    problem, interrupt = plain(13, 4), threading.Event()
    proof = prove_subsets(problem, None, Budget(interrupt=interrupt), 2, lambda _: interrupt.set())
    assert (proof.complete, proof.epsilon, proof.remark) == (False, None, None)
    assert len(proof.front)
    assert_sound(problem, proof.front)


def test_past_the_memory_bound_it_says_so_and_keeps_its_best():
    problem, memory = plain(14, 5), 2**24
    prove_subsets(plain(3, 2), None, Budget())  # Loading the kernels is not counted.
    tracemalloc.start()
    proof = prove_subsets(problem, None, Budget(), memory=memory)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert not proof.complete
    assert "memory" in proof.remark
    assert len(proof.front) > 1000
    assert peak < 1.5 * memory  # The rest is the thread's own.
    assert "4 GiB" in prove_subsets(plain(30, 2), None, Budget()).remark


def test_a_job_without_room_for_its_children_proves_nothing(monkeypatch):
    monkeypatch.setattr(extension, "_MOST_CHILDREN", 20)
    assert not prove_subsets(plain(8, 4), None, Budget()).complete


def test_the_kernels_agree_with_their_plain_python():
    script = """
import numpy as np
from motsp import Instance
from motsp.budget import Budget
from motsp.exact.subsets.sweeps import prove_subsets
from motsp.tours.tour_problem import Problem
costs = np.random.default_rng(0).integers(0, 99, (3, 6, 6))
print(prove_subsets(Problem(Instance(costs)), None, Budget()).front.points.tolist())
"""
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    costs = np.random.default_rng(0).integers(0, 99, (3, 6, 6))
    assert printed.strip() == str(brute_force(Problem(Instance(costs))).points.tolist())


@needs_shared
@pytest.mark.parametrize("name", ["objectives3-seed108", "objectives4-seed11417"])
def test_stored_fronts(name):
    numbers = np.array((SHARED / f"data/small/{name}.dat").read_text().split(), int)
    problem = Problem(Instance(numbers[2:].reshape(-1, 15, 15)))
    truth = np.loadtxt(SHARED / f"data/small/{name}.exact.txt", int)
    assert prove_subsets(problem, None, Budget()).front.points.tolist() == sorted(truth.tolist())


@needs_shared
def test_dimacs15():
    instance = read(*sorted(SHARED.glob("data/*/dimacs_15_*")))
    truth = np.loadtxt(next(SHARED.glob("data/fronts/dimacs15.exact*")), int)
    front = prove_subsets(Problem(instance), None, Budget()).front
    assert front.points.tolist() == sorted(truth.tolist())


def test_few_stops_with_many_objectives_take_one_sweep():
    costs, fronts = random_costs(3, 8, 6, symmetric=False), []
    proof = sweeps.prove_subsets(Problem(Instance(costs)), None, Budget(), watch=fronts.append)
    assert (proof.complete, len(fronts)) == (True, 1)
    assert len(proof.front) > sweeps._FIRST_WIDTH
    points = Instance(costs).evaluate(all_tours(8))
    assert proof.front.points.tolist() == sorted(points[moocore.is_nondominated(points)].tolist())
