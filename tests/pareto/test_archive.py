import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from motsp.errors import InputError
from motsp.pareto.archive import Archive
from motsp.pareto.front import Front
from support import naive_front


def near_a_simplex(seed, count, objectives, scale):
    rng = np.random.default_rng(seed)
    shares = rng.dirichlet(np.ones(objectives), count) * rng.uniform(1, 1.05, (count, 1))
    return (shares * scale).astype(np.int64)


def numbered(points):
    return Front(points, np.arange(len(points), dtype=np.int16)[:, None])


@given(st.integers(0, 999), st.integers(1, 6), st.sampled_from([5, 300, 10**15]))
def test_one_by_one_agrees_with_a_naive_filter(seed, objectives, scale):
    points = near_a_simplex(seed, 120, objectives, scale)
    archive = Archive(objectives, 1)
    for row, point in enumerate(points):
        assert archive.add(point, [row]) == (not (points[:row] <= point).all(axis=1).any())
    front = archive.front()
    assert list(map(tuple, front.points)) == naive_front(points)
    assert (points[front.solutions[:, 0]] == front.points).all()
    assert (numbered(points).nondominated().points == front.points).all()


@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_a_large_archive_agrees_with_moocore(objectives):
    points = near_a_simplex(1, 30_000, objectives, 20_000)
    expected = np.unique(points[moocore.is_nondominated(points)], axis=0)
    assert np.array_equal(Archive.of(numbered(points)).front().points, expected)


@pytest.mark.parametrize("offset", [0, 2**60, -(2**60)])
def test_a_front_tells_huge_costs_apart_and_keeps_the_first_of_equal_points(offset):
    points = np.array([[2, 1], [1, 2], [2, 2], [1, 2], [0, 3]]) + offset
    assert numbered(points).nondominated().solutions.ravel().tolist() == [4, 1, 0]


def test_costs_of_every_magnitude_fit():
    first = np.unique((1.02 ** np.arange(2000)).astype(np.int64))
    assert len(Archive.of(numbered(np.column_stack([first, -first])))) == len(first)


def test_thinning_is_even_and_keeps_the_extremes():
    first = np.arange(20_000)
    archive = Archive.of(numbered(np.column_stack([first, first[::-1]])), max_points=200)
    kept = archive.front().points[:, 0]
    assert archive.thinned
    assert 100 <= len(kept) <= 200
    assert (kept[0], kept[-1]) == (0, 19_999)
    assert np.diff(kept).max() < 600


@pytest.mark.parametrize(("size", "max_points"), [(2, 1), (3, 2), (12, 10), (113, 100)])
def test_a_start_that_takes_the_last_slot_leaves_room(size, max_points):
    first = np.arange(size)
    archive = Archive.of(numbered(np.column_stack([first, first[::-1]])), max_points)
    assert 1 <= len(archive.front()) <= max_points


@pytest.mark.parametrize("objectives", [2, 3, 6])
@pytest.mark.parametrize("max_points", [1, 2, 3, 6, 7])
def test_the_smallest_archives_keep_the_best_of_the_leading_objectives(objectives, max_points):
    points = near_a_simplex(0, 300, objectives, 10**6)
    kept = Archive.of(numbered(points), max_points).front().points
    assert len(kept) <= max_points
    assert (kept.min(axis=0) == points.min(axis=0))[:max_points].all()


def test_a_stopped_merge_keeps_a_sample_of_the_whole_front():
    first = np.arange(50_000)
    archive = Archive(objectives=2, width=1)
    entered = archive.merge(np.column_stack([first, -first]), first[:, None], stop=lambda: True)
    kept = archive.front().points[:, 0]
    assert 0 < entered == len(kept) < len(first)
    assert np.diff([0, *kept, len(first)]).max() < 50


def test_costs_in_the_users_units_are_refused_and_whole_floats_are_kept():
    tours, archive = np.zeros((1, 1), np.int16), Archive(2, 1)
    for points in ([[7.97, 1]], [[np.nan, 1]], [[1e30, 1]]):
        for enter in (Front, archive.merge, lambda rows, tours: archive.add(rows[0], tours[0])):
            with pytest.raises(InputError, match="exact_points"):
                enter(np.array(points), tours)
    assert Archive.of(Front(np.array([[7.0, 1.0]]), tours)).front().points.tolist() == [[7, 1]]
