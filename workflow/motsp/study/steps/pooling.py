"""The steps that measure runs against their instance's best front, and join them in one file."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path

import moocore
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.files import atomic_path
from motsp.pareto.indicators import entropy, epsilon, igd_plus, m2_spread
from motsp.results.front_file import read_front
from motsp.study.plan.experiments import OWN_START
from motsp.study.references import COLUMNS, References
from motsp.study.runs import Run, Runs, save_runs
from motsp.study.tidy import Row, read_rows, write_rows

# Both on the scale where the best front runs from 0 to 1 in each objective.
_NICHE_RADIUS = 0.01
_CENTRE = 0.5
_RUN = ["instance", "start", "algorithm", "protocol", "seed"]


def pool(paths: Sequence[str], output: str, fronts_folder: str, exact: str | None = None) -> None:
    """Write a row for each run to `output`, and a file for each experiment to the folder.

    The best front is that of the `exact` front.csv, or else holds the best points of all runs.
    """
    if not paths:
        raise InputError("no table of the target has phase 2 runs on this instance")
    experiments = [Runs(path) for path in paths]
    best = [_read_exact(exact)] if exact else []
    for path, runs in zip(paths, experiments, strict=True):
        loaded = list(runs)
        fronts = [run.arrays["points"] for run in loaded]
        _export(Path(fronts_folder, runs.label["start"], f"{Path(path).stem}.dat"), fronts)
        best = best if exact else [_nondominated([*best, *loaded])]
    _export(Path(fronts_folder, "best.dat"), [points := best[0].arrays["points"]])
    label = {key: experiments[0].label[key] for key in ("instance", "objectives")}
    save_runs(Path(fronts_folder, "best.npz"), label, best)
    write_rows(output, [_row(runs, run, points) for runs in experiments for run in runs])


def _read_exact(path: str) -> Run:
    front = read_front(Path(path))
    tours = np.array([row.tour.split() for row in front.rows()], np.int16) - 1
    return Run({"complete": True}, {"points": front.points, "solutions": tours})


def _nondominated(runs: Sequence[Run]) -> Run:
    points = np.concatenate([run.arrays["points"] for run in runs])
    solutions = np.concatenate([run.solutions for run in runs])
    kept = moocore.is_nondominated(points) if len(points) else []
    return Run({"complete": False}, {"points": points[kept], "solutions": solutions[kept]})


def _export(path: Path, fronts: Iterable[NDArray]) -> None:
    """In moocore's format: a point a line, and an empty line after each run."""
    with atomic_path(path) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as file:
        for points in fronts:
            file.writelines(f"{' '.join(map(str, point))}\n" for point in points.tolist())
            file.write("\n")


def _row(runs: Runs, run: Run, best: NDArray) -> Row:
    label = runs.label
    row = {key: label.get(key) for key in ("instance", "start", "algorithm", "protocol")}
    row["seed"] = run.facts["seed"]
    row |= _measures(run.arrays["points"], best)
    # Only 2PPLS has this setting. Without it, only its start and the clock make runs differ.
    unperturbed = label["settings"].get("perturbation_rounds") == 0
    shared_start = label["start"] != OWN_START
    row["deterministic"] = unperturbed and shared_start and "seconds" not in label["budget"]
    trials = run.arrays["trials"].sum(axis=0).tolist() if "trials" in run.arrays else []
    row["trials"] = json.dumps(dict(zip(run.facts.get("moves", ()), trials, strict=True)))
    return row


def _measures(points: NDArray, best: NDArray) -> Row:
    if not len(points):
        return dict.fromkeys(("igd_plus", "epsilon", "m2", "entropy", "centre"))
    ideal, extent = best.min(axis=0), np.ptp(best, axis=0)
    points, best = ((front - ideal) / np.where(extent, extent, 1) for front in (points, best))
    return {
        "igd_plus": igd_plus(points, best),
        "epsilon": epsilon(points, best),
        "m2": m2_spread(points, _NICHE_RADIUS),
        "entropy": entropy(points, np.zeros(len(ideal)), np.ones(len(ideal))),
        "centre": float((points <= _CENTRE).all(axis=1).mean()),
    }


def collect(paths: Sequence[str], output: str, pooled: Sequence[str], fronts_folder: str) -> None:
    """Each file's name goes into a column `table`.

    The files in `pooled` hold further columns for the same runs, and the folder the best fronts.
    """
    parts = {Path(path).stem: read_rows(path, dtype=str) for path in paths}
    runs = pd.concat(parts, names=["table"]).reset_index("table") if parts else pd.DataFrame()
    if pooled:
        more = pd.concat([read_rows(path, dtype=str) for path in pooled])
        runs = runs.merge(more, how="left", on=_RUN)
        scales = runs[["instance", *COLUMNS]].dropna().drop_duplicates()
        best = scales.apply(_best_values, axis=1, result_type="expand", args=(fronts_folder,))
        runs = runs.merge(pd.concat([scales, best.add_suffix("_best")], axis=1), how="left")
    write_rows(output, runs)


def _best_values(scale: pd.Series, fronts_folder: str) -> dict[str, float | None]:
    points = np.loadtxt(Path(fronts_folder, scale["instance"], "best.dat"), ndmin=2)
    return References(*(np.array(json.loads(scale[key])) for key in COLUMNS)).measure(points)
