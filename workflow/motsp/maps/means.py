"""The means of travel, the ways that each is offered between two stops, and their measures."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from motsp.errors import InputError
from motsp.instances.names import name_key

MEASURES = ("km", "minutes", "toll_km", "motorway_km", "busy_km")
# The kilometres on private streets that a way passes through, and does not just start or end on.
TRESPASS = "trespass"


class Way(NamedTuple):
    name: str
    options: Mapping[str, Any]  # Valhalla's costing options.
    avoids: tuple[str, ...] = ()  # It is sought only where the earlier ways have some of each.


class Means(NamedTuple):
    name: str
    manner: str  # As in "a street that can be reached by car".
    costing: str  # Valhalla's name for it.
    ways: Sequence[Way]  # The first is the engine's own choice.
    quickest: str = ""  # If given, the way that takes least time between two stops has this name.

    def request(self, way: Way | None = None) -> dict[str, Any]:
        """The part of a request to the engine that says how to travel."""
        options = (way or self.ways[0]).options
        return {"costing": self.costing, "costing_options": {self.costing: options}}


_NO_TOLLS = {"use_tolls": 0, "exclude_tolls": True}
_NO_MOTORWAYS = {"use_highways": 0, "exclude_highways": True}
# The engine only discourages private streets, and takes them where the way around is long.
_PUBLIC = Way(
    "public", {"destination_only_penalty": 43_200, "private_access_penalty": 43_200}, (TRESPASS,)
)
_CAR_WAYS = (
    Way("usual", {}),
    _PUBLIC,
    Way("shortest", {"shortest": True}),
    Way("no tolls", _NO_TOLLS, ("toll_km",)),
    Way("no motorways", _NO_MOTORWAYS, ("motorway_km",)),
    Way("no tolls or motorways", _NO_TOLLS | _NO_MOTORWAYS, ("toll_km", "motorway_km")),
)
_BIKE_WAYS = (
    Way("usual", {}),
    _PUBLIC,
    Way("direct", {"shortest": True}),
    Way("quiet", {"use_roads": 0}),
)
_FOOT_WAYS = (
    Way("usual", {}),
    _PUBLIC,
    Way("direct", {"shortest": True}),
    Way("quiet", {"walkway_factor": 0.3, "sidewalk_factor": 0.3}, ("busy_km",)),
)
MEANS = {
    "car": Means("car", "by car", "auto", _CAR_WAYS, quickest="fastest"),
    "bike": Means("bike", "by bike", "bicycle", _BIKE_WAYS),
    "foot": Means("foot", "on foot", "pedestrian", _FOOT_WAYS),
}


def chosen_means(travel: str | Sequence[str] | None) -> list[Means]:
    """The means that `--travel` names.

    >>> [means.name for means in chosen_means("Car, foot")]
    ['car', 'foot']
    """
    known = ", ".join(MEANS)
    if not travel:
        raise InputError(f"--map needs --travel, with one or more of {known}")
    names = travel.split(",") if isinstance(travel, str) else list(map(str, travel))
    for name in names:
        if name_key(name) not in MEANS:
            raise InputError(f"--travel: {name.strip()!r} is not among {known}")
    return [MEANS[key] for key in dict.fromkeys(map(name_key, names))]
