import numpy as np
import pytest

from motsp.errors import InputError
from motsp.study import runs as runs_module
from motsp.study.runs import Run, Runs, save_runs


def run(seed):
    return Run({"seed": seed}, {"points": np.full((seed, 2), 0.1 * seed)})


def test_runs_come_back_as_saved(tmp_path):
    save_runs(tmp_path / "runs.npz", {"instance": "Zoë"}, map(run, range(12)))
    saved = Runs(tmp_path / "runs.npz")
    assert saved.label == {"instance": "Zoë"}
    assert [found.facts["seed"] for found in saved] == list(range(12))
    for seed in (0, 1, 11):
        np.testing.assert_array_equal(saved[seed].arrays["points"], run(seed).arrays["points"])


def test_the_fronts_are_those_of_the_runs_that_have_points(tmp_path):
    save_runs(tmp_path / "runs.npz", {}, map(run, (2, 0, 1)))
    fronts = Runs(tmp_path / "runs.npz").fronts
    assert [points.tolist() for points in fronts] == [[[0.2, 0.2]] * 2, [[0.1, 0.1]]]


def test_a_failure_between_runs_leaves_no_file(tmp_path):
    with pytest.raises(ZeroDivisionError):
        save_runs(tmp_path / "runs.npz", {}, (run(1 // divisor) for divisor in (1, 0)))
    assert not list(tmp_path.iterdir())


def test_a_damaged_file_or_another_version_is_refused(tmp_path, monkeypatch):
    path = tmp_path / "runs.npz"
    save_runs(path, {}, [run(1)])
    monkeypatch.setattr(runs_module, "FORMAT_VERSION", 2)
    with pytest.raises(InputError, match="format version 1, not 2"):
        Runs(path)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match="not a file of runs"):
        Runs(path)
