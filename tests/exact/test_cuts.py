import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from motsp.exact.cuts import broken_cuts, new_separation_buffers
from motsp.exact.leg_list import LegList
from support import all_tours

CITIES = 8
TAILS, HEADS = np.triu_indices(CITIES, 1)
LEGS = LegList.of(np.zeros((CITIES, CITIES, 1), int), ~np.eye(CITIES, dtype=bool), symmetric=True)
TOURS = all_tours(CITIES)
SUBSETS = (np.arange(1, 2 ** (CITIES - 1))[:, None] >> np.arange(CITIES)) & 1


def counts(cut, tails, heads):
    return (cut.members[:, tails] & cut.members[:, heads]).sum(axis=0)


def checked_cuts(used):
    cuts = broken_cuts(LEGS, used, new_separation_buffers(CITIES))
    for cut in cuts:
        assert counts(cut, TAILS, HEADS) @ used > cut.limit
        assert counts(cut, TOURS, np.roll(TOURS, 1, axis=1)).sum(axis=1).max() <= cut.limit
    return cuts


def two_matching(rng):
    """A vertex of the degree constraints, with a taste for triangles and so for halves."""
    group = rng.permutation(CITIES) // 3
    costs = rng.random(len(TAILS)) + rng.random() * (group[TAILS] != group[HEADS])
    cities = np.arange(CITIES)[:, None]
    degrees = (cities == TAILS) | (cities == HEADS)
    return linprog(costs, A_eq=degrees, b_eq=np.full(CITIES, 2), bounds=(0, 1)).x


@settings(max_examples=80)
@given(st.integers(0, 10**6), st.integers(1, 3))
def test_cuts_are_valid_and_miss_no_subtour(seed, mixed):
    rng = np.random.default_rng(seed)
    used = np.mean([two_matching(rng) for _ in range(mixed)], axis=0)
    thinnest = ((SUBSETS[:, TAILS] != SUBSETS[:, HEADS]) @ used).min()
    assert checked_cuts(used) or thinnest > 2 - 1e-6


def test_two_half_triangles_joined_by_three_paths_break_a_comb():
    used = np.zeros((CITIES, CITIES))
    used[[0, 0, 1, 3, 3, 4], [1, 2, 2, 4, 5, 5]] = 0.5
    used[[0, 1, 2, 6, 5], [3, 4, 6, 7, 7]] = 1
    assert {len(cut.members) - 1 for cut in checked_cuts(used[TAILS, HEADS])} == {3}
