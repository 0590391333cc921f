"""`motsp show`."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from motsp.cli.flags import (
    best_option,
    instance_option,
    limit_option,
    list_option,
    maximize_option,
)
from motsp.cli.messages import tell
from motsp.cli.select import with_senses
from motsp.errors import InputError, MotspError
from motsp.exports import OF_A_SOLUTION, checked_suffix, write_solution
from motsp.results.folder import require_apart, require_writable

if TYPE_CHECKING:
    from motsp.results.shown import ShownFront

_PATH = click.Path(path_type=Path)


@click.command()
@click.argument("path", type=_PATH, metavar="FRONT.csv")
@click.argument("number", type=click.IntRange(min=1), required=False, metavar="[N]")
@best_option
@limit_option
@maximize_option
@click.option(
    "--out",
    type=_PATH,
    metavar="FILE",
    help="The driver's sheet (.html), a table (.csv, .xlsx), a calendar (.ics), a route for a "
    "map (.gpx, .geojson) or an image (.png, .pdf, .svg).",
)
@list_option("--date", "2027-03-08,...", "For a calendar, the day of all routes or of each.")
@instance_option
def command(path: Path, out: Path | None, sources: tuple[Path, ...], **flags: Any) -> None:
    """Print the itinerary of solution N of a front, or of the best within limits.

    With neither N nor --best, it is that of the compromise.
    """
    if flags["number"] and flags["best"]:
        raise click.UsageError("Give the number of a solution or --best, but not both.")
    dates = list(map(_day, flags["date"] or ()))
    if out:
        checked_suffix(out, OF_A_SOLUTION)
    elif dates:
        raise click.UsageError("--date is only for a calendar, as in --out plan.ics.")
    from motsp.results.handover import Handover
    from motsp.results.printing import solution_lines
    from motsp.results.stored_front import StoredFront

    stored = StoredFront(path, sources)
    if flags["number"] and not flags["limits"]:
        front = stored.shown(click.format_filename(stored.path))
    else:
        front = with_senses(stored, flags["maximize"])
    solution = Handover.of(front, _row(front, flags["number"], flags["best"], flags["limits"]))
    if out:
        require_writable(out)
        require_apart(stored.files_behind, [out])
        write_solution(out, front, solution.row, dates)
        click.echo(f"{solution.title}\nWrote {click.format_filename(out)}")
    else:
        click.echo("\n".join(solution_lines(solution)))
    if lack := solution.found.lack:
        tell(f"Warning: {lack}. For the legs' times and costs, name the inputs with --instance.")


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise InputError(f"--date: {text!r} is not a date such as 2027-03-08") from None


def _row(front: "ShownFront", number: int | None, best: str | None, limits: dict[str, Any]) -> int:
    from motsp.results.selection import COMPROMISE, choose

    if not number:
        if not best and len(front.points) > 1:
            tell("This is the compromise. Name another solution by its number, or with --best.")
        return int(choose(front, best=best or COMPROMISE, limits=limits).rows[0])
    row = front.row_of(number)
    if limits and row not in choose(front, limits=limits).rows:
        raise MotspError(f"{front.label}: solution {number} is not within the limits")
    return row
