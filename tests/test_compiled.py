import json
import os
import subprocess
import sys

from motsp.phase2.algorithms import ALGORITHMS
from support import ROOT, brute_force_front, naive_front, random_costs

PLAIN_PYTHON = """
import json, sys, motsp
from motsp.instances.generators import uniform
instance = motsp.Instance(json.loads(sys.argv[1]))
for name in sys.argv[2:]:
    result = motsp.solve(instance, algorithm=name, evaluations=300, start=[list(range(7))])
    print(result.points.tolist())
motsp.solve(uniform(25, 2, seed=0), time=0.5)  # Phase 1, and too large for a proof at once.
"""
ONE_KERNEL = """
import sys
from pathlib import Path
from motsp import compiled
compiled._INSTALLED_CACHE = Path(sys.argv[1])
from tiny import double
double.__module__ = "motsp.errors"  # A kernel is filed under the hash of a package module.
print(compiled.kernel(double)(21))
"""


def python(code, *arguments, **variables):
    command = [sys.executable, "-W", "error", "-c", code, *map(str, arguments)]
    env = os.environ | {name: str(value) for name, value in variables.items()}
    done = subprocess.run(command, env=env, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def test_every_algorithm_runs_as_plain_python():
    costs = random_costs(seed=1, cities=7, objectives=2)
    truth = brute_force_front(costs)
    own = [name for name, row in ALGORITHMS.items() if not row.needs]
    done = python(PLAIN_PYTHON, costs.tolist(), *own, NUMBA_DISABLE_JIT=1)
    fronts = dict(zip(own, map(json.loads, done.stdout.splitlines()), strict=True))
    assert naive_front(fronts["exact"]) == truth
    for front in fronts.values():
        assert len(naive_front(front)) == len(front) > 0
        assert naive_front([*truth, *front]) == truth


def test_kernels_that_came_with_the_installation_are_not_compiled_again(tmp_path):
    (tmp_path / "tiny.py").write_text("def double(x):\n    return 2 * x\n")
    installed = tmp_path / "installed"
    for cache, compiles in ((installed, True), (tmp_path / "mine", False)):
        done = python(ONE_KERNEL, installed, MOTSP_CACHE_DIR=cache, PYTHONPATH=tmp_path)
        assert done.stdout == "42\n"
        assert ("Compiling" in done.stderr) == compiles
