"""`motsp compare`."""

from pathlib import Path

import click

from motsp.cli.flags import maximize_option, numbers_in
from motsp.errors import InputError
from motsp.files import write_text
from motsp.results.folder import FRONT


@click.command()
@click.argument(
    "paths", nargs=-1, required=True, type=click.Path(path_type=Path), metavar="FRONT..."
)
@click.option(
    "--reference",
    callback=numbers_in,
    metavar="A,B,...",
    help="The point up to which hypervolume and R are measured. By default, a tenth of the range "
    "of all points beyond the worst.",
)
@maximize_option
@click.option("--out", type=Path, metavar="FILE", help="Also write the table: .csv, .md or .tex.")
def command(
    paths: tuple[Path, ...],
    reference: list[float] | None,
    maximize: tuple[str, ...],
    out: Path | None,
) -> None:
    """Print the indicators of fronts, and their differences from the first.

    A FRONT is a front.csv or its folder, any table of named objectives, or a text file with a
    point on each line.
    """
    from motsp.study.front_comparison import compare_fronts
    from motsp.study.tables.rendering import by_suffix, to_text

    paths = tuple(path / FRONT if path.is_dir() else path for path in paths)
    if out and out.suffix not in (".csv", ".md", ".tex"):
        raise InputError(f"{out}: the table can be written as .csv, .md or .tex")
    if out and out.resolve() in [path.resolve() for path in paths]:
        raise InputError(f"{out} is one of the fronts; choose another --out")
    rows, table = compare_fronts(paths, reference, maximize)
    click.echo(to_text(table))
    if out:
        write_text(out, by_suffix(rows, table)[out.suffix])
