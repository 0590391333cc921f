"""Bounds that hold whatever the simplex method did, and however its numbers were rounded.

Take any weights w >= 0 on the objectives, any price for leaving and for entering each city, and
any penalty >= 0 on each cut. A leg's reduced cost is its weighted cost, less the prices at its
ends, plus the penalty of each set that holds both. Then for every tour

    weighted cost >= all prices - each penalty * its cut's limit + its legs' reduced costs.

HiGHS only suggests the multipliers. With w = 0, a bound above 0 shows that there is no tour.
"""

from typing import NamedTuple

import numpy as np

from motsp.compiled import helper, kernel
from motsp.exact.leg_list import Floats, Indices, LegList, Mask
from motsp.pareto.front import Points

# A sum of k terms is off by less than k * ROUNDING / 2 times the sum of their sizes.
ROUNDING = 2.0**-52
# Outweigh the rounding of one weighted sum of costs, and of the few steps that follow it.
UP, DOWN = 1 + 16 * ROUNDING, 1 - 16 * ROUNDING


class Multipliers(NamedTuple):
    weights: Floats
    leaving: Floats
    entering: Floats
    penalties: Floats
    limits: Floats  # Of each cut.
    members: Mask  # The sets of all cuts,
    owners: Indices  # and the cut of each.


class Bound(NamedTuple):
    """Every tour has `weights @ (point - offset) >= least`."""

    weights: Floats
    offset: Points
    least: float

    def room(self, corners: Points) -> Floats:
        """How far above the bound each corner is. Under one with less than 0 there is no tour."""
        return (corners - self.offset) @ self.weights * UP - self.least


def safe_bound(
    legs: LegList, multipliers: Multipliers, required: Mask, allowed: Mask
) -> tuple[Bound, Floats]:
    """The bound on tours of allowed legs that use all required ones, and the reduced costs.

    To use a free leg of positive reduced cost, or to avoid one of negative, raises it by that much.
    """
    reduced, surcharges = np.empty(legs.n_legs), np.zeros((legs.n_cities, legs.n_cities))
    least = _least(
        legs.tails, legs.heads, legs.costs, multipliers, required, allowed, surcharges, reduced
    )
    return Bound(multipliers.weights, legs.offset, least), reduced


@kernel
def _least(
    tails: Indices,
    heads: Indices,
    costs: Points,
    by: Multipliers,
    required: Mask,
    allowed: Mask,
    surcharges: Floats,
    reduced: Floats,
) -> float:
    n = len(surcharges)
    least = size = 0.0  # The sum, and the sum of the sizes of all that goes into it.
    for city in range(n):
        least += by.leaving[city] + by.entering[city]
        size += abs(by.leaving[city]) + abs(by.entering[city])
    # A tour's reduced costs hold each price once, and each penalty no more than the limit allows.
    for cut in range(len(by.penalties)):
        least -= by.penalties[cut] * by.limits[cut]
        size += by.penalties[cut] * by.limits[cut]
    size *= 2
    steps = 2 * n + len(by.penalties) + _add_penalties(by, surcharges) + 16
    for leg in range(len(tails)):
        tail, head, cost = tails[leg], heads[leg], 0.0
        for objective in range(len(by.weights)):
            cost += by.weights[objective] * costs[leg, objective]
        reduced[leg] = cost * DOWN + surcharges[tail, head] - by.leaving[tail] - by.entering[head]
        if required[leg] or (allowed[leg] and reduced[leg] < 0):
            least += reduced[leg]
            size += abs(reduced[leg])
            steps += 1
    return least - steps * ROUNDING * size if np.isfinite(size) else -np.inf


@helper
def _add_penalties(by: Multipliers, surcharges: Floats) -> int:
    """Put each set's penalty on the legs inside it. Returns how many sets have one."""
    count = 0
    for row in range(len(by.members)):
        penalty = by.penalties[by.owners[row]]
        if penalty > 0:
            count += 1
            for city in range(len(surcharges)):
                if by.members[row, city]:
                    for other in range(len(surcharges)):
                        surcharges[city, other] += penalty * by.members[row, other]
    return count
