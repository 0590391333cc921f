"""The runs of the search. Each has a plan of its own, and works a slice of every round.

A run is planned between the rounds, when the archive stands still, and works on any thread.
"""

import math
import os
from typing import Any, Protocol

import numpy as np

from motsp.budget import Budget
from motsp.compiled import specialised
from motsp.pareto.archive import Archive
from motsp.pareto.candidates import collect, is_crowded, new_candidates, restart
from motsp.pareto.front import Front, Points, Solutions
from motsp.pareto.store import Store, best_slots
from motsp.phase2.auto.partition import FrontPartition, random_directions
from motsp.phase2.routing.aims import Aiming, Floats
from motsp.phase2.routing.annealing import anneal
from motsp.phase2.routing.pareto_search import visit_neighbours
from motsp.phase2.routing.scoring import Aim
from motsp.routes.definition import NEVER, NONE
from motsp.routes.pieces import new_plan


def E(name: str, default: float) -> float:
    return float(os.environ.get(name, default))


_HOT, _COLD = E("HOT", 1.0), E("COLD", 0.02)  # Temperatures, in typical legs.
_TIE_BREAK = E("TIE", 0.02)  # The share of the other objectives, at an end of the front.
_FIRST_WORK_A_STOP = 3000
_AMPLE_WORK_A_PAIR = E("AMPLE", 6e4)  # Of stops. A longer cooling gains less than a second one.
_QUICK_GROWTH, _SLOW_GROWTH = 5, 1.2
_LEAST_SHARE = E("LEAST", 0.3)
_LONGEST_SHARE = E("LONG", 0.02)  # Of all the work so far, the longest cooling inside the front.
SLACK = E("SLACK", 0.3)  # In typical legs, what a neighbour may lose and still be scored.
_VISITS_A_REGION = 48
_TEMPERATURES = 12
_HELD_PENALTY, _LAST_STRETCH = E("HELD",130), 0.85
_SHARE_WITHOUT_A_ROUTE = 0.1
_AMPLE_FRONT = 300
_WORK_TO_BEGIN = 20_000


class Run(Protocol):
    def prepare(self, archive: Archive, budget: Budget) -> float:
        """Decide what to do next. Returns the share of the round that it asks for."""

    def work(self, store: Store, limit: int) -> tuple[Front, int]:
        """Work for about `limit` evaluations. Returns its finds and the evaluations."""


class PlanRun:
    """What the runs that change a plan have in common."""

    def __init__(self, aiming: Aiming, rng: np.random.Generator, share: float) -> None:
        problem = aiming.problem
        self.aiming, self.rng, self.share = aiming, rng, share
        self.model, self.plan = aiming.model, new_plan(aiming.model)
        self.search = aiming.new_search(rng)
        self.candidates = new_candidates(problem.width, problem.n_objectives)
        self.nothing = np.full(problem.width, NONE, np.int16)
        self.evenly = 1 / aiming.units[: problem.n_objectives]
        self._visit: Any = None

    def begin_slice(self, limit: int) -> None:
        restart(self.candidates, limit)
        self.plan.counts["work"] = 0

    def visit(self, weights: Floats, solutions: Solutions, store: Store, slack: float) -> int:
        """Offer the neighbours of solutions near these weights. Returns how many were done."""
        aim = self.aiming.aim(weights)
        aim.state["temperature"], aim.state["needs_greatest"] = slack, True
        run = self.model, self.plan, aim, self.search, store, self.candidates, solutions
        self._visit = self._visit or specialised(visit_neighbours, run)
        self.plan.counts["work"] += _WORK_TO_BEGIN
        return self._visit(*run)

    def finds(self) -> tuple[Front, int]:
        return collect(self.candidates)[0], int(self.plan.counts["work"])


class Cooling(PlanRun):
    """Anneals from one solution towards one aim, and then from the next."""

    def __init__(self, aiming: Aiming, rng: np.random.Generator, share: float) -> None:
        super().__init__(aiming, rng, share)
        self.length = self.done = self.spent = 0.0  # In evaluations. `spent` counts all coolings.
        self.current = self.nothing.copy()  # The solution at which it stands, allowed or not.
        self.aim, self._hot = aiming.aim(self.evenly), _HOT
        self._anneal: Any = None

    def cool(self, aim: Aim, start: Solutions, length: float, hot: float) -> None:
        self.aim, self.current = aim, start.copy()
        self.length, self.done, self._hot = length, 0.0, hot
        self._most = aim.totals["most_penalty"].copy(), aim.criteria["most_penalty"].copy()

    def any_aim(self) -> Aim:
        return self.aiming.aim(self.evenly * random_directions(1, len(self.evenly), self.rng)[0])

    def work(self, store: Store, limit: int) -> tuple[Front, int]:
        run = self.model, self.plan, self.aim, self.search, store, self.candidates, self.current
        self._anneal = self._anneal or specialised(anneal, run)
        limit = int(min(limit, self.length - self.done + 1))
        self.begin_slice(limit)
        # In steps, so that a short cooling passes through its temperatures too.
        steps = math.ceil(_TEMPERATURES * limit / self.length)
        for step in range(1, steps + 1):
            progress = min((self.done + self.plan.counts["work"]) / self.length, 1)
            self._cool_to(progress)
            self.candidates.counts["limit"] = limit * step // steps
            self._anneal(*run)
        found, evaluations = self.finds()
        self.done, self.spent = self.done + evaluations, self.spent + evaluations
        return found, evaluations

    def _cool_to(self, progress: float) -> None:
        """Penalties may grow only as it cools. Else a cap that stays exceeded freezes the run."""
        self.aim.state["temperature"] = temperature = self._hot * (_COLD / self._hot) ** progress
        held = _HELD_PENALTY / temperature if progress < _LAST_STRETCH else np.inf
        for bounds, most in zip((self.aim.totals, self.aim.criteria), self._most, strict=True):
            capped = bounds["least_penalty"] > 0
            bounds["most_penalty"][capped] = np.minimum(most[capped], held * bounds["least_penalty"][capped])


class Repair(Cooling):
    """Mends the solutions that the search is to start from, one after the other."""

    def __init__(
        self, aiming: Aiming, rng: np.random.Generator, share: float, rows: Solutions
    ) -> None:
        super().__init__(aiming, rng, share)
        self._rows = list(rows)

    def prepare(self, archive: Archive, budget: Budget) -> float:
        if self.done >= self.length:
            if not self._rows:
                return 0.0
            self.cool(
                self.any_aim(), self._rows.pop(), _FIRST_WORK_A_STOP * self.model.length, 2 * _COLD
            )
        return self.share


class EndOfFront(Cooling):
    """Seeks the best value of one objective, in ever longer coolings. The last fits the budget."""

    def __init__(
        self, aiming: Aiming, rng: np.random.Generator, share: float, objective: int
    ) -> None:
        super().__init__(aiming, rng, share)
        self._objective, self._first_share = objective, share
        self._best, self._is_last = NEVER, False

    def prepare(self, archive: Archive, budget: Budget) -> float:
        used = max(budget.share_used, 1e-9)
        left = self.spent * (1 - used) / used if self.spent else math.inf
        if self._is_last:
            self.length = max(self.done + 0.97 * left, 1)
        if self.done >= self.length:
            self._begin_cooling(archive, left)
        elif self.aiming.is_greatest(self._objective) and len(archive):
            self.aiming.move_cap(self.aim, self._objective, self._least(archive) - 1)
        return self.share * (1 if len(archive) or self._objective == 0 else _SHARE_WITHOUT_A_ROUTE)

    def _least(self, archive: Archive) -> int:
        return int(archive.store.points[archive.slots(), self._objective].min(initial=NEVER))

    def _begin_cooling(self, archive: Archive, left: float) -> None:
        k, least = self._objective, self._least(archive)
        weights = self.evenly * _TIE_BREAK * self.rng.uniform(0.2, 2)
        if self.model.most_routes > 1:  # As a tie-break, the longest route is not worth finding.
            weights[[self.aiming.is_greatest(j) for j in range(len(weights))]] = 0
        weights[k] = self.evenly[k]
        caps = np.full(len(weights), NEVER)
        start = self.current
        if len(archive):
            start = archive.store.solutions[best_slots(archive.store, weights[None])[0]]
            if self.aiming.counts_routes(k):
                weights, caps[k] = self.evenly.copy(), max(least - 1, self.aiming.fewest_routes)
            elif self.aiming.is_greatest(k):
                caps[k] = least - 1
        aim = self.aiming.aim(weights, caps)
        stops = (
            np.count_nonzero(start[: self.model.length] != NONE)
            if len(archive)
            else self.model.length
        )
        ample = _AMPLE_WORK_A_PAIR * min(stops, len(self.model.sets)) ** 2
        growth = _QUICK_GROWTH if self.length < ample else _SLOW_GROWTH
        length = min(self.length * growth, max(ample, self.length * _SLOW_GROWTH))
        length = max(length, _FIRST_WORK_A_STOP * stops)
        self._is_last = left < length * (1 + growth) and self.spent > 0
        is_stuck = least == self._best != NEVER and self.length >= ample / _QUICK_GROWTH
        self.share = (
            max(self.share / 2, _LEAST_SHARE * self._first_share) if is_stuck else self._first_share
        )
        self.share *= min(3 * stops / len(self.model.sets), 1)
        self._best = least
        self.cool(aim, start, max(left, 1) if self._is_last else length, _HOT)


class InsideFront(Cooling):
    """Cools briefly near a random member, and mostly where the front has a gap."""

    def prepare(self, archive: Archive, budget: Budget) -> float:
        if self.done < self.length:
            return self.share * (1 if len(archive) else _SHARE_WITHOUT_A_ROUTE)
        if not len(archive):
            self.cool(
                self.any_aim(),
                self.nothing,
                max(_FIRST_WORK_A_STOP * self.model.length, self.spent),
                _HOT,
            )
            return self.share
        slots = archive.slots()
        slots = slots[:: 1 + len(slots) // 2000]
        start, weights, caps = self._target(archive.store.points[slots])
        row = archive.store.solutions[slots[start]]
        aim = self.aiming.aim(weights, caps)
        shortest = _FIRST_WORK_A_STOP * np.count_nonzero(row[: self.model.length] != NONE)
        depth = self.rng.random() ** E("DEPTH", 1)
        length = shortest * max(_LONGEST_SHARE * budget.evaluations / shortest, 1) ** depth
        # A cooling that is too short for its heat ends worse than it began.
        hot = E("H0", 0.06) * (length / shortest) ** E("HP", 0.5) * self.rng.lognormal(0, 0.4)
        self.cool(aim, row, length, min(max(hot, _COLD), _HOT))
        return self.share

    def _target(self, points: Points) -> tuple[int, Floats, Points]:
        """The member to start from, and the weights and caps of the aim."""
        rng, count = self.rng, points.shape[1]
        spans = np.maximum(np.ptp(points, axis=0), self.aiming.units[:count])
        caps, free = np.full(count, NEVER), rng.integers(count)
        if count != 2 or len(points) < 2:
            start = rng.integers(len(points))
            weights = random_directions(1, count, rng)[0] / spans
            if rng.random() < 0.5:
                return int((points @ weights).argmin()), weights, caps
            caps = points[start] + (spans * rng.normal(0, 0.03, count)).astype(np.int64) - 1
            caps[free] = NEVER
            return int(start), weights, np.maximum(caps, points.min(axis=0))
        order = np.argsort(points[:, 0])
        line = points[order]
        sides = np.abs(np.diff(line, axis=0))
        chances = (sides / spans).sum(axis=1) + 1 / len(sides)
        gap = rng.choice(len(sides), p=chances / chances.sum())
        reach = int(len(sides) ** (0.8 * rng.random()))
        chord = line[min(gap + reach, len(sides))] - line[max(gap + 1 - reach, 0)]
        weights = np.abs(chord[::-1]) * rng.lognormal(0, 0.2, 2)
        start = gap + rng.integers(2)
        if rng.random() < E("CAPPED", 0.8):
            # The cap admits one side of the gap and not the other.
            low, high = np.sort(line[gap : gap + 2, 1 - free])
            caps[1 - free] = rng.integers(low, high)
            weights[1 - free] *= E("CAPW", 0.7)
        if rng.random() < 0.3:
            start = int(np.clip(start + rng.integers(-reach, reach + 1), 0, len(sides)))
        return int(order[start]), weights, caps


class Visiting(PlanRun):
    """Pareto local search: offers the neighbours of each member of the archive, once."""

    def __init__(self, aiming: Aiming, rng: np.random.Generator, share: float) -> None:
        super().__init__(aiming, rng, share)
        self._visited = np.zeros(0, np.int64)  # By slot, the serial of the last member visited.
        self._batches: list[tuple[Floats, np.ndarray, np.ndarray]] = []

    def prepare(self, archive: Archive, budget: Budget) -> float:
        serials = archive.store.serials
        self._visited = np.pad(self._visited, (0, len(serials) - len(self._visited)))
        if not self._batches and (serials > self._visited).any():
            partition = FrontPartition(archive, self.rng)
            waiting = np.flatnonzero((serials > self._visited)[partition.slots])
            most = max(_VISITS_A_REGION * len(partition.weights) // 4, len(partition.slots) // 16)
            rows = partition.most_isolated(waiting, most)
            regions, slots = partition.regions(rows), partition.slots[rows]
            for region in self.rng.permutation(np.unique(regions)):
                own = slots[regions == region]
                self._batches.append((partition.weights[region], own, serials[own]))
        return self.share * min(len(archive) / _AMPLE_FRONT + 0.02, 1) if self._batches else 0.0

    def work(self, store: Store, limit: int) -> tuple[Front, int]:
        self.begin_slice(limit)
        while self._batches and self.plan.counts["work"] < limit and not is_crowded(self.candidates):
            weights, slots, serials = self._batches.pop()
            slots, serials = (each[store.serials[slots] == serials] for each in (slots, serials))
            done = self.visit(weights, store.solutions[slots], store, SLACK)
            self._visited[slots[:done]] = serials[:done]
            if done < len(slots):
                self._batches.append((weights, slots[done:], serials[done:]))
        return self.finds()
