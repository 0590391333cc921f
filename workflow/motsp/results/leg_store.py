"""front.legs.npz: the trip, its places and the legs in use, so that a front needs no inputs.

Each solution's steps are stored too, unless its tour in front.csv alone tells its legs. Where
costs are computed, the coordinates stand for all legs.
"""

import json
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.instances.computed_legs import ComputedLegs
from motsp.instances.distances import METRICS, Points
from motsp.instances.instance import Instance
from motsp.instances.legs import ListedLegs, MatrixLegs, OtherColumn, Timetable
from motsp.instances.limits import MAX_CITIES
from motsp.instances.names import name_key
from motsp.instances.scaling import unscaled
from motsp.results.front_file import Checksums
from motsp.results.stored_steps import Arrays, step_arrays, stored_steps
from motsp.routes.definition import NONE, Integers, Records
from motsp.routes.problem import RoutingProblem
from motsp.routes.schedule import Scheduler
from motsp.routes.trip import Trip

if TYPE_CHECKING:
    from motsp.solving import SolvedFront

FORMAT_VERSION = 1

# With no more legs than this, all are kept, so that any edited route can be costed again.
_FEW_LEGS, _FEW_SHAPES = 12_000, 3_000
_MOST_VALUES_READ = 4_000_000  # Beyond, a column that the trip does not use is not even read.
_LEGS_AT_ONCE = 2**20
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, ValueError, TypeError)


def write_store(path: Path, result: "SolvedFront", checksums: Checksums) -> None:
    """The same result gives the same bytes."""
    problem, arrays = result.problem, {}
    if result.instance.is_computed:
        legs = np.zeros(0, np.int64)
    elif problem.is_tour and result.instance.has_matrices and not problem.trip.revisit:
        legs = _with_the_few_others(problem, _legs_of_tours(result))
    else:
        arrays = step_arrays(problem, result.solutions)
        taken = arrays["step_legs"]
        legs = _with_the_few_others(problem, np.unique(taken[taken != NONE]))
        arrays["step_legs"] = np.where(taken == NONE, NONE, np.searchsorted(legs, taken))
    places, of_places = _place_arrays(problem, legs)
    columns, of_legs = _leg_arrays(problem, legs)
    facts = {
        "format_version": FORMAT_VERSION,
        "objectives": result.objective_names,
        "units": result.units,
        "decimals": result.decimals,
        "trip": result.trip.as_dict(),
        "remarks": result.remarks,
        "places": places,
        "legs": columns,
    }
    arrays |= of_places | of_legs
    arrays |= {"points": result.exact_points, "numbers": result.numbers, "checksums": checksums}
    arrays["facts"] = np.frombuffer(json.dumps(facts, default=str).encode(), np.uint8)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                np.lib.format.write_array(file, _narrowed(array), allow_pickle=False)


def _narrowed(array: NDArray[Any]) -> NDArray[Any]:
    """Whole numbers in the fewest bytes."""
    if array.dtype.kind != "i":
        return array
    greatest = max(int(array.max(initial=0)), -int(array.min(initial=0)))
    return array.astype(np.min_scalar_type(-greatest - 1))


def _legs_of_tours(result: "SolvedFront") -> Integers:
    cities, tours, legs = result.instance.n_cities, result.tours, result.instance.legs
    is_used, at_once = np.zeros(cities * cities, bool), max(_LEGS_AT_ONCE // tours.shape[1], 1)
    for first in range(0, len(tours), at_once):
        block = tours[first : first + at_once].astype(np.intp)
        pairs = block * cities + np.roll(block, -1, axis=1)
        is_used[pairs if result.trip.closed else pairs[:, :-1]] = True
    is_used[:: cities + 1] = False
    if isinstance(legs, MatrixLegs):
        return np.flatnonzero(is_used)
    return np.flatnonzero(is_used[legs.tails.astype(np.intp) * cities + legs.heads])


def _with_the_few_others(problem: RoutingProblem, used: Integers) -> Integers:
    instance, stops = problem.instance, problem.stops.cities
    most = _FEW_SHAPES if instance.streets else _FEW_LEGS
    cities = np.arange(instance.n_cities) if problem.trip.revisit else stops
    if len(cities) > most or (isinstance(instance.legs, MatrixLegs) and len(cities) ** 2 > most):
        return used
    offered = instance.legs.among(cities)
    return offered if len(offered) <= most else used


def _place_arrays(problem: RoutingProblem, legs: Integers) -> tuple[dict[str, Any], Arrays]:
    """Of a large network, only the junctions in use. All keep their numbers."""
    instance = problem.instance
    cities = np.arange(instance.n_cities)
    if instance.n_cities > MAX_CITIES:
        cities = np.unique(np.concatenate([problem.stops.cities, *instance.legs.ends(legs)]))

    def kept(texts: Sequence[str]) -> list[str]:
        return [texts[city] for city in cities.tolist()]

    facts = {
        "count": instance.n_cities,
        "names": instance.city_names and kept(instance.city_names),
        "details": {heading: kept(texts) for heading, texts in instance.details.items()},
        "geographic": instance.geographic,
    }
    if instance.coordinates is None:
        return facts, {"cities": cities}
    return facts, {"cities": cities, "coordinates": instance.coordinates[cities]}


def _leg_arrays(problem: RoutingProblem, legs: Integers) -> tuple[dict[str, Any], Arrays]:
    instance, table = problem.instance, problem.instance.legs
    tails, heads = table.ends(legs)
    arrays: Arrays = {"tails": tails, "heads": heads, "costs": table.costs[legs].T}
    facts: dict[str, Any] = {
        "names": instance.objective_names,
        "units": instance.units,
        "decimals": instance.decimals,
        "modes": instance.mode_names,
        "others": [],
        "straight_lines": instance.straight_lines,
        "streets": instance.streets and instance.streets.stored(legs, renumber=True),
    }
    if isinstance(table, ComputedLegs):
        names = {metric: name for name, metric in METRICS.items()}
        facts["metrics"] = [names[column.points.metric] for column in table.columns]
        arrays |= {f"map{k}": column.points.points for k, column in enumerate(table.columns)}
    if table.modes is not None:
        arrays["modes"] = table.modes[legs]
    if timetable := table.timetable:
        facts["timetable"] = {"in_seconds": timetable.in_seconds, "day": timetable.day}
        arrays |= {"departs": timetable.departs[legs], "arrives": timetable.arrives[legs]}
    for name, unit, read in _others_to_keep(problem):
        try:
            arrays[f"other{len(facts['others'])}"] = np.asarray(read(), float).ravel()[legs]
            facts["others"].append([name, unit])
        except InputError:
            continue  # A column that cannot be read is not shown either.
    return facts, arrays


def _others_to_keep(problem: RoutingProblem) -> Sequence[OtherColumn]:
    instance = problem.instance
    if len(instance.legs.costs) <= _MOST_VALUES_READ:
        return instance.others
    used = {source for each in problem.criteria for source in problem.measures.sources(each.name)}
    named = name_key(str([*problem.trip.measures.values(), *problem.trip.change]))
    used |= {problem.measures.clock or "", *problem.trip.maximize, *problem.trip.bottleneck}
    return [
        other for other in instance.others if other.name in used or name_key(other.name) in named
    ]


class LegStore:
    """Reads each array when it is first needed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with self._opened() as stored:
            self._facts = facts = json.loads(stored["facts"].tobytes())
            if (version := facts["format_version"]) != FORMAT_VERSION:
                raise InputError(f"{path}: its format is version {version}, not {FORMAT_VERSION}")
            self.objectives: list[str] = facts["objectives"]
            self.units: list[str] = facts["units"]
            self.decimals: list[int] = facts["decimals"]
            self.remarks: list[str] = facts["remarks"]
            self.points = unscaled(stored["points"].astype(np.int64), self.decimals).astype(float)
            self.numbers: Integers = stored["numbers"].astype(np.int64)
            self.checksums: Checksums = stored["checksums"]
            self.has_steps = "sequence" in stored
            self.is_computed = "metrics" in facts["legs"]

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        try:
            with self.path.open("rb") as file, np.lib.npyio.NpzFile(file) as stored:
                yield stored
        except OSError as failure:
            raise InputError(f"{self.path}: cannot be read: {failure.strerror}") from None
        except _DAMAGE:
            raise InputError(f"{self.path}: it is damaged, or holds no front's legs") from None

    @cached_property
    def trip(self) -> Trip:
        return Trip.from_dict(self._facts["trip"])

    @cached_property
    def instance(self) -> Instance:
        """With the cities of the input, and perhaps only the legs in use."""
        with self._opened() as stored:
            instance = self._with_legs(stored)
            places, cities = self._facts["places"], stored["cities"].tolist()

            def spread(texts: list[str]) -> tuple[str, ...]:
                known = dict(zip(cities, texts, strict=True))
                return tuple(known.get(city, "") for city in range(instance.n_cities))

            instance.city_names = places["names"] and spread(places["names"])
            instance.details = {name: spread(texts) for name, texts in places["details"].items()}
            if "coordinates" in stored:
                instance.coordinates = np.zeros((instance.n_cities, 2))
                instance.coordinates[cities] = stored["coordinates"]
            instance.geographic = places["geographic"]
        if self.trip.visits and self.trip.origin is None:
            instance.asked = {"visits": ()}  # Only a file's own visits can do without a start.
        return instance

    def _with_legs(self, stored: Any) -> Instance:
        facts, count = self._facts["legs"], self._facts["places"]["count"]
        names, timetable = facts["names"], None
        if metrics := facts.get("metrics"):
            maps = [Points(stored[f"map{k}"], METRICS[name]) for k, name in enumerate(metrics)]
            instance = Instance(maps, objective_names=names, units=facts["units"])
            instance.straight_lines = facts["straight_lines"]
            return instance
        if times := facts.get("timetable"):
            day = times["day"] and date.fromisoformat(times["day"])
            timetable = Timetable(stored["departs"], stored["arrives"], times["in_seconds"], day)
        instance = Instance.from_legs(
            count, [], [], np.zeros((0, len(names))), objective_names=names, units=facts["units"]
        )
        # The costs keep their scale, which the legs in use alone might not give.
        instance.decimals, instance.mode_names = tuple(facts["decimals"]), tuple(facts["modes"])
        instance.legs = ListedLegs(
            count,
            tails=stored["tails"].astype(np.int32),
            heads=stored["heads"].astype(np.int32),
            costs=np.ascontiguousarray(stored["costs"].T, np.int64),
            modes=stored["modes"].astype(np.int32) if "modes" in stored else None,
            timetable=timetable,
        )
        instance.others = tuple(
            OtherColumn(name, unit, partial(np.asarray, stored[f"other{at}"]))
            for at, (name, unit) in enumerate(facts["others"])
        )
        instance.straight_lines = facts["straight_lines"]
        if facts["streets"]:
            from motsp.maps.streets import Streets

            instance.streets = Streets.from_stored(facts["streets"])
        return instance

    def steps(self, scheduler: Scheduler, rows: Sequence[int]) -> list[Records]:
        with self._opened() as stored:
            return stored_steps(scheduler, stored, rows)

    def columns_of(self, names: Sequence[str]) -> list[int] | None:
        """The places of these objectives, in any letter case, if it has them all."""
        own, wanted = list(map(name_key, self.objectives)), list(map(name_key, names))
        return list(map(own.index, wanted)) if set(wanted) <= set(own) else None
