"""The worksheets of an xlsx file, as the spreadsheet shows them."""

import datetime
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from functools import lru_cache
from typing import Any

import openpyxl
from openpyxl.utils.cell import get_column_letter, range_boundaries
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet.formula import ArrayFormula, DataTableFormula

from motsp.errors import InputError
from motsp.instances.units import find_unit
from motsp.readers.cell_values import UNCALCULATED, is_amount, is_number
from motsp.readers.schema import listed, warn
from motsp.readers.sheets import Row, Sheet, cell_text
from motsp.readers.text_files import WORKBOOK_LIMIT, check_unpacked

# A few bytes can place a cell in the last row and column.
_MOST_ROWS, _MOST_CELLS = 1 << 20, 20_000_000
_TO_BE_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
# In a number format: a currency with its country, a quoted or escaped word, or a sign.
_FORMAT_WORD = re.compile(r'\[\$([^-\]]*)[^\]]*\]|"([^"]*)"|((?:\\.)+)|[_*].|([$£¥€])')
_FORMATTED = "\0"  # Stands between a number and the unit of its format. No cell can hold it.
_SCALED = re.compile(r"[0#],(?![0#])")  # Such a format shows thousands of what is stored.
# openpyxl does not report these three when it reads a worksheet row by row.
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row(?=[^>]* hidden="(?:1|true)")[^>]* r="(\d+)"')
_HIDDEN_COLUMNS = re.compile(
    rb'<(?:\w+:)?col(?=[^>]* hidden="(?:1|true)")(?=[^>]* min="(\d+)")[^>]* max="(\d+)"'
)


def workbook_sheets(data: bytes, source: str, name: str) -> list[Sheet]:
    """The visible sheets that hold anything. One that was never given a title takes `name`."""
    doubts: list[str] = []
    try:
        # openpyxl reports each style and extension that it does not know.
        with warnings.catch_warnings(action="ignore"):
            tables = _tables(data, source, doubts)
    except InputError:
        raise
    # A damaged workbook fails anywhere in the zip, XML and openpyxl layers, each in its own way.
    except Exception:
        raise InputError(f"{source}: this is not an xlsx workbook, or it is damaged") from None
    for doubt in doubts:
        warn(doubt)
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


def _tables(data: bytes, source: str, doubts: list[str]) -> dict[str, list[Row]]:
    archive = zipfile.ZipFile(io.BytesIO(data))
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
            _check_extent(
                len(table), sum(map(any, table)) * max(map(len, table), default=0), source
            )
            # A workbook stores no trailing blanks, so a short row is no sign of truncation.
            width = max(map(len, table), default=0)
            rows = {
                line: row + [""] * (width - len(row))
                for line, row in enumerate(table, 1)
                if any(row)
            }
            xml = archive.read(sheet._worksheet_path)
            found = [*_fill_merged(rows, xml), *_leave_out_hidden(rows, xml)]
            doubts += [f"{source}, sheet {sheet.title!r}: {doubt}" for doubt in found]
            _settle_formats(list(rows.values()))
            if any(cell.strip() for row in rows.values() for cell in row):
                tables[sheet.title] = [Row(*each) for each in rows.items()]
    return tables


def _open(data: bytes, results: bool) -> Any:
    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results)


def _fill_merged(rows: dict[int, list[str]], xml: bytes) -> Iterator[str]:
    """Give each of some merged cells their value, unless they are a title or a heading."""
    spread = []
    for cells in map(bytes.decode, _MERGED.findall(xml)):
        left, top, right, bottom = range_boundaries(cells)
        value = rows[top][left - 1] if len(rows.get(top, ())) >= left else ""
        own = [
            rows[line] for line in range(top, min(bottom, max(rows, default=0)) + 1) if line in rows
        ]
        is_cost = is_amount(value.replace(_FORMATTED, " ")) and sum(map(bool, own[0])) > 1
        if is_cost or (left == right and all(any(map(is_amount, row)) for row in own)):
            spread += [cells] if is_cost else []
            for row in own:
                row[left - 1 : right] = [value] * len(row[left - 1 : right])
    if spread:
        yield f"each of the merged cells {listed(spread)} counts with their whole number"


def _leave_out_hidden(rows: dict[int, list[str]], xml: bytes) -> Iterator[str]:
    """Hidden rows go. A hidden column goes only with its row, as a city of a matrix."""
    if b" hidden=" not in xml:
        return
    hidden = {line: rows.pop(line) for line in map(int, _HIDDEN_ROW.findall(xml)) if line in rows}
    if hidden:
        lines = listed(list(map(str, hidden)))
        yield f"hidden rows are left out: {lines}. To count them, unhide them or clear the filter"
    labels = {next(filter(None, row)) for row in hidden.values()}
    is_square = all(len(row) == len(rows) + len(hidden) for row in hidden.values())
    spans = [range(int(first) - 1, int(last)) for first, last in _HIDDEN_COLUMNS.findall(xml)]
    for at, cells in reversed(list(enumerate(zip(*rows.values(), strict=True)))):
        if any(at in span for span in spans) and any(cells):
            if next(filter(None, cells)) not in labels and not (is_square and at + 1 in hidden):
                yield f"the hidden column {get_column_letter(at + 1)} is read like any other"
                continue
            for row in rows.values():
                del row[at]


def _settle_formats(rows: list[list[str]]) -> None:
    """A unit in a number's format counts, unless it is the only one and other cells lack it."""
    if not any(_FORMATTED in "".join(row) for row in rows):
        return
    words = {cell.partition(_FORMATTED)[2] for row in rows for cell in row} - {""}
    kinds = Counter(unit.dimension for unit in map(find_unit, words) if unit)
    for at, cells in enumerate(zip(*rows, strict=True)):
        is_partial = any(is_number(cell) and cell != "0" for cell in cells)
        for row in rows:
            number, _, word = row[at].partition(_FORMATTED)
            if word and (unit := find_unit(word)):
                is_kept = unit.is_money or not is_partial or kinds[unit.dimension] > 1
                row[at] = f"{number} {word}" if is_kept else number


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
    if type(value) in (int, float) and (word := _unit_word(cell.number_format)):
        return f"{cell_text(value)}{_FORMATTED}{word}"
    return cell_text(value)


@lru_cache(maxsize=256)
def _unit_word(number_format: str) -> str:
    for match in _FORMAT_WORD.finditer(number_format or ""):
        word = "".join(filter(None, match.groups())).replace("\\", "").strip()
        if (unit := find_unit(word)) and (unit.is_money or not _SCALED.search(number_format)):
            return word
    return ""
