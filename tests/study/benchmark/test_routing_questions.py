from itertools import permutations

import numpy as np
import pytest

import motsp
from motsp.instances.visits import Visit
from motsp.study.benchmark import routing_tasks
from motsp.study.benchmark.pyvrp_peer import PyVrpPeer
from motsp.study.benchmark.routing_tasks import RoutingTask

# Cities on a line, at these distances from the first.
LINE = np.abs(np.subtract.outer([0, 1, 3, 7], [0, 1, 3, 7]))


def on_the_line(objectives, **asked):
    instance = motsp.Instance([LINE], objective_names=["length"])
    return RoutingTask(instance, objectives, **{"from": 1, **asked})


def test_a_solution_is_replayed():
    visits = [Visit(2, stay=5, earliest=10), Visit(3, prize=4), Visit(4, prize=9)]
    task = on_the_line(["length", "max_elapsed", "prize", "routes"], visits=visits, routes=2)
    assert task.point([[0, 1], [0, 3]]) == [16, 16, 9, 2]


@pytest.mark.parametrize(
    ("asked", "routes", "fault"),
    [
        ({}, [[0, 1, 2]], "city 4 is left out"),
        ({}, [[0, 1, 2, 1, 3]], "repeats a stop"),
        ({}, [[0, 1], [0, 2, 3]], "routes is above 1"),
        ({"to": 4}, [[0, 1, 3, 2]], "ends elsewhere"),
        ({"limits": {"length": 13}}, [[0, 1, 2, 3]], "length is above 13"),
        ({"visits": [Visit(2, load=3)], "capacity": 2}, [[0, 1, 2, 3]], "max_load is above 2"),
        ({"visits": [Visit(2, after=[3])]}, [[0, 1, 2, 3]], "city 2 comes too soon"),
        ({"visits": [Visit(1, latest=13)]}, [[0, 1, 2, 3]], "city 1 is reached late"),
        ({"visits": [Visit(2, group="a"), Visit(3, group="a")]}, [[0, 1, 2, 3]], "group a"),
    ],
)
def test_a_solution_that_breaks_a_rule_is_refused(asked, routes, fault):
    with pytest.raises(motsp.SolverError, match=fault):
        on_the_line(["length"], **asked).point(routes)


def allowed_points(task):
    """Of every single route through all the stops."""
    for order in permutations(range(1, task.instance.n_cities)):
        try:
            yield task.point([[0, *order]])
        except motsp.SolverError:
            continue


def test_pyvrp_is_given_the_same_windows():
    pytest.importorskip("pyvrp")
    task = routing_tasks.windows_task(7, width=3)
    allowed = np.array(list(allowed_points(task)))
    assert 1 < len(allowed) < 720
    toll_first, length_first = map(task.point, PyVrpPeer(task, 0.1, seed=1).by_weights(2))
    assert [length_first[0], toll_first[1]] == allowed.min(axis=0).tolist()


def test_pyvrp_sweeps_the_prize_and_the_balance_and_serves_a_fleet():
    pytest.importorskip("pyvrp")
    task = routing_tasks.prize_task(12)
    whole, half = map(task.point, PyVrpPeer(task, 0.1, seed=1).by_budgets(2))
    assert whole[1] == sum(visit.prize or 0 for visit in task.visits)
    assert half[0] <= whole[0] / 2
    task = routing_tasks.balance_task(12, 3)
    solutions = PyVrpPeer(task, 0.1, seed=1).by_longest_routes(3)
    shortest, fairer, *_ = (task.point(each) for each in solutions if each)
    assert fairer[1] < shortest[1]
    task = routing_tasks.fleet_task(12, 3, ["routes"])
    assert task.point(PyVrpPeer(task, 0.1, seed=1).solve()) <= [3]


def test_the_generated_timetable_is_read_as_one(tmp_path):
    routing_tasks.write_timetable(tmp_path / "trains.csv", towns=4, connections=100)
    instance = motsp.read(tmp_path / "trains.csv")
    timetable = instance.legs.timetable
    assert (instance.n_cities, len(timetable.departs)) == (4, 100)
    assert (timetable.arrives > timetable.departs).all()
