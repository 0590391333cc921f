"""What is asked: which stops, from where to where, when, and within which limits."""

import difflib
import math
import os
import pkgutil
import shlex
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any

from motsp.errors import InputError, InputWarning
from motsp.instances.instance import Instance
from motsp.instances.names import name_key
from motsp.instances.visits import Time, Visit, plain

City = str | int

_KEYS = {"origin": "from", "destination": "to"}  # Of the config and run.json, as the flags are.
_ALWAYS_WRITTEN = 8  # The leading fields, which `as_dict` lists even if they ask for nothing.
_MOST_LISTED = 12


@dataclass(frozen=True)
class Trip:
    """By default, a round trip through every city.

    A city is a name in any letter case or, if no city has that name, a number from 1. An amount of
    the clock or of `elapsed` may also be text, such as "8:30" or "15 min".

    >>> Trip(origin="Bern", open=True, limits={"hours": 20}).describe()
    'A route from Bern, with hours at most 20'
    """

    origin: City | None = None
    destination: City | None = None  # Unless it is the origin, the route does not return.
    open: bool = False  # The route does not return. An end that is not named is free.
    stops: Sequence[City] | None = None  # The ends count among them.
    revisit: bool = False  # The route may pass through any city, any number of times.
    limits: Mapping[str, Any] = field(default_factory=dict)  # A floor if it is maximised.
    maximize: Sequence[str] = ()
    bottleneck: Sequence[str] = ()  # These are the greatest leg, not the sum.
    visits: Sequence[Visit] = ()  # Or a DataFrame, or the path of a table. Its rows are the stops.
    clock: str | None = None  # The column that holds travel time.
    depart: Time | None = None  # Without it, a route leaves when that makes `elapsed` least.
    change: Mapping[str, Any] = field(default_factory=dict)  # What a change of mode adds.
    keep: Sequence[str] = ()  # A route uses such a mode on every leg or on none.
    routes: int | None = None  # How many there may be; 0 for any number.
    capacity: float | None = None  # The most load on one route.
    measures: Mapping[str, str] = field(default_factory=dict)  # Sums such as "0.3*km + 80*routes".
    like: Sequence[City] = ()  # An earlier route, or its stops with the start before each route.

    def __post_init__(self) -> None:
        if hasattr(self.like, "stops"):
            route: Any = self.like
            named = route.named() if hasattr(route, "named") else route
            object.__setattr__(self, "like", named.stops)
        for name in ("stops", "maximize", "bottleneck", "keep", "like"):
            if (names := getattr(self, name)) is not None:
                listed = (names,) if isinstance(names, str | int) else tuple(map(str, names))
                object.__setattr__(self, name, listed)
        object.__setattr__(self, "visits", _visits(self.visits))
        object.__setattr__(self, "limits", _amounts(self.limits, "limits", "the limit on"))
        object.__setattr__(self, "change", _amounts(self.change, "change", "the change of"))
        if not isinstance(self.measures, Mapping):
            raise InputError('measures must map names to sums, such as {"cost": "0.3*km"}')
        if self.stops is not None and not self.stops:
            raise InputError("--stops names no city")
        if self.routes is not None and (not isinstance(self.routes, Integral) or self.routes < 0):
            raise InputError(f"--routes must be a whole number from 0, not {self.routes!r}")
        if self.capacity is not None and not (_is_number(self.capacity) and self.capacity >= 0):
            raise InputError(f"--capacity must be a number from 0, not {self.capacity!r}")

    @classmethod
    def from_dict(cls, entries: Mapping[str, Any]) -> "Trip":
        """From the keys of the config or of run.json."""
        names = {key: name for name, key in _KEYS.items()}
        return cls(**{names.get(k, k): v for k, v in entries.items() if v is not None})

    def as_dict(self) -> dict[str, Any]:
        """In a form that JSON can hold and that `from_dict` takes back."""
        names = [each.name for each in fields(self)]
        written = dict.fromkeys(names[:_ALWAYS_WRITTEN]) | dict.fromkeys(self._given())
        entries = {_KEYS.get(name, name): getattr(self, name) for name in written}
        if self.visits:
            entries["visits"] = [visit.as_dict() for visit in self.visits]
        return entries | {key: plain(entries[key]) for key in entries.keys() & _SINGLE_VALUES}

    @property
    def closed(self) -> bool:
        """Whether the route returns. The ends must be spelled alike, as in a result's trip."""
        return not self.open and self.destination in (None, self.origin)

    def maximizes(self, measure: str) -> bool:
        """Whether more of it is better. A result's trip lists `prize` and `visits` too."""
        return measure in self.maximize

    def signs(self, objectives: Sequence[str]) -> list[int]:
        """The factors that turn values of these objectives into costs to minimise."""
        return [-1 if self.maximizes(name) else 1 for name in objectives]

    def describe(self) -> str:
        """One line for people to read."""
        kind = "round trip" if self.closed else "route"
        several = f"Up to {self.routes} {kind}s" if self.routes else f"Any number of {kind}s"
        words = [f"A {kind}" if self.routes in (None, 1) else several]
        if self.origin is not None:
            words.append(f"from {self.origin}")
        if self.destination not in (None, self.origin):
            words.append(f"to {self.destination}")
        if self.stops:
            words.append(f"through {len(self.stops)} stops")
        terms = ", ".join(self._terms())
        return " ".join(words) + (f", with {terms}" if terms else "")

    def _terms(self) -> Iterable[str]:
        if self.depart is not None:
            yield f"departure at {_spelled(self.depart)}"
        yield from (words for words, asks in _DEMANDS.items() if any(map(asks, self.visits)))
        if self.capacity is not None:
            yield f"a capacity of {self.capacity:.15g}"
        for name, limit in self.limits.items():
            yield f"{name} at {'least' if self.maximizes(name) else 'most'} {_spelled(limit)}"
        yield from (f"{name} maximised" for name in self.maximize)
        yield from (f"{name} of the greatest leg" for name in self.bottleneck)
        for name, amount in self.change.items():
            yield f"{_spelled(amount)} more {name} for a change"
        yield from (f"{mode} on every leg or on none" for mode in self.keep)
        if self.revisit:
            yield "second visits allowed"

    def _given(self) -> dict[str, Any]:
        """The fields that ask for something."""
        usual = Trip()
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: value for name, value in values.items() if value != getattr(usual, name)}


_SINGLE_VALUES = {"depart", "routes", "capacity"}
_DEMANDS = {
    "windows": lambda visit: bool(visit.moments),
    "an order to keep": lambda visit: bool(visit.after),
    "clusters": lambda visit: visit.cluster is not None,
    "optional stops": lambda visit: visit.prize is not None,
    "one stop of each group": lambda visit: visit.group is not None,
}


def as_asked_of(instance: Instance, trip: Trip) -> Trip:
    """The trip with its cities and modes as the instance spells them, and its ends among its stops.

    Where the trip is silent, it takes what the input file itself asks for.
    """
    if instance.asked:
        asked = Trip.from_dict(instance.asked)
        given: dict[str, Any] = trip._given() | {"limits": {**asked.limits, **trip.limits}}
        if trip.open or trip.destination is not None:
            given = {"open": False, "destination": None} | given
        trip = replace(asked, **given)
    cities = CityFinder(instance)
    origin, destination = (
        None if city is None else cities.label(city, flag)
        for city, flag in ((trip.origin, "--from"), (trip.destination, "--to"))
    )
    if trip.open and origin is not None and origin == destination:
        raise InputError(f"--open means no return, but --from and --to are both {origin!r}")
    if (trip.keep or trip.change) and not instance.mode_names:
        flag = "--keep" if trip.keep else "--change"
        raise InputError(f"{flag} needs modes, but the input has only one way to travel each leg")
    ends = [city for city in (origin, destination) if city is not None]
    stops = [cities.label(city, "--stops") for city in trip.stops or ()]
    return replace(
        trip,
        origin=origin,
        destination=destination,
        stops=list(dict.fromkeys(stops + ends)) if stops else None,
        visits=[
            replace(
                visit,
                name=cities.label(visit.name, visit.place),
                after=[cities.label(name, f"{visit.place}, after") for name in visit.after],
            )
            for visit in trip.visits
        ],
        keep=[find_name(instance.mode_names, mode, "--keep: no mode") for mode in trip.keep],
    )


def warn_of_unused_visits(instance: Instance, trip: Trip) -> None:
    """The input's stays, windows and the like count only if the trip takes them as its visits."""
    terms = {each.name for each in fields(Visit)} - {"name"}
    for table in () if trip.visits else instance.schema:
        if unused := [each["heading"] for each in table["columns"] if each["role"] in terms]:
            path = shlex.quote(table["source"].partition(", sheet ")[0])
            doubt = (
                f"{table['source']}: these columns were not used: {', '.join(unused)}. "
                f"To use them, give --visits {path}"
            )
            warnings.warn(doubt, InputWarning, stacklevel=3)
    for doubt in _namesakes_left_out(instance, trip.visits):
        warnings.warn(doubt, InputWarning, stacklevel=3)


def _namesakes_left_out(instance: Instance, visits: Sequence[Visit]) -> Iterator[str]:
    """The input numbers a name that repeats, but its visits' rows are all those of the first."""
    rows: dict[str, list[Visit]] = {}
    for visit in visits:
        rows.setdefault(name_key(str(visit.name)), []).append(visit)
    cities = CityFinder(instance)
    for name, (first, *others) in rows.items():
        if others and f"{name} (2)" not in rows and (city := cities.get(f"{name} (2)")):
            namesake = cities.labels[city]
            yield (
                f"{others[0].place}: this row is taken for {first.name!r} again, so {namesake!r} "
                "is not visited. To visit it, give the row that name"
            )


def city_labels(instance: Instance) -> Sequence[str]:
    """The cities' names, or else their numbers from 1."""
    return instance.city_names or [str(city + 1) for city in range(instance.n_cities)]


class CityFinder:
    """Finds a city by its name in any letter case or, failing that, by its number from 1."""

    def __init__(self, instance: Instance) -> None:
        self.labels = city_labels(instance)
        self._known: dict[str, int] = {}

    def get(self, city: City) -> int | None:
        if not self._known:  # A network may have a million junctions, and the trip name none.
            self._known = {str(number + 1): number for number in range(len(self.labels))}
            self._known |= {name_key(label): at for at, label in enumerate(self.labels)}
        return self._known.get(name_key(str(city)))

    def number(self, city: City, place: str) -> int:
        """Its number from 0. `place` says where the user named it."""
        if (number := self.get(city)) is None:
            raise InputError(f"{place}: no city {str(city)!r}; {_hint(str(city), self.labels)}")
        label = self.labels[number]
        if label.isdecimal() and label != str(city).strip():
            doubt = (
                f"{place}: no city is named {str(city)!r}, so it is taken for a position, that of "
                f"{label!r}"
            )
            warnings.warn(doubt, InputWarning, stacklevel=2)
        return number

    def label(self, city: City, place: str) -> str:
        return self.labels[self.number(city, place)]


def find_name(names: Sequence[str], wanted: str, fault: str) -> str:
    """The one among `names` that is meant.

    >>> find_name(["km", "hours"], "hour", "--limit: no measure")
    Traceback (most recent call last):
    motsp.errors.InputError: --limit: no measure 'hour'; did you mean 'hours'?
    """
    for name in names:
        if name_key(name) == name_key(str(wanted)):
            return name
    raise InputError(f"{fault} {str(wanted)!r}; {_hint(str(wanted), names)}")


def find_objectives(names: Sequence[str], wanted: Iterable[str], flag: str) -> list[int]:
    """The place of each among the objectives of a front."""
    return [names.index(find_name(names, name, f"{flag}: no objective")) for name in wanted]


def _hint(wanted: str, names: Sequence[str]) -> str:
    if all(label == str(place + 1) for place, label in enumerate(names)):
        return f"they have only numbers, from 1 to {len(names)}"
    known = {name_key(name): name for name in names}
    if close := difflib.get_close_matches(name_key(wanted), known, n=3):
        return f"did you mean {' or '.join(repr(known[key]) for key in close)}?"
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return f"there are {', '.join(names[:_MOST_LISTED])}{more}"


def _visits(given: Any) -> tuple[Visit, ...]:
    if isinstance(given, str | os.PathLike) or hasattr(given, "columns"):
        # Named, not imported, so that an edit to a reader does not make the kernels stale.
        return tuple(pkgutil.resolve_name("motsp.readers.visit_table:read_visits")(given))
    try:
        rows = () if given is None else given
        return tuple(row if isinstance(row, Visit) else Visit(**row) for row in rows)
    except TypeError as failure:
        raise InputError(
            f"visits must be a list of motsp.Visit, a DataFrame or a file, but {failure}"
        ) from None


def _amounts(given: Any, argument: str, what: str) -> dict[str, Any]:
    """Numbers by name. A time stays text until the clock's unit is known."""
    if not isinstance(given, Mapping):
        raise InputError(f"{argument} must map the names of measures to numbers")
    amounts = {name: plain(amount) for name, amount in given.items()}
    for name, amount in amounts.items():
        is_time = isinstance(amount, str) and any(map(str.isdigit, amount))
        if not (_is_number(amount) or is_time):
            raise InputError(f"{what} {name} must be a number, not {amount!r}")
    return {name: each if isinstance(each, str) else float(each) for name, each in amounts.items()}


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def _spelled(amount: Any) -> str:
    return f"{amount:.15g}" if isinstance(amount, float) else str(amount)
