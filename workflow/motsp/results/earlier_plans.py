"""Yesterday's plans: the one that `--like` names, and the routes that `--start` begins with."""

import math
import re
import warnings
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any

from motsp.errors import InputError, InputWarning
from motsp.instances.instance import Instance
from motsp.instances.names import name_key, tidy, without_arrows
from motsp.readers.delimited import delimited_sheet
from motsp.readers.sources import read_content
from motsp.results.handover import END, LEFT_OUT, PASSED
from motsp.results.spelling import TOUR, unguarded
from motsp.results.stored_front import StoredFront
from motsp.routes.route import NamedRoute
from motsp.routes.trip import Trip, as_asked_of, city_labels

_NAME_HEADINGS = ("name", "place")
_ROUTE_HEADINGS = ("route", "day", "vehicle", "van")

Table = list[list[str]]


def start_routes(path: Path, instance: Instance, trip: Trip) -> Iterator[NamedRoute]:
    """Those of a front, read as they are needed. Its totals serve only to notice a change."""
    names = [*(instance.city_names or ()), *instance.mode_names]
    spelled = {without_arrows(name): name for name in names if ">" in name}

    def respelled(route: NamedRoute) -> NamedRoute:
        lists: Any = (own and [spelled.get(word, word) for word in own] for own in route[:3])
        return NamedRoute(*lists, costs=route.costs) if spelled else route  # type: ignore[misc]

    routes = map(respelled, StoredFront(path).named_routes())
    first = next(routes)
    if _has_other_costs(first, instance, trip):
        note = f"{path}: its tours have other costs in this instance; the new costs are used"
        warnings.warn(note, InputWarning, stacklevel=2)
    return chain([first], routes)


def _has_other_costs(route: NamedRoute, instance: Instance, trip: Trip) -> bool:
    from motsp.routes.checking import Checker

    if (instance.mode_names and not route.modes) or (trip.revisit and not route.places):
        return False  # It does not say which legs it took.
    costs = route.costs or {}
    try:
        measures = Checker(instance, trip, list(costs)).check(route, costs=costs).measures
    except InputError:  # The solve tells of stops that are gone.
        return False
    stated = {name: cost for name, cost in costs.items() if name != "new_legs"}
    return any(not math.isclose(measures.get(n, c), c, rel_tol=1e-6) for n, c in stated.items())


def plan_stops(plan: str, instance: Instance, trip: Trip, encoding: str | None = None) -> list[str]:
    """The stops of FRONT.csv:N or of a table, by name and with the start before each route."""
    numbered = None if Path(plan).exists() else re.fullmatch(r"(.+):(\d{1,9})", plan)
    if numbered or Path(plan).is_dir():
        stored = StoredFront(Path(numbered[1] if numbered else plan))
        stops = _of_a_front(stored, int(numbered[2]) if numbered else None)
    elif TOUR in map(name_key, (table := _table(plan, encoding))[0]):
        stops = _of_a_front(StoredFront(Path(plan)), None)
    else:
        stops = _of_a_table(table, instance, as_asked_of(instance, trip).origin)
    labels = {name_key(without_arrows(label)): label for label in city_labels(instance)}
    known = [labels.get(name_key(without_arrows(stop))) for stop in stops]
    if not any(known) and not all(stop.isdecimal() for stop in stops):
        raise InputError(f"--like {plan}: none of its stops is in the input")
    return [label or stop for label, stop in zip(known, stops, strict=True)]


def _of_a_front(stored: StoredFront, number: int | None) -> list[str]:
    if number is None and len(stored.kept) > 1:
        raise InputError(f"--like: say which solution of the front, as in {stored.path}:1")
    row = 0 if number is None else stored.shown(str(stored.path)).row_of(number)
    return list(next(islice(stored.named_routes(), row, None)).stops)


def _table(path: str, encoding: str | None) -> Table:
    content = read_content(path, encoding)
    sheets = content
    if isinstance(content, str):
        # One name a line has no separator, and its names may hold any.
        is_list = not all(re.search(r"[,;|\t]", line) for line in content.splitlines()[-3:] if line)
        sheets = [delimited_sheet(content, path, "", *(["\t"] if is_list else []))]
    rows = [[unguarded(tidy(cell)) for cell in row.cells] for s in sheets[:1] for row in s.rows()]  # type: ignore[union-attr]
    if not rows:
        raise InputError(f"--like {path}: the table is empty")
    return [[cell] for cell in rows[0] if cell] if len(rows) == 1 else rows


def _of_a_table(table: Table, instance: Instance, origin: str | int | None) -> list[str]:
    """Its stops are in the column that names most cities. `motsp show` writes such a table."""
    cities, width = set(map(name_key, city_labels(instance))), max(map(len, table))
    rows = [row + [""] * (width - len(row)) for row in table]
    keys = [[name_key(cell) for cell in row] for row in rows]
    headed = (at for at, row in enumerate(keys) if set(row) & set(_NAME_HEADINGS) - cities)
    header = next(headed, 0)
    column = max(
        range(width),
        key=lambda at: (keys[header][at] in _NAME_HEADINGS, sum(row[at] in cities for row in keys)),
    )
    first = rows[header][column]
    has_header = name_key(first) not in cities and not first.isdecimal()
    headings = keys[header] if has_header else []
    stops: list[str] = []
    last_route = None
    for row, cells in list(zip(rows, keys, strict=True))[header + has_header :]:
        facts = dict(zip(headings, cells, strict=False))
        is_return = facts.get("kind") == END and stops[:1] == [row[column]]
        if not row[column] or facts.get("kind") in (PASSED, LEFT_OUT) or is_return:
            continue
        route = [facts[heading] for heading in _ROUTE_HEADINGS if heading in facts]
        if route != last_route and origin is not None and cells[column] != name_key(str(origin)):
            stops.append(str(origin))
        stops.append(row[column])
        last_route = route if all(route) else last_route
    return stops
