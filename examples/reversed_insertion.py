"""A plugin with one move, RINS: lift two cities and put them, reversed, beside a near city."""

from collections.abc import Iterator

import numpy as np

from motsp.extend import Instance, Tour


def reversed_insertion(
    tour: Tour, objective: int, instance: Instance, rng: np.random.Generator, *, places: int = 5
) -> Iterator[Tour]:
    for start in rng.permutation(len(tour) - 1):
        pair = tour[start : start + 2][::-1]
        rest = np.concatenate([tour[:start], tour[start + 2 :]])
        costs = instance.edges[rest, pair[0], objective]
        for place in np.argsort(costs, kind="stable")[:places] + 1:
            yield np.concatenate([rest[:place], pair, rest[place:]])


MOVES = {"RINS": reversed_insertion}
