"""Checking a front, and comparing it with a reference front."""

from pathlib import Path

import moocore
import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError, SolverError
from motsp.instances.instance import Instance
from motsp.pareto.front import Front
from motsp.readers.cell_values import is_number
from motsp.readers.text_files import read_text
from motsp.results.front_file import read_front

_SNIFFED_BYTES = 4096


def verified_points(instance: Instance, front: Front) -> NDArray:
    """The points in the user's units, once the tours are shown to be tours and to cost them."""
    if (np.sort(front.solutions, axis=1) != np.arange(instance.n_cities)).any():
        raise SolverError("a tour of the front does not visit each city once")
    if not np.array_equal(instance.evaluate(front.solutions), front.points):
        raise SolverError("a point of the front is not the cost of its tour")
    if len(front.nondominated()) < len(front):
        raise SolverError("a point of the front is dominated or repeated")
    return instance.in_user_units(front.points)


def read_reference(path: Path, objectives: int) -> NDArray[np.float64]:
    """A `front.csv`, or a text file with a point on each line and spaces between its costs."""
    if is_plain(path):
        return plain_points(path, objectives)
    points = read_front(path).points
    if points.shape[1] != objectives:
        raise InputError(f"{path}: the front has {points.shape[1]} objectives, not {objectives}")
    return points


def share_found(points: NDArray, reference: NDArray) -> float:
    """The share of the reference's distinct points that are among the points.

    >>> share_found(np.array([(1, 9), (5, 6)]), reference=np.array([(1.0, 9.0), (5.0, 5.0)]))
    0.5
    """
    wanted = set(map(tuple, reference.tolist()))
    return len(wanted.intersection(map(tuple, points.tolist()))) / len(wanted)


def share_matched(points: NDArray, reference: NDArray) -> float:
    """The share of the reference's points that a point equals or dominates.

    >>> share_matched(np.array([(1, 8), (5, 6)]), reference=np.array([(1.0, 9.0), (5.0, 5.0)]))
    0.5
    """
    return 1 - float(moocore.is_nondominated(np.vstack([points, reference]))[len(points) :].mean())


def mean_excess(points: NDArray, known: NDArray) -> float:
    """How far the best weighted sums lie above the known ones. A row is weights, then their sum.

    >>> mean_excess(np.array([(1, 9), (5, 1)]), known=np.array([(1, 1, 4)]))
    0.5
    """
    return float(np.mean([(points @ weights).min() / best for *weights, best in known])) - 1


def widest_gap(points: NDArray) -> float:
    """The widest step between neighbouring values of an objective, as a share of its range.

    >>> widest_gap(np.array([(0, 4), (1, 2), (4, 0)]))
    0.75
    """
    steps = np.diff(np.sort(points, axis=0), axis=0)
    return float((steps / np.maximum(steps.sum(axis=0), np.finfo(float).tiny)).max(initial=0))


def is_plain(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        words = [word for line in file.read(_SNIFFED_BYTES).splitlines() for word in _words(line)]
    return bool(words) and is_number(words[0])


def plain_points(path: Path, objectives: int | None = None) -> NDArray[np.float64]:
    """Read a point from each line. By default, the first tells how many costs each has."""
    points = []
    for number, line in enumerate(read_text(path).splitlines(), 1):
        if not (words := _words(line)):
            continue
        objectives = objectives or len(words)
        try:
            point = np.array(words, float)
        except ValueError:
            point = np.empty(0)
        if len(point) != objectives or not np.isfinite(point).all():
            raise InputError(f"{path}, line {number}: expected {objectives} costs, not {line!r}")
        points.append(point)
    return np.array(points)


def _words(line: str) -> list[str]:
    return line.partition("#")[0].replace(",", " ").split()
