"""The steps that measure runs against their instance's best front, and join them in one file."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.files import atomic_path
from motsp.results.front_file import read_front
from motsp.study.reference_points import COLUMNS, References, best_of, measures_against
from motsp.study.runs import Run, Runs, save_runs
from motsp.study.tidy import Row, read_rows, write_rows

_POOLED = " pooled"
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
        best = best if exact else [best_of([*best, *loaded])]
    _export(Path(fronts_folder, "best.dat"), [points := best[0].arrays["points"]])
    label = {key: experiments[0].label[key] for key in ("instance", "objectives")}
    save_runs(Path(fronts_folder, "best.npz"), label, best)
    write_rows(output, [_row(runs, run, points) for runs in experiments for run in runs])


def _read_exact(path: str) -> Run:
    front = read_front(Path(path))
    tours = np.array([row.tour.split() for row in front.rows()], np.int16) - 1
    return Run({"complete": True}, {"points": front.points, "solutions": tours})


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
    row |= measures_against(best, run.arrays["points"])
    trials = run.arrays["trials"].sum(axis=0).tolist() if "trials" in run.arrays else []
    row["trials"] = json.dumps(dict(zip(run.facts.get("moves", ()), trials, strict=True)))
    return row


def collect(paths: Sequence[str], output: str, pooled: Sequence[str], fronts_folder: str) -> None:
    """Each file's name goes into a column `table`.

    The files in `pooled` hold further columns for the same runs, and the folder the best fronts.
    """
    parts = {Path(path).stem: read_rows(path, dtype=str) for path in paths}
    runs = pd.concat(parts, names=["table"]).reset_index("table") if parts else pd.DataFrame()
    if pooled:
        more = pd.concat([read_rows(path, dtype=str) for path in pooled])
        runs = runs.merge(more, how="left", on=_RUN, suffixes=("", _POOLED))
        for column in runs.filter(like=_POOLED):  # A table may have measured them itself.
            own = column.removesuffix(_POOLED)
            runs[own] = runs[own].fillna(runs.pop(column))
        scales = runs[["instance", *COLUMNS]].dropna().drop_duplicates()
        best = [scale | _best_values(scale, fronts_folder) for scale in scales.to_dict("records")]
        runs = runs.merge(pd.DataFrame(best), how="left") if best else runs
    write_rows(output, runs)


def _best_values(scale: Row, fronts_folder: str) -> Row:
    points = Runs(Path(fronts_folder, scale["instance"], "best.npz"))[0].arrays["points"]
    at = References(*(np.array(json.loads(scale[key])) for key in COLUMNS))
    return {f"{key}_best": value for key, value in at.measure(points).items()}
