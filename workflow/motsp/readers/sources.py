"""Telling the format of a file from its content, and handing it to its reader."""

import ast
import json
import os
import re
import warnings
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from motsp.errors import InputError
from motsp.readers.cell_values import is_amount
from motsp.readers.delimited import delimited_sheet, is_nested_list, nested_sheet, unwrapped
from motsp.readers.fleet_problems import is_or_tools, is_vroom, or_tools_table, vroom_table
from motsp.readers.inference import sheet_table
from motsp.readers.python_objects import object_tables
from motsp.readers.routing.formats import read_routing
from motsp.readers.schema import Field, ReadingOptions, listed, warn
from motsp.readers.services import Reply, google, google_routes, plain_matrices, valhalla
from motsp.readers.sheets import Sheet, record_sheet, value_sheet
from motsp.readers.tables import Cost, InputTable
from motsp.readers.text_files import decode, file_title, read_bytes
from motsp.readers.tsplib import is_tsplib, read_tsplib
from motsp.readers.waypoints import feature_table, is_xml, kml_in_archive, xml_table

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_JSON = re.compile(r"""\s*+(?:\[\s*+)?\{\s*+["'}]|\s*+\[\s*+"[^\[\]]*\]\s*+\Z""")
_TOO_DEEP = re.compile(r"""(?:[\[{](?:\s*+["'][^"']{0,100}+["']\s*+:)?\s*+){50}""")
# Python's parser takes a hundred times the memory of its text.
_LONGEST_LITERAL = 2_000_000
_FAILURES = ("error", "error_message", "message")


def source_tables(source: Any, options: ReadingOptions) -> list[InputTable]:
    if not isinstance(source, str | os.PathLike):
        return object_tables(source, options)
    path = os.fsdecode(source)
    content, name = read_content(path, options.encoding), file_title(path)
    if not isinstance(content, str):
        return _workbook_tables(content, options)
    if is_xml(content):
        return [xml_table(content, path, name, options)]
    if is_json(content):
        return [_json_table(content, path, name, options)]
    if is_nested_list(content):
        return [sheet_table(nested_sheet(content, path, name), options)]
    if table := read_routing(content, path, options.no_leg):
        return [table]
    if is_tsplib(content):
        return read_tsplib(content, path, name, options.no_leg)
    return [sheet_table(delimited_sheet(content, path, name), options)]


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


def _workbook_tables(sheets: list[Sheet], options: ReadingOptions) -> list[InputTable]:
    """A worksheet that cannot be read is an error only if it may hold an objective."""
    tables = []
    for sheet in sheets:
        is_note = len(sheets) > 1 and _holds_notes(sheet)
        try:
            table = sheet_table(sheet, options)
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
    return tables or [sheet_table(sheets[0], options)]


def _fail(error: InputError, picked: list[int]) -> list[Cost]:
    raise error


def _holds_notes(sheet: Sheet) -> bool:
    """Rows with several figures are meant as costs or positions, even if they are unreadable."""
    if any(is_amount(cell) for row in sheet.head for cell in row.cells):
        return False
    figures = [sum(any(map(str.isdigit, cell)) for cell in row.cells) for row in sheet.head]
    return sum(count > 1 for count in figures) < 2 and sum(map(bool, figures)) < 3


def is_json(text: str) -> bool:
    """Bare nested lists are left to a reader that also takes those of Python and NumPy."""
    return bool(_JSON.match(text) or _TOO_DEEP.match(text))


def parse_json(text: str, source: str) -> Any:
    try:
        if not _TOO_DEEP.match(text):
            return _parsed(text, source)
    except RecursionError:
        pass
    raise InputError(f"{source}: the JSON is nested too deeply")


def _parsed(text: str, source: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        failure = f"line {error.lineno}: the JSON is truncated or damaged ({error.msg})"
    with suppress(json.JSONDecodeError):  # One record a line.
        return [json.loads(line) for line in text.split("\n") if line.strip()]
    if len(text) < _LONGEST_LITERAL:  # As Python prints a reply.
        with suppress(ValueError, SyntaxError, MemoryError, TypeError), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return _with_lists(ast.literal_eval(text.strip()))
    raise InputError(f"{source}, {failure}")


def _with_lists(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _with_lists(each) for name, each in value.items()}
    return list(map(_with_lists, value)) if isinstance(value, list | tuple) else value


def _json_table(text: str, source: str, name: str, options: ReadingOptions) -> InputTable:
    try:
        document = parse_json(text, source)
        if isinstance(document, list):
            return _list_table(document, source, name, options)
        return _object_table(document, source, name, options)
    # The readers say what they expect by indexing, so any other shape ends here.
    except (
        LookupError,
        TypeError,
        AttributeError,
        ArithmeticError,
        ValueError,
        StopIteration,
        RecursionError,
    ) as error:
        if isinstance(error, InputError):
            raise
        lack = (
            f"the field {error} is missing" if type(error) is KeyError else "a field is misshapen"
        )
        raise InputError(f"{source}: the JSON is not as its service writes it: {lack}") from None


def _list_table(items: list, source: str, name: str, options: ReadingOptions) -> InputTable:
    if all(isinstance(each, str) for each in items):
        return sheet_table(record_sheet(source, name, [{"name": each} for each in items]), options)
    for each in items:
        if each.keys() == {"error"}:  # The Routes API reports it so, also after some elements.
            _report_failure(each, source)
    indices = {"originIndex", "destinationIndex", "origin_index", "destination_index"}
    if any(
        indices & each.keys()
        and each.keys()
        & {"condition", "status", "distanceMeters", "originIndex", "destinationIndex"}
        for each in items
    ):
        return google_routes(Reply(source, options.no_leg), items)
    if "geometry" in items[0] and "properties" in items[0]:
        return feature_table({"features": items}, source, name, options)
    return sheet_table(record_sheet(source, name, items), options)


def _object_table(document: dict, source: str, name: str, options: ReadingOptions) -> InputTable:
    if "features" in document or document.get("type") == "Feature":
        return feature_table({"features": [document]} | document, source, name, options)
    if document.get("rows") and "elements" in document["rows"][0]:
        return google(Reply(source, options.no_leg), document)
    if "sources_to_targets" in document:
        return valhalla(Reply(source, options.no_leg), document)
    if is_vroom(document):
        return vroom_table(document, source, options.no_leg)
    if {"columns", "data"} <= document.keys():  # As pandas writes with orient="split".
        index = document.get("index", [None] * len(document["data"]))
        rows = [[label, *row] for label, row in zip(index, document["data"], strict=True)]
        return sheet_table(
            value_sheet(source, name, [[None, *document["columns"]], *rows]), options
        )
    if table := (or_tools_table if is_or_tools(document) else plain_matrices)(
        document, source, options.no_leg
    ):
        return table
    _report_failure(document, source)
    return sheet_table(_only_sheet(document, source, name), options)


def _report_failure(document: dict, source: str) -> None:
    if failure := next((document[name] for name in _FAILURES if name in document), None):
        if isinstance(failure, dict) and "message" in failure:
            failure = f"{failure['message']} {failure.get('status', '')}".strip()
        raise InputError(f"{source}: the service reported a failure: {str(failure)[:300]}")


def _only_sheet(document: dict, source: str, name: str) -> Sheet:
    """A matrix by the cities' names, or the one list of records."""
    values = list(document.values())
    if values and all(isinstance(row, dict) and row.keys() <= document.keys() for row in values):
        rows = [[city, *map(row.get, document)] for city, row in document.items()]
        return value_sheet(source, name, [["city", *document], *rows])
    lists = [each for each in values if isinstance(each, list) and each and type(each[0]) is dict]
    if len(lists) != 1:
        status = f" Its status is {str(document['status'])[:60]}." if "status" in document else ""
        fields = listed([repr(str(each)[:30]) for each in document])
        raise InputError(
            f"{source}: the JSON holds no matrix, and no single list of legs or places. "
            f"Its fields are {fields}.{status}"
        )
    return record_sheet(source, name, lists[0])
