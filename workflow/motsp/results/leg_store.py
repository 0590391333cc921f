"""front.legs.npz: the trip, its places and the legs in use, so that a front needs no inputs.

A solution is stored as a sequence of *steps*, each a leg with what happens at its end. Where a tour
alone tells its legs, no sequence is stored, since front.csv has the tour.
"""

import json
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.instances.instance import Instance
from motsp.instances.legs import ListedLegs, MatrixLegs, OtherColumn, Timetable
from motsp.instances.limits import MAX_CITIES
from motsp.instances.names import name_key
from motsp.instances.scaling import unscaled
from motsp.results.front_file import Checksums
from motsp.routes.definition import NONE, Integers, Records
from motsp.routes.problem import RoutingProblem
from motsp.routes.route import Cities
from motsp.routes.schedule import STEP, Scheduler, steps_of
from motsp.routes.trip import Trip

if TYPE_CHECKING:
    from motsp.solving import SolvedFront

FORMAT_VERSION = 1
PASSED, START, STOP, END = range(4)  # What a step's place is to its route.

# With no more legs than this, all are kept, so that any edited route can be costed again.
_FEW_LEGS, _FEW_SHAPES = 12_000, 3_000
_MOST_VALUES_READ = 4_000_000  # Beyond, a column that the trip does not use is not even read.
_STEPS_AT_ONCE = 2**20
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, ValueError, TypeError)

Arrays = dict[str, NDArray[Any]]


def write_store(path: Path, result: "SolvedFront", checksums: Checksums) -> None:
    """The same result gives the same bytes."""
    problem, arrays = result.problem, {}
    if problem.is_tour and result.instance.has_matrices and not problem.trip.revisit:
        legs = _with_the_few_others(problem, _legs_of_tours(result))
    else:
        arrays = _step_arrays(problem, result.solutions)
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
    is_used, at_once = np.zeros(cities * cities, bool), max(_STEPS_AT_ONCE // tours.shape[1], 1)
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


def _step_arrays(problem: RoutingProblem, solutions: NDArray[np.integer]) -> Arrays:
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
    arrays = {"tails": tails, "heads": heads, "costs": table.costs[legs].T}
    facts: dict[str, Any] = {
        "names": instance.objective_names,
        "units": instance.units,
        "decimals": instance.decimals,
        "modes": instance.mode_names,
        "others": [],
        "straight_lines": instance.straight_lines,
        "streets": instance.streets and instance.streets.stored(legs, renumber=True),
    }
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
        """Those of some stored solutions, as this scheduler numbers its nodes."""
        nodes = {halt: node for node, halt in enumerate(_halts(scheduler))}
        with self._opened() as stored:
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
        [objective.name for objective in scheduler.objectives],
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
