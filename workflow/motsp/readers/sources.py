"""Telling the format of a file from its content, and handing it to its reader.

A reader is imported only when a file needs it, as importing them all takes longer than reading
a small file.
"""

import os
import re
from functools import partial
from pathlib import Path
from typing import Any

from motsp.errors import InputError
from motsp.readers.cell_values import is_amount
from motsp.readers.delimited import delimited_sheet, is_nested_list, nested_sheet, unwrapped
from motsp.readers.schema import Field, ReadingOptions, warn
from motsp.readers.sheets import Sheet
from motsp.readers.tables import Cost, InputTable
from motsp.readers.text_files import decode, file_title, kml_in_archive, read_bytes

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_XML = re.compile(r"\s*<(?:\?xml|!--|(?:\w+:)?(?:gpx|kml)\b)", re.IGNORECASE)
_JSON = re.compile(r"""\s*+(?:\[\s*+)?\{\s*+["'}]|\s*+\[\s*+"[^\[\]]*\]\s*+\Z""")
_TOO_DEEP = re.compile(r"""(?:[\[{](?:\s*+["'][^"']{0,100}+["']\s*+:)?\s*+){50}""")
_TSPLIB = re.compile(
    r"^\s*(DIMENSION[^\S\n]*[:=][^\S\n]*\d|EDGE_WEIGHT_|NODE_COORD_|TOUR_SECTION|TYPE\s*:\s*A?TSP\b)",
    re.IGNORECASE | re.MULTILINE,
)
_SOLOMON = re.compile(r"^\s*VEHICLE\s+NUMBER\s+CAPACITY\s*$", re.MULTILINE | re.IGNORECASE)
# A file of the TSPTW collection begins with the number of its cities, but so may a matrix.
_COUNT = re.compile(r"(?:\s|#.*+)*+\d++[^\S\n]*+[#\n]")


def source_tables(source: Any, options: ReadingOptions) -> list[InputTable]:
    if not isinstance(source, str | os.PathLike):
        from motsp.readers.python_objects import object_tables

        return object_tables(source, options)
    path = os.fsdecode(source)
    content, name = read_content(path, options.encoding), file_title(path)
    if not isinstance(content, str):
        return _workbook_tables(content, options)
    if _XML.match(content):
        from motsp.readers.waypoints import xml_table

        return [xml_table(content, path, name, options)]
    if is_json(content, path):
        from motsp.readers.json_documents import json_table

        return [json_table(content, path, name, options)]
    if is_nested_list(content):
        return [_sheet_table(nested_sheet(content, path, name), options)]
    tables = _benchmark_tables(content, path, name, options.no_leg)
    return tables or [_sheet_table(delimited_sheet(content, path, name), options)]


def _benchmark_tables(text: str, source: str, name: str, no_leg: str | None) -> list[InputTable]:
    """Those of TSPLIB or a format of routing, or none if the text is in no such format."""
    if _COUNT.match(text):
        from motsp.readers.routing.window_files import is_tsptw, tsptw_table

        if is_tsptw(text):
            return [tsptw_table(text, source, no_leg)]
    if _SOLOMON.search(text[:2000]):
        from motsp.readers.routing.window_files import solomon_table

        return [solomon_table(text, source)]
    if not _TSPLIB.search(text[:20_000]):
        return []
    from motsp.readers.routing.keyword_files import keyword_table
    from motsp.readers.tsplib import read_tsplib

    table = keyword_table(text, source, no_leg)
    return [table] if table else read_tsplib(text, source, name, no_leg)


def read_content(path: str | Path, encoding: str | None = None) -> str | list[Sheet]:
    """The worksheets of a workbook, or the text of any other file."""
    data = read_bytes(path)
    if data.startswith(_OLD_OFFICE):
        raise InputError(f"{path}: this is an old or encrypted workbook; save it as xlsx or CSV")
    if not data.startswith(_ZIP):
        return unwrapped(decode(data, str(path), encoding))
    if kml := kml_in_archive(data, str(path)):
        return decode(kml, str(path), encoding)
    from motsp.readers.workbooks import workbook_sheets

    return workbook_sheets(data, str(path), file_title(path))


def read_sheets(path: str | Path) -> list[Sheet]:
    """The one table of a text file, or one for each visible worksheet that is not empty."""
    content = read_content(path)
    return (
        [delimited_sheet(content, str(path), file_title(path))]
        if isinstance(content, str)
        else content
    )


def _sheet_table(sheet: Sheet, options: ReadingOptions) -> InputTable:
    from motsp.readers.inference import sheet_table

    return sheet_table(sheet, options)


def _workbook_tables(sheets: list[Sheet], options: ReadingOptions) -> list[InputTable]:
    """A worksheet that cannot be read is an error only if it may hold an objective."""
    tables = []
    for sheet in sheets:
        is_note = len(sheets) > 1 and _holds_notes(sheet)
        try:
            table = _sheet_table(sheet, options)
        except InputError as error:
            if (
                not is_note
                and options.objectives is None
                and options.roles.get(sheet.name) != "ignore"
            ):
                raise
            table = InputTable(
                sheet.source, "", [Field(sheet.name, "cost", "unreadable")], partial(_fail, error)
            )
        if is_note and not table.places:
            warn(f"{sheet.source}: left out, for want of numbers")
        else:
            tables.append(table)
    return tables or [_sheet_table(sheets[0], options)]


def _fail(error: InputError, picked: list[int]) -> list[Cost]:
    raise error


def _holds_notes(sheet: Sheet) -> bool:
    """Rows with several figures are meant as costs or positions, even if they are unreadable."""
    if any(is_amount(cell) for row in sheet.head for cell in row.cells):
        return False
    figures = [sum(any(map(str.isdigit, cell)) for cell in row.cells) for row in sheet.head]
    return sum(count > 1 for count in figures) < 2 and sum(map(bool, figures)) < 3


def is_json(text: str, source: str) -> bool:
    """Bare nested lists are left to a reader that also takes those of Python and NumPy."""
    if _TOO_DEEP.match(text):
        raise InputError(f"{source}: the JSON is nested too deeply")
    return bool(_JSON.match(text))
