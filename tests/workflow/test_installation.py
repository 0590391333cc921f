"""The workflow beside an installed package: stale, without elkai, or used as a module."""

import shutil
import subprocess

import pandas as pd
import pytest
import yaml

from motsp.cli.init import PARTS
from support import ROOT
from workflows import SMOKE, planned, snakemake

SMALL = {"runs": 1, "tables": {"table2": {"algorithms": ["2PPLS"]}}}
MODULE = """
configfile: "config/config.yaml"

module motsp:
    snakefile: gitfile({repository!r}, path="workflow/Snakefile", tag="v0")
    config: config

use rule * from motsp
"""


@pytest.fixture
def checkout(tmp_path):
    folder = tmp_path / "checkout"
    for parent in ("workflow", "envs"):
        (folder / parent).mkdir(parents=True)
    for part in (*PARTS, "workflow/motsp"):
        copy = shutil.copytree if (ROOT / part).is_dir() else shutil.copy
        copy(ROOT / part, folder / part)
    return folder


def small_table2(folder, **changes):
    (folder / "small.yaml").write_text(yaml.safe_dump(SMALL | changes))
    return ("table2", "--configfile", SMOKE, folder / "small.yaml")


def test_a_checkout_with_other_code_than_the_installed_is_refused(checkout):
    assert "tables/table1" in planned("table1", cwd=checkout)
    (checkout / "workflow/motsp/phase1/added.py").touch()
    messages = snakemake("--dry-run", "table1", cwd=checkout, succeeds=False)
    assert "stale: its phase1/added.py" in messages
    assert "Traceback" not in messages


def test_the_explorers_script_counts_as_code(checkout):
    with (checkout / "workflow/motsp/explorer/web/main.js").open("a") as script:
        script.write("// Edited.\n")
    messages = snakemake("--dry-run", "table1", cwd=checkout, succeeds=False)
    assert "stale: its explorer/web/main.js" in messages


@pytest.mark.skipif(not shutil.which("git"), reason="git is not on the PATH")
def test_a_hosted_module_builds_a_table_once(checkout, tmp_path):
    git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for arguments in (["init"], ["add", "."], ["commit", "-m", "All"], ["tag", "v0"]):
        subprocess.run([*git, *arguments], cwd=checkout, check=True, capture_output=True)
    study = tmp_path / "study"
    shutil.copytree(ROOT / "config", study / "config")
    (study / "Snakefile").write_text(MODULE.format(repository=str(checkout)))
    snakemake(*small_table2(tmp_path), cwd=study)
    assert pd.read_csv(study / "results/tables/table2.csv")["algorithm"].tolist() == ["2PPLS"]
    assert not planned(*small_table2(tmp_path), cwd=study)


def test_without_elkai_the_study_uses_native_and_says_so(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.modules['elkai'] = None\n")
    monkeypatch.setenv("PATH", "/bin")  # Nor is there Concorde.
    arguments = small_table2(tmp_path, pls={"perturbation_rounds": 2})
    messages = snakemake(*arguments, "--directory", tmp_path, package=tmp_path)
    assert "elkai is not installed" in messages
    assert "phase 1 with native" in (tmp_path / "results/tables/table2.md").read_text()
