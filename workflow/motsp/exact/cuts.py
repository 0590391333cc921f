"""Inequalities that every tour satisfies, and the search for those that a fractional one breaks."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from motsp.compiled import helper, kernel
from motsp.exact.leg_list import Floats, Indices, LegList, Mask

TOLERANCE = 1e-6
FULL = 1 - TOLERANCE
_LEAST_SHORTFALL = 1e-4

# A comb that is broken by less does not repay its row.
_LEAST_EXCESS = 0.1


class SupportGraph(NamedTuple):
    """A fractional tour as a graph whose nodes merge, so that each stands for some cities.

    The nodes that are left always fill the leading rows.
    """

    flow: Floats  # How much is used between two nodes, both directions together.
    node_of: Indices
    attachment: Floats


class CutSets(NamedTuple):
    """The cuts found: rows of cities, each cut's handle followed by its teeth."""

    members: Mask
    is_handle: Mask
    filled: Indices  # One entry: the rows in use.


def new_graph(n: int) -> SupportGraph:
    return SupportGraph(np.zeros((n, n)), np.zeros(n, np.int64), np.zeros(n))


def new_sets(n: int) -> CutSets:
    return CutSets(np.zeros((2 * n, n), bool), np.zeros(2 * n, bool), np.zeros(1, np.int64))


@helper
def load(graph: SupportGraph, tails: Indices, heads: Indices, used: Floats) -> None:
    for city in range(len(graph.flow)):
        graph.node_of[city] = city
        for other in range(len(graph.flow)):
            graph.flow[city, other] = 0
    for leg in range(len(used)):
        if used[leg] > TOLERANCE:
            graph.flow[tails[leg], heads[leg]] += used[leg]
            graph.flow[heads[leg], tails[leg]] += used[leg]


@helper
def record_pair(
    graph: SupportGraph, node: int, other: int, is_handle: bool, found: CutSets
) -> None:
    row = found.filled[0]
    for city in range(len(graph.node_of)):
        found.members[row, city] = graph.node_of[city] == node or graph.node_of[city] == other
    found.is_handle[row] = is_handle
    found.filled[0] += 1


@helper
def merge_full_legs(graph: SupportGraph, size: int, keep_teeth: bool, found: CutSets) -> int:
    """Merge the ends of fully used legs, which hides no subtour, and count the nodes left.

    With `keep_teeth`, a leg is merged only where another full one is left to be a comb's tooth.
    """
    node = 0
    while node < size and size > 2:
        other = _full_leg(graph.flow, size, node, keep_teeth)
        if other < 0:
            node += 1
        else:
            node, other = min(node, other), max(node, other)
            size = _merge(graph, size, node, other, found)
    return size


@helper
def merge_all(graph: SupportGraph, size: int, found: CutSets) -> None:
    """Stoer and Wagner's search for a minimum cut."""
    size = merge_full_legs(graph, size, False, found)
    while size > 3:
        node, other = _least_attached(graph, size)
        size = _merge(graph, size, min(node, other), max(node, other), found)
        size = merge_full_legs(graph, size, False, found)


@helper
def _full_leg(flow: Floats, size: int, node: int, keep_teeth: bool) -> int:
    for other in range(size):
        if flow[node, other] > FULL:
            if not keep_teeth or flow[node, other] > 1 + _LEAST_SHORTFALL:
                return other
            for end in range(size):
                if end != node and end != other and flow[node, end] + flow[other, end] > FULL:
                    return other
    return -1


@helper
def _merge(graph: SupportGraph, size: int, kept: int, merged: int, found: CutSets) -> int:
    """Merge two nodes, and record a subtour if too little leaves them. The last node moves up."""
    flow, last = graph.flow, size - 1
    flow[kept, merged] = flow[merged, kept] = leaving = 0.0
    for node in range(size):
        flow[node, kept] = flow[kept, node] = flow[kept, node] + flow[merged, node]
        leaving += flow[kept, node]
    if leaving < 2 - _LEAST_SHORTFALL and found.filled[0] < len(found.members):
        record_pair(graph, kept, merged, True, found)
    for node in range(last):
        flow[node, merged] = flow[merged, node] = flow[last, node]
    flow[merged, merged] = 0
    for city in range(len(graph.node_of)):
        node = graph.node_of[city]
        graph.node_of[city] = kept if node == merged else merged if node == last else node
    return last


@helper
def _least_attached(graph: SupportGraph, size: int) -> tuple[int, int]:
    """The last two nodes by attachment. No cut between them is thinner than that round the last."""
    attachment = graph.attachment
    for node in range(size):
        attachment[node] = 0
    before = last = 0
    for _ in range(size - 1):
        attachment[last] = -np.inf
        before = last
        for node in range(size):
            attachment[node] += graph.flow[before, node]
            if attachment[node] > attachment[last]:
                last = node
    return before, last


class Handles(NamedTuple):
    nodes: Mask  # A row for each handle.
    excess: Floats  # By how much its comb is broken.
    group: Indices  # For each node, while the handles grow.


def new_handles(n: int) -> Handles:
    return Handles(np.zeros((n, n), bool), np.zeros(n), np.zeros(n, np.int64))


@helper
def find_combs(graph: SupportGraph, size: int, handles: Handles, found: CutSets) -> None:
    """Record the most broken combs whose handles do not overlap. Overlapping ones add little."""
    count = _grow_handles(graph.flow, size, handles)
    while True:
        best, most = -1, _LEAST_EXCESS
        for row in range(count):
            if handles.excess[row] > most + TOLERANCE:
                best, most = row, handles.excess[row]
        if best < 0:
            return
        _record_comb(graph, size, handles.nodes[best], found)
        for row in range(count):
            for node in range(size):
                if handles.nodes[row, node] and handles.nodes[best, node]:
                    handles.excess[row] = 0


@helper
def _grow_handles(flow: Floats, size: int, handles: Handles) -> int:
    """The groups that form as part-used legs join the nodes, those nearest to half used first."""
    group = handles.group
    for node in range(size):
        group[node] = node
    for count in range(size):
        kept, merged, least = -1, -1, 0.5 - TOLERANCE
        for node in range(size):
            for other in range(node):
                if abs(flow[node, other] - 0.5) < least and group[node] != group[other]:
                    kept, merged, least = group[node], group[other], abs(flow[node, other] - 0.5)
        if kept < 0:
            return count
        for node in range(size):
            if group[node] == merged:
                group[node] = kept
            handles.nodes[count, node] = group[node] == kept
        handles.excess[count] = _teeth(flow, size, handles.nodes[count])[0]
    return size


@helper
def _teeth(flow: Floats, size: int, handle: Mask) -> tuple[float, int, tuple[int, int]]:
    """The excess of a handle's best comb, its number of teeth, and the exception.

    The teeth are the legs out of the handle that are over half used. To make their number odd,
    the leg that is nearest to half used may be an exception, either way.
    """
    excess, teeth, exception, least = 1.0, 0, (-1, -1), 0.5
    for node in range(size):
        for other in range(size if handle[node] else 0):
            used = flow[node, other]
            if used > 0 and not handle[other]:
                excess -= min(used, 1 - used)
                teeth += used > 0.5
                if abs(used - 0.5) < least:
                    exception, least = (node, other), abs(used - 0.5)
    if teeth % 2:
        return excess, teeth, (-1, -1)
    if exception[0] < 0:
        return 0.0, 0, exception
    teeth += -1 if flow[exception] > 0.5 else 1
    return excess - 2 * least, teeth, exception


@helper
def _record_comb(graph: SupportGraph, size: int, handle: Mask, found: CutSets) -> None:
    _, teeth, exception = _teeth(graph.flow, size, handle)
    row = found.filled[0]
    if teeth < 3 or row + teeth >= len(found.members):
        return
    for city in range(len(graph.node_of)):
        found.members[row, city] = handle[graph.node_of[city]]
    found.is_handle[row] = True
    found.filled[0] += 1
    for node in range(size):
        for other in range(size if handle[node] else 0):
            is_tooth = (graph.flow[node, other] > 0.5) != (exception == (node, other))
            if is_tooth and not handle[other]:
                record_pair(graph, node, other, False, found)


@dataclass(frozen=True)
class Cut:
    """A limit on the legs used inside the handle plus those used inside each tooth.

    With no teeth it forbids a subtour. With an odd number across the handle's edge it is a comb.
    """

    n_cities: int
    sets: bytes

    @cached_property
    def members(self) -> Mask:
        """A row for the handle and one for each tooth, with a column for each city."""
        return np.frombuffer(self.sets, dtype=bool).reshape(-1, self.n_cities)

    @cached_property
    def limit(self) -> int:
        teeth = len(self.members) - 1
        return self.sets.count(True) - 3 * teeth // 2 - 1


class SeparationBuffers(NamedTuple):
    graph: SupportGraph
    handles: Handles
    found: CutSets


def new_separation_buffers(n: int) -> SeparationBuffers:
    return SeparationBuffers(new_graph(n), new_handles(n), new_sets(n))


def broken_cuts(legs: LegList, used: Floats, buffers: SeparationBuffers) -> list[Cut]:
    """Subtours, and the combs that a quick search finds. None only if no subtour is left."""
    found, rows = buffers.found, _find_cuts(legs.tails, legs.heads, used, buffers)
    firsts = [*np.flatnonzero(found.is_handle[:rows]).tolist(), rows]
    return [Cut(legs.n_cities, found.members[a:b].tobytes()) for a, b in pairwise(firsts)]


@kernel
def _find_cuts(tails: Indices, heads: Indices, used: Floats, buffers: SeparationBuffers) -> int:
    return find_cuts(tails, heads, used, buffers)


@helper
def find_cuts(tails: Indices, heads: Indices, used: Floats, buffers: SeparationBuffers) -> int:
    """Write the sets of broken cuts into the buffers, and count their rows."""
    graph, handles, found = buffers
    n = len(graph.flow)
    found.filled[0] = 0
    load(graph, tails, heads, used)
    size = merge_full_legs(graph, n, True, found)
    if not found.filled[0]:
        find_combs(graph, size, handles, found)
    merge_all(graph, size, found)
    # Either side of the handle's edge gives the same cut, and the smaller has fewer legs.
    for row in range(found.filled[0]):
        if found.is_handle[row] and 2 * found.members[row].sum() > n:
            for city in range(n):
                found.members[row, city] = not found.members[row, city]
    return found.filled[0]
