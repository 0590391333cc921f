"""Tables as text: cells between separators, or the nested lists that programs print."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np

from motsp.errors import InputError
from motsp.readers.cell_values import is_amount, is_number, is_text
from motsp.readers.columns import CellColumn, parse_columns
from motsp.readers.schema import warn
from motsp.readers.sheets import Row, Sheet
from motsp.readers.text_files import LINE

# Excel's way to declare the separator, on a first line of its own.
_DECLARED = re.compile(r'"?sep=([^"\w\n])"?[^\w\n]*\n', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
# A line such as "# 1 Depot,46.9,7.4" is a row.
_COMMENT = re.compile(r"#(?! \d+ [^\W\d].*(?:[,;\t] ?-?\d[\d.]*){2})(\s|#|$)")
_LATER_HASH_LINE = re.compile(r"\n(#.*)")
# The rules of a Markdown table, and those that database shells and terminals draw.
_RULE = re.compile(r"^(?=.*(?:---|===|:-|-:|\|-|\u2500))[ |:+=\-\u2500-\u257f]+$", re.MULTILINE)
_EMPHASIS = re.compile(r"(\*\*|`)([^*`|\n]+)\1")
_FENCED = re.compile(r"^```[^`\n]*\n(.*?)^```", re.MULTILINE | re.DOTALL)
_BEFORE_JSON = re.compile(r"(?:\s*+(?://|#)[^\n]*+\n)++(?=\s*+\[?\s*+\{)")
_SEPARATORS = ";\t|,\uff0c"
_SAMPLE_LINES = 60
_SAMPLE_CHARACTERS = 1 << 16
# Perhaps assigned to a name, or passed to a function.
_GAP = r"(?:\s|#[^\n]*+)*+"
_OPENING = re.compile(
    rf"{_GAP}(?:[\w.\[\]'\"]{{1,60}} ?= ?)?(?:[\w.]{{1,20}}\(|ARRAY)?\s*+[\[(]{_GAP}[\[(]"
)
_INNERMOST = re.compile(r"""[\[(]((?:[^\[\]()'"]++|'[^'\n]*+'|"[^"\n]*+")*+)[\])]""")
_BETWEEN_ROWS = re.compile(r"[\s,;\[\]()]*+(?:dtype=\w+\)\s*)?")
# Postgres and C write an array in braces, and psql puts a heading and a count of rows around it.
_BRACED = re.compile(r"[^{}]{0,500}(\{\s*+\{[^:]*\}[\s,]*+\})[^{}]{0,200}")
_NUMPY_SCALAR = re.compile(r"np\.\w{1,10}\(([^()]{1,40})\)")
_TRAILING_COMMENT = re.compile(r"(?:(?<=\s)#|^#)(?:[^\n'\"]*| [^\n\]]*)$", re.MULTILINE)


def unwrapped(text: str) -> str:
    """The data inside a Markdown fence, remarks or a query's result, on the lines that it had."""
    blocks = list(_FENCED.finditer(text)) if "`" in text else []
    if blocks and not _RULE.search(_FENCED.sub("", text)):
        block = max(blocks, key=lambda each: len(each[1]))
        text = "\n" * text.count("\n", 0, block.start(1)) + block[1]
    if remarks := _BEFORE_JSON.match(text):
        text = "\n" * remarks[0].count("\n") + text[remarks.end() :]
    if braced := _BRACED.fullmatch(text):
        return braced[1].translate(str.maketrans("{}", "[]"))
    return text


def delimited_sheet(text: str, source: str, name: str, separator: str = "") -> Sheet:
    if text[-9:].split()[-1:] == ["EOF"]:  # Coordinates that were copied from a TSPLIB file.
        text = text.rstrip().removesuffix("EOF")
    if text[:200].lstrip().startswith("[,1]"):  # A matrix as R prints it.
        text = re.sub(r"\[(\d+),\]", r"\1", re.sub(r"\[,(\d+)\]", r"V\1", text))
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
    lines = text.count("\n") + 1
    rows, bulk = partial(_rows, text, separator, source), partial(_columns, text, separator, lines)
    return Sheet(source, name, rows, lines, usual_mark, bulk=bulk)


def _without_drawing(text: str) -> str:
    """Beside a table that is drawn with bars, a line without one is prose."""
    text = _RULE.sub("", text).replace("\u2502", "|")
    lines = text.split("\n")
    if sum(line.count("|") > 1 for line in lines) < 2:
        return text
    return _EMPHASIS.sub(r"\2", "\n".join(line if "|" in line else "" for line in lines))


def _columns(
    text: str, separator: str, lines: int, after: int, mark: str, gaps: list[str | None]
) -> list[CellColumn] | None:
    data = ("".join(_lines(text)) if "#" in text else text).encode()
    columns = parse_columns(data, after, lines - after - text.endswith("\n"), separator, mark, gaps)
    if columns and not text.endswith("\n") and not columns[-1].cell(-1):
        # Only the reading by rows tells a last row that is cut off from one that ends in blanks.
        is_known = np.count_nonzero(columns[0].holds(columns[0].cell(-1))) > 1
        return None if is_known and not text.endswith(separator) else columns
    return columns


def _separator(text: str) -> str:
    """The comma comes late, because names and numbers hold commas too."""
    lines = (line for line in _lines(text) if not line.isspace())
    sample = [_QUOTED.sub('"', line).strip(" ") for line in islice(lines, _SAMPLE_LINES)]
    # The later lines, and those without words, are the likelier to be the table than its title.
    later = sample[len(sample) // 2 :]
    wordless = [line for line in sample if not any(map(str.isalpha, line))]
    for part in (later, wordless, sample):
        for found in _SEPARATORS:
            if 2 * sum(found in line for line in part) >= max(len(part), 1):
                others = (each for each in _SEPARATORS if _splits_better(sample, each, found))
                return next(others, found)
    # Names with spaces, one on each line, are a single column.
    return " " if 3 * sum(map(_has_spaced_figures, sample)) >= len(sample) else "\t"


def _splits_better(lines: list[str], separator: str, rival: str) -> bool:
    """Whether the rival only joins a list within a cell, as in "2;44;70".

    Then the separator stands equally often on every line. So it does in the header, which lacks
    the rival; without a header, the lists must differ in length.
    """
    first = next(at for at, line in enumerate(lines) if rival in line)
    counts, body = [line.count(separator) for line in lines], lines[first:]
    usual, often = Counter(counts[first:]).most_common(1)[0]
    is_ragged = usual > 1 and len({line.count(rival) for line in body[len(body) // 2 :]}) > 1
    if not usual or often < 0.8 * len(body) or not (usual in counts[:first] or is_ragged):
        return False
    cells = [cell.strip() for line in body for cell in line.split(rival)]
    return any(separator in cell and not is_amount(cell) for cell in cells)


def _has_spaced_figures(line: str) -> bool:
    figures = [not is_text(word) for word in line.split()[:20]]
    return all(figures) or sum(figures) > 1 or (len(figures) > 2 and figures[-1])


def _lines(text: str) -> Iterator[str]:
    return ("\n" if _is_comment(match[0]) else match[0] for match in LINE.finditer(text))


def _is_comment(line: str) -> bool:
    """A header may well begin "#,x,y", or "# ,x,y"."""
    return bool(_COMMENT.match(line)) and line[1:].lstrip(" ")[:1] not in ",;\t|"


def _warn_of_commented_rows(text: str, separator: str, source: str) -> None:
    """A city may be called "# 1"."""
    for match in _LATER_HASH_LINE.finditer(text):
        cells = match[1].split(separator)
        if _is_comment(match[1]) and any(is_number(cell.strip()) for cell in cells[2:]):
            line = text.count("\n", 0, match.end()) + 1
            warn(f"{source}, line {line}: left out as a comment. To keep it, quote its name")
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


def is_nested_list(text: str) -> bool:
    return bool(_OPENING.match(text))


def nested_sheet(text: str, source: str, name: str) -> Sheet:
    """Each innermost list is a row. Rows are counted from 1, as all may be on one line."""
    text = _NUMPY_SCALAR.sub(r"\1", _TRAILING_COMMENT.sub("", text))
    opening = _OPENING.match(text)
    end = opening.end() - 1 if opening else 0
    balance = text.count("[", 0, end) + text.count("(", 0, end)
    balance -= text.count("]", 0, end)
    rows = []
    for match in [*_INNERMOST.finditer(text, end), None]:
        between = text[end : match.start() if match else None]
        balance += sum(map(between.count, "[(")) - sum(map(between.count, "])"))
        if not _BETWEEN_ROWS.fullmatch(between) or (balance and not match):
            line = text.count("\n", 0, end) + 1
            raise InputError(f"{source}, line {line}: the nested list is truncated or damaged")
        if match:
            rows.append(match[1])
            end = match.end()
    if any("..." in row for row in rows):
        raise InputError(f"{source}: the list was printed in part, with '...' for the rest")
    return Sheet(
        source,
        name,
        lambda: (Row(line, _listed_cells(row)) for line, row in enumerate(rows, 1)),
        len(rows),
        place="row",
    )


def _listed_cells(row: str) -> list[str]:
    quote = next((letter for letter in row if letter in "'\""), None) if "'" in row else '"'
    separator = "," if "," in row else " "
    line = " ".join(row.split()).removesuffix(",")
    try:
        return next(csv.reader([line], delimiter=separator, quotechar=quote, skipinitialspace=True))
    except (csv.Error, ValueError):
        return [line]
