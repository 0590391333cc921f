"""Which columns, worksheets, fields and files are the objectives."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from motsp.errors import InputError
from motsp.instances.limits import MAX_CITIES, MAX_OBJECTIVES
from motsp.instances.names import distinct_objective_names, first_repeat, is_measure, name_key
from motsp.readers.schema import (
    COST_ROLES,
    VISIT_ROLES,
    Field,
    close_match,
    flag,
    having,
    listed,
    warn,
)
from motsp.readers.tables import Cost, InputTable, sources_of

_BRACKETS = re.compile(r"\s*[(\[].*")
_MOST_OFFERED = 60


class Offer(NamedTuple):
    """A cost that one of the tables has."""

    table: InputTable
    place: int  # Among the table's fields.

    @property
    def field(self) -> Field:
        return self.table.fields[self.place]


def offers_of(tables: list[InputTable]) -> list[Offer]:
    return [Offer(table, at) for table in tables for at in having(table.fields, *COST_ROLES)]


def choose(
    tables: list[InputTable], names: Sequence[str] | None, measures: Collection[str]
) -> tuple[dict[Offer, Cost], list[Offer | str] | None]:
    """The costs that are named, or else all of them; and what each of the names stands for.

    A name may stand for a measure of routes. If all do, the first cost is read all the same.
    """
    usual = [each for each in offers_of(tables) if each.field.role == "cost"]
    real = [each for each in usual if not each.table.is_list]
    if names is not None:
        wanted = [_named(tables, name, measures) for name in names]
        if (repeat := first_repeat(map(str, map(wanted.index, wanted)))) is not None:
            raise InputError(f"--objectives names {names[repeat]!r} twice")
        if not 1 <= len(wanted) <= MAX_OBJECTIVES:
            raise InputError(
                f"--objectives names {len(wanted)}, but the limit is 1 to {MAX_OBJECTIVES}"
            )
        columns = [each for each in wanted if isinstance(each, Offer)]
        return _read(tables, columns or (real or usual)[:1]), wanted
    found = _read(tables, real or usual)
    if lines := [
        each for each in usual if each not in found and _goes_with(each.table, found.values())
    ]:
        _check_count(tables, real + lines)
        without = flag("--objectives", distinct_objective_names(each.field.name for each in real))
        for each in lines:
            warn(
                f"{each.table.source} adds the objective {each.field.name!r}, the straight line "
                f"between its places. To only name and draw them, give {without}"
            )
        found |= _read(tables, lines)
    return {each: found[each] for each in usual if each in found}, None


def _goes_with(places: InputTable, costs: Iterable[Cost]) -> bool:
    """A straight line is no mode and no road, and a table of visits need not have every city."""
    count = places.places().count if places.places and having(places.fields, *VISIT_ROLES) else None
    return all(
        cost.is_plain and cost.cities.count <= MAX_CITIES and count in (None, cost.cities.count)
        for cost in costs
    )


def _named(tables: list[InputTable], name: str, measures: Collection[str]) -> Offer | str:
    """A name is as the results will show it, as the file has it, without its unit, or its unit."""
    offers = offers_of(tables)
    written = [each.field.name for each in offers]
    shown = distinct_objective_names(written)
    for spellings in (shown, written, [_BRACKETS.sub("", each) for each in shown]):
        keys = list(map(name_key, spellings))
        if keys.count(name_key(name)) == 1:
            return offers[keys.index(name_key(name))]
    if is_measure(name, measures):
        return name
    in_unit = [each for each in offers if name_key(each.field.unit) == name_key(name)]
    if name and len(in_unit) == 1:
        return in_unit[0]
    cause = f"--objectives: {name!r} is not among the costs"
    raise unknown_name(cause, name, shown, tables, further=measures)


def _read(tables: list[InputTable], offers: list[Offer]) -> dict[Offer, Cost]:
    _check_count(tables, offers)
    found: dict[Offer, Cost] = {}
    for table in dict.fromkeys(each.table for each in offers):
        own = [each for each in offers if each.table is table]
        found |= zip(own, table.read([each.place for each in own]), strict=True)
    for cost in found.values():
        if cost.lack:
            raise InputError(cost.lack)
    return {each: found[each] for each in offers}


def _check_count(tables: list[InputTable], offers: list[Offer]) -> None:
    if len(offers) > MAX_OBJECTIVES:
        names = distinct_objective_names(each.field.name for each in offers)
        raise InputError(
            f"{sources_of(each.table for each in offers)}: {len(offers)} objectives, but the limit "
            f"is {MAX_OBJECTIVES}. Choose with --objectives among {_offered(names)}"
        )
    if offers:
        return
    for table in tables:
        if table.places and (places := table.places()).coordinates is None:
            seen = f"{places.count} places by name or address" if places.named else "places or legs"
            raise InputError(
                f"{table.source}: it seems to list {seen}, but has no coordinates, and no costs "
                "from one place to another. motsp looks up no addresses: add the columns lat and "
                "lon, or give a matrix or a list of legs with it. If it has lat and lon, or from "
                "and to, name them with --columns"
            )
    raise InputError(f"{sources_of(tables)}: there is no objective. Name one with --objectives")


def unknown_name(
    cause: str,
    name: str,
    known: Sequence[str],
    tables: list[InputTable],
    further: Collection[str] = (),
) -> InputError:
    """The error for a name that none of the tables has. It may be one of `further`, misspelt."""
    for table in tables:
        if not table.kind:  # It could not be read, and may have held the name.
            table.read([0])
    place = f" in {sources_of(tables)}" if tables else ""
    hint = f" Is {close!r} meant?" if (close := close_match(name, [*known, *further])) else ""
    return InputError(f"{cause}{place}. There are {_offered(known)}.{hint}")


def _offered(names: Sequence[str]) -> str:
    return listed(list(map(repr, names)), _MOST_OFFERED)
