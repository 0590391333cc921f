"""Which city of one table is which of another."""

import numpy as np

from motsp.errors import InputError
from motsp.instances.distances import Floats, great_circle
from motsp.instances.names import are_numbering, name_key
from motsp.readers.headings import are_made_up
from motsp.readers.schema import listed, warn
from motsp.readers.tables import Cities, Order, check_known

_ABSENT = -1
_ADVICE = ". To visit only the places of a list, give it as --visits"
# A service moves each place onto a road, so one that lies within this many kilometres may be it.
_NEAR_KM = 2.0
_SAME_KM = 0.005


class Matching:
    """Cities are matched by name, else by coordinates, else by their order.

    They keep the order of `base`, or else of the first table of costs that names them. `lists` are
    places that give no objective, but may name the cities, locate them and say more about them.
    """

    def __init__(
        self, costs: list[Cities], lists: list[Cities], base: Cities | None = None
    ) -> None:
        self._base = base or min(costs, key=lambda each: (not each.named, each.are_loosely_named))
        self.count, self._own = self._base.count, _in_counting_order(self._base)
        self._orders = {self._base: self._own}
        self._by_order: list[Cities] = []
        for table in costs:
            self.order(table)
        self._check_orders()
        self.unmatched = [each for each in lists if not self._adopt(each)]

    @property
    def names(self) -> list[str]:
        """The user's own names come before a service's, and before numbers that only count."""
        base = self._base
        others = [each for each in self._orders if each.named and not each.are_loosely_named]
        if base.named and not base.are_loosely_named:
            others = [each for each in others if _are_counted(base) and not _are_counted(each)]
            if "0" in base.names:  # A place's id must not turn into its position.
                others = [
                    each for each in others if each in self._by_order or each.coordinates is None
                ]
        table = next(iter(others), base)
        return [table.names[at] for at in self._orders[table].tolist()] if table.named else []

    @property
    def _is_named(self) -> bool:
        base = self._base
        return bool(base.named) and not base.are_loosely_named and not _are_counted(base)

    def order(self, table: Cities) -> Order:
        """Where a table of costs keeps each city. It must have these cities and no others."""
        if table in self._orders:
            return self._orders[table]
        order, base = self._find(table), self._base
        if table.count == self.count and (order != _ABSENT).all():
            return self._orders.setdefault(table, order)
        differences = self._differences(table, order)
        if table.named and base.named and not (table.are_loosely_named or base.are_loosely_named):
            check_known(table.named, table.source, base.named, base.source, differences + _ADVICE)
            check_known(base.named, base.source, table.named, table.source, differences + _ADVICE)
        counts = f"{table.source} has {table.count} cities, but {base.source} has {self.count}"
        raise InputError(counts + differences)

    def drawing(self) -> tuple[Floats | None, bool]:
        """The first coordinates that cover every city, and whether they are geographic."""
        for table, order in self._orders.items():
            if table.coordinates is not None:
                return table.coordinates[order, :2], table.geographic
        return None, False

    def details(self) -> dict[str, list[str]]:
        """The user's own text about each city, by its heading."""
        found: dict[str, list[str]] = {}
        for table, order in self._orders.items():
            for heading, cells in table.details.items():
                found.setdefault(heading, [cells[at] for at in order])
        return found

    def differences(self, table: Cities) -> str:
        """Sentences that name the cities which only a list has, or only the costs."""
        return self._differences(
            table, self._orders[table] if table in self._orders else self._find(table)
        )

    def _differences(self, table: Cities, order: Order) -> str:
        lacking = [self._base.shown(at) for at in self._own[order == _ABSENT]]
        surplus = [table.shown(at) for at in sorted(set(range(table.count)) - set(order.tolist()))]
        if len(lacking) == self.count:
            return ""
        sides = ((self._base, lacking), (table, surplus))
        return "".join(
            f". Only {each.source} has {listed(names, 20)}" for each, names in sides if names
        )

    def _adopt(self, table: Cities) -> bool:
        order = self._find(table)
        if table in self._by_order:
            self._check_orders(table)
        if is_whole := bool((order != _ABSENT).all()):
            self._orders[table] = order
        return is_whole

    def _find(self, table: Cities) -> Order:
        """Where the table keeps each city, as far as it has them."""
        base, best = self._base, np.full(self.count, _ABSENT)
        for theirs in _namings(table):
            places = {name_key(name): at for at, name in enumerate(theirs)}
            for ours in _namings(base):
                order = np.array([places.get(name_key(name), _ABSENT) for name in ours])[self._own]
                if len(set(order.tolist()) - {_ABSENT}) > len(set(best.tolist()) - {_ABSENT}):
                    best = order
                    if len(set(best.tolist()) - {_ABSENT}) == self.count:
                        return best
        is_loose = table.are_loosely_named or base.are_loosely_named
        if is_loose and table.geographic and base.geographic:
            return _by_coordinates(base, table)[self._own]
        is_bare = not (table.named and base.named) or _are_counted(table) != _are_counted(base)
        if table.count - self.count in (0, table.is_headless) and (is_loose or is_bare):
            self._by_order.append(table)
            if table.count > self.count:
                return np.arange(1, table.count)
            return _in_counting_order(table) if self._is_named else np.arange(self.count)
        return best

    def _check_orders(self, table: Cities | None = None) -> None:
        """Cities without names can only be matched by their order, so that must mean one thing."""
        if not self._by_order:
            return
        table, base = table or self._by_order[0], self._base
        gives_names = table.named and not table.are_loosely_named and not self._is_named
        bare, named = (base, table) if gives_names else (table, base)
        moved = [each.source for each, order in self._orders.items() if (np.diff(order) != 1).any()]
        if not named.named or (are_numbering(named.names) and not moved):
            return
        if base.named and are_numbering(base.names) and moved:
            taken = f"by their numbers, not in the order of the rows of {moved[0]}"
        elif moved and not bare.named:
            raise InputError(
                f"{bare.source} names no cities, and {named.source} and {moved[0]} list them in "
                "different orders. Add the names, or use one order"
            )
        else:
            taken = f"in the order of {named.source}"
        warn(
            f"{bare.source} names {'other' if bare.named else 'no'} cities, so they are taken "
            f"{taken}"
        )


def _namings(table: Cities) -> list[list[str]]:
    return [table.names, *table.aliases] if table.named else table.aliases


def _are_counted(table: Cities) -> bool:
    return bool(table.named) and (are_numbering(table.names) or are_made_up(table.names))


def _in_counting_order(table: Cities) -> Order:
    """Cities that are called 1 to n keep those numbers, so that a tour shows them."""
    if table.named and are_numbering(table.names):
        return np.argsort(list(map(int, table.names)))
    return np.arange(table.count)


def _by_coordinates(base: Cities, table: Cities) -> Order:
    """The pairing of least total distance. A list in the service's order needs no search."""
    ours, theirs = base.points.T, table.points.T
    snaps = [
        np.nan_to_num(each.snaps) / 1000 if each.snaps is not None else np.zeros(each.count)
        for each in (base, table)
    ]
    order = np.arange(base.count)
    if base.count != table.count or (great_circle(ours, theirs) > sum(snaps) + _SAME_KM).any():
        from scipy.optimize import linear_sum_assignment

        distances = great_circle(ours[:, :, None], theirs[:, None, :])
        if base.count == table.count:  # Of places that share a position, each keeps its row.
            distances[order, order] -= 1e-6
        rows, columns = linear_sum_assignment(distances)
        order = np.full(base.count, _ABSENT)
        order[rows] = columns
        for row, column in zip(rows, columns, strict=True):
            if (km := distances[row, column]) > snaps[0][row] + snaps[1][column] + _NEAR_KM:
                warn(
                    f"{table.source}: {table.shown(column)} is taken for {base.shown(row)} of "
                    f"{base.source}, which lies {km:,.0f} km away. Is the reply for these places, "
                    "with longitude and latitude in the right order?"
                )
                break
    return order
