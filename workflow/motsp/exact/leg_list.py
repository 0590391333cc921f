"""Where branch and cut starts: the usable legs, and the box that holds every wanted tour."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.instances.instance import Tour
from motsp.instances.spans import usable_legs
from motsp.pareto.front import Front, Points
from motsp.tours.tour_problem import Problem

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
    leaving: Points  # (city, objective): what was taken off the legs from each city,
    arriving: Points  # and off those to it.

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
        leaving, arriving = np.ascontiguousarray(leaving), np.ascontiguousarray(arriving)
        ends, offset = (tails.copy(), heads.copy()), (leaving + arriving).sum(axis=0)
        return cls(
            n, bool(symmetric), *ends, np.ascontiguousarray(costs), offset, leaving, arriving
        )

    @property
    def n_legs(self) -> int:
        return len(self.tails)

    def take(self, chosen: Indices | Mask | slice) -> "LegList":
        return self._replace(
            tails=self.tails[chosen], heads=self.heads[chosen], costs=self.costs[chosen]
        )

    def point_of(self, tour: Tour) -> Points:
        """The costs of a tour whose legs are all listed."""
        successors = np.empty(self.n_cities, np.int64)
        successors[tour] = np.roll(tour, -1)
        taken = successors[self.tails] == self.heads
        if self.symmetric:
            taken |= successors[self.heads] == self.tails
        return self.offset + self.costs[taken].sum(axis=0)


class Region(NamedTuple):
    """The legs, the greatest costs of a wanted tour, and the wanted tours that are known."""

    legs: LegList
    ceilings: Points
    front: Front

    @classmethod
    def of(cls, problem: Problem, known: Front) -> "Region":
        instance = problem.instance
        usable = usable_legs(instance)
        legs = LegList.of(instance.edges, usable, instance.symmetric)
        dearest = instance.edges.max(axis=1, where=usable[:, :, None], initial=0).sum(axis=0)
        return cls(legs, np.minimum(problem.ceilings, dearest), wanted(problem, known))


def wanted(problem: Problem, known: Front) -> Front:
    """The best of the known tours that avoid forbidden legs and keep the limits."""
    kept = problem.allowed(known.solutions) & problem.within_limits(known.points)
    return known.take(kept).nondominated()
