"""The table of visits, from a file or a DataFrame. Only its headings say what a column means."""

import math
import os
import re
import shlex
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from motsp.errors import InputError
from motsp.instances.names import distinct_city_names, look_alikes, name_key, tidy
from motsp.instances.units import find_unit, unit_in, unit_seconds, words_of
from motsp.instances.visits import Time, Visit
from motsp.readers.cell_values import (
    BLANKS,
    UNCALCULATED,
    date_respeller,
    first_numeral,
    is_filled,
    is_number,
    says_no_leg,
    split_quantity,
)
from motsp.readers.delimited import delimited_sheet
from motsp.readers.headings import LATITUDE, LONGITUDE, X, Y, Z, key, suggests
from motsp.readers.place_lists import first_rows
from motsp.readers.schema import (
    POSITION_ROLES,
    VISIT_ROLES,
    WINDOW_ROLES,
    Columns,
    close_match,
    given_roles,
)
from motsp.readers.sheets import Row, Sheet, record_sheet, value_sheet
from motsp.readers.sources import is_json, read_content
from motsp.readers.text_files import checked_encoding, file_title

# Each role, with the headings that other tools and people give it. These only earn a warning.
_SYNONYMS = {
    "name": "stop place city town customer location site id",
    "stay": "service servicetime serviceduration duration dwell dwelltime stoptime visittime",
    "earliest": "ready readytime notbefore twstart windowstart timewindowstart starttime start",
    "latest": "due duedate duetime deadline notafter twend windowend timewindowend endtime end",
    "opens": "opening openingtime openfrom openinghours hours timewindow window",
    "closes": "closing closingtime openuntil until",
    "after": "predecessor predecessors follows requires dependson before",
    "cluster": "zone",
    "prize": "score profit reward priority value",
    "group": "set alternatives",
    "load": "demand weight quantity qty amount volume delivery",
}
_ROLES = ("name", *VISIT_ROLES)
_POSITIONS = {*LATITUDE, *LONGITUDE, *X, *Y, *Z}
_LEAST_LIKENESS = 0.8
# A table of one column splits at none of these, and takes the first, which no name holds.
_SEPARATORS = "\t,;|\N{FULLWIDTH COMMA} "
# If all the numbers of the windows have one of these forms, they were probably times.
_DOUBTFUL_TIMES = {
    r"(?:[01]?\d|2[0-4])\.[0-5]\d": "If it is a time of day, write it with a colon",
    r"(?:[01]\d|2[0-3])(?:[0-5][05])": "If it is a time of day, write it with a colon",
    r"(?:0|4[5-9]\d{3})[.,]\d+": "If it is a spreadsheet's time, format its column as times",
}
_HOUR_OF_DAY = r"(\d\d?(?::\d\d(?: ?[ap]m)?| ?[ap]m))"
_SPAN = re.compile(rf"{_HOUR_OF_DAY} ?(?:[-\u2013\u2014]|to) ?{_HOUR_OF_DAY}", re.IGNORECASE)
_MINUTES_AND_SECONDS = re.compile(r"(?<!:)\b(?:mm?|min):s", re.IGNORECASE)


def read_visits(
    source: Any, *, columns: Columns = None, encoding: str | None = None
) -> list[Visit]:
    """A `Visit` for each row of a table, which is a file or a pandas DataFrame.

    `columns` gives headings their roles, as `--columns` does. Times are left as they are written,
    for only the clock can say what they mean. Names, windows and order are not checked here.
    """
    given = {name_key(heading): role for heading, role in given_roles(columns).items()}
    if isinstance(source, str | os.PathLike):
        header = _file_header(os.fsdecode(source), encoding and checked_encoding(encoding), given)
    elif hasattr(source, "iloc") and hasattr(source, "columns"):
        label = "the DataFrame of visits"
        header = _best_header([_frame_sheet(source, label)], given, label)
    else:
        raise InputError(f"the visits must be a path or a DataFrame, not a {type(source).__name__}")
    return _VisitTable(header, given).visits()


def _file_header(path: str, encoding: str | None, given: dict[str, str]) -> "_Header":
    content, name = read_content(path, encoding), file_title(path)
    if not isinstance(content, str):
        return _best_header(content, given, path)
    if is_json(content, path):
        return _best_header(_json_sheets(content, path), given, path)
    # The body misleads about the separator, as `after` holds semicolons. The header does not.
    headers = []
    for separator in _SEPARATORS:
        with suppress(InputError):
            header = _find_header(delimited_sheet(content, path, name, separator), given)
            if header and (separator != " " or len(header.roles) > 1):
                headers.append(header._replace(separator=separator))
    if not headers:
        return _best_header([delimited_sheet(content, path, name)], given, path)
    return max(headers, key=lambda header: len(header.roles))


def _json_sheets(text: str, path: str) -> list[Sheet]:
    """A sheet for each list of records. Those of GeoJSON are its features' properties."""
    from motsp.readers.json_documents import parse_json

    document = parse_json(text, path)
    sheets = []
    for name, records in document.items() if isinstance(document, dict) else [("", document)]:
        if isinstance(records, list) and records and all(type(each) is dict for each in records):
            if all(isinstance(each.get("properties"), dict) for each in records):
                records = [each["properties"] for each in records]
            flat = [{field: _flat(value) for field, value in each.items()} for each in records]
            sheets.append(record_sheet(path, str(name), flat))
    if not sheets:
        raise InputError(f"{path}: the JSON holds no list of records, one for each visit")
    return sheets


def _frame_sheet(frame: Any, label: str) -> Sheet:
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    cells = zip(frame.astype(object).to_numpy().tolist(), frame.isna().to_numpy(), strict=True)
    rows = [
        [None if is_missing else _flat(cell) for cell, is_missing in zip(*row, strict=True)]
        for row in cells
    ]
    return value_sheet(label, "", [list(frame.columns), *rows])


def _flat(value: Any) -> Any:
    """A list, such as the stops of `after`, as a cell would hold it."""
    if isinstance(value, list | tuple | set) or getattr(value, "ndim", 0) > 0:
        return ";".join(map(str, value))
    return value


class _Header(NamedTuple):
    sheet: Sheet
    row: Row
    roles: dict[str, list[int]]  # The columns that claim each role of a visit.
    separator: str = ""


def _find_header(sheet: Sheet, given: dict[str, str]) -> _Header | None:
    """Of the first rows that head a column of names, the one with the most roles."""
    headers = [_Header(sheet, row, _roles_in(row, given)) for row in sheet.head]
    named = [header for header in headers if "name" in header.roles]
    return max(named, key=lambda header: len(header.roles), default=None)


def _roles_in(row: Row, given: dict[str, str]) -> dict[str, list[int]]:
    """A role that the user gave to one heading is no longer that of its namesake."""
    chosen: dict[str, list[int]] = {}
    own: dict[str, list[int]] = {}
    for column, heading in enumerate(row.cells):
        if (role := given.get(name_key(heading))) in _ROLES:
            chosen.setdefault(role, []).append(column)
        elif role != "ignore" and (role := _own_role(heading)):
            own.setdefault(role, []).append(column)
    return own | chosen


def _own_role(heading: str) -> str | None:
    """The role that a heading spells out, perhaps with a unit.

    >>> _own_role("Stay (min)"), _own_role("load_kg"), _own_role("load time")
    ('stay', 'load', None)
    """
    if key(heading) in _ROLES and not re.search(r"[,;|\t]", heading):
        return key(heading)
    role, *rest = [word.casefold() for word in words_of(heading)] or [""]
    has_unit = len(rest) == 1 and find_unit(rest[0])
    return role if role in ("stay", "load", "prize") and has_unit else None


def _best_header(sheets: list[Sheet], given: dict[str, str], label: str) -> _Header:
    headers = [header for sheet in sheets if (header := _find_header(sheet, given))]
    if not headers:
        raise _no_names(sheets[0], given)

    def merit(header: _Header) -> tuple[bool, int]:
        return name_key(header.sheet.name) == "visits", len(header.roles)

    best = [header for header in headers if merit(header) == max(map(merit, headers))]
    if len(best) > 1:
        names = " and ".join(repr(header.sheet.name) for header in best)
        raise InputError(f"{label}: {names} could each hold the visits. Call the right one visits")
    return best[0]


def _no_names(sheet: Sheet, given: dict[str, str]) -> InputError:
    if not sheet.head:
        return InputError(f"{sheet.source}: the table is empty")
    row = max(sheet.head, key=lambda row: sum(map(bool, row.cells)))
    wanted = next((heading for heading, role in given.items() if role == "name"), "name")
    likely = next((cell for cell in row.cells if _resembled_role(cell) == "name"), "HEADING")
    return sheet.error(
        row.line,
        f"no column is headed {wanted!r}; there are {_listed(row)}. "
        f"Say which one names the stops, with --columns {shlex.quote(f'name={likely}')}",
    )


def _resembled_role(heading: str) -> str | None:
    """The role that a heading comes close to, by its spelling or by its meaning.

    >>> [_resembled_role(each) for each in ("Service time (min)", "earlyest", "phone")]
    ['stay', 'earliest', None]
    """
    words = [word.casefold() for word in words_of(heading) if word.isalpha()]
    stems = {key(heading), "".join(words[:-1]) if words and find_unit(words[-1]) else ""}
    for role, synonyms in _SYNONYMS.items():
        if role in words or stems.intersection(synonyms.split()):
            return role
    return close_match(key(heading), _ROLES, _LEAST_LIKENESS)


def _listed(row: Row) -> str:
    return ", ".join(repr(cell[:40]) for cell in row.cells[:20] if cell)


def _by_windows(visit: Visit) -> list[Visit]:
    """The visit once for each span, where the cell of a window's start holds whole spans.

    >>> [(v.opens, v.closes) for v in _by_windows(Visit("A", opens="9:00-12:00, 2 pm to 5 pm"))]
    [('9:00', '12:00'), ('2 pm', '5 pm')]
    """
    for start, end in ("earliest", "latest"), ("opens", "closes"):
        cell = getattr(visit, start)
        if isinstance(cell, str) and getattr(visit, end) is None:
            spans = [_SPAN.fullmatch(part.strip()) for part in re.split("[;,]", cell)]
            if all(spans):
                sides: list[Any] = [{start: span[1], end: span[2]} for span in spans if span]
                return [replace(visit, **each) for each in sides]
    return [visit]


class _VisitTable:
    """The rows below a header, read by the roles of their columns."""

    def __init__(self, header: _Header, given: dict[str, str]) -> None:
        self._sheet, self._header, self._separator = header.sheet, header.row, header.separator
        self._check_roles(header.roles, given)
        self._columns = {role: columns[0] for role, columns in header.roles.items()}
        self._positions = [
            column
            for column, heading in enumerate(header.row.cells)
            if given.get(name_key(heading)) in POSITION_ROLES
            or (name_key(heading) not in given and key(heading) in _POSITIONS)
        ]
        self._others = {
            column: tidy(heading)
            for column, heading in enumerate(header.row.cells)
            if heading and column not in self._columns.values()
            if name_key(heading) not in given and key(heading) not in _POSITIONS
        }
        # Joined files and printed pages repeat their header, and pasted ones end in a code fence.
        passed_over = (header.row.cells, ["```"])
        rows = self._sheet.rows(after=header.row.line)
        self._rows = [self._fitted(row) for row in rows if row.cells not in passed_over]
        self._spellings: dict[str, str] = {}
        self._first_units: dict[str, tuple[str, str]] = {}  # By role, a unit and its cell.
        if self._rows and self._holds_units(self._rows[0]):
            units = map(self._rows.pop(0).cell, range(len(header.row.cells)))
            headings = [
                f"{heading} ({unit.strip('()[]')})" if unit_in(unit) else heading
                for heading, unit in zip(header.row.cells, units, strict=True)
            ]
            self._header = Row(header.row.line, headings)
        if len(self._rows) > 1 and self._holds_totals(*self._rows[::-1]):
            self._sheet.warn(
                self._rows.pop().line, "this row is taken for totals, and not for a stop"
            )
        self._names = {name_key(self._cell(row, "name")) for row in self._rows}
        times = (self._cell(row, role) for row in self._rows for role in WINDOW_ROLES)
        self._respelled = date_respeller(times)

    def visits(self) -> list[Visit]:
        if not self._rows:
            raise self._sheet.error(self._header.line, "there is no visit below the header")
        self._warn_of_unused_columns()
        self._warn_of_doubtful_cells()
        visits = self._with_namesakes_apart([self._visit(row) for row in self._rows])
        return [each for visit in visits for each in _by_windows(visit)]

    def _with_namesakes_apart(self, visits: list[Visit]) -> list[Visit]:
        """Stops of one name at several positions are numbered, as in a list of places."""
        names = [str(visit.name) for visit in visits]
        firsts = first_rows(names, [[row.cell(at) for row in self._rows] for at in self._positions])
        stops = sorted(set(firsts))
        distinct = zip(stops, distinct_city_names(names[row] for row in stops), strict=True)
        numbered = {row: name for row, name in distinct if name != names[row]}
        for row, name in numbered.items():
            cause = f"{names[row]!r} stands above at another position"
            self._sheet.warn(self._rows[row].line, f"{cause}, so this is another stop, {name!r}")
        return [
            replace(visit, name=numbered.get(first, visit.name))
            for visit, first in zip(visits, firsts, strict=True)
        ]

    def _check_roles(self, roles: dict[str, list[int]], given: dict[str, str]) -> None:
        line, present = self._header.line, set(map(name_key, self._header.cells))
        for heading, role in given.items():
            # The heading for the names may be that of another file.
            if role in VISIT_ROLES and heading not in present:
                cause = f"--columns gives {role} the heading {heading!r}, but there are only"
                raise self._sheet.error(line, f"{cause} {_listed(self._header)}")
        for role, columns in roles.items():
            if len(columns) > 1:
                headings = " and ".join(repr(self._header.cells[at]) for at in columns)
                hint = ". For a second window, add a row" if role in WINDOW_ROLES else ""
                raise self._sheet.error(line, f"{headings} both stand for {role}; keep one{hint}")

    def _fitted(self, row: Row) -> Row:
        """Semicolons may separate both the cells and, in the last of them, the stops of `after`."""
        width = len(self._header.cells)
        if not any(row.cells[width:]):
            return row
        if self._columns.get("after") == width - 1 and self._separator == ";":
            return Row(row.line, [*row.cells[: width - 1], ";".join(row.cells[width - 1 :])])
        raise self._sheet.error(
            row.line,
            f"{len(row.cells)} cells, but {width} headings. "
            "Put a cell that holds the separator in quotation marks",
        )

    def _holds_units(self, row: Row) -> bool:
        has_digits = any(map(str.isdigit, "".join(row.cells)))
        is_worded = all(cell in BLANKS or unit_in(cell) or ":" in cell for cell in row.cells)
        return self._cell(row, "name") in BLANKS and is_worded and not has_digits

    def _holds_totals(self, last: Row, *above: Row) -> bool:
        """It is called so or not at all, and it has a column's sum or lacks what all others have.

        A filling station may be called Total, too.
        """
        name = self._cell(last, "name")
        if not (suggests(name, "total") and len(words_of(name)) < 3 if name else len(above) > 1):
            return False
        if any(self._filled(last, role) for role in (*WINDOW_ROLES, "after")):
            return False
        for at in set(range(len(self._header.cells))) - {self._columns["name"]}:
            cells = [row.cell(at) for row in above]
            if name and not last.cell(at) and all(cells):
                return True
            total = sum(map(self._figure, cells))
            if total and math.isclose(total, self._figure(last.cell(at)), rel_tol=5e-3):
                return True
        return False

    def _figure(self, cell: str) -> float:
        """The number in a cell, whatever its unit, or 0."""
        with suppress(InputError):
            return replace(self._sheet).number(first_numeral(cell), 0)
        return 0

    def _visit(self, row: Row) -> Visit:
        if UNCALCULATED in (self._cell(row, role) for role in self._columns):
            self._sheet.number(UNCALCULATED, row.line)  # Raises the error that says what to do.
        if not (name := tidy(self._cell(row, "name"))):
            raise self._sheet.error(row.line, "the name of the stop is missing")
        return Visit(
            name,
            stay=self._time(row, "stay"),
            earliest=self._time(row, "earliest"),
            latest=self._time(row, "latest"),
            opens=self._time(row, "opens"),
            closes=self._time(row, "closes"),
            after=self._earlier(row),
            cluster=self._label(row, "cluster"),
            prize=self._amount(row, "prize"),
            group=self._label(row, "group"),
            load=self._amount(row, "load"),
            details={title: row.cell(at) for at, title in self._others.items() if row.cell(at)},
            source=self._sheet.where(row.line),
        )

    def _earlier(self, row: Row) -> list[str] | str:
        """A name may hold a semicolon, and commas between known names separate them too."""
        cell = self._cell(row, "after")
        for names in [cell], list(map(tidy, cell.split(","))):
            if self._names.issuperset(map(name_key, names)):
                return names
        return self._filled(row, "after")

    def _cell(self, row: Row, role: str) -> str:
        return row.cell(self._columns[role]) if role in self._columns else ""

    def _filled(self, row: Row, role: str) -> str:
        """The cell, or "" if it is a dash or a word for no value, such as NA."""
        cell = self._cell(row, role)
        return cell if is_filled(cell) else ""

    def _label(self, row: Row, role: str) -> str | None:
        """The name of a group or cluster, in the letter case in which it first appears."""
        label = tidy(self._filled(row, role))
        return self._spellings.setdefault(name_key(label), label) or None

    def _time(self, row: Row, role: str) -> Time | None:
        """A bare number is in the unit that its heading states, or else in that of the clock."""
        if not (cell := self._filled(row, role)):
            return None
        heading = self._cell(self._header, role)
        if not is_number(cell):
            is_short = cell.count(":") == 1 and _MINUTES_AND_SECONDS.search(heading)
            return f"{cell} min" if is_short else self._respelled(cell)
        number = self._sheet.number(cell, row.line)
        if number == math.inf and role in ("latest", "closes"):
            return None
        # The last word of "opening hours" is no unit.
        states_unit = role == "stay" or re.search(r"[(\[_]", heading)
        if states_unit and unit_seconds(heading, "") and (unit := unit_in(heading)):
            return f"{number:.15g} {unit.symbol}"
        return int(number) if number.is_integer() else number

    def _amount(self, row: Row, role: str) -> float | None:
        """A number, perhaps with a unit, which must then be the same throughout its column."""
        if not (cell := self._filled(row, role)):
            return None
        numeral, quantity = cell, None if is_number(cell) else split_quantity(cell)
        if quantity and len(quantity.terms) == 1:
            numeral, unit = quantity.terms[0][0], quantity.unit.symbol
            heading = self._cell(self._header, role)
            stated = unit_in(heading)
            first = (stated.symbol, heading) if stated else (unit, cell)
            first_unit, first_cell = self._first_units.setdefault(role, first)
            if unit != first_unit:
                cause = f"the {role} {cell!r} does not go with {first_cell!r}. Use one unit"
                raise self._sheet.error(row.line, cause)
        number = self._sheet.number(numeral, row.line)
        if not 0 <= number < math.inf:
            raise self._sheet.error(row.line, f"the {role} {cell!r} is negative or infinite")
        return int(number) if number.is_integer() else number

    def _warn_of_unused_columns(self) -> None:
        for column, heading in self._others.items():
            role = _resembled_role(heading)
            if role in (None, "name") or not any(row.cell(column) for row in self._rows):
                continue
            unused = f"the column {heading!r} is not used"
            if role not in self._columns:
                option = shlex.quote(f"{role}={heading}")
                self._sheet.warn(
                    self._header.line, f"{unused}. If it means {role}, give --columns {option}"
                )
            elif role in WINDOW_ROLES:
                self._sheet.warn(
                    self._header.line, f"{unused}. For a second window, repeat the stop's row"
                )

    def _warn_of_doubtful_cells(self) -> None:
        times = [(row, self._filled(row, role)) for row in self._rows for role in WINDOW_ROLES]
        numbers = [(row, cell) for row, cell in times if is_number(cell)]
        for form, advice in _DOUBTFUL_TIMES.items():
            if numbers and all(re.fullmatch(form, cell) for _, cell in numbers):
                row, cell = numbers[0]
                self._sheet.warn(
                    row.line, f"{cell!r} is read as a number in the clock's unit. {advice}"
                )
        for role in ("cluster", "group"):
            rows = {name_key(self._filled(row, role)): row for row in self._rows}
            if pair := look_alikes(rows):
                first, second = (list(rows.values())[at] for at in pair)
                own, other = self._cell(second, role), self._cell(first, role)
                self._sheet.warn(second.line, f"{own!r} is read as another {role} than {other!r}")
            for row in [row for row in self._rows if says_no_leg(self._cell(row, role))][:1]:
                cell = self._cell(row, role)
                self._sheet.warn(
                    row.line, f"{cell!r} is read as no {role}. If it is one, give it another name"
                )
