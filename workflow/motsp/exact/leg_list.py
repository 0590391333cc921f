"""Where branch and cut starts: the usable legs, and the box that holds every wanted tour."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.instances.instance import Tour
from motsp.instances.spans import usable_legs
from motsp.pareto.front import Front, Points
from motsp.tours.problem import Problem

Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]

# Beyond this, one relaxation takes too long to be stopped in good time.
MOST_CITIES = 1500


class LegList(NamedTuple):
    """A tour costs `offset` plus the `costs` of its legs. A symmetric leg is listed once."""

    n_cities: int
    symmetric: bool
    tails: Indices
    heads: Indices
    costs: Points  # (leg, objective), from 0
    offset: Points

    @classmethod
    def of(cls, edges: Points, usable: Mask, symmetric: bool) -> "LegList":
        """What every tour must pay at a city goes into the offset, where nothing rounds it."""
        n = len(edges)
        tails, heads = np.nonzero(np.triu(usable) if symmetric else usable)

        def cheapest(costs: Points, axis: int) -> Points:
            dearest = costs[usable].max(axis=0, initial=0).max()
            return costs.min(axis, where=usable[:, :, None], initial=dearest)

        leaving = cheapest(edges, axis=1) // (2 if symmetric else 1)
        arriving = leaving if symmetric else cheapest(edges - leaving[:, None], axis=0)
        costs = edges[tails, heads] - leaving[tails] - arriving[heads]
        return cls(n, symmetric, tails.copy(), heads.copy(), costs, (leaving + arriving).sum(0))

    @property
    def n_legs(self) -> int:
        return len(self.tails)

    def take(self, chosen: Indices | Mask | slice) -> "LegList":
        return self._replace(
            tails=self.tails[chosen], heads=self.heads[chosen], costs=self.costs[chosen]
        )

    def point(self) -> Points:
        """The costs of a tour of just these legs."""
        return self.offset + self.costs.sum(axis=0)

    def tour(self) -> Tour | None:
        """The tour of just these legs, if they make one."""
        if self.n_legs != self.n_cities:
            return None
        onward: list[list[int]] = [[] for _ in range(self.n_cities)]
        for tail, head in zip(self.tails.tolist(), self.heads.tolist(), strict=True):
            onward[tail].append(head)
            if self.symmetric:
                onward[head].append(tail)
        if any(len(cities) != (2 if self.symmetric else 1) for cities in onward):
            return None
        tour = [0, onward[0][0]]
        while len(tour) <= self.n_cities:
            first, last = onward[tour[-1]][0], onward[tour[-1]][-1]
            tour.append(last if first == tour[-2] else first)
        closed = tour.pop() == 0 and len(set(tour)) == self.n_cities
        return np.array(tour, dtype=np.int16) if closed else None


class Region(NamedTuple):
    """The legs, the greatest costs of a wanted tour, and the wanted tours that are known."""

    legs: LegList
    ceilings: Points
    front: Front

    @classmethod
    def of(cls, problem: Problem, known: Front) -> "Region":
        instance = problem.instance
        legs = LegList.of(instance.edges, usable_legs(instance), instance.symmetric)
        dearest = legs.offset + legs.n_cities * legs.costs.max(axis=0, initial=0)
        return cls(legs, np.minimum(problem.ceilings, dearest), wanted(problem, known))


def wanted(problem: Problem, known: Front) -> Front:
    """The best of the known tours that avoid forbidden legs and keep the limits."""
    kept = problem.allowed(known.solutions) & problem.within_limits(known.points)
    return known.take(kept).nondominated()
