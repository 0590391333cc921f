"""The worksheets of an xlsx file."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from functools import lru_cache
from typing import Any

import openpyxl
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet.formula import ArrayFormula, DataTableFormula

from motsp.errors import InputError
from motsp.instances.units import find_unit
from motsp.readers.cells.quantities import UNCALCULATED
from motsp.readers.cells.sheet import Row, Sheet
from motsp.readers.cells.unpacking import WORKBOOK_LIMIT, check_unpacked
from motsp.readers.cells.values import cell_text

# A few bytes can place a cell in the last row and column.
_MOST_ROWS, _MOST_CELLS = 1 << 20, 20_000_000
_TO_BE_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
# In a number format: a currency with its country, a quoted word, or a bare sign.
_FORMAT_WORD = re.compile(r'\[\$([^-\]]*)[^\]]*\]|"([^"]*)"|[_*].|([$£¥€])')


def workbook_sheets(data: bytes, source: str, name: str) -> list[Sheet]:
    """The visible sheets that hold anything. One that was never given a title takes `name`."""
    try:
        with warnings.catch_warnings():
            # openpyxl reports each style and extension that it does not know.
            warnings.simplefilter("ignore")
            tables = _tables(data, source)
    except InputError:
        raise
    # A damaged workbook fails anywhere in the zip, XML and openpyxl layers, each in its own way.
    except Exception:
        raise InputError(f"{source}: this is not an xlsx workbook, or it is damaged") from None
    sheets = [
        Sheet(f"{source}, sheet {tab!r}", name if _is_default(tab) else tab, rows.copy, len(rows))
        for tab, rows in tables.items()
    ]
    if not sheets:
        raise InputError(f"{source}: the workbook is empty")
    return sheets


def _is_default(title: str) -> bool:
    defaults = ("sheet", "tabelle", "feuil", "feuille", "hoja", "foglio", "blad", "planilha")
    return title.casefold().rstrip("0123456789 ") in defaults


def _tables(data: bytes, source: str) -> dict[str, list[Row]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile reads no more of a member than the size that is stated for it.
        size = sum(member.file_size for member in archive.infolist())
        check_unpacked(size, len(data), WORKBOOK_LIMIT, source)
        names = archive.namelist()
        settings = archive.read("xl/workbook.xml") if "xl/workbook.xml" in names else b""
    is_stale = bool(_TO_BE_CALCULATED.search(settings))
    tables = {}
    with closing(_open(data, results=False)) as book, closing(_open(data, results=True)) as results:
        for sheet in book.worksheets:
            if sheet.sheet_state != "visible":
                continue
            table = [list(map(_text, row)) for row in _cells(sheet, source)]
            if any(cell.startswith("=") for row in table for cell in row):
                formulas = _fill_in_results(table, _cells(results[sheet.title], source))
                if is_stale or "xl/calcChain.xml" not in names:
                    _mark_uncalculated(table, formulas, by_column=is_stale)
            if rows := _rows(table, source):
                tables[sheet.title] = rows
    return tables


def _open(data: bytes, results: bool) -> Any:
    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results)


def _rows(table: list[list[str]], source: str) -> list[Row]:
    rows = [Row(line, cells) for line, cells in enumerate(table, 1) if "".join(cells).strip()]
    # A workbook stores no trailing blanks, so a short row is no sign of truncation.
    width = max((len(row.cells) for row in rows), default=0)
    _check_extent(len(rows), len(rows) * width, source)
    return [Row(line, cells + [""] * (width - len(cells))) for line, cells in rows]


def _cells(sheet: Any, source: str) -> Iterator[Any]:
    sheet.reset_dimensions()  # Some programs record a wrong extent.
    cells = 0
    for rows, row in enumerate(sheet.iter_rows(), 1):
        _check_extent(rows, cells := cells + len(row), source)
        yield row


def _check_extent(rows: int, cells: int, source: str) -> None:
    if rows > _MOST_ROWS or cells > _MOST_CELLS:
        raise InputError(f"{source}: a worksheet spans more than {_MOST_CELLS:,} cells")


def _fill_in_results(table: list[list[str]], results: Iterator[Any]) -> list[tuple[int, int, bool]]:
    """Return each formula's row and column, and whether its result is 0."""
    formulas = []
    for row, (written, calculated) in enumerate(zip(table, results, strict=True)):
        for column, cell in enumerate(calculated):
            if written[column].startswith("="):
                # No result must not pass for a blank, as a formula that gives "" may.
                is_lacking = cell.value is None and cell.data_type != "str"
                written[column] = UNCALCULATED if is_lacking else _text(cell)
                formulas.append((row, column, is_lacking or cell.value in (0, datetime.time(0))))
    return formulas


def _mark_uncalculated(
    table: list[list[str]], formulas: list[tuple[int, int, bool]], by_column: bool
) -> None:
    """Libraries that cannot calculate store 0, and most ask the spreadsheet to do it on opening."""
    calculated = {column if by_column else 0 for _, column, is_zero in formulas if not is_zero}
    for row, column, _ in formulas:
        if (column if by_column else 0) not in calculated:
            table[row][column] = UNCALCULATED


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, ArrayFormula | DataTableFormula):
        return "="
    if isinstance(value, datetime.datetime) and value.year <= 1900:
        value = datetime.timedelta(days=to_excel(value))  # A time of 24 hours or more.
    if type(value) in (int, float) and (currency := _currency(cell.number_format)):
        return f"{cell_text(value)} {currency}"
    return cell_text(value)


@lru_cache(maxsize=256)
def _currency(number_format: str) -> str:
    for match in _FORMAT_WORD.finditer(number_format or ""):
        word = "".join(filter(None, match.groups())).strip()
        if (unit := find_unit(word)) and unit.is_money:
            return word
    return ""
