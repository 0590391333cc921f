"""`motsp verify`."""

from pathlib import Path

import click

_PATH = click.Path(path_type=Path)


@click.command()
@click.argument("folder", type=_PATH, metavar="DIR")
@click.argument("files", nargs=-1, type=_PATH, metavar="[FILE...]")
def command(folder: Path, files: tuple[Path, ...]) -> None:
    """Check that the certificate in DIR proves its front.csv complete.

    DIR comes from motsp solve --algorithm exact --certificate. Name the input FILEs, in their
    order, if they have moved since. The status is 0 if the proof holds, and 1 if it does not.
    """
    from motsp.results.verification import verify

    points, parts, bounds = verify(folder, *files)
    click.echo(
        f"Verified: this is the complete front. Points: {points:,}. "
        f"Parts of the proof: {parts:,}. Bounds: {bounds:,}."
    )
