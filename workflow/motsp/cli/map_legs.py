"""`motsp legs`. Heavy modules are imported late, so that its help comes at once."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import motsp
from motsp.cli.flags import list_option, map_options
from motsp.cli.messages import tell
from motsp.errors import InputError
from motsp.files import write_text
from motsp.maps.means import MEASURES, chosen_means
from motsp.results.folder import require_apart, require_writable
from motsp.results.spelling import exact_decimal, guarded, spreadsheet_csv

if TYPE_CHECKING:
    from motsp.instances.instance import Instance

_PATH = click.Path(path_type=Path)


@click.command()
@click.argument("files", nargs=-1, required=True, type=_PATH, metavar="PLACES...")
@click.option(
    "--out", required=True, type=_PATH, metavar="FILE", help="The table to write, as CSV."
)
@map_options
@list_option("--columns", "ROLE=HEADING,...", "Give columns their roles; see motsp inspect.")
@click.option("--encoding", metavar="NAME", help="Of text files, such as cp1252 or shift_jis.")
def command(files: tuple[Path, ...], out: Path, **reading: Any) -> None:
    """Write the table of legs among the PLACES, along the streets of a map.

    Add columns of your own to it, and give it to motsp solve.
    """
    if reading["map"] is None:
        raise InputError("motsp legs needs --map, the file of a street map, and --travel")
    if out.suffix.lower() != ".csv":
        raise InputError(f"--out: {out} must end in .csv")
    require_writable(out)
    require_apart([*files, Path(reading["map"])], [out])
    instance = motsp.read(*files, objectives=MEASURES, **reading)
    for note in instance.notes:
        tell(note)
    write_text(out, _table(instance, [means.name for means in chosen_means(reading["travel"])]))
    click.echo(f"Wrote {click.format_filename(out)}. To solve from it, pick among its columns,")
    click.echo("as with --objectives km,minutes, and give the places too for a drawing.")


def _table(instance: "Instance", travel: list[str]) -> str:
    from motsp.routes.trip import city_labels

    names, legs = city_labels(instance), instance.legs
    tails, heads = legs.ends(range(len(legs.costs)))
    rows = [["from", "to", "mode", "way", *MEASURES]]
    for leg, costs in enumerate(legs.costs.tolist()):
        ends = guarded(names[tails[leg]]), guarded(names[heads[leg]])
        means = travel[0 if legs.modes is None else legs.modes[leg]]
        figures = map(exact_decimal, costs, instance.decimals)
        rows.append([*ends, means, instance.streets.way(leg), *figures])
    return spreadsheet_csv(rows)
