"""Every route of a trip on a table of legs, by brute force."""

from itertools import pairwise, permutations, product

import numpy as np

from motsp.instances.instance import Instance
from support import naive_front


def random_table(seed, cities, objectives, modes, symmetric, density, high=30):
    """Costs by (tail, head, mode)."""
    rng, table = np.random.default_rng(seed), {}
    for (i, j), mode in product(permutations(range(cities), 2), range(modes)):
        if (i < j or not symmetric) and rng.random() < density:
            table[i, j, mode] = tuple(rng.integers(0, high, objectives).tolist())
            table |= {(j, i, mode): table[i, j, mode]} if symmetric else {}
    return table


def network_of(table, cities, objectives, modes):
    tails, heads, mode = np.array(list(table), np.int32).reshape(-1, 3).T
    costs = np.array(list(table.values()), float).reshape(-1, objectives)
    names = [f"m{mode}" for mode in range(modes)] if modes > 1 else ()
    return Instance.from_legs(
        cities,
        tails,
        heads,
        costs,
        modes=mode,
        mode_names=names,
        city_names=[f"c{city}" for city in range(cities)],
    )


def joined(first, second, is_bottleneck):
    return tuple(
        max(a, b) if m else a + b for a, b, m in zip(first, second, is_bottleneck, strict=True)
    )


def sums(firsts, seconds, is_bottleneck):
    return naive_front([joined(a, b, is_bottleneck) for a in firsts for b in seconds])


def true_ways(table, cities, signs, is_bottleneck, revisit):
    """By pair, the costs of its legs or, by Floyd and Warshall's method, of its paths."""
    ways = {pair: [] for pair in product(range(cities), repeat=2)}
    for (i, j, _), costs in table.items():
        ways[i, j].append(tuple(np.multiply(signs, costs)))
    for via, i, j in product(range(cities), repeat=3) if revisit else ():
        ways[i, j] = naive_front(ways[i, j] + sums(ways[i, via], ways[via, j], is_bottleneck))
    return ways


def true_front(table, cities, trip, names):
    """In the user's sign, sorted. The trip names its cities c0, c1 and so on."""
    signs, is_bottleneck = np.array(trip.signs(names)), [n in trip.bottleneck for n in names]
    zero = (0,) * len(names)

    ways = true_ways(table, cities, signs, is_bottleneck, trip.revisit)
    origin, destination = (end and int(end[1:]) for end in (trip.origin, trip.destination))
    stops = {int(s[1:]) for s in trip.stops} if trip.stops else set(range(cities))
    points = []
    for order in permutations(stops | {origin, destination} - {None}):
        if trip.closed and order[0] != min(order):
            continue
        if trip.closed or (origin in (None, order[0]) and destination in (None, order[-1])):
            front = [zero]
            for leg in pairwise(order + order[:1] if trip.closed and len(order) > 1 else order):
                front = sums(front, ways[leg], is_bottleneck)
            points += front
    limits = [
        sign * trip.limits[n] if n in trip.limits else np.inf
        for n, sign in zip(names, signs, strict=True)
    ]
    return sorted(
        tuple((signs * p).tolist()) for p in naive_front(points) if (np.array(p) <= limits).all()
    )


def route_costs(table, route, trip, names):
    total, places = (0,) * len(names), route.places.tolist()
    legs = list(pairwise(places + places[:1] if route.closed and len(places) > 1 else places))
    modes = [0] * len(legs) if route.modes is None else [int(mode[1:]) for mode in route.modes]
    for leg, mode in zip(legs, modes, strict=True):
        total = joined(total, table[*leg, mode], [name in trip.bottleneck for name in names])
    return total


def check_routes(result, table, trip):
    """Each route keeps to the trip, and costs in the table what the result says."""
    names = result.instance.objective_names
    for point, route in zip(result.points.tolist(), result.routes(), strict=True):
        assert route_costs(table, route, trip, names) == tuple(point)
        places, stops = ([f"c{city}" for city in cities] for cities in (route.places, route.stops))
        assert sorted(stops) == sorted(result.trip.stops or result.instance.city_names)
        assert set(stops) <= set(places) if trip.revisit else stops == places
        assert trip.origin in (None, places[0])
        assert trip.closed or trip.destination in (None, places[-1])
        for name, limit in trip.limits.items():
            value = point[names.index(name)]
            assert value >= limit if name in trip.maximize else value <= limit
