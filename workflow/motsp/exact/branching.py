"""Branch and cut: the search for tours that cost no more than some corner, in every objective.

Only a safe bound ever discards a tour. Whatever else comes from the relaxation is just advice.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from motsp.exact.bounds import Multipliers, safe_bound
from motsp.exact.corners import without_dominated
from motsp.exact.cuts import TOLERANCE, Separator
from motsp.exact.leg_list import Floats, Indices, LegList, Mask
from motsp.exact.relaxation import Relaxation, Root
from motsp.instances.instance import Tour
from motsp.pareto.front import Points

_TINY = 1e-9

_SPARE_CUTS = 20
# A node gets more cuts while a round closes this share of what is left.
_LEAST_GAIN = 0.05


class Branch(NamedTuple):
    leg: int
    required: bool
    distance: float  # From the parent's use of the leg to 0 or 1.
    excess: float  # The excess of the parent's relaxation.


class Pseudocosts:
    """Gains for each unit of distance. An untried leg is taken to gain the mean."""

    def __init__(self, n_legs: int) -> None:
        self._gains, self._distances = np.zeros((2, 2, n_legs))
        self._all_gains = self._all_distances = _TINY

    def learn(self, branch: Branch, excess: float) -> None:
        gain, place = max(excess - branch.excess, 0), (int(branch.required), branch.leg)
        self._gains[place] += gain
        self._distances[place] += branch.distance
        self._all_gains += gain
        self._all_distances += branch.distance

    def best(self, legs: Indices, used: Floats) -> int:
        """Of some part-used legs, the one with the greatest product of its two expected gains."""
        mean = self._all_gains / self._all_distances
        down, up = (self._gains[:, legs] + mean) / (self._distances[:, legs] + 1)
        return int(legs[(down * used * up * (1 - used)).argmax()])


@dataclass(slots=True)
class _Node:
    """The tours of allowed legs that use all required ones and lie under one of its corners."""

    corners: Indices
    required: Mask
    allowed: Mask
    branch: Branch | None = None  # The branch that made this node.


class BranchAndCut:
    """Depth first, since the corners fix from the start how far each bound must rise."""

    def __init__(self, legs: LegList, corners: Points, root: Root) -> None:
        room = root.bound.room(corners)
        self._corners = corners = corners[room >= 0]
        self._nodes: list[_Node] = []
        self.nodes_explored = 0
        if not len(corners):
            return
        affordable = (legs.costs <= corners.max(axis=0) - legs.offset).all(axis=1)
        self._legs = legs = legs.take(affordable & ~(root.reduced > room.max()))
        self._relaxation = Relaxation(legs, corners, root.cuts)
        self._separator = Separator(legs.n_cities)
        self._cuts_in_use = len(root.cuts)
        self._pseudocosts = Pseudocosts(legs.n_legs)
        none = np.zeros(legs.n_legs, bool)
        self._nodes = [_Node(np.arange(len(corners)), none, ~none)]

    @property
    def finished(self) -> bool:
        """Whether the tours so far match every tour under the corners."""
        return not self._nodes

    def tours(self, stopped: Callable[[], bool]) -> Iterator[Tour]:
        """Search, and yield each tour under a corner that no earlier one matches."""
        while self._nodes and not stopped():
            self.nodes_explored += 1
            if (tour := self._explore(self._nodes.pop(), stopped)) is not None:
                yield tour

    def _explore(self, node: _Node, stopped: Callable[[], bool]) -> Tour | None:
        if not len(node.corners):
            return None
        if not (node.allowed > node.required).any():
            return self._accept(node.required)
        if not self._tighten(node, stopped):
            return None
        if self._relaxation.is_whole:
            self._nodes.append(node)  # It may hold further tours.
            if (tour := self._accept(self._relaxation.used > 0.5)) is not None:
                return tour
            self._nodes.pop()
        self._nodes += self._split_corners(node) or self._split_on_leg(node)
        return None

    def _tighten(self, node: _Node, stopped: Callable[[], bool]) -> bool:
        """Add cuts while they pay, or while there are subtours. False if no tour is left."""
        relaxation, before = self._relaxation, -np.inf
        relaxation.restrict(node.required, node.allowed, node.corners)
        while True:
            multipliers = relaxation.solve()
            if node.branch:
                self._pseudocosts.learn(node.branch, min(relaxation.excess, 0))
                node.branch = None
            if not self._narrow(node, multipliers):
                return False
            if not relaxation.solved or stopped():
                return True
            slow = relaxation.excess - before < _LEAST_GAIN * -relaxation.excess
            if slow and not relaxation.is_whole:
                break
            before = relaxation.excess
            if not relaxation.add_cuts(self._separator.broken_cuts(self._legs, relaxation.used)):
                break
        if len(relaxation.cuts) > self._cuts_in_use + _SPARE_CUTS:
            relaxation.drop_slack_cuts()
            self._cuts_in_use = len(relaxation.cuts)
        return True

    def _narrow(self, node: _Node, multipliers: Multipliers) -> bool:
        """Drop the corners that the bound has passed, and fix legs by their reduced costs."""
        bound, reduced = safe_bound(self._legs, multipliers, node.required, node.allowed)
        room = bound.room(self._corners[node.corners])
        if (most := room.max()) < 0:
            return False
        node.corners = node.corners[~(room < 0)]
        node.required, node.allowed = (
            node.required | (node.allowed & (reduced < -most)),
            node.required | (node.allowed & ~(reduced > most)),
        )
        return True

    def _split_corners(self, node: _Node) -> list[_Node]:
        """If the relaxation's point is under no corner, the corners on either side of it."""
        if len(node.corners) == 1:
            return []
        corners = self._corners[node.corners]
        point = self._relaxation.used @ self._legs.costs + self._legs.offset
        low = corners[:, 0] < point[0]
        if (point <= corners).all(axis=1).any() or low.all() or not low.any():
            return []
        return [_Node(node.corners[side], node.required, node.allowed) for side in (low, ~low)]

    def _split_on_leg(self, node: _Node) -> list[_Node]:
        free, used = node.allowed > node.required, self._relaxation.used
        if len(legs := np.flatnonzero(free & (used > TOLERANCE) & (used < 1 - TOLERANCE))):
            leg = self._pseudocosts.best(legs, used[legs])
            share = float(used[leg])
        elif len(legs := np.flatnonzero(free)):
            # Rounding let through a tour just above a corner, or the simplex method failed.
            leg, share = int(legs[used[legs].argmax()]), 0.5
        else:
            return [node]
        without, using = node.allowed.copy(), node.required.copy()
        without[leg], using[leg] = False, True
        excess = self._relaxation.excess
        return [
            _Node(node.corners, node.required, without, Branch(leg, False, share, excess)),
            _Node(node.corners, using, node.allowed, Branch(leg, True, 1 - share, excess)),
        ]

    def _accept(self, chosen: Mask) -> Tour | None:
        """The tour of these legs, if it is under a corner. What it matches is then left out."""
        legs = self._legs.take(chosen)
        point = legs.point()
        above = np.flatnonzero((self._corners >= point).all(axis=1))
        if not len(above) or (tour := legs.tour()) is None:
            return None
        children, parents = without_dominated(self._corners[above], point)
        possible = (children >= legs.offset).all(axis=1)
        children, parents = children[possible], above[parents[possible]]
        numbers = len(self._corners) + np.arange(len(children))
        self._corners = np.vstack([self._corners, children])
        self._corners[above] = -1  # No tour is under it.
        self._relaxation.add_corners(children)
        for node in self._nodes:
            inherited = numbers[np.isin(parents, node.corners)]
            node.corners = np.append(np.setdiff1d(node.corners, above), inherited)
        return tour
