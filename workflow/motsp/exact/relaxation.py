"""The linear relaxation in HiGHS, which bounds all tours before any branching.

It asks how far a fractional tour's costs must exceed some mean of the corners. Its dual values are
then the weights that best separate all tours from all corners.
"""

from collections.abc import Callable, Iterable
from itertools import compress
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from motsp.compiled import kernel
from motsp.exact.bounds import Bound, Multipliers, round_duals, safe_bound, whole_scale
from motsp.exact.cuts import TOLERANCE, Cut, broken_cuts, new_separation_buffers
from motsp.exact.leg_list import Floats, LegList, Mask
from motsp.instances.blocks import row_blocks
from motsp.pareto.front import Points

Status = highspy.HighsModelStatus
# HiGHS's tolerances are absolute. A usual leg counts about 1 in a row, and this in the objective.
_EXCESS_COST = 1e3
# Each solve takes a few steps from the last, so anything that is set up afresh costs too much.
_OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "threads": 1,  # By default it starts half the machine's, in every worker.
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex
    "objective_bound": 1e-3,  # Once the excess is above 0, its exact value is of no use.
}

_LEGS_PER_CITY = 5
# Cutting stops when _PATIENCE rounds close less than this share of what is left.
_LEAST_ROOT_GAIN, _PATIENCE = 0.02, 3


class Relaxation:
    """Columns: the excess, and a share for each leg and corner. Rows: costs, shares, cities, cuts.

    No corner is below the legs' offset.
    """

    def __init__(self, legs: LegList, corners: Points, cuts: Iterable[Cut] = ()) -> None:
        n, k = legs.n_cities, len(legs.offset)
        self.legs = legs.take(np.arange(0))
        self.cuts: list[Cut] = []
        self.solved = False
        self.used, self.excess = np.zeros(0), 0.0  # In the last solution. With none, they are 0.
        self._leg_columns, self._limits = np.zeros(0, np.int32), np.zeros(0)
        self._top = corners.max(axis=0)
        self._units = (self._top - legs.offset + 1) / n
        self._scale = whole_scale(self._units)
        # Asymmetric costs need a row for arrivals as well as one for departures.
        self._first_departure = k + 1
        self._first_arrival = k + 1 + (0 if legs.symmetric else n)
        self._first_cut = self._first_arrival + n
        self._lp = highspy.Highs()
        for option, value in _OPTIONS.items():
            self._lp.setOptionValue(option, value)
        lower, upper = np.full((2, self._first_cut), 2.0 if legs.symmetric else 1.0)
        lower[:k], upper[:k] = -np.inf, (self._top - legs.offset) / self._units
        lower[k] = upper[k] = 1
        self._lp.addRows(len(lower), lower, upper, *_sparse(np.zeros((len(lower), 0))))
        self._lp.addCol(_EXCESS_COST, -2 * n, np.inf, k, np.arange(k, dtype=np.int32), -np.ones(k))
        below_top = (self._top - corners) / self._units
        self._add_columns(np.column_stack([below_top, np.ones(len(corners))]))
        self.add_legs(legs)
        self.add_cuts(cuts)

    def add_legs(self, legs: LegList) -> None:
        sets = sum(len(cut.members) for cut in self.cuts)
        for block in row_blocks(legs.n_legs, self._first_cut + sets):
            self._add_block(legs.take(block))

    def _add_block(self, legs: LegList) -> None:
        n, each = legs.n_cities, np.arange(legs.n_legs)
        entries = np.zeros((legs.n_legs, self._first_cut + len(self.cuts)))
        # A leg that is dearer than every corner is ruled out just as well at a moderate cost.
        entries[:, : len(self._units)] = np.minimum(legs.costs / self._units, n * n)
        entries[each, self._first_departure + legs.tails] = 1
        entries[each, self._first_arrival + legs.heads] = 1
        if self.cuts:
            entries[:, self._first_cut :] = _coefficients(self.cuts, legs).T
        self._leg_columns = np.append(self._leg_columns, self._add_columns(entries))
        self.legs = self.legs._replace(
            tails=np.append(self.legs.tails, legs.tails),
            heads=np.append(self.legs.heads, legs.heads),
            costs=np.vstack([self.legs.costs, legs.costs]),
        )

    def add_cuts(self, cuts: Iterable[Cut]) -> bool:
        """Add the cuts that are not there yet, and tell whether there were any."""
        known = set(self.cuts)
        if not (new := [cut for cut in dict.fromkeys(cuts) if cut not in known]):
            return False
        self.cuts += new
        self._limits = np.append(self._limits, [cut.limit for cut in new])
        count, starts, legs, values = _sparse(_coefficients(new, self.legs))
        lower, upper = np.full(len(new), -np.inf), self._limits[-len(new) :]
        self._lp.addRows(len(new), lower, upper, count, starts, self._leg_columns[legs], values)
        return True

    def tight_cuts(self) -> Mask:
        """Which cuts have their limit reached by the last solution. With no solution, all."""
        if not self.solved:
            return np.ones(len(self.cuts), bool)
        sums = np.array(self._lp.getSolution().row_value[self._first_cut :])
        return sums >= self._limits - TOLERANCE

    def solve(self) -> Multipliers:
        """The dual values, or else a ray of them that shows there is no solution, or else 0."""
        self.solved, self.used, self.excess = False, np.zeros(self.legs.n_legs), 0.0
        for _ in range(2):
            self._lp.run()
            status = self._lp.getModelStatus()
            if status in (Status.kOptimal, Status.kObjectiveBound):
                solution = self._lp.getSolution()
                values = np.array(solution.col_value)
                self.used, self.excess = values[self._leg_columns], float(values[0])
                self.solved = True
                return self._multipliers(np.array(solution.row_dual))
            if status == Status.kInfeasible:
                _, exists, ray = self._lp.getDualRay()  # type: ignore[attr-defined]
                if exists:
                    return self._multipliers(ray)
            self._lp.clearSolver()  # A warm start can fail where a cold one works.
            # HiGHS also refuses one thread if the caller's program has already started more.
            self._lp.setOptionValue("threads", 0)
        return self._multipliers(np.zeros(self._first_cut + len(self.cuts)))

    def _multipliers(self, duals: Floats) -> Multipliers:
        by_row = np.empty(len(duals))
        _round_duals(np.asarray(duals), self._units, self._scale, self._first_cut, by_row)
        return Multipliers(
            weights=by_row[: len(self._units)],
            leaving=by_row[self._first_departure : self._first_departure + self.legs.n_cities],
            entering=by_row[self._first_arrival : self._first_cut],
            penalties=by_row[self._first_cut :],
            limits=self._limits,
        )

    def _add_columns(self, entries: Floats) -> NDArray[np.int32]:
        first, zeros = self._lp.getNumCol(), np.zeros(len(entries))
        self._lp.addCols(len(entries), zeros, zeros, zeros + 1, *_sparse(entries))
        return np.arange(first, first + len(entries), dtype=np.int32)


@kernel
def _round_duals(
    duals: Floats, units: Floats, scale: float, first_cut: int, by_row: Floats
) -> None:
    round_duals(duals, units, scale, first_cut, by_row)


def _coefficients(cuts: list[Cut], legs: LegList) -> NDArray[np.int16]:
    """For each cut and leg, how many of the cut's sets hold both ends."""
    members = np.concatenate([cut.members for cut in cuts])
    firsts = np.cumsum([0, *(len(cut.members) for cut in cuts[:-1])])
    return np.add.reduceat(members[:, legs.tails] & members[:, legs.heads], firsts, dtype=np.int16)


def _sparse(entries: NDArray) -> tuple[int, NDArray[np.int32], NDArray[np.int32], Floats]:
    """A matrix as HiGHS takes it: count, row starts, indices and values."""
    rows, indices = np.nonzero(entries)
    starts = np.searchsorted(rows, np.arange(len(entries))).astype(np.int32)
    return len(rows), starts, indices.astype(np.int32), entries[rows, indices].astype(float)


class Root(NamedTuple):
    bound: Bound
    reduced: Floats  # For each leg.
    cuts: list[Cut]  # Those that the bound needs.
    multipliers: Multipliers  # With a penalty for each of those cuts.


def solve_root(
    legs: LegList, corners: Points, cuts: Iterable[Cut], stopped: Callable[[], bool]
) -> Root:
    """The bound that leaves the corners least room. `cuts` are those to begin with."""
    present = _cheapest(legs, legs.costs @ (1 / (corners.max(axis=0) - legs.offset + 1)))
    relaxation = Relaxation(legs.take(present), corners, cuts)
    buffers = new_separation_buffers(legs.n_cities)
    none = np.zeros(legs.n_legs, bool)
    excesses = [-np.inf] * _PATIENCE
    while True:
        by = relaxation.solve()
        bound, reduced = safe_bound(legs, by, relaxation.cuts, none, ~none)
        if bound.room(corners).max() < 0 or stopped():
            break
        if (wanted := (reduced < 0) & ~present).any():
            wanted[wanted] = _cheapest(legs.take(wanted), reduced[wanted])
            relaxation.add_legs(legs.take(wanted))
            present |= wanted
            continue
        excesses.append(excess := relaxation.excess)
        if not relaxation.solved or excess - excesses[-1 - _PATIENCE] < _LEAST_ROOT_GAIN * abs(
            excess
        ):
            break
        if not relaxation.add_cuts(broken_cuts(relaxation.legs, relaxation.used, buffers)):
            break
    kept = relaxation.tight_cuts() | (by.penalties > 0)
    by = by._replace(penalties=by.penalties[kept], limits=by.limits[kept])
    return Root(bound, reduced, list(compress(relaxation.cuts, kept)), by)


def _cheapest(legs: LegList, costs: Floats) -> Mask:
    """The legs that are among the few cheapest at either of their ends."""
    matrix = np.full((legs.n_cities, legs.n_cities), np.inf)
    matrix[legs.tails, legs.heads] = costs
    if legs.symmetric:
        matrix[legs.heads, legs.tails] = costs
    chosen = np.zeros(matrix.shape, bool)
    few = min(_LEGS_PER_CITY, legs.n_cities - 1)
    for axis in (0, 1):
        ranked = np.argpartition(matrix, few, axis).take(range(few), axis)
        np.put_along_axis(chosen, ranked, True, axis)
    return chosen[legs.tails, legs.heads]
