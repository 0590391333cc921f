"""An instance of the config with a trip, from its file to the explorer's page."""

import numpy as np
import pytest

import motsp
from motsp.study.runs import Runs
from motsp.study.steps.best_front_page import write_explorer
from motsp.study.steps.instance_files import build_instance
from motsp.study.steps.phase1 import run_phase1
from motsp.study.steps.phase2 import run_phase2
from motsp.study.steps.pooling import pool
from support import naive_front, random_costs

COSTS = random_costs(seed=1, cities=6, objectives=3, symmetric=False) + 1
READING = {"objectives": ["euros", "hours"], "no_leg": -1, "encoding": "cp1252"}


def legs_file(folder, modes):
    """In quarters, with one leg missing. The second mode swaps the hours and the euros."""
    lines = ["from,to,mode,hours,euros,zoll€" if modes else "from,to,hours,euros,zoll€"]
    for a, b in (pair for pair in np.ndindex(6, 6) if pair[0] != pair[1]):
        hours, euros, toll = (-1,) * 3 if (a, b) == (0, 1) else COSTS[:, a, b] / 4
        ways = [f"car,{hours},{euros}", f"bus,{euros},{hours}"] if modes else [f"{hours},{euros}"]
        lines += [f"T{a},T{b},{way},{toll}" for way in ways]
    (folder / "legs.csv").write_text("\n".join(lines), encoding="cp1252")
    return folder / "legs.csv"


def study(folder, trip, search, modes=False, start="ALL"):
    instance, phase1, phase2 = (folder / f"{name}.npz" for name in "abc")
    build_instance(instance, "towns", [legs_file(folder, modes)], None, None, trip, **READING)
    run_phase1(instance, phase1, {"solver": "native"}, {}, [1], trip)
    label = {"instance": "towns", "start": start, "algorithm": search}
    shared, budget = None if start == "OWN" else phase1, {"evaluations": 200_000}
    effort = {"budget": budget, "seeds": [1], "max_points": 1000}
    run_phase2(
        instance, shared, phase2, label=label, search=search, settings={}, trip=trip, **effort
    )
    pool([phase2], folder / "pooled.csv", folder / "fronts")
    write_explorer(instance, folder / "fronts/best.npz", folder / "page.html", trip)
    return Runs(phase2)


@pytest.mark.parametrize(
    ("trip", "modes", "start"),
    [
        ({}, False, "OWN"),
        ({"from": "T2", "to": "T4", "limits": {"hours": 70}}, True, "ALL"),
        ({"stops": ["T0", "T1", "T3"], "revisit": True}, False, "ALL"),
        ({"open": True, "maximize": ["euros"], "bottleneck": ["hours"]}, False, "ALL"),
    ],
)
def test_the_study_finds_the_front_of_motsp_solve(tmp_path, trip, modes, start):
    run = study(tmp_path, trip, "auto", modes, start)[0]
    asked = motsp.Trip.from_dict(trip)
    solved = motsp.solve(motsp.read(tmp_path / "legs.csv", **READING), trip=asked)
    costs = solved.points * asked.signs(READING["objectives"])
    assert sorted(run.arrays["points"].tolist()) == sorted(costs.tolist())
    assert run.arrays["tours"].shape == solved.tours.shape
    assert "best points of all" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_gain_is_negated_in_the_front_and_in_the_running_population(tmp_path):
    runs = study(tmp_path, {"maximize": ["euros"]}, "brtl")
    assert runs.label["objectives"] == ["minus euros", "hours"]
    tours, points = runs[0].arrays["tours"], runs[0].arrays["points"]
    hours, euros, _ = COSTS[:, tours, np.roll(tours, -1, axis=1)].sum(axis=2) / 4
    assert points.tolist() == np.column_stack([-euros, hours]).tolist()
    both = np.concatenate([points, runs[0].arrays["populations"]])
    assert len(naive_front(both)) == len(points)
    assert (both[:, 0] < 0).all()


def test_limits_that_no_route_meets_leave_an_empty_front(tmp_path):
    assert not len(study(tmp_path, {"limits": {"hours": 0}}, "auto")[0].arrays["points"])
    assert "No run found" in (tmp_path / "page.html").read_text(encoding="utf-8")
