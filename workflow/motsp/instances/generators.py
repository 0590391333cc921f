"""Seeded random instances, with an independent map of the cities for each objective."""

import math
from collections.abc import Callable, Iterator
from itertools import count, islice
from typing import Any

import numpy as np

from motsp.errors import InputError
from motsp.instances.distances import Floats, Points, rounded_euclidean
from motsp.instances.instance import Instance
from motsp.instances.limits import check_cities, check_objectives
from motsp.instances.visits import Visit

# The kro cities lie in 4000 by 2000. A square of about that area keeps tour costs in their range.
_SIDE = 3000
_CITIES_PER_CLUSTER = 25
_DIMACS_SIDE = 3163
_MODULUS, _WORDS, _LAG = 10**9, 55, 24  # Of Knuth's subtractive generator.


def clustered(cities: int, objectives: int, seed: int) -> Instance:
    """n/25 uniform centres, and cities normal around them, by side/sqrt(n)."""
    _check(cities, objectives, seed)
    rng = np.random.default_rng(seed)
    return _instance([_clustered_points(rng, cities) for _ in range(objectives)])


def uniform(cities: int, objectives: int, seed: int) -> Instance:
    """Cities spread uniformly over a square."""
    _check(cities, objectives, seed)
    rng = np.random.default_rng(seed)
    return _instance([_uniform_points(rng, cities) for _ in range(objectives)])


def dimacs(cities: int, objectives: int, seed: int) -> Instance:
    """Clusters as the DIMACS challenge draws them. Each further objective takes the next seed.

    With 100 cities, seeds 1 and 2 give Lust's ClusterA100 and ClusterB100.
    """
    _check(cities, objectives, seed)
    return _instance([_dimacs_points(_subtractive(seed + k), cities) for k in range(objectives)])


GENERATORS: dict[str, Callable[[int, int, int], Instance]] = {
    "clustered": clustered,
    "dimacs": dimacs,
    "uniform": uniform,
}


def _uniform_points(rng: np.random.Generator, cities: int) -> Floats:
    return rng.uniform(0, _SIDE, (cities, 2))


def _clustered_points(rng: np.random.Generator, cities: int) -> Floats:
    centres = _uniform_points(rng, max(1, cities // _CITIES_PER_CLUSTER))
    return rng.normal(rng.choice(centres, cities), _SIDE / np.sqrt(cities))


def _dimacs_points(draws: Iterator[float], cities: int) -> Floats:
    clusters = max(1, cities // _CITIES_PER_CLUSTER)
    centres = np.floor(np.fromiter(draws, float, 2 * clusters) * _DIMACS_SIDE).reshape(-1, 2)
    deviation = _DIMACS_SIDE / math.sqrt(cities)
    points = np.empty((cities, 2))
    for point in points:
        centre = centres[int(next(draws) * clusters)]
        point[:] = centre + np.trunc(_normal_pair(draws) * deviation)
    return points


def _normal_pair(draws: Iterator[float]) -> Floats:
    """By Marsaglia's polar method."""
    while True:
        y, x = 2 * next(draws) - 1, 2 * next(draws) - 1
        if 0 < (square := x * x + y * y) < 1:
            return np.array([x, y]) * math.sqrt(-2 * math.log(square) / square)


def _subtractive(seed: int) -> Iterator[float]:
    """Knuth's subtractive generator: numbers from 0 to 1, after three rounds to warm up."""
    words, last, following = [seed] * _WORDS, seed, 1
    for step in range(1, _WORDS):
        words[21 * step % _WORDS] = following
        last, following = following, (last - following) % _MODULUS

    def draw(step: int) -> float:
        index = step % _WORDS
        words[index] = (words[index] - words[(index + _LAG) % _WORDS]) % _MODULUS
        return words[index] / _MODULUS

    return islice(map(draw, count(-1, -1)), 3 * _WORDS, None)


def _check(cities: int, objectives: int, seed: int) -> None:
    check_cities(cities, "generator", are_points=True)
    check_objectives(objectives, "generator")
    if seed < 0:
        raise InputError(f"generator: the seed is {seed}, but must be 0 or more")


def _instance(maps: list[Floats]) -> Instance:
    maps = [np.rint(points) for points in maps]
    costs = [Points(points, rounded_euclidean) for points in maps]
    return Instance(costs, coordinates=maps[0])


def planted_windows(instance: Instance, width: float) -> dict[str, Any]:
    """Make a round trip from city 1 with a window at each stop, in the keys of the config.

    The first objective is the clock. Each window is centred on the arrival of the tour that always
    takes the leg of least total cost, so that one route keeps them all. `width` is a share of that
    tour's duration.
    """
    totals, tour = instance.costs.sum(axis=0), [0]
    while len(tour) < instance.n_cities:
        totals[:, tour[-1]] = np.inf
        tour.append(int(totals[tour[-1]].argmin()))
    *arrivals, duration = instance.costs[0, tour, np.roll(tour, -1)].cumsum().tolist()
    reach = round(width * duration / 2)
    visits = [
        Visit(city + 1, earliest=max(arrival - reach, 0), latest=arrival + reach)
        for city, arrival in zip(tour[1:], arrivals, strict=True)
    ]
    return {"from": 1, "clock": instance.objective_names[0], "depart": 0, "visits": visits}
