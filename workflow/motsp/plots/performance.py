"""How algorithms compare on an indicator: run by run, against the budget, and by rank."""

import math
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter, NullLocator
from numpy.typing import NDArray

from motsp.plots.style import COLOURS, GREY, MARKERS, TEXT_WIDTH, new_figure, plain

_BAR_SPACING = 0.5  # In lines of text.
_MOST_COLUMNS = 3
_PANEL_INCHES = 3.0
_TITLES = {"shortfall": "Hypervolume missing", "found": "Reference points found"}


def plot_boxes(ax: Axes, samples: Mapping[str, NDArray], measure: str) -> None:
    """A box spans the quartiles, and its whiskers the extremes."""
    ax.boxplot(
        list(samples.values()),
        orientation="horizontal",
        tick_labels=[plain(name) for name in samples],
        whis=(0, 100),
        widths=0.6,
        medianprops={"color": COLOURS[1], "linewidth": 1.5},
    )
    for place, values in enumerate(samples.values(), 1):
        ax.plot(values, np.full(len(values), place), ".", color=COLOURS[0], markersize=3)
    ax.invert_yaxis()
    ax.set_xlabel(measure)
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.locator_params(axis="x", nbins=4)
    ax.grid(axis="y", visible=False)


def plot_convergence(ax: Axes, curves: Mapping[str, Mapping[int, Sequence[float]]]) -> None:
    """Each curve maps a budget to its runs' hypervolumes: a line of medians, in their quartiles."""
    for (name, curve), colour, marker in zip(curves.items(), cycle(COLOURS), cycle(MARKERS)):
        budgets = sorted(curve)
        low, middle, high = np.transpose([np.percentile(curve[b], (25, 50, 75)) for b in budgets])
        ax.fill_between(budgets, low, high, color=colour, alpha=0.15, linewidth=0)
        ax.plot(budgets, middle, color=colour, marker=marker, markersize=4, label=plain(name))
    ax.set(xscale="log", xlabel="Budget of evaluations", ylabel="FH")
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.legend(loc="lower right", fontsize=8, framealpha=1)


def plot_quality_against_time(medians: pd.DataFrame) -> Figure:
    """A panel for each instance, and a second if it has a reference front.

    The columns are `instance`, `method`, `seconds`, `shortfall`, `found` and `note`.
    """
    methods = list(medians["method"].unique())
    panels = [
        (name, measure, rows)
        for name, rows in medians.groupby("instance", sort=False)
        for measure in _TITLES
        if measure == "shortfall" or rows[measure].notna().any()
    ]
    lines = math.ceil(len(panels) / _MOST_COLUMNS)
    columns = math.ceil(len(panels) / lines)
    size = (max(TEXT_WIDTH, _PANEL_INCHES * columns), _PANEL_INCHES * lines + 0.6)
    figure, grid = new_figure(lines, columns, size, squeeze=False)
    for ax, (name, measure, rows) in zip(grid.flat, panels, strict=False):
        _draw(ax, rows, measure, methods)
        ax.set_title(plain(f"{name}\n{_TITLES[measure]}"), fontsize=9, pad=8)
    for ax in grid.flat[len(panels) :]:
        ax.remove()
    entries = grid.flat[0].get_legend_handles_labels()
    figure.legend(*entries, loc="outside upper center", ncols=len(methods), frameon=False)
    return figure


def _draw(ax: Axes, rows: pd.DataFrame, measure: str, methods: list[str]) -> None:
    for place, method in enumerate(methods):
        own = rows[rows["method"] == method].sort_values("seconds")
        note = own["note"].iloc[0]
        ax.plot(
            own["seconds"],
            100 * own[measure],
            label=f"{method} ({note})" if note else method,
            **line_style(place),
            markersize=4,
            linewidth=1.3 if place else 2.2,
            zorder=3 + len(methods) - place,
            clip_on=False,
        )
    if rows["seconds"].notna().any():
        ax.set_xscale("log")
    ax.set_xlabel("CPU seconds, one thread")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(NullFormatter())
    if measure == "shortfall":
        _scale_shortfall(ax, 100 * rows[measure])
        best = "the reference and all runs" if rows["found"].notna().any() else "all runs pooled"
        ax.set_ylabel(f"Against {best}")
    else:
        ax.set_ylim(0, 100)
        ax.set_ylabel("Share of the reference front")
    ax.yaxis.set_major_formatter(FuncFormatter(_percent))
    ax.yaxis.set_minor_locator(NullLocator())


def _scale_shortfall(ax: Axes, percents: pd.Series) -> None:
    """Logarithmic, with a place for 0 below the least power of ten if some method gets there."""
    least = percents[percents > 0].min()
    floor = 10.0 ** math.floor(math.log10(least)) if least < 10 else 10.0
    if (percents > 0).sum() < percents.count() or percents.isna().all():
        ax.set_yscale("symlog", linthresh=floor, linscale=0.9)
        ax.set_ylim(0, 100)
    else:
        ax.set_yscale("log")
        ax.set_ylim(floor, 100)


def _percent(value: float, _: int) -> str:
    return np.format_float_positional(value, precision=3, fractional=False, trim="-") + "%"


def plot_critical_difference(
    mean_ranks: Mapping[str, float], groups: Sequence[range], critical: float
) -> Figure:
    """Draw Demšar's diagram of the ranks, best first. A bar joins each group of like ones."""
    count, half = len(mean_ranks), math.ceil(len(mean_ranks) / 2)
    ranks, first_label = list(mean_ranks.values()), 1 + _BAR_SPACING * len(groups)
    depth = first_label + half
    figure, ax = new_figure(size=(TEXT_WIDTH, 1.0 + 0.24 * depth))
    margin = 0.05 * (count - 1)
    for place, (name, rank) in enumerate(mean_ranks.items()):
        on_left = place < half
        level = first_label + (place if on_left else count - 1 - place)
        end, side = (1 - margin, -1) if on_left else (count + margin, 1)
        ax.plot([rank, rank, end], [0, level, level], color="black", linewidth=0.8, clip_on=False)
        ax.annotate(
            plain(f"{name} ({rank:.2f})"),
            (end, level),
            (4 * side, 0),
            textcoords="offset points",
            ha="right" if on_left else "left",
            va="center",
            annotation_clip=False,
        )
    for place, group in enumerate(groups, 1):
        ends, level = [ranks[group[0]], ranks[group[-1]]], _BAR_SPACING * place
        ax.plot(ends, [level] * 2, color=COLOURS[1], linewidth=3, clip_on=False, marker="|")
    ax.set(xlim=(1, count), ylim=(depth, 0), yticks=[])
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, nbins=min(count, 20)))
    ax.xaxis.tick_top()
    ax.spines[:].set_visible(False)
    ax.spines["top"].set_visible(True)
    ax.grid(visible=False)
    ax.set_title("Mean rank", fontsize=9)
    if 1 + critical <= count:
        ax.plot([1, 1 + critical], [depth] * 2, "|-", color=GREY, clip_on=False)
    ax.set_xlabel(
        f"Critical difference: {critical:.2f}. A bar joins those not told apart.", loc="left"
    )
    return figure


def plot_anytime(curves: pd.DataFrame, unit: str) -> Figure:
    """The columns are `algorithm`, `budget`, `shortfall` and `mean_rank`."""
    figure, (missing, ranks) = new_figure(1, 2, (TEXT_WIDTH, 3.4))
    for place, (name, own) in enumerate(curves.groupby("algorithm", sort=False)):
        style = {"markersize": 4, "linewidth": 1.3, "clip_on": False, **line_style(place)}
        missing.plot(own["budget"], 100 * own["shortfall"].clip(lower=0), **style)
        ranks.plot(own["budget"], own["mean_rank"], label=plain(name), **style)
    _scale_shortfall(missing, 100 * curves["shortfall"])
    missing.yaxis.set_major_formatter(FuncFormatter(_percent))
    missing.yaxis.set_minor_locator(NullLocator())
    missing.set_ylabel("Hypervolume missing, median")
    ranks.set_ylabel("Mean rank")
    ranks.invert_yaxis()
    budgets = sorted(set(curves.get("budget", ())))
    for ax in (missing, ranks):
        ax.set(xscale="log", xlabel=f"Budget, {unit}")
        ax.set_xticks(budgets, [f"{budget:,.10g}" for budget in budgets])
        ax.xaxis.set_minor_locator(NullLocator())
    figure.legend(loc="outside upper center", ncols=4, frameon=False, fontsize=8)
    return figure


def line_style(place: int) -> dict[str, Any]:
    """Tell a line apart by its colour and marker, and by its dashes once those run out."""
    lap, index = divmod(place, len(COLOURS))
    return {
        "color": COLOURS[index],
        "marker": MARKERS[index],
        "linestyle": ("-", "--", ":")[lap % 3],
    }
