"""The smoke study on the real tools. On a cluster, --basetemp must be a folder that nodes share."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from motsp.study.programs import run_program
from motsp.study.runs import Runs
from motsp.study.tidy import read_rows
from support import ROOT
from workflows import SMOKE, assert_exact_front, planned, snakemake

pytestmark = pytest.mark.hpc

IMAGE = ROOT / "motsp.sif"
APPTAINER = ("--sdm", "apptainer")
IN_IMAGE = ("snakemake", "--cores", "2", "--configfile", "config/smoke.yaml")
NOBODY = 65534


def program(*names):
    return next(filter(shutil.which, names), None) or pytest.skip(f"no {names[0]} on the PATH")


@pytest.fixture(scope="module")
def apptainer():
    return program("apptainer", "singularity")


@pytest.fixture
def checkout(tmp_path):
    folder = tmp_path / "checkout"
    for part in ("config", "envs", "resources", "workflow"):
        shutil.copytree(ROOT / part, folder / part)
    shutil.copy(ROOT / "Snakefile", folder)
    return folder


@pytest.fixture(scope="module")
def study(apptainer, tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    snakemake("--configfile", SMOKE, "--directory", folder, *APPTAINER)
    return folder


def docker_run(folder, *command):
    """As an ordinary user, with a read-only image and no network."""
    engine = "docker" if os.environ.get("BUILDER") == "docker" else program("podman", "docker")
    user = f"{os.getuid() or NOBODY}:{os.getgid() or NOBODY}"
    options = ["--rm", "--read-only", "--tmpfs", "/tmp", "--network", "none", "--user", user]
    if os.getuid() == 0:
        subprocess.run(["chown", "-R", user, folder], check=True)
    elif engine == "podman":
        options += ["--userns", "keep-id"]
    return run(engine, "run", *options, "--volume", f"{folder}:/study", "motsp", *command)


def run(*command):
    return subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def edit(path):
    path.write_text(path.read_text() + "# Edited.\n")


def assert_concorde_ran(folder):
    rows = read_rows(folder / "results/tables/table1.csv")
    solvers = {"EXA": "concorde", "LK": "linkern"}
    assert rows["solver"].tolist() == [solvers[name.split("-")[0]] for name in rows["variant"]]
    assert (rows["solutions"] >= 2).all()


def test_phase1_runs_in_the_image(study):
    assert_concorde_ran(study)
    assert planned("--configfile", SMOKE, "--directory", study, *APPTAINER) == set()


def test_concorde_in_the_image_agrees_with_highs_on_the_host(study, tmp_path):
    front = "results/phase1/kroAB12/EXA-ALL.npz"
    (tmp_path / "highs.yaml").write_text("phase1: {exact_solver: highs}")
    snakemake(front, "--configfile", SMOKE, tmp_path / "highs.yaml", "--directory", tmp_path)
    ours, theirs = (Runs(folder / front)[0].arrays["points"] for folder in (study, tmp_path))
    assert ours.tolist() == theirs.tolist()


def test_leaving_the_image_reruns_phase1_and_what_follows(study):
    stems = planned("--configfile", SMOKE, "--directory", study)
    assert {"phase1/kroAB12/EXA-ALL", "phase2/kroAB12/MIN/BRTL", "tables/table1"} <= stems
    assert not {"instances/kroAB12", "phase2/kroAB12/RANDOM/EMOSA"} & stems


def test_a_study_from_init_uses_a_linked_image(apptainer, tmp_path):
    folder = tmp_path / "my study"
    subprocess.run([sys.executable, "-m", "motsp", "init", folder], check=True)
    (folder / IMAGE.name).symlink_to(IMAGE)
    snakemake("table1", "--configfile", "config/smoke.yaml", *APPTAINER, cwd=folder)
    assert_concorde_ran(folder)


def test_the_image_is_stale_only_when_phase1_has_changed(apptainer, checkout):
    (checkout / IMAGE.name).symlink_to(IMAGE)
    place = {"cwd": checkout, "package": checkout / "workflow"}
    edit(checkout / "workflow/motsp/plots/style.py")
    assert "tables/table1" in planned("table1", *APPTAINER, **place)
    edit(checkout / "workflow/motsp/phase1/supported.py")
    messages = snakemake("table1", *APPTAINER, **place, succeeds=False)
    assert "is stale" in messages
    assert not (checkout / "results").exists()


def test_the_whole_study_runs_under_docker(checkout):
    done = docker_run(checkout, *IN_IMAGE)
    assert done.returncode == 0, done.stdout
    assert_concorde_ran(checkout)


def test_a_solve_in_the_image_compiles_nothing(checkout):
    files = [f"resources/tsplib/kro{letter}100.tsp" for letter in "AB"]
    done = docker_run(checkout, "motsp", "solve", *files, "--time", "1", "--out", "out")
    assert done.returncode == 0, done.stdout
    assert "Compiling" not in done.stdout


def test_docker_refuses_an_edited_checkout(checkout):
    edit(checkout / "workflow/motsp/plots/style.py")
    done = docker_run(checkout, *IN_IMAGE)
    assert done.returncode != 0
    assert "stale: its plots/style.py" in done.stdout


def test_the_workflow_runs_under_apptainer_exec(apptainer, checkout):
    command = (apptainer, "exec", "--cleanenv", "--home", checkout, "--pwd", checkout, IMAGE)
    done = run(*command, *IN_IMAGE, "--", "table1", "figure1")
    assert done.returncode == 0, done.stdout
    assert_concorde_ran(checkout)
    edit(checkout / "workflow/motsp/budget.py")
    assert "stale: its budget.py" in run(*command, *IN_IMAGE).stdout


@pytest.mark.parametrize("hidden", ["tmp", "home"])
def test_a_program_in_a_container_reads_its_files_wherever_they_are(
    apptainer, tmp_path, monkeypatch, hidden
):
    for name in ('my study, "no. 1"', "data: new"):
        (tmp_path / name).mkdir()
    (tmp_path / "data: new/tour").write_text("1 2 3")
    (tmp_path / "link").symlink_to("data: new")
    monkeypatch.chdir(tmp_path / 'my study, "no. 1"')
    monkeypatch.setenv("APPTAINER_NO_MOUNT", hidden)  # With /tmp, it may see all these anyway.
    values = {"seed": 1, "files": [str(tmp_path / "link/tour")]}
    image = os.environ.get("PYMOO_IMAGE", str(IMAGE))
    run_program("a.txt", "a.json", command=["/bin/dd", "if={files}"], values=values, image=image)
    assert Path("a.txt").read_text() == "1 2 3"


def through_slurm(folder, *arguments, layers=()):
    program("sbatch")
    return snakemake(
        *(*arguments, "--configfile", SMOKE, *layers, "--directory", folder),
        *("--profile", ROOT / "workflow/profiles/slurm", "--retries", "0"),
        *("--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "2"),
    )


def test_the_parts_of_a_proof_are_jobs_of_their_own_in_slurm(tmp_path):
    messages = through_slurm(tmp_path, "proofs")
    assert len(re.findall(r"submitted with SLURM jobid.*rule_proof_part", messages)) == 2
    assert_exact_front(tmp_path)


def test_the_study_runs_through_slurm(apptainer, tmp_path):
    messages = through_slurm(tmp_path, *APPTAINER)
    assert_concorde_ran(tmp_path)
    submissions = messages.count("has been submitted with SLURM jobid")
    assert 0 < submissions < int(re.findall(r"of (\d+) steps", messages)[-1])


def test_the_example_solvers_run_through_slurm_and_one_in_its_container(apptainer, tmp_path):
    """Where no registry is in reach, PYMOO_IMAGE names an image built from its recipe."""
    layer = {"ranking": {"algorithms": ["TwoOpt", "pymoo"], "runs": 1, "anytime": []}}
    if image := os.environ.get("PYMOO_IMAGE"):
        layer["algorithms"] = {"pymoo": {"container": image}}
    (tmp_path / "brief.yaml").write_text(json.dumps(layer))
    layers = ROOT / "examples/solvers.yaml", tmp_path / "brief.yaml"
    through_slurm(tmp_path, "ranking", *APPTAINER, layers=layers)
    assert set(read_rows(tmp_path / "results/ranking/runs.csv")["status"]) == {"ok"}
    assert " exec " in (tmp_path / "logs/runs/kroAB12/pymoo@ranking/1.log").read_text()
