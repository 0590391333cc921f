"""What every reader returns: tables, and their objectives before these are matched."""

import difflib
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError, InputWarning
from motsp.instances.distances import Floats, Points
from motsp.instances.legs import Timetable
from motsp.instances.names import first_repeat, name_key, tidy

Order = NDArray[np.intp]
# With this share of its legs at no cost, a table probably writes 0 for "no road".
_MANY_ZEROS = 0.02


class LegList(NamedTuple):
    """Legs as a table lists them, with costs in the user's units."""

    tails: NDArray[np.int32]
    heads: NDArray[np.int32]
    costs: Floats
    modes: NDArray[np.int32] | None = None


class City(NamedTuple):
    name: str
    line: int


@dataclass(frozen=True, eq=False)
class Cities:
    """Those of one table, in its order."""

    source: str
    count: int
    named: list[City] | None = None
    aliases: list[list[str]] = field(default_factory=list)  # Such as ids beside the names.
    # A service's names are streets or addresses, which the user's other files need not share.
    are_loosely_named: bool = False
    coordinates: Floats | None = None
    geographic: bool = False
    details: dict[str, list[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Objective:
    name: str
    cities: Cities
    costs: Floats | Points | LegList  # A matrix, or what gives one. Legs have one cost each.
    unit: str = ""
    mode_names: tuple[str, ...] = ()
    timetable: Timetable | None = None
    # The same legs' values in another column of their list, by its place among the table's names.
    beside: Callable[[int], Floats] | None = None

    def among(self, order: Order) -> Floats | Points:
        """The matrix between these cities. Legs have none."""
        if isinstance(self.costs, Points):
            return Points(self.costs.points[order], self.costs.metric)
        assert not isinstance(self.costs, LegList)
        if np.array_equal(order, np.arange(count := len(order))):
            return self.costs[:count, :count]
        return self.costs[np.ix_(order, order)]


@dataclass(frozen=True)
class Table:
    """A sheet, a TSPLIB problem or a JSON reply. Its costs are read only if they are picked."""

    source: str
    kind: str
    names: list[str]  # Of the objectives that may be picked.
    read: Callable[[list[int]], list[Objective]]  # Those at these places in `names`.
    spare: dict[int, str] = field(default_factory=dict)  # Why these count only if picked.
    left_out: list[str] = field(default_factory=list)
    places: Callable[[], Cities] | None = None  # If it serves for drawing when it is not picked.
    unit: Callable[[int], str] | None = None
    asked: Mapping[str, Any] = field(default_factory=dict)  # Its own trip, in the config's keys.
    request: str = ""  # That trip in a sentence.


def ready_table(kind: str, objectives: list[Objective], left_out: Iterable[str] = ()) -> Table:
    cities = objectives[0].cities
    return Table(
        cities.source,
        kind,
        [objective.name for objective in objectives],
        lambda picked: [objectives[at] for at in picked],
        left_out=list(left_out),
        unit=lambda at: objectives[at].unit,
        places=None if cities.coordinates is None else lambda: cities,
    )


def checked_cities(source: str, entries: list[tuple[str, int]]) -> list[City]:
    """Cities from their names and lines. No name may be blank or repeated."""
    cities = [City(tidy(name), line) for name, line in entries]
    for city in cities:
        if not city.name:
            raise InputError(f"{source}, line {city.line}: a city has no name")
    if (repeat := first_repeat(city.name for city in cities)) is not None:
        city = cities[repeat]
        raise InputError(f"{source}, line {city.line}: the city {city.name!r} is repeated")
    return cities


def check_known(cities: list[City], source: str, known: list[City], known_in: str) -> None:
    names = {name_key(city.name): city.name for city in known}
    for city in cities:
        if name_key(city.name) not in names:
            close = difflib.get_close_matches(name_key(city.name), names, n=1, cutoff=0.75)
            hint = f", which has {names[close[0]]!r}" if close else ""
            raise InputError(
                f"{source}, line {city.line}: the city {city.name!r} is unknown in {known_in}{hint}"
            )


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def warn_of_zeros(source: str, zeros: int, legs: int) -> None:
    if zeros and zeros >= _MANY_ZEROS * legs:
        warn(
            f"{source}: {zeros} of {legs} legs cost 0, and are taken to be free. "
            "If 0 stands for no road, give --no-leg 0"
        )
