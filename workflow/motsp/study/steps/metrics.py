"""The step that measures saved runs: one row of a tidy CSV file for each."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motsp.pareto.indicators import hypervolume
from motsp.study.plan.config import config_key
from motsp.study.plan.experiments import OWN_START, Phase1
from motsp.study.reference_points import (
    COLUMNS,
    References,
    best_of,
    measures_against,
    references_of,
)
from motsp.study.runs import Run, Runs
from motsp.study.tidy import SUCCEEDED, Row, write_rows

_EFFORTS = ("iterations", "evaluations", "seconds", "wall_seconds", "peak_mb")


def write_metrics(
    paths: Sequence[str],
    output: str,
    references: dict[str, Any],
    scaled_by_runs: bool = False,
    against_best: bool = False,
) -> None:
    """Measure the runs of phase 2. With no `references`, measure those of phase 1 instead.

    For each instance in `references`, the paths include the starts. They also include a full
    phase 1 to derive its points from, unless these are `scaled_by_runs`. `against_best` adds the
    indicators that need the best front of these runs.
    """
    saved = [Runs(path) for path in paths]
    phase1 = [runs for runs in saved if runs.label["phase"] == 1]
    if not references:
        write_rows(output, [_phase1_row(runs.label, run) for runs in phase1 for run in runs])
        return
    starts = {
        Phase1(runs.label["instance"], runs.label["variant"]): runs[0].arrays["points"]
        for runs in phase1
    }
    rows = []
    for name, choices in references.items():
        own = [r for r in saved if r.label["phase"] == 2 and r.label["instance"] == name]
        scale = _corners(own) if scaled_by_runs else starts[Phase1(name, "LK-ALL")]
        best = _best_points(own) if against_best else None
        for runs in own:
            start = starts.get(Phase1(name, f"LK-{runs.label['start']}"))
            with config_key("instances", name, "reference, or the table's references"):
                at = references_of(scale, **choices, start=start) if len(scale) else None
            alone = at.measure(start) if at and start is not None else {}
            shared = _experiment_row(runs) | {f"{key}_start": alone[key] for key in alone}
            rows += [shared | _run_row(run, at, best) for run in runs]
    write_rows(output, rows)


def _corners(experiments: Sequence[Runs]) -> NDArray:
    """Give the least and the greatest costs of each front."""
    fronts = (points for runs in experiments for points in runs.fronts)
    return np.array([end(points, axis=0) for points in fronts for end in (np.min, np.max)])


def _best_points(experiments: Sequence[Runs]) -> NDArray:
    return best_of([best_of(list(runs)) for runs in experiments]).arrays["points"]


def _phase1_row(label: dict[str, Any], run: Run) -> Row:
    return {
        **{key: label[key] for key in ("phase", "instance", "variant", "solver")},
        "seed": run.facts["seed"],
        "solutions": len(run.arrays["points"]),
        "seconds": run.facts["seconds"],
    }


def _experiment_row(runs: Runs) -> Row:
    label = runs.label
    # Only 2PPLS has this setting. Without it, only its start and the clock make runs differ.
    unperturbed = label["settings"].get("perturbation_rounds") == 0
    repeats = unperturbed and label["start"] != OWN_START and "seconds" not in label["budget"]
    return {
        **{key: label[key] for key in ("phase", "instance", "start", "algorithm", "solver")},
        "protocol": label.get("protocol"),
        "start_size": label["start_size"],
        "max_evaluations": label["budget"].get("evaluations"),
        "max_seconds": label["budget"].get("seconds"),
        "budget_share": label.get("budget_share", 1),
        "stored": label.get("stored", False),
        "deterministic": repeats or (label.get("stored", False) and len(runs.facts) == 1),
        "objectives": json.dumps(label["objectives"], ensure_ascii=False),
    }


def _run_row(run: Run, at: References | None, best: NDArray | None) -> Row:
    """A run that failed has no indicators. One that found nothing allowed has a volume of 0."""
    points = run.arrays["points"]
    row = {
        "seed": run.facts["seed"],
        "status": run.facts.get("status", SUCCEEDED),
        "verified": run.verified,
        "thinned": run.facts.get("thinned", False),
        **{key: run.facts.get(key) for key in _EFFORTS},
        **dict.fromkeys(("rh", "fh", "h", "r", "pe", *COLUMNS)),
        "detail": run.facts.get("detail"),
    }
    if at:
        row |= at.record()
    if run.succeeded:
        row |= {"fh": 0, "h": 0, "pe": len(points)}
        row |= {"rh": _running_hypervolume(run, at), **at.measure(points)} if at else {}
    return row | ({} if best is None else measures_against(best, points))


def _running_hypervolume(run: Run, at: References) -> float | None:
    if not len(sizes := run.arrays.get("population_sizes", ())):
        return None
    populations = np.split(run.arrays["populations"], np.cumsum(sizes)[:-1])
    return float(np.mean([hypervolume(points, at.fh) for points in populations]))
