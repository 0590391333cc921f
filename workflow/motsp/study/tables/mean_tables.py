"""The step that turns the metrics of single runs into a table of means, with its notes."""

import json
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from motsp.errors import InputError
from motsp.study.plan.experiments import EXTERNAL, NO_START, OWN_START
from motsp.study.tables.marks import FAILED, marked, marks_on, may_win, notes_on_marks, soundness
from motsp.study.tables.rendering import (
    MISSING,
    Cell,
    Table,
    power_of_ten,
    write_formats,
)
from motsp.study.tidy import SUCCEEDED, Row, on_whole_budget, read_rows

START_ALONE = "Start alone"
# What all the runs of an experiment have in common.
_SHARED = (
    *("solver", "start_size", "max_evaluations", "max_seconds"),
    *("objectives", "ideal", "fh_reference", "h_reference", "r_reference"),
    *("fh_start", "h_start", "r_start", "stored"),
)
# Each column that records a point, and the metrics that depend on it.
_POINTS = {
    "fh_reference": ("rh", "fh"),
    "h_reference": ("h",),
    "r_reference": ("r",),
}


class Style(NamedTuple):
    heading: str
    decimals: int
    is_volume: bool = False
    sign: int = 0  # 1 if more is better, -1 if less is, and 0 if no value is the best.


STYLES = {
    "solutions": Style("Solutions", 1),
    "iterations": Style("Iterations", 1),
    "rh": Style("RH", 2, is_volume=True, sign=1),
    "fh": Style("FH", 2, is_volume=True, sign=1),
    "h": Style("H", 2, is_volume=True, sign=1),
    "r": Style("R", 6, sign=1),
    "pe": Style("PE", 1, sign=1),
    "igd_plus": Style("IGD+", 6, sign=-1),
    "epsilon": Style("Epsilon", 6, sign=-1),
    "m2": Style("M2*", 1, sign=1),
    "entropy": Style("Entropy", 4, sign=1),
    "centre": Style("Centre", 3),
    "evaluations": Style("Evaluations", 0),
    "seconds": Style("Seconds", 2),
    "peak_mb": Style("Peak MB", 0),
}


def write_table(
    metrics_path: str,
    published_path: str | None,
    outputs: tuple[str, str, str],
    *,
    title: str,
    rows: Sequence[Row],
    metrics: Sequence[str],
    notes: Sequence[str],
    show_start: bool = False,
    budget: Row | None = None,
) -> None:
    """Write CSV, Markdown and LaTeX to the `outputs`. Each of `rows` labels one experiment.

    `budget` is the table's own. A row with another is marked, and is never the best.
    """
    runs = on_whole_budget(read_rows(metrics_path))
    means = summarise(runs, rows, metrics)
    if "algorithm" in means:
        means["mark"] = marks_on(means, budget)
    if published_path:
        means = _beside_published(means, published_path, metrics)
    keys = _telling_keys(means)
    shown = _with_start_rows(means) if show_start else means
    table = lay_out(
        title,
        shown,
        keys,
        metrics,
        [*notes_on(means, metrics), *notes_on_marks(means, runs), *notes],
    )
    first = [*keys, *metrics]
    write_formats(outputs, means[[*first, *(key for key in means if key not in first)]], table)


def summarise(runs: pd.DataFrame, rows: Sequence[Row], metrics: Sequence[str]) -> pd.DataFrame:
    """For each of `rows`: each metric's mean, its sample deviation in `<metric>_sd`, and `runs`."""
    labels = pd.DataFrame(rows)
    keys = list(labels)
    if runs.empty:
        runs = labels.iloc[:0].reindex(columns=[*keys, *metrics])
    if "status" in runs:  # The seconds of a run that failed say nothing of the algorithm.
        runs = runs.copy()
        runs[list(metrics)] = runs[list(metrics)].where(runs["status"] == SUCCEEDED)
    groups = runs.groupby(keys)
    parts = [
        groups[list(metrics)].mean(),
        groups[list(metrics)].std().add_suffix("_sd"),
        groups.size().rename("runs"),
        groups[[column for column in _SHARED if column in runs and column not in keys]].first(),
        *([groups["thinned"].any()] if "thinned" in runs else []),
        *([soundness(runs, keys)] if "status" in runs else []),
    ]
    means = labels.merge(pd.concat(parts, axis=1).reset_index(), how="left", on=keys)
    counts = [column for column in ("runs", "max_evaluations") if column in means]
    return means.fillna({"runs": 0}).astype(dict.fromkeys(counts, "Int64"))


def _beside_published(means: pd.DataFrame, path: str, metrics: Sequence[str]) -> pd.DataFrame:
    published = read_rows(path)
    keys = [
        k for k in ("instance", "variant", "start", "algorithm") if k in published and k in means
    ]
    if not keys or published.duplicated(keys).any():
        raise InputError(f"{path}: its columns must tell the rows of the table apart")
    values = [metric for metric in metrics if metric in published]
    if texts := [name for name in values if not pd.api.types.is_numeric_dtype(published[name])]:
        raise InputError(f"{path}: the column {texts[0]} must hold numbers")
    published = published.set_index(keys).filter([*values, "note"]).add_suffix("_paper")
    joined = means.merge(published.reset_index(), how="left", on=keys)
    return joined.drop(columns=[column for column in published if joined[column].isna().all()])


def _with_start_rows(means: pd.DataFrame) -> pd.DataFrame:
    """Before the algorithms of each start, a row for the start alone."""
    starts = means[means["start_size"] > 0].drop_duplicates(["instance", "start"])
    alone = starts[["instance", "start", "start_size"]].assign(
        algorithm=START_ALONE,
        pe=starts["start_size"],
        **{metric: starts.get(f"{metric}_start") for metric in ("fh", "h", "r")},
    )
    return pd.concat([alone, means]).sort_index(kind="stable").reset_index(drop=True)


def _telling_keys(means: pd.DataFrame) -> list[str]:
    """The label columns that a reader needs to tell the rows apart."""
    if "variant" in means:
        return ["instance", "variant", "solver"]
    by_start = means.duplicated(["instance", "algorithm"]).any()
    one_start = means["start"].nunique() == 1 and means["start_size"].any()
    if means["instance"].nunique() == 1 and (by_start or one_start):
        return ["start", "algorithm"]
    return ["instance", "start", "algorithm"] if by_start else ["instance", "algorithm"]


def lay_out(
    title: str,
    means: pd.DataFrame,
    keys: Sequence[str],
    metrics: Sequence[str],
    notes: Sequence[str],
) -> Table:
    """`keys` are the label columns. Rows that share their instance and start are compared."""
    volumes = [metric for metric in metrics if STYLES[metric].is_volume]
    exponents = {
        instance: _exponent(rows[volumes].max().max())
        for instance, rows in means.groupby("instance")
    }
    one_unit = len(set(exponents.values())) == 1
    headings = [key.capitalize() for key in keys] + ([] if one_unit else ["Volume unit"])
    text_columns = len(headings)
    for metric in metrics:
        unit = f" ({power_of_ten(max(exponents.values()))})"
        headings.append(STYLES[metric].heading + (unit if one_unit and metric in volumes else ""))
        headings += ["Paper"] if f"{metric}_paper" in means else []

    groups = []
    compared_within = [key for key in keys if key in ("instance", "start")]
    for _, rows in means.groupby(compared_within, sort=False):
        exponent = exponents[rows["instance"].iloc[0]]
        columns = [_labels(rows, key, once=key in compared_within) for key in keys]
        columns += [] if one_unit else [_once(power_of_ten(exponent), len(rows))]
        for metric in metrics:
            columns += _figures(rows, metric, 10.0**exponent if metric in volumes else 1.0)
        groups.append(list(zip(*columns, strict=True)))
    return Table(title, headings, groups, text_columns, notes)


def _exponent(largest: float) -> int:
    """A multiple of 4 that leaves two to five digits before the point.

    >>> _exponent(217.82e8), _exponent(1076.08e8), _exponent(308.59e12), _exponent(0.5)
    (8, 8, 12, -4)
    """
    return 4 * math.floor((math.log10(largest) - 1) / 4) if largest > 0 else 0


def _labels(rows: pd.DataFrame, key: str, once: bool) -> list[Cell]:
    if not once:
        marks = rows["mark"].fillna("") if key == "algorithm" else [""] * len(rows)
        return [Cell(marked(text, mark)) for text, mark in zip(rows[key], marks, strict=True)]
    first = rows.iloc[0]
    size = f" ({first['start_size']})" if key == "start" and first["start_size"] else ""
    return _once(first[key] + size, len(rows))


def _once(text: str, rows: int) -> list[Cell]:
    return [Cell(text)] + [Cell("")] * (rows - 1)


def _figures(rows: pd.DataFrame, metric: str, unit: float) -> list[list[Cell]]:
    """Our column, and the paper's if there is one."""
    style = STYLES[metric]

    def shown(value: float) -> str:
        return MISSING if pd.isna(value) else f"{value / unit:.{style.decimals}f}"

    def cell(row: pd.Series) -> Cell:
        mean, deviation = row[metric], row[f"{metric}_sd"]
        if pd.notna(row.get("failure")) and row["failed"] == row["runs"]:
            return Cell(row["failure"])
        text = shown(mean) + ("" if pd.isna(deviation) else f" ± {shown(deviation)}")
        text += f" {FAILED}" if pd.notna(row.get("failure")) else ""
        return Cell(text, bold=row.name in rivals.index and shown(mean) == best)

    marks = rows.get("mark", pd.Series("", rows.index)).fillna("")
    rivals = rows.loc[marks.map(may_win), metric].dropna()
    contested = style.sign and len(rivals) and rows[metric].count() > 1
    best = shown(style.sign * (style.sign * rivals).max()) if contested else None
    ours = [cell(row) for _, row in rows.iterrows()]
    if f"{metric}_paper" not in rows:
        return [ours]
    return [ours, [Cell(shown(value)) for value in rows[f"{metric}_paper"]]]


def notes_on(means: pd.DataFrame, metrics: Sequence[str]) -> list[str]:
    if "variant" in means:
        notes = list(_phase1_notes(means))
    else:
        notes = [*_phase2_notes(means), *_reference_notes(means, metrics)]
    if "seconds" in metrics:
        whole = "variant" in means or means["start"].isin([OWN_START, EXTERNAL]).any()
        notes.append("Our seconds are CPU time" + ("." if whole else " in phase 2."))
    return notes + list(means.get("note_paper", pd.Series()).dropna().unique())


def _phase1_notes(means: pd.DataFrame) -> Iterator[str]:
    if (runs := means["runs"].max()) > 1:
        yield f"Mean ± standard deviation of {runs} runs."
    elif runs:
        yield "One run of each variant."
    if (means["runs"] == 0).any():
        yield "A row that needs Concorde is filled when concorde and linkern are on the PATH."


def _phase2_notes(means: pd.DataFrame) -> Iterator[str]:
    yield "Mean ± standard deviation. Bold marks the best mean of each group."
    for effort, rows in means.groupby(means.apply(_effort, axis=1), sort=False):
        yield f"{', '.join(rows['algorithm'].unique())}: {effort}."
    if ((means["start"] == EXTERNAL) & ~means["stored"]).any():
        yield "A program's seconds include its start and its reading of the instance."
    if len(started := means[means["start_size"] > 0]):
        starts, solver = ", ".join(started["start"].unique()), started["solver"].iloc[0]
        yield f"Phase 2 starts from {starts}, found by phase 1 with {solver}."
    if (means["start"] == OWN_START).any():
        yield f"From {OWN_START}, each run makes its start as motsp solve does, within its budget."
    for algorithm in means.loc[means["start"] == NO_START, "algorithm"].unique():
        yield f"{algorithm} starts from random tours."
    for row in means[means["thinned"]].itertuples():
        yield f"The front of {row.algorithm} on {row.instance} was thinned to stay in max_points."


def _effort(row: pd.Series) -> str:
    limits = []
    if pd.notna(row["max_evaluations"]):
        limits.append(f"{row['max_evaluations']:,} evaluations")
    if pd.notna(row["max_seconds"]):
        limits.append(f"{row['max_seconds']:g} CPU second{'' if row['max_seconds'] == 1 else 's'}")
    runs = "one run" if row["runs"] == 1 else f"{row['runs']} runs"
    if row["stored"]:
        runs += ", stored from elsewhere," if limits else ", stored from elsewhere"
        if not limits:
            return runs
    return f"{runs} of up to {' and '.join(limits)}" if limits else f"{runs} to the end"


def _reference_notes(means: pd.DataFrame, metrics: Sequence[str]) -> Iterator[str]:
    scales = means.dropna(subset=["ideal"]).drop_duplicates(["instance", *_POINTS])
    for _, row in scales.iterrows():
        parts = []
        for column, users in _POINTS.items():
            if shown := [metric.upper() for metric in users if metric in metrics]:
                parts.append(f"{' and '.join(shown)} up to {_point(row[column])}")
        if "r" in metrics:
            parts[-1] += f" from the ideal point {_point(row['ideal'])}"
        if parts:
            objectives = ", ".join(json.loads(row["objectives"]))
            start = (
                f" from {row['start']}" if sum(scales["instance"] == row["instance"]) > 1 else ""
            )
            yield f"{row['instance']} ({objectives}){start}: {'; '.join(parts)}."


def _point(recorded: str) -> str:
    return f"({', '.join(f'{value:.10g}' for value in json.loads(recorded))})"
