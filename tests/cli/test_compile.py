import subprocess
import sys

from support import ROOT

# These serve `select`, plugins and the study's further moves.
NOT_FOR_SOLVES = ["_add_step", "_offer_until_one_enters", "scan_reconnections"]

# In a new process, where no other test has loaded a kernel.
SCRIPT = """
import gc, importlib, pkgutil
from numba.extending import is_jitted
import motsp
from motsp.cli.compile import SAMPLES, solve_sample
from motsp.instances.generators import uniform
from motsp.phase2.algorithms import ALGORITHMS

def kernels():
    return [k for k in gc.get_objects() if is_jitted(k) and k.__module__.startswith("motsp")]

def loaded():
    return {(k.__module__, k.__name__, types) for k in kernels() for types in k.signatures}

for sample in SAMPLES:
    solve_sample(sample)
before = loaded()
for module in pkgutil.walk_packages(motsp.__path__, "motsp."):
    if module.name != "motsp.__main__":
        importlib.import_module(module.name)
print(sorted(kernel.__name__ for kernel in kernels() if not kernel.signatures))

motsp.solve(motsp.read("examples/towns/legs.csv"))
trip = motsp.Trip(origin=1, open=True, stops=[1, 4, 6, 9], revisit=True)
motsp.solve(motsp.read("examples/towns/modes.csv"), trip=trip)
files = [f"resources/tsplib/kro{letter}100.tsp" for letter in "ABC"]
motsp.solve(motsp.read(*files, cities=35), evaluations=5_000_000)
motsp.solve(uniform(600, 2, 1), evaluations=50_000)
for name in set(ALGORITHMS) - {"exact", "nsga-ii"}:
    motsp.solve(motsp.read(*files[:2], cities=35), algorithm=name, evaluations=50_000)
print(sorted(kernel[:2] for kernel in loaded() - before))
"""


def test_after_the_samples_other_solves_need_no_further_kernel():
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=ROOT, text=True)
    assert printed.splitlines() == [str(NOT_FOR_SOLVES), "[]"]
