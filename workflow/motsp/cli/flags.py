"""Options that several subcommands share, and the kinds of their values."""

import csv
import math
from collections.abc import Sequence
from dataclasses import fields, replace
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from motsp.cli.messages import tell
from motsp.errors import InputError

if TYPE_CHECKING:
    from motsp.instances.instance import Instance
    from motsp.routes.trip import Trip


def list_option(flag: str, metavar: str, purpose: str) -> Any:
    """A line of CSV, so a name with a comma is quoted. If it is repeated, the lists are joined."""
    return click.option(flag, multiple=True, callback=_names, metavar=metavar, help=purpose)


def _names(ctx: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> list[str] | None:
    lines = (" ".join(text.splitlines()) for text in texts)
    cells = (cell for line in lines for cell in next(csv.reader([line], skipinitialspace=True)))
    return [cell.strip() for cell in cells if cell.strip()] if texts else None


def numbers_in(ctx: click.Context, option: click.Parameter, text: str | None) -> list[float] | None:
    if text is None:
        return None
    try:
        numbers = [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        numbers = []
    if not numbers or not all(map(math.isfinite, numbers)):
        raise click.BadParameter(f"{text!r} is not a list of numbers such as 180000,95.5")
    return numbers


def _pairs(option: click.Parameter, texts: tuple[str, ...], example: str) -> dict[str, str]:
    """Each NAME=VALUE of a repeated flag. Only a name can hold an equals sign."""
    pairs = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.rpartition("="))
        if not name or not value:
            raise click.BadParameter(f"{text!r} is not a name and {example}")
        if name in pairs:
            raise InputError(f"{option.opts[0]} names {name} twice")
        pairs[name] = value
    return pairs


def _amounts(ctx: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> dict[str, Any]:
    example = "a number, such as hours=20.5 or hours=8:30"
    amounts = {name: _amount(text) for name, text in _pairs(option, texts, example).items()}
    for name, amount in amounts.items():
        if isinstance(amount, str) and not any(map(str.isdigit, amount)):
            raise click.BadParameter(f"{f'{name}={amount}'!r} is not a name and {example}")
    return amounts


def _amount(text: str) -> float | str:
    """A number, or else the text: only the clock can say what a time means."""
    try:
        return float(text) if math.isfinite(float(text)) else text
    except ValueError:
        return text


def _sums(ctx: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    return _pairs(option, texts, "a sum, such as cost=0.3*km+40*hours")


def parameters_in(
    ctx: click.Context, option: click.Parameter, texts: tuple[str, ...]
) -> dict[str, Any]:
    """Each value is YAML, as it would be in the config."""
    parameters: dict[str, Any] = {}
    for key, text in _pairs(option, texts, "a value, such as population_size=50").items():
        import yaml

        try:
            parameters[key] = yaml.safe_load(text)
        except yaml.YAMLError:
            raise click.BadParameter(f"{text!r} is not a number, a word or a [list]") from None
    return parameters


def _all_of(*options: Any) -> Any:
    """One decorator for several options, which the help lists in this order."""
    return lambda command: reduce(lambda inner, option: option(inner), reversed(options), command)


limit_option: Any = click.option(
    "--limit",
    "limits",
    multiple=True,
    callback=_amounts,
    metavar="NAME=VALUE",
    help="At most this much of a measure, or at least if it is maximised. A time may be "
    "written as 8:30. May be repeated.",
)
maximize_option: Any = click.option(
    "--maximize", multiple=True, metavar="NAME", help="An objective of which more is better."
)

best_option: Any = click.option(
    "--best", metavar="NAME", help="The best solution in this measure, or the compromise."
)
instance_option: Any = click.option(
    "--instance",
    "sources",
    multiple=True,
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="A file of coordinates, or the inputs of a front with no legs stored. May be repeated.",
)


def map_options(command: Any) -> Any:
    """--map and --travel."""
    travel = list_option("--travel", "car,bike,foot", "The means of travel on the map.")
    purpose = "An OpenStreetMap extract, along whose streets the legs go."
    return click.option("--map", metavar="FILE.osm.pbf", help=purpose)(travel(command))


reading_options: Any = _all_of(
    click.option("--cities", type=click.IntRange(min=1), metavar="N", help="Keep the first N."),
    list_option("--objectives", "A,B", "Use these, in this order."),
    list_option("--columns", "ROLE=HEADING,...", "Give columns their roles; see motsp inspect."),
    click.option("--no-leg", metavar="VALUE", help="A value in the tables that means no such leg."),
    click.option("--encoding", metavar="NAME", help="Of text files, such as cp1252 or shift_jis."),
    map_options,
)

trip_options: Any = _all_of(
    click.option(
        "--from", "origin", metavar="CITY", help="Start here: a name, or a number from 1."
    ),
    click.option("--to", "destination", metavar="CITY", help="End here, without returning."),
    click.option("--open", is_flag=True, help="Do not return. An end that is not named is free."),
    list_option("--stops", "A,B,C", "Visit only these cities."),
    click.option("--revisit", is_flag=True, help="Let the route pass through any city, and again."),
    click.option(
        "--visits",
        type=click.Path(path_type=Path),
        metavar="FILE",
        help="A table of the stops, with their stays, windows, order, prizes and loads.",
    ),
    click.option("--clock", metavar="NAME", help="The column of the legs that holds travel time."),
    click.option("--depart", metavar="TIME", help="Leave at this time, such as 8:30."),
    click.option(
        "--change",
        multiple=True,
        callback=_amounts,
        metavar="NAME=VALUE",
        help="What a change of mode adds to a column.",
    ),
    click.option("--keep", multiple=True, metavar="MODE", help="Use it on every leg or on none."),
    click.option(
        "--routes",
        type=click.IntRange(min=0),
        metavar="N",
        help="Allow up to N routes from the start: days, or like vehicles. 0 allows any number.",
    ),
    click.option("--capacity", type=float, metavar="LOAD", help="The most load on one route."),
    limit_option,
    maximize_option,
    click.option(
        "--bottleneck", multiple=True, metavar="NAME", help="Count the greatest leg, not the sum."
    ),
    click.option(
        "--measure",
        "measures",
        multiple=True,
        callback=_sums,
        metavar="NAME=SUM",
        help="A measure of your own, such as 'cost=0.3*km+40*hours+80*routes'.",
    ),
    click.option(
        "--like",
        metavar="FRONT.csv:N|ROUTE.csv",
        help="An earlier plan. The measure new_legs counts the legs that it did not have.",
    ),
)


class Request(NamedTuple):
    """What the flags of `reading_options` and `trip_options` ask for."""

    instance: "Instance"
    trip: "Trip"
    reading: dict[str, Any]  # As `motsp.read` took them.
    files: dict[Path, str]  # The inputs, and then the map and the visits with those roles.


def read_request(files: Sequence[Path], flags: dict[str, Any]) -> Request:
    """Read the inputs, and tell what was found. The flags that this uses leave `flags`."""
    import motsp
    from motsp.readers.reading import check_without_visits, checked_options, locate_stops
    from motsp.results.record import READING_OPTIONS
    from motsp.routes.trip import Trip, as_asked_of

    reading = {name: flags.pop(name) for name in READING_OPTIONS}
    asked = {field.name: flags.pop(field.name) for field in fields(Trip)}
    others = {"map": reading["map"], "visits": asked["visits"]}
    spelling = {name: reading[name] for name in ("columns", "encoding")}
    if asked["visits"]:
        from motsp.readers.visit_table import read_visits

        asked["visits"] = read_visits(asked["visits"], **spelling)
    like = asked.pop("like")
    asked["depart"] = asked["depart"] and _amount(asked["depart"])
    trip = Trip(**asked)
    instance = motsp.read(*files, cities=flags.pop("cities"), measures=trip.measures, **reading)
    for note in instance.notes:
        tell(note)
    if not trip.visits:
        check_without_visits(instance, reading["columns"])
    elif instance.coordinates is None:
        whole = as_asked_of(instance, trip)
        named = [whole.origin, whole.destination, *(whole.stops or ())]
        stops = [str(city) for city in (*named, *(each.name for each in whole.visits)) if city]
        options = checked_options(None, None, reading["encoding"], reading["columns"])
        locate_stops(instance, others["visits"], None if trip.revisit else stops, options)
    if like:
        from motsp.results.earlier_plans import plan_stops

        trip = replace(trip, like=plan_stops(like, instance, trip, reading["encoding"]))
    if instance.asked and trip != Trip():
        tell(f"Your flags change that. {as_asked_of(instance, trip).describe()}.")
    known = {file.resolve() for file in files}
    roles = {Path(path): role for role, path in others.items() if path}
    roles = {path: role for path, role in roles.items() if path.resolve() not in known}
    return Request(instance, trip, reading, dict.fromkeys(files, "") | roles)
