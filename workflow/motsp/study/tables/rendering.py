r"""A table of text as Markdown, LaTeX and HTML. Every name stays text in each.

>>> table = Table("Costs", ["Town", "Hours"], [[[Cell("a_b"), Cell("1.5", bold=True)]]], 1)
>>> print(to_markdown(table))
### Costs
<BLANKLINE>
| Town | Hours |
| :--- | ---: |
| a\_b | **1.5** |
<BLANKLINE>
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from motsp.files import write_text

if TYPE_CHECKING:
    import pandas as pd

MISSING = "\N{EN DASH}"

_DIGITS, _RAISED = "-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_LATEX = str.maketrans(
    {
        **{sign: f"\\{sign}" for sign in "&%$#_{}"},
        **{sign: f"{{{sign}}}" for sign in "[]*"},  # After \\, these would be its options.
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "±": r"$\pm$",
        "†": r"\dag{}",
        "‡": r"\ddag{}",
        "§": r"\S{}",
        "\N{EN DASH}": "--",
        **{low: f"\\textsubscript{{{digit}}}" for digit, low in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    }
)
_PAGE_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; margin: 1.5em; color: #222; background: white; }
p, ul { max-width: 55em; }
table { border-collapse: collapse; margin: 1em 0; font-variant-numeric: tabular-nums; }
th, td { padding: 0.2em 0.7em; border-bottom: 1px solid #ddd; }
th { border-bottom-color: #222; }
td[style*="right"] { white-space: nowrap; }
summary { cursor: pointer; }
"""


@dataclass(frozen=True)
class Cell:
    text: str
    bold: bool = False


@dataclass(frozen=True)
class Table:
    """`groups` are blocks of rows. The first `text_columns` are set left, and the others right."""

    title: str
    headings: Sequence[str]
    groups: Sequence[Sequence[Sequence[Cell]]]
    text_columns: int
    notes: Sequence[str] = ()


def write_formats(paths: Sequence[str], rows: "pd.DataFrame", table: Table) -> None:
    """Write the unrounded rows as CSV, and the table as Markdown and LaTeX."""
    for path, text in zip(paths, by_suffix(rows, table).values(), strict=True):
        write_text(path, text)


def by_suffix(rows: "pd.DataFrame", table: Table) -> dict[str, str]:
    """Give the text of each of the three files."""
    csv = rows.to_csv(index=False, lineterminator="\n")
    return {".csv": csv, ".md": to_markdown(table), ".tex": to_latex(table)}


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(str.maketrans(_DIGITS, _RAISED))


def to_markdown(table: Table) -> str:
    def line(texts: Sequence[str]) -> str:
        return f"| {' | '.join(texts)} |"

    lines = [
        f"### {escape_markdown(table.title)}",
        "",
        line([escape_markdown(heading) for heading in table.headings]),
        line(_alignments(table, ":---", "---:")),
        *(line(_texts(row, escape_markdown, "**%s**")) for rows in table.groups for row in rows),
    ]
    if table.notes:
        lines += ["", *(f"- {escape_markdown(note)}" for note in table.notes)]
    return "\n".join(lines) + "\n"


def to_text(table: Table) -> str:
    """Align a table for a terminal. A star marks a cell that would be bold."""
    rows = [
        [f"{'*' if c.bold else ''}{c.text}" for c in row] for rows in table.groups for row in rows
    ]
    lines = [list(table.headings), *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    forms = [
        f"{side}{width}" for side, width in zip(_alignments(table, "<", ">"), widths, strict=True)
    ]
    return "\n".join([*("  ".join(map(format, line, forms)) for line in lines), "", *table.notes])


def grid(headings: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int) -> str:
    """A Markdown table with no title."""
    cells = [[Cell(str(value)) for value in row] for row in rows]
    return to_markdown(Table("", headings, [cells], text_columns)).partition("\n\n")[2]


def to_latex(table: Table) -> str:
    """A floating table for `\\input`, shrunk to the width of the text if it is wider."""

    def line(texts: Sequence[str]) -> str:
        return " & ".join(texts) + r" \\"

    title = escape_latex(table.title)
    caption = re.sub(r"^Table \d+\. ", "", title)  # LaTeX numbers it.
    lines = [
        f"% {title}",
        r"% Needs \usepackage{booktabs,graphicx}.",
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{caption}}}",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{''.join(_alignments(table, 'l', 'r'))}}}",
        r"\toprule",
        line([escape_latex(heading) for heading in table.headings]),
    ]
    for rows in table.groups:
        lines += [r"\midrule", *(line(_texts(row, escape_latex, r"\textbf{%s}")) for row in rows)]
    lines += [r"\bottomrule", r"\end{tabular}}", r"\par\smallskip\raggedright\footnotesize"]
    lines += [rf"{escape_latex(note)}\par" for note in table.notes]
    return "\n".join([*lines, r"\end{table}", ""])


def escape_markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|#$&~]", r"\\\g<0>", " ".join(text.split()))


def escape_latex(text: str) -> str:
    lowered = str.maketrans(_RAISED, _DIGITS)
    return re.sub(
        f"[{_RAISED}]+",
        lambda match: rf"\textsuperscript{{{match[0].translate(lowered)}}}",
        " ".join(text.split()).translate(_LATEX),
    )


def _alignments(table: Table, left: str, right: str) -> list[str]:
    return [left] * table.text_columns + [right] * (len(table.headings) - table.text_columns)


def _texts(row: Sequence[Cell], escape: Callable[[str], str], bold: str) -> list[str]:
    return [bold % escape(cell.text) if cell.bold else escape(cell.text) for cell in row]


def write_page(markdown_path: str, output: str) -> None:
    """Turn a Markdown file into a page that the report can show."""
    from markdown_it import MarkdownIt

    source = Path(markdown_path)
    body = MarkdownIt().enable("table").render(source.read_text(encoding="utf-8"))
    head = f'<meta charset="utf-8"><title>{escape(source.stem)}</title><style>{_PAGE_STYLE}</style>'
    write_text(output, f'<!doctype html>\n<html lang="en">{head}\n{body}</html>\n')
