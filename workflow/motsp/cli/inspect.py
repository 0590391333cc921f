"""`motsp inspect`: what each column of an input would be read as, and why."""

import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from motsp.cli.flags import reading_options
from motsp.maps.means import MEASURES

_SHOWN = ("heading", "role", "unit", "reason")
_WIDEST = 40


@click.command()
@click.argument(
    "files", nargs=-1, required=True, type=click.Path(path_type=Path), metavar="FILE..."
)
@reading_options
def command(files: tuple[Path, ...], cities: int | None, **flags: Any) -> None:
    """Show what each column of FILE... would be read as, and why.

    Nothing is solved or written. Correct a role with --columns, here and in motsp solve.
    """
    from motsp.readers.reading import checked_options, infer_tables, read_tables

    # With a map, the objectives are among the streets' costs, which no file has.
    objectives = None if flags["map"] else flags["objectives"]
    options = checked_options(objectives, flags["no_leg"], flags["encoding"], flags["columns"])
    tables = infer_tables(files, options)
    for table in tables:
        click.echo(_described(table.schema()))
    # The schema comes first, as it is needed most when the cells cannot be read by it.
    for note in read_tables(tables, options, cities).notes:
        click.echo(note)
    if flags["map"]:
        click.echo(f"The map's measures replace the straight line: {', '.join(MEASURES)}.")


def _described(table: Mapping[str, Any]) -> str:
    rows = [
        list(_SHOWN),
        *([_one_line(each[part]) for part in _SHOWN] for each in table["columns"]),
    ]
    widths = [min(max(map(_width, cells)), _WIDEST) for cells in zip(*rows, strict=True)]
    lines = [f"{table['source']}: {table['kind'] or 'unreadable'}"]
    for row in rows:
        cells = (
            cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)
        )
        lines.append(f"  {'  '.join(cells)}".rstrip())
    return "\n".join(lines) + "\n"


def _one_line(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text).strip()


def _width(text: str) -> int:
    """The columns that a terminal gives the text. An East Asian letter takes two."""
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)
