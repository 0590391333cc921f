"""Reading an instance from files of any supported format, and from Python's objects."""

import re
import shlex
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from motsp.errors import InputError
from motsp.instances.instance import Instance
from motsp.instances.legs import OtherColumn
from motsp.instances.limits import MAX_CITIES, MAX_OBJECTIVES
from motsp.instances.names import distinct_objective_names, is_route_measure, name_key
from motsp.instances.units import find_unit, unit_in
from motsp.readers.combining import Combination, LazyCost, stated_unit
from motsp.readers.doubts import allowed_pairs, doubt
from motsp.readers.matching import Matching
from motsp.readers.place_lists import joined_lists
from motsp.readers.routing.formats import asked_trip
from motsp.readers.schema import (
    COST_ROLES,
    GIVEN,
    VISIT_ROLES,
    Columns,
    Field,
    ReadingOptions,
    close_match,
    column_headed,
    flag,
    given_roles,
    having,
    listed,
    warn,
)
from motsp.readers.sources import source_tables
from motsp.readers.tables import Cities, Cost, Table
from motsp.readers.text_files import checked_encoding

_BRACKETS = re.compile(r"\s*[(\[].*")


def read(
    *sources: Any,
    cities: int | None = None,
    objectives: Sequence[str] | None = None,
    no_leg: str | float | None = None,
    encoding: str | None = None,
    columns: Columns = None,
    measures: Collection[str] = (),
) -> Instance:
    """The instance in these sources. `motsp.read` describes the arguments."""
    options = checked_options(objectives, no_leg, encoding, columns)
    return read_tables(infer_tables(sources, options), options, cities, measures)


def checked_options(
    objectives: Sequence[str] | None,
    no_leg: str | float | None,
    encoding: str | None,
    columns: Columns,
) -> ReadingOptions:
    if objectives is not None and not isinstance(objectives, list | tuple):
        raise InputError("objectives must be a list of names")
    return ReadingOptions(
        roles=given_roles(columns),
        objectives=None if objectives is None else list(map(str, objectives)),
        no_leg=None if no_leg is None else str(no_leg).strip(),
        encoding=None if encoding is None else checked_encoding(encoding),
    )


def infer_tables(sources: Sequence[Any], options: ReadingOptions) -> list[Table]:
    """The first step, which gives each table its schema and reads no costs yet."""
    if not sources:
        raise InputError("no input file was given")
    tables = [
        _as_given(table, options) for source in sources for table in source_tables(source, options)
    ]
    for heading, role in options.roles.items():
        found = [
            table.fields[at]
            for table in tables
            if (at := column_headed(heading, [each.heading for each in table.fields])) is not None
        ]
        # The table of visits may be another file, whose reader checks its own headings.
        if role in ("name", *VISIT_ROLES) or any(each.role == role for each in found):
            continue
        if found:
            raise InputError(
                f"--columns: {heading!r} cannot be {role}, as its table is of another kind. "
                "See motsp inspect"
            )
        raise _unknown(
            "--columns",
            heading,
            "headings",
            tables,
            [each.heading for table in tables for each in table.fields if each.reason],
        )
    return tables


def _as_given(table: Table, options: ReadingOptions) -> Table:
    """The user may also leave out, or count in, a matrix or a field of a reply."""
    fields = list(table.fields)
    for heading, role in options.roles.items():
        at = column_headed(heading, [each.heading for each in fields])
        if (
            at is not None
            and fields[at].role in COST_ROLES
            and role in (*COST_ROLES, "ignore")
            and not re.fullmatch(r"(column ?)?\d+", heading)
        ):
            fields[at] = fields[at]._replace(role=role, reason=GIVEN)
    return replace(table, fields=fields)


class _Offer(NamedTuple):
    """A cost that one of the tables has."""

    table: Table
    place: int

    @property
    def field(self) -> Field:
        return self.table.fields[self.place]


def read_tables(
    tables: list[Table],
    options: ReadingOptions,
    cities: int | None = None,
    measures: Collection[str] = (),
) -> Instance:
    """The second step, which reads the tables by their schema, joins them and doubts the result."""
    for table in tables:
        for each in table.fields:
            if each.doubt:
                warn(f"{table.source}: {each.doubt}")
    tables = joined_lists(tables)
    offers = [_Offer(table, at) for table in tables for at in having(table.fields, *COST_ROLES)]
    wanted = (
        None if options.objectives is None else _named(tables, offers, options.objectives, measures)
    )
    picked = _objectives(tables, offers, wanted)
    used = {offer.table for offer in picked}
    lists = {table: table.places() for table in tables if table.places and table not in used}
    asking = [cost.cities for offer, cost in picked.items() if offer.table.asked]
    costs = list(picked.values())
    matching = Matching(
        [*asking, *(cost.cities for cost in costs)], list(lists.values()), bool(asking)
    )
    for table, places in lists.items():
        _doubt_list(table, places, matching)
    combination = Combination(costs, matching, cities)
    instance = combination.instance
    if wanted is not None:
        spelled = dict(zip(picked, instance.objective_names, strict=True))
        instance.picked = tuple(each if isinstance(each, str) else spelled[each] for each in wanted)
    others = [
        each
        for each in offers
        if each not in picked
        and each.table.kind
        and not (each.table in lists and lists[each.table] in matching.unmatched)
    ]
    names = distinct_objective_names(
        [*instance.objective_names, *(each.field.name for each in others)]
    )
    instance.others = tuple(
        OtherColumn(name, stated_unit(name, each.field.unit), LazyCost(*each, combination))
        for each, name in zip(others, names[len(picked) :], strict=True)
    )
    instance.asked = _by_name(asked_trip(tables, instance.n_cities), instance)
    instance.straight_lines = len(picked) == 1 and all(table.is_list for table in used)
    instance.schema = tuple(table.schema() for table in tables)
    instance.notes = _notes(instance, tables, picked)
    doubt(instance, costs, list(lists.values()))
    return instance


def _objectives(
    tables: list[Table], offers: list[_Offer], wanted: list[_Offer | str] | None
) -> dict[_Offer, Cost]:
    """The costs that are named, or else all of them. A trip's measures alone still need one."""
    usual = [each for each in offers if each.field.role == "cost"]
    lines = [each for each in usual if each.table.is_list]
    real = [each for each in usual if each not in lines]
    if wanted is not None:
        return _read(
            tables, [each for each in wanted if isinstance(each, _Offer)] or (real or lines)[:1]
        )
    found = _read(tables, real or lines)
    # A straight line is neither one of a leg's modes nor a road.
    if not real or any(
        cost.cities.count > MAX_CITIES
        or (cost.legs and (cost.legs.mode_names or cost.legs.timetable))
        for cost in found.values()
    ):
        return found
    count = next(iter(found.values())).cities.count
    lines = [
        each
        for each in lines
        if not (
            having(each.table.fields, *VISIT_ROLES)
            and each.table.places
            and each.table.places().count != count
        )
    ]
    if not lines:
        return found
    _check_count(tables, real + lines)
    without = flag("--objectives", distinct_objective_names(each.field.name for each in real))
    for each in lines:
        warn(
            f"{each.table.source} adds the objective {each.field.name!r}, the straight line "
            f"between its places. To only name and draw them, give {without}"
        )
    found |= _read(tables, lines)
    return {each: found[each] for each in usual if each in found}


def _read(tables: list[Table], offers: list[_Offer]) -> dict[_Offer, Cost]:
    _check_count(tables, offers)
    found: dict[_Offer, Cost] = {}
    for table in dict.fromkeys(each.table for each in offers):
        own = [each for each in offers if each.table is table]
        found |= zip(own, table.read([each.place for each in own]), strict=True)
    for cost in found.values():
        if cost.lack:
            raise InputError(cost.lack)
    return {each: found[each] for each in offers}


def _check_count(tables: list[Table], offers: list[_Offer]) -> None:
    if len(offers) > MAX_OBJECTIVES:
        names = distinct_objective_names(each.field.name for each in offers)
        raise InputError(
            f"{_sources(each.table for each in offers)}: {len(offers)} objectives, but the limit "
            f"is {MAX_OBJECTIVES}. "
            f"Choose with --objectives among {listed(list(map(repr, names)), 60)}"
        )
    if offers:
        return
    for table in tables:
        if table.places and (places := table.places()).coordinates is None:
            raise InputError(
                f"{table.source}: it seems to list {places.count} places by name or address, such "
                f"as {places.shown(places.count - 1)}, "
                "but has no coordinates and no costs. "
                "motsp looks up no addresses: add the columns lat and lon, "
                "or give a matrix or a list of legs with it. "
                "If it has them, name them with --columns"
            )
    raise InputError(f"{_sources(tables)}: there is no objective. Name one with --objectives")


def _named(
    tables: list[Table], offers: list[_Offer], wanted: Sequence[str], measures: Collection[str]
) -> list[_Offer | str]:
    """A name is as the results will show it, as the file has it, or that without its unit."""
    shown = distinct_objective_names(each.field.name for each in offers)
    spellings = [shown, [each.field.name for each in offers], [_BRACKETS.sub("", n) for n in shown]]
    picked: list[_Offer | str] = []
    for name in wanted:
        fitting = (
            [
                each
                for each, own in zip(offers, names, strict=True)
                if name_key(own) == name_key(name)
            ]
            for names in spellings
        )
        found: _Offer | str = next((each[0] for each in fitting if len(each) == 1), name)
        if (
            found is name
            and not is_route_measure(name)
            and name_key(name) not in map(name_key, measures)
        ):
            raise _unknown("--objectives", name, "costs", tables, shown)
        if found in picked:
            raise InputError(f"--objectives names {name!r} twice")
        picked.append(found)
    if not 1 <= len(picked) <= MAX_OBJECTIVES:
        raise InputError(
            f"--objectives names {len(picked)}, but the limit is 1 to {MAX_OBJECTIVES}"
        )
    return picked


def _unknown(
    option: str, name: str, what: str, tables: list[Table], known: Sequence[str]
) -> InputError:
    for table in tables:
        if not table.kind:  # It could not be read, and may have held the name.
            table.read([0])
    return InputError(
        f"{option}: {name!r} is not among the {what} in {_sources(tables)}{_choices(name, known)}"
    )


def _choices(name: str, known: Sequence[str]) -> str:
    close = close_match(name, known)
    return f". There are {listed(list(map(repr, known)), 60)}" + (
        f". Is {close!r} meant?" if close else ""
    )


def _doubt_list(table: Table, places: Cities, matching: Matching) -> None:
    """A table of visits is meant to leave cities out. Any other list may have been edited."""
    differences = matching.differences(places)
    if places in matching.unmatched and not differences:
        warn(
            f"{table.source}: left out, as it lists {places.count} places that do not match the "
            f"{matching.count} cities"
        )
    elif differences and not having(table.fields, *VISIT_ROLES):
        warn(
            f"{table.source} lists other places than the costs have{differences}. "
            "The stops are those of the costs, unless --stops or --visits names them"
        )


def _by_name(asked: dict[str, Any], instance: Instance) -> dict[str, Any]:
    """A file's trip numbers its cities, which must not pass for names that are numbers."""
    if not (names := instance.city_names):
        return asked
    named = asked | {end: names[asked[end] - 1] for end in ("from", "to") if end in asked}
    if "visits" in asked:
        named["visits"] = [
            replace(
                each,
                name=names[each.name - 1],
                after=[names[int(city) - 1] for city in each.after if int(city) <= len(names)],
            )
            for each in asked["visits"]
        ]
    return named


def _notes(instance: Instance, tables: list[Table], picked: dict[_Offer, Cost]) -> tuple[str, ...]:
    """The few lines that say what was read, and what was not."""
    used = dict.fromkeys(each.table for each in picked)
    cities = "1 city" if instance.n_cities == 1 else f"{instance.n_cities} cities"
    if names := instance.city_names:
        cities += f" ({'; '.join([*names[:2], '...'][: len(names)])})"
    objectives = [
        name if not unit or unit_in(name) == find_unit(unit) is not None else f"{name} [{unit}]"
        for name, unit in zip(instance.objective_names, instance.units, strict=True)
    ]
    sources = listed([f"{_short(table.source)} ({table.kind})" for table in used])
    found = f"Read {sources}: {cities}. Objectives: {listed(objectives)}."
    if instance.mode_names:
        found += f" Modes: {listed(instance.mode_names)}."
    pairs, allowed = instance.n_cities * (instance.n_cities - 1), allowed_pairs(instance)
    if allowed is not None and (forbidden := pairs - np.count_nonzero(allowed)):
        found += f" {forbidden} of {pairs} legs {'is' if forbidden == 1 else 'are'} forbidden."
    left_out = []
    for table in tables:
        if table not in used and (table.places or having(table.fields, *COST_ROLES)):
            left_out.append(
                f"{_short(table.source)} "
                f"({'only for names and drawing' if table.places else 'not picked'})"
            )
            continue
        for at, each in enumerate(table.fields):
            if (
                each.role in (*COST_ROLES, "ignore", "detail")
                and each.reason
                and _Offer(table, at) not in picked
            ):
                left_out.append(
                    f"{each.name} ({'not picked' if each.role == 'cost' else each.reason})"
                )
        left_out += table.left_out
    requests = [table.request for table in tables if table.request]
    return (found, *([f"Left out: {listed(left_out)}."] if left_out else []), *requests)


def check_without_visits(instance: Instance, columns: Columns) -> None:
    """Where no table of visits is given, tell of the columns and roles that only it would use."""
    for table in instance.schema:
        if unused := [each["heading"] for each in table["columns"] if each["role"] in VISIT_ROLES]:
            path = shlex.quote(table["source"].partition(", sheet ")[0])
            warn(
                f"{table['source']}: these columns were not used: {listed(unused)}. "
                f"To use them, give --visits {path}"
            )
    known = [each for table in instance.schema for each in table["columns"]]
    for heading, role in given_roles(columns).items():
        if not any(each["role"] == role for each in known):
            headings = [each["heading"] for each in known]
            raise InputError(
                f"--columns: no list of places has {heading!r}, and --visits is not "
                f"given{_choices(heading, headings)}"
            )


def _sources(tables: Iterable[Table]) -> str:
    return " and ".join(dict.fromkeys(table.source for table in tables))


def _short(source: str) -> str:
    path, mark, sheet = source.partition(", sheet ")
    return source if " and " in path else Path(path).name + mark + sheet
