"""Options that several subcommands share, and the kinds of their values."""

import csv
import math
from typing import Any

import click

from motsp.errors import InputError


def list_option(flag: str, metavar: str, purpose: str) -> Any:
    """A line of CSV, so a name with a comma is quoted. If it is repeated, the lists are joined."""
    return click.option(flag, multiple=True, callback=_names, metavar=metavar, help=purpose)


def _names(ctx: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> list[str] | None:
    lines = (" ".join(text.splitlines()) for text in texts)
    cells = (cell for line in lines for cell in next(csv.reader([line], skipinitialspace=True)))
    return [cell.strip() for cell in cells if cell.strip()] if texts else None


def _limits(
    ctx: click.Context, option: click.Parameter, texts: tuple[str, ...]
) -> dict[str, float]:
    limits = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.rpartition("="))
        if name in limits:
            raise InputError(f"--limit names {name} twice")
        try:
            limits[name] = float(value)
        except ValueError:
            limits[name] = math.nan
        if not name or not math.isfinite(limits[name]):
            raise click.BadParameter(f"{text!r} is not a name and a number, such as hours=20.5")
    return limits


limit_option: Any = click.option(
    "--limit",
    "limits",
    multiple=True,
    callback=_limits,
    metavar="NAME=VALUE",
    help="At most this much of an objective, or at least if it is maximised. May be repeated.",
)
maximize_option: Any = click.option(
    "--maximize", multiple=True, metavar="NAME", help="An objective of which more is better."
)


def map_options(command: Any) -> Any:
    """--map and --travel."""
    travel = list_option("--travel", "car,bike,foot", "The means of travel on the map.")
    purpose = "An OpenStreetMap extract, along whose streets the legs go."
    return click.option("--map", metavar="FILE.osm.pbf", help=purpose)(travel(command))
