import numpy as np
import pytest

from motsp.plots.attainment import Yardstick, plot_attainment_difference
from motsp.plots.move_usage import plot_move_history, plot_move_totals
from motsp.plots.sample_front import plot_sample_front
from motsp.plots.style import new_figure, save_figure

MOVES = ["DUM", "2EXC"]
TRIALS = np.array([(3, 5), (1, 9)])
SUCCESSES = np.array([(0, 4), (1, 2)])


def test_the_history_is_cumulative_with_the_best_move_first():
    _, ax = new_figure()
    plot_move_history(ax, MOVES, SUCCESSES)
    drawn = [(line.get_label(), line.get_ydata().tolist()) for line in ax.lines]
    assert drawn == [("2EXC", [0, 4, 6]), ("DUM", [0, 0, 1])]


def test_the_totals_are_trials_then_successes():
    _, ax = new_figure()
    plot_move_totals(ax, MOVES, TRIALS, SUCCESSES)
    assert [bars.datavalues.tolist() for bars in ax.containers] == [[4, 14], [1, 6]]


def test_a_front_with_awkward_names_is_saved_as_the_same_bytes_twice(tmp_path):
    points = np.array([(1, 9, 0), (4, 2, 7)])
    for name in "ab":
        figure, ax = new_figure()
        plot_sample_front(ax, points, points[:1], [r"$\oops$", "_h", "kg"])
        save_figure(figure, tmp_path / f"{name}.pdf")
    assert ax.lines[0].get_xydata().tolist() == [[1, 9], [4, 2]]
    assert (tmp_path / "a.pdf").read_bytes() == (tmp_path / "b.pdf").read_bytes()


def test_a_gap_is_the_further_shift_at_which_a_goal_is_attained():
    best = np.array([(0, 100), (20, 50), (45, 20), (100, 0)])
    points = best[1:3] + np.random.default_rng(0).integers(0, 30, (9, 1, 2))
    yardstick = Yardstick([best])
    goals = 100 * np.column_stack([yardstick.places, 1 - yardstick.places])

    def shifts(front):
        return (front[:, None] - goals).max(axis=2).min(axis=0)

    for front in points:
        assert yardstick.gaps(front) == pytest.approx(shifts(front) - shifts(best))


def test_the_attainment_difference_favours_the_algorithm_that_attains_more():
    _, ax = new_figure()
    rivals = {"Good": [np.array([(1, 1)])] * 2, "Poor": [np.array([(1, 1)]), np.array([(3, 3)])]}
    plot_attainment_difference(ax, rivals, ["a", "b"])
    shares = ax.collections[0].get_array()
    assert set(shares[0]) == {0.5}
    assert set(shares[-1]) == {0}


def test_the_attainment_difference_of_equal_fronts_is_nothing():
    _, ax = new_figure()
    fronts = [np.array([(1, 3), (2, 1)])] * 2
    plot_attainment_difference(ax, {"One": fronts, "Other": fronts}, ["a", "b"])
    assert not ax.collections[0].get_array().any()
