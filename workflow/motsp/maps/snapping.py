"""Putting each place on a street that its means of travel can both reach and leave.

The nearest street may be a yard behind a gate, an island, or a one-way street that the map's edge
has cut. So one point is chosen as the anchor, in the part of the network that serves most places,
and a street will do only if the engine finds a way from it to the anchor and back.
"""

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError, InputWarning
from motsp.instances.distances import great_circle
from motsp.maps.means import Means
from motsp.maps.preparation import PreparedMap
from motsp.maps.router import Router

# In metres. A place that is farther from its street is named, or refused.
DOUBTED_BEYOND, REFUSED_BEYOND = 100, 500
_RADII = (0, 50, 150, REFUSED_BEYOND)
_PLACES_FOR_THE_ANCHOR = 12
_TRIED_AT_ONCE = 50
_MOST_NAMED = 8
# No door opens onto a tunnel or a motorway, however near it is on the map.
_AT_A_DOOR = {
    "node_snap_tolerance": 0,
    "search_filter": {"exclude_tunnel": True, "max_road_class": "trunk"},
}


class Spot(NamedTuple):
    """A point on a street."""

    metres: float  # From its place.
    lon: float
    lat: float

    @property
    def location(self) -> dict[str, Any]:
        """For the engine, which is not to look for any other street."""
        return {"lon": self.lon, "lat": self.lat, "minimum_reachability": 0} | _AT_A_DOOR


class Snap(NamedTuple):
    spot: Spot | None  # None if no street near the place will do.
    nearest: float  # The metres to any street that is open to the means, or inf.


def snap(router: Router, means: Means, positions: NDArray[np.float64]) -> list[Snap]:
    """Where each longitude and latitude joins the streets."""
    found = _spots_near(router, means, positions, radius=0)
    anchor = _anchor(router, means, [near for spots in found if (near := _in_reach(spots))])
    nearest = [spots[0].metres if spots else np.inf for spots in found]
    chosen: list[Spot | None] = [None] * len(found)
    if anchor:
        firsts = {at: near[0] for at, spots in enumerate(found) if (near := _in_reach(spots))}
        joined = _joined_to(router, means, anchor, list(firsts.values()))
        for (at, first), will_do in zip(firsts.items(), joined, strict=True):
            chosen[at] = first if will_do else _farther_spot(router, means, anchor, positions[at])
    return list(map(Snap, chosen, nearest))


def _in_reach(spots: list[Spot]) -> list[Spot]:
    return [spot for spot in spots if spot.metres <= REFUSED_BEYOND]


def _spots_near(
    router: Router, means: Means, positions: NDArray[np.float64], radius: int
) -> list[list[Spot]]:
    """The streets within the radius, and the nearest that is well connected, nearest first."""
    locations = [
        {"lon": lon, "lat": lat, "radius": radius} | _AT_A_DOOR for lon, lat in positions.tolist()
    ]
    replies = router.ask("locate", {"locations": locations} | means.request())
    found = []
    for position, reply in zip(positions, replies or [{}] * len(positions), strict=True):
        points = {
            (edge["correlated_lon"], edge["correlated_lat"]) for edge in reply.get("edges") or ()
        }
        found.append(
            sorted(Spot(1000 * float(great_circle(position, np.array(at))), *at) for at in points)
        )
    return found


def _connections(
    router: Router, means: Means, sources: Sequence[Spot], targets: Sequence[Spot]
) -> NDArray[np.bool_]:
    reply = router.ask("matrix", between(sources, targets) | means.request())
    if reply is None:
        return np.zeros((len(sources), len(targets)), bool)
    return np.array(
        [[cell["time"] is not None for cell in row] for row in reply["sources_to_targets"]]
    )


def between(sources: Sequence[Spot], targets: Sequence[Spot]) -> dict[str, Any]:
    """The part of a request for a matrix that says where to go."""
    return {
        "sources": [spot.location for spot in sources],
        "targets": [spot.location for spot in targets],
        "verbose": True,
    }


def _anchor(router: Router, means: Means, found: list[list[Spot]]) -> Spot | None:
    """Of the spots near some of the places, the one that is joined to most of those places."""
    sample = found[:: -(-len(found) // _PLACES_FOR_THE_ANCHOR) or 1]
    spots = [spot for near in sample for spot in near]
    if not spots:
        return None
    places = np.repeat(np.arange(len(sample)), list(map(len, sample)))
    leads = _connections(router, means, spots, spots) | np.eye(len(spots), dtype=bool)
    served = [len(set(places[row])) for row in leads & leads.T]
    return spots[int(np.argmax(served))]


def _joined_to(router: Router, means: Means, anchor: Spot, spots: list[Spot]) -> list[bool]:
    joined: list[bool] = []
    for first in range(0, len(spots), _TRIED_AT_ONCE):
        some = spots[first : first + _TRIED_AT_ONCE]
        there = _connections(router, means, [anchor], some)[0]
        joined += (there & _connections(router, means, some, [anchor])[:, 0]).tolist()
    return joined


def _farther_spot(
    router: Router, means: Means, anchor: Spot, position: NDArray[np.float64]
) -> Spot | None:
    tried: set[Spot] = set()
    for radius in _RADII[1:]:
        [spots] = _spots_near(router, means, position[None], radius)
        spots = [spot for spot in spots if spot.metres <= radius and spot not in tried]
        for spot, will_do in zip(spots, _joined_to(router, means, anchor, spots), strict=True):
            if will_do:
                return spot
        tried.update(spots)
    return None


def check_snaps(
    street_map: PreparedMap,
    names: Sequence[str],
    positions: NDArray[np.float64],
    snaps: dict[str, list[Snap]],
) -> None:
    """Refuse the places that no means serves, and name the doubtful. `snaps` is by manner."""
    lost = [at for at in range(len(names)) if not any(each[at].spot for each in snaps.values())]
    if lost:
        reasons = []
        for at in lost[:_MOST_NAMED]:
            own = {manner: each[at] for manner, each in snaps.items()}
            reasons.append(f"{names[at]!r} {_why_lost(street_map, positions[at], own)}")
        raise InputError(f"{street_map.name}: {_listed(reasons, len(lost), '; ')}")
    for manner, each in snaps.items():
        unserved = [repr(name) for name, one in zip(names, each, strict=True) if not one.spot]
        if unserved:
            _warn(
                f"no street within {REFUSED_BEYOND} m of {_listed(unserved, len(unserved))} "
                f"can be reached and left {manner}, so only the other means go there"
            )
        far = []
        for name, position, one in zip(names, positions, each, strict=True):
            if one.spot and one.spot.metres > DOUBTED_BEYOND:
                outside = "" if street_map.network.covers(position) else ", outside the map"
                far.append(f"{name!r} ({_distance(one.spot.metres)}{outside})")
        if far:
            _warn(
                f"far from any street that can be reached and left {manner}: "
                f"{_listed(far, len(far))}. The legs leave out that distance"
            )


def _why_lost(
    street_map: PreparedMap, position: NDArray[np.float64], snaps: dict[str, Snap]
) -> str:
    network, manners = street_map.network, " or ".join(snaps)
    nearest = min(one.nearest for one in snaps.values())
    if nearest <= REFUSED_BEYOND:
        return (
            f"is {_distance(nearest)} from a street, but none within {REFUSED_BEYOND} m "
            f"leads to the other places and back {manners}"
        )
    distance = _distance(nearest if np.isfinite(nearest) else network.metres_from(position))
    if network.covers(position):
        if np.isfinite(nearest):
            return f"is {distance} from the nearest street that is open {manners}"
        return f"is {distance} from a street, but none near it is open {manners}"
    reason = f"is outside the map, {distance} from its nearest street"
    if network.covers(position[::-1]) or network.metres_from(position[::-1]) < REFUSED_BEYOND:
        return f"{reason}: its latitude and longitude seem to be swapped"
    return reason


def _distance(metres: float) -> str:
    """
    >>> [_distance(metres) for metres in (12.3, 1234, 4321987)]
    ['12 m', '1.2 km', '4322 km']
    """
    return f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:.{int(metres < 100_000)}f} km"


def _listed(items: Sequence[str], count: int, separator: str = ", ") -> str:
    rest = [f"and {count - _MOST_NAMED} more"] if count > _MOST_NAMED else []
    return separator.join([*items[:_MOST_NAMED], *rest])


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)
