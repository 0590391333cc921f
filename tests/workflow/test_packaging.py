import os
import re
import shutil
import subprocess
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import motsp
from support import ROOT
from workflows import planned

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
REQUIRED = {wanted.name: wanted for wanted in map(Requirement, PROJECT["dependencies"])}
LOCK = (ROOT / "envs" / "requirements.txt").read_text()
CONDA_NAMES = {"matplotlib-base": "matplotlib"}


def test_the_version_is_the_same_everywhere():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert citation["version"] == motsp.__version__ == PROJECT["version"]


def test_the_conda_environment_has_the_packages_dependencies():
    environment = yaml.safe_load((ROOT / "envs" / "environment.yaml").read_text())
    python, *conda, _, pip = environment["dependencies"]
    listed = [re.sub(r"^[\w-]+", lambda name: CONDA_NAMES.get(name[0], name[0]), c) for c in conda]
    assert python.startswith("python" + PROJECT["requires-python"])
    assert {*listed, *pip["pip"]} == {*PROJECT["dependencies"], "pymoo>=0.6.1"}


@pytest.mark.parametrize(
    ("system", "machine", "python", "has_wheel"),
    [
        ("linux", "x86_64", "3.13", True),
        ("linux", "x86_64", "3.14", False),
        ("linux", "aarch64", "3.11", False),
        ("darwin", "arm64", "3.13", True),
        ("darwin", "x86_64", "3.11", True),
        ("darwin", "x86_64", "3.12", False),
        ("win32", "AMD64", "3.12", True),
        ("win32", "ARM64", "3.12", False),
    ],
)
def test_elkai_is_required_only_where_it_has_a_wheel(system, machine, python, has_wheel):
    place = {"sys_platform": system, "platform_machine": machine, "python_version": python}
    place |= {"python_full_version": f"{python}.1", "platform_python_implementation": "CPython"}
    locked = Requirement(re.search(r"^elkai[^\\]*", LOCK, re.MULTILINE)[0].strip())
    for elkai in (REQUIRED["elkai"], locked):
        assert elkai.marker.evaluate(place) == has_wheel


@pytest.mark.parametrize("name", ["elkai", "numba", "snakemake"])
def test_a_library_whose_private_parts_are_used_has_a_latest_version(name):
    assert "999" not in REQUIRED[name].specifier


def test_the_lock_pins_every_dependency_with_hashes_and_names_no_host():
    pins = re.findall(r"^([\w-]+)==(\S+).*\\\n +--hash=sha256:", LOCK, re.MULTILINE)
    assert len(pins) == len(re.findall(r"^\S", LOCK, re.MULTILINE))
    assert "/" not in LOCK
    extras = [line for lines in PROJECT["optional-dependencies"].values() for line in lines]
    for wanted in map(Requirement, PROJECT["dependencies"] + extras):
        versions = [version for name, version in pins if name == canonicalize_name(wanted.name)]
        assert versions, f"{wanted} is not locked: run make lock"
        assert all(wanted.specifier.contains(version, prereleases=True) for version in versions)


def test_the_wheel_lays_out_the_whole_workflow(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    site, study = tmp_path / "site", tmp_path / "study"
    shutil.unpack_archive(next(tmp_path.glob("*.whl")), site, "zip")
    env = os.environ | {"PYTHONPATH": str(site)}
    subprocess.run([sys.executable, "-m", "motsp", "init", study], env=env, check=True)
    parts = {path.name for path in (ROOT / "workflow").iterdir()} - {"motsp"}
    assert {path.name for path in (study / "workflow").iterdir()} == parts
    assert {"tables/table7", "figures/figure3", "runs"} <= planned(cwd=study, package=site)
