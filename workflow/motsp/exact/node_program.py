"""The relaxation at the nodes of a search tree, with the pool of cuts that they share.

It is the program of `motsp.exact.relaxation`, over the few legs that the root has left. Its rows
are the objectives, the corners' shares, the cities and some cuts from the pool. After the slacks
and the excess, its columns are the legs and then the corners.
"""

from typing import NamedTuple

import numpy as np
from numba import types
from numba.extending import lower_builtin, type_callable
from numpy.typing import NDArray

from motsp.compiled import helper, inlined, reordered, signed
from motsp.exact.bounds import Multipliers, least_cost, round_duals, whole_scale
from motsp.exact.cuts import TOLERANCE, Cut, SeparationBuffers, find_cuts, new_separation_buffers
from motsp.exact.dual_simplex import (
    Basis,
    Program,
    add_entry,
    add_row,
    drop_idle_rows,
    goal_of,
    new_program,
    reset_basis,
)
from motsp.exact.leg_list import Floats, Indices, LegList, Mask
from motsp.pareto.front import Points

_MOST_SETS = 32  # Of one cut, which has a bit for each.
_SPARE_ROWS = 64  # For cuts, beyond one a city.
_POOLED_A_ROW = 2
_MOST_ENTRIES = 2**24
_CUTS_A_ROUND = 6
_LEAST_VIOLATION, _LEAST_POOLED_VIOLATION = 1e-3, 0.05
_COUNTS = np.dtype([("cuts", "i8"), ("clock", "i8")])


class CutPool(NamedTuple):
    members: NDArray[np.uint32]  # (city, cut): a bit for each set that holds it, from the handle.
    limits: Floats
    last_used: Indices  # By the pool's clock.
    violations: NDArray[np.float32]
    counts: np.void


class NodeProgram(NamedTuple):
    legs: LegList
    corners: Points  # Less the legs' offset.
    top: Floats  # The greatest corner in each objective.
    units: Floats  # What a usual leg costs.
    scale: float  # Makes the multipliers large enough to be rounded.
    program: Program
    used: Floats  # How much of each leg the last solution uses: a part of the program's values.
    pool: CutPool
    buffers: SeparationBuffers
    by_row: Floats  # The latest multipliers. Those of the objectives and the cuts are positive.
    reduced: Floats  # Of each leg, under them.


def row_room(legs: LegList) -> int:
    return first_cut_row(legs) + legs.n_cities + _SPARE_ROWS


def new_pool(legs: LegList, cuts: list[Cut]) -> CutPool:
    cuts = [cut for cut in cuts if len(cut.members) <= _MOST_SETS]
    room = len(cuts) + _POOLED_A_ROW * row_room(legs)
    pool = CutPool(
        members=np.zeros((legs.n_cities, room), np.uint32),
        limits=np.zeros(room),
        last_used=np.zeros(room, np.int64),
        violations=np.zeros(room, np.float32),
        counts=np.zeros(1, _COUNTS)[0],
    )
    for slot, cut in enumerate(cuts):
        pool.members[:, slot] = 2 ** np.arange(len(cut.members)) @ cut.members
        pool.limits[slot] = cut.limit
    pool.counts["cuts"] = len(cuts)
    return pool


def pooled_cut(pool: CutPool, slot: int) -> Cut:
    bits = pool.members[:, slot]
    sets = bits >> np.arange(int(bits.max()).bit_length())[:, None] & 1
    return Cut(len(bits), sets.astype(bool).tobytes())


def thin_pool(pool: CutPool, in_use: Indices) -> Indices:
    """Keep the cuts in use and the half that were used last. Returns the new slots of the first."""
    count = pool.counts["cuts"]
    latest = np.argsort(-pool.last_used[:count], kind="stable")[: count // 2]
    kept = np.union1d(latest, in_use)
    pool.members[:, : len(kept)] = pool.members[:, kept]
    pool.limits[: len(kept)], pool.last_used[: len(kept)] = pool.limits[kept], pool.last_used[kept]
    pool.counts["cuts"] = len(kept)
    return np.searchsorted(kept, in_use)


def new_node_program(legs: LegList, corners: Points, pool: CutPool) -> NodeProgram:
    rows, columns, top = row_room(legs), legs.n_legs + len(corners), corners.max(axis=0)
    units = (top + 1) / legs.n_cities
    # A leg that is left out of a cut only weakens it, so long columns may be cut short.
    longest = min(rows, len(top) + 2 + _MOST_ENTRIES // (rows + columns))
    program = new_program(rows, columns, longest)
    program.upper[len(top) : first_cut_row(legs)] = 0
    for objective in range(len(top)):
        add_entry(program, goal_of(program), objective, -1)
    return NodeProgram(
        legs=legs,
        corners=corners,
        top=top.astype(float),
        units=units,
        scale=whole_scale(units),
        program=program,
        used=program.values[rows + 1 : rows + 1 + legs.n_legs],
        pool=pool,
        buffers=new_separation_buffers(legs.n_cities),
        by_row=np.zeros(rows),
        reduced=np.zeros(legs.n_legs),
    )


@helper
def set_first_basis(node: NodeProgram, basis: Basis) -> None:
    """The rows without cuts, and a basis of slacks."""
    objectives = len(node.top)
    basis.size[0] = first_cut_row(node.legs)
    for row in range(basis.size[0]):
        basis.right_sides[row] = 2 if node.legs.symmetric and row > objectives else 1
    for objective in range(objectives):
        basis.right_sides[objective] = node.top[objective] / node.units[objective]
    reset_basis(node.program, basis)


@inlined
def first_departure_row(legs: LegList) -> int:
    return len(legs.offset) + 1


@inlined
def first_arrival_row(legs: LegList) -> int:
    """Only asymmetric costs need a row for a city's arrivals as well as one for its departures."""
    return first_departure_row(legs) + (0 if legs.symmetric else legs.n_cities)


@inlined
def first_cut_row(legs: LegList) -> int:
    return first_arrival_row(legs) + legs.n_cities


@inlined
def leg_column(node: NodeProgram, leg: int) -> int:
    return goal_of(node.program) + 1 + leg


@inlined
def excess(node: NodeProgram) -> float:
    """How far the last solution lies above a mean of the corners, in usual legs."""
    return node.program.values[goal_of(node.program)]


def _count_bits(bits: int) -> int:
    return int(bits).bit_count()


# Numba has no count of bits, but LLVM has.
type_callable(_count_bits)(lambda context: lambda bits: bits)
lower_builtin(_count_bits, types.uint32)(lambda _, builder, __, given: builder.ctpop(given[0]))


@inlined
def _coefficient(pool: CutPool, cut: int, tail: int, head: int) -> int:
    """How many of the cut's sets hold both cities."""
    at = np.uint64(cut)
    return _shared(pool.members[np.uint64(tail), at], pool.members[np.uint64(head), at])


@inlined
def _shared(sets: int, others: int) -> int:
    return np.int32(_count_bits(np.uint32(sets & others)))  # type: ignore[arg-type, return-value]


@helper
def restrict(node: NodeProgram, required: Mask, allowed: Mask, alive: Mask) -> None:
    """Bound the columns by a node's legs and corners."""
    program, first_leg = node.program, leg_column(node, 0)
    for leg in range(len(required)):
        program.lower[first_leg + leg], program.upper[first_leg + leg] = required[leg], allowed[leg]
    for corner in range(len(alive)):
        program.upper[first_leg + len(required) + corner] = alive[corner]


@helper
def load_columns(node: NodeProgram, basis: Basis) -> None:
    """Drop the idle cuts, and give entries to the columns that are basic or may be above 0."""
    program, legs, first_leg = node.program, node.legs, leg_column(node, 0)
    drop_idle_rows(basis, first_cut_row(legs))
    node.pool.counts["clock"] += 1
    for cut in basis.labels[first_cut_row(legs) : basis.size[0]]:
        node.pool.last_used[cut] = node.pool.counts["clock"]
    for column in range(first_leg, len(program.lengths)):
        program.lengths[column], program.is_basic[column] = 0, False
    for column in basis.columns[: basis.size[0]]:
        program.is_basic[column] = True
    for leg in range(len(legs.tails)):
        if program.upper[first_leg + leg] or program.is_basic[first_leg + leg]:
            _load_leg(node, basis, leg)
    for corner in range(len(node.corners)):
        column = first_leg + len(legs.tails) + corner
        for objective in range(len(node.top)):
            below_top = node.top[objective] - node.corners[corner, objective]
            add_entry(program, column, objective, below_top / node.units[objective])
        add_entry(program, column, len(node.top), 1)


@inlined
def _load_leg(node: NodeProgram, basis: Basis, leg: int) -> None:
    program, legs, column = node.program, node.legs, leg_column(node, leg)
    tail, head = legs.tails[leg], legs.heads[leg]
    for objective in range(len(node.top)):
        add_entry(program, column, objective, legs.costs[leg, objective] / node.units[objective])
    add_entry(program, column, first_departure_row(legs) + tail, 1)
    add_entry(program, column, first_arrival_row(legs) + head, 1)
    for row in range(first_cut_row(legs), basis.size[0]):
        add_entry(program, column, row, _coefficient(node.pool, basis.labels[row], tail, head))


@helper
def add_broken_cuts(node: NodeProgram, basis: Basis) -> bool:
    """Add the pool's most broken cuts or, if it has none, new ones. False if none was added."""
    _measure_violations(node, 0)
    if _add_most_broken(node, basis, 0, _LEAST_POOLED_VIOLATION):
        return True
    first = node.pool.counts["cuts"]
    _pool_found(node, find_cuts(node.legs.tails, node.legs.heads, node.used, node.buffers))
    _measure_violations(node, first)
    return _add_most_broken(node, basis, first, _LEAST_VIOLATION)


@reordered
def _measure_violations(node: NodeProgram, first: int) -> None:
    pool, count = node.pool, node.pool.counts["cuts"]
    for cut in range(first, count):
        pool.violations[cut] = -pool.limits[cut]
    violations = pool.violations[first:count]
    for leg, share in enumerate(node.used):
        if share > TOLERANCE:
            tails = pool.members[node.legs.tails[leg], first:count]
            heads = pool.members[node.legs.heads[leg], first:count]
            for cut in range(len(violations)):
                violations[cut] += np.float32(share) * np.float32(_shared(tails[cut], heads[cut]))


@helper
def _add_most_broken(node: NodeProgram, basis: Basis, first: int, least: float) -> bool:
    pool, before = node.pool, basis.size[0]
    for cut in basis.labels[first_cut_row(node.legs) : before]:
        pool.violations[cut] = 0
    while basis.size[0] < min(before + _CUTS_A_ROUND, len(basis.labels)):
        worst, most = -1, least
        for cut in range(first, pool.counts["cuts"]):
            if pool.violations[cut] > most:
                worst, most = cut, pool.violations[cut]
        if worst < 0:
            break
        pool.violations[worst] = 0
        for leg in range(len(node.reduced)):
            if node.program.lengths[leg_column(node, leg)]:
                entry = _coefficient(pool, worst, node.legs.tails[leg], node.legs.heads[leg])
                add_entry(node.program, leg_column(node, leg), basis.size[0], entry)
        add_row(node.program, basis, worst, pool.limits[worst])
    return basis.size[0] > before


@helper
def _pool_found(node: NodeProgram, rows: int) -> None:
    """Put the cuts in the leading rows of the buffers into the pool, as far as there is room."""
    pool, found, end = node.pool, node.buffers.found, 0
    while end < rows and pool.counts["cuts"] < len(pool.limits):
        handle, end = end, end + 1
        while end < rows and not found.is_handle[end]:
            end += 1
        if end - handle > _MOST_SETS:
            continue
        cut, sizes = pool.counts["cuts"], 0
        for city in range(node.legs.n_cities):
            bits = 0
            for row in range(handle, end):
                bits |= signed(found.members[row, city]) << row - handle
                sizes += found.members[row, city]
            pool.members[city, cut] = bits
        pool.limits[cut] = sizes - 3 * (end - handle - 1) // 2 - 1
        pool.last_used[cut] = pool.counts["clock"]
        pool.counts["cuts"] += 1


@helper
def node_bound(node: NodeProgram, basis: Basis, required: Mask, allowed: Mask) -> float:
    """Round the last dual values into `by_row`, and return their safe bound. Fills `reduced`."""
    legs, program, by_row = node.legs, node.program, node.by_row[: basis.size[0]]
    first_cut = first_cut_row(legs)
    round_duals(program.duals[: len(by_row)], node.units, node.scale, first_cut, by_row)
    for leg in range(len(node.reduced)):
        column, surcharge = leg_column(node, leg), 0.0
        entry = program.lengths[column] - 1
        while entry >= 0 and program.rows[column, entry] >= first_cut:
            surcharge += by_row[program.rows[column, entry]] * program.entries[column, entry]
            entry -= 1
        node.reduced[leg] = surcharge
    by = Multipliers(
        weights=by_row[: len(node.top)],
        leaving=by_row[first_departure_row(legs) : first_departure_row(legs) + legs.n_cities],
        entering=by_row[first_arrival_row(legs) : first_cut],
        penalties=by_row[first_cut:],
        limits=basis.right_sides[first_cut : len(by_row)],
    )
    return least_cost(legs, by, len(by.penalties), required, allowed, node.reduced)
