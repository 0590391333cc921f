"""What all runs on an instance are measured against: reference points, and the best front."""

import json
from collections.abc import Sequence
from dataclasses import astuple, dataclass

import moocore
import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.pareto.indicators import entropy, epsilon, hypervolume, igd_plus, m2_spread, r_measure
from motsp.study.runs import Run

Point = NDArray[np.float64]
Choice = str | float | list[float] | None

COLUMNS = ("ideal", "fh_reference", "h_reference", "r_reference")  # That record the points.
_MARGIN = 0.1
# Both on the scale where the best front runs from 0 to 1 in each objective.
_NICHE_RADIUS = 0.01
_CENTRE = 0.5


@dataclass(frozen=True)
class References:
    ideal: Point
    fh: Point  # Also that of RH.
    h: Point
    r: Point

    def measure(self, points: NDArray) -> dict[str, float | None]:
        return {
            "fh": hypervolume(points, self.fh),
            "h": hypervolume(points, self.h),
            "r": r_measure(points, self.ideal, self.r) if len(points) else None,
        }

    def record(self) -> dict[str, str]:
        """As JSON lists, which no spreadsheet takes for a formula."""
        points = zip(COLUMNS, astuple(self), strict=True)
        return {column: json.dumps(point.tolist()) for column, point in points}


def references_of(
    supported: NDArray, fh: Choice, h: Choice, r: Choice, start: NDArray | None = None
) -> References:
    """From the points of a full phase 1 and the config's choice for each measure.

    A choice is a point, one number for all objectives, "phase1" for each objective's worst value
    in phase 1, "start" for its worst value in the `start`, or None for a tenth of the front's
    extent beyond phase 1.

    >>> found = references_of(np.array([(10, 40), (30, 20)]), fh="phase1", h=None, r=100)
    >>> found.fh.tolist(), found.h.tolist(), found.r.tolist()
    ([30.0, 40.0], [32.0, 42.0], [100.0, 100.0])
    """
    ideal = supported.min(axis=0).astype(float)

    def point(choice: Choice) -> Point:
        front = start if choice == "start" and start is not None else supported
        return _point(choice, ideal, np.maximum(front.max(axis=0), ideal))

    return References(ideal, point(fh), point(h), point(r))


def _point(choice: Choice, ideal: Point, worst: Point) -> Point:
    flat = worst == ideal
    # An objective in which the front has no extent would make every volume 0 and R undefined.
    beyond = worst + _MARGIN * np.where(flat, np.maximum(np.abs(worst), 1), worst - ideal)
    if choice is None:
        return beyond
    if choice in ("phase1", "start"):
        return np.where(flat, beyond, worst)
    point = np.array(choice, float)
    if point.ndim and len(point) != len(ideal):
        raise InputError(f"the reference point {choice} must have {len(ideal)} values")
    if not (np.isfinite(point).all() and (point > ideal).all()):
        raise InputError(
            f"the reference point {choice} must be finite and above the best costs {ideal.tolist()}"
        )
    return np.broadcast_to(point, ideal.shape)


def best_of(runs: Sequence[Run]) -> Run:
    """Pool the non-dominated points. Those without tours count only where no others exist."""
    pooled = [run for run in runs if run.verified and len(run.arrays["points"])]
    points = np.concatenate([run.arrays["points"] for run in pooled or runs])
    kept = moocore.is_nondominated(points) if len(points) else []
    if not pooled:
        return Run({"complete": False, "verified": False}, {"points": points[kept]})
    solutions = np.concatenate([run.solutions for run in pooled])
    return Run({"complete": False}, {"points": points[kept], "solutions": solutions[kept]})


def measures_against(best: NDArray, points: NDArray) -> dict[str, float | None]:
    """Give the indicators that need a best front, which is scaled to run from 0 to 1."""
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
