import os
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from motsp.budget import Budget
from motsp.errors import SolverError
from motsp.instances.instance import Instance
from motsp.phase1.solvers.concorde import ConcordeProgram
from motsp.phase1.solvers.registry import default_solvers, make_solver, usual_heuristic
from support import random_costs

INSTANCE = Instance(random_costs(0, 20, 2))
HANG = f"exec {shutil.which('sleep')} 600"


@pytest.fixture(autouse=True)
def no_litter(tmp_path, monkeypatch):
    folder = tmp_path / "work"
    folder.mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield
    assert not list(folder.iterdir())


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Makes a shell script the only program on the PATH."""
    monkeypatch.setenv("PATH", str(tmp_path))

    def install(script, name="linkern"):
        (tmp_path / name).write_text(f"#!/bin/sh\necho > litter\n{script}\n")
        (tmp_path / name).chmod(0o755)

    return install


def solve(budget=None):
    return make_solver("linkern", INSTANCE, budget=budget).solve([1, 1])


def test_a_missing_program_says_how_to_get_it(install):
    with pytest.raises(SolverError, match=r"linkern is not on the PATH.*build-concorde"):
        solve()


def test_the_defaults_follow_the_path(install):
    assert default_solvers() == ("highs", usual_heuristic())
    install("", "linkern")
    install("", "concorde")
    assert default_solvers() == ("concorde", "linkern")


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("echo out of memory; exit 3", "exit status 3: out of memory"),
        ("kill -KILL $$", "exit status -9: no output"),
        (f"echo FATAL ERROR - received signal SIGSEGV; {HANG}", "fatal signal.*SIGSEGV"),
        ("", "without writing a complete tour"),
        ("echo 20 20 0 1 5 > answer.tour", "without writing a complete tour"),
        ("echo nonsense > answer.tour", "without writing a complete tour"),
    ],
)
def test_a_crash_is_explained(install, script, message):
    install(script)
    with pytest.raises(SolverError, match=f"linkern.*{message}"):
        solve()


def test_a_hung_program_is_stopped(install, monkeypatch, tmp_path):
    install(f"echo $$ > {tmp_path}/pid; {HANG}")
    monkeypatch.setattr(ConcordeProgram, "timeout", 1)
    with pytest.raises(SolverError, match="linkern gave no answer in 1 s"):
        solve()
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


def test_the_end_of_the_budget_is_no_failure(install):
    install(HANG)
    assert sorted(solve(Budget(seconds=0.2))) == list(range(20))


def test_ctrl_c_is_no_crash(install):
    install("echo EXITING - received signal SIGINT; exit 1")
    with pytest.raises(KeyboardInterrupt):
        solve()


def test_eight_jobs_in_one_folder_do_not_collide(solver_name):
    def job(share):
        return make_solver(solver_name, INSTANCE).solve([share, 7 - share]).tolist()

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(job, range(8))) == list(map(job, range(8)))
