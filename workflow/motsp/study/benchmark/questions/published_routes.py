"""The public instances of routing: their best-known values, and proofs under time windows."""

import csv
import math
from collections.abc import Callable, Iterator
from fnmatch import fnmatch
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import click
import numpy as np

from motsp.clock import cpu_time, wall_clock
from motsp.errors import InputError, SolverError
from motsp.instances.instance import Instance
from motsp.readers.reading import read
from motsp.solving import SolvedFront
from motsp.study.benchmark.question import Row, in_new_process, question
from motsp.study.benchmark.routing_tasks import LENGTH, RoutingTask

_COLUMNS = ("set", "file", "stops", "best", "other")
_FIRST_ROUTE_SECONDS = 2


class Goal(NamedTuple):
    most_stops: float
    seconds: float
    excess: float  # Over the best-known value, in percent.


class InstanceSet(NamedTuple):
    objectives: tuple[str, ...]  # The first is the one that `best` speaks of.
    goals: tuple[Goal, ...]  # The first that covers an instance's stops applies.


_SETS = {
    "tsptw": InstanceSet((LENGTH, "elapsed"), (Goal(100, 10, 0), Goal(math.inf, 30, 0.5))),
    "sop": InstanceSet((LENGTH,), (Goal(55, 30, 0), Goal(math.inf, 30, 1))),
    "oplib": InstanceSet(("prize", LENGTH), (Goal(200, 20, 0.5), Goal(math.inf, 20, 2))),
    "gtsp": InstanceSet((LENGTH,), (Goal(200, 20, 0), Goal(math.inf, 20, 1))),
    "mtsp": InstanceSet(("max_length", LENGTH), (Goal(200, 20, 0.5), Goal(math.inf, 20, 3))),
    "cvrp": InstanceSet(
        (LENGTH, "max_length"), (Goal(101, 60, 0.5), Goal(200, 60, 1.5), Goal(math.inf, 60, 3))
    ),
    "vrptw": InstanceSet((LENGTH, "routes"), (Goal(math.inf, 60, 1),)),
}


class PublishedInstance(NamedTuple):
    """A row of the table of best-known values. Those stay text, which shows their rounding."""

    set: str
    path: Path
    stops: int
    best: str
    other: str

    def heading(self) -> Row:
        routes = f", {self.other} routes" if self.set == "mtsp" else ""
        return {"Set": self.set, "Instance": self.path.name + routes, "Stops": self.stops}

    def task(self) -> RoutingTask:
        """The solve gets no best-known value, and not the limit at which a prize is read off."""
        instance = read(self.path)
        objectives = sorted(_SETS[self.set].objectives, key=lambda name: name != LENGTH)
        if self.set == "mtsp":
            places = instance.coordinates
            instance = Instance(instance.costs, objective_names=[LENGTH], coordinates=places)
            return RoutingTask(instance, objectives, **{"from": 1, "routes": int(self.other)})
        changes: dict[str, Any] = {"tsptw": {"depart": 0}, "oplib": {"limits": {}}}
        return RoutingTask(instance, objectives, **changes.get(self.set, {}))


def _instance_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for option in (
        click.option("--seed", default=1),
        click.option("--only", multiple=True, help="Only the files so named; * is a wildcard."),
        click.option("--values", type=Path, help="The table, if not FOLDER/best-known.csv."),
        click.argument("folder", type=Path),
    ):
        command = option(command)
    return command


@question
@_instance_options
@click.option("--set", "sets", multiple=True, type=click.Choice(_SETS), help="Only this set.")
@click.option("--scale", default=1.0, help="A factor on the seconds of each solve.")
def routing(
    folder: Path,
    values: Path | None,
    only: tuple[str, ...],
    seed: int,
    sets: tuple[str, ...],
    scale: float,
) -> Iterator[Row]:
    """How near does one front come to the best-known values of routing?

    FOLDER holds a folder for each set, and a CSV table with the columns set, file, stops, best
    and other. Each solve has one thread and CPU seconds, and what is read off it is replayed.
    """
    for published in _published(folder, values, sets or tuple(_SETS), only):
        goal = next(
            each for each in _SETS[published.set].goals if published.stops <= each.most_stops
        )
        task, seconds = published.task(), scale * goal.seconds
        row = published.heading() | {"Seconds": seconds}
        if result := _solved(task, seconds, seed):
            row |= {"Points": len(result.points), **_against_best(published, task, result, goal)}
        else:
            row |= {"Points": 0, "Goal met": "no"}
        if published.set == "tsptw":
            is_found = _solved(task, scale * _FIRST_ROUTE_SECONDS, seed) is not None
            row[f"A route in {scale * _FIRST_ROUTE_SECONDS:g} s"] = _yes_or_no(is_found)
        yield row


@question
@_instance_options
@click.option("--time", default=60.0, help="Seconds for each proof.")
@click.option("--algorithm", default="exact", type=click.Choice(["exact", "auto"]))
def windows(
    folder: Path, values: Path | None, only: tuple[str, ...], seed: int, time: float, algorithm: str
) -> Iterator[Row]:
    """How soon are fronts under time windows proved complete?

    It takes the set tsptw of FOLDER, as the question `routing` does, on one thread.
    """
    for published in _published(folder, values, ("tsptw",), only):
        row, peak = in_new_process(partial(_proof, published, time, seed, algorithm))
        yield published.heading() | row | {"Peak (MB)": peak}


def _published(
    folder: Path, values: Path | None, sets: tuple[str, ...], only: tuple[str, ...]
) -> list[PublishedInstance]:
    values = values or folder / "best-known.csv"
    try:
        table = csv.DictReader(values.read_text("utf-8-sig").splitlines(), restval="")
    except OSError as error:
        raise InputError(f"{values}: cannot be read: {error.strerror}") from None
    if not set(_COLUMNS) <= set(table.fieldnames or ()):
        raise InputError(f"{values}, line 1: the columns must be {', '.join(_COLUMNS)}")
    found = []
    for row in table:
        name, file, stops, best, other = (row[column].strip() for column in _COLUMNS)
        if name not in sets or (only and not any(fnmatch(file, f"{each}*") for each in only)):
            continue
        numbers = [best] if name in ("sop", "gtsp", "cvrp") else [best, other]
        if not stops.isdecimal() or not all(n.replace(".", "", 1).isdecimal() for n in numbers):
            raise InputError(f"{values}, line {table.line_num}: a number is missing")
        found.append(PublishedInstance(name, folder / name / file, int(stops), best, other))
    if not found:
        raise InputError(f"{values}: no instance of {', '.join(sets)} is chosen")
    return found


def _solved(task: RoutingTask, seconds: float, seed: int, **options: Any) -> SolvedFront | None:
    """None if no route was found. That is a result too, and must not end the other rows."""
    try:
        with wall_clock.following(cpu_time):
            return task.solve(seconds, seed=seed, **options)
    except SolverError as error:
        click.echo(error, err=True)
        return None


def _against_best(
    published: PublishedInstance, task: RoutingTask, result: SolvedFront, goal: Goal
) -> Row:
    def least(objective: str) -> float:
        column = task.objectives.index(objective)
        return task.checked_points(result, [int(result.points[:, column].argmin())])[0, column]

    first, *others = _SETS[published.set].objectives
    if published.set == "oplib":
        found = _prize_within(task, result, float(published.other))
        row = _comparison("", found, published.best, sign=-1)
    else:
        row = _comparison("", least(first), published.best)
    is_met = row["Excess (%)"] <= goal.excess
    if published.set in ("tsptw", "vrptw"):
        row |= _comparison("Other end: ", least(others[0]), published.other)
        if published.set == "tsptw":
            is_met &= row["Other end: Excess (%)"] <= goal.excess
        else:
            is_met &= row["Other end: Found"] <= float(published.other) + 1
    return row | {"Goal (%)": goal.excess, "Goal met": _yes_or_no(is_met)}


def _prize_within(task: RoutingTask, result: SolvedFront, limit: float) -> float:
    lengths, prizes = result.points.T
    if lengths.min() > limit:
        return 0
    return task.checked_points(result, [int(np.where(lengths <= limit, prizes, -1).argmax())])[0, 1]


def _comparison(prefix: str, found: float, known: str, sign: int = 1) -> Row:
    """The value that was found is first rounded as the known one is.

    >>> _comparison("", 444.5425, "444.54")
    {'Found': 444.54, 'Best known': 444.54, 'Excess (%)': 0.0}
    """
    found, best = round(float(found), len(known.partition(".")[2])), float(known)
    excess = round(100 * (sign * found - sign * best) / best, 4)
    return {f"{prefix}Found": found, f"{prefix}Best known": best, f"{prefix}Excess (%)": excess}


def _proof(published: PublishedInstance, seconds: float, seed: int, algorithm: str) -> Row:
    task = published.task()
    if not (result := _solved(task, seconds, seed, algorithm=algorithm)):
        return {"Complete": "no", "Points": 0}
    return {
        "Complete": _yes_or_no(result.complete),
        "Points": len(task.checked_points(result)),
        "Epsilon": result.epsilon and round(result.epsilon, 4),
        "Seconds": round(sum(result.seconds.values()), 2),
    }


def _yes_or_no(holds: bool) -> str:
    return "yes" if holds else "no"
