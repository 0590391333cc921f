import numpy as np
import pytest

import motsp
from motsp.errors import InputError
from motsp.instances.storage import save_instance
from motsp.study.runs import Run, save_runs
from motsp.study.steps.proof_parts import find_start, join_parts, prove_part
from support import all_tours, naive_front, random_costs


@pytest.mark.parametrize(("symmetric", "parts"), [(True, 3), (False, 3), (True, 9)])
def test_the_parts_find_all_that_a_poor_start_lacks(tmp_path, symmetric, parts):
    instance, tours = motsp.Instance(random_costs(3, 8, 2, symmetric)), all_tours(8)
    stored, start, front = (tmp_path / name for name in ("instance.npz", "start.npz", "front.csv"))
    save_instance(instance, stored)
    save_runs(start, {}, [Run({"seconds": 0}, {"tours": tours[::50]})])
    paths = [tmp_path / f"{part}.npz" for part in range(parts)]
    for part, path in enumerate(paths, 1):
        prove_part(stored, start, path, part, parts)
    join_parts(stored, start, paths, front)
    points = np.loadtxt(front, int, delimiter=",", skiprows=1, usecols=(0, 1))
    assert list(map(tuple, points.tolist())) == naive_front(instance.evaluate(tours))


def test_three_objectives_are_refused(tmp_path):
    save_instance(motsp.Instance(random_costs(0, 5, 3)), tmp_path / "instance.npz")
    with pytest.raises(InputError, match="two objectives"):
        find_start(tmp_path / "instance.npz", tmp_path / "start.npz")
