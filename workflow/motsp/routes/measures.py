"""The measures of a trip: the input's columns, those that the trip adds, and the user's own sums.

A *column* is what adds up along a route. A *measure* is a weighted sum of totals, which are those
of columns, the elapsed time and the lateness, each summed over the routes or greatest on one.
"""

import math
import re
import shlex
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, cached_property, partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.instances.instance import Instance
from motsp.instances.legs import MatrixLegs
from motsp.instances.limits import MAX_CITIES, largest_cost
from motsp.instances.names import name_key, tidy
from motsp.instances.scaling import scaled_legs
from motsp.instances.times import Timeline
from motsp.instances.units import unit_in, unit_seconds
from motsp.routes.definition import NONE, Integers
from motsp.routes.stops import Stops
from motsp.routes.trip import Trip, find_name

# Totals that are no column of the user's. The space in front keeps the names apart.
ELAPSED_TIME, LATENESS, CLUSTER_ENTRIES = " elapsed", " late", " cluster entries"
FURTHER_DECIMALS = 7  # For a fraction that no decimals write, such as 20 minutes in hours.

_GREATEST = "max_"
_GAINS = ("prize", "visits")
_TIMES = ("elapsed", "late")
_MOST_DECIMALS, _LARGEST_ROUNDED = 18, 10**11
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,2})?"


@dataclass(frozen=True, eq=False)
class Column:
    """Its values are integers: the user's, times 10**decimals."""

    name: str
    unit: str = ""
    decimals: int = 0
    of_legs: Integers | None = None  # By leg id.
    lacking: NDArray[np.bool_] | None = None  # The legs for which the input gives no value.
    of_pairs: Callable[[NDArray, NDArray], NDArray] | None = None  # From tail and head places.
    change: int = 0  # What a change of mode adds.
    constant: int = 0  # What every solution has besides.
    is_bottleneck: bool = False


def _is_between_ends(stops: Stops) -> NDArray[np.bool_]:
    ends = [end for end in (stops.origin, stops.destination, stops.anywhere) if end is not None]
    return ~np.isin(np.arange(stops.count), ends)


def _amounts(name: str, stops: Stops, counted: NDArray[np.bool_], once: bool = False) -> Column:
    """What the stops that are `counted` add. With `once`, the others count for the whole."""
    values = stops.by_place(lambda stop: stop.amount(name) or 0).astype(float)
    scaled, [decimals] = scaled_legs([name], values[:, None], largest_cost(stops.count, True))
    of_places = np.where(counted, scaled[:, 0], 0)
    constant = int(scaled[~counted].sum()) if once else 0
    return Column(name, "", decimals, of_pairs=lambda _, to: of_places[to], constant=constant)


def _cluster_entries(stops: Stops, _: Trip) -> Column:
    def enters(tails: Integers, heads: Integers) -> NDArray[np.bool_]:
        cluster = stops.clusters[heads]
        return (cluster != NONE) & (cluster != stops.clusters[tails]) & (heads != stops.origin)

    return Column(CLUSTER_ENTRIES, of_pairs=enters)


# The additive measures that are no column of the input. A new one is one more entry here.
TRIP_COLUMNS: dict[str, Callable[[Stops, Trip], Column]] = {
    "prize": lambda stops, _: _amounts("prize", stops, _is_between_ends(stops), once=True),
    "load": lambda stops, _: _amounts("load", stops, np.arange(stops.count) != stops.origin),
    "visits": lambda stops, _: Column("visits", of_pairs=lambda _, to: _is_between_ends(stops)[to]),
    "routes": lambda stops, _: Column("routes", of_pairs=lambda at, _: np.isin(at, stops.starts)),
    "changes": lambda *_: Column("changes", change=1),
    "new_legs": lambda stops, trip: Column("new_legs", of_pairs=_is_new_leg(stops, trip)),
    CLUSTER_ENTRIES: _cluster_entries,
}


def route_measures() -> list[str]:
    """The names of the measures that every trip has, besides those that begin with `max_`."""
    return [name for name in [*TRIP_COLUMNS, *_TIMES] if name == tidy(name)]


def earlier_places(stops: Stops, trip: Trip) -> list[int]:
    """The stops of `like`, with NONE for those that are gone.

    Numbers are positions in the input only if none of them is a name.
    """
    names = [name_key(str(name)) for name in trip.like]
    known = {name_key(label): place for label, place in stops.place_of.items()}
    if known.keys().isdisjoint(names):
        known = {str(stop.city + 1): place for place, stop in enumerate(stops.each)}
    if known.keys().isdisjoint(names):
        raise InputError("--like: none of its stops is a stop of this trip")
    return [known.get(name, NONE) for name in names]


def _is_new_leg(stops: Stops, trip: Trip) -> Callable[[Integers, Integers], NDArray]:
    if not trip.like:
        raise InputError("new_legs needs an earlier plan. Name it with --like")
    places = earlier_places(stops, trip)
    pairs = pairwise(places + places[:1] if trip.closed else places)
    old = [tail * stops.count + head for tail, head in pairs if NONE not in (tail, head)]

    def is_new(tails: Integers, heads: Integers) -> NDArray[np.bool_]:
        is_leg = (tails != stops.anywhere) & (heads != stops.anywhere) & (tails != heads)
        return is_leg & ~np.isin(tails * stops.count + heads, old)

    return is_new


class Term(NamedTuple):
    total: str  # The name of a column, ELAPSED_TIME or LATENESS.
    is_greatest: bool = False  # Whether it is the greatest on one route, not the sum over all.


@dataclass(frozen=True)
class Measure:
    name: str
    unit: str
    terms: dict[Term, Fraction] = field(default_factory=dict)  # With factors in the user's units.
    constant: Fraction = Fraction(0)


class Measures:
    """Finds measures and columns by name. A user's column wins over a measure of the same name."""

    def __init__(self, instance: Instance, trip: Trip, stops: Stops) -> None:
        self._instance, self._trip = instance, trip
        self._makers: dict[str, Callable[[], Column]] = {}
        self._units = dict(zip(instance.objective_names, instance.units, strict=True))
        self._units |= {other.name: other.unit for other in instance.others}
        for k, name in enumerate(instance.objective_names):
            self._makers[name] = lambda k=k: self._objective_column(k)  # type: ignore[misc]
        for at, other in enumerate(instance.others):
            self._makers[other.name] = lambda at=at: self._other_column(at)  # type: ignore[misc]
        self.of_input = list(self._makers)
        taken = set(map(name_key, [*self._makers, *trip.measures]))
        added = {n: partial(m, stops, trip) for n, m in TRIP_COLUMNS.items() if n not in taken}
        self._makers |= added
        self._times = [name for name in _TIMES if name not in taken]
        self._sums: dict[str, Measure] = {}
        self._parts: dict[str, set[str]] = {}  # The columns that a sum's own column is made of.
        self.column = cache(self._column)

        self._changes = {self._leg_column(n, "--change"): v for n, v in trip.change.items()}
        self.bottlenecks = [self._leg_column(name, "--bottleneck") for name in trip.bottleneck]
        for name, text in trip.measures.items():
            self._define(tidy(str(name)), str(text))
        maximize = [self.find(name, "--maximize").name for name in trip.maximize]
        self.gains = list(dict.fromkeys(maximize + [name for name in _GAINS if name in added]))
        for flag, names in (("--maximize", maximize), ("--change", self._changes)):
            if both := set(names) & set(self.bottlenecks):
                raise InputError(
                    f"{flag} and --bottleneck both name {min(both)}, "
                    "but a bottleneck is the cost of one leg, to be kept low"
                )

    @property
    def names(self) -> list[str]:
        """Of all that a user can name."""
        columns = [name for name in self._makers if name == tidy(name)]
        of_a_route = [*self.of_legs, "elapsed", "load"]
        greatest = [_GREATEST + name for name in of_a_route if name in [*columns, *self._times]]
        return list(dict.fromkeys([*columns, *self._times, *self._sums, *greatest]))

    @property
    def of_legs(self) -> list[str]:
        """The names of the columns that have a value for each leg."""
        return self.of_input + [name for name in self._sums if name in self._makers]

    def find(self, wanted: str, flag: str) -> Measure:
        name = find_name(self.names, self.meant(wanted), f"{flag}: no measure")
        if name in self._sums:
            return self._sums[name]
        total = name if name in [*self._makers, *self._times] else name.removeprefix(_GREATEST)
        if total in self._times:
            return Measure(name, self.clock_unit, {Term(f" {total}", name != total): Fraction(1)})
        is_greatest = name != total or name in self.bottlenecks
        return Measure(name, self._units.get(total, ""), {Term(total, is_greatest): Fraction(1)})

    def meant(self, wanted: str) -> str:
        """A unit, such as km, stands for the only column that is in it."""
        key = name_key(str(wanted))
        unit = key.removeprefix(_GREATEST)
        columns = [name for name in self.of_input if unit and name_key(self._units[name]) == unit]
        if len(columns) != 1 or key in map(name_key, self.names):
            return wanted
        return key.removesuffix(unit) + columns[0]

    def sources(self, name: str) -> set[str]:
        """The totals that a measure is made of, with the input's columns behind the user's sums."""
        totals = {term.total for term in self.find(name, "").terms}
        return totals.union(*(self._parts.get(total, ()) for total in totals))

    @cached_property
    def clock(self) -> str | None:
        """The column that holds travel time, if it is named or only one shows a unit of time."""
        if self._trip.clock is not None:
            return find_name(self.of_legs, self._trip.clock, "--clock: no column")
        timed = self._timed_columns()
        return timed[0] if len(timed) == 1 else None

    def require_clock(self) -> str:
        if self.clock is None:
            timed = self._timed_columns()
            found = f"{' and '.join(timed)} each show" if timed else "no column shows"
            among = ", ".join(self.of_legs)
            advice = f"Name the column of travel times with --clock, among {among}"
            if not timed:
                pace = shlex.quote(f"minutes=2*{self.of_legs[0]}")
                advice += f". Or state a pace, as in --measure {pace}"
            if self._instance.straight_lines and self._instance.geographic:
                advice += ", or take the times from a street map with --map"
            raise InputError(f"the trip needs a clock, but {found} a unit of time. {advice}")
        return self.clock

    @property
    def clock_unit(self) -> str:
        return self._units.get(self.clock or "", "")

    def seconds_of(self, name: str) -> float | None:
        """The seconds in one unit of a measure, if it is a time."""
        bare = name if name in self._makers else name.removeprefix(_GREATEST)
        if bare in self._times:
            bare = self.clock or ""
        return unit_seconds(bare, self._units.get(bare, ""))

    def amount(self, name: str, given: Any, flag: str) -> Fraction:
        """A limit or a change, exactly, in the unit of its measure."""
        with suppress(ValueError):
            return Fraction(str(given))
        if not (seconds := self.seconds_of(name)):
            raise InputError(f"{flag} {name} must be a number, not {given!r}")
        try:
            return Timeline(seconds).duration(given)
        except InputError as failure:
            raise InputError(f"{flag} {name}: {failure}") from None

    def change(self, name: str) -> Fraction:
        """What a change of mode adds to a column of the legs."""
        if name not in self.of_input:
            return Fraction(self.column(name).change, 10 ** self.column(name).decimals)
        amount = self.amount(name, self._changes.get(name, 0), "--change")
        if amount < 0:
            raise InputError(f"--change {name} must be 0 or more, not {float(amount):g}")
        return amount

    def without_changes(self, name: str) -> Column:
        """A column as the input gives it."""
        return replace(self._makers[name](), is_bottleneck=name in self.bottlenecks)

    def _timed_columns(self) -> list[str]:
        """A sum of the user's is the clock only if the input has none."""
        timed = [name for name in self.of_legs if unit_seconds(name, self._units.get(name, ""))]
        return [name for name in timed if name in self.of_input] or timed

    def _leg_column(self, name: str, flag: str) -> str:
        return find_name(self.of_input, name, f"{flag}: no column")

    def _column(self, name: str) -> Column:
        column = self.without_changes(name)
        if name not in self._changes:
            return column
        assert column.of_legs is not None
        change = self.change(name) * 10**column.decimals
        exact = decimals_for(change.denominator)
        finer = FURTHER_DECIMALS if exact is None else min(exact, FURTHER_DECIMALS)
        return replace(
            column,
            decimals=column.decimals + finer,
            of_legs=column.of_legs * 10**finer,
            change=round(change * 10**finer),
        )

    def _objective_column(self, k: int) -> Column:
        instance = self._instance
        name, decimals = instance.objective_names[k], instance.decimals[k]
        return Column(name, instance.units[k], decimals, instance.legs.costs[:, k])

    def _other_column(self, at: int) -> Column:
        name, unit, read = self._instance.others[at]
        values = np.asarray(read(), float).ravel()
        lacking = ~np.isfinite(values)
        limit = largest_cost(min(self._instance.n_cities, MAX_CITIES), forbidden_legs=True)
        scaled, [decimals] = scaled_legs([name], np.where(lacking, 0, values)[:, None], limit)
        return Column(name, unit, decimals, scaled[:, 0], lacking if lacking.any() else None)

    def _check_unit(self, name: str | None, flag: str) -> None:
        """Hours may mean those on the legs or those away, so the user has to say which."""
        if not name or name_key(self.meant(name)) in map(name_key, self.names):
            return
        clock = next(iter(self._timed_columns()), None)
        if clock and (size := unit_seconds(name, "")) and (tick := self.seconds_of(clock)):
            factor = f"/{size / tick:g}" if size > tick else f"*{tick / size:g}"
            raise InputError(
                f"{flag}: no measure {name!r}. Define it first: --measure '{name}={clock}{factor}' "
                f"is the time on the legs, and '{name}=elapsed{factor}' adds stays and waiting"
            )

    def _define(self, name: str, text: str) -> None:
        """Add a sum of the user's. Its part that comes from the legs becomes a column."""
        flag = f"--measure {name}"
        if not name or name_key(name) in map(name_key, [*self.of_input, *self._sums]):
            raise InputError(f"{flag}: the name is empty, or another measure already has it")
        terms: dict[Term, Fraction] = {}
        constant = Fraction(0)
        for factor, part in _parsed(text, self.names, flag):
            self._check_unit(part, flag)
            measure = self.find(part, flag) if part else Measure("", "", constant=Fraction(1))
            constant += factor * measure.constant
            for term, weight in measure.terms.items():
                terms[term] = terms.get(term, Fraction(0)) + factor * weight
        of_legs = {
            term.total: weight
            for term, weight in terms.items()
            if not term.is_greatest and self._is_of_legs(term.total)
        }
        rest = {t: w for t, w in terms.items() if t.is_greatest or t.total not in of_legs}
        if of_legs:
            column = f" legs of {name}" if rest or constant else name
            self._makers[column] = lambda: self._weighted_column(column, of_legs)
            self._parts[column] = set(of_legs).union(*(self._parts.get(n, ()) for n in of_legs))
            rest = {Term(column): Fraction(1)} | rest
        shown = unit_in(name) if unit_seconds(name, "") else None
        self._units[name] = unit = shown.symbol if shown else ""
        self._sums[name] = Measure(name, unit, {t: w for t, w in rest.items() if w}, constant)

    def _is_of_legs(self, total: str) -> bool:
        return total in self.of_legs or total.startswith(" legs of ")

    def _weighted_column(self, name: str, weights: dict[str, Fraction]) -> Column:
        """Exact if few enough decimals can write it, and else rounded to eleven digits."""
        parts = [(self.column(part), weight) for part, weight in weights.items()]
        factors = [weight / 10**part.decimals for part, weight in parts]
        values = np.zeros(len(self._instance.legs.costs))
        for (part, _), factor in zip(parts, factors, strict=True):
            values += float(factor) * np.asarray(part.of_legs)
        change = sum(f * p.change for (p, _), f in zip(parts, factors, strict=True))
        masks = [part.lacking for part, _ in parts if part.lacking is not None]
        if isinstance(self._instance.legs, MatrixLegs) and self._instance.forbidden is not None:
            masks.append(self._instance.forbidden.ravel())
        lacking = np.any(masks, axis=0) if masks else None
        values = values if lacking is None else np.where(lacking, 0, values)
        largest = max(float(np.abs(values).max(initial=0)), float(abs(change)), 1e-6)
        if largest > _LARGEST_ROUNDED:
            raise InputError(f"--measure {tidy(name)}: a leg's value of {largest:g} is too large")
        most = int(math.log10(_LARGEST_ROUNDED / largest))
        exact = decimals_for(math.lcm(*(factor.denominator for factor in factors)))
        decimals = most if exact is None else min(exact, most)
        scaled = np.rint(values * 10.0**decimals).astype(np.int64)
        return Column(name, "", decimals, scaled, lacking, change=round(change * 10**decimals))


def decimals_for(denominator: int) -> int | None:
    """The fewest decimals that write every multiple of its reciprocal, if any number does.

    >>> decimals_for(1), decimals_for(40), decimals_for(60)
    (0, 3, None)
    """
    return next((d for d in range(_MOST_DECIMALS + 1) if 10**d % denominator == 0), None)


def _parsed(text: str, names: list[str], flag: str) -> Iterator[tuple[Fraction, str | None]]:
    """The factor and the measure of each term of a sum. The text is never run as code.

    >>> [(float(f), n) for f, n in _parsed("km/4 - 2 * Time (h) + 5", ["km", "time (h)"], "")]
    [(0.25, 'km'), (-2.0, 'Time (h)'), (5.0, None)]
    """
    known = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    token = re.compile(
        rf"\s*(?P<operator>[-+*/]?)\s*(?:(?P<name>{known})(?!\w)|(?P<number>{_NUMBER})(?![\w,])"
        r"|(?P<unknown>[^\W\d]\w*))\s*",
        re.IGNORECASE,
    )
    factor, name, position = Fraction(1), None, 0
    while position < len(text) or not position:
        found = token.match(text, position)
        operator = found["operator"] if found else ""
        if not found or operator not in (("+", "-", "*", "/") if position else ("", "+", "-")):
            raise InputError(
                f"{flag}: cannot read {text[position:].strip()!r}. "
                "Write numbers times measures, as in 0.3*km + 40*hours"
            )
        if operator in ("", "+", "-"):
            if position:
                yield factor, name
            factor, name = Fraction(-1 if operator == "-" else 1), None
        if found["number"] is None:
            if name or operator == "/":
                raise InputError(f"{flag}: a measure can be multiplied or divided only by a number")
            name = found["name"] or found["unknown"]
        elif operator != "/":
            factor *= Fraction(found["number"])
        elif not Fraction(found["number"]):
            raise InputError(f"{flag}: it divides by 0")
        else:
            factor /= Fraction(found["number"])
        position = found.end()
    yield factor, name
