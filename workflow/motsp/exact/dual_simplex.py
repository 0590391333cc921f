"""The dual simplex method, for the many small programs of one search tree.

A node takes about ten pivots from its parent's basis. A call into HiGHS costs several times as
much as those, so the tree has this solver of its own. It is never trusted: its dual values are only
suggestions for a safe bound.

A program minimises one free column, the goal, subject to equations and to bounds on the other
columns. Its first columns are the slacks, one for each row that there is room for. The goal comes
next, and is always basic, in position 0. The inverse of the basis is held in full.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import helper, inlined, reordered, signed
from motsp.exact.leg_list import Floats, Indices, Mask
from motsp.pareto.tree import copy_row

OPTIMAL, CUT_OFF, INFEASIBLE, UNFINISHED = range(4)

_NONE = -1
_PRIMAL_TOLERANCE, _DUAL_TOLERANCE = 1e-7, 1e-10
_LEAST_PIVOT, _ZERO, _LARGEST_RESIDUAL = 1e-7, 1e-13, 1e-6
_COUNTS = np.dtype([("movable", "i8"), ("pivots", "i8")])
# A column that is neither basic nor fixed. `side` is 1 at its lower bound and -1 at its upper.
_MOVABLE = np.dtype([("column", "i8"), ("side", "f8"), ("reduced", "f8"), ("entry", "f8")])
# A movable column whose reduced cost would change sign after a dual step of `ratio`.
_BREAKPOINT = np.dtype([("movable", "i8"), ("ratio", "f8"), ("loose_ratio", "f8"), ("size", "f8")])


class Basis(NamedTuple):
    """The rows in use and their basis: all that a later solve needs to start from here."""

    size: Indices  # One entry: the number of rows.
    labels: Indices  # For each row, whatever its owner knows it by.
    right_sides: Floats
    columns: Indices  # The basic column in each position.
    inverse: Floats  # (position, row)


class Program(NamedTuple):
    """The columns, and room to work in. A column with no entries takes no part."""

    rows: NDArray[np.uint16]  # (column, entry), ascending
    entries: Floats
    lengths: Indices
    lower: Floats
    upper: Floats
    values: Floats
    duals: Floats  # After INFEASIBLE, a ray of them.
    is_basic: Mask
    movable: NDArray[np.void]
    breakpoints: NDArray[np.void]
    direction: Floats
    counts: np.void


def new_bases(count: int, rows: int) -> Basis:
    """Several bases in one, which `one_of` tells apart."""
    labels, columns = np.zeros((2, count, rows), np.int64)
    sizes, right_sides = np.zeros((count, 1), np.int64), np.zeros((count, rows))
    return Basis(sizes, labels, right_sides, columns, np.zeros((count, rows, rows)))


def new_program(rows: int, columns: int, longest: int) -> Program:
    """With its slacks, the goal and so many further columns of up to `longest` entries."""
    total = rows + 1 + columns
    program = Program(
        rows=np.zeros((total, longest + 1), np.uint16),
        entries=np.zeros((total, longest + 1)),
        lengths=np.zeros(total, np.int64),
        lower=np.zeros(total),
        upper=np.zeros(total),
        values=np.zeros(total),
        duals=np.zeros(rows),
        is_basic=np.zeros(total, bool),
        movable=np.zeros(total, _MOVABLE),
        breakpoints=np.zeros(total, _BREAKPOINT),
        direction=np.zeros(rows),
        counts=np.zeros(1, _COUNTS)[0],
    )
    program.rows[:rows, 0], program.entries[:rows, 0], program.lengths[:rows] = range(rows), 1, 1
    program.upper[: rows + 1], program.lower[rows] = np.inf, -np.inf
    return program


@inlined
def one_of(bases: Basis, at: int) -> Basis:
    size, labels, right_sides, columns, inverse = bases
    return Basis(size[at], labels[at], right_sides[at], columns[at], inverse[at])


@inlined
def goal_of(program: Program) -> int:
    return len(program.duals)


@inlined
def add_entry(program: Program, column: int, row: int, entry: float) -> None:
    """Append an entry to a column. One for which there is no room is left out."""
    at = np.uint64(column)
    length = program.lengths[at]
    # Whether an entry is 0 cannot be predicted, so it is written anyway, into a spare place.
    program.rows[at, np.uint64(length)], program.entries[at, np.uint64(length)] = row, entry
    program.lengths[at] = min(length + signed(entry != 0), program.rows.shape[1] - 1)


@helper
def copy_basis(source: Basis, target: Basis) -> None:
    size = target.size[0] = source.size[0]
    for row in range(size):
        target.labels[row], target.right_sides[row] = source.labels[row], source.right_sides[row]
        target.columns[row] = source.columns[row]
        copy_row(source.inverse[row, :size], target.inverse[row])


@helper
def reset_basis(program: Program, basis: Basis) -> None:
    """Start afresh from the slacks, with the goal in place of the first."""
    for position in range(basis.size[0]):
        basis.columns[position] = position
        _clear(basis.inverse[position, : basis.size[0]])
        basis.inverse[position, position] = 1
    _set_direction(program, basis, goal_of(program))
    _exchange(program, basis, 0, goal_of(program))


@helper
def add_row(program: Program, basis: Basis, label: int, right_side: float) -> None:
    """Take in the next row, whose entries the columns already have. Its slack becomes basic."""
    new = basis.size[0]
    _clear(basis.inverse[new, :new])
    for position in range(new):
        column = basis.columns[position]
        basis.inverse[position, new], last = 0, program.lengths[column] - 1
        if program.rows[column, last] == new:
            source = basis.inverse[position, :new]
            _subtract(basis.inverse[new], program.entries[column, last], source)
    basis.inverse[new, new], basis.columns[new] = 1, new
    basis.labels[new], basis.right_sides[new], basis.size[0] = label, right_side, new + 1


@helper
def drop_idle_rows(basis: Basis, first: int) -> None:
    """Drop each row from `first` on whose slack is basic. The columns must then be made anew."""
    for position in range(basis.size[0] - 1, 0, -1):
        row, last = basis.columns[position], basis.size[0] - 1
        if first <= row <= last:
            copy_row(basis.inverse[last, : last + 1], basis.inverse[position])
            basis.columns[position] = basis.columns[last]
            for other in range(last):
                basis.inverse[other, row] = basis.inverse[other, last]
                if basis.columns[other] == last:
                    basis.columns[other] = row
            basis.labels[row], basis.right_sides[row] = basis.labels[last], basis.right_sides[last]
            basis.size[0] = last


@helper
def solve(program: Program, basis: Basis, cutoff: float, most_pivots: int) -> int:
    """Pivot until the goal is least, or is known to exceed `cutoff`. Returns the status."""
    _start(program, basis)
    status = UNFINISHED
    for _ in range(most_pivots):
        if program.values[goal_of(program)] > cutoff:
            status = CUT_OFF
            break
        position = _leaving_position(program, basis)
        if position == _NONE:
            status = OPTIMAL
            break
        if not _pivot(program, basis, position):
            return INFEASIBLE
    copy_row(basis.inverse[0, : basis.size[0]], program.duals)
    return status


@helper
def _start(program: Program, basis: Basis) -> None:
    """Put each column that is not basic at the bound that suits its reduced cost."""
    size, values, count = basis.size[0], program.values, 0
    for column in range(len(values)):
        program.is_basic[column] = False
    for column in basis.columns[:size]:
        program.is_basic[column] = True
    left = program.direction[:size]
    copy_row(basis.right_sides[:size], left)
    for column in range(len(values)):
        if program.is_basic[column] or size <= column < goal_of(program):
            continue
        lower, upper, side = program.lower[column], program.upper[column], 1.0
        if lower < upper:
            reduced = -_times_column(program, basis.inverse[0], column)
            bias = _DUAL_TOLERANCE if values[column] >= upper else -_DUAL_TOLERANCE
            side = -1.0 if reduced < bias and upper < np.inf else 1.0
            movable = program.movable[count]
            movable["column"], movable["side"], movable["reduced"] = column, side, reduced
            count += 1
        values[column] = lower if side > 0 else upper
        _subtract_column(program, left, values[column], column)
    program.counts["movable"] = count
    for position in range(size):
        values[basis.columns[position]] = _dot(left, basis.inverse[position])


@inlined
def _violation(program: Program, column: int) -> float:
    """How far a column lies above its upper bound or, negatively, below its lower."""
    value = program.values[column]
    return value - min(max(value, program.lower[column]), program.upper[column])


@helper
def _leaving_position(program: Program, basis: Basis) -> int:
    """The steepest edge of the dual: the greatest violation for the length of the inverse's row."""
    size, chosen, steepest = basis.size[0], _NONE, 0.0
    for position in range(1, size):
        violation = _violation(program, basis.columns[position])
        if abs(violation) > _PRIMAL_TOLERANCE:
            row = basis.inverse[position, :size]
            slope = violation**2 / _dot(row, row)
            if slope > steepest:
                chosen, steepest = position, slope
    return chosen


@helper
def _pivot(program: Program, basis: Basis, position: int) -> bool:
    """Move a basic column to the bound that it breaks. False if nothing can make up for that."""
    size, leaving = basis.size[0], basis.columns[position]
    violation = _violation(program, leaving)
    sign, bound = np.sign(violation), program.values[leaving] - violation
    count = _list_breakpoints(program, basis.inverse[position], sign)
    chosen, passed = _long_step(program, count, abs(violation))
    if chosen == _NONE:
        for row in range(size):
            program.duals[row] = sign * basis.inverse[position, row]
        return False
    for point in program.breakpoints[:passed]:
        flipped = program.movable[point["movable"]]
        column = flipped["column"]
        distance = flipped["side"] * (program.upper[column] - program.lower[column])
        flipped["side"] = -flipped["side"]
        _set_direction(program, basis, column)
        _move(program, basis, column, distance)
    entering = program.movable[chosen]
    column, step = entering["column"], entering["reduced"] / entering["entry"]
    _set_direction(program, basis, column)
    _move(program, basis, column, (program.values[leaving] - bound) / program.direction[position])
    _exchange(program, basis, position, column)
    for movable in program.movable[: program.counts["movable"]]:
        movable["reduced"] -= step * movable["entry"]
    entering["column"], entering["side"], entering["reduced"] = leaving, -sign, -step
    if program.lower[leaving] == program.upper[leaving]:
        program.counts["movable"] -= 1
        program.movable[chosen] = program.movable[program.counts["movable"]]
    program.counts["pivots"] += 1
    return True


@helper
def _list_breakpoints(program: Program, inverse_row: Floats, sign: float) -> int:
    count = 0
    for at in range(program.counts["movable"]):
        movable = program.movable[at]
        movable["entry"] = _times_column(program, inverse_row, movable["column"])
        size = movable["entry"] * movable["side"] * sign
        if size > _LEAST_PIVOT:
            point, room = program.breakpoints[count], max(movable["reduced"] * movable["side"], 0)
            point["movable"], point["size"] = at, size
            point["ratio"], point["loose_ratio"] = room / size, (room + _DUAL_TOLERANCE) / size
            count += 1
    return count


@helper
def _long_step(program: Program, count: int, violation: float) -> tuple[int, int]:
    """The movable column that enters, and how many leading breakpoints flip to their other bound.

    Breakpoints are passed while flipping them leaves some violation. Among those that nearly tie,
    the largest entry is taken, as Harris does.
    """
    points, passed = program.breakpoints, 0
    while passed < count:
        reach = np.inf
        for at in range(passed, count):
            reach = min(reach, points[at]["loose_ratio"])
        best = passed
        for at in range(passed + 1, count):
            is_larger = points[at]["size"] > points[best]["size"] or points[best]["ratio"] > reach
            if points[at]["ratio"] <= reach and is_larger:
                best = at
        chosen = points[best]["movable"]
        column = program.movable[chosen]["column"]
        violation -= points[best]["size"] * (program.upper[column] - program.lower[column])
        if not violation > _PRIMAL_TOLERANCE:
            return chosen, passed
        points[best] = points[passed]
        points[passed]["movable"] = chosen
        passed += 1
    return _NONE, passed


@helper
def _set_direction(program: Program, basis: Basis, column: int) -> None:
    """Work out how much each basic column falls as this one rises."""
    direction = program.direction[: basis.size[0]]
    _clear(direction)
    for at in range(program.lengths[column]):
        row, entry = program.rows[column, at], program.entries[column, at]
        for position in range(len(direction)):
            direction[position] += basis.inverse[position, row] * entry


@helper
def _move(program: Program, basis: Basis, column: int, distance: float) -> None:
    program.values[column] += distance
    for position in range(basis.size[0]):
        program.values[basis.columns[position]] -= distance * program.direction[position]


@reordered
def _exchange(program: Program, basis: Basis, position: int, column: int) -> None:
    """Make the column basic in this position. `direction` must be that column's."""
    inverse, size, scale = basis.inverse, basis.size[0], 1 / program.direction[position]
    pivot_row = program.duals[:size]  # A copy, which no other row can overlap.
    for row in range(size):
        inverse[position, row] = pivot_row[row] = inverse[position, row] * scale
    for other in range(size):
        times = program.direction[other]
        if other != position and abs(times) > _ZERO:
            for row in range(size):
                inverse[other, row] -= times * pivot_row[row]
    basis.columns[position] = column


@helper
def is_accurate(program: Program, basis: Basis) -> bool:
    """Whether the values solve the equations. Rounding errors pile up in the inverse."""
    left = program.direction[: basis.size[0]]
    copy_row(basis.right_sides[: len(left)], left)
    for column in range(len(program.values)):
        if not len(left) <= column < goal_of(program):
            _subtract_column(program, left, program.values[column], column)
    return _dot(left, left) < _LARGEST_RESIDUAL**2


@inlined
def _times_column(program: Program, by_row: Floats, column: int) -> float:
    total, at = 0.0, np.uint64(column)
    for entry in range(program.lengths[at]):
        total += by_row[program.rows[at, entry]] * program.entries[at, entry]
    return total


@inlined
def _subtract_column(program: Program, by_row: Floats, times: float, column: int) -> None:
    for entry in range(program.lengths[column] if times else 0):
        by_row[program.rows[column, entry]] -= times * program.entries[column, entry]


@reordered
def _dot(short: Floats, long: Floats) -> float:
    total = 0.0
    for at in range(len(short)):
        total += short[at] * long[at]
    return total


@reordered
def _subtract(target: Floats, times: float, source: Floats) -> None:
    for at in range(len(source)):
        target[at] -= times * source[at]


@inlined
def _clear(numbers: Floats) -> None:
    for at in range(len(numbers)):
        numbers[at] = 0
