"""Scanning a tour's neighbourhood, in a random order, for points that enter an archive."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import helper, inlined, kernel, specialised
from motsp.instances.instance import Instance, Tour
from motsp.pareto.archive import Archive
from motsp.pareto.dominance_table import DominanceTable, is_ruled_out2
from motsp.pareto.front import Points
from motsp.pareto.store import Store, insert, rejects
from motsp.pareto.tree import NONE
from motsp.tours.moves.neighbourhoods import (
    NOT_A_MOVE,
    SEQUENCES,
    Neighbourhood,
    near_cities,
    neighbourhoods,
    pair,
)
from motsp.tours.moves.operators import (
    BRIDGED,
    DOUBLE_BRIDGE,
    EXCHANGE,
    INSERTION,
    SWAP,
    THREE_EXCHANGE,
    THREE_EXCHANGES,
    TWO_EXCHANGES,
    Cuts,
    Order,
    Ring,
    binomials,
    build,
    change,
    change_in_sum,
    greatest_leg,
    lay_out,
    new_cuts,
    new_ring,
    reconnect,
    set_numbered_cuts,
)

Kernel = Callable[..., tuple[int, int, int]]

# Milliseconds even where every cost misses the processor's cache; then the clock is read.
_EVALUATIONS_PER_CALL = 2**14


class TourMove:
    """One or more neighbourhoods, scanned in turn. It follows `motsp.phase2.hyper.move.Move`."""

    def __init__(self, name: str, stages: Sequence[Neighbourhood], scanner: "_Scanner") -> None:
        self.name = name
        self.scan = partial(scanner.scan, stages)


def tour_moves(
    instance: Instance,
    names: Sequence[str],
    neighbours: int,
    rng: np.random.Generator,
    bottlenecks: Sequence[int] = (),
) -> dict[str, TourMove]:
    """The named moves, the promising ones with lists of so many `neighbours`.

    The objectives in `bottlenecks` are the greatest leg, not the sum.
    The moves share their working memory, so one scan must be over before the next begins.
    """
    neighbours = min(neighbours, instance.n_cities - 1)
    known = neighbourhoods(instance.n_cities, instance.symmetric, neighbours)
    stages = {name: [known[each] for each in SEQUENCES.get(name, [name])] for name in names}
    if any(moves.promising for name in names for moves in stages[name]):
        near = near_cities(instance.edges, neighbours)
    else:
        near = np.empty((instance.n_objectives, 0, 0), np.uint16)
    scanner = _Scanner(instance, near, rng, bottlenecks)
    return {name: TourMove(name, stages[name], scanner) for name in names}


class _Scanner:
    def __init__(
        self,
        instance: Instance,
        near: NDArray[np.uint16],
        rng: np.random.Generator,
        bottlenecks: Sequence[int],
    ) -> None:
        self._symmetric = instance.symmetric
        self._near = list(near)
        self._rng = rng
        self._ring = new_ring(instance.edges)
        self._candidate = np.empty(instance.n_objectives, np.int64)
        self._has_bottleneck = bool(bottlenecks)
        self._buffers = new_cut_buffers(instance, bottlenecks)
        self._kernels: dict[bool, Kernel] = {}

    def scan(
        self,
        stages: Sequence[Neighbourhood],
        solution: Tour,
        point: Points,
        objective: int,
        archive: Archive,
        limit: int,
    ) -> Iterator[tuple[int, int]]:
        lay_out(self._ring, solution, point, self._symmetric)
        ring, near, candidate = self._ring, self._near[objective], self._candidate
        for moves in stages:
            is_large = moves.operator in (THREE_EXCHANGE, DOUBLE_BRIDGE)
            is_general = is_large or self._has_bottleneck
            scan, size = self._kernels.get(is_general), moves.size
            # One whole scan of a large neighbourhood would use up most budgets, so it is sampled.
            left = min(size, len(solution) ** 2) if is_large else size
            index, stride = self._random_order(size)
            while left and limit:
                archive.make_room()
                most = int(min(limit, _EVALUATIONS_PER_CALL))
                given = archive.store, ring, moves, near, candidate, (index, stride), left, most
                scan = scan or self._load(is_general, given)
                passed, evaluations, slot = scan(*given)
                index = (index + passed * stride) % size
                left, limit = left - passed, limit - evaluations
                yield evaluations, slot

    def _load(self, is_general: bool, arguments: tuple[Any, ...]) -> Kernel:
        """The types never change, and finding them takes as long as 1000 evaluations."""
        if is_general:
            general = specialised(scan_reconnections, (self._buffers, *arguments))
            self._kernels[is_general] = partial(general, self._buffers)
        else:
            self._kernels[is_general] = specialised(_scan, arguments)
        return self._kernels[is_general]

    def _random_order(self, size: int) -> tuple[int, int]:
        """An offset and a stride that visit every neighbour once, with no list to shuffle."""
        stride = int(self._rng.random() * size)
        while math.gcd(stride, size) != 1:
            stride += 1
        return int(self._rng.random() * size), stride


@kernel
def _scan(
    store: Store,
    ring: Ring,
    moves: Neighbourhood,
    near: NDArray[np.uint16],
    candidate: Points,
    order: tuple[int, int],
    left: int,
    most: int,
) -> tuple[int, int, int]:
    """Go on until a neighbour enters: how many were passed, how many scored, and its slot."""
    index, stride = order
    at_first, evaluations = left, 0
    while left and evaluations < most:
        if len(candidate) == 2:
            run = min(left, most - evaluations) - 1
            passed, scored = skip_dominated(
                moves, store.dominance_table, ring, near, index, stride, run
            )
            index = (index + passed * stride) % moves.size
            left, evaluations = left - passed, evaluations + scored
        a, b = pair(ring, moves, near, index)
        left, index = left - 1, following(index, stride, moves.size)
        if b == NOT_A_MOVE:
            continue
        evaluations += 1
        for k in range(len(candidate)):
            candidate[k] = ring.point[k] + change(ring, moves.operator, moves.length, a, b, k)
        if not rejects(store, candidate):
            slot = insert(store, candidate)
            build(ring, moves.operator, moves.length, a, b, store.solutions[slot])
            return at_first - left, evaluations, slot
    return at_first - left, evaluations, NONE


@inlined
def following(index: int, stride: int, size: int) -> int:
    """`(index + stride) % size`, without a division or a branch that cannot be predicted."""
    index += stride - size
    return index + ((index >> 63) & size)


@helper
def skip_dominated(moves: Neighbourhood, *arguments: Any) -> tuple[int, int]:
    """Skip neighbours that are plainly dominated, which is the fast path for two objectives.

    With a constant operator, each gets a loop of its own that fits in the registers.
    """
    if moves.promising:
        return _skip_dominated(moves.operator, moves, *arguments)
    if moves.operator == INSERTION:
        return _skip_dominated(INSERTION, moves, *arguments)
    if moves.operator == SWAP:
        return _skip_dominated(SWAP, moves, *arguments)
    return _skip_dominated(EXCHANGE, moves, *arguments)


@inlined
def _skip_dominated(
    operator: int,
    moves: Neighbourhood,
    dominance_table: DominanceTable,
    ring: Ring,
    near: NDArray[np.uint16],
    index: int,
    stride: int,
    most: int,
) -> tuple[int, int]:
    """Skip up to `most` neighbours: how many were skipped, and how many of those were scored."""
    scored = 0
    for skipped in range(most):
        a, b = pair(ring, moves, near, index)
        index = following(index, stride, moves.size)
        if b != NOT_A_MOVE:
            first = ring.point[0] + change(ring, operator, moves.length, a, b, 0)
            second = ring.point[1] + change(ring, operator, moves.length, a, b, 1)
            if not is_ruled_out2(dominance_table, first, second):
                return skipped, scored
            scored += 1
    return most, scored


class CutBuffers(NamedTuple):
    cuts: Cuts
    binomials: NDArray[np.int64]
    is_bottleneck: NDArray[np.bool_]


def new_cut_buffers(instance: Instance, bottlenecks: Sequence[int]) -> CutBuffers:
    is_bottleneck = np.isin(np.arange(instance.n_objectives), bottlenecks)
    return CutBuffers(new_cuts(), binomials(instance.n_cities), is_bottleneck)


@kernel
def scan_reconnections(
    buffers: CutBuffers,
    store: Store,
    ring: Ring,
    moves: Neighbourhood,
    near: NDArray[np.uint16],
    candidate: Points,
    walk: tuple[int, int],
    left: int,
    most: int,
) -> tuple[int, int, int]:
    """As `_scan`, for what that cannot score: three or four cuts, and the greatest leg."""
    index, stride = walk
    cuts, passed, evaluations = buffers.cuts, 0, 0
    while passed < left and evaluations < most:
        order, is_move = describe(buffers, ring, moves, near, index)
        passed, index = passed + 1, following(index, stride, moves.size)
        if not is_move:
            continue
        evaluations += 1
        for k in range(len(candidate)):
            if buffers.is_bottleneck[k]:
                candidate[k] = greatest_leg(ring, cuts, order, k)
            else:
                candidate[k] = ring.point[k] + change_in_sum(ring, cuts, order, k)
        if not rejects(store, candidate):
            slot = insert(store, candidate)
            reconnect(ring, cuts, order, store.solutions[slot])
            return passed, evaluations, slot
    return passed, evaluations, NONE


@helper
def describe(
    buffers: CutBuffers, ring: Ring, moves: Neighbourhood, near: NDArray[np.uint16], index: int
) -> tuple[Order, bool]:
    """Set the cuts of a neighbour. Returns its order, and whether it is a move at all."""
    cuts, ways, n = buffers.cuts, buffers.binomials, len(ring.positions)
    if moves.operator == THREE_EXCHANGE:
        set_numbered_cuts(cuts, 3, index % ways[3, n], ways)
        return THREE_EXCHANGES[index // ways[3, n]], _are_apart(cuts, 3)
    if moves.operator == DOUBLE_BRIDGE:
        set_numbered_cuts(cuts, 4, index, ways)
        return BRIDGED, _are_apart(cuts, 4)
    a, b = pair(ring, moves, near, index)
    last, is_move = b + moves.length - 1, b != NOT_A_MOVE
    if moves.operator == EXCHANGE:
        cuts[0], cuts[1], cuts[2] = a, b, a + n
        return TWO_EXCHANGES[0], is_move
    if moves.operator == INSERTION or b == a + 1 + moves.length:
        cuts[0], cuts[1], cuts[2], cuts[3] = a, b - 1, last, a + n
        return THREE_EXCHANGES[0], is_move
    cuts[0], cuts[1], cuts[2], cuts[3], cuts[4] = a, a + moves.length, b - 1, last, a + n
    return BRIDGED, is_move


@helper
def _are_apart(cuts: Cuts, count: int) -> bool:
    """Whether no two of the dropped legs share a city."""
    apart = True
    for index in range(count):
        apart &= cuts[index + 1] - cuts[index] > 1
    return apart
