import re
import shutil
import subprocess
import threading

import numpy as np
import pytest
import tsplib95

import motsp
from motsp.instances.instance import Instance
from motsp.instances.storage import save_instance
from motsp.phase1.solvers import lkh
from motsp.study.steps import instance_files as tsplib
from support import needs_elkai, random_costs, tour_costs

CITIES = 11


def with_forbidden_legs(costs, symmetric):
    return np.where(random_costs(9, CITIES, 1, symmetric) > 75, np.inf, costs)


COSTS = {
    "plain": random_costs(1, CITIES, 1),
    "decimal": random_costs(2, CITIES, 1) / 100,
    "asymmetric": random_costs(3, CITIES, 1, symmetric=False),
    "forbidden": with_forbidden_legs(random_costs(4, CITIES, 1), symmetric=True),
    "one-way": with_forbidden_legs(random_costs(5, CITIES, 1, symmetric=False) / 8, False),
    "at the limit": random_costs(6, CITIES, 1, symmetric=False, high=10**7),
    "huge": random_costs(7, CITIES, 1, high=10**12),
}


def written(instance, folder):
    save_instance(instance, folder / "instance.npz")
    tsplib.write_tsplib(folder / "instance.npz", folder / "files")
    return sorted(path for path in (folder / "files").iterdir() if path.name != "matrices.txt")


@pytest.fixture(params=COSTS)
def case(request, tmp_path):
    """The files, and the length of the best tour."""
    instance = motsp.Instance(COSTS[request.param])
    best = motsp.solve(instance, algorithm="none", phase1="highs").points.item()
    return written(instance, tmp_path), best


def assert_shortest(path, nodes, best):
    problem = tsplib95.load(path)
    scale = float(re.search(r"times (1e-?\d+)", problem.comment)[1])
    rounding = CITIES if "rounded" in problem.comment else 1e-6
    assert problem.trace_tours([nodes]) == [pytest.approx(best * scale, abs=rounding)]


@needs_elkai
def test_lkh_finds_the_best_tour_in_each_file(case):
    files, best = case
    for path in files:
        parameters = "RUNS = 3\nPROBLEM_FILE = :stdin:\n"
        nodes = lkh._solve(parameters, path.read_text(), threading.Event())
        assert_shortest(path, [node - 1 for node in nodes], best)


@pytest.mark.skipif(not shutil.which("concorde"), reason="concorde is not on the PATH")
def test_concorde_finds_the_best_tour_in_the_symmetric_file(case, tmp_path):
    files, best = case
    (path,) = [path for path in files if path.suffix == ".tsp"]
    command = ["concorde", "-s", "1", "-o", "tour", path]
    subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=60, check=True)
    assert_shortest(path, list(map(int, (tmp_path / "tour").read_text().split()[1:])), best)


def test_each_objective_has_a_file_whatever_its_name(tmp_path):
    costs = random_costs(0, 5, 3)
    files = written(
        motsp.Instance(costs, objective_names=["../EOF TYPE", "Zeit", "时间"]), tmp_path
    )
    assert [path.name for path in files] == ["1-eof-type.tsp", "2-zeit.tsp", "3.tsp"]
    tour = [0, 3, 1, 4, 2]
    lengths = [tsplib95.load(path).trace_tours([tour])[0] for path in files]
    assert lengths == tour_costs(costs, [tour])[0].tolist()


def test_an_instance_with_modes_has_a_note_instead():
    zeros = np.zeros(2, np.int32)
    legs = Instance.from_legs(2, zeros, zeros + 1, np.ones((2, 2)), modes=[0, 1], mode_names="ab")
    ((name, text),) = tsplib._files(legs)
    assert name == "README.txt"
    assert "modes" in text
