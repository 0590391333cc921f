"""The ways and windows of an earlier solution, among those that a trip now offers."""

from collections.abc import Mapping
from functools import cache
from itertools import chain

import numpy as np

from motsp.instances.names import name_key
from motsp.pareto.front import Solutions
from motsp.routes.definition import NONE, Integers, Records, Ways
from motsp.routes.open_choices import aim_of, best_choices
from motsp.routes.problem import RoutingProblem
from motsp.routes.schedule import STEP
from motsp.routes.ways import ListedWays, no_details

# By pair of places, the legs of the path between them. Each is any of a list of ids.
Paths = dict[tuple[int, int], list[list[int]]]

_MOST_LABELS = 60  # A start need not be the best, and may have thousands of solutions.


class WayKeeper:
    """An earlier way may be gone, or have been dropped for one that is at least as good."""

    def __init__(self, problem: RoutingProblem) -> None:
        self._problem, self._model = problem, problem.model
        self._modes = {name_key(name): at for at, name in enumerate(problem.instance.mode_names)}
        self.legs_between = cache(self._legs_between)
        self._nodes: dict[tuple[int, int], list[int]] = {}
        for node, kind in enumerate(self._model.nodes[["place", "set"]].tolist()):
            self._nodes.setdefault(kind, []).append(node)

    def _legs_between(self, tail: int, head: int, mode: str | None) -> list[int]:
        legs = self._problem.instance.legs
        found = legs.between(tail, head)
        if mode and legs.modes is not None:
            found = found[legs.modes[found] == self._modes.get(name_key(mode), NONE)]
        return found[self._problem.tariff.usable(found)].tolist()

    def settled(self, row: Solutions, paths: Paths, costs: Mapping[str, float] | None) -> Solutions:
        """The row with those ways. What they leave open is chosen to come near the `costs`."""
        model, problem = self._model, self._problem
        if not problem.table.has_choices and len(self._nodes) == len(model.nodes):
            return row
        kinds = model.nodes[["place", "set"]][row[: model.length][row[: model.length] != NONE]]
        heads = kinds["place"].astype(np.int64)
        pairs = np.roll(heads, 1) * problem.stops.count + heads
        firsts, lasts = pairs, pairs + 1
        if len(model.ways.first):
            firsts, lasts = (model.ways.first[at].astype(np.int64) for at in (firsts, lasts))
        counts = np.where(kinds["set"] == len(problem.stops.sets), 0, lasts - firsts)
        choices = self._choices(heads, firsts, counts, paths)
        nodes = [self._nodes[kind] for kind in kinds.tolist()]
        options = [
            [(node, choice) for choice in own for node in windows]
            for own, windows in zip(choices, nodes, strict=True)
        ]
        sizes, table = list(map(len, options)), np.array(list(chain(*options)))
        if len(table) > len(options):
            ways = np.where(counts > 0, firsts, NONE).repeat(sizes)
            steps = self._steps(table[:, 0], np.where(ways == NONE, NONE, ways + table[:, 1]))
            aim = aim_of(problem, costs or {})
            table = table[best_choices(problem, *steps, sizes, aim, _MOST_LABELS).rows]
        row[: len(table)] = table[:, 0]
        if problem.table.has_choices:
            row[model.length :][: len(table)] = table[:, 1]
        return row

    def _steps(self, nodes: Integers, ways: Integers) -> tuple[Records, Ways]:
        """The steps to these nodes, and a way for each."""
        model, steps = self._model, np.zeros(len(nodes), STEP)
        sets, exists = model.nodes["set"][nodes], ways != NONE
        steps["node"] = nodes
        steps["is_start"], steps["is_end"] = (sets == len(model.sets) - back for back in (2, 1))
        costs = np.zeros((len(ways), len(model.ways.columns)), np.int64)
        details = no_details(len(ways))
        costs[exists] = model.ways.costs[ways[exists]]
        if len(model.ways.details):
            details[exists] = model.ways.details[ways[exists]]
        return steps, self._problem.tariff.as_ways(model.ways.places, costs, details)

    def _choices(
        self, heads: Integers, firsts: Integers, counts: Integers, paths: Paths
    ) -> list[list[int]]:
        """For each position, the ways that may be its earlier one, counted from the first."""
        choices, known = [list(range(count)) or [0] for count in counts.tolist()], {}
        for at in np.flatnonzero(counts > 1).tolist():
            path = paths.get((heads[at - 1], heads[at]))
            if path and max(map(len, path)) == 1:
                known[at] = [legs[0] for legs in path]
            elif path:
                choices[at] = self._among(firsts[at], counts[at], path) or choices[at]
        if known:
            rows, lengths = np.array(list(known)), np.array(list(map(len, known.values())))
            tariff = self._problem.tariff
            # Positions stand in for the tails, since a path that cannot be travelled drops out.
            own = tariff.along(rows, heads[rows], lengths, np.array(list(chain(*known.values()))))
            tariff.add_stops(own.costs, heads[own.tails - 1], own.heads)
            nearest = self._nearest(firsts[own.tails], counts[own.tails], own.costs, own.details)
            for at, choice in zip(own.tails.tolist(), nearest.tolist(), strict=True):
                choices[at] = [choice]
        return choices

    def _among(self, first: int, count: int, path: list[list[int]]) -> list[int]:
        """The ways of a pair that take one of these parallel legs at each step."""
        assert isinstance(self._problem.table, ListedWays)
        ways = self._problem.table.connections.take(np.arange(first, first + count))
        found = np.flatnonzero(ways.lengths == len(path))
        for step, legs in enumerate(path):
            found = found[np.isin(ways.steps[ways.starts[found] + step], legs)]
        return found.tolist()

    def _nearest(
        self, firsts: Integers, counts: Integers, costs: Integers, details: Records
    ) -> Integers:
        """Of the ways with the same modes at their ends, the one that is least behind."""
        ways = self._model.ways
        # The last way of a pair repeats, to fill the table.
        rows = firsts[:, None] + np.minimum(np.arange(counts.max(initial=1)), counts[:, None] - 1)
        own, offered, differs = costs[:, None], ways.costs[rows], np.zeros(rows.shape, bool)
        if len(ways.details):
            found = ways.details[rows]
            own = np.dstack([own, *(times[:, None] for times in _times(details))])
            offered = np.dstack([offered, *_times(found)])
            for end in ("first_mode", "last_mode"):
                differs |= found[end] != details[end][:, None]
        behind = ((offered - own) / (np.abs(own) + 1)).max(axis=2, initial=-np.inf)
        return np.lexsort([behind, differs])[:, 0]


def _times(details: Records) -> tuple[Integers, Integers, Integers]:
    """Less is better in each."""
    departs, duration = details["departs"], details["duration"]
    return duration, -departs, np.where(departs == NONE, 0, departs + duration)
