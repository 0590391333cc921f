"""Where a point that the known front lacks can lie: in the boxes under some corners."""

from collections.abc import Callable
from itertools import cycle
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import inlined
from motsp.exact.subsets.graph import BoundWeights, sums_above
from motsp.exact.subsets.vectors import SUMS, Vector, above, load
from motsp.pareto.front import Points

_CELLS_A_POINT = 128
_FEWEST_ROOTS = 4


class GapTrees(NamedTuple):
    """K-d trees in preorder. A leaf has a corner's weighted sums, a parent the greatest below."""

    sums: NDArray
    after: NDArray[np.int64]  # The first node past each node's subtree.


def corners_of(points: Points, ceilings: Points, most_cells: int) -> Points:
    """Whatever is within the ceilings, and covered by none of the points, is under a corner.

    The points are rounded up to a grid in all objectives but the last, which gives each cell a
    height. That widens the boxes a little, and keeps their number down with many objectives.
    """
    axes = len(ceilings) - 1
    size = min(_CELLS_A_POINT * len(points), most_cells)
    bins = max(1, int(size ** (1 / max(axes, 1))) - 1)
    cells, tops = np.zeros(len(points), np.int64), []
    for costs, ceiling in zip(points.T[:axes], ceilings, strict=False):
        edges = _bin_maxima(costs, bins)
        cells = cells * (len(edges) + 1) + np.searchsorted(edges, costs) + 1
        tops.append(np.append(edges - 1, ceiling))
    heights = np.full([len(top) for top in tops], ceilings[-1])
    np.minimum.at(heights.reshape(-1), cells, points[:, -1] - 1)
    for axis in range(axes):
        np.minimum.accumulate(heights, axis, out=heights)
    is_corner = np.ones(heights.shape, bool)
    for axis in range(axes):
        is_corner &= np.diff(heights, axis=axis, append=-1) < 0
    places = np.argwhere(is_corner).T
    corners = np.column_stack([*map(np.take, tops, places), heights[is_corner]])
    return corners[(corners >= 0).all(axis=1)]


def _bin_maxima(costs: Points, bins: int) -> Points:
    if not len(costs):
        return costs
    costs = np.sort(costs)
    numbers = (costs - costs[0]) // ((costs[-1] - costs[0]) // bins + 1)
    return costs[np.diff(numbers, append=bins) > 0]


def gaps_under(corners: Points, weights: BoundWeights) -> GapTrees:
    if not len(corners):
        return GapTrees(np.empty((0, SUMS), np.uint16), np.empty(0, np.int64))
    return trees_over(corners, lambda some: sums_above(some, weights))


def trees_over(corners: Points, weigh: Callable[[Points], NDArray]) -> GapTrees:
    """`weigh` gives the weighted sums of corners. There must be at least one."""
    depth = max(0, (len(corners) // _FEWEST_ROOTS).bit_length() - 1)
    roots = -(-len(corners) // 2**depth)
    leaves, size = roots << depth, 2 ** (depth + 1) - 1
    corners = corners[np.arange(leaves) * len(corners) // leaves]  # Repeats fill the trees.
    sums = weigh(corners[_kd_order(corners, [roots] + [2] * depth)])

    count, width = roots * size, sums.shape[1]
    gaps = GapTrees(np.empty((count, width), sums.dtype), np.empty(count, np.int64))
    levels = [np.arange(roots) * size]
    for level in range(1, depth + 1):
        levels.append(np.add.outer(levels[-1], [1, 1 + (size >> level)]).ravel())
    for level, nodes in reversed(list(enumerate(levels))):
        gaps.sums[nodes] = sums = sums.reshape(len(nodes), -1, width).max(axis=1)
        gaps.after[nodes] = nodes + (size >> level)
    return gaps


def _kd_order(corners: Points, branching: list[int]) -> NDArray[np.intp]:
    """At each level, sort every group by the next objective and cut it into equal parts.

    Choosing the widest objective instead is several times slower to search, as far corners mislead.
    """
    order = np.arange(len(corners))[None]
    for parts, costs in zip(branching, cycle(corners.T)):
        ranks = np.argsort(-costs[order], axis=1, kind="stable")
        order = np.take_along_axis(order, ranks, axis=1).reshape(len(order) * parts, -1)
    return order.ravel()


@inlined
def first_gap(gaps: GapTrees, node: int, bound: Vector) -> tuple[int, int]:
    """The first leaf from `node` on with room for `bound`, or the tree's end; and the steps."""
    steps = 0
    while node < len(gaps.after):
        steps += 1
        if above(bound, load(gaps.sums, node)):
            node = gaps.after[node]
        elif gaps.after[node] == node + 1:
            break
        else:
            node += 1
    return node, steps
