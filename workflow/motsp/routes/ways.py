"""The ways from stop to stop. Each is a path of the input's legs: mostly a single leg."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import kernel
from motsp.errors import InputError
from motsp.instances.instance import Instance
from motsp.routes.definition import (
    COLUMN,
    NEVER,
    NONE,
    PROGRESS,
    WAY,
    Integers,
    Records,
    Ways,
    reset,
    travel,
)
from motsp.routes.measures import Column
from motsp.routes.stops import Stops
from motsp.routes.timing import Timing

Rows = NDArray[np.integer]

MOST_WAYS_A_PAIR = 2**15 - 1  # A solution holds its choices in 16 bits.
_NO_FIRST, _NONE_BARRED = np.empty(0, np.int32), np.empty(0, bool)


class Connections(NamedTuple):
    """A list of ways, with the legs of each."""

    tails: Rows  # Places among the stops or, for the legs of a network, its junctions.
    heads: Rows
    costs: Integers  # By connection and column.
    details: Records  # Of WAY.
    starts: Rows  # Where its path begins in `steps`.
    lengths: Rows
    steps: Rows  # Ids of the input's legs.

    def take(self, rows: Rows) -> "Connections":
        return Connections._make([*(field[rows] for field in self[:-1]), self.steps])

    def paths(self, rows: Rows) -> Rows:
        """The legs of these connections, end to end."""
        lengths = self.lengths[rows]
        shifts = self.starts[rows] - (np.cumsum(lengths) - lengths)
        return self.steps[np.repeat(shifts, lengths) + np.arange(lengths.sum())]

    def in_order(self) -> "Connections":
        """By their ends, and then by their costs."""
        return self.take(np.lexsort([*self.costs.T[::-1], self.heads, self.tails]))

    def nondominated(self) -> "Connections":
        """In order, without those that another can always replace at no loss.

        That one has the same ends, and the same modes at them. It costs no more, takes no longer
        and, if both are on a timetable, departs no earlier and arrives no later.
        """
        details = self.details
        is_timed = details["departs"] != NONE
        times = [details["duration"]] if details["duration"].any() else []
        if is_timed.any():
            arrives = details["departs"] + details["duration"]
            times += [np.where(is_timed, each, -NEVER) for each in (-details["departs"], arrives)]
        costs = np.column_stack([self.costs, *times])
        keys = np.column_stack(
            [self.tails, self.heads, details["first_mode"], details["last_mode"]]
        )
        order = np.lexsort([*costs.T[::-1], *keys.T[::-1]])
        costs, kinds = costs[order], np.cumsum(np.diff(keys[order], axis=0, prepend=NONE).any(1))
        kept, rows, back = np.ones(len(costs), bool), np.arange(1, len(costs)), 1
        # Only an earlier row can dominate. Each round looks one row further back.
        while len(rows):
            rows = rows[kinds[rows] == kinds[rows - back]]
            kept[rows[(costs[rows - back] <= costs[rows]).all(axis=1)]] = False
            rows, back = rows[kept[rows] & (rows > back)], back + 1
        return self.take(order[kept]).in_order()


def joined(parts: Sequence[Connections]) -> Connections:
    offsets = np.cumsum([0, *(len(part.steps) for part in parts[:-1])])
    parts = [p._replace(starts=p.starts + offset) for p, offset in zip(parts, offsets, strict=True)]
    return Connections(*map(np.concatenate, zip(*parts, strict=True)))


def ways_back(tails: Rows, heads: Rows, costs: Integers) -> Rows | None:
    """For each row, another with the same costs in the other direction, if all have one."""
    there, back = (np.lexsort([*costs.T, *ends]) for ends in ((heads, tails), (tails, heads)))
    pairs = ((tails, heads), (heads, tails), (costs, costs))
    if not all(np.array_equal(one[there], other[back]) for one, other in pairs):
        return None
    return back[np.argsort(there)]


@dataclass(frozen=True, eq=False)
class Tariff:
    """What each leg of the input costs on a trip, in the model's columns and times."""

    instance: Instance
    columns: Sequence[Column]
    signs: Sequence[int]  # For each column, -1 if it is held as a gain.
    timing: Timing | None  # None if times do not matter.
    kept: Sequence[str] = ()

    @cached_property
    def records(self) -> Records:
        records = np.zeros(len(self.columns), COLUMN)
        records["change"] = [s * c.change for c, s in zip(self.columns, self.signs, strict=True)]
        records["is_bottleneck"] = [column.is_bottleneck for column in self.columns]
        return records

    @property
    def change_time(self) -> int:
        return self.timing.change if self.timing else 0

    @property
    def changes_cost(self) -> bool:
        has_price = self.change_time or self.records["change"].any()
        return bool(has_price and self.instance.mode_names)

    @property
    def has_details(self) -> bool:
        """Whether a way's times or modes can make a difference."""
        return bool(self.timing or self.changes_cost or self.kept)

    def usable(self, legs: Rows) -> NDArray[np.bool_]:
        """Whether the input gives each of these legs a value in every column that is needed."""
        needed = [*self.columns, self.timing.clock] if self.timing else self.columns
        usable = np.ones(legs.shape, bool)
        for column in needed:
            if column.lacking is not None:
                usable &= ~column.lacking[legs]
        return usable

    def costs(self, legs: Rows) -> Integers:
        costs = np.zeros((len(legs), len(self.columns)), np.int64)
        for k, column in enumerate(self.columns):
            if column.of_legs is not None:
                costs[:, k] = self.signs[k] * column.of_legs[legs]
        return costs

    def details(self, legs: Rows) -> Records:
        """Modes that need not be told apart are all 0, so that the best of them can stand in."""
        details = no_details(len(legs))
        details["first_mode"] = 0
        if self.timing:
            details["duration"], details["departs"] = self.timing.of_legs(legs)
        if self.instance.legs.modes is not None:
            modes = self.instance.legs.modes[legs]
            details["is_kept"] = np.isin(self.instance.mode_names, self.kept)[modes]
            details["first_mode"] = np.where(details["is_kept"] | self.changes_cost, modes + 1, 0)
        details["last_mode"] = details["first_mode"]
        return details

    def direct(self, cities: Rows) -> Connections:
        """The legs among these cities, which are in rising order and give the places."""
        legs = self.instance.legs.among(cities)
        legs = legs[self.usable(legs)]
        tails, heads = (np.searchsorted(cities, ends) for ends in self.instance.legs.ends(legs))
        steps = np.arange(len(legs)), np.ones_like(legs), legs
        return Connections(tails, heads, self.costs(legs), self.details(legs), *steps)

    def along(self, tails: Rows, heads: Rows, lengths: Rows, steps: Rows) -> Connections:
        """Paths whose legs are given end to end, but for those that cannot be travelled."""
        distinct, numbers = np.unique(steps, return_inverse=True)
        legs = self.as_ways(0, self.costs(distinct), self.details(distinct))
        costs, details = (
            np.zeros((len(tails), len(self.columns)), np.int64),
            no_details(len(tails)),
        )
        is_allowed, lengths = np.zeros(len(tails), bool), np.asarray(lengths, np.int64)
        _follow_paths(legs, np.zeros(1, PROGRESS), lengths, numbers, costs, details, is_allowed)
        starts = np.cumsum(lengths) - lengths
        paths = Connections(tails, heads, costs, details, starts, lengths, steps)
        return paths.take(np.flatnonzero(is_allowed))

    def as_ways(self, places: int, costs: Integers, details: Records) -> Ways:
        """Ways that go by their numbers alone."""
        return Ways(
            places=places,
            first=_NO_FIRST,
            barred=_NONE_BARRED,
            costs=costs,
            details=details,
            columns=self.records,
            change_time=self.change_time,
        )

    def add_stops(self, costs: Integers, tails: Rows, heads: Rows) -> None:
        """Add, in place, what depends on a way's ends and not on its legs."""
        for k, column in enumerate(self.columns):
            if column.of_pairs:
                costs[..., k] += self.signs[k] * column.of_pairs(tails, heads)


def listed_ways(ways: Ways) -> tuple[Integers, Integers, Integers]:
    """The number, the tail and the head of each way that exists."""
    pairs = numbers = np.arange(ways.places**2)
    if len(ways.first):
        pairs, numbers = np.repeat(pairs, np.diff(ways.first)), np.arange(ways.first[-1])
    elif len(ways.barred):
        pairs = numbers = np.flatnonzero(~ways.barred)
    return numbers, pairs // ways.places, pairs % ways.places


def no_details(count: int) -> Records:
    details = np.zeros(count, WAY)
    details["departs"] = details["first_mode"] = details["last_mode"] = NONE
    return details


@kernel
def _follow_paths(
    legs: Ways,
    room: Records,
    lengths: Integers,
    steps: Integers,
    costs: Integers,
    details: Records,
    is_allowed: NDArray[np.bool_],
) -> None:
    """A path with a timetable's leg departs as late as still catches it."""
    progress, start = room[0], 0
    for path in range(len(lengths)):
        reset(progress, costs[path], 0, NEVER)
        for step in range(start, start + lengths[path]):
            travel(legs, progress, costs[path], steps[step])
        way, is_timed = details[path], progress["slack"] < NEVER
        way["departs"] = progress["slack"] if is_timed else NONE
        way["duration"] = progress["time"] - max(way["departs"], 0)
        way["first_mode"] = legs.details[steps[start]]["first_mode"] if lengths[path] else NONE
        way["last_mode"], way["is_kept"] = progress["mode"], progress["is_kept"]
        is_allowed[path] = not progress["overtime"] and not progress["faults"]
        start += lengths[path]


class ListedWays:
    """Any number of ways for each pair of places."""

    def __init__(self, tariff: Tariff, stops: Stops, between_stops: Connections) -> None:
        tails, heads = _empty_ways(stops)
        nothing, costs = np.zeros_like(tails), np.zeros((len(tails), len(tariff.columns)), np.int64)
        steps = between_stops.steps[:0]
        empty = Connections(tails, heads, costs, no_details(len(tails)), nothing, nothing, steps)
        self.connections = found = joined([between_stops, empty]).in_order()
        tariff.add_stops(found.costs, found.tails, found.heads)
        counts = np.bincount(found.tails * stops.count + found.heads, minlength=stops.count**2)
        if counts.max() > MOST_WAYS_A_PAIR:
            raise InputError(
                f"two stops have {counts.max()} ways between them, "
                f"but the limit is {MOST_WAYS_A_PAIR}"
            )
        self.has_choices = bool(counts.max() > 1)
        first = np.zeros(len(counts) + 1, np.int32)
        np.cumsum(counts, out=first[1:])
        details = found.details if tariff.has_details else no_details(0)
        self.ways = tariff.as_ways(stops.count, found.costs, details)._replace(first=first)

    def legs(self, ways: Rows) -> Rows:
        """The ids of the legs of these ways, end to end."""
        return self.connections.paths(ways)


class MatrixWays:
    """One way for each pair of places. For a plain round trip, it is the instance's own table."""

    has_choices = False

    def __init__(self, tariff: Tariff, stops: Stops) -> None:
        instance, count, real = tariff.instance, stops.count, len(stops.cities)
        self._cities, self._count, self._n_cities = stops.cities, count, instance.n_cities
        self.is_the_instance = count == real == instance.n_cities and _is_own_table(tariff)
        if self.is_the_instance:
            ways = tariff.as_ways(count, instance.legs.costs, no_details(0))
            forbidden = instance.forbidden
            self.ways = ways if forbidden is None else ways._replace(barred=forbidden.ravel())
            return
        costs = np.zeros((count, count, len(tariff.columns)), np.int64)
        details = no_details(count**2 if tariff.has_details else 0).reshape(-1, count)
        barred, heads = np.zeros((count, count), bool), np.arange(count)
        for tail, city in enumerate(stops.cities):
            legs = city * instance.n_cities + stops.cities
            barred[tail, :real] = ~tariff.usable(legs)
            if instance.forbidden is not None:
                barred[tail, :real] |= instance.forbidden[city, stops.cities]
            allowed = np.flatnonzero(~barred[tail, :real])
            costs[tail, allowed] = tariff.costs(legs[allowed])
            if tariff.has_details:
                details[tail, allowed] = tariff.details(legs[allowed])
        tariff.add_stops(costs, heads[:, None], heads)
        ways = tariff.as_ways(count, costs.reshape(count**2, -1), details.ravel())
        self.ways = ways._replace(barred=barred.ravel() if barred.any() else _NONE_BARRED)

    def legs(self, ways: Rows) -> Rows:
        tails, heads = np.divmod(ways, self._count)
        is_leg = (tails != heads) & (np.maximum(tails, heads) < len(self._cities))
        return self._cities[tails[is_leg]] * self._n_cities + self._cities[heads[is_leg]]


class ComputedWays(MatrixWays):
    """Those of a plain round trip on computed costs. No compiled code can follow them."""

    def __init__(self, tariff: Tariff, stops: Stops) -> None:
        self._tariff, self._cities, self.is_the_instance = tariff, stops.cities, False
        self._count = self._n_cities = stops.count
        self.ways = tariff.as_ways(stops.count, tariff.costs(stops.cities[:0]), no_details(0))

    def replay(self, rows: Rows, start: int, end: int) -> tuple[Integers, Integers]:
        """For each solution its totals, and whether it is no tour between these nodes."""
        totals = np.zeros((len(rows), len(self._tariff.columns)), np.int64)
        broken = ((rows[:, 0] != start) | (rows[:, -1] != end)).astype(np.int64)
        for at, tour in enumerate(rows[:, :-1]):
            broken[at] |= not np.array_equal(np.sort(tour), self._cities)
            if not broken[at]:
                legs = tour.astype(np.int64) * self._count + np.roll(tour, -1)
                totals[at] = self._tariff.costs(legs).sum(axis=0)
        return totals, broken


WayTable = ListedWays | MatrixWays


def _is_own_table(tariff: Tariff) -> bool:
    names = tuple(column.name for column in tariff.columns)
    is_plain = not tariff.has_details and min(tariff.signs, default=1) > 0
    return is_plain and names == tariff.instance.objective_names


def _empty_ways(stops: Stops) -> tuple[Rows, Rows]:
    """The ends of the ways without a leg: to and from anywhere, or for a trip of one stop."""
    places: Rows = np.arange(len(stops.cities))
    if stops.anywhere is not None:
        anywhere = np.full_like(places, stops.anywhere)
        return np.append(places, anywhere), np.append(anywhere, places)
    alone = np.array(stops.starts if stops.starts == stops.ends and not stops.sets else [], int)
    return alone, alone
