"""Telling what a JSON document holds."""

import ast
import json
import re
import warnings
from contextlib import suppress
from typing import Any

from motsp.errors import InputError
from motsp.readers.cells.values import record_sheet, value_sheet
from motsp.readers.objective import Table
from motsp.readers.services.features import feature_tables
from motsp.readers.services.replies import google, google_routes, plain_matrices, valhalla, vroom
from motsp.readers.services.reply import Reply
from motsp.readers.tables.kinds import sheet_tables

_OPENING = re.compile(r"""\s*+(?:\[\s*+)?\{\s*+["'}]""")
_TOO_DEEP = re.compile(r"""(?:[\[{](?:\s*+["'][^"']{0,100}+["']\s*+:)?\s*+){50}""")
# Python's parser takes a hundred times the memory of its text.
_LONGEST_LITERAL = 2_000_000
_FAILURES = ("error", "error_message", "message")


def is_json(text: str) -> bool:
    """Bare nested lists are left to a reader that also takes those of Python and NumPy."""
    return bool(_OPENING.match(text) or _TOO_DEEP.match(text))


def json_tables(text: str, source: str, name: str, no_leg: str | None) -> list[Table]:
    try:
        return _tables(parse_json(text, source), source, name, no_leg)
    except RecursionError:
        raise InputError(f"{source}: the JSON is nested too deeply") from None
    # The readers say what they expect by indexing, so any other shape ends here.
    except (LookupError, TypeError, AttributeError, OverflowError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        lack = (
            f"the field {error} is missing" if type(error) is KeyError else "a field is misshapen"
        )
        raise InputError(f"{source}: the JSON is not as its service writes it: {lack}") from None


def parse_json(text: str, source: str) -> Any:
    if _TOO_DEEP.match(text):
        raise RecursionError
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        failure = f"line {error.lineno}: the JSON is truncated or damaged ({error.msg})"
    with suppress(json.JSONDecodeError):  # One record a line.
        return [json.loads(line) for line in text.split("\n") if line.strip()]
    if len(text) < _LONGEST_LITERAL:  # As Python prints a reply.
        with suppress(ValueError, SyntaxError, MemoryError, TypeError), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.literal_eval(text.strip())
    raise InputError(f"{source}, {failure}")


def _tables(document: Any, source: str, name: str, no_leg: str | None) -> list[Table]:
    reply = Reply(source, no_leg)
    if isinstance(document, list):
        if any("originIndex" in each or "destinationIndex" in each for each in document):
            return [google_routes(reply, document)]
        if "geometry" in document[0] and "properties" in document[0]:
            return feature_tables({"features": document}, source, name, no_leg)
        return sheet_tables(record_sheet(source, name, document), no_leg)
    if "features" in document:
        return feature_tables(document, source, name, no_leg)
    if document.get("rows") and "elements" in document["rows"][0]:
        return [google(reply, document)]
    if "sources_to_targets" in document:
        return [valhalla(reply, document)]
    if "matrices" in document and isinstance(document["matrices"], dict):
        return [vroom(reply, document)]
    if {"columns", "data"} <= document.keys():  # As pandas writes with orient="split".
        index = document.get("index", [None] * len(document["data"]))
        rows = [[label, *row] for label, row in zip(index, document["data"], strict=True)]
        return sheet_tables(
            value_sheet(source, name, [[None, *document["columns"]], *rows]), no_leg
        )
    if table := plain_matrices(reply, document):
        return [table]
    if failure := next((document[key] for key in _FAILURES if key in document), None):
        raise InputError(f"{source}: the service reported a failure: {str(failure)[:200]}")
    return sheet_tables(_only_table(document, source, name), no_leg)


def _only_table(document: dict, source: str, name: str) -> Any:
    """A matrix by the cities' names, or the one list of records."""
    values = list(document.values())
    if values and all(isinstance(row, dict) and row.keys() <= document.keys() for row in values):
        rows = [[city, *map(row.get, document)] for city, row in document.items()]
        return value_sheet(source, name, [["city", *document], *rows])
    lists = [each for each in values if isinstance(each, list) and each and type(each[0]) is dict]
    if len(lists) != 1:
        status = f" Its status is {str(document['status'])[:60]}." if "status" in document else ""
        raise InputError(f"{source}: the JSON holds no matrix, list of legs or places.{status}")
    return record_sheet(source, name, lists[0])
