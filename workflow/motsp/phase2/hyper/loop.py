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


class _Neighbour(NamedTuple):
    gain: float  # A loss is negative.
    point: Points
    solution: Solutions


class _Trial(NamedTuple):
    outcome: Outcome
    neighbour: _Neighbour | None  # The first that gains or, if a rule concedes, that loses least.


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
            member = self._improve(population, member, objective)
            while self._selection.continues and not self._budget.exhausted:
                member = self._improve(population, member, objective)

    def _improve(self, population: Population, member: int, objective: int) -> int:
        """Apply one move to a member, and to each better neighbour in turn, until it fails.

        Return the row of the last of them.
        """
        tried: dict[int, _Trial] = {}

        def attempt(move: int, in_descent: bool = False) -> Outcome:
            # A second scan would not find the same neighbour, which is in the archive by now.
            if move not in tried:
                tried[move] = self._try(population, member, move, objective, in_descent)
            return tried[move].outcome

        move = self._selection.choose(attempt)
        attempt(move)
        while True:
            outcome, neighbour = tried[move]
            self._selection.learn(move, outcome)
            if neighbour is None or not outcome.gain:
                self._concede(population, member, tried)
                return member
            self._successes[-1][move] += 1
            population.deficit = max(population.deficit - outcome.gain, 0.0)
            member = population.admit(member, neighbour.point, neighbour.solution)
            if not self._settings.descent:
                return member
            tried.clear()
            attempt(move, in_descent=True)

    def _concede(self, population: Population, member: int, tried: dict[int, _Trial]) -> None:
        """Let the rule put a neighbour that gains nothing in the member's place."""
        worse = {move: trial.neighbour for move, trial in tried.items() if trial.neighbour}
        if worse and self._selection.concede:
            losses = {move: population.deficit - each.gain for move, each in worse.items()}
            if (move := self._selection.concede(losses)) is not None:
                population.replace(member, worse[move].point, worse[move].solution)
                population.deficit = max(losses[move], 0.0)

    def _try(
        self, population: Population, member: int, move: int, objective: int, in_descent: bool
    ) -> _Trial:
        if self._budget.exhausted:
            return _Trial(Outcome(0.0, 1, in_descent), None)
        before = self._budget.evaluations
        neighbour = self._scan(population, member, self._moves[move], objective)
        if self._budget.evaluations == before:
            self._budget.spend(1)  # Or a move with no neighbours would never end a search.
        self._trials[-1][move] += 1
        gain = max(neighbour.gain, 0.0) if neighbour else 0.0
        return _Trial(Outcome(gain, self._budget.evaluations - before, in_descent), neighbour)

    def _scan(
        self, population: Population, member: int, move: Move, objective: int
    ) -> _Neighbour | None:
        """Find the first neighbour that enters the archive and raises the indicator."""
        archive, budget = self._archive, self._budget
        limit = budget.evaluations_left
        limit = min(limit, self._settings.scan_limit or limit)
        solution, point = population.solutions[member], population.points[member]
        self._fruitless_scans += 1
        best = None
        for evaluations, slot in move.scan(solution, point, objective, archive, limit):
            budget.spend(evaluations)
            if slot != NONE:
                self._fruitless_scans = 0
                store = archive.store
                gain = population.gain(member, store.points[slot])
                if gain > 0 or (self._selection.concede and (not best or gain > best.gain)):
                    # They are copied, because a later neighbour may take the slot.
                    best = _Neighbour(gain, store.points[slot].copy(), store.solutions[slot].copy())
                if gain > 0:
                    break
            if budget.exhausted:
                break
        return best
