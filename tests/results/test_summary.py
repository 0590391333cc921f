import numpy as np
import pytest

from motsp import Instance, Trip, Visit, read, solve
from motsp.instances.generators import uniform
from motsp.results.summary import summary
from support import result_of

INSTANCE = Instance([np.full((3, 3), 0.5), np.ones((3, 3))], objective_names=["hours", "euros"])


def test_the_summary_shows_each_extreme_and_the_least_worst_solution():
    points = np.array([[10, 9000], [11, 5000], [50, 4000], [110, 1000]])
    assert summary(result_of(INSTANCE, points, [[0, 1, 2]] * 4)).splitlines() == [
        "4 solutions for 3 cities",
        "",
        "            hours  euros  solution",
        "best hours    1.0   9000         1",
        "best euros   11.0   1000         4",
        "compromise    5.0   4000         3",
        "",
        "The front is not proved complete. The search stopped when it found nothing better.",
    ]


def test_a_lone_solution_is_shown_once():
    lines = summary(result_of(INSTANCE, [[15, 3]], [[0, 1, 2]])).splitlines()
    assert lines[0] == "1 solution for 3 cities"
    assert [line.split() for line in lines[3:4]] == [["best", "tour", "1.5", "3", "1"]]


def test_the_headings_give_the_units():
    instance = Instance(INSTANCE.costs, objective_names=["time", "fare"], units=["min", ""])
    assert "time (min)  fare  solution" in summary(result_of(instance, [[15, 3]], [[0, 1, 2]]))


def test_values_are_rounded_to_what_means_something():
    instance = Instance(np.full((2, 3, 3), 0.123456789))
    points = [[95_479_436_750, 5_000_120_000_000], [120_000_000_000, 5_000_010_000_000]]
    lines = summary(result_of(instance, points, [[0, 1, 2]] * 2)).splitlines()
    assert lines[3].split()[2:] == ["95.5", "5000.12", "1"]


@pytest.mark.parametrize(
    ("facts", "sentence"),
    [
        ({"complete": True, "stopped": "complete"}, "complete front. The search stopped once that"),
        ({"stopped": "interrupted"}, "not proved complete. The search was interrupted"),
        ({"settings": {"time": 2}, "stopped": "time"}, "at its time limit"),
        ({"stopped": "time"}, "at its usual time limit. --time gives"),
        ({"stopped": "evaluations"}, "limit on evaluations"),
        ({"settings": {"algorithm": "none"}}, "after phase 1"),
        ({"epsilon": 1.02}, "not proved complete. No tour beats this front by more than 2"),
    ],
)
def test_it_always_says_what_is_proved_and_why_the_search_stopped(facts, sentence):
    assert sentence in summary(result_of(INSTANCE, [[15, 3]], [[0, 1, 2]], **facts))


@pytest.mark.parametrize(
    ("options", "why"),
    [
        ({"time": 0.05}, "time"),
        ({"time": 0.05, "algorithm": "exact"}, "time"),
        ({"time": 1000, "evaluations": 5000}, "evaluations"),
        ({"time": 1000, "evaluations": 5000, "algorithm": "brtl"}, "evaluations"),
        ({"time": 1000, "algorithm": "none"}, "finished"),
    ],
)
def test_a_result_knows_why_its_search_stopped(options, why):
    cities = 25 if why == "finished" else 100
    assert solve(uniform(cities, 2, seed=0), threads=1, **options).stopped == why


def test_the_limit_of_a_search_without_a_budget_is_not_taken_for_its_end(monkeypatch):
    monkeypatch.setattr("motsp.phase2.stagnation._SECONDS_WITHOUT_A_LIMIT", 0.01)
    assert solve(uniform(100, 2, seed=0), threads=1).stopped == "time"


def test_forbidden_legs_and_stops_left_out_are_told():
    costs = np.ones((1, 4, 4))
    costs[0, 0, 3] = costs[0, 3, 0] = np.inf
    visits = [Visit("B"), Visit("C"), Visit("D", prize=0)]
    result = solve(Instance(costs, city_names=list("ABCD")), trip=Trip("A", visits=visits))
    assert "The tour leaves out D." in summary(result)
    assert "2 of the 12 legs between the stops are forbidden." in summary(result)


def test_straight_lines_are_told_with_the_ways_to_a_trade_off(tmp_path):
    (tmp_path / "places.csv").write_text("name,lat,lon\nA,47,8\nB,47.1,8\nC,47,8.1\n")
    last = summary(solve(read(tmp_path / "places.csv"))).splitlines()[-1]
    assert all(words in last for words in ("straight lines", "--map", "--measure"))
    balanced = summary(solve(read(tmp_path / "places.csv"), trip=Trip("A", routes=2)))
    assert "straight lines" in balanced and "trade-off" not in balanced


def test_an_objective_with_nothing_to_count_is_pointed_out():
    said = summary(solve(INSTANCE, objectives=["hours", "prize"]))
    assert "Every solution has the same prize, as --visits gives no prize." in said
