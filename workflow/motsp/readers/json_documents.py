"""JSON: parsing it, and telling from its fields which kind of document it is."""

import ast
import json
import warnings
from contextlib import suppress
from typing import Any

from motsp.errors import InputError
from motsp.readers.fleet_problems import is_or_tools, is_vroom, or_tools_table, vroom_table
from motsp.readers.inference import sheet_table
from motsp.readers.schema import ReadingOptions, listed
from motsp.readers.services import Reply, google, google_routes, plain_matrices, valhalla
from motsp.readers.sheets import Sheet, record_sheet, value_sheet
from motsp.readers.tables import InputTable
from motsp.readers.waypoints import feature_table

# Python's parser takes a hundred times the memory of its text.
_LONGEST_LITERAL = 2_000_000
_FAILURES = ("error", "error_message", "message")


def parse_json(text: str, source: str) -> Any:
    try:
        return _parsed(text, source)
    except RecursionError:
        raise InputError(f"{source}: the JSON is nested too deeply") from None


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


def json_table(text: str, source: str, name: str, options: ReadingOptions) -> InputTable:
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
