"""Every import, call and attribute that the docs show. What it printed is in program.txt."""

import threading

import numpy as np
import pandas as pd

import motsp
from motsp.extend import (
    Archive,
    Budget,
    Front,
    HyperRun,
    HyperSettings,
    Move,
    PlainMove,
    Points,
    Rule,
    Solutions,
    TrialRule,
    run_hyper_heuristic,
    search,
)
from motsp.instances.generators import clustered, dimacs, uniform
from motsp.phase1.perturbation import perturbed_front
from motsp.phase1.solvers.base import WeightedSumSolver
from motsp.phase1.solvers.registry import make_solver
from motsp.phase1.solvers.scaled import ScaledSolver
from motsp.phase1.supported import supported_front
from motsp.study.runs import Runs


def show(name, points):
    print(name, len(points), np.sum(points, axis=0).round(2).tolist())


legs = motsp.read("legs.csv", objectives=["euros", "hours"], no_leg="9999", encoding="utf-8")
stages = []
result = motsp.solve(
    legs,
    algorithm="exact",
    time=60,
    evaluations=2000,
    seed=1,
    threads=1,
    phase1="native",
    max_points=100,
    progress=lambda stage, solutions, seconds, evaluations: stages.append(stage),
    interrupt=threading.Event(),
)
assert isinstance(result, motsp.Result) and legs.notes and result.evaluations >= 0
assert {"phase1", "phase2", "proof"} <= set(result.seconds)
show("exact", result.points)
show("integers", result.exact_points)
print(list(result.decimals), result.complete, float(result.epsilon), list(result.remarks))
print(result.thinned, result.interrupted, result.settings["seed"], result.tours.shape)
print(list(result.to_frame()), legs.objective_names, legs.city_names[result.tours[0][0]])
show("from tours", motsp.solve(legs, start=result.tours, algorithm="none").points)
show("frame", motsp.solve(motsp.read(pd.read_csv("legs.csv"), cities=5)).points)

costs = [[[0, 1.5, 2], [2, 0, np.inf], [1, 4, 0]], [[0, 3, 1], [1, 0, 2], [5, 1, 0]]]
tiny = motsp.Instance(
    costs,
    objective_names=["hours", "euros"],
    city_names=["A", "B", "C"],
    coordinates=[[7, 46], [8, 46], [8, 47]],
    geographic=True,
    units=["h", "€"],
)
show("tiny", motsp.solve(tiny).points)

modes = motsp.read("modes.csv", "places.csv")
TRIPS = {
    "modes": (modes, motsp.Trip(origin="Elm", limits={"hours": 7})),
    "ends": (modes, motsp.Trip(origin="Alder", destination="Oak")),
    "open": (legs, motsp.Trip(origin=2, open=True, stops=[3, 4, "Fir"])),
    "revisit": (modes, motsp.Trip(origin="Alder", stops=["Cedar", "Fir"], revisit=True)),
    "bottleneck": (legs, motsp.Trip(bottleneck=["hours"])),
    "maximize": (motsp.read("legs.csv"), motsp.Trip(maximize=["scenery"], limits={"scenery": 25})),
}
for name, (places, trip) in TRIPS.items():
    found = motsp.solve(places, trip=trip)
    route = found.route(0)
    show(name, found.points)
    print(len(route.stops), len(route.places), sorted(set(route.modes or ())), route.closed)
    print(found.complete, found.trip.revisit, found.tours.shape, list(found.to_frame()))
    again = motsp.solve(places, trip=trip, start=found.routes())
    assert again.points.tolist() == found.points.tolist()

for refused, error in ((motsp.Trip(origin="Yew"), motsp.InputError), (motsp.Trip(limits={"hours": 1}), motsp.SolverError)):
    try:
        motsp.solve(legs, trip=refused)
    except motsp.MotspError as failure:
        print(isinstance(failure, error))
assert issubclass(motsp.InputWarning, Warning)

instance = uniform(20, 2, 1)
for generate in (clustered, dimacs):
    show(generate.__name__, generate(30, 2, 1).evaluate([np.arange(30)]))
RULES = "2ppls brtl rw rwtl rnd bandit greedy peckish best-score choice tshc"
for algorithm in (*RULES.split(), "emosa", "mogls", "pma", "pd-tpls", "sls"):
    found = motsp.solve(instance, algorithm=algorithm, phase1="lkh", evaluations=20_000, seed=2)
    show(algorithm, found.points)

solver: WeightedSumSolver = make_solver("lkh", instance, seed=0)
assert isinstance(solver, ScaledSolver)
start = supported_front(instance, solver, depth=2)
show("lkh", start.points)
show("grid", supported_front(instance, solver, scheme="grid", divisions=4).points)
show("perturbed", perturbed_front(instance, "lkh", start, 10, 0).points)

for name in ("GREEDY", "DUEL", "NEAR", "FLIP", "3EXC", "OROPT", "2HOPT", "DBRIDGE"):
    settings = HyperSettings(plugins=("plugin.py",), restart="sparse", indicator="r").named(name)
    run = run_hyper_heuristic(instance, start, Budget(3000), np.random.default_rng(0), settings)
    show(name, run.front.points)


def evaluate(rows: Solutions) -> Points:
    return np.column_stack([rows @ np.arange(1, 7), (1 - rows) @ np.arange(6, 0, -1)])


def flips(row, objective):
    yield from row ^ np.eye(6, dtype=np.int16)


zeros = np.zeros((1, 6), np.int16)
moves: list[Move] = [PlainMove("flip", flips, evaluate)]
archive = Archive.of(Front(evaluate(zeros), zeros))
done: HyperRun = search(moves, archive, Budget(2000), np.random.default_rng(0), HyperSettings())
show(done.move_names[0], done.front.points)
print(Rule.__name__, TrialRule.__name__)

for saved in Runs("results/phase2/errand/MIN/auto.npz"):
    print(saved.facts["seed"], saved.arrays["points"].shape, saved.arrays["tours"].shape)
