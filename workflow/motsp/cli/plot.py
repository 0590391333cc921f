"""`motsp plot`."""

from pathlib import Path

import click

from motsp.cli.flags import instance_option
from motsp.cli.messages import tell
from motsp.exports import HTML, IMAGES, MAPS, TABLES, checked_suffix, write_fronts, write_solution
from motsp.results.folder import FRONT, require_apart, require_writable

_FORMATS = (*IMAGES, HTML, *MAPS)
_PATH = click.Path(path_type=Path)


@click.command()
@click.argument("paths", nargs=-1, required=True, type=_PATH, metavar="FRONT.csv...")
@click.option(
    "--out",
    type=_PATH,
    metavar="FILE",
    help="An image (.png, .pdf, .svg), the explorer (.html) or, with --tour, a route (.gpx, "
    ".geojson). By default a .png beside a lone front, or fronts.png.",
)
@click.option(
    "--tour",
    "number",
    type=click.IntRange(min=1),
    metavar="N",
    help="Show the route of the solution with this number.",
)
@instance_option
def command(
    paths: tuple[Path, ...], out: Path | None, number: int | None, sources: tuple[Path, ...]
) -> None:
    """Draw or explore a front, several on top of each other, or one route."""
    out = out or _default_image(paths, number)
    if out.suffix.lower() in TABLES:
        raise click.UsageError(
            f"--out must end in one of {', '.join(_FORMATS)}. "
            "`motsp select --out` writes a front as a table, and `motsp show --out` one solution."
        )
    suffix = checked_suffix(out, _FORMATS)
    if number and len(paths) > 1:
        raise click.UsageError("--tour takes one front.")
    if suffix in MAPS and not number:
        raise click.UsageError(f"A {suffix} file holds one route: choose it with --tour.")
    if sources and not number and suffix != HTML:
        raise click.UsageError(f"--instance is only for --tour and for a {HTML} page.")
    from motsp.results.stored_front import stored_front

    fronts = [stored_front(path, click.format_filename(path), sources) for path in paths]
    row = fronts[0].row_of(number) if number else None
    require_writable(out)
    require_apart([*paths, *sources], [out])
    if row is None or suffix == HTML:
        write_fronts(out, fronts, row)
    else:
        if fronts[0].note:
            tell(fronts[0].note)
        write_solution(out, fronts[0], row)
    for front in fronts if suffix == HTML else ():
        if front.routes and (lack := front.routes([0]).lack):
            tell(f"Warning: {lack}. For a map and the legs' costs, name them with --instance.")
    click.echo(f"Wrote {click.format_filename(out)}")


def _default_image(paths: tuple[Path, ...], number: int | None) -> Path:
    front = paths[0] / FRONT if paths[0].is_dir() else paths[0]
    if number:
        return front.parent / f"tour{number}.png"
    return front.parent / f"{front.stem}.png" if len(paths) == 1 else Path("fronts.png")
