import numpy as np
import pytest

from motsp import InputError, Instance
from motsp.budget import Budget
from motsp.pareto.front import Front
from motsp.phase2.algorithms import ALGORITHMS
from motsp.phase2.task import Task
from motsp.tours.tour_problem import Problem
from support import ROOT, all_tours, naive_front, random_costs, tour_costs


def sum_and_greatest_leg(costs, tours):
    greatest = costs[1][tours, np.roll(tours, -1, axis=1)].max(axis=1)
    return np.c_[tour_costs(costs, tours)[:, 0], greatest]


def run(name, costs, budget, max_points=None, **changes):
    tours = np.arange(len(costs[0]), dtype=np.int16)[None]
    start = Front(sum_and_greatest_leg(costs, tours), tours)
    task = Task(Problem(Instance(costs), bottlenecks=(1,)), start, budget, 0, max_points)
    front = ALGORITHMS[name].run(task, **changes).front
    assert (sum_and_greatest_leg(costs, front.solutions) == front.points).all()
    return list(map(tuple, front.points.tolist()))


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("name", ["2ppls", "brtl", "greedy"])
def test_a_tiny_front_is_found(name, symmetric):
    costs = random_costs(3, 5, 2, symmetric)
    assert run(name, costs, Budget()) == naive_front(sum_and_greatest_leg(costs, all_tours(5)))


def test_2ppls_keeps_its_limits_and_rescores_perturbed_tours():
    costs, budget = random_costs(0, 30, 2), Budget(2345)
    run("2ppls", costs, budget)
    assert budget.evaluations == 2345
    assert len(run("2ppls", costs, Budget(), max_points=2)) == 2
    run("2ppls", costs, Budget(), perturbation_rounds=2, perturbation_solver="native")


def test_a_plugin_works_unless_it_scores_tours_itself(tmp_path):
    costs, plugin = random_costs(0, 12, 2), ROOT / "examples" / "reversed_insertion.py"
    assert run("brtl", costs, Budget(500), plugins=[plugin], moves=["RINS"]) < run(
        "brtl", costs, Budget(0)
    )
    (tmp_path / "mine.py").write_text("MOVES = {'MINE': object}")
    with pytest.raises(InputError, match="MINE scores tours itself"):
        run("brtl", costs, Budget(500), plugins=[tmp_path / "mine.py"], moves=["MINE"])
