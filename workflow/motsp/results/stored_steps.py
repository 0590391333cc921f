"""Solutions as sequences of *steps*, each a leg with what happens at its end.

That is the form in which they are stored, and in which the scheduler follows them.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motsp.instances.legs import ListedLegs, MatrixLegs
from motsp.pareto.front import Solutions
from motsp.routes.definition import NONE, Integers, Records
from motsp.routes.problem import RoutingProblem
from motsp.routes.route import Cities
from motsp.routes.schedule import STEP, Scheduler, steps_of
from motsp.routes.trip import Trip

PASSED, START, STOP, END = range(4)  # What a step's place is to its route.

_STEPS_AT_ONCE = 2**20

Arrays = dict[str, NDArray[Any]]


def step_arrays(problem: RoutingProblem, solutions: Solutions) -> Arrays:
    """The distinct steps, and each solution as a sequence of them."""
    span, at_once = len(problem.model.nodes) + 1, max(_STEPS_AT_ONCE // problem.model.length, 1)
    blocks, lengths = [], []
    for first in range(0, len(solutions), at_once):
        steps, counts = steps_of(problem, solutions[first : first + at_once])
        own, at = np.unique((steps["leg"] + 1) * span + steps["node"] + 1, return_inverse=True)
        blocks.append((own, at.astype(np.int32)))
        begins = np.flatnonzero(steps["is_start"])[np.cumsum(counts) - counts]
        lengths.append(np.diff(begins, append=len(steps)))
    distinct = np.unique(np.concatenate([own for own, _ in blocks]))
    legs, nodes = (part - 1 for part in np.divmod(distinct, span))
    return {
        "step_legs": legs,
        "step_halts": np.array([*_halts(problem), (NONE, PASSED, 0)])[nodes],
        "sequence": np.concatenate(
            [np.searchsorted(distinct, own).astype(np.int32)[at] for own, at in blocks]
        ),
        "lengths": np.concatenate(lengths),
    }


def _halts(problem: RoutingProblem) -> Iterator[tuple[int, int, int]]:
    """For each node its city, its role and which window it is, whatever the model's numbering."""
    stops, seen = problem.stops, Counter[tuple[int, int]]()
    cities, roles = (
        [*stops.cities.tolist(), NONE],
        {len(stops.sets): START, len(stops.sets) + 1: END},
    )
    for place, index in problem.model.nodes[["place", "set"]].tolist():
        halt = cities[place], roles.get(index, STOP)
        yield *halt, seen[halt]
        seen[halt] += 1


def stored_steps(scheduler: Scheduler, stored: Arrays, rows: Sequence[int]) -> list[Records]:
    """Those of some solutions in `step_arrays`, as this scheduler numbers its nodes."""
    nodes = {halt: node for node, halt in enumerate(_halts(scheduler))}
    halts, sequence, lengths = stored["step_halts"], stored["sequence"], stored["lengths"]
    distinct = np.zeros(len(halts), STEP)
    distinct["leg"], distinct["city"] = stored["step_legs"], halts[:, 0]
    distinct["node"] = [
        NONE if role == PASSED else nodes[city, role, window]
        for city, role, window in halts.tolist()
    ]
    distinct["is_start"], distinct["is_end"] = halts[:, 1] == START, halts[:, 1] == END
    is_passed = halts[:, 1] == PASSED
    distinct["city"][is_passed] = scheduler.instance.legs.ends(distinct["leg"][is_passed])[1]
    ends = np.cumsum(lengths, dtype=np.int64)
    return [distinct[sequence[ends[row] - lengths[row] : ends[row]]] for row in rows]


class TourSteps:
    """Makes the steps of a single route that goes straight from stop to stop, with no windows."""

    def __init__(self, scheduler: Scheduler) -> None:
        self._scheduler, instance = scheduler, scheduler.instance
        self._nodes = np.full((END + 1, instance.n_cities + 1), NONE)
        for node, (city, role, _) in enumerate(_halts(scheduler)):
            self._nodes[role, city] = node
        self._modes = max(len(instance.mode_names), 1)
        if isinstance(legs := instance.legs, ListedLegs):
            keys = self._keys(legs.tails, legs.heads, 0 if legs.modes is None else legs.modes)
            self._order = np.argsort(keys, kind="stable")
            self._sorted_keys = np.append(keys[self._order], NONE)

    def __call__(self, cities: Cities, modes: Sequence[int] = ()) -> Records | None:
        """None if these are not the trip's stops, or a leg is missing."""
        stops = self._scheduler.stops
        before = [NONE] if stops.starts == [stops.anywhere] else []
        after = [NONE] if stops.ends == [stops.anywhere] else []
        last = cities[:1] if self._scheduler.trip.closed else after
        places = np.concatenate([before, cities, last]).astype(np.int64)
        steps = np.zeros(len(places), STEP)
        steps["city"], steps["node"], steps["leg"] = places, self._nodes[STOP, places], NONE
        steps["node"][[0, -1]] = self._nodes[[START, END], places[[0, -1]]]
        steps["is_start"][0] = steps["is_end"][-1] = True
        tails, heads = places[:-1], places[1:]
        is_leg = (np.minimum(tails, heads) != NONE) & (tails != heads)
        has_modes = not self._scheduler.instance.mode_names or len(modes) == is_leg.sum()
        is_whole = np.array_equal(np.sort(cities), stops.cities) and (steps["node"] != NONE).all()
        if not (has_modes and is_whole):
            return None
        steps["leg"][1:][is_leg] = legs = self._legs(tails[is_leg], heads[is_leg], modes)
        return None if (legs == NONE).any() else steps

    def _keys(self, tails: Cities, heads: Cities, modes: Any) -> Integers:
        pairs = tails.astype(np.int64) * self._scheduler.instance.n_cities + heads
        return np.asarray(pairs * self._modes + modes)

    def _legs(self, tails: Cities, heads: Cities, modes: Sequence[int]) -> Integers:
        instance = self._scheduler.instance
        keys = self._keys(tails, heads, np.array(modes, np.int64) if len(modes) else 0)
        if isinstance(instance.legs, MatrixLegs):
            is_barred = False if instance.forbidden is None else instance.forbidden[tails, heads]
            return np.where(is_barred, NONE, keys)
        found = np.searchsorted(self._sorted_keys[:-1], keys)
        is_there = self._sorted_keys[found] == keys
        return self._order[found] if is_there.all() else np.full_like(keys, NONE)


def searched_form(
    scheduler: Scheduler, trip: Trip, steps: Sequence[Records]
) -> tuple[RoutingProblem, NDArray]:
    """A problem with only the ways that these solutions take, and the solutions in its terms."""
    objectives = [objective.name for objective in scheduler.objectives]
    if scheduler.instance.is_computed:
        problem = RoutingProblem(scheduler.instance, trip, objectives)
        return problem, np.array([each["node"] for each in steps])
    whole = np.concatenate(steps)
    at = np.flatnonzero(whole["node"] != NONE)
    nodes, legs = whole["node"][at], whole["leg"]
    heads = scheduler.model.nodes["place"][nodes].astype(np.int64)
    tails, lengths = np.roll(heads, 1), np.where(legs[at] == NONE, 0, np.diff(at, prepend=-1))
    moves = np.flatnonzero(lengths)
    paths: Any = legs[at[moves]]
    if lengths.max() > 1:
        numbers: dict[bytes, int] = {}
        spans = zip((at - lengths + 1)[moves].tolist(), at[moves].tolist(), strict=True)
        paths = [numbers.setdefault(legs[a : b + 1].tobytes(), len(numbers)) for a, b in spans]
    _, firsts, ways = np.unique(paths, return_index=True, return_inverse=True)
    firsts = moves[firsts]
    own = lengths[firsts]
    begins = np.cumsum(own) - own
    taken = legs[np.repeat(at[firsts] + 1 - own - begins, own) + np.arange(own.sum())]
    problem = RoutingProblem(
        scheduler.instance,
        trip,
        objectives,
        connect=lambda tariff, _: tariff.along(tails[firsts], heads[firsts], own, taken),
    )
    listed = problem.table.connections  # type: ignore[union-attr]
    with_legs = np.flatnonzero(listed.lengths)
    choices, pairs = np.zeros(len(at), np.int64), tails * problem.stops.count + heads
    choices[moves] = with_legs[np.argsort(listed.starts[with_legs])][ways]
    choices[moves] -= problem.model.ways.first[pairs[moves]]

    counts = np.array([np.count_nonzero(each["node"] != NONE) for each in steps])
    is_used = np.arange(problem.model.length) < counts[:, None]
    solutions = np.zeros((len(steps), problem.width), np.int16)
    solutions[:, : problem.model.length] = NONE
    solutions[:, : problem.model.length][is_used] = nodes
    if problem.table.has_choices:
        solutions[:, problem.model.length :][is_used] = choices
    return problem, solutions
