"""The explorer's size and speed on a large front, in Chromium without a graphics card."""

import shutil
import statistics
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click
import numpy as np

from motsp.errors import MotspError
from motsp.explorer.page import write_page
from motsp.instances.instance import Instance
from motsp.results.shown import Objective, Routes, ShownFront
from motsp.routes.route import Route
from motsp.study.benchmark.question import Row, question
from motsp.study.benchmark.timing import repeats_option

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
_PAINTED = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


@question
@click.option("--solutions", default=100_000, type=click.IntRange(2))
@click.option("--cities", default=100, type=click.IntRange(2))
@click.option("--objectives", default=[2, 3, 5], multiple=True, type=click.IntRange(2, 6))
@repeats_option
def command(solutions: int, cities: int, objectives: Sequence[int], repeats: int) -> Iterator[Row]:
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

    def routes(rows: Sequence[int]) -> Routes:
        tours = [random.permutation(cities) for _ in rows]
        return Routes.of(instance, [Route(tour, tour, None, closed=True) for tour in tours])

    names = list(map(Objective, instance.objective_names))
    return ShownFront("", names, points[points[:, 0].argsort()], routes)


def visit(browser: Any, path: Path, moves: int = 60) -> dict[str, float]:
    """Open the page, and drag a limit. Each move waits for its frame, at 60 a second at most."""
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
    return {"Opening, s": opening, "Drag, frames/s": moves / dragging}
