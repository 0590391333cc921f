"""The itinerary of a solution, and all its measures, replayed leg by leg through the definition."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from motsp.budget import Budget
from motsp.compiled import helper, kernel
from motsp.errors import InputError
from motsp.instances.times import Timeline
from motsp.pareto.front import Solutions
from motsp.references import by_reference
from motsp.routes.definition import (
    COLUMNS,
    NEVER,
    NONE,
    Integers,
    Model,
    Records,
    Replay,
    Ways,
    add_route,
    appraise,
    begin,
    finish,
    new_replay,
    postponement,
    record,
    reset,
    travel,
    visit,
)
from motsp.routes.measures import ELAPSED_TIME, LATENESS, Column, Measure, Measures
from motsp.routes.problem import RoutingProblem
from motsp.routes.trip import city_labels
from motsp.routes.ways import ListedWays, no_details

if TYPE_CHECKING:
    from pandas import DataFrame

Floats = NDArray[np.float64]

_TIMES = ("arrive", "wait", "start", "end", "leave", "late", "window_from", "window_to")
_STEPS_AT_ONCE = 2**17

# A route's start, or one leg. `node` is NONE where the route only passes, and `city` is NONE at a
# free end. `leg` is NONE if there is nothing to travel or, if it `is_missing`, the input lacks it.
STEP = record(leg="i8", node="i4", city="i4", is_start="?", is_end="?", is_missing="?")
# A line of an itinerary. Its leg is the one that leads there. Its times are in the clock's unit.
CALL = record(
    route="i4",
    city="i4",
    leg="i8",
    is_stop="?",
    is_change="?",
    load="f8",
    **dict.fromkeys(_TIMES, "f8"),
)
# In ticks: when a step's leg arrives, when its visit ends, and by how much it missed the leg.
_MOMENTS = record(arrive="i8", end="i8", missed="i8")


class Legless(NamedTuple):
    """Stands for the table of ways where each route brings its own legs."""

    ways: Ways
    has_choices: bool = False


class Scheduler(RoutingProblem):
    """A trip with every measure as a criterion, which follows routes that are given leg by leg.

    It holds no table of ways, so it is cheap to make for a trip of any size.
    """

    def _all_ways(self, budget: Budget, threads: int) -> Any:
        costs = np.zeros((0, len(self.tariff.columns)), np.int64)
        return Legless(self.tariff.as_ways(self.stops.count, costs, no_details(0)))

    def _further(self, names: Sequence[str]) -> list[Measure]:
        measures = self.measures
        return super()._further([name for name in measures.names if _has_a_value(measures, name)])

    @cached_property
    def columns(self) -> list[Column]:
        """Those of the legs, with name, unit and decimals, whether objectives or not."""
        held = {column.name: column for column in self.tariff.columns}
        return [held[name] for name in self.measures.of_legs if name in held]

    @cached_property
    def telling(self) -> list[str]:
        """The names of the measures that say something on this trip."""
        stops, trip = self.stops, self.trip
        has_choice = any(len(each) > 1 or not stops.is_required(each) for each in stops.sets)
        named = [each.name for each in self.criteria[: self.n_objectives]] + list(trip.limits)
        named += [*(column.name for column in self.columns), *trip.measures]
        applies = {
            "elapsed": stops.has_windows or self.instance.legs.timetable or self._has("stay"),
            "changes": self.instance.mode_names,
            "prize": self._has("prize"),
            "visits": has_choice,
            "routes": self.most_routes > 1,
            "max_load": self._has("load"),
            "new_legs": trip.like,
        }
        named += [name for name, does in applies.items() if does]
        known = {each.name for each in self.criteria}
        return [name for name in dict.fromkeys(named) if name in known]

    @property
    def timeline(self) -> Timeline | None:
        """None if the trip has no clock."""
        return self.tariff.timing.timeline if self.tariff.timing else None

    @property
    def clock_unit(self) -> str:
        return self.measures.clock_unit

    @cached_property
    def labels(self) -> Sequence[str]:
        return city_labels(self.instance)

    def windows(self, city: int) -> list[tuple[float, float]]:
        """All of a stop's, as the user wrote them. An open end is NaN."""
        place = self.stops.place_of.get(self.labels[city], NONE)
        spans = self._windows[self.model.nodes["place"] == place]
        spans = np.unique(np.nan_to_num(spans[~np.isnan(spans).all(axis=1)], nan=NONE), axis=0)
        return [(a, b) for a, b in np.where(spans == NONE, np.nan, spans).tolist()]

    @cached_property
    def detail_headings(self) -> list[str]:
        of_visits = (heading for visit in self.trip.visits for heading in visit.details)
        return list(dict.fromkeys([*self.instance.details, *of_visits]))

    def details(self, city: int) -> dict[str, str]:
        """The user's own text on a city, under every heading."""
        found = dict.fromkeys(self.detail_headings, "")
        found |= {heading: cells[city] for heading, cells in self.instance.details.items()}
        if (place := self.stops.place_of.get(self.labels[city])) is not None:
            for row in reversed(self.stops.each[place].rows):
                found |= {heading: text for heading, text in row.details.items() if text}
        return found

    def usable(self, legs: Integers) -> NDArray[np.bool_]:
        """Whether the input gives these legs a value in each column that counts."""
        totals, timing = self.terms_that_count["total"].tolist(), self.tariff.timing
        needed = [self.tariff.columns[total - COLUMNS] for total in totals if total >= COLUMNS]
        usable = np.ones(len(legs), bool)
        for column in [*needed, timing.clock] if timing and self.times_count else needed:
            if column.lacking is not None:
                usable &= ~column.lacking[legs]
        return usable

    def stops_before(self, steps: Records) -> Integers:
        """For each step, the place of the last stop that was made before it."""
        last = np.maximum.accumulate(np.where(steps["node"] != NONE, np.arange(len(steps)), 0))
        return np.roll(self.model.nodes["place"][steps["node"][last]], 1).astype(np.int64)

    def ways_along(self, steps: Records, tails: Integers) -> Ways:
        """A way for each step. `tails` are the `stops_before` them."""
        tariff, has_leg = self.tariff, steps["leg"] != NONE
        costs = np.zeros((len(steps), len(tariff.columns)), np.int64)
        details = no_details(len(steps))
        legs = steps["leg"][has_leg]
        costs[has_leg], details[has_leg] = tariff.costs(legs), tariff.details(legs)
        stops = np.flatnonzero((steps["node"] != NONE) & ~steps["is_start"])
        at_stops, heads = costs[stops], self.model.nodes["place"][steps["node"][stops]]
        tariff.add_stops(at_stops, tails[stops], heads.astype(np.int64))
        costs[stops] = at_stops
        return tariff.as_ways(self.stops.count, costs, details)

    @cached_property
    def lenient_model(self) -> Model:
        """A route that is late goes on from there, so that its times are the true ones."""
        nodes = self.model.nodes.copy()
        nodes["is_soft"] = True
        return self.model._replace(nodes=nodes)

    def follow(self, steps: Records, counts: Integers) -> list["Itinerary"]:
        """The itineraries of solutions, which have `counts` routes each, listed end to end."""
        model = self.lenient_model._replace(ways=self.ways_along(steps, self.stops_before(steps)))
        starts = np.append(np.flatnonzero(steps["is_start"]), len(steps))
        firsts = np.append(0, np.cumsum(counts))
        trace = Trace(
            moments=np.zeros(len(steps), _MOMENTS),
            running=np.zeros_like(model.ways.costs),
            of_routes=np.zeros((len(starts) - 1, len(self.criteria)), np.int64),
            of_solutions=np.zeros((len(counts), len(self.criteria)), np.int64),
        )
        _trace(model, new_replay(model), steps, starts, firsts, trace)

        calls = self._calls(steps, model, trace)
        calls["route"] = np.cumsum(steps["is_start"]) - 1
        calls["route"] -= np.repeat(firsts[:-1], np.diff(starts[firsts])).astype(np.int32)
        costs, totals = self._costs(steps, model.ways.costs, trace.running)
        is_shown = steps["city"] != NONE
        bounds = np.append(0, np.cumsum(is_shown))[starts[firsts]].tolist()
        calls, costs, totals = calls[is_shown], costs[is_shown], totals[is_shown]
        missed = trace.moments["missed"][is_shown]
        return [
            Itinerary(
                self,
                calls=calls[begins:ends],
                costs=costs[begins:ends],
                totals=totals[begins:ends],
                values=trace.of_solutions[at],
                of_routes=trace.of_routes[firsts[at] : firsts[at + 1]],
                missed=missed[begins:ends],
            )
            for at, (begins, ends) in enumerate(pairwise(bounds))
        ]

    def _has(self, name: str) -> bool:
        return any(getattr(visit, name) is not None for visit in self.trip.visits)

    def _index_of(self, name: str) -> int | None:
        names = [column.name for column in self.tariff.columns]
        held = (k for k, own in enumerate(names) if own == name)
        return next(held, None)

    @cached_property
    def _windows(self) -> Floats:
        """By node. It ends when the stop closes if that was given, or else at the latest start."""
        nodes, timing = self.model.nodes, self.tariff.timing
        closes = self.stops.by_place(lambda stop: any(r.closes is not None for r in stop.rows))
        ends = nodes["latest"] + np.where(closes[nodes["place"]], nodes["stay"], 0)
        spans = np.column_stack([nodes["earliest"], ends]) / (timing.ticks if timing else 1)
        spans[nodes["earliest"] == 0, 0] = spans[nodes["latest"] >= NEVER, 1] = np.nan
        return spans

    def _calls(self, steps: Records, model: Model, trace: "Trace") -> Records:
        calls = np.zeros(len(steps), CALL)
        calls["city"], calls["leg"] = steps["city"], steps["leg"]
        calls["is_stop"] = is_stop = steps["node"] != NONE
        if (modes := self.instance.legs.modes) is not None:
            own = np.where(steps["leg"] == NONE, NONE, modes[steps["leg"]])
            calls["is_change"][1:] = (np.diff(own) != 0) & (np.minimum(own[1:], own[:-1]) != NONE)
        if "load" not in self.measures.of_input and (k := self._index_of("load")) is not None:
            calls["load"] = trace.running[:, k] / 10 ** self.tariff.columns[k].decimals
        for name in _TIMES:
            calls[name] = np.nan
        if not (timing := self.tariff.timing):
            return calls

        nodes, is_start = model.nodes[steps["node"]], steps["is_start"]
        arrive, end = trace.moments["arrive"], trace.moments["end"]
        start, is_visit = end - nodes["stay"], is_stop & ~is_start
        times = {
            "arrive": (arrive, ~is_start & ~np.roll(steps["city"] == NONE, 1)),
            "wait": (start - arrive, is_visit),
            "start": (start, is_visit),
            "end": (end, is_visit),
            "late": (np.maximum(start - nodes["latest"], 0), is_visit),
            "leave": (
                np.roll(arrive - model.ways.details["duration"], -1),
                ~np.roll(is_start, -1) & ~np.roll(steps["city"] == NONE, -1),
            ),
        }
        is_unknown = _from_there_on(steps["is_missing"], is_start)
        for name, (ticks, applies) in times.items():
            calls[name] = np.where(applies & ~is_unknown, ticks / timing.ticks, np.nan)
        spans = self._windows[steps["node"][is_stop]]
        calls["window_from"][is_stop], calls["window_to"][is_stop] = spans.T
        return calls

    def _costs(self, steps: Records, costs: Integers, running: Integers) -> tuple[Floats, Floats]:
        """Of each leg and of its route so far, in the user's units."""
        own, totals = np.empty((2, len(steps), len(self.columns)))
        has_leg = steps["leg"] != NONE
        for at, column in enumerate(self.columns):
            k = self._index_of(column.name)
            assert k is not None
            scale = self.tariff.signs[k] * 10**column.decimals
            own[:, at], totals[:, at] = costs[:, k] / scale + 0.0, running[:, k] / scale + 0.0
            lacks = steps["is_missing"].copy()
            if column.lacking is not None:
                lacks |= has_leg & column.lacking[steps["leg"]]
            own[lacks | ~has_leg, at] = np.nan
            if lacks.any():
                totals[_from_there_on(lacks, steps["is_start"]), at] = np.nan
        return own, totals


@dataclass(frozen=True, eq=False)
class Itinerary:
    """A row for each place of each route, in order, with the places passed and the return."""

    scheduler: Scheduler
    calls: Records  # Of CALL.
    costs: Floats  # By row and by the scheduler's column: those of the leg that leads there.
    totals: Floats  # Those of the route so far, with its changes.
    values: Integers  # Of the scheduler's criteria.
    of_routes: Integers  # The same for each route alone.
    missed: Integers  # By row, how many ticks too late the route is for a timetable's leg.

    @cached_property
    def measures(self) -> dict[str, float]:
        """All of them by name, but for those to which some leg gives no value."""
        scheduler, found = self.scheduler, {}
        lacking = np.flatnonzero(np.isnan(self.totals).any(axis=0))
        unknown = {scheduler.columns[at].name for at in lacking}
        if scheduler.measures.clock in unknown:
            unknown |= {ELAPSED_TIME, LATENESS}
        for criterion, value in zip(scheduler.criteria, self.values.tolist(), strict=True):
            if not unknown or unknown.isdisjoint(scheduler.measures.sources(criterion.name)):
                exact = criterion.in_user_units(value) + 0.0
                found[criterion.name] = int(exact) if criterion.scale == 1 else exact
        return found

    @property
    def modes(self) -> list[str] | None:
        """By row, that of the leg that leads there."""
        instance, legs = self.scheduler.instance, self.calls["leg"]
        if instance.legs.modes is None:
            return None
        names = np.array([*instance.mode_names, ""], object)
        return names[np.where(legs == NONE, NONE, instance.legs.modes[legs])].tolist()

    @property
    def left_out(self) -> NDArray[np.integer]:
        """The cities of the trip's stops that are not visited."""
        return np.setdiff1d(self.scheduler.stops.cities, self.calls["city"][self.calls["is_stop"]])

    @property
    def parts(self) -> list["Itinerary"]:
        """One for each route, with its own measures."""
        routes = self.calls["route"]
        bounds = np.searchsorted(routes - routes[0], np.arange(len(self.of_routes) + 1))
        return [
            Itinerary(
                self.scheduler,
                calls=self.calls[begins:ends],
                costs=self.costs[begins:ends],
                totals=self.totals[begins:ends],
                values=self.of_routes[at],
                of_routes=self.of_routes[at : at + 1],
                missed=self.missed[begins:ends],
            )
            for at, (begins, ends) in enumerate(pairwise(bounds.tolist()))
        ]

    def rows(self, as_text: bool = True) -> list[dict[str, Any]]:
        """For a table. Moments are text or else numbers, and None stands for an empty cell."""
        columns = self.table(as_text)
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def to_frame(self) -> "DataFrame":
        """The rows for pandas. Times are numbers in the clock's unit."""
        from pandas import DataFrame

        return DataFrame(self.table(as_text=False)).astype({"stop": "Int64"})

    def table(self, as_text: bool = True) -> dict[str, list[Any]]:
        """The same by column. A heading of the user's that is taken gets a number."""
        table: dict[str, list[Any]] = {}
        for name, cells in self._columns(as_text):
            heading, number = name, 1
            while heading in table:
                heading = f"{name} ({(number := number + 1)})"
            table[heading] = [None if _is_nan(cell) else cell for cell in cells]
        return table

    def _columns(self, as_text: bool) -> Iterator[tuple[str, list[Any]]]:
        scheduler, calls = self.scheduler, self.calls
        cities, (numbers, kinds) = calls["city"].tolist(), self._numbers_and_kinds()
        if scheduler.most_routes > 1 or len(self.of_routes) > 1:
            yield "route", (calls["route"] + 1).tolist()
        yield "stop", numbers
        yield "place", [scheduler.labels[city] for city in cities]
        yield "kind", kinds
        if scheduler.timeline:
            yield from self._time_columns(scheduler.timeline, as_text)
        if (modes := self.modes) is not None:
            yield "mode", [mode or None for mode in modes]
            yield "change", calls["is_change"].tolist()
        for prefix, table in (("", self.costs), ("total ", self.totals)):
            for column, cells in zip(scheduler.columns, table.T.tolist(), strict=True):
                yield prefix + column.name, cells if column.decimals else list(map(_whole, cells))
        if "max_load" in scheduler.telling:
            yield "load", list(map(_whole, calls["load"].tolist()))
        details = list(map(scheduler.details, cities))
        for heading in scheduler.detail_headings:
            yield heading, [each[heading] for each in details]

    def _time_columns(self, timeline: Timeline, as_text: bool) -> Iterator[tuple[str, list[Any]]]:
        calls, scheduler = self.calls, self.scheduler

        def moments(name: str) -> list[Any]:
            times = calls[name].tolist()
            return [t if math.isnan(t) else timeline.text(t) for t in times] if as_text else times

        yield "arrive", moments("arrive")
        yield "wait", list(map(_whole, calls["wait"].tolist()))
        yield from ((name, moments(name)) for name in ("start", "leave"))
        if scheduler.is_late_allowed or (calls["late"] > 0).any():
            yield "late", list(map(_whole, calls["late"].tolist()))
        if scheduler.stops.has_windows:
            spans = zip(calls["window_from"].tolist(), calls["window_to"].tolist(), strict=True)
            yield "window", [window_text(timeline, *span) or None for span in spans]

    def _numbers_and_kinds(self) -> tuple[list[int | None], list[str]]:
        """Stops are numbered from 1 on each route. A start that is named has the number 0."""
        trip, numbers, kinds = self.scheduler.trip, [], []
        for part in self.parts:
            is_stop = part.calls["is_stop"]
            counted = (np.cumsum(is_stop) - int(trip.closed or trip.origin is not None)).tolist()
            numbers += [n if stops else None for n, stops in zip(counted, is_stop, strict=True)]
            own = ["stop" if stops else "passed" for stops in is_stop]
            own[-1], own[0] = "end", "start"
            kinds += own
        return numbers, kinds


def window_text(timeline: Timeline, begins: float, ends: float) -> str:
    """
    >>> [window_text(Timeline(60), *span) for span in [(540, 720), (math.nan, 600)]]
    ['9:00 to 12:00', 'until 10:00']
    """
    if math.isnan(begins):
        return "" if math.isnan(ends) else f"until {timeline.text(ends)}"
    if math.isnan(ends):
        return f"from {timeline.text(begins)}"
    return f"{timeline.text(begins)} to {timeline.text(ends)}"


_schedulers: "WeakKeyDictionary[RoutingProblem, Scheduler]" = WeakKeyDictionary()


def scheduler_of(problem: RoutingProblem) -> Scheduler:
    if isinstance(problem, Scheduler):
        return problem
    if problem not in _schedulers:
        objectives = [each.name for each in problem.objectives]
        _schedulers[problem] = Scheduler(problem.instance, problem.trip, objectives)
    return _schedulers[problem]


def itineraries(problem: RoutingProblem, solutions: Solutions) -> list[Itinerary]:
    """One for each row of allowed solutions."""
    scheduler, at_once = scheduler_of(problem), max(_STEPS_AT_ONCE // problem.model.length, 1)
    blocks = (solutions[row : row + at_once] for row in range(0, len(solutions), at_once))
    return [each for block in blocks for each in scheduler.follow(*steps_of(problem, block))]


def _has_a_value(measures: Measures, name: str) -> bool:
    """Whether a measure that nobody asked for can be computed on this trip."""
    try:
        measure, sign = measures.find(name, ""), -1 if name in measures.gains else 1
        for term, factor in measure.terms.items():
            is_time = term.total in (ELAPSED_TIME, LATENESS)
            column = measures.column(measures.require_clock() if is_time else term.total)
            values = column.of_legs if isinstance(column.of_legs, np.ndarray) else 0  # If computed.
            if is_time and (column.is_bottleneck or np.min(values, initial=0) < 0):
                return False
            if (is_time or term.is_greatest) and sign * factor < 0:
                return False
    except InputError:
        return False
    return True


def _from_there_on(marks: NDArray[np.bool_], is_start: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The steps from each marked one to the end of its route."""
    so_far = np.cumsum(marks)
    return so_far > np.maximum.accumulate(np.where(is_start, so_far, 0))


def _is_nan(cell: Any) -> bool:
    return isinstance(cell, float) and math.isnan(cell)


def _whole(value: float) -> float:
    return int(value) if value.is_integer() else value


def steps_of(problem: RoutingProblem, solutions: Solutions) -> tuple[Records, Integers]:
    """The steps of all the solutions, and how many routes each has."""
    model, table, stops = problem.model, problem.table, problem.stops
    rows = np.asarray(solutions)
    is_used = rows[:, : model.length] != NONE
    nodes = rows[:, : model.length][is_used]
    places = model.nodes["place"][nodes].astype(np.int64)
    is_start = model.nodes["set"][nodes] == len(stops.sets)
    ways = np.roll(places, 1) * stops.count + places
    if isinstance(table, ListedWays):
        ways = model.ways.first[ways] + (
            rows[:, model.length :][is_used] if table.has_choices else 0
        )
        lengths = np.where(is_start, 0, table.connections.lengths[np.where(is_start, 0, ways)])
    else:
        tails = np.roll(places, 1)
        lengths = ~is_start & (tails != places) & (np.maximum(tails, places) < len(stops.cities))
    counts = np.maximum(lengths, 1, dtype=np.int64)
    steps, lasts = np.zeros(counts.sum(), STEP), np.cumsum(counts) - 1
    steps["leg"] = steps["node"] = NONE
    has_leg = np.repeat(lengths > 0, counts)
    steps["leg"][has_leg] = legs = table.legs(ways[lengths > 0])
    steps["city"][has_leg] = problem.instance.legs.ends(legs)[1]
    steps["node"][lasts], steps["is_start"][lasts] = nodes, is_start
    steps["is_end"] = np.roll(steps["is_start"], -1)
    steps["city"][lasts] = np.append(stops.cities, NONE)[places]
    return steps, np.bincount(np.nonzero(is_used)[0][is_start], minlength=len(rows))


class Trace(NamedTuple):
    """What following the steps finds."""

    moments: Records  # By step.
    running: Integers  # By step, the sums of its route so far.
    of_routes: Integers  # The criteria.
    of_solutions: Integers


@kernel
def _trace(
    model: Model, room: Replay, steps: Records, starts: Integers, firsts: Integers, trace: Trace
) -> None:
    """Route r has the steps from `starts[r]` on, and solution s the routes from `firsts[s]` on."""
    model, room, trace = by_reference(model), by_reference(room), by_reference(trace)
    progress = room.progress[0]
    for solution in range(len(firsts) - 1):
        for k in range(len(room.totals)):
            room.summed[k] = room.greatest[k] = 0
        for route in range(firsts[solution], firsts[solution + 1]):
            first, last = starts[route], starts[route + 1]
            begin(model, progress, room.sums, steps[first]["node"])
            _take_steps(model, room, steps, (first, last), trace)
            # Only now is the best departure known, from which the times follow.
            reset(progress, room.sums, progress["departure"] + postponement(progress), 0)
            _take_steps(model, room, steps, (first, last), trace)
            finish(progress, room.sums, room.totals)
            add_route(room.totals, room.summed, room.greatest)
            appraise(model, room.totals, room.totals, trace.of_routes[route])
        appraise(model, room.summed, room.greatest, trace.of_solutions[solution])


@helper
def _take_steps(
    model: Model, room: Replay, steps: Records, span: tuple[int, int], trace: Trace
) -> None:
    progress = room.progress[0]
    for step in range(span[0] + 1, span[1]):
        moments, overtime = trace.moments[step], progress["overtime"]
        travel(model.ways, progress, room.sums, step)
        moments["arrive"], moments["missed"] = progress["time"], progress["overtime"] - overtime
        if steps[step]["node"] != NONE:
            visit(progress, model.nodes[steps[step]["node"]])
        moments["end"] = progress["time"]
        for k in range(len(room.sums)):
            trace.running[step, k] = room.sums[k]
