import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import motsp
from motsp.budget import Budget
from motsp.cli.main import main
from motsp.clock import cpu_clock
from motsp.errors import SolverError
from motsp.instances.instance import Instance
from motsp.parallel import WorkerLostError, WorkerProcess
from motsp.phase1.solvers import lkh
from motsp.phase1.solvers.registry import make_solver
from support import KRO, needs_elkai, random_costs

needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
SMALL = Instance(random_costs(0, 40, 1, high=8) + 1)
# A user's script, with no `if __name__` guard. Its solve would never end.
ENDLESS = """
import numpy as np, motsp
from motsp.phase1.solvers import lkh
lkh.ONE_SHORT_RUN["RUNS"] = 10**9
costs = np.random.default_rng(0).integers(1, 100, (1, 30, 30))
print(lkh._worker()._process.pid, flush=True)
lkh.Lkh(motsp.Instance(costs), 0, motsp.budget.Budget()).solve([1])
"""


def tours(count):
    solver = make_solver("lkh", SMALL, seed=1)
    return [solver.solve([1], np.arange(40, dtype=np.int16)).tolist() for _ in range(count)]


def worker_id():
    return lkh._worker()._process.pid


def cpu_ticks(process_id):
    """None once it has ended."""
    try:
        state, *fields = Path(f"/proc/{process_id}/stat").read_text().rpartition(")")[2].split()
    except OSError:
        return None
    return None if state in "ZX" else int(fields[10])


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@needs_elkai
@needs_proc
def test_a_worker_is_renewed_before_it_grows_and_the_tours_stay_the_same(monkeypatch):
    usual, first = tours(4), worker_id()
    monkeypatch.setattr(lkh, "RENEWAL_BYTES", 5000)
    assert tours(4) == usual
    assert cpu_ticks(first) is None
    assert len(set(map(tuple, usual))) > 1


@needs_elkai
def test_the_workers_time_counts_as_ours():
    before = cpu_clock() - time.process_time()
    make_solver("lkh", SMALL).solve([1])
    assert cpu_clock() - time.process_time() > before + 1e-3


@needs_elkai
def test_an_interrupt_ends_an_endless_solve(monkeypatch):
    monkeypatch.setitem(lkh.ONE_SHORT_RUN, "RUNS", 10**9)
    budget = Budget()
    threading.Timer(0.3, budget.interrupt.set).start()
    assert sorted(make_solver("lkh", SMALL, budget=budget).solve([1])) == list(range(40))


@needs_elkai
def test_a_killed_worker_is_replaced_once(monkeypatch):
    usual, call = tours(1), WorkerProcess.call

    def killed(worker, *arguments):
        if kills and kills.pop():
            worker._process.kill()
        return call(worker, *arguments)

    monkeypatch.setattr(WorkerProcess, "call", killed)
    kills = [True]
    assert tours(1) == usual
    kills = [True, True]
    with pytest.raises(SolverError, match="ended with status"):
        tours(1)
    assert tours(1) == usual


@needs_elkai
def test_a_solve_outlives_workers_that_keep_being_killed(monkeypatch, caplog):
    def killed(*_):
        raise WorkerLostError("a worker process ended with status -9")

    monkeypatch.setattr(WorkerProcess, "call", killed)
    result = motsp.solve(SMALL, phase1="lkh", algorithm="none", threads=1)
    assert sorted(result.tours[0]) == list(range(40))
    assert caplog.text.count("The native solver goes on") == 1


@needs_elkai
@needs_proc
@pytest.mark.parametrize("kind", ["SIGINT", "SIGKILL"])
def test_a_busy_worker_ends_with_its_script(tmp_path, kind):
    (tmp_path / "script.py").write_text(ENDLESS)
    command = [sys.executable, tmp_path / "script.py"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as script:
        try:
            worker = int(script.stdout.readline())
            wait_until(lambda: cpu_ticks(worker) > 20)
            script.send_signal(getattr(signal, kind))
            wait_until(lambda: cpu_ticks(worker) is None)
        finally:
            script.kill()


def test_without_elkai_the_command_fails_and_names_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "elkai", None)
    arguments = [KRO / "kroA100.tsp", "--cities", 8, "--phase1", "lkh", "--out", tmp_path / "out"]
    result = CliRunner().invoke(main, ["solve", *map(str, arguments)])
    assert result.exit_code == 1
    assert "elkai" in result.output
    assert not (tmp_path / "out" / "front.csv").exists()
