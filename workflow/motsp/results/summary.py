"""The few lines that a solve prints."""

import math

from motsp.pareto.front import compromise, extremes
from motsp.results.shown import Objective
from motsp.results.spelling import exact_decimal
from motsp.solving import SolvedFront


def summary(result: SolvedFront) -> str:
    """The count of solutions, each objective's best and a compromise, and what is proved.

    Solutions are numbered from 1, in the result's order.
    """
    names, points = result.objective_names, result.exact_points
    if len(points) == 1:
        landmarks = [("best tour", 0)]
    else:
        costs = points * result.trip.signs(names)
        landmarks = [(f"best {n}", row) for n, row in zip(names, extremes(costs), strict=True)]
        landmarks.append(("compromise", compromise(costs)))
    titles = (Objective(*each).title for each in zip(names, result.units, strict=True))
    table = [["", *titles, "solution"]]
    for label, row in landmarks:
        cells = map(exact_decimal, points[row].tolist(), result.decimals)
        table.append([label, *cells, str(row + 1)])
    count = "1 solution" if len(points) == 1 else f"{len(points)} solutions"
    cities = "1 city" if result.tours.shape[1] == 1 else f"{result.tours.shape[1]} cities"
    lines = [f"{count} for {cities}", "", *_aligned(table)]
    proved = what_is_proved(result.complete, result.epsilon)
    return "\n".join([*lines, "", proved] if proved else lines)


def what_is_proved(complete: bool, epsilon: float | None) -> str:
    """The percentage is rounded up, so that it stays true.

    >>> what_is_proved(False, 1.00391)
    'No tour beats this front by more than 0.4%.'
    """
    if complete:
        return "This is the complete front."
    if epsilon is None:
        return ""
    percent = max(100 * (epsilon - 1), 1e-9)
    step = 10.0 ** (math.floor(math.log10(percent)) - 1)
    return f"No tour beats this front by more than {math.ceil(percent / step) * step:.6g}%."


def _aligned(table: list[list[str]]) -> list[str]:
    """Labels to the left and numbers to the right. A rich table would cut numbers short to fit."""
    first, *widths = (max(map(len, column)) for column in zip(*table, strict=True))
    return ["  ".join([label.ljust(first), *map(str.rjust, row, widths)]) for label, *row in table]
