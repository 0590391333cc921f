"""How fast the parts are: the kernels, the start of a command, and the explorer."""

import os
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click
import numpy as np

from motsp.budget import Budget
from motsp.errors import InputError, MotspError
from motsp.explorer.page import write_page
from motsp.instances.instance import Instance
from motsp.pareto.front import Front
from motsp.phase1.solvers.registry import make_solver
from motsp.phase1.supported import supported_front
from motsp.phase2.algorithms import ALGORITHMS
from motsp.phase2.pls import pareto_local_search
from motsp.phase2.task import Task
from motsp.readers.reading import read
from motsp.results.shown import Objective, Routes, ShownFront
from motsp.routes.problem import RoutingProblem
from motsp.routes.route import route_of
from motsp.routes.trip import Trip
from motsp.study.benchmark.question import (
    Row,
    built,
    compare,
    kro_files,
    output_of,
    question,
    repeats_option,
)
from motsp.study.plan.installation import installed_project
from motsp.tours.tour_problem import Problem

_BRTL_EVALUATIONS = 20_000_000
# The kro files' letters and size, and the cities that are kept.
_INSTANCES = {"pls2": ("AB", 200, 200), "pls3": ("ABC", 100, 50), "brtl": ("AB", 100, 100)}
BROWSERS = ("chromium", "chromium-browser", "google-chrome")
_PAINTED = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


@question
@click.argument("yardstick", required=False, type=click.Path(True, dir_okay=False, path_type=Path))
@click.option("--only", multiple=True, type=click.Choice(_INSTANCES), help="By default, all.")
@repeats_option
def speed(yardstick: Path | None, only: tuple[str, ...], repeats: int) -> Iterator[Row]:
    """How fast are the kernels?

    YARDSTICK is a Pareto local search to compare with: a program, or its C++ source.
    """
    with tempfile.TemporaryDirectory() as folder:
        peer = _PeerProgram(yardstick, Path(folder)) if yardstick else None
        for measure in only or _INSTANCES:
            letters, size, cities = _INSTANCES[measure]
            start = _started(letters, size, cities)
            if measure == "brtl":
                title = f"BRTL on kro{letters}{cities}, million evaluations a second"
                ours, theirs = _brtl_rate, _PeerProgram.rate
            else:
                title = f"Pareto local search on kro{letters}{cities}, seconds"
                ours, theirs = _pls_seconds, _PeerProgram.seconds
            beside = partial(theirs, peer, *start) if peer else None
            yield {"Measure": title, **compare(repeats, partial(ours, *start), beside)}


def _started(letters: str, size: int, cities: int) -> tuple[Instance, Front]:
    instance = read(*kro_files(letters, size), cities=cities)
    return instance, supported_front(instance, make_solver("native", instance))


def _pls_seconds(instance: Instance, start: Front) -> float:
    budget = Budget()
    pareto_local_search(instance, start, budget)
    return budget.seconds


def _brtl_rate(instance: Instance, start: Front) -> float:
    brtl = ALGORITHMS["brtl"]
    brtl.settings()  # Imports it, before the clock starts.
    budget = Budget(_BRTL_EVALUATIONS)
    brtl.run(Task(Problem(instance), start, budget, seed=0))
    return budget.evaluations / budget.seconds / 1e6


class _PeerProgram:
    def __init__(self, path: Path, folder: Path) -> None:
        self._program, self._folder = built(path, folder), folder

    def seconds(self, instance: Instance, start: Front) -> float:
        return self._run(instance, start)[1]

    def rate(self, instance: Instance, start: Front) -> float:
        evaluations, seconds = self._run(instance, start)
        return evaluations / seconds / 1e6

    def _run(self, instance: Instance, start: Front) -> tuple[float, float]:
        matrices, tours = self._folder / "matrices.txt", self._folder / "tours.txt"
        np.savetxt(matrices, np.moveaxis(instance.edges, 2, 0).reshape(-1, instance.n_cities), "%d")
        np.savetxt(tours, start.solutions, "%d")
        printed = output_of(
            self._program, instance.n_objectives, instance.n_cities, matrices, tours
        )
        try:
            _, evaluations, seconds = map(float, printed.split())
        except ValueError:
            raise InputError(
                f"the yardstick must print points, evaluations and seconds, not {printed!r}"
            ) from None
        return evaluations, seconds


@question
@click.argument("arguments", nargs=-1)
@repeats_option
def startup(arguments: tuple[str, ...], repeats: int) -> Iterator[Row]:
    """How soon does the command line answer?

    ARGUMENTS, after --, are those of the solve, without --out. The default is a trip
    through the twelve towns of the examples.
    """
    towns = installed_project() / "examples" / "towns"
    example = (towns / "modes.csv", towns / "places.csv", "--from=Bern", "--limit=hours=20")
    problem: tuple[object, ...] = arguments or example
    peer = partial(_python_seconds, "-c", "import numba, matplotlib.pyplot")
    with tempfile.TemporaryDirectory() as out:
        solve = ("-m", "motsp", "solve", *problem, "--out", out)
        measures = {
            "motsp --help": partial(_python_seconds, "-m", "motsp", "--help"),
            "A solve": partial(_python_seconds, *solve),
            "A solve with an empty cache": partial(_seconds_with_empty_cache, *solve),
        }
        for fill_caches in (peer, measures["A solve"]):
            fill_caches()
        for title, ours in measures.items():
            yield {"Measure": f"{title}, seconds", **compare(repeats, ours, peer)}


def _python_seconds(*arguments: object, env: dict[str, str] | None = None) -> float:
    before = time.perf_counter()
    output_of(sys.executable, *arguments, env=env)
    return time.perf_counter() - before


def _seconds_with_empty_cache(*arguments: object) -> float:
    with tempfile.TemporaryDirectory() as cache:
        return _python_seconds(*arguments, env=os.environ | {"MOTSP_CACHE_DIR": cache})


@question
@click.option("--solutions", default=100_000, type=click.IntRange(2))
@click.option("--cities", default=100, type=click.IntRange(2))
@click.option("--objectives", default=[2, 3, 5], multiple=True, type=click.IntRange(2, 6))
@repeats_option
def explorer(solutions: int, cities: int, objectives: Sequence[int], repeats: int) -> Iterator[Row]:
    """How large and how quick is the page of a large front?

    It needs Playwright, and Chromium or Chrome on the PATH.
    """
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        raise MotspError("this question needs Playwright: pip install playwright") from None
    if not (program := next(filter(None, map(shutil.which, BROWSERS)), None)):
        raise MotspError("this question needs Chromium or Chrome on the PATH")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program, args=["--disable-gpu"])
        path = Path(folder, "front.html")
        for count in objectives:
            front, before = random_front(solutions, cities, count), time.perf_counter()
            write_page(path, [front])
            writing = time.perf_counter() - before
            visits = [visit(browser, path) for _ in range(repeats)]
            yield {
                "Objectives": count,
                "MB": round(path.stat().st_size / 1e6, 1),
                "Writing, s": round(writing, 2),
                **{key: round(statistics.median(v[key] for v in visits), 2) for key in visits[0]},
            }


def random_front(solutions: int, cities: int, objectives: int) -> ShownFront:
    """Points on a sphere, with unrelated random tours. These use every leg, so they pack worst."""
    random = np.random.default_rng(0)
    costs = random.integers(1, 5000, (objectives, cities, cities))
    instance = Instance(costs, coordinates=random.random((cities, 2)))
    rays = np.abs(random.normal(size=(solutions, objectives)))
    points = np.rint(1e6 - 9e5 * rays / np.linalg.norm(rays, axis=1, keepdims=True))

    problem = RoutingProblem(instance, Trip())

    def routes(rows: Sequence[int]) -> Routes:
        # A solution lists the start, the other cities, and the node for the return.
        orders = [[0, *random.permutation(cities - 1) + 1, cities] for _ in rows]
        return Routes.of(instance, [route_of(problem, np.array(o, np.int16)) for o in orders])

    names = list(map(Objective, instance.objective_names))
    return ShownFront("", names, points[points[:, 0].argsort()], routes)


def visit(browser: Any, path: Path, moves: int = 60) -> dict[str, float]:
    """Open the page, and drag a limit. Each move waits for its frame, so 17 ms is the least."""
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    before = time.perf_counter()
    page.goto(path.as_uri())
    page.evaluate(_PAINTED)
    opening = time.perf_counter() - before

    page.hover(".handle:visible:not(.level) >> nth=0")
    chart = page.locator("#chart").bounding_box()
    page.mouse.down()
    before = time.perf_counter()
    page.mouse.move(chart["x"], chart["y"] + chart["height"] / 2, steps=moves)
    dragging = time.perf_counter() - before
    page.wait_for_selector(".handle.set")
    page.close()
    return {"Opening, s": opening, "Drag, ms a move": 1000 * dragging / moves}
