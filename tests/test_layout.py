"""The shape of the package, and that the linter which guards it would object."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support import ROOT

PACKAGE = ROOT / "workflow" / "motsp"


def test_the_linter_sees_every_folder():
    """It passes over one without an __init__.py."""
    folders = {path.parent for path in PACKAGE.rglob("*.py")}
    assert [folder for folder in folders if not (folder / "__init__.py").exists()] == []


@pytest.mark.parametrize(
    ("imports", "broken"),
    [
        (
            {"phase1.solvers.a": "phase1.solvers.b", "phase1.solvers.b": "phase1.solvers.a"},
            "circle",
        ),
        ({"pareto.a": "cli.b", "cli.b": "errors"}, "point down"),
    ],
)
def test_the_linter_refuses_a_circle_in_a_folder_and_an_upward_import(tmp_path, imports, broken):
    shutil.copytree(PACKAGE, tmp_path / "motsp", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    for module, imported in imports.items():
        source = tmp_path.joinpath("motsp", *module.split(".")).with_suffix(".py")
        source.write_text(f"def late():\n    import motsp.{imported}\n")
    linter = Path(sys.executable).with_name("lint-imports")
    env = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run([linter], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.returncode == 1
    assert [line for line in done.stdout.splitlines() if broken in line and "BROKEN" in line]
