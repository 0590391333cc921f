"""The searchers that share the work. Each has a plan of its own, and a slice of every round.

A searcher prepares between the rounds, when the archive stands still, and works on any thread.
Work is counted in evaluations: steps of some tens of nanoseconds.
"""

import math
from typing import Any, NamedTuple, Protocol

import numpy as np

from motsp.budget import Budget
from motsp.compiled import specialised
from motsp.pareto.archive import Archive
from motsp.pareto.candidates import collect, is_crowded, new_candidates, restart
from motsp.pareto.front import Front, Points, Solutions
from motsp.pareto.store import Store, best_slots
from motsp.phase2.partition import FrontPartition, random_directions
from motsp.phase2.routing.aims import Aiming, Floats
from motsp.phase2.routing.annealing import anneal
from motsp.phase2.routing.pareto_search import visit_neighbours
from motsp.phase2.routing.scoring import Aim
from motsp.routes.definition import NEVER, NONE, OVERTIME, Integers, Model, start_set
from motsp.routes.pieces import new_plan

# A unit of work is about one position that is priced. So many take as long as a move of a tour.
WORK_AN_EVALUATION = 6

_HOT, _COLD = 1.0, 0.02  # Temperatures, in typical legs.
_TEMPERATURES = 12  # The fewest that a cooling passes through.
# Until the last stretch, a penalty is at most its least times this, over the temperature.
_HELD_PENALTY, _LAST_STRETCH = 130, 0.85
_FIRST_WORK_A_STOP = 3000  # The shortest cooling.
_SHARE_WITHOUT_A_ROUTE = 0.1  # Until one is found, nearly all work goes to one long search.

_TIE_BREAK = 0.02  # The weight of the other objectives, at an end of the front.
_AMPLE_WORK_A_PAIR = 6e4  # Of stops. A longer cooling gains less than a second one.
_QUICK_GROWTH, _SLOW_GROWTH = 5, 1.2  # From one cooling to the next, below and above that.
# While several routes have no allowed solution, the last cooling stays warm. In the given stretch
# of it, a vehicle is moved whenever the overtime has not fallen to such a share for so long.
_WARM, _MOVING_STRETCH, _PROGRESS_SHARE, _PATIENCE = 0.25, (0.3, 0.8), 0.8, 0.05
_LEAST_SHARE = 0.3  # Of its first share, what is left to an end that has stopped improving.

_LONGEST_SHARE = 0.02  # Of all the work so far, the longest cooling inside the front.
_LUKEWARM = 0.06  # The first temperature of the shortest one.
_MOST_SAMPLED = 2000  # Members among which a gap is sought.
_CAPPED_SHARE, _CAPPED_WEIGHT = 0.8, 0.7  # How many aims have a cap, and what weight is left it.
_DISTANT_START_SHARE = 0.3
_SLIDING_SHARE, _SLIDING_STEPS = 0.8, 48  # Of the coolings in a large front, and of its cap.
_SLIDING_REACH = 0.03, 0.25  # As shares of the front's range.
_CAP_SCATTER = 0.03  # Of the front's range, with three objectives or more.

SLACK = 0.3  # In typical legs, what a neighbour may lose and still be scored.
_VISITS_A_REGION = 12
_AMPLE_FRONT = 300  # A smaller one gets less local search, since annealing finds its few points.
_WORK_TO_BEGIN = 20_000  # What it costs to make an aim. A small budget must not all go on that.


def work_done(budget: Budget) -> int:
    return WORK_AN_EVALUATION * budget.evaluations


class Slide(NamedTuple):
    """A cap that moves during a cooling, and so carries a good solution along the front."""

    objective: int
    first: int
    last: int


class Searcher(Protocol):
    def prepare(self, archive: Archive, budget: Budget) -> float:
        """Decide what to do next. Returns the share of the round that it asks for."""

    def work(self, store: Store, limit: int) -> tuple[Front, int]:
        """Do about `limit` units of work. Returns its finds and the work."""


class PlanSearcher:
    """What the searchers that change a plan have in common."""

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
        self.plan.counts["work"] += min(_WORK_TO_BEGIN, self.model.length**3)
        return self._visit(*run)

    def finds(self) -> tuple[Front, int]:
        return collect(self.candidates)[0], int(self.plan.counts["work"])


class Cooling(PlanSearcher):
    """Anneals from one solution towards one aim, and then from the next."""

    def __init__(self, aiming: Aiming, rng: np.random.Generator, share: float) -> None:
        super().__init__(aiming, rng, share)
        self.length = self.done = self.spent = 0.0  # In units of work. `spent` counts all coolings.
        self.current = self.nothing.copy()  # The solution at which it stands, allowed or not.
        self.aim, self._hot = aiming.aim(self.evenly), _HOT
        self._coldest = _COLD  # Until the last stretch.
        self._slide: Slide | None = None
        self._anneal: Any = None

    def cool(
        self, aim: Aim, start: Solutions, length: float, hot: float, slide: Slide | None = None
    ) -> None:
        self.aim, self.current, self._slide = aim, start.copy(), slide
        self.length, self.done, self._hot = length, 0.0, hot
        self._most = aim.totals["most_penalty"].copy(), aim.criteria["most_penalty"].copy()

    def stops_in(self, solution: Solutions) -> int:
        return int(np.count_nonzero(solution[: self.model.length] != NONE))

    def any_aim(self) -> Aim:
        return self.aiming.aim(self.evenly * random_directions(1, len(self.evenly), self.rng)[0])

    def work(self, store: Store, limit: int) -> tuple[Front, int]:
        run = self.model, self.plan, self.aim, self.search, store, self.candidates, self.current
        self._anneal = self._anneal or specialised(anneal, run)
        limit = int(min(limit, self.length - self.done + 1))
        self.begin_slice(limit)
        # In steps, so that a short cooling passes through its temperatures too.
        steps = math.ceil((_SLIDING_STEPS if self._slide else _TEMPERATURES) * limit / self.length)
        for step in range(1, steps + 1):
            progress = min((self.done + self.plan.counts["work"]) / self.length, 1)
            self._cool_to(progress)
            self.candidates.counts["limit"] = limit * step // steps
            self._anneal(*run)
        found, work = self.finds()
        self.done, self.spent = self.done + work, self.spent + work
        return found, work

    def _cool_to(self, progress: float) -> None:
        """Penalties may grow only as it cools. Else a cap that stays exceeded freezes it."""
        temperature = self._hot * (_COLD / self._hot) ** progress
        if progress < _LAST_STRETCH:
            temperature = max(temperature, self._coldest)
        self.aim.state["temperature"] = temperature
        if self._slide:
            objective, first, last = self._slide
            cap = first + (last - first) * min(progress / _LAST_STRETCH, 1)
            self.aiming.move_cap(self.aim, objective, round(cap))
        held = _HELD_PENALTY / temperature if progress < _LAST_STRETCH else np.inf
        for bounds, most in zip((self.aim.totals, self.aim.criteria), self._most, strict=True):
            capped = bounds["least_penalty"] > 0
            bounds["most_penalty"][capped] = np.minimum(
                most[capped], held * bounds["least_penalty"][capped]
            )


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
        self._overtime, self._fell_at = NEVER, 0.0

    def prepare(self, archive: Archive, budget: Budget) -> float:
        used = max(budget.share_used, 1e-9)
        left = self.spent * (1 - used) / used if self.spent else math.inf
        if self._is_last:
            self.length = max(self.done + 0.97 * left, 1)
        if self.done >= self.length:
            self._begin_cooling(archive, left)
        elif self.aiming.is_greatest(self._objective) and len(archive):
            self.aiming.move_cap(self.aim, self._objective, self._least(archive) - 1)
        is_short_of_routes = self._is_last and not len(archive) and self.model.most_routes > 1
        self._coldest = _WARM if is_short_of_routes else _COLD
        if is_short_of_routes:
            self._move_a_vehicle_if_stuck()
        if not len(archive):
            return self.share * (_SHARE_WITHOUT_A_ROUTE if self._objective else 1)
        # In a large front, an end is one point among many.
        return self.share * max(min(_AMPLE_FRONT / len(archive), 1), _LEAST_SHARE)

    def _move_a_vehicle_if_stuck(self) -> None:
        """A late route may lie far from any that could be spared, and no move joins the two."""
        progress, overtime = self.done / self.length, self.search.summed[OVERTIME]
        begins, ends = _MOVING_STRETCH
        is_used = self.plan.routes["size"] > 0
        if progress < begins or overtime < _PROGRESS_SHARE * self._overtime:
            self._overtime, self._fell_at = overtime, progress
        elif overtime and is_used.all() and self._fell_at + _PATIENCE < progress < ends:
            move_a_vehicle(self.model, self.current, self.plan.totals[:, OVERTIME], self.rng)
            self.aim.state["has_begun"], self._overtime = False, NEVER

    def _least(self, archive: Archive) -> int:
        return int(archive.store.points[archive.slots(), self._objective].min(initial=NEVER))

    def _begin_cooling(self, archive: Archive, left: float) -> None:
        least, (weights, caps) = self._least(archive), self._weights_and_caps(archive)
        start, stops = self.current, self.model.length
        if len(archive):
            first = (
                np.where(np.arange(len(weights)) == self._objective, 1, _TIE_BREAK) * self.evenly
            )
            start = archive.store.solutions[best_slots(archive.store, first[None])[0]]
            stops = self.stops_in(start)
        ample = _AMPLE_WORK_A_PAIR * min(stops, len(self.model.sets)) ** 2
        growth = _QUICK_GROWTH if self.length < ample else _SLOW_GROWTH
        length = min(self.length * growth, max(ample, self.length * _SLOW_GROWTH))
        length = max(length, _FIRST_WORK_A_STOP * stops)
        self._is_last = left < length * (1 + growth) and self.spent > 0

        if least == self._best != NEVER and self.length >= ample / _QUICK_GROWTH:
            self.share = max(self.share / 2, _LEAST_SHARE * self._first_share)
        else:
            self.share = self._first_share
        self.share *= min(
            3 * stops / len(self.model.sets), 1
        )  # An end with few stops is soon found.
        self._best = least
        self.cool(
            self.aiming.aim(weights, caps), start, max(left, 1) if self._is_last else length, _HOT
        )

    def _weights_and_caps(self, archive: Archive) -> tuple[Floats, Points]:
        """A count of routes and a longest route give no slope, so a cap asks for less of them."""
        aiming, k = self.aiming, self._objective
        weights = self.evenly * _TIE_BREAK * self.rng.uniform(0.2, 2)
        if self.model.most_routes > 1:  # As a tie-break, the longest route is not worth finding.
            weights[[aiming.is_greatest(other) for other in range(len(weights))]] = 0
        weights[k], caps = self.evenly[k], np.full(len(weights), NEVER)
        if len(archive) and aiming.counts_routes(k):
            weights, caps[k] = self.evenly, max(self._least(archive) - 1, aiming.fewest_routes)
        elif len(archive) and aiming.is_greatest(k):
            caps[k] = self._least(archive) - 1
        return weights, caps


def move_a_vehicle(
    model: Model, row: Solutions, overtimes: Integers, rng: np.random.Generator
) -> None:
    """Share the latest route's stops between two routes, and leave out those of a short one."""
    nodes = row[: model.length][row[: model.length] != NONE]
    routes = np.split(nodes, np.flatnonzero(model.nodes["set"][nodes] == start_set(model))[1:])
    start, *stops, end = routes.pop(int(overtimes.argmax()))
    if len(stops) < 2:
        return
    routes.pop(int(np.argmin([len(route) * rng.uniform(1, 1.2) for route in routes])))
    nodes = np.concatenate([*routes, [start, *stops[::2], end], [start, *stops[1::2], end]])
    row[: model.length], row[model.length :] = NONE, 0
    row[: len(nodes)] = nodes


class InsideFront(Cooling):
    """Cools briefly near a random member, and mostly where the front has a gap."""

    def prepare(self, archive: Archive, budget: Budget) -> float:
        if self.done >= self.length and len(archive):
            self._begin_cooling(archive, budget)
        elif self.done >= self.length:
            length = max(_FIRST_WORK_A_STOP * self.model.length, self.spent)
            self.cool(self.any_aim(), self.nothing, length, _HOT)
        return self.share * (1 if len(archive) else _SHARE_WITHOUT_A_ROUTE)

    def _begin_cooling(self, archive: Archive, budget: Budget) -> None:
        slots = archive.slots()[:: 1 + len(archive) // _MOST_SAMPLED]
        points = archive.store.points[slots]
        spans = np.maximum(np.ptp(points, axis=0), 1 / self.evenly)
        has_gaps = points.shape[1] == 2 and len(points) > 1
        sliding_share = _SLIDING_SHARE * min(len(archive) / _AMPLE_FRONT - 1, 1)
        if has_gaps and self.rng.random() < sliding_share:
            self._begin_slide(archive.store.solutions, slots, points, budget)
            return
        start, weights, caps = (self._in_a_gap if has_gaps else self._anywhere)(points, spans)
        row = archive.store.solutions[slots[start]]
        shortest = _FIRST_WORK_A_STOP * self.stops_in(row)
        times = max(_LONGEST_SHARE * work_done(budget) / shortest, 1) ** self.rng.random()
        # A cooling that is too short for its heat ends worse than it began.
        hot = _LUKEWARM * math.sqrt(times) * self.rng.lognormal(0, 0.4)
        self.cool(self.aiming.aim(weights, caps), row, shortest * times, min(max(hot, _COLD), _HOT))

    def _begin_slide(
        self, rows: Solutions, slots: np.ndarray, points: Points, budget: Budget
    ) -> None:
        """From the member that stands out most in a stretch of the front, to its far end."""
        rng, objective = self.rng, int(self.rng.integers(2))
        values = points[:, objective]
        reach = np.ptp(values) * np.exp(rng.uniform(*np.log(_SLIDING_REACH)))
        middle = rng.uniform(values.min(), values.max())
        distances = np.abs(values - middle)
        near = np.flatnonzero(distances <= max(reach, np.partition(distances, 1)[1]))
        weights = np.ptp(points[near], axis=0)[::-1].astype(float)
        start = near[(points[near] @ weights).argmin()]
        caps = np.full(2, NEVER)
        caps[objective] = values[near[np.abs(values[near] - values[start]).argmax()]]
        weights[objective] *= _CAPPED_WEIGHT
        row = rows[slots[start]]
        length = max(_FIRST_WORK_A_STOP * self.stops_in(row), _LONGEST_SHARE * work_done(budget))
        slide = Slide(objective, int(values[start]), int(caps[objective]))
        self.cool(self.aiming.aim(weights, caps), row, length, _LUKEWARM, slide)

    def _anywhere(self, points: Points, spans: Floats) -> tuple[int, Floats, Points]:
        """The member to start from, random weights and, half the time, caps round that member."""
        rng, count = self.rng, points.shape[1]
        weights, start = random_directions(1, count, rng)[0] / spans, int(rng.integers(len(points)))
        if rng.integers(2):
            return int((points @ weights).argmin()), weights, np.full(count, NEVER)
        caps = points[start] + (spans * rng.normal(0, _CAP_SCATTER, count)).astype(np.int64) - 1
        caps[rng.integers(count)] = NEVER
        return start, weights, np.maximum(caps, points.min(axis=0))

    def _in_a_gap(self, points: Points, spans: Floats) -> tuple[int, Floats, Points]:
        """For two objectives: the front's slope round a gap, and a cap that lies in the gap."""
        rng, order = self.rng, np.argsort(points[:, 0])
        line, last = points[order], len(points) - 1
        chances = (np.abs(np.diff(line, axis=0)) / spans).sum(axis=1) + 1 / last
        gap = int(rng.choice(last, p=chances / chances.sum()))
        reach = int(last ** (0.8 * rng.random()))
        chord = line[min(gap + reach, last)] - line[max(gap + 1 - reach, 0)]
        weights, caps = np.abs(chord[::-1]) * rng.lognormal(0, 0.2, 2), np.full(2, NEVER)
        if rng.random() < _CAPPED_SHARE:
            capped = rng.integers(2)
            caps[capped] = rng.integers(*np.sort(line[gap : gap + 2, capped]))
            weights[capped] *= _CAPPED_WEIGHT
        start = gap + int(rng.integers(2))
        if rng.random() < _DISTANT_START_SHARE:
            start = min(max(start + int(rng.integers(-reach, reach + 1)), 0), last)
        return int(order[start]), weights, caps


class Visiting(PlanSearcher):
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
            most = max(_VISITS_A_REGION * len(partition.weights), len(partition.slots) // 16)
            rows = partition.most_isolated(waiting, most)
            regions, slots = partition.regions(rows), partition.slots[rows]
            for region in self.rng.permutation(np.unique(regions)):
                own = slots[regions == region]
                self._batches.append((partition.weights[region], own, serials[own]))
        return self.share * min(len(archive) / _AMPLE_FRONT + 0.02, 1) if self._batches else 0.0

    def work(self, store: Store, limit: int) -> tuple[Front, int]:
        self.begin_slice(limit)
        while (
            self._batches and self.plan.counts["work"] < limit and not is_crowded(self.candidates)
        ):
            weights, slots, serials = self._batches.pop()
            slots, serials = (each[store.serials[slots] == serials] for each in (slots, serials))
            done = self.visit(weights, store.solutions[slots], store, SLACK)
            self._visited[slots[:done]] = serials[:done]
            if done < len(slots):
                self._batches.append((weights, slots[done:], serials[done:]))
        return self.finds()
