"""`motsp plot`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from motsp.cli.messages import tell
from motsp.errors import InputError
from motsp.files import write_text
from motsp.results.folder import require_apart, require_writable

if TYPE_CHECKING:
    from motsp.results.shown import Routes, ShownFront

_IMAGES, _PAGE, _EXPORTS = (".png", ".pdf", ".svg"), ".html", (".gpx", ".geojson")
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
    help="Show the route of the Nth solution.",
)
@click.option(
    "--instance",
    "sources",
    multiple=True,
    type=_PATH,
    metavar="FILE",
    help="Where routes find their coordinates and costs; by default the inputs that run.json "
    "names. Repeat it for several files.",
)
def command(
    paths: tuple[Path, ...], out: Path | None, number: int | None, sources: tuple[Path, ...]
) -> None:
    """Draw or explore a front, several on top of each other, or one route."""
    out = out or _default_image(paths, number)
    suffix = out.suffix.lower()
    if suffix not in (formats := (*_IMAGES, _PAGE, *_EXPORTS)):
        raise click.UsageError(f"--out must end in one of {', '.join(formats)}.")
    if number and len(paths) > 1:
        raise click.UsageError("--tour takes one front.")
    if suffix in _EXPORTS and not number:
        raise click.UsageError(f"A {suffix} file holds one route: choose it with --tour.")
    if sources and not number and suffix != _PAGE:
        raise click.UsageError(f"--instance is only for --tour and for a {_PAGE} page.")
    from motsp.results.stored_front import stored_front

    fronts = [stored_front(path, click.format_filename(path), sources) for path in paths]
    if number and number > (last := len(fronts[0].points)):
        raise InputError(f"{paths[0]}: no solution {number}; the last is {last}")
    require_writable(out)
    require_apart([*paths, *sources], [out])
    if suffix == _PAGE:
        _write_page(out, fronts, number)
    elif number:
        _write_route(out, fronts[0], number - 1)
    else:
        _write_image(out, fronts)
    click.echo(f"Wrote {click.format_filename(out)}")


def _default_image(paths: tuple[Path, ...], number: int | None) -> Path:
    if number:
        return paths[0].parent / f"tour{number}.png"
    return paths[0].parent / f"{paths[0].stem}.png" if len(paths) == 1 else Path("fronts.png")


def _write_page(out: Path, fronts: list["ShownFront"], number: int | None) -> None:
    from motsp.explorer.page import write_page

    write_page(out, fronts, number - 1 if number else None)
    for front in fronts:
        if front.routes and (lack := front.routes([0]).lack):
            tell(f"Warning: {lack}. For a map and the legs' costs, name them with --instance.")


def _write_image(out: Path, fronts: list["ShownFront"]) -> None:
    from motsp.plots.front import front_figure
    from motsp.plots.style import save_figure

    save_figure(front_figure(fronts), out)


def _write_route(out: Path, front: "ShownFront", row: int) -> None:
    found, suffix = _mapped_route(front, row), out.suffix.lower()
    if front.note:
        tell(front.note)
    if suffix in _EXPORTS:
        from motsp.results.geography import WRITERS

        if not found.geographic:
            raise InputError(
                f"{front.label}: a {suffix} file needs latitudes and longitudes, but the inputs "
                "have plane coordinates; name a file that has them with --instance"
            )
        write_text(out, WRITERS[suffix](front, row, found))
    else:
        from motsp.plots.style import save_figure
        from motsp.plots.tour import tour_figure

        values = zip(front.objectives, front.points[row], strict=True)
        costs = ", ".join(f"{it.title} {value:.{it.decimals}f}" for it, value in values)
        save_figure(tour_figure(found, f"Solution {row + 1}: {costs}"), out)


def _mapped_route(front: "ShownFront", row: int) -> "Routes":
    if not front.routes:
        raise InputError(f"{front.label}: the solutions have no tours")
    found = front.routes([row])
    if found.coordinates is None:
        reason = found.lack or f"{front.label}: its inputs have no coordinates"
        raise InputError(f"{reason}; name a file of coordinates with --instance")
    return found
