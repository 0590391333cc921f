"""One solution on the map of its places."""

from collections.abc import Sequence
from itertools import chain, cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from motsp.plots.style import COLOURS, GREY, TEXT_WIDTH, new_figure, plain
from motsp.results.geography import leg_lines
from motsp.results.handover import PASSED, Call, Handover
from motsp.results.shown import Values

_MOST_LABELS, _MOST_IN_THE_LEGEND = 50, 12
_DASHES: tuple[Any, ...] = ("solid", "dashed", "dotted", "dashdot")
_STREETS = {"path": ("#EEEEEE", 0.4), "minor": ("#DDDDDD", 0.6), "main": ("#CCCCCC", 1.1)}
# In points: the letters, the room that the places span, and where a name may stand, best first.
_LETTER_SIZE, _LETTER_WIDTH, _MAP_POINTS = 7, 4.1, (370, 290)
_OFFSETS = [(x, y) for y in (5, -6) for x in (4, -4)] + [(0, 8), (0, -9)]
_OFFSETS += [(x, y * side) for y in (16, 25, 34) for side in (1, -1) for x in (10, -10)]
_ALIGNMENTS = {1: "left", 0: "center", -1: "right"}


def tour_figure(solution: Handover) -> Figure:
    """Draw a solution whose places have coordinates. An arrow shows which way each route goes."""
    figure, ax = new_figure(size=(TEXT_WIDTH, 5.5))
    drawing = _MapDrawing(ax, solution)
    keys = drawing.draw_legs()
    drawing.draw_places()
    if streets := solution.found.streets:
        drawing.draw_streets(streets)
    ax.set_aspect(drawing.aspect, "datalim")
    ax.ticklabel_format(useOffset=False)
    ax.set_title(plain(solution.title), wrap=True, size=9)
    figure.legend(
        handles=[*keys, *ax.get_legend_handles_labels()[0]],
        loc="outside lower center",
        ncols=6,
        fontsize=8,
        frameon=False,
    )
    return figure


class _MapDrawing:
    def __init__(self, ax: Axes, solution: Handover) -> None:
        self._ax, self._solution = ax, solution
        calls = [*chain(*solution.routes), *solution.left_out]
        longitudes, latitudes = np.array([solution.found.position(c.city) for c in calls]).T
        is_on_earth = solution.found.geographic
        # Longitudes from 0 to 360 keep a route whole across the 180th meridian.
        self._is_eastward = is_on_earth and np.ptp(longitudes % 360) + 1 < np.ptp(longitudes)
        middle = np.radians((latitudes.min() + latitudes.max()) / 2)
        self.aspect = 1 / max(float(np.cos(middle)), 0.01) if is_on_earth else 1

    def draw_legs(self) -> list[Line2D]:
        """Colours tell routes apart or, if there is one, modes. Returns the keys of the legend."""
        routes, keys = self._solution.routes, []
        modes = sorted({call.mode for route in routes for call in route[1:]})
        for number, (calls, own) in enumerate(zip(routes, cycle(COLOURS)), 1):
            lines = list(map(self._drawn, leg_lines(self._solution, calls)))
            for mode, colour, dashes in zip(modes, cycle(COLOURS), cycle(_DASHES)):
                legs = [line for line, to in zip(lines, calls[1:], strict=True) if to.mode == mode]
                style: dict[str, Any] = {
                    "color": own if routes[1:] else colour,
                    "linestyle": dashes,
                }
                self._ax.add_collection(LineCollection(legs, linewidth=1.2, **style))
            if 1 < len(routes) <= _MOST_IN_THE_LEGEND:
                keys.append(Line2D([], [], color=own, label=f"route {number}"))
            for line in sorted(lines, key=lambda line: np.ptp(line, axis=0).sum())[-1:]:
                self._draw_arrow(line, own if routes[1:] else "black")
        for mode, colour, dashes in zip(filter(None, modes), cycle(COLOURS), cycle(_DASHES)):
            shade = "black" if routes[1:] else colour
            keys.append(Line2D([], [], color=shade, linestyle=dashes, label=plain(mode)))
        return keys

    def draw_places(self) -> None:
        solution, calls = self._solution, list(chain(*self._solution.routes))
        stops = {call.city: call for call in calls if call.kind != PASSED}
        passed = {call.city: call for call in calls if call.city not in stops}
        left_out = {call.city: call for call in solution.left_out}
        width = np.clip(25 / len(stops) ** 0.5, 1, 4)
        self._mark(stops.values(), "o", color="black", markersize=width)
        self._mark(passed.values(), ".", color=GREY, markersize=width, label="passed through")
        self._mark(left_out.values(), "x", color=GREY, markersize=width + 1, label="left out")
        self._mark(calls[:1], "s", color="black", markersize=7, label="start")
        if not solution.route.closed:
            ends = [route[-1] for route in solution.routes]
            self._mark(ends, "o", color="black", mfc="none", ms=9, label="end")
        room, named = _MOST_LABELS, []
        for group, colour in (stops, "black"), (left_out, GREY), (passed, GREY):
            room -= len(group)
            named += [(call, colour) for call in group.values() if room >= 0]
        if named:
            self._name(*zip(*named, strict=True))

    def _name(self, calls: Sequence[Call], colours: Sequence[str]) -> None:
        positions = self._positions(calls)
        on_paper = positions * [1, self.aspect]
        on_paper /= max((np.ptp(on_paper, axis=0) / _MAP_POINTS).max(), 1e-12)
        offsets = _clear_offsets(on_paper, [len(call.name) for call in calls])
        for call, colour, at, offset in zip(calls, colours, positions, offsets, strict=True):
            style: dict[str, Any] = {"size": _LETTER_SIZE, "color": colour}
            style |= {"ha": _ALIGNMENTS[np.sign(offset[0])], "va": "center"}
            if np.abs(offset).max() > 2 * _LETTER_SIZE:
                style["arrowprops"] = {"arrowstyle": "-", "color": GREY, "lw": 0.4, "shrinkA": 0}
            self._ax.annotate(plain(call.name), at, offset, textcoords="offset points", **style)

    def draw_streets(self, streets: Any) -> None:
        for kind, lines in streets.surroundings().items():
            colour, width = _STREETS[kind]
            drawn = LineCollection(list(map(self._drawn, lines)), color=colour, lw=width, zorder=0)
            self._ax.add_collection(drawn, autolim=False)
        self._ax.grid(False)
        corner: dict[str, Any] = {"transform": self._ax.transAxes, "ha": "right", "va": "bottom"}
        self._ax.text(0.995, 0.005, streets.credit, size=6, **corner)

    def _draw_arrow(self, line: Values, colour: str) -> None:
        """Halfway along the line."""
        along = np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum())
        tail, head = (
            tuple(np.interp(share * along[-1], along, axis) for axis in line.T)
            for share in (0.5, 0.55)
        )
        arrow = {"arrowstyle": "-|>", "color": colour, "lw": 0, "shrinkA": 0, "shrinkB": 0}
        self._ax.annotate("", head, tail, arrowprops=arrow | {"mutation_scale": 14})

    def _mark(self, calls: Any, marker: str, **style: Any) -> None:
        if calls:
            self._ax.plot(*self._positions(calls).T, marker, **style)

    def _positions(self, calls: Sequence[Call]) -> Values:
        return self._drawn([self._solution.found.position(call.city) for call in calls])

    def _drawn(self, line: Any) -> Values:
        points = np.array(line, float)
        if self._is_eastward:
            points[:, 0] %= 360
        return points


def _clear_offsets(places: Values, lengths: list[int]) -> list[tuple[int, int]]:
    """For each name in turn, the first offset at which it covers least of the marks and names."""
    offsets = np.array(_OFFSETS)
    middles, halves, chosen = places, np.full(places.shape, 2.5), []
    for place, length in zip(places, lengths, strict=True):
        half = np.array([length * _LETTER_WIDTH, _LETTER_SIZE + 1]) / 2
        tried = place + offsets + np.sign(offsets) * [half[0], 0]
        overlaps = (half + halves - np.abs(tried[:, None] - middles)).clip(0).prod(axis=2)
        best = int(overlaps.sum(axis=1).argmin())
        middles, halves = np.vstack([middles, tried[best]]), np.vstack([halves, half])
        chosen.append(_OFFSETS[best])
    return chosen
