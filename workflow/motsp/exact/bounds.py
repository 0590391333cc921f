"""Bounds that hold whatever the simplex method did, and however its numbers were rounded.

Take any weights w >= 0 on the objectives, any price for leaving and for entering each city, and
any penalty >= 0 on each cut. A leg's reduced cost is its weighted cost, less the prices at its
ends, plus the penalty of each set that holds both. Then for every tour

    weighted cost >= all prices - each penalty * its cut's limit + its legs' reduced costs.

The simplex method only suggests the multipliers. They are rounded to whole numbers, which a
certificate can hold exactly. With w = 0, a bound above 0 shows that there is no tour.
"""

from typing import NamedTuple

import numpy as np

from motsp.compiled import helper, kernel
from motsp.exact.cuts import Cut
from motsp.exact.leg_list import Floats, LegList, Mask
from motsp.pareto.front import Points

# A sum of k terms is off by less than k * ROUNDING / 2 times the sum of their sizes.
ROUNDING = 2.0**-52
# Outweigh the rounding of one weighted sum of costs, and of the few steps that follow it.
UP, DOWN = 1 + 16 * ROUNDING, 1 - 16 * ROUNDING
_FINENESS = (
    2.0**9
)  # Rounding the multipliers moves a bound by about one part in so many of a cost unit.


class Multipliers(NamedTuple):
    weights: Floats
    leaving: Floats
    entering: Floats
    penalties: Floats
    limits: Floats  # Of each cut.


class Bound(NamedTuple):
    """Every tour has `weights @ (point - offset) >= least`."""

    weights: Floats
    offset: Points
    least: float

    def room(self, corners: Points) -> Floats:
        """How far above the bound each corner is. Under one with less than 0 there is no tour."""
        return (corners - self.offset) @ self.weights * UP - self.least


def whole_scale(units: Floats) -> float:
    """What dual values are multiplied by before they are rounded, given the usual legs' costs."""
    unit = max(float(units.max()), 1)
    return _FINENESS * unit * max(unit, _FINENESS)


@helper
def round_duals(duals: Floats, units: Floats, scale: float, first_cut: int, by_row: Floats) -> None:
    """Write each row's whole multiplier. Those of objectives and cuts are never negative."""
    size = 0.0
    for objective in range(len(units)):
        size += max(-duals[objective], 0)
    for dual in duals:  # A ray has no weights to be measured by.
        size = max(size, abs(dual) / _FINENESS)
    for row in range(len(duals)):
        multiplier = duals[row] * scale / size if size > 0 else 0.0
        if row < len(units):
            multiplier = max(-multiplier, 0) / units[row]
        elif row >= first_cut:
            multiplier = max(-multiplier, 0)
        by_row[row] = np.rint(multiplier) if np.isfinite(multiplier) else 0


def safe_bound(
    legs: LegList, multipliers: Multipliers, cuts: list[Cut], required: Mask, allowed: Mask
) -> tuple[Bound, Floats]:
    """The bound on tours of allowed legs that use all required ones, and the reduced costs.

    To use a free leg of positive reduced cost, or to avoid one of negative, raises it by that much.
    """
    rows = np.flatnonzero(multipliers.penalties)
    sets = [cuts[row].members for row in rows]
    members = np.concatenate([np.zeros((0, legs.n_cities), bool), *sets])
    penalties = np.repeat(multipliers.penalties[rows], np.array(list(map(len, sets)), int))
    surcharges = np.zeros((legs.n_cities, legs.n_cities))
    _add_penalties(members, penalties, surcharges)
    reduced = surcharges[legs.tails, legs.heads]
    least = _least_cost(legs, multipliers, len(members), required, allowed, reduced)
    return Bound(multipliers.weights, legs.offset, least), reduced


@kernel
def _add_penalties(members: Mask, penalties: Floats, surcharges: Floats) -> None:
    """Put each set's penalty on the legs inside it."""
    for row in range(len(members)):
        for city in range(len(surcharges)):
            if members[row, city]:
                for other in range(len(surcharges)):
                    surcharges[city, other] += penalties[row] * members[row, other]


@kernel
def _least_cost(
    legs: LegList, by: Multipliers, terms: int, required: Mask, allowed: Mask, reduced: Floats
) -> float:
    return least_cost(legs, by, terms, required, allowed, reduced)


@helper
def least_cost(
    legs: LegList, by: Multipliers, terms: int, required: Mask, allowed: Mask, reduced: Floats
) -> float:
    """The bound, less the most that rounding could have added to it.

    `reduced` comes with each leg's penalties, as a sum of at most so many `terms`, and is left with
    its reduced cost.
    """
    least = size = 0.0  # The sum, and the sum of the sizes of all that goes into it.
    for city in range(legs.n_cities):
        least += by.leaving[city] + by.entering[city]
        size += abs(by.leaving[city]) + abs(by.entering[city])
    # A tour's reduced costs hold each price once, and each penalty no more than the limit allows.
    for cut in range(len(by.penalties)):
        least -= by.penalties[cut] * by.limits[cut]
        size += by.penalties[cut] * by.limits[cut]
    size *= 2
    steps = 2 * legs.n_cities + len(by.penalties) + terms + 16
    for leg in range(len(reduced)):
        tail, head, cost = legs.tails[leg], legs.heads[leg], 0.0
        for objective in range(len(by.weights)):
            cost += by.weights[objective] * legs.costs[leg, objective]
        reduced[leg] = cost * DOWN + reduced[leg] - by.leaving[tail] - by.entering[head]
        if required[leg] or (allowed[leg] and reduced[leg] < 0):
            least += reduced[leg]
            size += abs(reduced[leg])
            steps += 1
    return least - steps * ROUNDING * size if np.isfinite(size) else -np.inf
