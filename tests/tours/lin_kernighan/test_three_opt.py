from itertools import combinations, product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from motsp import Instance
from motsp.randomness import new_random_state
from motsp.tours.lin_kernighan.three_opt import (
    Anchor,
    Scope,
    apply,
    as_reconnection,
    list_moves,
    load_tour,
    new_array_tour,
    new_moves,
)
from motsp.tours.lin_kernighan.weighted_costs import Scalariser
from support import random_costs, tour_costs

UNPRUNED = 2**60


def legs(tour):
    return frozenset(map(frozenset, zip(tour, np.roll(tour, -1), strict=True)))


def listed_moves(seed, cities, symmetric):
    """Each move's claimed gain, its true gain and its tour. The helpers run as plain Python."""
    rng = np.random.default_rng(seed)
    scalariser = Scalariser(Instance(random_costs(seed, cities, 2, symmetric)))
    scalariser.weigh(np.array([0.3, 0.7]), new_random_state(rng), noise=0.5)
    weighted, moves, array = scalariser.weighted, new_moves(), new_array_tour(cities)
    tour = rng.permutation(cities)
    scope = Scope(cities - 1, UNPRUNED, may_turn=symmetric)
    results = []
    for place, step in product(range(cities), (1, -1) if symmetric else (1,)):
        anchor = Anchor(place, step)
        load_tour(array, tour)
        dropped = weighted.costs[tour[(place - step) % cities], tour[place]]
        for move in moves[: list_moves(weighted, array, anchor, dropped, scope, moves)]:
            load_tour(array, tour)
            apply(array, as_reconnection(move, anchor, cities))
            assert (array.cities[array.places] == np.arange(cities)).all()
            before, after = tour_costs([weighted.costs], [tour, array.cities]).ravel()
            results.append((move["gain"], before - after, array.cities.copy()))
    return tour, results


@given(st.integers(0, 9), st.integers(4, 7), st.booleans())
def test_each_move_gains_what_it_claims(seed, cities, symmetric):
    _, results = listed_moves(seed, cities, symmetric)
    assert results
    assert all(claimed == true for claimed, true, _ in results)


def test_without_pruning_the_moves_are_the_whole_three_opt_neighbourhood():
    tour, results = listed_moves(0, 9, symmetric=True)
    expected = set()
    for a, b, c in combinations(range(9), 3):
        segments = tour[a:b], tour[b:c], np.append(tour[c:], tour[:a])
        for steps in product((1, -1), repeat=3):
            turned = [segment[::step] for segment, step in zip(segments, steps, strict=True)]
            expected.add(legs(np.concatenate(turned)))
    assert {legs(found) for _, _, found in results} | {legs(tour)} == expected
