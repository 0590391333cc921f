"""A real browser, and a stored front whose every figure is known."""

import csv
import json
import shutil
from itertools import combinations, pairwise, permutations, product
from pathlib import Path

import moocore
import numpy as np
import pytest
from click.testing import CliRunner

from motsp.cli.main import main
from motsp.results.record import describe_source
from motsp.results.spelling import csv_line, guarded
from motsp.study.benchmark.questions.speed import BROWSERS

TOWNS = ["Bern", "Graz", "Lyon", "Pisa", "Ulm"]
MODES = ["bus", "train"]
OBJECTIVES = ["hours", "euros", "co2", "scenery", "noise"]
DESKTOP = {"viewport": {"width": 1280, "height": 900}}
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture(scope="session")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    found = filter(None, map(shutil.which, BROWSERS))
    if not (program := next(found, None)):
        pytest.skip("needs Chromium or Chrome on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=[*OFFLINE, "--disable-gpu"])


@pytest.fixture
def show(browser):
    """Opens a file. The test fails on any script error, dialog or request for another file."""
    contexts, faults = [], []

    def open_file(path, **device):
        contexts.append(browser.new_context(**(device or DESKTOP)))
        contexts[-1].set_default_timeout(60_000)  # CI may be busy.
        page, address = contexts[-1].new_page(), Path(path).resolve().as_uri()
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("request", lambda request: request.url != address and faults.append(request.url))
        page.goto(address)
        return page

    yield open_file
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture
def plot(tmp_path, monkeypatch):
    """Runs `motsp plot` in the test's folder, and returns the file."""
    monkeypatch.chdir(tmp_path)

    def run(*words, out="page.html"):
        result = CliRunner().invoke(main, ["plot", *words, "--out", out], catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return Path(out)

    return run


@pytest.fixture
def store(tmp_path):
    """Writes inputs, their front by brute force, and run.json. Returns the rows and the legs."""

    def write(objectives=2, *, folder="run", towns=TOWNS, modes=MODES, trip=None, seed=0, **facts):
        names = OBJECTIVES[:objectives] if isinstance(objectives, int) else objectives
        trip, place, random = trip or {}, tmp_path / folder, np.random.default_rng(seed)
        legs = {}
        for (a, b), mode in product(combinations(towns, 2), modes):
            legs[a, b, mode] = legs[b, a, mode] = random.integers(10, 999, len(names)) / 10
        place.mkdir()
        _write_inputs(place, names, towns, legs)
        rows = _pareto_rows(names, towns, modes, legs, trip)
        lines = [[*map(guarded, names), "tour", "route", "modes"], *rows]
        (place / "front.csv").write_text("".join(map(csv_line, lines)), encoding="utf-8")
        record = {
            "format_version": 2,
            "inputs": [describe_source(place / name) for name in ("legs.csv", "towns.csv")],
            "reading": {"objectives": names},
            "cities": len(towns),
            "objectives": names,
            "solutions": len(rows),
            "trip": trip,
        }
        (place / "run.json").write_text(json.dumps(record | facts))
        return rows, legs

    return write


def _write_inputs(place, names, towns, legs):
    with (place / "legs.csv").open("w", encoding="utf-8", newline="") as file:
        rows = [[*leg, *costs] for leg, costs in legs.items()]
        csv.writer(file).writerows([["from", "to", "mode", *names], *rows])
    with (place / "towns.csv").open("w", encoding="utf-8", newline="") as file:
        rows = [[town, 45 + at, 5 + at * at % 7] for at, town in enumerate(towns)]
        csv.writer(file).writerows([["name", "latitude", "longitude"], *rows])


def _pareto_rows(names, towns, modes, legs, trip):
    points, texts = [], []
    for rest in permutations(towns[1:]):
        route = [towns[0], *rest]
        pairs = list(pairwise(route if trip.get("open") else [*route, route[0]]))
        tour = " ".join(str(towns.index(town) + 1) for town in route)
        for used in product(modes, repeat=len(pairs)):
            points.append(sum(legs[*pair, mode] for pair, mode in zip(pairs, used, strict=True)))
            texts.append([tour, guarded(" > ".join(route)), guarded(" > ".join(used))])
    points = np.round(points, 1)
    costs = points * [-1 if name in trip.get("maximize", ()) else 1 for name in names]
    kept = np.flatnonzero(moocore.is_nondominated(costs)) if len(names) > 1 else [costs.argmin()]
    ordered = sorted(kept, key=lambda row: points[row].tolist())
    return [[*(f"{value:.1f}" for value in points[row]), *texts[row]] for row in ordered]
