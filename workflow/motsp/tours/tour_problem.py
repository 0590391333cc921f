"""What the fast paths solve: a closed tour through every node, with every cost minimised."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from motsp.instances.blocks import row_blocks
from motsp.instances.instance import Instance

NO_LIMIT = 2**62


class Alternatives(NamedTuple):
    """The ways to travel each leg: modes, or paths through a network.

    Those from node i to node j are the rows of `costs` from `first[i * n + j]` up to the next
    entry of `first`. None dominates another. A forbidden leg has one, at the instance's cost for
    it, and so has the diagonal. If the instance is symmetric, both directions have the same rows.
    """

    first: NDArray[np.int64]
    costs: NDArray[np.int64]  # (alternative, objective)


@dataclass(frozen=True, eq=False)
class Problem:
    """A solution is a row of the n nodes. With `alternatives`, n choices follow.

    Choice p numbers, from 0, the alternative of the leg that leaves place p. `instance.edges` then
    holds each leg's least cost in each objective, which no one alternative need reach.
    """

    instance: Instance
    alternatives: Alternatives | None = None
    bottlenecks: tuple[int, ...] = ()  # The objectives that are the greatest leg, not the sum.
    limits: tuple[int, ...] = ()  # Inclusive ceilings: none, or for each objective one or NO_LIMIT.
    has_gains: bool = False  # Turned into costs. A factor on those says nothing of the gains.

    @property
    def features(self) -> list[str]:
        """What sets it apart from the plain tour."""
        has = {
            "alternatives": self.alternatives is not None,
            "bottleneck": self.bottlenecks,
            "limits": self.limits,
        }
        return [name for name, present in has.items() if present]

    @property
    def n_objectives(self) -> int:
        return self.instance.n_objectives

    @property
    def width(self) -> int:
        """Of a solution."""
        return self.instance.n_cities * (1 if self.alternatives is None else 2)

    @cached_property
    def is_bottleneck(self) -> NDArray[np.bool_]:
        return np.isin(np.arange(self.instance.n_objectives), self.bottlenecks)

    @cached_property
    def ceilings(self) -> NDArray[np.int64]:
        return np.array(self.limits or [NO_LIMIT] * self.instance.n_objectives, np.int64)

    @cached_property
    def legs(self) -> Alternatives:
        """The alternatives, or else each leg as its only one."""
        costs = self.instance.edges.reshape(-1, self.instance.n_objectives)
        return self.alternatives or Alternatives(np.arange(len(costs) + 1), costs)

    def tours(self, solutions: ArrayLike) -> NDArray[np.int16]:
        return np.asarray(solutions)[..., : self.instance.n_cities]

    def leg_rows(self, solutions: ArrayLike) -> NDArray[np.int64]:
        """For each leg of each solution, its row in `legs.costs`."""
        n, tours = self.instance.n_cities, self.tours(solutions).astype(np.int64)
        pairs = tours * n + np.roll(tours, -1, axis=-1)
        if self.alternatives is None:
            return pairs
        return self.alternatives.first[pairs] + np.asarray(solutions)[..., n:]

    def evaluate(self, solutions: ArrayLike) -> NDArray[np.int64]:
        """The integer costs of each row."""
        solutions = np.asarray(solutions)
        if self.alternatives is None and not self.bottlenecks:
            return self.instance.evaluate(solutions)
        points = np.empty((len(solutions), self.instance.n_objectives), np.int64)
        for block in row_blocks(len(solutions), self.width):
            costs = self.legs.costs[self.leg_rows(solutions[block])]
            points[block] = np.where(self.is_bottleneck, costs.max(axis=1), costs.sum(axis=1))
        return points

    def allowed(self, solutions: ArrayLike) -> NDArray[np.bool_]:
        """Whether each row avoids every forbidden leg."""
        return self.instance.allowed(self.tours(solutions))

    def within_limits(self, points: NDArray[np.int64]) -> NDArray[np.bool_]:
        return np.asarray((points <= self.ceilings).all(axis=-1))
