"""Reading an instance from files of any supported format, and from Python's objects."""

import os
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from motsp.errors import InputError
from motsp.instances.instance import Instance
from motsp.readers.cells.brackets import is_nested_list, nested_sheet
from motsp.readers.cells.delimited import delimited_sheet
from motsp.readers.cells.quantities import is_amount
from motsp.readers.cells.sheet import Sheet
from motsp.readers.cells.sheets import file_title, read_content
from motsp.readers.cells.text import checked_encoding
from motsp.readers.choosing import choose
from motsp.readers.combining import combine, other_columns
from motsp.readers.notes import describe
from motsp.readers.objective import Objective, Table, warn
from motsp.readers.objects import object_tables
from motsp.readers.roles import Columns, given_roles
from motsp.readers.routing.formats import asked_trip, read_routing
from motsp.readers.services.documents import is_json, json_tables
from motsp.readers.tables.kinds import sheet_tables
from motsp.readers.tsplib.problems import read_tsplib
from motsp.readers.tsplib.syntax import is_tsplib


def read(
    *sources: Any,
    cities: int | None = None,
    objectives: Sequence[str] | None = None,
    no_leg: str | float | None = None,
    encoding: str | None = None,
    columns: Columns = None,
    measures: Collection[str] = (),
) -> Instance:
    """Read files, pandas DataFrames, networkx graphs and tsplib95 problems into one instance.

    A file is TSPLIB, a table (CSV, TSV, Markdown, xlsx) or JSON, and its kind is told from its
    content. Named cities are matched by name, others by position.

    `cities` keeps only that many leading cities. `objectives` picks and orders the objectives by
    name. `no_leg` is a value that stands for "no such leg". `encoding` is that of the text files.
    The instance's `notes` say what was read. What is broken or ambiguous raises InputError.
    """
    if not sources:
        raise InputError("no input file was given")
    if objectives is not None:
        if not isinstance(objectives, list | tuple):
            raise InputError("objectives must be a list of names")
        objectives = list(map(str, objectives))
    no_leg = None if no_leg is None else str(no_leg).strip()
    encoding = None if encoding is None else checked_encoding(encoding)
    given = given_roles(columns)
    tables: list[Table] = []
    for source in sources:
        if isinstance(source, str | os.PathLike):
            tables += _file_tables(
                os.fsdecode(source), no_leg, encoding, objectives is not None, given
            )
        else:
            tables += object_tables(source, no_leg)
    picked, wanted = choose(tables, objectives, measures)
    used = {offer.table for offer in picked}
    maps = [table.places() for at, table in enumerate(tables) if table.places and at not in used]
    instance = combine(list(picked.values()), maps, cities)
    if wanted is not None and any(isinstance(each, str) for each in wanted):
        spelled = dict(zip(picked, instance.objective_names, strict=True))
        instance.picked = tuple(each if isinstance(each, str) else spelled[each] for each in wanted)
    instance.others = other_columns(tables, picked, maps, instance)
    instance.asked = asked_trip(tables, instance.n_cities)
    requests = [table.request for table in tables if table.request]
    instance.notes = (*describe(instance, tables, list(picked)), *requests)
    return instance


def _file_tables(
    path: str | Path,
    no_leg: str | None,
    encoding: str | None,
    is_picking: bool,
    given: dict[str, str],
) -> list[Table]:
    content, source, name = read_content(path, encoding), str(path), file_title(path)
    if not isinstance(content, str):
        content = [replace(sheet, given=given) for sheet in content]
        if is_picking:
            return [table for sheet in content for table in _failing_only_if_read(sheet, no_leg)]
        return [table for sheet in _without_notes(content) for table in sheet_tables(sheet, no_leg)]
    if is_json(content):
        return json_tables(content, source, name, no_leg)
    if is_nested_list(content):
        return sheet_tables(nested_sheet(content, source, name), no_leg)
    if table := read_routing(content, source, no_leg):
        return [table]
    if is_tsplib(content):
        return read_tsplib(content, source, name, no_leg)
    return sheet_tables(replace(delimited_sheet(content, source, name), given=given), no_leg)


def _failing_only_if_read(sheet: Sheet, no_leg: str | None) -> list[Table]:
    try:
        return sheet_tables(sheet, no_leg)
    except InputError as error:
        failure = error

    def fail(_: list[int]) -> list[Objective]:
        raise failure

    return [Table(sheet.source, "", [sheet.name], fail)]


def _without_notes(sheets: list[Sheet]) -> list[Sheet]:
    notes = [sheet for sheet in sheets if _holds_notes(sheet)]
    if len(notes) == len(sheets):
        return sheets
    for sheet in notes:
        warn(f"{sheet.source}: left out, for want of numbers")
    return [sheet for sheet in sheets if sheet not in notes]


def _holds_notes(sheet: Sheet) -> bool:
    """Rows with several figures are meant as costs or positions, even if they are unreadable."""
    if any(is_amount(cell) for row in sheet.head for cell in row.cells):
        return False
    figures = [sum(any(map(str.isdigit, cell)) for cell in row.cells) for row in sheet.head]
    return sum(count > 1 for count in figures) < 2 and sum(map(bool, figures)) < 3
