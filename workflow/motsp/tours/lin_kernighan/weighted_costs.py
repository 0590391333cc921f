"""One weighted sum of the objectives, as integer costs with neighbour lists.

Node penalties are taken off all of a city's legs. They change every tour by the same amount, but
make the neighbour lists far better guides: a remote city becomes as attractive as a central one.
They approach the dual of a relaxation by coordinate ascent over the listed legs: of the 2-matching,
or of the assignment if direction matters.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import by_class, helper, inlined, kernel, signed
from motsp.instances.instance import Edges, Instance
from motsp.instances.limits import MAX_OBJECTIVES
from motsp.randomness import RandomState, below
from motsp.tours.lin_kernighan.shortlists import Shortlists
from motsp.tours.lin_kernighan.weighted_points import WeightedPoints, weighted_distance

NEIGHBOURS = 8
FAR = 2**62
_TERMS = np.dtype([("weights", "f8", MAX_OBJECTIVES), ("noise", "f8")])
# The node penalties of a city's legs out and in. They are equal if the costs are symmetric.
_NODE = np.dtype([("leaving", "i8"), ("arriving", "i8"), ("noise_key", "u8")])

_LONGEST_TOUR = 2.0**55  # Leaves room for penalties, noise and sums of gains.

_SWEEPS = 10


class WeightedCosts(NamedTuple):
    """Costs are integers, so that no search can cycle on round-off."""

    costs: NDArray[np.int64]  # If it is empty, each cost is computed when it is asked for.
    near: NDArray[np.uint16]  # Each city's cheapest successors, cheapest first.
    near_costs: NDArray[np.int64]
    symmetric: bool
    edges: Edges
    terms: np.void
    nodes: NDArray[np.void]


Weighted = WeightedCosts | WeightedPoints


def new_weighted_costs(instance: Instance, as_matrix: bool) -> WeightedCosts:
    n = instance.n_cities
    lists = (n, min(NEIGHBOURS, n - 1))
    return WeightedCosts(
        costs=np.empty((n if as_matrix else 0, n), np.int64),
        near=np.empty(lists, np.uint16),
        near_costs=np.empty(lists, np.int64),
        symmetric=instance.symmetric,
        edges=instance.edges,
        terms=np.zeros(1, _TERMS)[0],
        nodes=np.zeros(n, _NODE),
    )


@by_class
def cost(weighted: WeightedCosts, here: int, there: int) -> int:
    if len(weighted.costs):
        return weighted.costs[np.uint64(here), np.uint64(there)]
    return weighted_sum(weighted, here, there) + adjustment(weighted, here, there)


cost.register(WeightedPoints, weighted_distance)


@inlined
def weighted_sum(weighted: WeightedCosts, here: int, there: int) -> int:
    leg, weights = weighted.edges[np.uint64(here), np.uint64(there)], weighted.terms["weights"]
    if len(leg) == 2:
        return int(weights[0] * leg[0] + weights[1] * leg[1])
    total = 0.0
    for k in range(len(leg)):
        total += weights[k] * leg[k]
    return int(total)


@inlined
def adjustment(weighted: WeightedCosts, here: int, there: int) -> int:
    """A leg's noise, less the penalties of its ends."""
    tail, head = weighted.nodes[np.uint64(here)], weighted.nodes[np.uint64(there)]
    # The product of two keys is the same in both directions, and as good as random.
    draw = np.int64(tail["noise_key"] * head["noise_key"]) * 2.0**-63
    return int(weighted.terms["noise"] * draw) - tail["leaving"] - head["arriving"]


@inlined
def insert_neighbour(weighted: WeightedCosts, city: int, other: int, leg: int) -> int:
    """Put `other` in its place on the city's list, and return the cost that is now last."""
    near, costs = weighted.near[city], weighted.near_costs[city]
    rank = len(near) - 1
    while rank and costs[rank - 1] > leg:
        near[rank], costs[rank] = near[rank - 1], costs[rank - 1]
        rank -= 1
    near[rank], costs[rank] = other, leg
    return costs[-1]


class _Successors(NamedTuple):
    """The successors from which each city's list is chosen."""

    cities: NDArray[np.uint16]
    sums: NDArray[np.int64]  # Their weighted sums.
    cheapest: NDArray[np.int64]  # Room for two costs a city.


class Scalariser:
    """Fills one `WeightedCosts` again and again. Without `shortlists`, it holds a full matrix."""

    def __init__(self, instance: Instance, shortlists: Shortlists | None = None) -> None:
        n, objectives = instance.n_cities, range(instance.n_objectives)
        if shortlists:
            cities, dearest = shortlists
        else:
            # Starting after the city keeps tied costs from sending every list to the same few.
            cities = ((np.arange(n)[:, None] + np.arange(1, n)) % n).astype(np.uint16)
            dearest = np.array([instance.edges[..., k].max() for k in objectives])
        self._longest = n * dearest.astype(float)
        self._forbidden_cost = FAR if instance.forbidden is None else int(dearest[0])
        sums = np.empty(cities.shape, np.int64)
        self._successors = _Successors(cities, sums, np.empty((n, 2), np.int64))
        self.weighted = new_weighted_costs(instance, as_matrix=not shortlists)
        self.scale = 1.0  # What the last weights were multiplied by.

    def weigh(
        self, weights: NDArray[np.float64], random_state: RandomState, noise: float = 0.0
    ) -> float:
        """Set the costs and lists for these weights, and return the spread.

        The spread is what a typical listed neighbour costs beyond the nearest.
        With `noise`, each leg's cost is off by a random amount of up to so many spreads.
        """
        self.scale = _LONGEST_TOUR / (weights @ self._longest or 1.0)
        self.weighted.terms["weights"][: len(weights)] = weights * self.scale
        return _weigh(self.weighted, self._successors, self._forbidden_cost, noise, random_state)

    def adopt(self, edges: Edges, barred: int, random_state: RandomState, noise: float) -> float:
        """As `weigh`, for one objective's `edges`. Those from `barred` up are to be avoided.

        It needs the full matrix.
        """
        self.weighted.terms["weights"][0] = 1
        adopted = self.weighted._replace(edges=edges)
        return _weigh(adopted, self._successors, barred, noise, random_state)


@kernel
def _weigh(
    weighted: WeightedCosts,
    successors: _Successors,
    forbidden_cost: int,
    noise: float,
    random_state: RandomState,
) -> float:
    weighted.terms["noise"] = 0
    for city, node in enumerate(weighted.nodes):
        node["leaving"] = node["arriving"] = 0
        node["noise_key"] = below(random_state, 2**53) | 1
        cities, sums = successors.cities[city], successors.sums[city]
        for place in range(len(cities)):
            sums[place] = weighted_sum(weighted, city, cities[place])
    if not weighted.symmetric:
        _set_least_arrivals(weighted, successors)
    _list_by_sums(weighted, successors)
    spread = _spread(weighted, forbidden_cost)
    if not weighted.symmetric:
        _restore_sums(weighted)
    set_penalties(weighted, successors.cheapest)
    weighted.terms["noise"] = noise * spread
    _list_by_costs(weighted, successors)
    return spread


@helper
def _set_least_arrivals(weighted: WeightedCosts, successors: _Successors) -> None:
    """The least that any city would pay extra to go to each, instead of to its nearest."""
    for node in weighted.nodes:
        node["arriving"] = FAR
    for city in range(len(weighted.nodes)):
        cities, sums = successors.cities[city], successors.sums[city]
        least = FAR
        for leg in sums:
            least = min(least, leg)
        for place in range(len(cities)):
            node = weighted.nodes[cities[place]]
            node["arriving"] = min(node["arriving"], sums[place] - least)
    for node in weighted.nodes:
        if node["arriving"] == FAR:
            node["arriving"] = 0


@helper
def _list_by_sums(weighted: WeightedCosts, successors: _Successors) -> None:
    for city in range(len(weighted.nodes)):
        cities, sums = successors.cities[city], successors.sums[city]
        worst = _clear_list(weighted, city, FAR)
        for place in range(len(cities)):
            leg = sums[place] - weighted.nodes[cities[place]]["arriving"]
            if leg < worst:
                worst = insert_neighbour(weighted, city, cities[place], leg)


@helper
def _restore_sums(weighted: WeightedCosts) -> None:
    for city, near in enumerate(weighted.near):
        for rank, other in enumerate(near):
            weighted.near_costs[city, rank] += weighted.nodes[other]["arriving"]


@helper
def _list_by_costs(weighted: WeightedCosts, successors: _Successors) -> None:
    """Fill the matrix, if there is one, and make the lists again."""
    for city in range(len(weighted.nodes)):
        cities, sums = successors.cities[city], successors.sums[city]
        for place in range(len(cities)):
            sums[place] += adjustment(weighted, city, cities[place])
        if len(weighted.costs):
            for place in range(len(cities)):
                weighted.costs[city, cities[place]] = sums[place]
        # No leg that is dearer than all of the old list can be on the new one.
        worst = -FAR
        for other in weighted.near[city]:
            worst = max(worst, cost(weighted, city, signed(other)) + 1)
        _clear_list(weighted, city, worst)
        for place in range(len(cities)):
            if sums[place] < worst:
                worst = insert_neighbour(weighted, city, cities[place], sums[place])


@inlined
def _clear_list(weighted: WeightedCosts, city: int, bound: int) -> int:
    for rank in range(weighted.near.shape[1]):
        weighted.near_costs[city, rank] = bound
    return bound


@helper
def _spread(weighted: WeightedCosts, forbidden_cost: int) -> float:
    roots, count = 0.0, 1  # A mean of roots, which a few very dear legs do not sway.
    for city, costs in enumerate(weighted.near_costs):
        for rank in range(1, len(costs)):
            if weighted.edges[city, weighted.near[city, rank], 0] < forbidden_cost:
                roots, count = roots + np.sqrt(costs[rank] - costs[0]), count + 1
    return (roots / count) ** 2


@helper
def set_penalties(weighted: WeightedCosts, cheapest: NDArray[np.int64]) -> None:
    """Set the node penalties, from neighbour lists whose costs have no penalty for leaving.

    `cheapest` is room for two costs a city.
    """
    for _ in range(_SWEEPS if len(weighted.nodes) > 3 else 0):
        if weighted.symmetric:
            _balance_matching(weighted)
        else:
            _balance_assignment(weighted, cheapest)


@helper
def _balance_matching(weighted: WeightedCosts) -> None:
    """Move each penalty towards leaving just two of the city's legs below zero."""
    nodes = weighted.nodes
    for city in range(len(nodes)):
        first = second = third = FAR
        for rank in range(weighted.near.shape[1]):
            leg = weighted.near_costs[city, rank] - nodes[weighted.near[city, rank]]["arriving"]
            third = min(third, max(second, leg))
            second = min(second, max(first, leg))
            first = min(first, leg)
        node = nodes[city]
        node["leaving"] = node["arriving"] = (2 * node["leaving"] + second + third) // 4


@helper
def _balance_assignment(weighted: WeightedCosts, cheapest: NDArray[np.int64]) -> None:
    """Leave just one leg below zero out of each city, and then just one into it."""
    nodes = weighted.nodes
    for city in range(len(nodes)):
        cheapest[city, 0] = cheapest[city, 1] = FAR
    for city in range(len(nodes)):
        near, costs, first, second = weighted.near[city], weighted.near_costs[city], FAR, FAR
        for rank in range(len(near)):
            leg = costs[rank] - nodes[near[rank]]["arriving"]
            first, second = min(first, leg), min(second, max(first, leg))
        leaving = nodes[city]["leaving"] = (first + second) // 2
        for rank in range(len(near)):
            into, leg = cheapest[near[rank]], costs[rank] - leaving
            into[0], into[1] = min(into[0], leg), min(into[1], max(into[0], leg))
    for city in range(len(nodes)):
        first, second = cheapest[city]
        if first < FAR:
            nodes[city]["arriving"] = (first + second) // 2 if second < FAR else first
