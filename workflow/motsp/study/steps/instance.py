"""The step that builds an instance declared in the config."""

from typing import Any

from motsp.errors import InputError
from motsp.instances.generators import GENERATORS
from motsp.instances.storage import save_instance
from motsp.readers.reading import read
from motsp.routes.trip import Trip
from motsp.study.plan.config import check_known, config_key
from motsp.trips.reduction import Reduction


def build_instance(
    output: str,
    name: str,
    files: list[str],
    generator: dict[str, Any] | None,
    cities: int | None,
    trip: dict[str, Any] | None = None,
    **reading: Any,
) -> None:
    with config_key("instances", name):
        if generator is None:
            instance = read(*files, cities=cities, **reading)
        else:
            check_known("generator", [generator["name"]], GENERATORS)
            generate = GENERATORS[generator["name"]]
            instance = generate(generator["cities"], generator["objectives"], generator["seed"])
            instance = instance if cities is None else instance.leading(cities)
        stops = len(Reduction(instance, Trip.from_dict(trip or {})).stops)
        if stops < 3 or instance.n_objectives < 2:
            raise InputError(
                "the study needs at least 3 cities and 2 objectives, "
                f"not {stops} and {instance.n_objectives}"
            )
    save_instance(instance, output)
