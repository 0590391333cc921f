"""The indicators of fronts from anywhere, each beside its difference from the first."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import moocore
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.instances.names import name_key
from motsp.pareto.indicators import epsilon, hypervolume, igd_plus, r_measure
from motsp.results.front_file import read_front
from motsp.results.record import record_beside
from motsp.routes.trip import find_objectives
from motsp.study.reference_fronts import is_plain, plain_points, share_matched
from motsp.study.reference_points import references_of
from motsp.study.tables.rendering import Cell, Table

# By column of the CSV: its heading, how it is shown, and 1 if more is better or -1 if less is.
_INDICATORS = {
    "points": ("Points", "{:.0f}", 0),
    "hypervolume": ("Hypervolume", "{:.8g}", 1),
    "r": ("R", "{:.6f}", 1),
    "igd_plus": ("IGD+", "{:.6f}", -1),
    "epsilon": ("Epsilon", "{:.6f}", -1),
    "share_of_best": ("Share of best", "{:.2%}", 1),
    "covers_first": ("Covers first", "{:.2%}", 0),
}


class _NamedFront(NamedTuple):
    path: Path
    points: NDArray[np.float64]
    names: list[str]  # Empty if the file has no header.
    gains: Sequence[str] = ()


def compare_fronts(
    paths: Sequence[Path], reference: Sequence[float] | None, maximize: Sequence[str]
) -> tuple[pd.DataFrame, Table]:
    """Give a row for each front, unrounded and as a table to show."""
    fronts = [_read(path) for path in paths]
    named = next((front for front in fronts if front.names), fronts[0])
    names = named.names or [str(k + 1) for k in range(named.points.shape[1])]
    gains = find_objectives(names, maximize or named.gains, "--maximize")
    signs = np.array([-1 if k in gains else 1 for k in range(len(names))])
    costs = [moocore.filter_dominated(_aligned(front, named) * signs) for front in fronts]
    pooled = np.concatenate(costs)
    if reference is not None and len(reference) not in (1, len(names)):
        raise InputError(f"--reference needs one number, or one for each of {', '.join(names)}")
    corner = None if reference is None else (np.array(reference) * signs).tolist()
    at = references_of(pooled, fh=None, h=corner, r=corner)
    best = moocore.filter_dominated(pooled)
    extent = np.where(np.ptp(best, axis=0) > 0, np.ptp(best, axis=0), 1)
    rows = pd.DataFrame(
        {
            "front": str(path),
            "points": len(points),
            "hypervolume": hypervolume(points, at.h),
            "r": r_measure(points, at.ideal, at.r),
            "igd_plus": igd_plus(points / extent, best / extent),
            "epsilon": epsilon(points / extent, best / extent),
            "share_of_best": share_matched(points, best),
            "covers_first": share_matched(points, costs[0]),
        }
        for path, points in zip(paths, costs, strict=True)
    )
    for key in list(_INDICATORS)[:-1]:
        rows[f"{key}_difference"] = rows[key] - rows.loc[0, key]
    labels = [f"{name} (maximised)" if k in gains else name for k, name in enumerate(names)]
    notes = [
        f"Objectives: {', '.join(labels)}. Dominated and repeated points are left out.",
        f"Hypervolume and R are up to ({', '.join(f'{value:.10g}' for value in at.h * signs)}).",
        f"The best front pools all of these, in {len(best)} points. IGD+ and epsilon are shares of "
        "its range, and lower is better.",
    ]
    notes += [
        f"{front.path} names other objectives, so they are matched by position."
        for front in fronts
        if front.names and _keys(front) != _keys(named)
    ]
    return rows, _lay_out(rows, notes)


def _read(path: Path) -> _NamedFront:
    if is_plain(path):
        return _NamedFront(path, plain_points(path), [])
    front = read_front(path)
    record = record_beside(path, front.names)
    gains = [name for name in front.names if record and record.trip.maximizes(name)]
    return _NamedFront(path, front.points, front.names, gains)


def _keys(front: _NamedFront) -> set[str]:
    return set(map(name_key, front.names))


def _aligned(front: _NamedFront, model: _NamedFront) -> NDArray[np.float64]:
    """Put a front's objectives in the order of the model's, by name where the names agree."""
    if (count := front.points.shape[1]) != model.points.shape[1]:
        raise InputError(
            f"{front.path} has {count} objectives, but {model.path} has {model.points.shape[1]}"
        )
    if front.names and _keys(front) == _keys(model):
        return front.points[:, find_objectives(front.names, model.names, "")]
    return front.points


def _lay_out(rows: pd.DataFrame, notes: Sequence[str]) -> Table:
    """Set the fronts side by side, since they are fewer than the indicators."""
    lines = []
    for key, (heading, form, sign) in _INDICATORS.items():
        texts = [form.format(value) for value in rows[key]]
        best = texts[(sign * rows[key]).argmax()] if sign and len(set(texts)) > 1 else None
        if f"{key}_difference" in rows:
            changes = map(form.replace(":", ":+").format, rows[f"{key}_difference"])
            shown = [f"{text} ({change})" for text, change in zip(texts, changes, strict=True)]
        else:
            shown = texts
        cells = map(Cell, [texts[0], *shown[1:]], [text == best for text in texts])
        lines.append([Cell(heading), *cells])
    return Table(
        "Fronts, and their differences from the first", ["", *rows["front"]], [lines], 1, notes
    )
