"""`motsp select`."""

import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from motsp.cli.messages import tell
from motsp.cli.options import limit_option, maximize_option
from motsp.errors import InputError, MotspError
from motsp.results.spelling import csv_line

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from motsp.results.front_file import FrontFile


def _numbers(ctx: click.Context, option: click.Parameter, text: str | None) -> list[float] | None:
    if text is None:
        return None
    try:
        numbers = [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        numbers = []
    if not numbers or not all(map(math.isfinite, numbers)):
        raise click.BadParameter(f"{text!r} is not a list of numbers such as 180000,95.5")
    return numbers


@click.command()
@click.argument("path", type=click.Path(path_type=Path), metavar="FRONT.csv")
@click.option(
    "-k", "size", required=True, type=click.IntRange(min=1), metavar="N", help="How many to choose."
)
@click.option(
    "--reference",
    callback=_numbers,
    metavar="A,B,...",
    help="The worst acceptable cost in each objective. By default, a tenth of the front's range "
    "beyond its worst cost.",
)
@limit_option
@maximize_option
def command(
    path: Path,
    size: int,
    reference: list[float] | None,
    limits: dict[str, float],
    maximize: tuple[str, ...],
) -> None:
    """Print the N best-spread solutions of a front, as CSV.

    They are those of greatest hypervolume: exactly for two objectives, greedily for more.
    The run.json beside the front tells which objectives were maximised.
    """
    import numpy as np

    from motsp.pareto.subset import best_subset
    from motsp.results.front_file import read_front

    front = read_front(path)
    if reference and len(reference) != len(front.names):
        raise InputError(
            f"{path}: --reference needs one number for each objective "
            f"({', '.join(front.names)}), but has {len(reference)}"
        )
    signs = _signs(front, maximize)
    within = _rows_within(front, signs, limits)
    corner = None if reference is None else np.multiply(reference, signs)
    chosen = set(within[best_subset(front.points[within] * signs, size, corner)].tolist())
    if not chosen:
        raise InputError(f"{path}: no solution is better than --reference in every objective")
    if len(chosen) == len(within) < size:
        where = " within the limits" if limits else ""
        tell(f"The front has fewer than {size} solutions{where}; these are all of them.")
    elif len(chosen) < size:
        tell(f"Only {len(chosen)} of {len(within)} solutions add to the hypervolume.")
    # Bytes, so that the output is a front file whatever the locale.
    output = sys.stdout.buffer
    output.write(csv_line(front.columns).encode())
    output.writelines(row.line.encode() for at, row in enumerate(front.rows()) if at in chosen)
    output.flush()


def _signs(front: "FrontFile", maximize: tuple[str, ...]) -> list[int]:
    from motsp.results.record import record_beside
    from motsp.routes.trip import find_objectives

    record = record_beside(front.path, front.names)
    wanted = maximize or (record.trip.maximize if record else ())
    gains = find_objectives(front.names, wanted, "--maximize")
    return [-1 if k in gains else 1 for k in range(len(front.names))]


def _rows_within(front: "FrontFile", signs: list[int], limits: dict[str, float]) -> "NDArray":
    import numpy as np

    from motsp.routes.trip import find_objectives

    within, bests = np.ones(len(front.points), bool), []
    for k, limit in zip(
        find_objectives(front.names, limits, "--limit"), limits.values(), strict=True
    ):
        costs = signs[k] * front.points[:, k]
        within &= costs <= signs[k] * limit
        bests.append(f"the best {front.names[k]} is {signs[k] * costs.min():.15g}")
    if not within.any():
        raise MotspError(f"{front.path}: no solution is within the limits: {'; '.join(bests)}")
    return np.flatnonzero(within)
