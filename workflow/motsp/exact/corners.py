"""Regions of objective space as unions of boxes. A box holds all that is at most its corner."""

from itertools import pairwise

import numpy as np

from motsp.exact.bounds import DOWN, UP, Bound
from motsp.exact.leg_list import Floats, Indices, Mask
from motsp.pareto.front import Points
from motsp.tours.tour_problem import NO_LIMIT

_MOST_GAPS = 150  # In one group.
_FEWEST_GROUPS = 24  # A wider group would bend too much for one bound to suit it.


def without_dominated(corners: Points, point: Points) -> tuple[Points, Indices]:
    """The corners of what is left of boxes that all hold `point`, and the box that each lies in.

    >>> children, parents = without_dominated(np.array([[5, 9], [8, 6]]), np.array([3, 4]))
    >>> children.tolist(), parents.tolist()
    ([[2, 9], [8, 3]], [0, 1])
    """
    children, parents = [], []
    earlier = np.tri(len(corners), k=-1, dtype=bool)
    for objective, cost in enumerate(point):
        lowered = corners.copy()
        lowered[:, objective] = cost - 1
        inside = (lowered[:, None] <= lowered).all(axis=2)
        parents.append(np.flatnonzero(~(inside & (~inside.T | earlier)).any(axis=1)))
        children.append(lowered[parents[-1]])
    return np.concatenate(children), np.concatenate(parents)


def shrunk(corners: Points, ceilings: Points, factor: float) -> Points:
    """Boxes that hold every point of these boxes that the front does not match within `factor`.

    A side that lies at a ceiling was not set by a point of the front, and stays.
    """
    lowered = ((corners + 1) / factor * UP).astype(np.int64)
    return np.where(corners == ceilings, corners, np.minimum(corners, lowered))


def proved_factors(corners: Points, ceilings: Points, bound: Bound) -> Floats:
    """For each box, a factor within which the front matches every tour in it. 1 if it has none."""
    stays = corners == ceilings
    shrinking = np.where(stays, 0, corners + 1) @ bound.weights * UP
    staying = np.where(stays, corners, 0) @ bound.weights * UP
    least = bound.offset @ bound.weights * DOWN + bound.least - staying
    factors = np.divide(shrinking, least, out=np.full(len(corners), np.inf), where=least > 0)
    empty = (bound.room(corners) < 0) | (corners < bound.offset).any(axis=1)
    return np.where(empty, 1, np.maximum(factors, 1) * UP)


def gap_corners(points: Points, ceilings: Points) -> Points:
    """Every point that a sorted front does not match lies under one of these.

    >>> gap_corners(np.array([[2, 7], [5, 3]]), np.array([9, 9])).tolist()
    [[1, 9], [4, 6], [9, 2]]
    """
    firsts = np.append(points[:, 0] - 1, ceilings[0])
    if len(ceilings) == 1:
        return firsts[:1, None]
    return np.column_stack([firsts, np.append(ceilings[1], points[:, 1] - 1)])


def hull_edges(points: Points) -> Indices:
    """For each gap, a number that it shares with those along the same edge of the convex hull.

    The gap beyond each end is alone, and a long edge is cut into parts.

    >>> hull_edges(np.array([[0, 9], [1, 8], [2, 2], [9, 0]])).tolist()
    [0, 1, 1, 2, 3]
    """
    if points.shape[1] == 1:
        return np.zeros(1, np.int64)
    hull: list[tuple[int, int, int]] = []
    for row, (x, y) in enumerate(points.tolist()):
        while len(hull) > 1:
            (_, x0, y0), (_, x1, y1) = hull[-2:]
            if (x1 - x0) * (y - y0) > (y1 - y0) * (x - x0):
                break
            hull.pop()
        hull.append((row, x, y))
    rows = [*(row for row, _, _ in hull), len(points)]
    starts = [row for first, end in pairwise(rows) for row in range(first, end, _MOST_GAPS)]
    return np.searchsorted(starts, np.arange(len(points) + 1))


def gap_groups(points: Points) -> Indices:
    """For each gap, the number of its group: a run of hull edges that one search can take.

    Neighbouring gaps share most of a search tree. The gap beyond each end stays alone.
    """
    sizes = np.bincount(edges := hull_edges(points)).tolist()
    most = min(len(points) // _FEWEST_GROUPS, _MOST_GAPS)
    groups, filled = [0], most
    for edge, size in enumerate(sizes[1:], 1):
        is_new = filled + size > most or edge == len(sizes) - 1
        groups.append(groups[-1] + 1 if is_new else groups[-1])
        filled = size if is_new else filled + size
    return np.array(groups)[edges]


def under_any(points: Points, corners: Points) -> Mask:
    """Which points lie under one of the corners, in one or two objectives.

    >>> under_any(np.array([[1, 9], [4, 7], [5, 1]]), np.array([[4, 6], [2, 9]])).tolist()
    [True, False, False]
    """
    corners = corners[np.argsort(corners[:, 0])]
    highest = np.append(np.maximum.accumulate(corners[::-1, -1])[::-1], np.iinfo(np.int64).min)
    return np.asarray(points[:, -1] <= highest[np.searchsorted(corners[:, 0], points[:, 0])])


def part_limits(points: Points, most: int) -> list[tuple[int, int]]:
    """Pairs of limits. Whatever a sorted front does not match lies within one of them.

    Each holds a run of whole hull edges, and all hold about as many gaps.

    >>> first, second = part_limits(np.array([[1, 9], [3, 4], [9, 2]]), 2)
    >>> first == (2, NO_LIMIT), second == (NO_LIMIT, 3)
    (True, True)
    """
    corners, edges = gap_corners(points, np.full(2, NO_LIMIT)), hull_edges(points)
    parts = np.searchsorted(edges, edges) * most // len(edges)
    return [tuple(corners[parts == part].max(axis=0).tolist()) for part in np.unique(parts)]
