"""The costs in a list's rows."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.instances.distances import Floats
from motsp.instances.units import find_unit, unit_in
from motsp.readers.cells.amounts import Amounts
from motsp.readers.objective import warn
from motsp.readers.tables.grid import Grid


class Costs(NamedTuple):
    values: Floats  # (row, objective)
    units: list[str]
    is_leg: NDArray[np.bool_]
    is_blank: NDArray[np.bool_]


def read_costs(
    grid: Grid,
    columns: list[int],
    is_loop: NDArray[np.bool_],
    no_leg: str | None,
    signed: list[bool],
) -> Costs:
    """A leg has all of its costs, or one that says there is no leg, or blanks throughout.

    In a column that is `signed`, a negative cost says so too, as in pgRouting.
    """
    found = [read_column(grid, at, no_leg) for at in columns]
    values = np.array([each for each, _ in found])
    for each, is_signed in zip(values, signed, strict=True):
        if is_signed:
            each[(each < 0) & (each > -np.inf)] = np.inf
    values[:, is_loop] = 0
    blank, infinite = np.isnan(values), values == np.inf
    is_blank, is_forbidden = blank.all(axis=0), infinite.any(axis=0)
    is_incomplete = ~is_blank & ~is_forbidden
    is_incomplete[-1] |= grid.last_width <= max(columns) and not is_forbidden[-1]
    faulty = (values < 0) | (blank & is_incomplete)
    if faulty.any():
        row = int(faulty.any(axis=0).argmax())
        at = columns[faulty[:, row].argmax()]
        error = grid.sheet.cost_error(grid.columns[at].cell(row), grid.lines[row])
        hint = f"; if {grid.label(at)!r} is no cost, name the others with --objectives"
        raise type(error)(f"{error}{hint * (len(columns) > 1)}")
    if is_forbidden.any():
        _warn_of_partial_rows(grid, columns, values, is_forbidden & ~any(signed))
    return Costs(
        values.T, [unit for _, unit in found], ~(is_blank | is_forbidden | is_loop), is_blank
    )


def read_column(grid: Grid, at: int, no_leg: str | None) -> tuple[Floats, str]:
    column, title, stated = grid.columns[at], grid.titles[at], grid.units[at].strip("()[] -")
    amounts = Amounts(grid.sheet, grid.label(at), f"({stated})" if stated else title, no_leg)
    values = amounts.add(column.texts, lambda text: grid.lines[(column.codes == text).argmax()])
    plain = None if column.plain is None else amounts.add_numbers(column.plain.copy())
    unit = amounts.convert() or stated
    is_in_title = unit.casefold() == title.casefold() or unit_in(title) == (find_unit(unit) or unit)
    return column.spread(values, plain), "" if is_in_title else unit


def _warn_of_partial_rows(grid: Grid, columns: list[int], values: Floats, rows: NDArray) -> None:
    """NA for a toll may have meant that there is none. Only inf is beyond doubt."""
    rows = rows & ((values > 0) & (values < np.inf)).any(axis=0)
    for row in np.flatnonzero(rows)[:1]:
        at = columns[(values[:, row] == np.inf).argmax()]
        if "inf" not in (cell := grid.columns[at].cell(row)).casefold():
            warn(
                f"{grid.sheet.source}, line {grid.lines[row]}: {cell!r} in {grid.label(at)!r} is "
                f"read as no leg, although it has other costs ({rows.sum()} such rows)"
            )
