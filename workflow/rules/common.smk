import json
import re
import sys
from pathlib import Path

import yaml
from snakemake.exceptions import WorkflowError
from snakemake.logging import logger
from snakemake.settings.types import DeploymentMethod

from motsp.errors import InputError
from motsp.fingerprint import fingerprint
from motsp.phase1.solvers.registry import default_solvers
from motsp.phase2.algorithms import ALGORITHMS
from motsp.phase2.hyper.plugins import files_of_plugins
from motsp.study.plan.experiments import Experiment
from motsp.study.plan.installation import (
    IMAGE_PYTHON,
    IMAGE_SOLVERS,
    check_installed,
    motsp_in_conda,
    phase1_image_for,
    project_folder,
    replace_missing_lkh,
)
from motsp.study.plan.study_plan import StudyPlan
from motsp.study.plan.shorthands import written_out

PROJECT = project_folder(workflow.snakefile)
SCHEMA = Path(workflow.source_path("../schemas/config.schema.yaml"))

INSTANCE = "results/instances/{instance}.npz"
PHASE1 = "results/phase1/{instance}/{variant}.npz"
PHASE2 = "results/phase2/{instance}/{start}/{algorithm}.npz"
METRICS = "results/metrics/{table}.csv"

# With --sdm apptainer, phase 1 runs in the image, and a user's program in its own container.
DEPLOYMENT = workflow.deployment_settings.deployment_method
USES_CONTAINERS = DeploymentMethod.APPTAINER in DEPLOYMENT
USES_CONDA = DeploymentMethod.CONDA in DEPLOYMENT
ENVIRONMENT = str(PROJECT / "envs/environment.yaml")
HOST_MOTSP = [sys.executable, "-P", "-m", "motsp"]
MOTSP = motsp_in_conda() if USES_CONDA else HOST_MOTSP


def locate(path):
    """A file in the working folder or else, as under --directory, in the project."""
    return str(PROJECT / path if not Path(path).exists() and (PROJECT / path).exists() else path)


configfile: locate("config/config.yaml")


try:
    check_installed()
    study = written_out(config, yaml.safe_load(SCHEMA.read_bytes()), locate)
    replace_missing_lkh(study, logger.warning)
    IMAGE = (
        phase1_image_for(study, locate("motsp.sif"), logger.warning) if USES_CONTAINERS else None
    )
    plan = StudyPlan(study, IMAGE_SOLVERS if IMAGE else default_solvers(), locate)
except InputError as error:
    raise WorkflowError(str(error)) from None

PHASE2_TABLES = [name for name, table in plan.tables.items() if "rows" not in table]


def any_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


wildcard_constraints:
    instance=any_of(plan.instances),
    variant="(EXA|LK)-(ALL|MIN|[DG][0-9]+)",
    start="ALL|MIN|OWN|RANDOM|[DG][0-9]+",
    algorithm=any_of(plan.methods),
    table=any_of(plan.tables),
    figure=any_of(plan.figures),


def motsp_study(wildcards, threads):
    """Snakemake does not track a parameter that takes `threads`, so a moved Python reruns nothing."""
    return [*MOTSP, "study"]


def host_study(wildcards, threads):
    """A user's environment has no motsp. Snakemake's own Python then starts the program in it."""
    return [*HOST_MOTSP, "study"]


def motsp_benchmark(wildcards, threads):
    return [*MOTSP, "benchmark"]


def phase1_study(wildcards, threads):
    """In the image, -I keeps out the host's PYTHONPATH, which Apptainer passes on."""
    return (
        [IMAGE_PYTHON, "-I", "-m", "motsp", "study"] if IMAGE else motsp_study(wildcards, threads)
    )


def phase1_container(wildcards):
    return IMAGE


def phase1_environment(wildcards):
    return None if IMAGE else ENVIRONMENT


def as_json(settings_of):
    """A job's settings as one argument. Snakemake reruns the job when they change."""
    return lambda wildcards: json.dumps(settings_of(**wildcards), sort_keys=True)


def paths(pattern, jobs):
    return [pattern.format(**job._asdict()) for job in dict.fromkeys(jobs)]


def instance_files(wildcards):
    return plan.instance_files(wildcards.instance)


def phase1_priority(wildcards):
    """The longest jobs first, so that none is left to run alone at the end."""
    kind, start = wildcards.variant.split("-")
    return 1 if start != "ALL" else 3 if kind == "EXA" else 2


def start_file(wildcards):
    return paths(PHASE1, Experiment(**wildcards).phase1)


def plugin_files(wildcards):
    return files_of_plugins(plan.methods[wildcards.algorithm].settings.get("plugins", []))


def phase2_code(wildcards):
    search = plan.methods[wildcards.algorithm].search
    return fingerprint("motsp.study.steps.phase2", ALGORITHMS[search].import_name)


def measured_runs(wildcards):
    return {
        "phase1": paths(PHASE1, plan.phase1_runs(wildcards.table)),
        "phase2": paths(PHASE2, plan.experiments(wildcards.table)),
    }


def published_file(wildcards):
    return plan.published(wildcards.table)


def drawn_runs(wildcards):
    experiments = plan.experiments(wildcards.figure)
    return {
        "phase1": paths(PHASE1, plan.drawn_starts(wildcards.figure)),
        "phase2": paths(PHASE2, experiments),
    }


def figure_settings(figure):
    return {"kind": plan.figures[figure]["kind"], "panels": paths(PHASE2, plan.experiments(figure))}
