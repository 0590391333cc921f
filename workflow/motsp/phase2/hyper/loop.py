"""The paper's hyper-heuristic (Algorithm 5). It knows nothing of the problem but its moves."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.budget import Budget
from motsp.errors import InputError
from motsp.pareto.archive import Archive
from motsp.pareto.front import Front, Points, Solutions
from motsp.pareto.tree import NONE
from motsp.phase2.hyper.move import Move
from motsp.phase2.hyper.population import Population, draw_population
from motsp.phase2.hyper.rules import Outcome, Selection
from motsp.phase2.hyper.settings import HyperSettings


@dataclass(frozen=True)
class HyperRun:
    """The final archive, and a record of each iteration. The budget may cut the last one short."""

    front: Front
    thinned: bool
    populations: list[Points]  # The running population at each iteration's end.
    move_names: tuple[str, ...]
    trials: NDArray[np.int64]  # Scans, by iteration and move.
    successes: NDArray[np.int64]  # Those that improved the population.

    @property
    def iterations(self) -> int:
        return len(self.populations)


def search(
    moves: Sequence[Move],
    archive: Archive,
    budget: Budget,
    rng: np.random.Generator,
    settings: HyperSettings,
) -> HyperRun:
    """Improve an archive, for any problem. `moves` stands in for `settings.moves`."""
    if not len(archive) or not moves:
        raise InputError("the hyper-heuristic needs at least one solution and one move")
    return _Search(moves, archive, budget, rng, settings).run()


class _Trial(NamedTuple):
    outcome: Outcome
    neighbour: tuple[Points, Solutions] | None  # The one that would improve the population.


class _Search:
    def __init__(
        self,
        moves: Sequence[Move],
        archive: Archive,
        budget: Budget,
        rng: np.random.Generator,
        settings: HyperSettings,
    ) -> None:
        self._moves = moves
        self._archive = archive
        self._budget = budget
        self._rng = rng
        self._settings = settings
        self._selection = Selection(len(moves), settings, rng)
        self._trials: list[list[int]] = []
        self._successes: list[list[int]] = []
        self._fruitless_scans = 0

    def run(self) -> HyperRun:
        populations: list[Points] = []
        while not (self._budget.exhausted or self._stalled()):
            if not populations or not any(self._successes[-1]):
                population = draw_population(self._archive, self._settings, self._rng)
            self._iterate(population)
            populations.append(population.points.copy())
        names = tuple(move.name for move in self._moves)
        trials, successes = (
            np.array(counts, np.int64).reshape(-1, len(names))
            for counts in (self._trials, self._successes)
        )
        front = self._archive.front()
        return HyperRun(front, self._archive.thinned, populations, names, trials, successes)

    def _stalled(self) -> bool:
        if self._settings.patience is None:
            return False
        pairs = len(self._moves) * len(self._archive)
        return self._fruitless_scans >= self._settings.patience * pairs

    def _iterate(self, population: Population) -> None:
        self._trials.append([0] * len(self._moves))
        self._successes.append([0] * len(self._moves))
        for member in range(len(population)):
            objective = population.choose_objective(member, self._rng)
            self._improve(population, member, objective)

    def _improve(self, population: Population, member: int, objective: int) -> None:
        """Apply one move to a member, and to each better neighbour in turn, until it fails."""
        tried: dict[int, _Trial] = {}

        def attempt(move: int, in_descent: bool = False) -> Outcome:
            # A second scan would not find the same neighbour, which is in the archive by now.
            if move not in tried:
                tried[move] = self._try(population, member, move, objective, in_descent)
            return tried[move].outcome

        move = self._selection.choose(attempt)
        attempt(move)
        while True:
            outcome, neighbour = tried.pop(move)
            self._selection.learn(move, outcome)
            if neighbour is None:
                return
            self._successes[-1][move] += 1
            member = population.admit(member, *neighbour)
            if not self._settings.descent:
                return
            attempt(move, in_descent=True)

    def _try(
        self, population: Population, member: int, move: int, objective: int, in_descent: bool
    ) -> _Trial:
        if self._budget.exhausted:
            return _Trial(Outcome(0.0, 1, in_descent), None)
        before = self._budget.evaluations
        gain, slot = self._scan(population, member, self._moves[move], objective)
        if self._budget.evaluations == before:
            self._budget.spend(1)  # Or a move with no neighbours would never end a search.
        self._trials[-1][move] += 1
        store = self._archive.store
        # Copies, because a later trial may take the slot.
        neighbour = (store.points[slot].copy(), store.solutions[slot].copy()) if gain else None
        return _Trial(Outcome(gain, self._budget.evaluations - before, in_descent), neighbour)

    def _scan(
        self, population: Population, member: int, move: Move, objective: int
    ) -> tuple[float, int]:
        """The gain and the slot of the first neighbour that raises the indicator, if any."""
        archive, budget = self._archive, self._budget
        limit = budget.evaluations_left
        limit = min(limit, self._settings.scan_limit or limit)
        solution, point = population.solutions[member], population.points[member]
        self._fruitless_scans += 1
        for evaluations, slot in move.scan(solution, point, objective, archive, limit):
            budget.spend(evaluations)
            if slot != NONE:
                self._fruitless_scans = 0
                if (gain := population.gain(member, archive.store.points[slot])) > 0:
                    return gain, slot
            if budget.exhausted:
                break
        return 0.0, NONE
