"""Reading an instance from files of any supported format, and from Python's objects."""

import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from motsp.errors import InputError
from motsp.instances.instance import Instance
from motsp.instances.legs import OtherColumn
from motsp.instances.names import distinct_objective_names, name_key
from motsp.instances.units import likely_unit_of_name
from motsp.readers.choosing import Offer, choose, offers_of, unknown_name
from motsp.readers.combining import Combination, LazyCost, stated_unit
from motsp.readers.doubts import Pairs, allowed_pairs, doubt
from motsp.readers.headings import key
from motsp.readers.joining import joined_lists
from motsp.readers.matching import Matching
from motsp.readers.schema import (
    COST_ROLES,
    GIVEN,
    VISIT_ROLES,
    Columns,
    Field,
    ReadingOptions,
    column_headed,
    given_roles,
    having,
    listed,
    warn,
)
from motsp.readers.sources import source_tables
from motsp.readers.tables import Cities, InputTable
from motsp.readers.text_files import checked_encoding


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


def infer_tables(sources: Sequence[Any], options: ReadingOptions) -> list[InputTable]:
    """The first step, which gives each table its schema and reads no costs yet."""
    if not sources:
        raise InputError("no input file was given")
    tables = [table for source in sources for table in source_tables(source, options)]
    for heading, role in options.roles.items():
        found = [each for table in tables if (each := _given(table, heading, role))]
        # The table of visits may be another file, whose reader checks its own headings.
        if role in ("name", *VISIT_ROLES) or any(each.role == role for each in found):
            continue
        if found:
            raise InputError(f"--columns: {heading!r} cannot be {role} in a table of its kind")
        headings = [each.heading for table in tables for each in table.fields if each.reason]
        raise unknown_name(
            f"--columns: {heading!r} is not among the headings", heading, headings, tables
        )
    return tables


def _given(table: InputTable, heading: str, role: str) -> Field | None:
    """The field with this heading. A matrix or a reply's field takes its role only here."""
    at = column_headed(heading, [each.heading for each in table.fields])
    if at is None:
        return None
    is_cost = table.fields[at].role in COST_ROLES and key(heading) == key(table.fields[at].heading)
    if is_cost and role in (*COST_ROLES, "ignore"):
        table.fields[at] = table.fields[at]._replace(role=role, reason=GIVEN)
    return table.fields[at]


def read_tables(
    tables: list[InputTable],
    options: ReadingOptions,
    cities: int | None = None,
    measures: Collection[str] = (),
) -> Instance:
    """The second step, which reads the tables by their schema, joins them and doubts the result."""
    for table in tables:
        for guess in filter(None, (each.doubt for each in table.fields)):
            warn(f"{table.source}: {guess}")
    schema, tables = tuple(table.schema() for table in tables), joined_lists(tables)
    picked, wanted = choose(tables, options.objectives, measures)
    costs, used = list(picked.values()), {offer.table for offer in picked}
    lists = {table: table.places() for table in tables if table.places and table not in used}
    asking = next((cost.cities for offer, cost in picked.items() if offer.table.asked), None)
    matching = Matching([cost.cities for cost in costs], list(lists.values()), asking)
    for table, places in lists.items():
        _doubt_list(table, places, matching)
    combination = Combination(costs, matching, cities)
    instance = combination.instance
    if wanted is not None:
        spelled = dict(zip(picked, instance.objective_names, strict=True))
        instance.picked = tuple(each if isinstance(each, str) else spelled[each] for each in wanted)
    usable = [each for each in tables if each.kind and lists.get(each) not in matching.unmatched]
    unpicked = [each for each in offers_of(usable) if each not in picked]
    if real := [each for each in offers_of(usable) if not each.table.is_list]:
        unpicked = [each for each in unpicked if each in real or _is_summed(each, real, measures)]
    instance.others = _others(combination, unpicked)
    instance.asked = _asked_trip(tables, instance)
    instance.straight_lines = len(picked) == 1 and all(table.is_list for table in used)
    describing = [each for each in lists if each.is_list and lists[each] not in matching.unmatched]
    allowed = allowed_pairs(instance)
    instance.schema, instance.notes = schema, _notes(instance, tables, picked, describing, allowed)
    doubt(instance, costs, list(lists.values()), allowed)
    return instance


def _is_summed(line: Offer, real: list[Offer], measures: Collection[str]) -> bool:
    """Beside real costs, a straight line is a measure only if a sum of the user's names it."""
    sums = name_key(" ".join(map(str, measures.values())) if isinstance(measures, Mapping) else "")
    taken = {name_key(word) for each in real for word in (each.field.name, each.field.unit)}
    words = {name_key(line.field.name), name_key(line.field.unit)} - taken
    return any(word in sums for word in words if word)


def _others(combination: Combination, offers: list[Offer]) -> tuple[OtherColumn, ...]:
    taken = combination.instance.objective_names
    names = distinct_objective_names([*taken, *(each.field.name for each in offers)])[len(taken) :]
    return tuple(
        OtherColumn(name, stated_unit(name, each.field.unit), LazyCost(*each, combination))
        for each, name in zip(offers, names, strict=True)
    )


def _doubt_list(table: InputTable, places: Cities, matching: Matching) -> None:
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


def _asked_trip(tables: list[InputTable], instance: Instance) -> dict[str, Any]:
    """The trip that one of the tables asks for, among the cities that the instance keeps."""
    asking = [table for table in tables if table.asked]
    if not asking:
        return {}
    if len(asking) > 1:
        sources = " and ".join(table.source for table in asking)
        raise InputError(f"{sources} each ask for a trip of their own. Give one of them")
    asked, count = dict(asking[0].asked), instance.n_cities
    if (last := max(asked.get("from", 1), asked.get("to", 1))) > count:
        raise InputError(
            f"{asking[0].source}: --cities leaves out city {last}, an end of the route"
        )
    if "visits" in asked:
        asked["visits"] = [visit for visit in asked["visits"] if visit.name <= count]
    return _by_name(asked, instance.city_names) if instance.city_names else asked


def _by_name(asked: dict[str, Any], names: Sequence[str]) -> dict[str, Any]:
    """A file's trip numbers its cities, which must not pass for names that are numbers."""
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


def _notes(
    instance: Instance,
    tables: list[InputTable],
    picked: Collection[Offer],
    lists: list[InputTable],
    allowed: Pairs,
) -> tuple[str, ...]:
    """The few lines that say what was read, and what was not."""
    used = dict.fromkeys(each.table for each in picked)
    cities = "1 city" if instance.n_cities == 1 else f"{instance.n_cities} cities"
    if names := instance.city_names:
        cities += f" ({'; '.join([*names[:2], '...'][: len(names)])})"
    objectives = [
        name if unit in ("", likely_unit_of_name(name)) else f"{name} [{unit}]"
        for name, unit in zip(instance.objective_names, instance.units, strict=True)
    ]
    sources = listed([f"{_short(table.source)} ({table.kind})" for table in used])
    found = f"Read {sources}: {cities}. Costs: {listed(objectives)}."
    if instance.mode_names:
        found += f" Modes: {listed(instance.mode_names)}."
    pairs = instance.n_cities * (instance.n_cities - 1)
    if allowed is not None and (forbidden := pairs - np.count_nonzero(allowed)):
        found += f" {forbidden} of {pairs} legs {'is' if forbidden == 1 else 'are'} forbidden."
    left_out = listed([each for table in tables for each in _left_out(table, picked)])
    offers = (each for each in offers_of(list(used)) if not each.table.is_list)
    unpicked = listed([each.field.name for each in offers if each not in picked])
    notes = [
        found,
        *(f"{_short(each.source)} describes the places, and adds no cost." for each in lists),
        instance.details and f"Kept for the itinerary: {listed(list(instance.details))}.",
        unpicked and f"Not objectives, but shown and open to --limit: {unpicked}.",
        left_out and f"Left out: {left_out}.",
        *(table.request for table in tables),
    ]
    return tuple(str(note) for note in notes if note)


def _left_out(table: InputTable, picked: Collection[Offer]) -> Iterator[str]:
    if not table.is_list and offers_of([table]) and all(each.table is not table for each in picked):
        yield f"{_short(table.source)} (not picked)"
        return
    for each in table.fields:
        if each.reason and (each.role == "ignore" or (each.role == "detail" and not table.is_list)):
            yield f"{each.name} ({each.reason})"
    yield from table.left_out


def check_without_visits(instance: Instance, columns: Columns) -> None:
    """Where no table of visits is given, refuse the roles that only it could have taken."""
    known = [each for table in instance.schema for each in table["columns"]]
    for heading, role in given_roles(columns).items():
        if not any(each["role"] == role for each in known):
            headings = [each["heading"] for each in known]
            cause = f"--columns: --visits is not given, and no list of places has {heading!r}"
            raise unknown_name(cause, heading, headings, [])


def locate_stops(
    instance: Instance, visits: Path, stops: Collection[str] | None, options: ReadingOptions
) -> None:
    """Draw the routes by the positions in the table of visits, if it has those of all `stops`.

    By default these are all cities. No route comes to any other, so its position is never shown.
    """
    labels = instance.city_names or [str(city + 1) for city in range(instance.n_cities)]
    with warnings.catch_warnings(action="ignore"), suppress(InputError):  # It was read already.
        for table in source_tables(visits, options):
            if not (table.is_list and table.places) or any(each.doubt for each in table.fields):
                continue
            if (places := table.places()).coordinates is None:
                continue
            rows = {name_key(name): row for row, name in enumerate(places.names)}
            if rows.keys() >= set(map(name_key, stops or labels)):
                order = [rows.get(name_key(label), 0) for label in labels]
                instance.coordinates = places.coordinates[order, :2]
                instance.geographic = places.geographic


def _short(source: str) -> str:
    path, mark, sheet = source.partition(", sheet ")
    return source if " and " in path else Path(path).name + mark + sheet
