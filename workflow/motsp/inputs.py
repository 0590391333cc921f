"""`motsp.read`: from files and Python's objects to an instance, along a map's streets if asked."""

import os
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from motsp.errors import InputError
from motsp.instances.instance import Instance
from motsp.readers import reading
from motsp.readers.schema import Columns


def read(
    *sources: Any,
    cities: int | None = None,
    objectives: Sequence[str] | None = None,
    no_leg: str | float | None = None,
    encoding: str | None = None,
    columns: Columns = None,
    measures: Collection[str] = (),
    map: str | os.PathLike[str] | None = None,
    travel: str | Sequence[str] | None = None,
) -> Instance:
    """Read files, pandas DataFrames, networkx graphs and tsplib95 problems into one instance.

    A file is TSPLIB, a table (CSV, TSV, Markdown, xlsx) or JSON, and its kind is told from its
    content. Named cities are matched by name, others by position.

    `cities` keeps only that many leading cities. `objectives` picks and orders the objectives by
    name, and may name the `measures` that the trip defines. `no_leg` is a value that stands for
    "no such leg". `encoding` is that of the text files. `columns` gives headings their roles.

    With `map`, an OpenStreetMap extract, the sources are a list of places, and the legs follow the
    streets by the means in `travel`: "car", "bike", "foot", or a list of them.

    The instance's `notes` say what was read. What is broken or ambiguous raises InputError.
    """
    if objectives is not None:
        from motsp.routes.measures import route_measures  # It loads Numba, which reading lacks.

        sums = dict(measures) if isinstance(measures, Mapping) else dict.fromkeys(measures, "")
        measures = dict.fromkeys(route_measures(), "") | sums
    options: dict[str, Any] = {
        "cities": cities,
        "no_leg": no_leg,
        "encoding": encoding,
        "columns": columns,
        "measures": measures,
    }
    if map is None:
        if travel:
            raise InputError("--travel needs --map, the file of a street map")
        return reading.read(*sources, objectives=objectives, **options)

    from motsp.maps.street_instance import along_streets

    places = reading.read(*sources, **options)
    return along_streets(places, Path(map), travel, objectives, measures)
