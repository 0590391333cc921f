"""A trip on an instance, as the model that the searches solve and that every output replays."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from motsp.budget import Budget
from motsp.errors import InputError
from motsp.instances.instance import Instance
from motsp.instances.legs import MatrixLegs
from motsp.instances.limits import MAX_CITIES, MAX_OBJECTIVES
from motsp.instances.times import Timeline
from motsp.pareto.front import Front, Points, Solutions
from motsp.routes.definition import (
    COLUMNS,
    CRITERION,
    ELAPSED,
    LATE,
    NEVER,
    NONE,
    TERM,
    Integers,
    Model,
    Records,
    new_replay,
    replay,
)
from motsp.routes.measures import (
    CLUSTER_ENTRIES,
    ELAPSED_TIME,
    LATENESS,
    Measure,
    Measures,
    decimals_for,
)
from motsp.routes.stops import Stops, node_records
from motsp.routes.timing import Timing
from motsp.routes.trip import Trip, as_asked_of
from motsp.routes.ways import ComputedWays, Connections, ListedWays, MatrixWays, Tariff, WayTable

_TIMES = {ELAPSED_TIME: ELAPSED, LATENESS: LATE}
_FEWEST_ROUNDED_DECIMALS = 9
_LARGEST_WEIGHT = 10**14
# What depends on the limits and the objectives.
_DERIVED = ("model", "ceilings", "is_tour", "terms_that_count", "times_count")


class Criterion(NamedTuple):
    """A measure as the model holds it: the user's value times `sign` times `scale`."""

    name: str
    unit: str
    sign: int
    scale: int
    limit: Fraction | None  # In the user's units.

    @property
    def decimals(self) -> int:
        """Enough to write each value exactly or, if none are, to tell any two apart."""
        exact = decimals_for(self.scale)
        return max(len(str(self.scale)) + 1, _FEWEST_ROUNDED_DECIMALS) if exact is None else exact

    def exact(self, values: Integers) -> Integers:
        """The user's values, in the user's sign, times 10**decimals."""
        factor = Fraction(self.sign * 10**self.decimals, self.scale)
        if factor.denominator == 1:
            return values * factor.numerator
        return np.rint(values * float(factor)).astype(np.int64)

    def in_user_units(self, value: int) -> float:
        return self.sign * int(value) / self.scale


class RoutingProblem:
    """`criteria` are the objectives, then the other limited measures, and then those in `further`.

    `budget` and `threads` serve the search for paths, which are `thinned` if there are too many.
    `connect` gives the ways between the stops in place of all that the input offers.
    """

    def __init__(
        self,
        instance: Instance,
        trip: Trip,
        objectives: Sequence[str] | None = None,
        *,
        further: Sequence[str] = (),
        connect: Callable[[Tariff, Stops], Connections] | None = None,
        budget: Budget | None = None,
        threads: int = 1,
    ) -> None:
        self.instance, self.trip = instance, as_asked_of(instance, trip)
        self.stops = Stops(instance, self.trip)
        self.measures = Measures(instance, self.trip, self.stops)
        self.most_routes = self._most_routes()
        chosen = self._objectives(objectives)
        limits = self._limits()
        named = {name: self.measures.find(name, "") for name in [*chosen, *limits]}
        self.is_late_allowed = _has_total(named.values(), LATENESS)
        named |= {measure.name: measure for measure in self._further(further)}
        self.n_objectives = len(chosen)
        self._spell_measures(list(named))

        has_times = any(v.stay is not None or v.moments for v in self.trip.visits)
        is_timed = self.stops.has_windows or bool(instance.legs.timetable)
        is_timed |= any(_has_total(named.values(), total) for total in _TIMES)
        self.timing = None
        if is_timed or has_times or self.trip.depart is not None:
            self.timing = Timing(instance, self.trip, self.stops, self.measures)

        self._columns: list[tuple[str, int]] = []  # The name and sign of each.
        self._terms: list[tuple[int, int, int, bool]] = []
        self._offsets: list[int] = []
        self.criteria = [self._criterion(each, limits.get(each.name)) for each in named.values()]
        has_clusters = (self.stops.clusters != NONE).any()
        self.entries = self._total(CLUSTER_ENTRIES, 1) if has_clusters else NONE
        self.tariff = Tariff(
            instance,
            columns=[self.measures.column(name) for name, _ in self._columns],
            signs=[sign for _, sign in self._columns],
            timing=self.timing if is_timed else None,
            kept=self.trip.keep,
        )
        self.thinned = False
        self.table: WayTable
        if connect:
            self.table = ListedWays(self.tariff, self.stops, connect(self.tariff, self.stops))
        else:
            self.table = self._all_ways(budget or Budget(), threads)

    @cached_property
    def model(self) -> Model:
        stops, timing = self.stops, self.tariff.timing
        is_soft = np.full(stops.count, self.is_late_allowed)
        is_soft[stops.starts] = False
        if self.timing:
            nodes = node_records(self.timing.windows, self.timing.ticks if timing else 0, is_soft)
        else:
            nodes = node_records(stops.windows(Timeline(None)), 0, is_soft)
        criteria = np.zeros(len(self.criteria), CRITERION)
        criteria["offset"], criteria["ceiling"] = self._offsets, self.ceilings
        return Model(
            ways=self.table.ways,
            **stops.records(nodes),
            terms=np.array(self._terms, TERM),
            criteria=criteria,
            objectives=self.n_objectives,
            most_routes=self.most_routes,
            length=len(stops.sets) + 2 * self.most_routes,
            returns=self.trip.closed,
            departure=timing.departure if timing else NONE,
        )

    @property
    def objectives(self) -> list[Criterion]:
        return self.criteria[: self.n_objectives]

    @cached_property
    def ceilings(self) -> Integers:
        """The greatest value that each criterion may have."""
        limits = [
            NEVER if each.limit is None else math.floor(each.sign * each.limit * each.scale)
            for each in self.criteria
        ]
        return np.array([max(-NEVER, min(limit, NEVER)) for limit in limits])

    @cached_property
    def terms_that_count(self) -> Records:
        """Those of the objectives and the limits."""
        counts = [k < self.n_objectives or c.limit is not None for k, c in enumerate(self.criteria)]
        return self.model.terms[np.array(counts)[self.model.terms["criterion"]]]

    @cached_property
    def times_count(self) -> bool:
        """Whether a rule, an objective or a limit depends on them."""
        is_timed = self.stops.has_windows or self.instance.legs.timetable
        return bool(is_timed or (self.terms_that_count["total"] < COLUMNS).any())

    @property
    def width(self) -> int:
        """Of a solution."""
        return self.model.length * (2 if self.table.has_choices else 1)

    # The next four make it one of the forms in which a trip is searched, beside a closed tour.
    @property
    def features(self) -> list[str]:
        """What an algorithm must be able to handle."""
        return ["rules"]

    @property
    def has_gains(self) -> bool:
        return any(objective.sign < 0 for objective in self.objectives)

    @property
    def routing(self) -> "RoutingProblem":
        return self

    def as_routes(self, front: Front) -> Front:
        return front

    @cached_property
    def is_tour(self) -> bool:
        """Whether it is a travelling salesman's: one route through every stop, in any order, with
        objectives that are sums of legs or greatest legs, and no limit on anything else."""
        model, stops = self.model, self.stops
        places = np.arange(stops.count)
        return all(
            (
                self.most_routes == 1 and not self.tariff.has_details,
                self.entries == NONE and not stops.earlier,
                len(model.nodes) == len(model.sets) and model.sets["is_required"].all(),
                model.terms["criterion"].tolist() == list(range(self.n_objectives)),
                len(self.criteria) == self.n_objectives and (model.terms["weight"] == 1).all(),
                # The legs that close an open route must be free.
                stops.anywhere is None
                or not any(
                    column.of_pairs(*ends).any()
                    for column in self.tariff.columns
                    for ends in ((places[-1:], places), (places, places[-1:]))
                    if column.of_pairs
                ),
            )
        )

    @property
    def is_one_order(self) -> bool:
        """Whether a solution is only an order of all stops, each with one window and one way."""
        model = self.model
        has_choices = self.table.has_choices or len(model.members) > len(model.sets)
        return self.most_routes == 1 and not has_choices and bool(model.sets["is_required"].all())

    def replay(self, solutions: ArrayLike) -> tuple[Integers, Integers]:
        """For each solution its criteria, and how many rules it breaks but for the limits."""
        if isinstance(self.table, ComputedWays):
            return self.table.replay(np.asarray(solutions), *self.model.members[-2:])
        rows = np.ascontiguousarray(solutions, np.int16)
        values = np.empty((len(rows), len(self.criteria)), np.int64)
        broken = np.empty(len(rows), np.int64)
        replay(self.model, new_replay(self.model), rows, values, broken)
        return values, broken

    def evaluate(self, solutions: ArrayLike) -> Points:
        return np.ascontiguousarray(self.replay(solutions)[0][:, : self.n_objectives])

    def allowed(self, solutions: ArrayLike) -> NDArray[np.bool_]:
        """Whether each solution keeps every rule and limit."""
        values, broken = self.replay(solutions)
        return np.asarray((broken == 0) & (values <= self.ceilings).all(axis=1))

    def within_limits(self, points: Points) -> NDArray[np.bool_]:
        """As far as the objectives tell."""
        return np.asarray((points <= self.ceilings[: self.n_objectives]).all(axis=-1))

    def without_limits(self) -> "RoutingProblem":
        """The same ways and rules, with each limited measure an objective instead."""
        unlimited = object.__new__(RoutingProblem)
        unlimited.__dict__ |= {k: v for k, v in vars(self).items() if k not in _DERIVED}
        unlimited.criteria = [criterion._replace(limit=None) for criterion in self.criteria]
        unlimited.n_objectives = len(self.criteria)
        return unlimited

    def exact_points(self, points: Points) -> Points:
        """In the user's sign, with each objective times 10**decimals."""
        columns = [each.exact(points[..., k]) for k, each in enumerate(self.objectives)]
        return np.stack(columns, axis=-1)

    def ways_of(self, solution: Solutions) -> tuple[Integers, Integers]:
        """The nodes of an allowed solution, and for each the way that leads to it or NONE."""
        model = self.model
        nodes = solution[: model.length][solution[: model.length] != NONE].astype(np.int64)
        places = model.nodes["place"][nodes].astype(np.int64)
        ways = np.roll(places, 1) * self.stops.count + places
        if len(model.ways.first):
            ways = model.ways.first[ways].astype(np.int64)
        if self.table.has_choices:
            ways += solution[model.length :][: len(nodes)]
        return nodes, np.where(model.nodes["set"][nodes] == len(self.stops.sets), NONE, ways)

    def _most_routes(self) -> int:
        routes = 1 if self.trip.routes is None else self.trip.routes
        if routes != 1 and self.trip.origin is None:
            raise InputError("--routes needs the start of the routes. Name it with --from")
        visits = max(len(self.stops.sets), 1)
        return min(int(routes) or visits, visits)

    def _objectives(self, wanted: Sequence[str] | None) -> list[str]:
        if isinstance(wanted, str):
            raise InputError("objectives must be a list of names")
        wanted = self.instance.picked if wanted is None else wanted
        if wanted is None:
            wanted = [*self.instance.objective_names, *self._measures_that_matter()]
            wanted = list(dict.fromkeys(wanted))[:MAX_OBJECTIVES]
        names = [self.measures.find(name, "--objectives").name for name in wanted]
        if len(set(names)) < len(names):
            raise InputError(f"--objectives names {max(names, key=names.count)!r} twice")
        if not 1 <= len(names) <= MAX_OBJECTIVES:
            raise InputError(
                f"--objectives names {len(names)}, but the limit is 1 to {MAX_OBJECTIVES}"
            )
        return names

    def _measures_that_matter(self) -> list[str]:
        """Those that the trip sets against the columns, unless the user picks."""
        trip, is_timed = self.trip, self.stops.has_windows or self.instance.legs.timetable
        matters = {
            "prize": any(visit.prize is not None for visit in trip.visits),
            "elapsed": is_timed and self.most_routes == 1,
            "routes": self.most_routes > 1,
            "new_legs": trip.like,
        }
        if self.most_routes > 1 and trip.routes and trip.capacity is None and not is_timed:
            # With nothing that forces a further route, it can only shorten the longest.
            matters[f"max_{self.measures.clock or self.instance.objective_names[0]}"] = True
        return [*trip.measures, *(name for name, does in matters.items() if does)]

    def _limits(self) -> dict[str, Fraction]:
        trip, limits = self.trip, {}
        for wanted, given in trip.limits.items():
            name = self.measures.find(wanted, "--limit").name
            if name in limits:
                raise InputError(f"--limit names {name} twice")
            limits[name] = self.measures.amount(name, given, "--limit")
        if trip.capacity is not None:
            if not any(visit.load is not None for visit in trip.visits):
                raise InputError("--capacity needs the column `load` in --visits")
            name, capacity = self.measures.find("max_load", "").name, Fraction(str(trip.capacity))
            limits[name] = min(capacity, limits.get(name, capacity))
        return limits

    def _further(self, names: Sequence[str]) -> list[Measure]:
        return [self.measures.find(name, "") for name in names]

    def _spell_measures(self, used: list[str]) -> None:
        """Make the trip name its measures as the input does, and list the gains among them."""
        trip, measures = self.trip, self.measures
        given = [measures.find(name, "--maximize").name for name in trip.maximize]
        self.trip = replace(
            trip,
            limits={measures.find(name, "").name: limit for name, limit in trip.limits.items()},
            maximize=[name for name in measures.gains if name in given or name in used],
            bottleneck=list(dict.fromkeys(measures.bottlenecks)),
        )

    def _criterion(self, measure: Measure, limit: Fraction | None) -> Criterion:
        """Add a measure's terms to the model's, with whole weights."""
        sign = -1 if measure.name in self.measures.gains else 1
        constant, weights = sign * measure.constant, {}
        for term, factor in measure.terms.items():
            if term.total in _TIMES:
                assert self.timing
                weights[term] = sign * factor / self.timing.ticks
            else:
                column = self.measures.column(term.total)
                weights[term] = sign * factor / 10**column.decimals
                constant += weights[term] * column.constant
            if weights[term] < 0 and (term.is_greatest or term.total in _TIMES):
                raise InputError(
                    f"{measure.name} would reward waiting, lateness or the longest route or leg. "
                    "These can only be kept low"
                )
        scale = math.lcm(constant.denominator, *(each.denominator for each in weights.values()))
        if max([scale, *(abs(weight) * scale for weight in weights.values())]) > _LARGEST_WEIGHT:
            raise InputError(f"--measure {measure.name}: its factors have too many digits")
        for term, weight in weights.items():
            total = self._total(term.total, 1 if weight > 0 else -1)
            self._terms.append((int(abs(weight) * scale), len(self._offsets), total, term[1]))
        self._offsets.append(int(constant * scale))
        return Criterion(measure.name, measure.unit, sign, scale, limit)

    def _total(self, name: str, sign: int) -> int:
        """Its number among a route's totals. A column is added when it is first needed."""
        if name in _TIMES:
            return _TIMES[name]
        if (name, sign) not in self._columns:
            self._columns.append((name, sign))
        return COLUMNS + self._columns.index((name, sign))

    def _all_ways(self, budget: Budget, threads: int) -> WayTable:
        tariff, stops = self.tariff, self.stops
        if self.instance.is_computed:
            for name in {each.name for each in self.criteria} - set(self.instance.objective_names):
                raise InputError(f"above {MAX_CITIES} cities, {name} cannot be an objective")
            return ComputedWays(tariff, stops)
        if not self.trip.revisit:
            if isinstance(self.instance.legs, MatrixLegs):
                return MatrixWays(tariff, stops)
            return ListedWays(tariff, stops, tariff.direct(stops.cities).nondominated())
        from motsp.routes.paths import PathFinder

        roads = tariff.direct(np.arange(self.instance.n_cities))
        if (roads.costs < 0).any() or (tariff.records["change"] < 0).any():
            raise InputError(
                "--maximize cannot go with --revisit: a route could go round for ever, "
                "so its gain has no bound"
            )
        paths, self.thinned = PathFinder(tariff, roads, stops.cities).find(budget, threads)
        return ListedWays(tariff, stops, paths)


def _has_total(measures: Iterable[Measure], total: str) -> bool:
    return any(term.total == total for measure in measures for term in measure.terms)
