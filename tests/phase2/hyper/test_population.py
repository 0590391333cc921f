import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from motsp.pareto.archive import Archive
from motsp.pareto.front import Front
from motsp.phase2.hyper.gains import RMeasure
from motsp.phase2.hyper.population import Population, draw_population
from motsp.phase2.hyper.settings import HyperSettings


def front_of(points):
    return Front(np.array(points, np.int64), np.arange(len(points), dtype=np.int16)[:, None])


def population_of(points, capacity, ideal, nadir):
    return Population(front_of(points), capacity, np.array(ideal), np.array(nadir))


@given(st.integers(2, 6), st.integers(1, 20), st.sampled_from([4, 100]), st.integers(0, 999))
def test_the_gain_is_the_change_in_hypervolume(objectives, size, high, seed):
    points = np.random.default_rng(seed).integers(0, high + 2, (size + 1, objectives))
    population = population_of(points[:-1], size, [0] * objectives, [high - 1] * objectives)
    before, after = (moocore.hypervolume(p, ref=high) for p in (points[:-1], points[1:]))
    assert population.gain(0, points[-1]) == pytest.approx((after - before) / high**objectives)


def test_a_gain_of_one_unit_counts_among_huge_costs():
    point = np.full(6, 2**59 + 1)
    population = population_of([point], 1, point, [2**60] * 6)
    step = np.eye(6, dtype=np.int64)[3]
    assert population.gain(0, point - step) > 0 > population.gain(0, point + step)


def test_a_population_grows_until_full_and_keeps_the_papers_v():
    population = population_of([[5, 5]], 2, [0, 0], [9, 9])
    assert population.admit(0, np.array([1, 6]), np.array([7], np.int16)) == 1
    # v is 36, the volume of (1, 6) alone; (5, 5) and (2, 6) together cover 37.
    assert population.gain(1, np.array([2, 6])) == pytest.approx(0.01)
    assert population.admit(1, np.array([2, 6]), np.array([8], np.int16)) == 1
    assert population.points.tolist() == [[5, 5], [2, 6]]
    assert population.solutions.tolist() == [[0], [8]]
    assert population.gain(1, np.array([3, 6])) == pytest.approx(-0.04)


def test_the_worst_objective_is_drawn_most_often():
    population, rng = population_of([[30, 100]], 1, [0, 0], [99, 999]), np.random.default_rng(0)
    draws = [population.choose_objective(0, rng) for _ in range(3000)]
    assert np.mean(draws) == pytest.approx(0.25, abs=0.03)


@pytest.mark.parametrize(("restart", "least", "most"), [("random", 0, 0.2), ("sparse", 0.75, 1)])
def test_where_restarts_draw_from(restart, least, most):
    firsts = np.r_[np.arange(90), 1000 * np.arange(1, 11)]
    archive, rng = Archive.of(front_of(np.c_[firsts, -firsts])), np.random.default_rng(0)
    settings = HyperSettings(population_size=5, restart=restart)
    drawn = np.array([draw_population(archive, settings, rng).points[:, 0] for _ in range(50)])
    assert all(len(set(row)) == 5 for row in drawn)
    assert least < (drawn >= 1000).mean() <= most


@given(st.integers(1, 20), st.integers(0, 999))
def test_the_gain_may_be_the_change_in_r(size, seed):
    points = np.random.default_rng(seed).integers(-9, 100, (size + 1, 2))
    ideal, nadir = np.array([0, 0]), np.array([99, 199])
    population = Population(front_of(points[:-1]), size, ideal, nadir, RMeasure)

    def r(points):
        weights = np.linspace(0.005, 0.995, 100)
        return -np.mean(
            [min(max(w * x / 100, (1 - w) * y / 200) for x, y in points) for w in weights]
        )

    assert population.gain(0, points[-1]) == pytest.approx(r(points[1:]) - r(points[:-1]))


def test_the_size_may_vary_from_one_population_to_the_next():
    archive, rng = Archive.of(front_of([(x, -x) for x in range(9)])), np.random.default_rng(0)
    settings = HyperSettings(population_size=2, max_population_size=4)
    assert {len(draw_population(archive, settings, rng)) for _ in range(40)} == {2, 3, 4}
