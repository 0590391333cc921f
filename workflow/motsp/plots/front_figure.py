"""One front or several in objective space."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from motsp.pareto.front import compromise
from motsp.plots.style import COLOURS, GREY, MARKERS, TEXT_WIDTH, new_figure, plain
from motsp.results.shown import ShownFront, Values, overlaid

# More than this adds time and only hides the shape.
_MOST_ON_A_CURVE, _MOST_IN_A_CLOUD, _MOST_LINES = 100_000, 15_000, 1000
_COMPROMISE = {"color": COLOURS[1], "label": "compromise", "zorder": 3}


def front_figure(fronts: Sequence[ShownFront]) -> Figure:
    """Draw fronts on top of each other. A lone front shows its compromise.

    One objective gives bars, two a scatter, three their pairs, and more parallel coordinates.
    """
    fronts = overlaid(fronts)
    names = [plain(o.title) + "\n(more is better)" * o.maximized for o in fronts[0].objectives]
    if len(names) == 1:
        return _bars(fronts, names[0])
    if len(fronts) == 1:
        count = len(fronts[0].points)
        fronts = [replace(fronts[0], label="1 solution" if count == 1 else f"{count:,} solutions")]
    figure = (_pairs if len(names) <= 3 else _parallel_coordinates)(fronts, names)
    _add_legend(figure, in_a_row=len(fronts) == 1)
    return figure


def _bars(fronts: list[ShownFront], name: str) -> Figure:
    figure, ax = new_figure(size=(TEXT_WIDTH, 0.9 + 0.4 * len(fronts)))
    costs = [front.points[front.costs.argmin(), 0] for front in fronts]
    labels = [plain(front.label) for front in fronts]
    bars = ax.barh(range(len(fronts)), costs, color=COLOURS, tick_label=labels)
    ax.bar_label(bars, fmt="%.12g", padding=3)
    ax.set_xlabel(name)
    ax.invert_yaxis()
    return figure


def _pairs(fronts: list[ShownFront], names: list[str]) -> Figure:
    pairs = list(combinations(range(len(names)), 2))
    size = (TEXT_WIDTH, 4.5) if len(pairs) == 1 else (10.0, 3.6)
    most = _MOST_ON_A_CURVE if len(pairs) == 1 else _MOST_IN_A_CLOUD
    figure, axes = new_figure(1, len(pairs), size, squeeze=False)
    for ax, (x, y) in zip(axes.flat, pairs, strict=True):
        for front, colour, marker in zip(fronts, cycle(COLOURS), cycle(MARKERS)):
            shown, label = front.points[front.sample(most)], plain(front.label)
            width = np.clip(40 / len(shown) ** 0.4, 1.2, 5)
            ax.plot(*shown.T[[x, y]], marker, color=colour, ms=width, mew=0, label=label)
        if (point := _compromise(fronts)) is not None:
            ax.plot(point[x], point[y], "*", ms=11, mec="white", mew=0.5, **_COMPROMISE)
        ax.set(xlabel=names[x], ylabel=names[y])
        ax.locator_params(axis="x", nbins=8 if len(pairs) == 1 else 5)
        ax.ticklabel_format(useOffset=False, scilimits=(-4, 9))
    return figure


def _parallel_coordinates(fronts: list[ShownFront], names: list[str]) -> Figure:
    figure, ax = new_figure(size=(max(TEXT_WIDTH, 1.4 * len(names)), 4.2))
    low = np.min([front.points.min(axis=0) for front in fronts], axis=0)
    high = np.max([front.points.max(axis=0) for front in fronts], axis=0)
    spans = np.where(high > low, high - low, 1)
    for front, colour in zip(fronts, cycle(COLOURS)):
        shares = (front.points[front.sample(_MOST_LINES)] - low) / spans
        opacity = float(np.clip(2 / len(shares) ** 0.5, 0.06, 1))
        first, *_ = ax.plot(shares.T, color=colour, linewidth=0.8, alpha=opacity)
        first.set_label(plain(front.label))
    if (point := _compromise(fronts)) is not None:
        ax.plot((point - low) / spans, linewidth=2, **_COMPROMISE)
    _draw_scales(ax, names, low, high)
    return figure


def _draw_scales(ax: Axes, names: list[str], low: Values, high: Values) -> None:
    """An upright axis for each objective, from its least value to its greatest."""
    places = range(len(names))
    ax.vlines(places, 0, 1, color=GREY, linewidth=0.8)
    for place in places:
        ax.text(place, -0.02, f"{low[place]:.9g}", ha="center", va="top", size=8)
        ax.text(place, 1.02, f"{high[place]:.9g}", ha="center", va="bottom", size=8)
    ax.set_xticks(places, names)
    ax.set(yticks=[], ylim=(-0.07, 1.07))
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    ax.grid(False)


def _add_legend(figure: Figure, in_a_row: bool) -> None:
    handles, labels = figure.axes[0].get_legend_handles_labels()
    columns = 2 if in_a_row or max(map(len, labels)) < 35 else 1
    legend = figure.legend(
        handles, labels, loc="outside upper center", ncols=columns, frameon=False, fontsize=9
    )
    for key in legend.get_lines():  # However faint or small in the plot, a key must be legible.
        key.set(alpha=1, markersize=max(key.get_markersize(), 5))


def _compromise(fronts: list[ShownFront]) -> Values | None:
    [front, *others] = fronts
    return front.points[compromise(front.costs)] if len(front.points) > 1 and not others else None
