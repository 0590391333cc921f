"""The costs of one objective, brought to one unit."""

import math
import re
import warnings
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.instances.distances import Floats
from motsp.instances.units import (
    HOUR,
    METRE,
    MINUTE,
    SECOND,
    Unit,
    likely_unit_of_name,
    unit_in,
)
from motsp.readers.cell_values import (
    LONG_CLOCK,
    SHORT_CLOCK,
    no_leg_number,
    split_quantity,
)
from motsp.readers.schema import warn
from motsp.readers.sheets import TEXT, Sheet

_MINUTES_AND_SECONDS = re.compile(r"\b(?:mm?|min):s", re.IGNORECASE)
_CONVERTIBLE = ("time", "length", "mass", "energy")


def likely_unit(sheet: Sheet, heading: str, sample: list[str]) -> str:
    """The unit that some of a cost's cells show, or else its heading."""
    amounts = Amounts(sheet, heading, heading, None)
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        amounts.add(sample, lambda _: 1)
        if unit := amounts.convert():
            return unit
    return likely_unit_of_name(heading)


class Amounts:
    """Reads cells in batches. `convert` then changes the arrays that `add` returned."""

    def __init__(self, sheet: Sheet, name: str, heading: str, no_leg: str | None) -> None:
        self._sheet, self._name, self._heading = sheet, name, heading
        self._no_leg, self._no_leg_number = no_leg and no_leg.casefold(), no_leg_number(no_leg)
        # Each batch's values, and their units' places in `_found`, from 1, if any has one.
        self._batches: list[tuple[Floats, NDArray[np.int32] | None]] = []
        self._found: dict[Unit, tuple[int, str, int]] = {}  # A unit's place, first cell and line.

    def add(self, cells: list[str], line_of: Callable[[int], int]) -> Floats:
        """As `Sheet.numbers`, with inf where a cell says that there is no leg."""
        values, places = self._sheet.numbers(cells), None
        if self._no_leg and math.isnan(self._no_leg_number):
            values[[cell.casefold() == self._no_leg for cell in cells]] = np.inf
        for at in np.flatnonzero(values == TEXT).tolist():
            if quantity := split_quantity(cells[at]):
                is_money = quantity.unit.is_money
                terms = [self._sheet.value(term, is_money) * size for term, size in quantity.terms]
                values[at] = TEXT if TEXT in terms else sum(terms)
                if quantity.unit not in self._found:
                    self._found[quantity.unit] = len(self._found) + 1, cells[at], line_of(at)
                places = np.zeros(len(cells), np.int32) if places is None else places
                places[at] = self._found[quantity.unit][0]
        return self.add_numbers(values, places)

    def add_numbers(self, values: Floats, places: NDArray[np.int32] | None = None) -> Floats:
        if self._no_leg:
            values[values == self._no_leg_number] = np.inf
        self._batches.append((values, places))
        return values

    @np.errstate(over="ignore", invalid="ignore")
    def convert(self) -> str:
        """Return the unit's symbol, or "" if no cell has one."""
        if not self._found:
            return ""
        stated = unit_in(self._heading)
        units = [self._meaning(unit, stated) for unit in self._found]
        for unit, (_, cell, line) in zip(units, self._found.values(), strict=True):
            if unit.dimension != units[0].dimension:
                raise self._mixed(cell, line, repr(next(iter(self._found.values()))[1]))
        units.insert(0, self._unit_of_bare_numbers(units, stated))
        if len({unit.size for unit in units}) == 1 and not self._is_clock_or_sum(units[0]):
            return units[0].symbol
        sizes = np.array([unit.size for unit in units])
        for values, places in self._batches:
            values *= sizes[0 if places is None else places]
        target = self._target(units, stated)
        for values, _ in self._batches:
            np.copyto(values, np.round(values / target.size, 9), where=np.isfinite(values))
        return target.symbol

    def _is_clock_or_sum(self, unit: Unit) -> bool:
        is_sum = unit == SECOND and len(split_quantity(self._found[unit][1]).terms) > 1  # type: ignore[union-attr]
        return is_sum or ":" in unit.symbol

    def _meaning(self, unit: Unit, stated: Unit | None) -> Unit:
        """What the other cells and the heading make of "5 m" and "1:30"."""
        if unit == METRE and any(
            each and each.dimension == "time" for each in (*self._found, stated)
        ):
            return MINUTE
        if unit != SHORT_CLOCK:
            return unit
        if _MINUTES_AND_SECONDS.search(self._heading):
            return LONG_CLOCK
        _, cell, line = self._found[unit]
        beside_long = LONG_CLOCK in self._found
        if beside_long or stated != HOUR:
            meant = "minutes and seconds" if beside_long else "hours and minutes"
            self._sheet.warn(line, f"{cell!r} is read as {meant}. Write h:mm:ss to settle it")
        return LONG_CLOCK if beside_long else unit

    def _unit_of_bare_numbers(self, units: list[Unit], stated: Unit | None) -> Unit:
        bare = (
            values if places is None else values[places == 0] for values, places in self._batches
        )
        if not any(((values > 0) & (values < np.inf)).any() for values in bare):
            return units[0]
        if stated and stated.dimension == units[0].dimension:
            return stated
        _, cell, line = next(iter(self._found.values()))
        if units[0].dimension in _CONVERTIBLE or (stated and stated.is_money):
            raise self._mixed(cell, line, "numbers without that unit")
        return units[0]

    def _target(self, units: list[Unit], stated: Unit | None) -> Unit:
        """The heading's unit, or else the largest, in which the costs need no rounding."""
        dimension = units[0].dimension
        options = [MINUTE, SECOND] if dimension == "time" else sorted(units, key=lambda u: -u.size)
        wanted = [stated] if stated and stated.dimension == dimension else []
        target = next((unit for unit in wanted + options if self._is_exact(unit)), options[-1])
        if wanted and target != wanted[0]:
            place = f"{self._sheet.source}, {self._name!r}"
            warn(f"{place}: given in {target.symbol}, so that no cost is rounded")
        return target

    def _is_exact(self, unit: Unit) -> bool:
        scaled = (values[np.isfinite(values)] / unit.size * 1e4 for values, _ in self._batches)
        return all(np.allclose(each, np.rint(each), rtol=1e-13, atol=1e-6) for each in scaled)

    def _mixed(self, cell: str, line: int, other: str) -> Exception:
        cause = f"{self._name!r} has {cell!r} beside {other}, which cannot be added up"
        return self._sheet.error(line, f"{cause}. Use one unit, or leave it out with --objectives")
