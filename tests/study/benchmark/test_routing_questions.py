from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import motsp
from motsp.cli.main import main
from motsp.instances.visits import Visit
from motsp.study.benchmark import routing_tasks
from motsp.study.benchmark.pyvrp_peer import PyVrpPeer
from motsp.study.benchmark.questions import generated_routes, published_routes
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


@pytest.fixture
def answer(tmp_path, monkeypatch):
    # A new process takes seconds to start, and serves only to measure memory.
    for module in (generated_routes, published_routes):
        monkeypatch.setattr(module, "in_new_process", lambda function: (function(), None))

    def table(*arguments):
        words = ["benchmark", *map(str, arguments), "--out", str(tmp_path / "answer")]
        result = CliRunner().invoke(main, words, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return pd.read_csv(tmp_path / "answer.csv")

    return table


@pytest.fixture
def published(tmp_path):
    """A tiny instance of each set, with its optimum, which for vrptw is given too low."""
    matrix = "\n".join(" ".join(map(str, row)) for row in LINE)
    head = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
    graph, depot = f"{head}EDGE_WEIGHT_SECTION\n{matrix}\n", "DEPOT_SECTION\n1\n-1\n"
    loads = f"CAPACITY: 2\n{graph}DEMAND_SECTION\n1 0\n2 1\n3 1\n4 1\n{depot}"
    windows = "TIME_WINDOW_SECTION\n1 0 99\n2 0 99\n3 0 99\n4 0 99\n"
    scores = f"NODE_SCORE_SECTION\n1 1\n2 2\n3 4\n4 8\n{depot}"
    files = {
        "tsptw": (f"4\n{matrix}\n0 99\n0 99\n20 99\n0 99\n", "14,23"),
        "sop": (f"TYPE: SOP\n{graph}".replace("1 0 2 6", "1 0 -1 6"), "11,"),
        "oplib": (f"TYPE: OP\nCOST_LIMIT: 6\n{graph}{scores}", "7,6"),
        "gtsp": (f"TYPE: GTSP\nGTSP_SETS: 2\n{graph}GTSP_SET_SECTION\n1 1 2 -1\n2 3 4 -1\n", "4,"),
        "mtsp": ("name,x,y\nP1,0,0\nP2,1,1\nP3,-2,-2\nP4,2,2\n", "5.657,2"),
        "cvrp": (f"TYPE: CVRP\n{loads}", "16,2"),
        "vrptw": (f"TYPE: VRPTW\n{loads}{windows}", "15,2"),
    }
    rows = ["set,file,stops,best,other"]
    for name, (text, values) in files.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "line.txt").write_text(text)
        rows.append(f"{name},line.txt,4,{values}")
    (tmp_path / "best-known.csv").write_text("\n".join(rows))
    return tmp_path


def test_each_set_is_read_off_its_front_and_a_miss_is_shown(answer, published):
    table = answer("routing", published).set_index("Set")
    assert table["Found"].tolist() == [14, 11, 7, 4, 5.657, 16, 16]
    assert table["Other end: Found"].dropna().to_dict() == {"tsptw": 23, "vrptw": 2}
    assert table["Goal met"].tolist() == [*["yes"] * 6, "no"]
    assert table.loc["vrptw", "Excess (%)"] == pytest.approx(100 / 15, abs=1e-3)
    assert table.loc["oplib", "Points"] == 3  # One lies beyond the file's limit.


def test_a_front_under_windows_is_proved(answer, published):
    assert answer("windows", published).loc[0, ["Complete", "Points"]].tolist() == ["yes", 1]


def test_a_complete_front_matches_all_that_pyvrp_finds(answer):
    pytest.importorskip("pyvrp")
    table = answer("peer", "--stops=7", "--width=3", "--settings=2", "--scale=0.03")
    assert table["Its points matched or beaten (%)"].tolist() == [100, 100, 100]
    assert (table["Ratio"] >= 1).all()


def test_a_small_fleet_is_served_as_well_as_by_pyvrp(answer):
    pytest.importorskip("pyvrp")
    assert answer("fleet", "--stops=6", "--routes=2", "--time=1").loc[1, "Excess (%)"] <= 0


def test_a_trip_on_a_short_timetable_takes_its_stays_and_more(answer):
    table = answer("timetable", "--towns=4", "--connections=200")
    assert table.loc[0, "Least elapsed"] > 3 * 60
