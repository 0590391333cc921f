"""The steps that measure the trials against the best front known, and report their medians."""

from collections.abc import Sequence
from pathlib import Path

import moocore
import numpy as np
import pandas as pd

from motsp.files import write_text
from motsp.instances.storage import load_instance
from motsp.pareto.indicators import hypervolume
from motsp.plots.performance import plot_quality_against_time
from motsp.plots.style import save_figure
from motsp.study.plan.config import config_key
from motsp.study.reference_fronts import read_reference, share_found
from motsp.study.reference_points import Choice, references_of
from motsp.study.runs import Runs
from motsp.study.tables.rendering import MISSING, Cell, Table, write_formats

MEASURES = ["seconds", "points", "hypervolume", "shortfall", "found"]
_COLUMNS = ["instance", "method", "budget", "seed", *MEASURES, "note"]
_HEADINGS = {
    "seconds": "Used (s)",
    "points": "Points",
    "shortfall": "Shortfall (%)",
    "found": "Found (%)",
}
_NOTES = (
    "Medians over the seeds, on one thread. Seconds are CPU time, and include phase 1.",
    "Shortfall is the hypervolume missing from that of the best front known: all runs pooled, "
    "with the reference front if there is one. The least for each budget is in bold.",
    "Found is the share of the reference front's points.",
)


def write_scores(
    instance_path: str,
    paths: Sequence[str],
    output: str,
    name: str,
    reference_point: Choice,
    reference_front: str | None,
) -> None:
    """A row for each trial. The best front known joins the reference front and every trial's."""
    objectives = load_instance(instance_path).n_objectives
    methods = [Runs(path) for path in paths]
    reference = read_reference(Path(reference_front), objectives) if reference_front else None
    best = np.empty((0, objectives)) if reference is None else reference
    for run in (run for runs in methods for run in runs):
        best = moocore.filter_dominated(np.vstack([best, run.arrays["points"]]))

    rows = []
    if len(best):
        with config_key("instances", name):
            corner = references_of(best, fh=None, h=reference_point, r=None).h
        best_volume = hypervolume(best, corner)
    for runs in methods:
        rows += [runs.label] if next(iter(runs), None) is None else []
        for run in runs:
            points = run.arrays["points"]
            volume = hypervolume(points, corner)
            scores = {
                "points": len(points),
                "hypervolume": volume,
                "shortfall": max(0.0, 1 - volume / best_volume) if best_volume else np.nan,
                "found": np.nan if reference is None else share_found(points, reference),
            }
            rows.append(runs.label | run.facts | scores)
    write_text(output, pd.DataFrame(rows, columns=_COLUMNS, dtype=object).to_csv(index=False))


def write_report(paths: Sequence[str], tables: Sequence[str], figures: Sequence[str]) -> None:
    """`tables` are the paths of the CSV, Markdown and LaTeX files."""
    medians = _medians(paths)
    write_formats(tables, medians, _lay_out(medians))
    save_figure(plot_quality_against_time(medians), *figures)


def _medians(paths: Sequence[str]) -> pd.DataFrame:
    # An instance may be named 007 or NA.
    texts = dict.fromkeys(("instance", "note"), str)
    gaps = {column: [""] for column in ("budget", "seed", *MEASURES)}
    trials = pd.concat(
        pd.read_csv(path, dtype=texts, keep_default_na=False, na_values=gaps) for path in paths
    )
    groups = trials.groupby(["instance", "method", "budget"], sort=False, dropna=False)
    columns = {measure: (measure, "median") for measure in MEASURES}
    return groups.agg(runs=("seed", "count"), **columns, note=("note", "first")).reset_index()


def _lay_out(medians: pd.DataFrame) -> Table:
    measures = [name for name in _HEADINGS if name != "found" or medians[name].notna().any()]
    least = medians.groupby(["instance", "budget"])["shortfall"].transform("min")
    groups = []
    for (instance, method), rows in medians.groupby(["instance", "method"], sort=False):
        group: list[list[Cell]] = []
        for index, row in rows.iterrows():
            name = f"{method} ({row['note']})" if row["note"] else method
            cells = [Cell("" if group else text) for text in (instance, name)]
            best = row["shortfall"] == least[index]
            for key in ("budget", *measures):
                cells.append(Cell(_shown(key, row[key]), bold=best and key == "shortfall"))
            group.append(cells)
        groups.append(group)
    headings = ["Instance", "Method", "Budget (s)", *(_HEADINGS[name] for name in measures)]
    notes = _NOTES if "found" in measures else _NOTES[:-1]
    return Table("Quality against time", headings, groups, 2, notes)


def _shown(column: str, value: float) -> str:
    """
    >>> _shown("shortfall", 1.2345e-7), _shown("found", 0.98765), _shown("points", 12.0)
    ('0.0000123', '98.77', '12')
    """
    if pd.isna(value):
        return MISSING
    if column == "shortfall":
        return np.format_float_positional(100 * value, precision=3, fractional=False, trim="-")
    if column == "found":
        return f"{100 * value:.2f}"
    return format(value, {"budget": "g", "seconds": ".2f", "points": ".0f"}[column])
