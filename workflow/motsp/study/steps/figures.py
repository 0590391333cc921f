"""The steps that draw the figures of the config, and the box plots of its tables."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from motsp.pareto.front import compromise
from motsp.pareto.indicators import hypervolume
from motsp.plots.attainment import (
    Yardstick,
    plot_attainment,
    plot_attainment_difference,
    plot_gaps,
    staircase,
)
from motsp.plots.move_usage import plot_move_history, plot_move_totals
from motsp.plots.performance import plot_boxes, plot_convergence
from motsp.plots.sample_front import magnify, plot_sample_front
from motsp.plots.style import TEXT_WIDTH, new_figure, plain, save_figure
from motsp.study.plan.experiments import EXTERNAL, OWN_START, STARTLESS
from motsp.study.reference_points import references_of
from motsp.study.runs import Runs
from motsp.study.tidy import on_whole_budget, read_rows

Starts = dict[str, NDArray]  # The points of each variant of phase 1.

_MAGNIFIED = 0.02  # Of the front's range, on each side of its centre.
_GAPS_HEIGHT = 2.4  # inches
_BOXED_METRICS = ("fh", "pe")


def draw_figure(paths: Sequence[str], outputs: Sequence[str], kind: str, panels: list[str]) -> None:
    """`panels` lists the experiments' paths in order. The other `paths` hold runs of phase 1."""
    phase1 = [Runs(path) for path in paths if path not in panels]
    starts = {runs.label["variant"]: runs[0].arrays["points"] for runs in phase1}
    experiments = [Runs(path) for path in panels]
    failed = [_name(runs) for runs in experiments if not runs.fronts]
    experiments = [runs for runs in experiments if runs.fronts]
    if not experiments or (failed and kind == "attainment_difference"):
        figure, ax = new_figure()
        ax.set_axis_off()
    elif kind == "fronts":
        figure = _sample_fronts(experiments, starts)
    elif kind == "attainment":
        figure = _attainment(experiments)
    elif kind.startswith("move_"):
        figure = _moves(experiments, kind)
    else:
        figure, ax = new_figure()
        ax.set_title(plain(experiments[0].label["instance"]), fontsize=9)
        if kind == "convergence":
            plot_convergence(ax, _curves(experiments, starts["LK-ALL"]))
        else:
            plot = plot_gaps if kind == "gaps" else plot_attainment_difference
            rivals = {_name(runs): runs.fronts for runs in experiments}
            plot(ax, rivals, experiments[0].label["objectives"])
    if failed:
        figure.suptitle(
            plain(f"No run gave a front: {', '.join(dict.fromkeys(failed))}"), fontsize=9
        )
    save_figure(figure, *outputs)


def _sample_fronts(experiments: Sequence[Runs], starts: Starts) -> Figure:
    """Each first run with its centre magnified, and below them their gaps."""
    fronts = [runs.fronts[0] for runs in experiments]
    names = experiments[0].label["objectives"]
    best = staircase(np.concatenate(fronts))
    centre, reach = best[compromise(best)], _MAGNIFIED * np.ptp(best, axis=0)
    figure, axes = _panels(experiments, columns=2, height=2.7, below=_GAPS_HEIGHT)
    for ax, runs, points in zip(axes, experiments, fronts, strict=False):
        plot_sample_front(ax, points, starts.get(f"LK-{runs.label['start']}"), names)
        if len(best) > 1 / _MAGNIFIED:  # Fewer points are told apart as they are.
            magnify(ax, centre, reach)
    rivals = {_name(runs): [points] for runs, points in zip(experiments, fronts, strict=True)}
    plot_gaps(axes[-1], rivals, names)
    return figure


def _attainment(experiments: Sequence[Runs]) -> Figure:
    fronts = [runs.fronts for runs in experiments]
    yardstick = Yardstick(points for each in fronts for points in each)
    figure, axes = _panels(experiments, columns=2, height=3.0)
    for ax, each in zip(axes, fronts, strict=True):
        plot_attainment(ax, each, yardstick, experiments[0].label["objectives"])
    return figure


def _moves(experiments: Sequence[Runs], kind: str) -> Figure:
    figure, axes = _panels(experiments, columns=1, height=3.8)
    for ax, run in zip(axes, (runs[0] for runs in experiments), strict=True):
        if kind == "move_history":
            plot_move_history(ax, run.facts["moves"], run.arrays["successes"])
        else:
            plot_move_totals(ax, run.facts["moves"], run.arrays["trials"], run.arrays["successes"])
    return figure


def _panels(
    experiments: Sequence[Runs], columns: int, height: float, below: float = 0
) -> tuple[Figure, list[Axes]]:
    """Titled axes for each experiment, on one scale if side by side. `below` adds wide axes."""
    columns = min(columns, len(experiments))
    rows = math.ceil(len(experiments) / columns)
    heights = [height] * rows + ([below] if below else [])
    size = (TEXT_WIDTH, sum(heights))
    figure, grid = new_figure(len(heights), columns, size, height_ratios=heights, squeeze=False)
    axes = list(grid.flat[: len(experiments)])
    for ax, runs in zip(axes, experiments, strict=True):
        ax.set_title(plain(f"{_name(runs)} on {runs.label['instance']}"), fontsize=9)
        if columns > 1 and ax is not axes[0]:
            ax.sharex(axes[0])
            ax.sharey(axes[0])
    if below:
        axes.append(grid[-1, 0])
        axes[-1].set_subplotspec(axes[-1].get_gridspec()[-1, :])
    for ax in set(grid.flat) - set(axes):
        ax.remove()
    return figure, axes


def _curves(experiments: Sequence[Runs], supported: NDArray) -> dict[str, dict[int, list[float]]]:
    reference = references_of(supported, fh="phase1", h=None, r=None).fh
    curves: dict[str, dict[int, list[float]]] = defaultdict(dict)
    for runs in experiments:
        volumes = [hypervolume(points, reference) for points in runs.fronts]
        curves[_name(runs)][runs.label["budget"]["evaluations"]] = volumes
    return curves


def _name(runs: Runs) -> str:
    algorithm, start = runs.label["algorithm"], runs.label["start"]
    return algorithm if start in (OWN_START, EXTERNAL) else f"{algorithm} from {start}"


def draw_boxes(metrics_path: str, outputs: Sequence[str]) -> None:
    runs = on_whole_budget(read_rows(metrics_path))
    cases = {}
    for instance, rows in runs.groupby("instance", sort=False):
        # A search that takes no start is shown beside those of every start.
        starts = [start for start in rows["start"].unique() if start not in STARTLESS]
        for start in starts or [OWN_START]:
            case = instance if start == OWN_START else f"{instance} from {start}"
            cases[case] = rows[rows["start"].isin([start, *STARTLESS])]
    height = len(cases) * (0.8 + 0.2 * runs["algorithm"].nunique())
    figure, grid = new_figure(len(cases), len(_BOXED_METRICS), (TEXT_WIDTH, height), squeeze=False)
    for axes, (case, rows) in zip(grid, cases.items(), strict=True):
        for ax, metric in zip(axes, _BOXED_METRICS, strict=True):
            samples = rows.groupby("algorithm", sort=False)[metric]
            plot_boxes(
                ax, {name: values.dropna().to_numpy() for name, values in samples}, metric.upper()
            )
            ax.tick_params(labelleft=ax is axes[0])
        axes[0].set_title(plain(case), fontsize=9, loc="left")
    save_figure(figure, *outputs)
