"""Pareto local search, the second phase of Lust and Teghem's 2PPLS."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from motsp.budget import Budget
from motsp.compiled import kernel
from motsp.errors import InputError
from motsp.instances.instance import Instance
from motsp.pareto.archive import Archive, Slots
from motsp.pareto.front import Front
from motsp.pareto.store import Store, is_full
from motsp.phase1.perturbation import perturbed_front
from motsp.phase2.checks import check_name
from motsp.phase2.hyper.move import Move
from motsp.phase2.hyper.route_moves import RouteMove, first_routes
from motsp.phase2.task import SearchResult, Task
from motsp.tours.moves.scan import tour_moves
from motsp.tours.tour_problem import Problem
from motsp.tours.two_exchange_scan import Scan, load, new_scan, offer_row

# Small enough to look at the clock often, even where every neighbour needs the archive's tree.
_EVALUATIONS_A_CALL = {2: 2_000_000, 3: 500_000}
_EVALUATIONS_A_CALL_OTHERWISE = 10_000
_ROUTE_MOVES = ("2EXC", "OROPT")  # A reversal alone seldom keeps the windows.
_CURSOR = np.dtype([("member", "i8"), ("row", "i8")])


@dataclass(frozen=True)
class PlsSettings:
    """Lust and Teghem's cost perturbation, which adds to the start."""

    perturbation_rounds: int = 0
    perturbation_solver: str = "lkh"

    def __post_init__(self) -> None:
        if type(rounds := self.perturbation_rounds) is not int or rounds < 0:
            raise InputError(f"perturbation_rounds must be a whole number from 0, not {rounds!r}")
        # Phase 2 runs outside the image, and its clock does not count other programs.
        check_name("perturbation_solver", self.perturbation_solver, ("lkh", "native"))


def run(task: Task, settings: PlsSettings) -> SearchResult:
    if not isinstance(task.problem, Problem):
        start = first_routes(task)
        archive, rng = Archive.of(start, task.max_points), np.random.default_rng(0)
        if task.problem.allowed(start.solutions).any():
            moves = [RouteMove(name, task.problem, 1, rng) for name in _ROUTE_MOVES]
            _search_by_moves(moves, archive, task.budget)
        return SearchResult.of(archive)
    start, solver = task.start, settings.perturbation_solver
    if rounds := settings.perturbation_rounds:
        start = perturbed_front(task.instance, solver, start, rounds, task.seed, task.budget)
    if task.tour.bottlenecks:
        # The perturbation knows only sums, by which it has scored and filtered the start.
        archive = Archive.of(task.start, task.max_points)
        archive.merge(task.tour.evaluate(start.solutions), start.solutions)
        rng = np.random.default_rng(0)  # It only orders each scan, and 2PPLS takes no seed.
        exchange = tour_moves(task.instance, ["2EXC"], 1, rng, task.tour.bottlenecks)["2EXC"]
        _search_by_moves([exchange], archive, task.budget)
        return SearchResult.of(archive)
    return SearchResult.of(pareto_local_search(task.instance, start, task.budget, task.max_points))


def pareto_local_search(
    instance: Instance, start: Front, budget: Budget, max_points: int | None = None
) -> Archive:
    """Scan the 2-exchange neighbourhood of each member, oldest first, until none is left."""
    archive = Archive.of(start, max_points)
    scan = new_scan(instance)
    portion = _EVALUATIONS_A_CALL.get(instance.n_objectives, _EVALUATIONS_A_CALL_OTHERWISE)
    for slots, serials in _unscanned(archive, budget):
        cursor = np.zeros(1, _CURSOR)[0]
        while cursor["member"] < len(slots) and not budget.exhausted:
            archive.make_room()
            left, before = budget.evaluations_left, cursor.item()
            budget.spend(_scan_members(scan, archive.store, slots, serials, cursor, portion, left))
            if archive.thinned and cursor.item() == before:
                # Or this row could refill the archive for ever with what thinning just dropped.
                cursor["row"] += 1
    return archive


def _search_by_moves(moves: Sequence[Move], archive: Archive, budget: Budget) -> None:
    """Make the same search by the slower scans, which can score a greatest leg or a window."""
    for slots, serials in _unscanned(archive, budget):
        for slot, serial in zip(slots, serials, strict=True):
            if archive.store.serials[slot] != serial:  # Dominated while it waited.
                continue
            tour, point = archive.store.solutions[slot].copy(), archive.store.points[slot].copy()
            for move in moves:
                for evaluations, _ in move.scan(tour, point, 0, archive, budget.evaluations_left):
                    budget.spend(evaluations)
                    if budget.exhausted:
                        return


def _unscanned(archive: Archive, budget: Budget) -> Iterator[tuple[Slots, NDArray[np.int64]]]:
    """Again and again, the slots and serials of the members that are new, oldest first."""
    newest = 0
    while not budget.exhausted and len(slots := np.flatnonzero(archive.store.serials > newest)):
        slots = slots[np.argsort(archive.store.serials[slots])]
        serials = archive.store.serials[slots]
        yield slots, serials
        newest = serials[-1]


@kernel
def _scan_members(
    scan: Scan,
    store: Store,
    slots: Slots,
    serials: NDArray[np.int64],
    cursor: np.void,
    portion: int,
    limit: int,
) -> int:
    """Go on from the cursor, to the end of the row that completes `portion` evaluations."""
    evaluations = 0
    while cursor["member"] < len(slots):
        slot = slots[cursor["member"]]
        if cursor["row"] == 0:
            if store.serials[slot] != serials[cursor["member"]]:  # Dominated while it waited.
                cursor["member"] += 1
                continue
            load(scan, store.solutions[slot], store.points[slot])
        while cursor["row"] < len(scan.heads) - 2:
            evaluations += offer_row(scan, store, cursor["row"], limit - evaluations)
            if is_full(store):
                return evaluations
            cursor["row"] += 1
            if evaluations >= min(portion, limit):
                return evaluations
        cursor["member"] += 1
        cursor["row"] = 0
    return evaluations
