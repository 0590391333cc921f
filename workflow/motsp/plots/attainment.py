"""How far fronts lie behind the best one, and how often runs attain each goal.

Drawn as they are, good fronts cannot be told apart. So a goal is drawn by its place along the best
front and its gap to it. Beyond two objectives, this shows the first two.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle

import moocore
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import FormatStrFormatter, PercentFormatter
from numpy.typing import NDArray

from motsp.plots.style import COLOURS, MARKERS, plain

STRETCHES = 50  # Of the front. A curve has a value for each.
LEAST_GAP = 0.01  # Percent. The scale is linear up to here, and logarithmic above.
_RAYS_A_STRETCH = 20
_SURFACES = {
    100: ("Every run", COLOURS[1]),
    50: ("Half the runs", COLOURS[6]),
    0: ("Some run", COLOURS[0]),
}
_LEVELS = 150


class Yardstick:
    """Parallel diagonal rays across the best of some fronts, which is scaled to run from 0 to 1.

    >>> yardstick = Yardstick([np.array([(0, 10), (5, 5), (10, 0)])])
    >>> round(float(yardstick.gaps(np.array([(0, 10), (6, 6), (10, 0)])).max()))
    10
    """

    def __init__(self, fronts: Iterable[NDArray]) -> None:
        best = staircase(np.concatenate([staircase(points) for points in fronts]))
        self._ideal, extent = best.min(axis=0), np.ptp(best, axis=0)
        self._extent = np.where(extent > 0, extent, np.maximum(abs(self._ideal), 1))
        self.places = midpoints(STRETCHES * _RAYS_A_STRETCH)
        self._best = self._depths(best)

    def gaps(self, points: NDArray) -> NDArray:
        """On each ray, how much later it meets these points' attainment surface, in percent."""
        return 100 * (self._depths(staircase(points)) - self._best)

    def _depths(self, steps: NDArray) -> NDArray:
        """The ray from (t, 1 - t) meets the surface at one of the two points beside it."""
        scaled = (steps - self._ideal) / self._extent
        after = np.searchsorted(scaled[:, 0] - scaled[:, 1], 2 * self.places - 1)
        beside = np.pad(scaled, ((1, 1), (0, 0)), constant_values=np.inf)[[after, after + 1]]
        return (beside - np.column_stack([self.places, 1 - self.places])).max(axis=2).min(axis=0)


def staircase(points: NDArray) -> NDArray:
    """The points that are not dominated in the first two objectives, ordered by the first."""
    flat = points[:, :2].astype(float)
    flat = moocore.filter_dominated(flat) if len(flat) else flat
    return flat[flat[:, 0].argsort()]


def midpoints(parts: int) -> NDArray:
    return (np.arange(parts) + 0.5) / parts


def by_stretch(values: NDArray) -> NDArray:
    """The means over each stretch's rays, which are the last axis."""
    return values.reshape(*values.shape[:-1], STRETCHES, -1).mean(axis=-1)


def plot_gaps(
    ax: Axes, rivals: Mapping[str, Sequence[NDArray]], objective_names: Sequence[str]
) -> None:
    """For each rival, the median gap of its fronts to the best points of all."""
    yardstick = Yardstick(points for fronts in rivals.values() for points in fronts)
    for rank, ((name, fronts), colour, marker) in enumerate(
        zip(rivals.items(), cycle(COLOURS), cycle(MARKERS))
    ):
        again = rank >= len(COLOURS)
        ax.plot(
            midpoints(STRETCHES),
            np.median([by_stretch(yardstick.gaps(points)) for points in fronts], axis=0),
            color=colour,
            linestyle="--" if again else "-",
            linewidth=1.1,
            marker=marker,
            markersize=4,
            markevery=(rank % 5, 5),
            fillstyle="none" if again else "full",
            label=plain(name),
        )
    label_gaps(ax, objective_names)
    columns = min(len(rivals), 5)
    ax.figure.legend(
        *ax.get_legend_handles_labels(),
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        fontsize=8,
    )


def label_gaps(ax: Axes, objective_names: Sequence[str]) -> None:
    ends = [plain(f"Best {name}") for name in objective_names[:2]]
    ax.set_yscale("symlog", linthresh=LEAST_GAP, linscale=0.5)
    ax.yaxis.set_major_formatter(FormatStrFormatter("%g%%"))
    ax.set_xticks([0, 0.5, 1], [ends[0], "Centre", ends[1]])
    first, _, last = ax.get_xticklabels()
    first.set_horizontalalignment("left")
    last.set_horizontalalignment("right")
    ax.set(xlim=(0, 1), xlabel="Place along the front", ylabel="Gap to the best front")
    ax.update_datalim([(0, 0), (1, LEAST_GAP)])
    ax.autoscale_view()


def plot_attainment(
    ax: Axes, fronts: Sequence[NDArray], yardstick: Yardstick, objective_names: Sequence[str]
) -> None:
    """The worst, median and best attainment surfaces."""
    points = np.concatenate(fronts)[:, :2].astype(float)
    runs = np.repeat(np.arange(len(fronts)), [len(front) for front in fronts])
    for percentile, (label, colour) in _SURFACES.items():
        gaps = yardstick.gaps(moocore.eaf(points, runs, percentiles=[percentile]))
        ax.plot(midpoints(STRETCHES), by_stretch(gaps), color=colour, linewidth=1.1, label=label)
    label_gaps(ax, objective_names)
    ax.legend(title="Reached by", loc="lower center", fontsize=7, title_fontsize=7, framealpha=1)


def plot_attainment_difference(
    ax: Axes, rivals: Mapping[str, Sequence[NDArray]], objective_names: Sequence[str]
) -> None:
    """Where one of two algorithms attains a goal in a greater share of its runs."""
    yardstick = Yardstick(points for fronts in rivals.values() for points in fronts)
    gaps = [np.array([yardstick.gaps(points) for points in fronts]) for fronts in rivals.values()]
    widest = np.ma.masked_invalid(np.concatenate(gaps)).max()
    levels = np.r_[0, np.geomspace(LEAST_GAP / 10, 1.5 * max(widest, LEAST_GAP), _LEVELS)]
    first, second = ((each <= levels[:-1, None, None]).mean(axis=1) for each in gaps)
    regions = ax.pcolormesh(
        np.linspace(0, 1, len(yardstick.places) + 1),
        levels,
        first - second,
        cmap=LinearSegmentedColormap.from_list("rivals", [COLOURS[1], "white", COLOURS[0]]),
        clim=(-1, 1),
        rasterized=True,
    )
    label_gaps(ax, objective_names)
    label = plain("Share of runs: {} minus {}".format(*rivals))
    ax.figure.colorbar(regions, ax=ax, label=label, format=PercentFormatter(1))
