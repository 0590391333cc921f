"""Which columns, worksheets, fields and files are the objectives."""

import difflib
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from motsp.errors import InputError
from motsp.instances.limits import MAX_CITIES, MAX_OBJECTIVES
from motsp.instances.names import distinct_objective_names, is_route_measure, name_key
from motsp.readers.objective import Objective, Table

_BRACKETS = re.compile(r"\s*[(\[].*")


class Offer(NamedTuple):
    table: int
    place: int  # Among the table's names.
    name: str


def choose(
    tables: list[Table], wanted: Sequence[str] | None, measures: Collection[str]
) -> tuple[dict[Offer, Objective], list[Offer | str] | None]:
    """The objectives that are named, or else all that their tables take for costs."""
    offers = [
        Offer(at, place, name)
        for at, table in enumerate(tables)
        for place, name in enumerate(table.names)
    ]
    usual = [offer for offer in offers if offer.place not in tables[offer.table].spare]
    places = [offer for offer in usual if tables[offer.table].kind.startswith("places")]
    costs = [offer for offer in usual if offer not in places]
    if wanted is not None:
        named = _named(tables, offers, wanted, measures)
        columns = [each for each in named if isinstance(each, Offer)] or (costs or places)[:1]
        _check_count(tables, columns)
        return _read(tables, columns), named
    _check_count(tables, costs or places)
    found = _read(tables, costs)
    # A straight line is neither one of a leg's modes nor a road.
    if not any(each.mode_names or each.cities.count > MAX_CITIES for each in found.values()):
        _check_count(tables, usual)
        found |= _read(tables, places)
    return dict(sorted(found.items())), None


def _read(tables: list[Table], offers: list[Offer]) -> dict[Offer, Objective]:
    found: dict[Offer, Objective] = {}
    for at in dict.fromkeys(offer.table for offer in offers):
        own = [offer for offer in offers if offer.table == at]
        found |= zip(own, tables[at].read([offer.place for offer in own]), strict=True)
    return {offer: found[offer] for offer in offers}


def _check_count(tables: list[Table], offers: list[Offer]) -> None:
    sources = " and ".join(dict.fromkeys(tables[offer.table].source for offer in offers))
    if not offers:
        raise InputError(f"{tables[0].source}: there is no objective. Name one with --objectives")
    if len(offers) > MAX_OBJECTIVES:
        names = _listed(distinct_objective_names(offer.name for offer in offers))
        raise InputError(
            f"{sources}: {len(offers)} objectives, but the limit is {MAX_OBJECTIVES}. "
            f"Choose with --objectives among {names}"
        )


def _named(
    tables: list[Table], offers: list[Offer], wanted: Sequence[str], measures: Collection[str]
) -> list[Offer | str]:
    """A name is as the results will show it, as the file has it, or that without its unit."""
    shown = distinct_objective_names(offer.name for offer in offers)
    spellings = [shown, [each.name for each in offers], [_BRACKETS.sub("", n) for n in shown]]
    picked: list[Offer | str] = []
    for name in wanted:
        for names in spellings:
            fitting: list[Offer | str] = [
                o for o, n in zip(offers, names, strict=True) if name_key(n) == name_key(name)
            ]
            if len(fitting) == 1:
                break
        else:
            if not is_route_measure(name) and name_key(name) not in map(name_key, measures):
                raise _unknown(tables, name, shown)
            fitting = [name]
        if fitting[0] in picked:
            raise InputError(f"--objectives names {name!r} twice")
        picked += fitting
    if not 1 <= len(picked) <= MAX_OBJECTIVES:
        raise InputError(
            f"--objectives names {len(picked)}, but the limit is 1 to {MAX_OBJECTIVES}"
        )
    return picked


def _unknown(tables: list[Table], name: str, known: Sequence[str]) -> InputError:
    for table in tables:
        if not table.kind:  # It could not be read, and may have held the name.
            table.read([0])
    keys = {name_key(each): each for each in known}
    close = difflib.get_close_matches(name_key(name), keys, n=1)
    hint = f" Is {keys[close[0]]!r} meant?" if close else ""
    sources = " and ".join(dict.fromkeys(table.source for table in tables))
    return InputError(
        f"--objectives: {name!r} is not among the costs in {sources}: {_listed(known)}.{hint}"
    )


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(repr, names[:60])) + ", ..." * (len(names) > 60)
