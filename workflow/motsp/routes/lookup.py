"""Finding the cities and objectives that a trip names."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import replace

from motsp.errors import InputError
from motsp.instances.instance import Instance
from motsp.instances.names import name_key
from motsp.routes.trip import City, Trip

_MOST_LISTED = 12


def city_labels(instance: Instance) -> Sequence[str]:
    """The cities' names, or else their numbers from 1."""
    return instance.city_names or [str(city + 1) for city in range(instance.n_cities)]


def find_cities(instance: Instance, wanted: Iterable[City], flag: str) -> list[int]:
    labels = city_labels(instance)
    known = {str(city + 1): city for city in range(instance.n_cities)} | _places(labels)
    return [_find(str(city), known, labels, f"{flag}: no city") for city in wanted]


def find_objectives(names: Sequence[str], wanted: Iterable[str], flag: str) -> list[int]:
    """
    >>> find_objectives(["km", "hours"], ["hour"], "--limit")
    Traceback (most recent call last):
    motsp.errors.InputError: --limit: no objective 'hour'; did you mean 'hours'?
    """
    return [_find(str(name), _places(names), names, f"{flag}: no objective") for name in wanted]


def as_spelled_in(instance: Instance, trip: Trip) -> Trip:
    """The same trip in the instance's own names, with its ends among its stops."""
    labels, names = city_labels(instance), instance.objective_names

    def cities(wanted: Iterable[City], flag: str) -> list[str]:
        return [labels[city] for city in find_cities(instance, wanted, flag)]

    def objectives(wanted: Iterable[str], flag: str) -> list[str]:
        return [names[k] for k in find_objectives(names, wanted, flag)]

    origin, destination = (
        None if city is None else cities([city], flag)[0]
        for city, flag in ((trip.origin, "--from"), (trip.destination, "--to"))
    )
    ends = [city for city in (origin, destination) if city is not None]
    limited = objectives(trip.limits, "--limit")
    maximize = list(dict.fromkeys(objectives(trip.maximize, "--maximize")))
    bottleneck = list(dict.fromkeys(objectives(trip.bottleneck, "--bottleneck")))
    if trip.open and origin is not None and origin == destination:
        raise InputError(f"--open means no return, but --from and --to are both {origin!r}")
    if len(set(limited)) < len(limited):
        raise InputError("--limit names one objective twice")
    if both := set(maximize) & set(bottleneck):
        raise InputError(
            f"--maximize and --bottleneck both name {min(both)}, "
            "but a bottleneck is a cost to be kept low"
        )
    return replace(
        trip,
        origin=origin,
        destination=destination,
        stops=trip.stops and list(dict.fromkeys(cities(trip.stops, "--stops") + ends)),
        limits=dict(zip(limited, trip.limits.values(), strict=True)),
        maximize=maximize,
        bottleneck=bottleneck,
    )


def _places(names: Sequence[str]) -> dict[str, int]:
    return {name_key(name): place for place, name in enumerate(names)}


def _find(name: str, known: dict[str, int], names: Sequence[str], fault: str) -> int:
    if name_key(name) in known:
        return known[name_key(name)]
    if all(label == str(place + 1) for place, label in enumerate(names)):
        hint = f"they have only numbers, from 1 to {len(names)}"
    elif close := difflib.get_close_matches(name_key(name), _places(names), n=3):
        hint = f"did you mean {' or '.join(repr(names[known[key]]) for key in close)}?"
    else:
        more = f" and {len(names) - _MOST_LISTED} more" * (len(names) > _MOST_LISTED)
        hint = f"there are {', '.join(names[:_MOST_LISTED])}{more}"
    raise InputError(f"{fault} {name!r}; {hint}")
