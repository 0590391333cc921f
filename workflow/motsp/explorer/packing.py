"""A front as the data that web/data.js reads. Each place and leg in use is stored once."""

import base64
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motsp.instances.units import find_unit
from motsp.results.shown import Objective, Routes, ShownFront
from motsp.results.summary import what_is_proved
from motsp.routes.route import Route

Packed = dict[str, Any]

_ENDING = re.compile(r"(.*\S)(?:\s*[(\[](.+)[)\]]|_([^_]+))")


def pack_objectives(objectives: Sequence[Objective]) -> list[Packed]:
    """Sentences put a unit after its figure, unless only the units tell the objectives apart."""
    words = list(map(_noun_and_unit, objectives))
    if len({noun for noun, _ in words}) < len(words):
        words = [(objective.title, "") for objective in objectives]
    return [
        objective._asdict() | {"noun": noun, "unit": unit, "title": objective.title}
        for objective, (noun, unit) in zip(objectives, words, strict=True)
    ]


def _noun_and_unit(objective: Objective) -> tuple[str, str]:
    """
    >>> [_noun_and_unit(Objective(name)) for name in ("Cost [€]", "co2_kg", "time (peak)")]
    [('Cost', '€'), ('co2', 'kg'), ('time (peak)', '')]
    """
    parts = None if objective.unit else _ENDING.fullmatch(objective.name)
    if parts and find_unit(unit := parts[2] or parts[3]):
        return parts[1], unit
    return objective.noun, objective.unit


def pack_front(front: ShownFront, rows: list[int]) -> Packed:
    found = front.routes(rows) if front.routes else None
    asked = f"{front.trip.describe()}." if front.trip else ""
    bound = "" if front.complete else what_is_proved(False, front.epsilon)
    bare = "Its inputs were not found, so there is no map and the legs have no costs."
    return {
        "label": front.label,
        "total": len(front.points),
        "complete": front.complete,
        "notes": [asked, bound, front.note, bare if found and not found.instance else ""],
        "numbers": [row + 1 for row in rows],
        "points": front.points[rows].tolist(),
        "routes": found and _pack_routes(front, found),
    }


def _pack_routes(front: ShownFront, found: Routes) -> Packed:
    routes = found.routes
    mode_names = sorted({mode for route in routes for mode in route.modes or ()})
    (tails, heads, modes), sequences = _distinct_legs(routes, len(found.labels), mode_names)
    starts = [route.places[0] for route in routes]
    places = np.union1d(np.concatenate([tails, heads]), starts)
    costs = found.leg_costs(_chained(tails, heads, modes, mode_names))
    through_stops_only = np.array_equal(
        np.concatenate([route.stops for route in routes]),
        np.concatenate([route.places for route in routes]),
    )
    return {
        "closed": routes[0].closed,
        "named": found.named or (not through_stops_only and bool(found.instance)),
        "geographic": found.geographic,
        "modes": mode_names,
        "places": _pack_places(front, found, places.tolist()),
        "legs": {
            "tails": np.searchsorted(places, tails).tolist(),
            "heads": np.searchsorted(places, heads).tolist(),
            "modes": modes.tolist(),
            "costs": None if costs is None else costs[::2, front.columns or slice(None)].tolist(),
        },
        "starts": np.searchsorted(places, starts).tolist(),
        "sequences": sequences,
        "tours": None if through_stops_only else _pack_tours(routes),
    }


def _distinct_legs(
    routes: list[Route], places: int, mode_names: list[str]
) -> tuple[tuple[NDArray, ...], Packed]:
    """The legs' tails, heads and modes, and then each route as a sequence of those legs.

    A leg without a mode has the number after the last mode's.
    """
    numbers = {name: number for number, name in enumerate([*mode_names, None])}
    tails, heads = zip(*(route.legs for route in routes), strict=True)
    lengths = list(map(len, tails))
    modes = np.full(sum(lengths), numbers[None])
    if mode_names:
        named = (route.modes or [None] * n for route, n in zip(routes, lengths, strict=True))
        modes[:] = [numbers[name] for names in named for name in names]
    shape = places, places, len(numbers)
    keys = np.ravel_multi_index((np.concatenate(tails), np.concatenate(heads), modes), shape)
    distinct, sequences = np.unique(keys, return_inverse=True)
    return np.unravel_index(distinct, shape), _pack_rows(sequences, lengths)


def _chained(tails: NDArray, heads: NDArray, modes: NDArray, mode_names: list[str]) -> Route:
    """A route whose every other leg is one of these, so that all are costed in one call."""
    places = np.column_stack([tails, heads]).ravel()
    names = tuple(np.take(mode_names, modes.repeat(2)[:-1], mode="clip")) if mode_names else None
    return Route(places, places, names, closed=False)


def _pack_places(front: ShownFront, found: Routes, places: list[int]) -> Packed:
    names = [found.labels[place] for place in places]
    stops = set(map(str, front.trip.stops)) if front.trip and front.trip.stops else set(names)
    return {
        "names": names,
        "numbers": [place + 1 for place in places],
        "stops": [name in stops for name in names],
        "coordinates": None if found.coordinates is None else list(map(found.position, places)),
    }


def _pack_tours(routes: list[Route]) -> Packed:
    tours = [route.stops for route in routes]
    return _pack_rows(np.concatenate(tours).astype(np.int64) + 1, list(map(len, tours)))


def _pack_rows(values: NDArray, lengths: Sequence[int]) -> Packed:
    """Rows of whole numbers, end to end and in the fewest bytes. JSON would take twice the room."""
    kind = np.min_scalar_type(values.max(initial=0)).newbyteorder("<")
    return {
        "ends": np.cumsum(lengths).tolist(),
        "width": kind.itemsize,
        "bytes": base64.b64encode(values.astype(kind).tobytes()).decode(),
    }
