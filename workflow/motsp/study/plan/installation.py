"""Checks that the installed package and the container image hold the workflow's own code."""

import hashlib
import os
import shlex
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from motsp.errors import InputError
from motsp.fingerprint import fingerprint
from motsp.phase1.solvers.registry import usual_heuristic
from motsp.study.programs import find_apptainer

_PACKAGE = Path(__file__).resolve().parents[2]
_CODE = (".py", ".js", ".css", ".html")
IMAGE_PYTHON = "/opt/motsp/bin/python"
IMAGE_SOLVERS = ("concorde", "linkern")

_PHASE1 = "motsp.study.steps.phase1"
_HOW_TO_BUILD = (
    "Run `make image` in a checkout of this version of motsp. Outside that checkout, copy or link"
    " its motsp.sif into the study's folder."
)


def installed_project() -> Path:
    """The workflow's files that came with the package: a wheel's copy, or the checkout."""
    in_wheel = _PACKAGE / "project"
    return in_wheel if in_wheel.is_dir() else _PACKAGE.parents[1]


def project_folder(rules_file: str) -> Path:
    """Where the default config and the resources are. Hosted rules are in no folder."""
    return Path(rules_file).parents[2] if Path(rules_file).is_file() else installed_project()


def check_installed() -> None:
    """Refuse to hash one copy of the package while the jobs run another.

    Snakemake prefers the copy beside the Snakefile, and the jobs take the installed one.
    """
    code = "import motsp; print(motsp.__path__[0], end='')"
    found = subprocess.run([sys.executable, "-P", "-c", code], capture_output=True)
    if found.returncode:
        raise InputError(f"motsp is not installed for {sys.executable}. Run `make install`.")
    installed = Path(os.fsdecode(found.stdout))
    if installed.samefile(_PACKAGE):
        return
    if differing := sorted(name for name, _ in _sources(installed) ^ _sources(_PACKAGE)):
        remedy = "make image" if "MOTSP_IN_IMAGE" in os.environ else "pip install --editable ."
        raise InputError(
            f"The installed motsp, which the jobs would run, is stale: its {differing[0]} is not "
            f"the one in {_PACKAGE}. Run `{remedy}` in that checkout."
        )


def motsp_in_conda() -> list[str]:
    """Give the command that runs this copy of the package on a conda environment's libraries.

    It is found through a folder that holds only a link to it. Its own folder may hold the
    libraries of another Python.
    """
    folder = Path(".snakemake", f"motsp-{hashlib.sha256(bytes(_PACKAGE)).hexdigest()[:8]}")
    folder.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError):
        (folder / "motsp").symlink_to(_PACKAGE, target_is_directory=True)
    return ["env", f"PYTHONPATH={folder.absolute()}", "python", "-P", "-m", "motsp"]


def replace_missing_lkh(config: dict[str, Any], warn: Callable[[str], None]) -> None:
    """Without elkai, `native` takes the place of `lkh` wherever that is the default."""
    if usual_heuristic() == "lkh":
        return
    warn("elkai is not installed, so the solver native takes the place of lkh.")
    if config["pls"].get("perturbation_solver") in ("lkh", None):
        config["pls"]["perturbation_solver"] = "native"


def _sources(package: Path) -> set[tuple[str, bytes]]:
    """The code, the explorer's too, without project/, which only a wheel has."""
    paths = {path for path in package.rglob("*") if path.suffix in _CODE and path.name[0] != "."}
    paths -= set(package.glob("project/**/*"))
    return {(path.relative_to(package).as_posix(), path.read_bytes()) for path in paths}


def phase1_image_for(config: dict[str, Any], path: str, warn: Callable[[str], None]) -> str | None:
    """A user who wants only their program's container need not build the image of phase 1."""
    entries = (config.get("algorithms") or {}).values()
    if Path(path).exists() or not any(entry and entry.get("container") for entry in entries):
        return phase1_image(path)
    warn(f"There is no {path}, so phase 1 runs outside a container.")
    return None


def phase1_image(path: str) -> str:
    """The path to give Snakemake, once the image is known to hold this package's phase 1."""
    if not Path(path).exists():
        raise InputError(f"--sdm apptainer needs the image {path}. {_HOW_TO_BUILD}")
    # Snakemake leaves the path unquoted, and reruns the jobs when it changes.
    relative = os.path.relpath(path)
    if shlex.quote(relative) != relative:
        raise InputError(
            f"Snakemake cannot use an image at {path}, which has a space or a special character."
            f" Link it: ln -s {shlex.quote(path)} {shlex.quote(str(Path.cwd()))}"
        )
    if _fingerprint_in(relative) != fingerprint(_PHASE1):
        raise InputError(f"{path} is stale: it holds other code for phase 1. {_HOW_TO_BUILD}")
    return relative


def _fingerprint_in(image: str) -> str:
    if not (apptainer := find_apptainer()):
        raise InputError("--sdm apptainer needs apptainer or singularity on the PATH")
    code = f"from motsp.fingerprint import fingerprint; print(fingerprint({_PHASE1!r}))"
    command = [apptainer, "exec", image, IMAGE_PYTHON, "-I", "-c", code]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise InputError(f"cannot run motsp in {image}: {done.stderr.strip()}\n{_HOW_TO_BUILD}")
    return done.stdout.strip()
