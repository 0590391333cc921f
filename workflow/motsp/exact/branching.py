"""Branch and cut: the search for tours that cost no more than some corner, in every objective.

The search is depth first, since the corners fix from the start how far each bound must rise. Only a
safe bound ever discards a tour. Whatever else comes from the relaxation is just advice.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import helper, inlined, kernel
from motsp.exact.bounds import UP
from motsp.exact.corners import without_dominated
from motsp.exact.cuts import TOLERANCE
from motsp.exact.dual_simplex import (
    CUT_OFF,
    INFEASIBLE,
    OPTIMAL,
    UNFINISHED,
    Basis,
    copy_basis,
    is_accurate,
    new_bases,
    one_of,
    reset_basis,
    solve,
)
from motsp.exact.leg_list import Floats, Indices, LegList, Mask
from motsp.exact.node_program import (
    NodeProgram,
    add_broken_cuts,
    excess,
    first_cut_row,
    first_departure_row,
    load_columns,
    new_node_program,
    new_pool,
    node_bound,
    pooled_cut,
    restrict,
    row_room,
    set_first_basis,
    thin_pool,
)
from motsp.exact.relaxation import Root
from motsp.exact.transcript import Transcript
from motsp.instances.instance import Tour
from motsp.pareto.front import Points
from motsp.pareto.tree import copy_row

_NONE = _ALL_LEGS = -1
_CUTOFF = 1e-4  # Once the excess is above this, its exact value is of no use.
_TINY = 1e-9
_LEAST_GAIN = 0.05  # A node gets more cuts while a round closes this share of what is left.
_PRIOR = 0.25  # The distance for which the mean gain counts in each leg's estimate.
_POOL_MARGIN = 32  # Room for the cuts of one node.
_FIRST_DEPTH, _MOST_SAVED, _SAVED_BYTES = 32, 32, 2**26
_STEPS_A_CALL, _STEPS_A_NODE = 256, 3
_WORK_A_CALL, _FEWEST_PIVOTS = 2 * 10**8, 20  # A pivot's work is the square of the rows.
_MOST_PIVOTS_A_ROW = 50  # In one node. Beyond that, the simplex method is taken to be stuck.
_BOUND, _LEG, _SPLIT, _END = range(4)

_NODE = np.dtype(
    [
        ("leg", "i8"),  # The leg whose branch made this node, until its gain has been learnt.
        ("side", "i8"),  # 1 if that leg is required, and 0 if it is ruled out.
        ("distance", "f8"),  # From the parent's use of that leg to the side.
        ("excess", "f8"),  # The parent's.
        ("saved", "i8"),  # The serial of the parent's saved basis, or 0 to go on from the current.
        ("pivots", "i8"),
    ]
)
_STEP = np.dtype([("kind", "i8"), ("number", "i8")])  # A bound's rows, a leg, or a split's cost.
_COUNTS = np.dtype([("depth", "i8"), ("nodes", "i8"), ("steps", "i8"), ("serial", "i8")])


class _Stack(NamedTuple):
    """A node is the tours of allowed legs that use all required ones, under a living corner."""

    nodes: NDArray[np.void]
    required: Mask  # (node, leg)
    allowed: Mask
    alive: Mask  # (node, corner)


class _Pseudocosts(NamedTuple):
    """How much earlier branches raised the excess, by side and leg. The last leg stands for all."""

    gains: Floats
    distances: Floats


class _Steps(NamedTuple):
    """What the search has done since Python last looked, for a certificate."""

    records: NDArray[np.void]
    by_row: Floats
    labels: Indices


class _Tree(NamedTuple):
    counts: np.void
    stack: _Stack
    basis: Basis
    saved: Basis  # The bases of parents, for their second children.
    serials: Indices  # Which save each of those is.
    pseudocosts: _Pseudocosts
    steps: _Steps
    is_open: Mask  # For each corner, whether no tour has been found under it.
    neighbours: Indices  # Room for two of each city.
    tour: Tour


class BranchAndCut:
    """The search under some corners. A `transcript` is given every step after the root's bound."""

    def __init__(
        self, legs: LegList, corners: Points, root: Root, transcript: Transcript | None = None
    ) -> None:
        room = root.bound.room(corners)
        corners = corners[room >= 0] - legs.offset
        self._transcript, self._counts = transcript, np.zeros(1, _COUNTS)[0]
        if not len(corners):
            if transcript:
                transcript.add_end()
            return
        affordable = (legs.costs <= corners.max(axis=0)).all(axis=1)
        legs = legs.take(affordable & ~(root.reduced > room.max()))
        self._node = new_node_program(legs, corners, new_pool(legs, root.cuts))
        self._tree = _new_tree(legs, len(corners), self._counts)

    @property
    def nodes_explored(self) -> int:
        return int(self._counts["nodes"])

    @property
    def finished(self) -> bool:
        """Whether the tours so far match every tour under the corners."""
        return not self._counts["depth"]

    def tours(self, stopped: Callable[[], bool]) -> Iterator[Tour]:
        """Search, and yield each tour under a corner that no earlier one matches."""
        while not self.finished and not stopped():
            self._make_room()
            pivots = max(_WORK_A_CALL // first_cut_row(self._node.legs) ** 2, _FEWEST_PIVOTS)
            found = _search(self._tree, self._node, pivots)
            if self._transcript:
                self._write_steps(self._transcript)
            self._counts["steps"] = 0
            if found:
                self._leave_out(self._node.legs.point_of(self._tree.tour))
                yield self._tree.tour.copy()

    def _make_room(self) -> None:
        tree, pool = self._tree, self._node.pool
        if self._counts["depth"] == len(tree.stack.nodes):
            doubled = _Stack._make(np.concatenate([part, part]) for part in tree.stack)
            self._tree = tree._replace(stack=doubled)
        if _is_crowded(self._node):
            in_use = tree.basis.labels[first_cut_row(self._node.legs) : tree.basis.size[0]]
            in_use[:], tree.serials[:] = thin_pool(pool, in_use), 0

    def _leave_out(self, point: Points) -> None:
        """Replace the corners above a new tour's point by those of what it does not match."""
        node, tree = self._node, self._tree
        point = point - node.legs.offset
        above = np.flatnonzero(tree.is_open & (node.corners >= point).all(axis=1))
        children, parents = without_dominated(node.corners[above], point)
        possible = (children >= 0).all(axis=1)
        children, parents = children[possible], above[parents[possible]]
        is_open = np.append(tree.is_open, np.ones(len(children), bool))
        is_open[above] = False
        alive = np.hstack([tree.stack.alive, tree.stack.alive[:, parents]]) & is_open
        stack = tree.stack._replace(alive=np.ascontiguousarray(alive))
        self._tree = tree._replace(stack=stack, is_open=is_open)
        # The old corners keep their columns and stay the greatest, so every basis remains valid.
        self._node = new_node_program(node.legs, np.vstack([node.corners, children]), node.pool)

    def _write_steps(self, transcript: Transcript) -> None:
        legs, steps, pool = self._node.legs, self._tree.steps, self._node.pool
        first_cut = first_cut_row(legs)
        numbers: dict[int, int] = {}  # By slot of the pool.
        prices = slice(first_departure_row(legs), first_cut)
        for at, (kind, number) in enumerate(steps.records[: self._counts["steps"]].tolist()):
            if kind == _BOUND:
                by_row = steps.by_row[at, :number]
                rows = first_cut + np.flatnonzero(by_row[first_cut:])
                slots = steps.labels[at, rows].tolist()
                for slot in set(slots) - numbers.keys():
                    numbers[slot] = transcript.number_of(pooled_cut(pool, slot))
                cuts = [numbers[slot] for slot in slots]
                transcript.add_bound(by_row[: len(legs.offset)], by_row[prices], cuts, by_row[rows])
            elif kind == _LEG:
                transcript.add_leg(number, legs)
            elif kind == _SPLIT:
                transcript.add_split(number + int(legs.offset[0]))
            else:
                transcript.add_end()


def _new_tree(legs: LegList, corners: int, counts: np.void) -> _Tree:
    rows = row_room(legs)
    saves = min(max(_SAVED_BYTES // (8 * rows**2), 1), _MOST_SAVED)
    stack = _Stack(
        nodes=np.zeros(_FIRST_DEPTH, _NODE),
        required=np.zeros((_FIRST_DEPTH, legs.n_legs), bool),
        allowed=np.ones((_FIRST_DEPTH, legs.n_legs), bool),
        alive=np.ones((_FIRST_DEPTH, corners), bool),
    )
    stack.nodes["leg"], counts["depth"] = _NONE, 1
    gains, distances = np.zeros((2, 2, legs.n_legs + 1))
    gains[:, _ALL_LEGS] = distances[:, _ALL_LEGS] = _TINY
    by_row, labels = np.zeros((_STEPS_A_CALL, rows)), np.zeros((_STEPS_A_CALL, rows), np.int64)
    return _Tree(
        counts=counts,
        stack=stack,
        basis=one_of(new_bases(1, rows), 0),
        saved=new_bases(saves, rows),
        serials=np.zeros(saves, np.int64),
        pseudocosts=_Pseudocosts(gains, distances),
        steps=_Steps(np.zeros(_STEPS_A_CALL, _STEP), by_row, labels),
        is_open=np.ones(corners, bool),
        neighbours=np.zeros((legs.n_cities, 2), np.int64),
        tour=np.zeros(legs.n_cities, np.int16),
    )


@inlined
def _is_crowded(node: NodeProgram) -> bool:
    return node.pool.counts["cuts"] + _POOL_MARGIN > len(node.pool.limits)


@kernel
def _search(tree: _Tree, node: NodeProgram, pivots: int) -> bool:
    """Go on for about so many pivots, or until room runs out. True if `tour` holds a new one."""
    counts, until = tree.counts, node.program.counts["pivots"] + pivots
    if not tree.basis.size[0]:
        set_first_basis(node, tree.basis)
    while not _explore(tree, node, pivots):
        has_room = counts["steps"] + _STEPS_A_NODE <= _STEPS_A_CALL and not _is_crowded(node)
        is_due = node.program.counts["pivots"] >= until
        if is_due or not has_room or not 0 < counts["depth"] < len(tree.stack.nodes):
            return False
    return True


@helper
def _explore(tree: _Tree, node: NodeProgram, pivots: int) -> bool:
    """Close or split the top node. It stays if the pivots run out, or if a new tour is found."""
    at = tree.counts["depth"] - 1
    record, alive = tree.stack.nodes[at], tree.stack.alive[at]
    required, allowed = tree.stack.required[at], tree.stack.allowed[at]
    if not alive.any():
        _close(tree)
        return False
    if _first_free(required, allowed) == _NONE:
        if _is_new_tour(tree, node, required):
            return True
        _close(tree)
        return False
    if record["saved"] and record["saved"] == tree.serials[at % len(tree.serials)]:
        copy_basis(one_of(tree.saved, at % len(tree.serials)), tree.basis)
    record["saved"] = 0
    restrict(node, required, allowed, alive)
    load_columns(node, tree.basis)
    for cutoff in (_CUTOFF, np.inf):  # Rounding may keep a bound just above 0 from closing it.
        status = _tighten(tree, node, record, cutoff, pivots)
        if status == UNFINISHED and record["pivots"] < _MOST_PIVOTS_A_ROW * tree.basis.size[0]:
            return False
        if not _narrow(tree, node, required, allowed, alive):
            _close(tree)
            return False
        if status != CUT_OFF:
            break
    if status != OPTIMAL:
        reset_basis(node.program, tree.basis)
    elif _is_new_tour(tree, node, node.used):
        return True
    if not _split_corners(tree, node, alive) and _first_free(required, allowed) != _NONE:
        _split_on_leg(tree, node, status == OPTIMAL)
    return False


@helper
def _tighten(tree: _Tree, node: NodeProgram, record: np.void, cutoff: float, pivots: int) -> int:
    """Add cuts while they pay, or while there are subtours. Returns the last solve's status."""
    program, before, may_reset = node.program, -np.inf, True
    until = program.counts["pivots"] + pivots
    while True:
        done = program.counts["pivots"]
        status = solve(program, tree.basis, cutoff, max(until - done, 1))
        record["pivots"] += program.counts["pivots"] - done
        if may_reset and status == OPTIMAL:  # Errors grow slowly, so one test a node is enough.
            may_reset = False
            if not is_accurate(program, tree.basis):
                reset_basis(program, tree.basis)
                continue
        if record["leg"] != _NONE and status != UNFINISHED:
            _learn(tree.pseudocosts, record, 0.0 if status == INFEASIBLE else excess(node))
        if status != OPTIMAL:
            return status
        is_slow = excess(node) - before < _LEAST_GAIN * -excess(node)
        before = excess(node)
        if (is_slow and not _is_whole(node.used)) or not add_broken_cuts(node, tree.basis):
            return status


@helper
def _narrow(tree: _Tree, node: NodeProgram, required: Mask, allowed: Mask, alive: Mask) -> bool:
    """Drop the corners that the bound has passed, and fix legs. False if no corner is left."""
    least, most, changed = node_bound(node, tree.basis, required, allowed), -np.inf, False
    for corner in range(len(alive)):
        if alive[corner]:
            weighted = 0.0
            for objective in range(len(node.top)):
                weighted += node.by_row[objective] * node.corners[corner, objective]
            room = weighted * UP - least
            most = max(most, room)
            if room < 0:
                alive[corner], changed = False, True
    for leg in range(len(allowed) if most >= 0 else 0):
        if allowed[leg] and not required[leg] and abs(node.reduced[leg]) > most:
            required[leg] = allowed[leg] = node.reduced[leg] < 0
            changed = True
    if changed:
        rows, step = tree.basis.size[0], tree.counts["steps"]
        copy_row(node.by_row[:rows], tree.steps.by_row[step])
        copy_row(tree.basis.labels[:rows], tree.steps.labels[step])
        _note(tree, _BOUND, rows)
    return most >= 0


@inlined
def _note(tree: _Tree, kind: int, number: int) -> None:
    step = tree.steps.records[tree.counts["steps"]]
    step["kind"], step["number"] = kind, number
    tree.counts["steps"] += 1


@helper
def _close(tree: _Tree) -> None:
    _note(tree, _END, 0)
    tree.counts["depth"] -= 1
    tree.counts["nodes"] += 1


@helper
def _fork(tree: _Tree) -> int:
    """Copy the top node, save the basis for the lower of the two, and return that one's place."""
    stack, at = tree.stack, tree.counts["depth"] - 1
    copy_row(stack.required[at], stack.required[at + 1])
    copy_row(stack.allowed[at], stack.allowed[at + 1])
    copy_row(stack.alive[at], stack.alive[at + 1])
    copy_basis(tree.basis, one_of(tree.saved, at % len(tree.serials)))
    tree.counts["depth"] += 1
    tree.counts["nodes"] += 1
    tree.counts["serial"] += 1
    for record in stack.nodes[at : at + 2]:
        record["leg"], record["saved"], record["pivots"] = _NONE, 0, 0
    stack.nodes[at]["saved"] = tree.serials[at % len(tree.serials)] = tree.counts["serial"]
    return at


@helper
def _split_corners(tree: _Tree, node: NodeProgram, alive: Mask) -> bool:
    """If the relaxation's point is under no corner, part the corners on either side of it."""
    first = last = 0.0
    for leg, share in enumerate(node.used):
        first += share * node.legs.costs[leg, 0]
        last += share * node.legs.costs[leg, -1]
    threshold, has_high = _NONE, False
    for corner in range(len(alive)):
        if alive[corner] and node.corners[corner, 0] < first:
            threshold = max(threshold, node.corners[corner, 0])
        elif alive[corner]:
            if last <= node.corners[corner, -1]:
                return False
            has_high = True
    if threshold == _NONE or not has_high:
        return False
    _note(tree, _SPLIT, threshold)
    at = _fork(tree)
    for corner in range(len(alive)):
        tree.stack.alive[at if node.corners[corner, 0] <= threshold else at + 1, corner] = False
    return True


@helper
def _split_on_leg(tree: _Tree, node: NodeProgram, is_solved: bool) -> None:
    """Into the tours that use a leg, which are searched first, and those that do not."""
    stack, at = tree.stack, _fork(tree)
    leg = _choose_leg(tree.pseudocosts, node.used, stack.required[at], stack.allowed[at])
    _note(tree, _LEG, leg)
    stack.allowed[at, leg], stack.required[at + 1, leg] = False, True
    if is_solved and _is_part_used(node.used[leg]):
        for side in range(2):
            record = stack.nodes[at + side]
            record["leg"], record["side"], record["excess"] = leg, side, excess(node)
            record["distance"] = abs(side - node.used[leg])


@helper
def _choose_leg(pseudocosts: _Pseudocosts, shares: Floats, required: Mask, allowed: Mask) -> int:
    """The free, part-used leg with the greatest product of its two expected gains.

    There is none if rounding lets through a tour just above a corner, or if a solve fails. The most
    used free leg is then taken.
    """
    chosen, best = _first_free(required, allowed), -np.inf
    for leg, share in enumerate(shares):
        if allowed[leg] and not required[leg]:
            score = min(share, 1) - 2
            if _is_part_used(share):
                down, up = _expected(pseudocosts, leg, 0), _expected(pseudocosts, leg, 1)
                score = down * share * up * (1 - share)
            if score > best:
                chosen, best = leg, score
    return chosen


@inlined
def _learn(pseudocosts: _Pseudocosts, record: np.void, reached: float) -> None:
    """Note how far the branch that made a node has raised the excess towards 0."""
    gain = max((reached if reached < 0 else 0.0) - record["excess"], 0)
    for leg in (record["leg"], _ALL_LEGS):
        pseudocosts.gains[record["side"], leg] += gain
        pseudocosts.distances[record["side"], leg] += record["distance"]
    record["leg"] = _NONE


@inlined
def _expected(pseudocosts: _Pseudocosts, leg: int, side: int) -> float:
    """The gain for each unit of distance. An untried leg is taken to gain the mean."""
    gains, distances = pseudocosts.gains[side], pseudocosts.distances[side]
    mean = gains[_ALL_LEGS] / distances[_ALL_LEGS]
    return (gains[leg] + _PRIOR * mean) / (distances[leg] + _PRIOR)


@helper
def _first_free(required: Mask, allowed: Mask) -> int:
    for leg in range(len(allowed)):
        if allowed[leg] and not required[leg]:
            return leg
    return _NONE


@inlined
def _is_part_used(share: float) -> bool:
    return TOLERANCE < share < 1 - TOLERANCE


@helper
def _is_whole(shares: Floats) -> bool:
    part_used = False
    for share in shares:
        part_used |= _is_part_used(share)
    return not part_used


@helper
def _is_new_tour(tree: _Tree, node: NodeProgram, shares: Floats | Mask) -> bool:
    """Whether the legs that are over half used make a tour under an open corner. Fills `tour`."""
    if not _link(node.legs, shares, tree.neighbours) or not _follow(tree.neighbours, tree.tour):
        return False
    first = last = 0
    for leg, share in enumerate(shares):
        if share > 0.5:
            first, last = first + node.legs.costs[leg, 0], last + node.legs.costs[leg, -1]
    for corner, is_open in enumerate(tree.is_open):
        if is_open and first <= node.corners[corner, 0] and last <= node.corners[corner, -1]:
            return True
    return False


@helper
def _link(legs: LegList, shares: Floats | Mask, neighbours: Indices) -> bool:
    """Note each city's successor and then its predecessor. False unless it has one of each."""
    count = 0
    for city in range(legs.n_cities):
        neighbours[city, 0] = neighbours[city, 1] = _NONE
    for leg, share in enumerate(shares):
        if share > 0.5:
            count += 1
            ends = legs.tails[leg], legs.heads[leg]
            for end in range(2):
                city, side = ends[end], end
                if legs.symmetric and neighbours[city, side] != _NONE:
                    side = 1 - side
                if neighbours[city, side] != _NONE:
                    return False
                neighbours[city, side] = ends[1 - end]
    return count == legs.n_cities


@helper
def _follow(neighbours: Indices, tour: Tour) -> bool:
    """Walk from city 0. False if that returns before it has met every city."""
    before, city = neighbours[0, 1], 0
    for place in range(len(tour)):
        if place and not city:
            return False
        tour[place] = city
        onward = neighbours[city, 0] if neighbours[city, 0] != before else neighbours[city, 1]
        before, city = city, onward
    return True
