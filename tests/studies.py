"""Building a table of the study in this process, by the same steps as the workflow's rules."""

from pathlib import Path

import yaml
from snakemake.utils import update_config

from motsp.study.plan.experiments import EXTERNAL
from motsp.study.plan.methods import StoredFronts
from motsp.study.plan.shorthands import written_out
from motsp.study.plan.study_plan import StudyPlan
from motsp.study.programs import run_program
from motsp.study.steps.answers import gather_runs
from motsp.study.steps.instance_files import build_instance, write_tsplib
from motsp.study.steps.metrics import write_metrics
from motsp.study.steps.phase1 import run_phase1
from motsp.study.steps.phase2 import run_phase2
from motsp.study.tables.mean_tables import write_table
from motsp.study.tidy import read_rows
from support import ROOT

SCHEMA = yaml.safe_load((ROOT / "workflow" / "schemas" / "config.schema.yaml").read_bytes())


def locate(path):
    return str(ROOT / path if not Path(path).exists() and (ROOT / path).exists() else path)


def plan_of(*layers, base=ROOT / "config" / "config.yaml", solvers=("highs", "lkh")):
    config = yaml.safe_load(Path(base).read_bytes())
    for layer in layers:
        update_config(config, layer)
    return StudyPlan(written_out(config, SCHEMA, locate), solvers, locate)


def build_table(plan, table):
    """Write what `results/` lacks, below the working folder, and give the table's means."""
    paths = []
    for run in dict.fromkeys(plan.phase1_runs(table)):
        paths.append(Path(f"results/phase1/{run.instance}/{run.variant}.npz"))
        if not paths[-1].exists():
            run_phase1(_instance(plan, run.instance), paths[-1], **plan.phase1_settings(*run))
    for row in plan.experiments(table):
        paths.append(Path("results/phase2/{}/{}/{}.npz".format(*row)))
        starts = [f"results/phase1/{run.instance}/{run.variant}.npz" for run in row.phase1]
        if row.start == EXTERNAL:
            settings = plan.gather_settings(row.instance, row.algorithm)
            gather_runs(_instance(plan, row.instance), _answers(plan, row), paths[-1], **settings)
        elif not paths[-1].exists():
            instance, start = _instance(plan, row.instance), next(iter(starts), None)
            run_phase2(instance, start, paths[-1], **plan.phase2_settings(*row))
    metrics = f"results/metrics/{table}.csv"
    write_metrics(paths, metrics, **plan.metrics_settings(table))
    outputs = [f"results/tables/{table}.{suffix}" for suffix in ("csv", "md", "tex")]
    write_table(metrics, None, outputs, **plan.table_settings(table))
    return read_rows(outputs[0])


def _instance(plan, name):
    path = Path(f"results/instances/{name}.npz")
    if not path.exists():
        build_instance(path, **plan.instance_settings(name))
    return path


def _answers(plan, row):
    method = plan.methods[row.algorithm]
    if isinstance(method, StoredFronts):
        return method.paths.get(row.instance, [])
    write_tsplib(_instance(plan, row.instance), folder := f"results/tsplib/{row.instance}")
    stems = [f"results/runs/{row.instance}/{row.algorithm}/{seed}" for seed in method.seeds]
    for seed, stem in zip(method.seeds, stems, strict=True):
        settings = plan.program_settings(row.instance, row.algorithm, seed)
        settings["values"]["instance"] = folder
        run_program(f"{stem}.txt", f"{stem}.json", **settings)
    return [f"{stem}.json" for stem in stems]
