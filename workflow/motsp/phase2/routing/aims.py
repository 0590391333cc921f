"""Turning weights and caps on the objectives into the aim of a run, in units of typical legs."""

import math
import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import kernel
from motsp.instances.blocks import row_blocks
from motsp.phase2.routing.moves import MOST_SEGMENTS, SEGMENT
from motsp.phase2.routing.pareto_search import PAIRED_SWITCHES, SWITCH
from motsp.phase2.routing.ruin_and_recreate import POSITION
from motsp.phase2.routing.scoring import AFTER, BEFORE, BESIDE, BOUND, FACTS, STATE, Aim, Search
from motsp.randomness import new_random_state
from motsp.routes.definition import (
    COLUMNS,
    ELAPSED,
    FAULTS,
    LATE,
    NEVER,
    NONE,
    OVERTIME,
    Integers,
    Ways,
    ways_between,
)
from motsp.routes.problem import RoutingProblem
from motsp.routes.ways import ListedWays, ways_back

Floats = NDArray[np.float64]

_LISTED = 100  # The length of a list of near places.
_TYPICAL_RANK = 4  # So many of the nearest give the cost of a typical leg.
_STEPS = 6  # The weights of the legs' columns are rounded to so many steps, to share their lists.
_WAITING, _BEING_LATE = 0.2, 1.0  # How much farther a window makes a place, for each unit of time.
_FIRST_PENALTY, _LEAST_PENALTY, _MOST_PENALTY = 3.0, 0.03, 1e4  # For a typical leg's excess.
_SOFT_PENALTY = 0.3, 0.05, 3.0  # The first, least and most, for a cap that is no limit.
_MOVES, _MOVES_WITH_AN_ORDER = 0.7, 0.3  # As multiples of the work on ruin and recreate.
_KICKS = 3.0  # Likewise, where direction matters and time does not.
# Up to so many stops, each that does not fit nearby is tried everywhere. Beyond, only some are.
_THOROUGH, _THOROUGH_WITH_WINDOWS = 15, 100


class Nearness(NamedTuple):
    near: NDArray[np.int16]
    units: Floats  # By total, what a typical leg adds.


class Aiming:
    """What the runs on one problem share."""

    def __init__(self, problem: RoutingProblem) -> None:
        self.problem, self.model = problem, problem.model
        model, self._lock = self.model, threading.Lock()
        self._known: dict[tuple[float, ...], Nearness] = {}
        self._of_legs = np.array([c.of_legs is not None for c in problem.tariff.columns], bool)
        sample = np.abs(model.ways.costs[:: 1 + len(model.ways.costs) // 10**5])
        self._means = np.maximum(sample.sum(axis=0) / np.maximum((sample > 0).sum(axis=0), 1), 1)
        self._dearest = sample.max(axis=0, initial=0) + np.abs(model.ways.columns["change"])
        # By criterion and total: the weights of its sums, and of its greatest on one route.
        self._sums, self._greatest = np.zeros((2, len(model.criteria), COLUMNS + len(self._means)))
        for term in model.terms:
            table = self._greatest if term["is_greatest"] else self._sums
            table[term["criterion"], term["total"]] += term["weight"]
        self.facts, self.bonds = _facts(problem), _bonds(problem)
        self._loads = np.zeros(len(model.places), np.int64)
        for k, column in enumerate(problem.tariff.columns):
            if column.name == "load" and column.of_pairs:
                self.facts["load"], places = COLUMNS + k, np.arange(len(model.places))
                self._loads[:] = column.of_pairs(places, places)
        is_timed = self.facts["has_windows"] or self.facts["is_rigid"]
        self.is_directed = not (self.facts["is_symmetric"] or is_timed)
        self.fewest_routes = _fewest_routes(problem)
        self.units = self.criterion_units(self._nearness(self._of_legs.astype(float)).units)

    def criterion_units(self, units: Floats) -> Floats:
        return np.maximum((self._sums + self._greatest) @ units, 1)

    def on_columns(self, weights: Floats) -> Floats:
        """The weights that those of the objectives give the columns."""
        return (weights @ (self._sums + self._greatest)[: len(weights)])[COLUMNS:]

    def counts_routes(self, criterion: int) -> bool:
        own = self.problem.criteria[criterion].name
        return own == "routes" and own not in self.problem.measures.of_legs

    def is_greatest(self, criterion: int) -> bool:
        """Whether it is one total's greatest on one route, so that a cap on it is one on each."""
        return not self._sums[criterion].any() and np.count_nonzero(self._greatest[criterion]) == 1

    def new_search(self, rng: np.random.Generator) -> Search:
        model, totals = self.model, self._sums.shape[1]
        slots, members = model.length + 2, np.max(model.sets["last"] - model.sets["first"])
        return Search(
            facts=np.array([self.facts])[0],
            bonds=self.bonds,
            loads=self._loads,
            summed=np.zeros(totals, np.int64),
            greatest=np.zeros(totals, np.int64),
            values=np.zeros(len(model.criteria), np.int64),
            stamps=np.zeros(max(slots, len(model.places)), np.int64),
            pending=np.zeros(slots, np.int64),
            is_waiting=np.zeros(slots, bool),
            keys=np.zeros(slots),
            heads=np.zeros(slots, np.int64),
            positions=np.zeros(slots * members + 1, POSITION),
            listed=np.zeros(model.most_routes, np.int64),
            segments=np.zeros(MOST_SEGMENTS, SEGMENT),
            switches=np.zeros(PAIRED_SWITCHES, SWITCH),
            random_state=new_random_state(rng),
        )

    def aim(self, weights: Floats, caps: Integers | None = None) -> Aim:
        """`weights` are for the integers of the objectives, and `caps` are NEVER where none is."""
        model = self.model
        weights = np.pad(weights, (0, len(model.criteria) - len(weights)))
        on_totals = weights @ (self._sums + self._greatest)
        near, units = self._nearness(on_totals[COLUMNS:] * self._means * self._of_legs)
        # A gain is left out, so that the temperature suits the legs however much the stops bring.
        is_cost = np.append(np.ones(COLUMNS, bool), self._of_legs)
        typical = (on_totals * units)[is_cost].sum() or on_totals @ units or 1.0
        weights, on_totals = weights / typical, on_totals / typical
        aim = Aim(np.zeros(1, STATE)[0], _bounds(len(weights)), _bounds(len(units)), near)
        aim.criteria["weight"], aim.totals["weight"] = weights, weights @ self._sums
        aim.state["most_routes"] = model.most_routes
        self._set_prices(aim, on_totals, units)
        for total in (OVERTIME, FAULTS):
            _cap(
                aim.totals[total],
                0,
                np.array([_FIRST_PENALTY, _LEAST_PENALTY, _MOST_PENALTY]) / units[total],
            )
        for criterion, limit in enumerate(self.problem.ceilings.tolist()):
            cap = NEVER if caps is None or criterion >= len(caps) else int(caps[criterion])
            self._set_cap(aim, criterion, min(cap, limit), units, is_limit=limit <= cap)
        aim.state["needs_greatest"] = any(
            self._greatest[k].any() and (bound["weight"] or bound["penalty"])
            for k, bound in enumerate(aim.criteria)
        )
        return aim

    def move_cap(self, aim: Aim, criterion: int, cap: int) -> None:
        """Change a cap that the aim has, and leave its penalty as it is."""
        cap = min(cap, self.problem.ceilings[criterion])
        if self.is_greatest(criterion):
            total = self._greatest[criterion].argmax()
            cap -= self.model.criteria["offset"][criterion]
            aim.totals[total]["cap"] = cap // int(self._greatest[criterion, total])
        elif not self.counts_routes(criterion):
            aim.criteria[criterion]["cap"] = cap

    def _set_cap(self, aim: Aim, criterion: int, cap: int, units: Floats, is_limit: bool) -> None:
        if cap >= NEVER:
            return
        unit, offset = (
            self.criterion_units(units)[criterion],
            self.model.criteria["offset"][criterion],
        )
        hard = _FIRST_PENALTY, _LEAST_PENALTY, _MOST_PENALTY
        penalties = np.array(hard if is_limit else _SOFT_PENALTY)
        if self.counts_routes(criterion):
            aim.state["most_routes"] = min(max(cap, 1), self.model.most_routes)
        elif self.is_greatest(criterion):
            total = self._greatest[criterion].argmax()
            cap = (cap - offset) // int(self._greatest[criterion, total])
            _cap(aim.totals[total], min(cap, aim.totals[total]["cap"]), penalties / units[total])
        else:
            _cap(aim.criteria[criterion], cap, penalties / unit)

    def _set_prices(self, aim: Aim, on_totals: Floats, units: Floats) -> None:
        state, ways = aim.state, self.model.ways
        state["usual_haste"] = state["haste"] = on_totals[ELAPSED] + on_totals[LATE]
        if (
            self.facts["has_windows"]
            or self.facts["is_rigid"]
            or (self.problem.ceilings < NEVER).any()
        ):
            state["most_haste"] = 3 / units[ELAPSED]
        state["change"] = on_totals[COLUMNS:] @ ways.columns["change"]
        state["change"] += state["haste"] * ways.change_time
        state["barred"] = 4 * on_totals[COLUMNS:] @ self._dearest + 100
        unpriced = on_totals - aim.totals["weight"] * (np.arange(len(units)) >= COLUMNS)
        state["leeway"] = 3 * unpriced @ units + 2 * max(state["change"], 0)
        if self.problem.entries != NONE:
            aim.totals[self.problem.entries]["weight"] = state["barred"] / 4
            state["barred"] *= 2
        state["priced"] = np.flatnonzero(aim.totals["weight"][COLUMNS:]).max(initial=-1) + 1
        state["moves"] = _MOVES_WITH_AN_ORDER if self.facts["has_order"] else _MOVES
        state["kicks"] = _KICKS if self.is_directed else 0
        thorough = _THOROUGH_WITH_WINDOWS if self.facts["has_windows"] else _THOROUGH
        state["thorough_share"] = thorough / len(self.model.sets)

    def _nearness(self, shares: Floats) -> Nearness:
        """The lists for these shares of the legs' columns. Without any, they go by time alone."""
        key = tuple(np.rint(_STEPS * shares / (shares.sum() or 1)).tolist())
        with self._lock:
            if key not in self._known:
                self._known[key] = self._new_nearness(np.array(key) / _STEPS / self._means)
            return self._known[key]

    def _new_nearness(self, weights: Floats) -> Nearness:
        model, ways = self.model, self.model.ways
        count = ways.places
        durations = ways.details["duration"][:: 1 + len(ways.details) // 10**5]
        pace = 1 / max(durations.mean(), 1) if len(durations) else 0.0
        haste = 0.0 if weights.any() else pace
        earliest, latest = np.full(count, NEVER), np.zeros(count, np.int64)
        np.minimum.at(earliest, model.nodes["place"], model.nodes["earliest"])
        np.maximum.at(latest, model.nodes["place"], model.nodes["latest"])
        near = np.zeros((2, count, max(1, min(_LISTED, count - 1))), np.int16)
        typical = []
        for direction in range(2):
            for rows in row_blocks(count):
                own = np.arange(count)[rows]
                costs, best = np.empty((len(own), count)), np.empty((len(own), count), np.int64)
                _find_cheapest(ways, weights, haste, (rows.start, direction), costs, best)
                if self.facts["has_windows"]:
                    tails, heads = (own[:, None], np.arange(count))[:: -1 if direction else 1]
                    travel = ways.details["duration"][best] + model.nodes["stay"][tails]
                    costs += pace * _WAITING * (earliest[heads] - travel - latest[tails]).clip(0)
                    costs += pace * _BEING_LATE * (earliest[tails] + travel - latest[heads]).clip(0)
                if len(self.bonds):  # A place cannot lead to one that must come before it.
                    costs[self.bonds[rows] == (BEFORE if direction else AFTER)] = 1e30
                costs[np.arange(len(own)), own] = np.inf
                near[direction, rows] = _least(costs, near.shape[2])
                nearest = near[direction, rows, :_TYPICAL_RANK].astype(np.intp)
                typical.append(np.take_along_axis(best, nearest, axis=1).ravel())
        return Nearness(near, self._units(np.concatenate(typical)))

    def _units(self, typical: Integers) -> Floats:
        ways, typical = self.model.ways, typical[typical != NONE]
        units = np.ones(COLUMNS + len(self._means))
        if len(typical):
            means = np.abs(ways.costs[typical]).mean(axis=0)
            units[COLUMNS:] = np.where(
                self._of_legs, np.maximum(means, self._means / 100), self._means
            )
            if len(ways.details):
                durations = ways.details["duration"]
                units[[ELAPSED, LATE, OVERTIME]] = max(
                    durations[typical].mean(), durations.mean() / 100, 1
                )
        return units


def _bounds(count: int) -> NDArray[np.void]:
    bounds = np.zeros(count, BOUND)
    bounds["cap"] = NEVER
    return bounds


def _cap(bound: np.void, cap: int, penalties: Floats) -> None:
    bound["cap"] = cap
    bound["penalty"], bound["least_penalty"], bound["most_penalty"] = penalties


def _least(costs: Floats, count: int) -> NDArray[np.intp]:
    """For each row, the columns of its least costs, in order."""
    some = np.argpartition(costs, count - 1, axis=1)[:, :count]
    order = np.argsort(np.take_along_axis(costs, some, axis=1), axis=1, kind="stable")
    return np.take_along_axis(some, order, axis=1)


@kernel
def _find_cheapest(
    ways: Ways, weights: Floats, haste: float, at: tuple[int, int], costs: Floats, best: Integers
) -> None:
    """For some places from `first` on, the cheapest way to every place or, turned, from it."""
    first, is_turned = at
    for row in range(len(costs)):
        for other in range(ways.places):
            tail, head = (other, first + row) if is_turned else (first + row, other)
            costs[row, other], best[row, other] = 1e30, NONE
            low, high = ways_between(ways, tail, head)
            for way in range(low, high):
                cost = haste * ways.details[way]["duration"] if haste else 0.0
                for k in range(len(weights)):
                    cost += weights[k] * ways.costs[way, k]
                if cost < costs[row, other]:
                    costs[row, other], best[row, other] = cost, way


def _fewest_routes(problem: RoutingProblem) -> int:
    """As many as the loads need."""
    stops = problem.stops
    limit = next((each.limit for each in problem.criteria if each.name == "max_load"), None)
    loads = [
        min(stops.each[place].amount("load") or 0 for place in places)
        for places in stops.sets
        if stops.is_required(places)
    ]
    return max(math.ceil(sum(loads) / limit - 1e-9), 1) if limit else 1


def _facts(problem: RoutingProblem) -> np.void:
    model, facts = problem.model, np.zeros(1, FACTS)[0]
    visits = model.sets[:-2]
    facts["load"] = NONE
    facts["entries"], facts["has_order"] = problem.entries, bool(problem.stops.earlier)
    facts["has_choices"], facts["has_windows"] = (
        problem.table.has_choices,
        problem.stops.has_windows,
    )
    facts["has_options"] = (
        not visits["is_required"].all() or (visits["last"] - visits["first"] > 1).any()
    )
    nodes = model.nodes[model.members]
    has_further_windows = len(np.unique(nodes[["place", "set"]])) < len(nodes)
    facts["is_rigid"] = has_further_windows or (model.ways.details["departs"] != NONE).any()
    is_unordered = not (facts["has_windows"] or facts["is_rigid"] or facts["has_order"])
    facts["is_symmetric"] = is_unordered and _has_symmetric_legs(problem)
    return facts


def _has_symmetric_legs(problem: RoutingProblem) -> bool:
    """Whether turning a segment round changes only what its two ends cost."""
    of_legs = [k for k, column in enumerate(problem.tariff.columns) if column.of_legs is not None]
    if isinstance(problem.table, ListedWays):
        found = problem.table.connections
        return ways_back(found.tails, found.heads, found.costs[:, of_legs]) is not None
    ways = problem.model.ways
    costs = ways.costs.reshape(ways.places, ways.places, -1)
    return all(np.array_equal(costs[..., k], costs[..., k].T) for k in of_legs)


def _bonds(problem: RoutingProblem) -> NDArray[np.int8]:
    """The diagonal tells whether a place has any bond."""
    stops = problem.stops
    bonds = np.zeros((stops.count, stops.count) if stops.earlier else (0, 0), np.int8)
    if problem.most_routes > 1:
        for place, earlier in stops.ancestors.items():
            if [place] in stops.sets and stops.is_required([place]):
                bonds[np.ix_(list(earlier), list(earlier))] = BESIDE
    for place, earlier in stops.ancestors.items():
        bonds[list(earlier), place], bonds[place, list(earlier)] = BEFORE, AFTER
    np.fill_diagonal(bonds, bonds.any(axis=1) * BESIDE)
    return bonds
