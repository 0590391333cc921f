"""`motsp select`."""

import shutil
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from motsp.cli.flags import best_option, limit_option, maximize_option, numbers_in
from motsp.cli.messages import tell
from motsp.errors import InputError
from motsp.exports import TABLES, checked_suffix
from motsp.files import atomic_path
from motsp.results.folder import FRONT, RECORD, require_apart, require_writable, store_of
from motsp.results.spelling import csv_line

if TYPE_CHECKING:
    from motsp.results.shown import ShownFront
    from motsp.results.stored_front import StoredFront

_PATH = click.Path(path_type=Path)


@click.command()
@click.argument("path", type=_PATH, metavar="FRONT.csv")
@click.option("-k", "size", type=click.IntRange(min=1), metavar="N", help="How many to choose.")
@best_option
@limit_option
@maximize_option
@click.option(
    "--reference",
    callback=numbers_in,
    metavar="A,B,...",
    help="The worst acceptable cost in each objective. By default, a tenth of the front's range "
    "beyond its worst cost.",
)
@click.option("--numbers", is_flag=True, help="Add the column `solution`, with their numbers.")
@click.option(
    "--out",
    type=_PATH,
    metavar="FILE",
    help="Write a .csv or .xlsx file with the numbers, and beside it the trip and the legs.",
)
def command(
    path: Path, maximize: tuple[str, ...], numbers: bool, out: Path | None, **wishes: Any
) -> None:
    """Print solutions of a front as CSV: the N best spread, the best, or all within limits.

    The best spread are those of greatest hypervolume: exactly for two objectives,
    greedily for more. Each solution keeps the number that it has in the whole front.
    """
    if not (out or numbers or wishes["size"] or wishes["best"] or wishes["limits"]):
        raise click.UsageError("Say what to choose, with -k, --best or --limit.")
    if out:
        checked_suffix(out, TABLES)
    from motsp.results.selection import choose
    from motsp.results.stored_front import StoredFront

    stored = StoredFront(path)
    rows, remark = choose(with_senses(stored, maximize), **wishes)
    if remark:
        tell(remark)
    header, lines = stored.table(rows.tolist(), numbered=numbers or out is not None)
    if out:
        _write(out, stored, header, lines)
        return
    # Bytes, so that the output is a front file whatever the locale.
    sys.stdout.buffer.writelines(csv_line(cells).encode() for cells in [header, *lines])
    sys.stdout.buffer.flush()


def with_senses(stored: "StoredFront", maximize: tuple[str, ...]) -> "ShownFront":
    """The front, with the gains that are named or else those of its trip."""
    from motsp.routes.trip import find_objectives

    front, names = stored.shown(click.format_filename(stored.path)), stored.file.names
    if front.trip is None and not maximize:
        maximize = tuple(name for name in names if name in ("prize", "visits"))
        but = f" but {' and '.join(maximize)}" if maximize else ""
        tell(
            f"No {RECORD} describes {front.label}, so every objective{but} is minimised. "
            "Name any gain with --maximize."
        )
    if not maximize:
        return front
    gains = find_objectives(names, maximize, "--maximize")
    senses = [each._replace(maximized=k in gains) for k, each in enumerate(front.objectives)]
    return replace(front, objectives=senses)


def _write(out: Path, stored: "StoredFront", header: list[str], lines: list[list[str]]) -> None:
    from motsp.results.spreadsheets import write_front_table

    require_writable(out)
    require_apart(stored.files_behind, [out])
    store, copy = stored.store and stored.store.path, store_of(out)
    is_there = store and copy.exists() and copy.samefile(store)
    if out.stem == Path(FRONT).stem and out.with_name(RECORD).exists() and not is_there and store:
        raise InputError(f"{out} would take the name of that folder's own front; choose another")
    write_front_table(out, header, lines, len(stored.file.names))
    if store and not is_there:
        with atomic_path(copy) as scratch:
            shutil.copyfile(store, scratch)
    beside = (
        f", and its trip and legs to {click.format_filename(copy)}"
        if store and not is_there
        else ""
    )
    count = "1 solution" if len(lines) == 1 else f"{len(lines)} solutions"
    click.echo(f"Wrote {count} to {click.format_filename(out)}{beside}")
