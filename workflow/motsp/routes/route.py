"""A solution as the traveller sees it, and its costs according to the input."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.instances.instance import Instance
from motsp.instances.legs import ListedLegs
from motsp.instances.spans import usable_legs

Cities = NDArray[Any]

ARROW = " > "  # Between the places of a route, and between its modes.


class Route(NamedTuple):
    """Cities count from 0. A closed route's return to its first place is implied."""

    stops: Cities
    places: Cities  # The stops, and the places passed through.
    modes: tuple[str, ...] | None  # One for each leg.
    closed: bool

    @property
    def legs(self) -> tuple[Cities, Cities]:
        """The place where each leg begins, and where it ends."""
        if self.closed and len(self.places) > 1:
            return self.places, np.concatenate([self.places[1:], self.places[:1]])
        return self.places[:-1], self.places[1:]


def leg_costs(instance: Instance, route: Route) -> NDArray[np.float64]:
    """A row for each leg, in the user's units: inf if the input has no such leg."""
    legs, (tails, heads) = instance.legs, route.legs
    costs = np.full((len(tails), instance.n_objectives), np.inf)
    for place, ends in enumerate(zip(tails.tolist(), heads.tolist(), strict=True)):
        found = legs.between(*ends)
        if route.modes and legs.modes is not None:
            found = found[legs.modes[found] == instance.mode_names.index(route.modes[place])]
        if len(found):
            costs[place] = instance.in_user_units(legs.costs[found[0]])
    return costs


def legs_of(instance: Instance) -> ListedLegs:
    if isinstance(instance.legs, ListedLegs):
        return instance.legs
    tails, heads = np.array(np.nonzero(usable_legs(instance)), np.int32)
    return ListedLegs(instance.n_cities, tails, heads, instance.edges[tails, heads])
