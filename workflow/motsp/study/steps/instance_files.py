"""The steps that build an instance of the config, and write it out for other programs."""

import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from motsp.errors import InputError
from motsp.files import write_text
from motsp.inputs import read
from motsp.instances.generators import GENERATORS, planted_windows
from motsp.instances.instance import Instance
from motsp.instances.storage import load_instance, save_instance
from motsp.phase1.solvers.base import Matrix
from motsp.phase1.solvers.tsplib_text import symmetric_costs, tsplib_text
from motsp.phase2.checks import check_known
from motsp.readers.visit_table import read_visits
from motsp.study.plan.config import config_key
from motsp.study.problems import StudyProblem
from motsp.study.programs import MATRICES

# Both programs work in 32 bits, and LKH multiplies each weight by 100.
_LONGEST_LEG = 10**7
_LONGEST_TOUR = 9 * 10**8
_NAME_LETTERS = 40


def build_instance(
    output: str,
    name: str,
    files: list[str],
    generator: dict[str, Any] | None,
    cities: int | None,
    trip: dict[str, Any] | None = None,
    **reading: Any,
) -> None:
    """The stored instance holds the trip's visits too, so that no later step reads their file."""
    trip = dict(trip or {})
    with config_key("instances", name):
        if generator is None:
            instance = read(*files, cities=cities, measures=trip.get("measures", ()), **reading)
        else:
            check_known("generator", [generator["name"]], GENERATORS)
            generate = GENERATORS[generator["name"]]
            instance = generate(generator["cities"], generator["objectives"], generator["seed"])
            instance = instance if cities is None else instance.leading(cities)
            if generator.get("windows") is not None:
                instance.asked = planted_windows(instance, generator["windows"])
                instance.picked = instance.objective_names
            if "objectives" in reading:
                instance.picked = tuple(reading["objectives"])
        if isinstance(trip.get("visits"), str):
            options = {key: reading.get(key) for key in ("columns", "encoding")}
            trip["visits"] = read_visits(trip["visits"], **options)
        posed = StudyProblem(instance, trip)
        if len(posed.stops) < 3 or len(posed.objectives) < 2:
            raise InputError(
                "the study needs at least 3 cities and 2 objectives, "
                f"not {len(posed.stops)} and {len(posed.objectives)}"
            )
    if "visits" in trip:
        instance.asked = {**instance.asked, "visits": posed.routing.trip.visits}
    save_instance(instance, output)


def write_tsplib(instance_path: str, folder: str) -> None:
    for name, text in _files(load_instance(instance_path)):
        write_text(Path(folder, name), text)


def _files(instance: Instance) -> Iterator[tuple[str, str]]:
    try:
        edges, forbidden = instance.edges, instance.forbidden
    except InputError as reason:
        yield "README.txt", f"This instance has no TSPLIB files: {reason}.\n"
        return
    yield MATRICES, _matrices(instance)
    for k, objective in enumerate(instance.objective_names):
        # In lower case, because tsplib95 takes a word such as EOF for a keyword wherever it stands.
        words = re.findall(r"[a-z0-9]+", objective.lower()[:_NAME_LETTERS])
        name, decimals = "-".join([str(k + 1), *words]), instance.decimals[k]
        costs = np.where(False if forbidden is None else forbidden, np.inf, edges[:, :, k])
        if not instance.symmetric:
            yield f"{name}.atsp", _text(name, costs, decimals, symmetric=False)
            # Concorde reads only symmetric problems.
            name, costs = f"{name}-symmetric", symmetric_costs(costs, np.inf)
        yield f"{name}.tsp", _text(name, costs, decimals, symmetric=True)


def _matrices(instance: Instance) -> str:
    """Write the two counts, and then each objective's matrix in the user's units."""
    lines = [f"{instance.n_objectives} {instance.n_cities}"]
    for costs, decimals in zip(instance.costs, instance.decimals, strict=True):
        lines += [" ".join(f"{cost:.{decimals}f}" for cost in row.tolist()) for row in costs]
    return "\n".join(lines) + "\n"


def _text(name: str, costs: Matrix, decimals: int, symmetric: bool) -> str:
    """`costs` are whole numbers, or inf where there is no leg."""
    allowed = np.isfinite(costs)
    finite = np.where(allowed, costs, 0)
    for dropped in count():
        weights = np.rint(finite / 10**dropped)
        barrier = weights.max(axis=1).sum() + 1  # More than any allowed tour.
        average_tour = weights.sum() / (len(weights) - 1)
        weights[~allowed] = barrier
        if weights.max() <= _LONGEST_LEG and average_tour <= _LONGEST_TOUR:
            break
    comment = f"weights are costs times 1e{decimals - dropped}"
    if (finite % 10**dropped).any():
        comment += ", rounded"
    if not allowed.all():
        comment += f"; {barrier:.0f} stands for no leg"
    return f"NAME : {name}\nCOMMENT : {comment}\n{tsplib_text(weights, symmetric)}EOF\n"
