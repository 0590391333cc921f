"""Text tables, whichever character separates their cells."""

import csv
import re
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np

from motsp.errors import InputError, InputWarning
from motsp.readers.cells.bulk import parse_columns
from motsp.readers.cells.column import Column
from motsp.readers.cells.numerals import is_number
from motsp.readers.cells.sheet import Row, Sheet

# Excel's way to declare the separator, on a first line of its own.
_DECLARED = re.compile(r'"?sep=([^"\w\n])"?[^\w\n]*\n', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_LINE = re.compile(r".*\n|.+")
_COMMENT = re.compile(r"#(\s|#|$)")
_LATER_HASH_LINE = re.compile(r"\n(#.*)")
# The rules of a Markdown table, and those that database shells and terminals draw.
_RULE = re.compile(r"^(?=.*(?:---|===|:-|-:|\|-|\u2500))[ |:+=\-\u2500-\u257f]+$", re.MULTILINE)
_EMPHASIS = re.compile(r"(\*\*|`)([^*`|\n]+)\1")
_SAMPLE_LINES = 60
_SAMPLE_CHARACTERS = 1 << 16


def delimited_sheet(text: str, source: str, name: str, separator: str = "") -> Sheet:
    if _RULE.search(text[:_SAMPLE_CHARACTERS].rpartition("\n")[0]):
        text = _without_drawing(text)
    if declared := _DECLARED.match(text):
        separator, text = declared[1], "\n" + text[declared.end() :]
    else:
        separator = separator or _separator(text)
    if separator != " " and "#" in text:
        _warn_of_commented_rows(text, separator, source)
    # Spreadsheets write semicolons where the comma is taken by decimals.
    usual_mark = "," if separator == ";" else "."
    rows, bulk = partial(_rows, text, separator, source), partial(_columns, text, separator)
    return Sheet(source, name, rows, text.count("\n") + 1, usual_mark, bulk=bulk)


def _without_drawing(text: str) -> str:
    """Beside a table that is drawn with bars, a line without one is prose."""
    text = _RULE.sub("", text).replace("\u2502", "|")
    lines = text.split("\n")
    if sum(line.count("|") > 1 for line in lines) < 2:
        return text
    return _EMPHASIS.sub(r"\2", "\n".join(line if "|" in line else "" for line in lines))


def _columns(
    text: str, separator: str, after: int, mark: str, gaps: list[str | None]
) -> list[Column] | None:
    start = 0
    for _ in range(after):
        start = text.index("\n", start) + 1
    body = text[start:]
    if "#" in body:
        body = "".join(_lines(body))
    columns = parse_columns(body, separator, mark, gaps)
    if columns and not text.endswith("\n") and not columns[-1].cell(-1):
        # Only the reading by rows tells a last row that is cut off from one that ends in blanks.
        is_known = np.count_nonzero(columns[0].holds(columns[0].cell(-1))) > 1
        return None if is_known and not text.endswith(separator) else columns
    return columns


def _separator(text: str) -> str:
    """The comma comes late, because names and numbers hold commas too."""
    lines = (line for line in _lines(text) if not line.isspace())
    sample = [_QUOTED.sub("", line).strip(" ") for line in islice(lines, _SAMPLE_LINES)]
    # The later lines, and those without words, are the likelier to be the table than its title.
    later = sample[len(sample) // 2 :]
    wordless = [line for line in sample if not any(map(str.isalpha, line))]
    for part in (later, wordless, sample):
        for separator in ";\t|,\uff0c":
            if 2 * sum(separator in line for line in part) >= max(len(part), 1):
                return separator
    return " "


def _lines(text: str) -> Iterator[str]:
    return ("\n" if _is_comment(match[0]) else match[0] for match in _LINE.finditer(text))


def _is_comment(line: str) -> bool:
    """A header may well begin "#,x,y", or "# ,x,y"."""
    return bool(_COMMENT.match(line)) and line[1:].lstrip(" ")[:1] not in ",;\t|"


def _warn_of_commented_rows(text: str, separator: str, source: str) -> None:
    """A city may be called "# 1"."""
    for match in _LATER_HASH_LINE.finditer(text):
        cells = match[1].split(separator)
        if _is_comment(match[1]) and any(is_number(cell.strip()) for cell in cells[2:]):
            line = text.count("\n", 0, match.end()) + 1
            message = f"{source}, line {line}: left out as a comment. To keep it, quote its name"
            warnings.warn(message, InputWarning, stacklevel=2)
            return


def _rows(text: str, separator: str, source: str) -> Iterator[Row]:
    lines = _lines(text)
    if separator == " ":
        lines = (" ".join(line.split()) + "\n" for line in lines)
    elif '"' in text and '" ' in text:
        lines = (re.sub(rf'" +(?=[{re.escape(separator)}\n]|$)', '"', line) for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield Row(line, cells)
            line = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        raise InputError(f"{source}, line {line}: a quotation mark is astray ({error})") from None
