import errno
import logging
import subprocess
import sys
import warnings

import pytest
from click.testing import CliRunner

import motsp
from motsp.cli.main import main


def solve_with_reader(monkeypatch, tmp_path, read):
    monkeypatch.setattr(motsp, "read", read)
    return CliRunner().invoke(main, ["solve", "a.tsp", "--out", str(tmp_path)])


@pytest.mark.parametrize("words", [[], ["solve"], ["select"], ["show"], ["plot"]])
def test_help_imports_no_numpy(words):
    call = [sys.executable, "-X", "importtime", "-m", "motsp", *words, "--help"]
    done = subprocess.run(call, capture_output=True, text=True, check=True)
    assert done.stdout.startswith("Usage: motsp")
    assert "click" in done.stderr
    assert "numpy" not in done.stderr


def test_the_version_is_shown_and_the_workflows_own_command_is_not():
    assert CliRunner().invoke(main, ["--version"]).output == f"motsp {motsp.__version__}\n"
    assert "\n  study" not in CliRunner().invoke(main, ["--help"]).output
    assert CliRunner().invoke(main, ["messages"]).exit_code == 2


@pytest.mark.parametrize(
    ("failure", "status", "line"),
    [
        (motsp.InputError("a.tsp, line 3: bad"), 2, "Error: a.tsp, line 3: bad"),
        (motsp.SolverError("no tour"), 1, "Error: no tour"),
        (OSError(errno.ENOSPC, "No space left", "out"), 1, "Error: out: No space left"),
        (MemoryError(), 1, "Error: out of memory"),
        (KeyboardInterrupt(), 130, "Interrupted."),
    ],
)
def test_a_failure_is_one_line_and_a_status(monkeypatch, tmp_path, failure, status, line):
    def read(*paths, **options):
        raise failure

    result = solve_with_reader(monkeypatch, tmp_path, read)
    assert (result.exit_code, result.stdout) == (status, "")
    assert result.stderr.startswith(line)
    assert result.stderr.count("\n") == 1


def test_warnings_and_announcements_are_bare_lines(monkeypatch, tmp_path):
    def read(*paths, **options):
        warnings.warn("a.tsp: odd", motsp.InputWarning, stacklevel=1)
        logging.getLogger("motsp.compiled").warning("Compiling.")
        raise motsp.InputError("enough")

    result = solve_with_reader(monkeypatch, tmp_path, read)
    assert result.stderr == "Warning: a.tsp: odd\nCompiling.\nError: enough\n"
