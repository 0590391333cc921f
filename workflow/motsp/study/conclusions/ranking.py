"""The step that ranks algorithms over many instances, and draws how they fare with less time."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from motsp.plots.performance import plot_anytime, plot_critical_difference
from motsp.plots.style import save_figure
from motsp.study.conclusions.statistics import LEVEL, Friedman, friedman
from motsp.study.tables.marks import FAILED, marked, marks_on, may_win, notes_on_marks, soundness
from motsp.study.tables.mean_tables import STYLES
from motsp.study.tables.rendering import MISSING, Cell, Table, write_formats
from motsp.study.tidy import SUCCEEDED, Row, on_whole_budget, read_rows, write_rows

_KEYS = ["instance", "algorithm"]
_HEADINGS = ["Algorithm", "Significantly ahead of", "Mean rank", "Firsts", "Failed runs"]


def write_ranking(
    runs_path: str,
    *,
    tables: Sequence[str],
    pairs: str,
    difference_figures: Sequence[str],
    anytime_figures: Sequence[str],
    indicator: str,
    budget: Row,
) -> None:
    """`tables` are the paths of the ranks as CSV, Markdown and LaTeX, and `pairs` of the tests."""
    every_run = read_rows(runs_path)
    runs = on_whole_budget(every_run)
    losses = _losses(runs, indicator)
    test = friedman(losses.to_numpy())
    ranks = _ranks(runs, losses, test, budget)
    notes = [*_notes(runs, ranks, test, indicator), *_notes_on_shares(every_run)]
    write_formats(tables, ranks, _lay_out(ranks, notes))
    write_rows(pairs, list(_pairs(losses.columns, test)))
    labels = [marked(row.algorithm, row.mark) for row in ranks.itertuples()]
    mean_ranks = dict(zip(labels, ranks["mean_rank"], strict=True))
    groups = _alike(test, ranks.index.tolist())
    figure = plot_critical_difference(mean_ranks, groups, test.critical_difference)
    save_figure(figure, *difference_figures)
    unit = "seconds" if "seconds" in budget else "evaluations"
    curves = _curves(every_run[~every_run["stored"]], indicator, budget[unit])
    save_figure(
        plot_anytime(curves, "CPU seconds" if unit == "seconds" else unit), *anytime_figures
    )


def _losses(runs: pd.DataFrame, indicator: str) -> pd.DataFrame:
    """Give the median over the seeds, by instance and algorithm. A failed run counts as worst."""
    losses = (-STYLES[indicator].sign * runs[indicator].astype(float)).fillna(np.inf)
    medians = losses.groupby([runs[key] for key in _KEYS]).agg(np.median).unstack()
    return medians.loc[runs["instance"].unique(), runs["algorithm"].unique()]


def _ranks(runs: pd.DataFrame, losses: pd.DataFrame, test: Friedman, budget: Row) -> pd.DataFrame:
    """Make a row for each algorithm, the best first. The index is its place in the `test`."""
    names = losses.columns.tolist()
    efforts = runs.groupby("algorithm")[["max_evaluations", "max_seconds", "stored"]].first()
    states = soundness(runs, ["algorithm"]).join(efforts).loc[names]
    is_first = losses.eq(losses.min(axis=1), axis=0) & np.isfinite(losses)
    order = np.argsort(test.mean_ranks, kind="stable")
    beaten = [
        [names[j] for j in order if test.mean_ranks[i] < test.mean_ranks[j] and test.differ(i, j)]
        for i in range(len(names))
    ]
    columns = {
        "algorithm": names,
        "mean_rank": test.mean_ranks,
        "firsts": is_first.sum().to_numpy(),
        "failed": states["failed"].to_numpy(),
        "mark": marks_on(states, budget),
        "ahead_of": [", ".join(others) for others in beaten],
        "instances": len(losses),
        "friedman_statistic": test.statistic,
        "friedman_p": test.p_value,
        "critical_difference": test.critical_difference,
    }
    return pd.DataFrame(columns).iloc[order]


def _lay_out(ranks: pd.DataFrame, notes: Sequence[str]) -> Table:
    best = ranks.loc[ranks["mark"].map(may_win), "mean_rank"].min()
    rows = [
        [
            Cell(marked(row.algorithm, row.mark)),
            Cell(row.ahead_of or MISSING),
            Cell(f"{row.mean_rank:.2f}", bold=may_win(row.mark) and row.mean_rank == best),
            Cell(str(row.firsts)),
            Cell(str(row.failed)),
        ]
        for row in ranks.itertuples()
    ]
    return Table("Ranking", _HEADINGS, [rows], 2, notes)


def _notes(
    runs: pd.DataFrame, ranks: pd.DataFrame, test: Friedman, indicator: str
) -> Iterator[str]:
    yield (
        f"On each instance ({runs['instance'].nunique()} in all), the algorithms are ranked by "
        f"their median {STYLES[indicator].heading} over the seeds. A failed run counts as worst."
    )
    verdict = "differ" if test.p_value < LEVEL else "cannot be told apart on so few instances"
    yield (
        f"Friedman's test gives chi-squared = {test.statistic:.2f} on {len(ranks) - 1} degrees of "
        f"freedom, and p = {test.p_value:.2g}: the algorithms {verdict}."
    )
    yield (
        f"Pairs are tested on their mean ranks, with Holm's correction at the level {LEVEL}. "
        f"The critical difference of its first step is {test.critical_difference:.2f}."
    )
    yield from notes_on_marks(ranks, runs)


def _notes_on_shares(runs: pd.DataFrame) -> Iterator[str]:
    """Tell of the failures that only the anytime curves hold."""
    failed = runs[(runs["budget_share"] < 1) & (runs["status"] != SUCCEEDED)]
    if counts := failed.groupby("algorithm", sort=False).size().to_dict():
        tally = ", ".join(f"{count} of {name}" for name, count in counts.items())
        yield (
            f"Runs that failed on a share of the budget: {tally}. They count as worst in the "
            "anytime curves, and runs.csv gives their causes."
        )


def _pairs(names: Sequence[str], test: Friedman) -> Iterator[Row]:
    for i, j in combinations(np.argsort(test.mean_ranks, kind="stable").tolist(), 2):
        yield {
            "first": names[i],
            "second": names[j],
            "rank_difference": test.mean_ranks[j] - test.mean_ranks[i],
            "p_holm": test.pair_p_values[i, j],
            "significant": test.differ(i, j),
        }


def _alike(test: Friedman, order: Sequence[int]) -> list[range]:
    """Find the longest stretches of the order in which the ends are not told apart."""
    groups: list[range] = []
    for first, algorithm in enumerate(order):
        last = max(at for at in range(first, len(order)) if not test.differ(algorithm, order[at]))
        if last > first and not (groups and last in groups[-1]):
            groups.append(range(first, last + 1))
    return groups


def _curves(runs: pd.DataFrame, indicator: str, whole_budget: float) -> pd.DataFrame:
    """For each algorithm and budget, give its mean rank and its median missing hypervolume.

    A run that failed misses all of it, and puts a mark on its algorithm's name.
    """
    failed, names = runs["status"] != SUCCEEDED, runs["algorithm"]
    runs = runs.assign(
        shortfall=(1 - runs["h"] / runs.get("h_best", np.nan)).mask(failed, 1),
        algorithm=names.mask(names.isin(names[failed]), names + f" {FAILED}"),
    )
    parts = []
    for share, own in runs.groupby("budget_share"):
        curve = {
            "mean_rank": _losses(own, indicator).rank(axis=1).mean(),
            "shortfall": own.groupby(_KEYS)["shortfall"].median().groupby("algorithm").median(),
        }
        rows = pd.DataFrame(curve).loc[own["algorithm"].unique()]
        parts.append(
            rows.rename_axis("algorithm").reset_index().assign(budget=share * whole_budget)
        )
    return pd.concat(parts) if parts else pd.DataFrame(columns=["algorithm", "shortfall"])
