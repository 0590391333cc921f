import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from motsp.pareto.archive import Archive
from motsp.pareto.front import Front
from motsp.pareto.store import best_slots


def convex_front(rng, count, objectives):
    directions = np.abs(rng.normal(size=(count, objectives)))
    points = 10**6 * (1 - directions / np.linalg.norm(directions, axis=1, keepdims=True))
    return Front(points.astype(np.int64), np.zeros((count, 1), np.int16))


@given(st.integers(0, 999), st.integers(1, 6), st.integers(1, 500))
def test_the_tree_gives_the_least_weighted_sum(seed, objectives, count):
    rng = np.random.default_rng(seed)
    front, weights = convex_front(rng, count, objectives), rng.integers(0, 9, (10, objectives))
    store = Archive.of(front).store
    found = store.points[best_slots(store, weights.astype(float))]
    assert ((found * weights).sum(axis=1) == (front.points @ weights.T).min(axis=0)).all()


def test_thinning_keeps_the_members_that_are_best_for_some_weights():
    rng = np.random.default_rng(0)
    front, weights = convex_front(rng, 5000, 4), rng.random((30, 4))
    best = np.unique((front.points @ weights.T).argmin(axis=0))
    archive = Archive(4, 1, max_points=200)
    archive.merge_supported(front.take(best))
    archive.merge(front.points, front.solutions)
    kept = archive.front().points
    assert archive.thinned
    assert np.allclose((kept @ weights.T).min(axis=0), (front.points @ weights.T).min(axis=0))
