"""Joining lists of different places into one, as for a depot in its own file."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from motsp.instances.names import distinct_city_names, name_key
from motsp.readers.schema import having, listed, warn
from motsp.readers.tables import Cities, City, InputTable, ready_table

_SAME_PLACE = 1e-4  # In degrees, about ten metres.


def joined_lists(tables: list[InputTable]) -> list[InputTable]:
    """The tables, with one list in place of those that hold different places."""
    lists = {
        each: each.places()
        for each in tables
        if each.is_list and each.places and having(each.fields, "cost")
    }
    pairs = list(combinations(lists.values(), 2))
    if not pairs or not all(_are_different(*pair) for pair in pairs):
        return tables
    cities = _joined(list(lists.values()))
    line = max(lists, key=lambda each: lists[each].count).fields[-1]
    kind = f"{len(lists)} lists of places, joined"
    rest = [
        replace(each, fields=each.fields[:-1], places=None) if each in lists else each
        for each in tables
    ]
    joined = ready_table(kind, cities.straight_line(line.name))
    rest.insert(tables.index(next(iter(lists))), replace(joined, fields=[line], is_list=True))
    return rest


def _are_different(first: Cities, second: Cities) -> bool:
    """Lists that give the same cities other positions are several objectives instead."""
    if first.geographic != second.geographic or first.points.shape[1] != second.points.shape[1]:
        return False
    ours, theirs = (set(map(name_key, each.names)) for each in (first, second))
    if first.count == second.count and (ours == theirs or not (ours and theirs)):
        if first.geographic:
            warn(
                f"{first.source} and {second.source} are taken for the same places, with an "
                "objective each. If they are different places, give them different names"
            )
        return False
    moved = len(ours & theirs) - len(_shared(first, second))
    return first.geographic or 2 * moved <= max(first.count, second.count)


def _shared(first: Cities, second: Cities) -> set[int]:
    """The rows of the second list that the first has too, under that name and at that position."""
    known = dict(zip(map(name_key, first.names), first.points, strict=False))
    places = enumerate(zip(map(name_key, second.names), second.points, strict=False))
    return {
        row
        for row, (name, point) in places
        if name in known and np.abs(known[name] - point).max() <= _SAME_PLACE
    }


def _joined(parts: list[Cities]) -> Cities:
    rows: list[tuple[Cities, int]] = []
    for at, part in enumerate(parts):
        repeats = set().union(*(_shared(earlier, part) for earlier in parts[:at]))
        rows += [(part, row) for row in range(part.count) if row not in repeats]
        if len(repeats) > 1:  # More than a depot, so one list may be an edited copy of the other.
            shared = {name_key(part.names[row]) for row in repeats}
            only = [
                f"{each.shown(row)} ({each.source})"
                for each, row in rows
                if each.named and name_key(each.names[row]) not in shared
            ]
            warn(
                f"{part.source} repeats places of an earlier list. "
                f"Those that only one list has count too: {listed(only)}"
            )
    source = " and ".join(part.source for part in parts)
    own = [part.named[row] if part.named else City("", 1) for part, row in rows]
    named = list(
        map(City, distinct_city_names(city.name for city in own), (city.line for city in own))
    )
    if renamed := [
        repr(new.name)
        for old, new in zip(own, named, strict=True)
        if old.name not in ("", new.name)
    ]:
        warn(f"{source} give one name to different places. The later are called {listed(renamed)}")
    details = {
        heading: [
            part.details[heading][row] if heading in part.details else "" for part, row in rows
        ]
        for heading in dict.fromkeys(heading for part in parts for heading in part.details)
    }
    points = np.array([part.points[row] for part, row in rows])
    cities = Cities(source, len(rows), named if any(part.named for part in parts) else None)
    return replace(cities, coordinates=points, geographic=parts[0].geographic, details=details)
