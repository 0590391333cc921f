"""From a list of places and a map to an instance whose legs follow the streets."""

from collections.abc import Collection, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from motsp.errors import InputError
from motsp.instances.instance import Instance
from motsp.instances.legs import OtherColumn
from motsp.instances.limits import check_cities
from motsp.instances.names import first_repeat, is_measure, name_key
from motsp.maps.means import MEASURES, chosen_means
from motsp.maps.preparation import prepared_map
from motsp.maps.street_ways import street_legs

_USUAL_OBJECTIVES = ("km", "minutes")
_UNITS = {"minutes": "min"}


def along_streets(
    places: Instance,
    path: Path,
    travel: str | Sequence[str] | None,
    objectives: Sequence[str] | None = None,
    measures: Collection[str] = (),
) -> Instance:
    """The same places and trip, with the ways on the map in place of straight lines."""
    means = chosen_means(travel)
    picked = None if objectives is None else _picked(objectives, measures)
    columns = [name for name in picked or () if name in MEASURES] or list(_USUAL_OBJECTIVES)
    if places.coordinates is None or not places.geographic:
        raise InputError("--map needs a list of places with their latitudes and longitudes")
    if not places.straight_lines:
        raise InputError(
            "--map finds the legs itself, but the inputs have costs of their own. "
            "Give only the list of places, or leave out --map"
        )
    check_cities(places.n_cities, "--map")
    if places.n_cities < 2:
        raise InputError("--map needs at least two places")
    names = places.city_names or [f"place {number + 1}" for number in range(places.n_cities)]
    legs, streets = street_legs(prepared_map(path), names, places.coordinates, means)

    values = dict(zip(MEASURES, np.array([leg.measures for leg in legs]).T, strict=True))
    mode_names = [each.name for each in means]
    instance = Instance.from_legs(
        places.n_cities,
        [leg.tail for leg in legs],
        [leg.head for leg in legs],
        np.column_stack([values[name] for name in columns]),
        modes=[mode_names.index(leg.means) for leg in legs],
        mode_names=mode_names if len(means) > 1 else (),
        objective_names=columns,
        city_names=places.city_names,
        coordinates=places.coordinates,
        geographic=True,
        units=[_UNITS.get(name, "") for name in columns],
    )
    instance.others = tuple(
        OtherColumn(name, _UNITS.get(name, ""), partial(np.copy, values[name]))
        for name in MEASURES
        if name not in columns
    )
    instance.picked, instance.streets = picked, streets
    instance.asked, instance.details, instance.schema = places.asked, places.details, places.schema
    manners = ", ".join(each.manner for each in means)
    instance.notes = (
        f"Found {len(legs):,} ways among {places.n_cities} places, {manners}, on {path.name} "
        f"({streets.credit}). Measures: {', '.join(MEASURES)}.",
        *places.notes[1:],  # The first is about the straight lines.
    )
    return instance


def _picked(objectives: Sequence[str], measures: Collection[str]) -> tuple[str, ...]:
    if not isinstance(objectives, list | tuple) or not objectives:
        raise InputError("objectives must be a list of names")
    names = list(map(str, objectives))
    if (repeat := first_repeat(names)) is not None:
        raise InputError(f"--objectives names {names[repeat]!r} twice")
    for name in names:
        if not is_measure(name, (*MEASURES, *measures)):
            raise InputError(
                f"--objectives: {name!r} is not among the measures of a map: {', '.join(MEASURES)}"
            )
    return tuple(name_key(name) if name_key(name) in MEASURES else name for name in names)
