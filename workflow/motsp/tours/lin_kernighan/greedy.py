"""A first tour: the cheapest listed legs that form paths, joined by nearest ends."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import helper, kernel, signed
from motsp.instances.instance import Tour
from motsp.tours.lin_kernighan.weighted_costs import FAR, Weighted, cost

_NONE = -1
_IN, _OUT = 0, 1  # A city's two links. If costs are symmetric, either serves for any leg.


class _Paths(NamedTuple):
    links: NDArray[np.int64]
    far_end: NDArray[np.int64]  # For a city that ends a path, the other end.
    entries: NDArray[np.int64]  # The cities at which a path can be entered.


def greedy_tour(weighted: Weighted, kind: type = np.int16) -> Tour:
    n = len(weighted.near)
    paths = _Paths(np.full((n, 2), _NONE), np.arange(n), np.empty(n, np.int64))
    tour: Tour = np.empty(n, kind)
    _build(weighted, np.argsort(weighted.near_costs, axis=None, kind="stable"), paths, tour)
    return tour


@kernel
def _build(weighted: Weighted, legs: NDArray[np.intp], paths: _Paths, tour: Tour) -> None:
    links, far_end, breadth = paths.links, paths.far_end, weighted.near.shape[1]
    for leg in legs:
        tail, head = leg // breadth, signed(weighted.near[leg // breadth, leg % breadth])
        out, into = _free_link(weighted, paths, tail, _OUT), _free_link(weighted, paths, head, _IN)
        if out != _NONE and into != _NONE and far_end[tail] != head:
            links[tail, out], links[head, into] = head, tail
            first, last = far_end[tail], far_end[head]
            far_end[first], far_end[last] = last, first
    entries = 0
    for city in range(len(tour)):
        if _free_link(weighted, paths, city, _IN) != _NONE:
            paths.entries[entries] = city
            entries += 1
    filled, city = 0, paths.entries[0]
    while city != _NONE:
        filled = _append_path(paths, city, tour, filled)
        city = _nearest_entry(weighted, paths, entries, signed(tour[filled - 1]))


@helper
def _free_link(weighted: Weighted, paths: _Paths, city: int, side: int) -> int:
    if paths.links[city, side] == _NONE:
        return side
    return 1 - side if weighted.symmetric and paths.links[city, 1 - side] == _NONE else _NONE


@helper
def _append_path(paths: _Paths, city: int, tour: Tour, filled: int) -> int:
    before = _NONE
    while city != _NONE:
        tour[filled], filled = city, filled + 1
        paths.far_end[city] = _NONE
        one, other = paths.links[city]
        before, city = city, other if one == before else one
    return filled


@helper
def _nearest_entry(weighted: Weighted, paths: _Paths, entries: int, last: int) -> int:
    nearest, least = _NONE, FAR
    for city in paths.entries[:entries]:
        if paths.far_end[city] != _NONE and cost(weighted, last, city) < least:
            nearest, least = city, cost(weighted, last, city)
    return nearest
