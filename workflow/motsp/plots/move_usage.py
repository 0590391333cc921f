"""Figures 2 and 3: how often each move was tried in a run, and how often it improved."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from motsp.plots.style import COLOURS, GREY, MARKERS, plain

_BAR_WIDTH = 0.42


def plot_move_history(ax: Axes, moves: Sequence[str], successes: NDArray) -> None:
    """`successes` has a row for each iteration. The legend lists the moves in their final order."""
    totals = np.pad(successes, ((1, 0), (0, 0))).cumsum(axis=0)
    for rank, move in enumerate(np.argsort(-totals[-1], kind="stable")):
        lap, place = divmod(rank, len(COLOURS))
        ax.plot(
            totals[:, move],
            color=COLOURS[place],
            marker=MARKERS[place],
            linestyle="--" if lap else "-",
            fillstyle="none" if lap else "full",
            linewidth=1.1,
            markersize=4,
            markevery=max(1, len(totals) // 8),
            label=plain(moves[move]),
        )
    ax.set(xlabel="Iteration", ylabel="Improving moves so far", xmargin=0.01)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)


def plot_move_totals(ax: Axes, moves: Sequence[str], trials: NDArray, successes: NDArray) -> None:
    """`trials` and `successes` have a row for each iteration and a column for each move."""
    places = np.arange(len(moves))
    for side, counts, label, colour in (
        (-1, trials, "Trials", GREY),
        (1, successes, "Improving moves", COLOURS[0]),
    ):
        bars = ax.bar(
            places + side * _BAR_WIDTH / 2,
            counts.sum(axis=0),
            _BAR_WIDTH,
            color=colour,
            label=label,
        )
        ax.bar_label(bars, fmt="%d", fontsize=6.5, padding=1)
    ax.set_xticks(places, [plain(move) for move in moves])
    ax.set(xlabel="Move", ylabel="Count", xmargin=0.01, ymargin=0.15)
    ax.grid(axis="x", visible=False)
    ax.legend(loc="upper center", ncols=2, frameon=False, fontsize=8)
