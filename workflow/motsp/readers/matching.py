"""Which city of one table is which of another."""

import numpy as np

from motsp.errors import InputError
from motsp.instances.distances import Floats
from motsp.instances.names import are_numbering, name_key
from motsp.readers.objective import Cities, Order, check_known, warn


class Matching:
    """Cities are matched by name, in the order of the first table that names them.

    `orders[table]` says where the table keeps each of the instance's cities.
    """

    def __init__(self, tables: list[Cities], maps: list[Cities]) -> None:
        self._tables, self._maps = list(dict.fromkeys(tables)), maps
        candidates = [each for each in self._tables if each.named]
        candidates = candidates or [e for e in maps if e.named and e.count == tables[0].count]
        self._named = min(candidates, key=lambda each: each.are_loosely_named, default=tables[0])
        self.count = self._named.count
        self.names = [city.name for city in self._named.named or []]
        self._own = np.arange(self.count)
        if are_numbering(self.names):  # In that order, a tour shows their numbers.
            self._own = np.argsort(list(map(int, self.names))) if self.names else self._own
            self.names = sorted(self.names, key=int)
        self._by_position: list[Cities] = []
        self.orders = {table: self._order(table) for table in self._tables}
        self._check_positions()

    def drawing(self) -> tuple[Floats | None, bool]:
        """The first coordinates that cover every city, and whether they are geographic."""
        for table in (*self._tables, *self._maps):
            if table.coordinates is None:
                continue
            order = self.orders[table] if table in self.orders else self._by_name(table)
            if order is None and table.count == self.count and not (table.named and self.names):
                order = np.arange(self.count)
            if order is not None:
                return table.coordinates[order], table.geographic
            warn(f"{table.source}: not used for drawing, as it lacks some of the cities")
        return None, False

    def details(self) -> dict[str, list[str]]:
        """The user's text about each city, from the tables that have them all."""
        found: dict[str, list[str]] = {}
        for table in (*self._tables, *self._maps):
            order = self.orders[table] if table in self.orders else self._by_name(table)
            for heading, cells in table.details.items() if order is not None else ():
                found.setdefault(heading, [cells[at] for at in order])
        return found

    def _by_name(self, table: Cities) -> Order | None:
        if table is self._named:
            return self._own
        for theirs in _namings(table):
            places = {name_key(name): at for at, name in enumerate(theirs)}
            for ours in _namings(self._named):
                order = [places.get(name_key(name), -1) for name in ours]
                if -1 not in order and len(set(order)) == self.count:
                    return np.array(order)[self._own]
        return None

    def _order(self, table: Cities) -> Order:
        named = self._named
        if table.count == self.count and (order := self._by_name(table)) is not None:
            return order
        if table.named and named.named and not table.are_loosely_named:
            check_known(table.named, table.source, named.named, named.source)
            check_known(named.named, named.source, table.named, table.source)
        if table.count != self.count:
            raise InputError(
                f"{table.source} has {table.count} cities, but {named.source} has {self.count}"
            )
        self._by_position.append(table)
        return np.arange(self.count)

    def _check_positions(self) -> None:
        """Cities without names can only be matched by position, so that must mean one thing."""
        if not self._by_position:
            return
        unnamed, named = self._by_position[0].source, self._named.source
        moved = [each.source for each, order in self.orders.items() if (np.diff(order) != 1).any()]
        if are_numbering(self.names):
            if not moved:
                return
            taken = f"by their numbers, not in the order of the rows of {moved[0]}"
        elif moved:
            raise InputError(
                f"{unnamed} names no cities, and {named} and {moved[0]} "
                "list them in different orders. Add the names, or use one order"
            )
        else:
            taken = f"in the order of {named}"
        names = "other" if self._by_position[0].named else "no"
        warn(f"{unnamed} names {names} cities, so they are taken {taken}")


def _namings(table: Cities) -> list[list[str]]:
    return [[city.name for city in table.named], *table.aliases] if table.named else []
