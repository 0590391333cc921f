"""`motsp study STEP`: what the workflow's rules call. Each step imports only its own code."""

import json
from typing import Any

import click

Settings = dict[str, Any]

settings_option = click.option(
    "--settings",
    required=True,
    type=json.loads,
    metavar="JSON",
    help="From motsp.study.plan.study_plan.",
)
output_option = click.option("--output", required=True)
instance_option = click.option("--instance", required=True)
paths_argument = click.argument("paths", nargs=-1)


@click.group()
def command() -> None:
    """Run one step of the study. The workflow calls these."""


@command.command("instance")
@settings_option
@output_option
def instance_step(settings: Settings, output: str) -> None:
    """Read or generate an instance."""
    from motsp.study.steps.instance_files import build_instance

    build_instance(output, **settings)


@command.command("tsplib")
@instance_option
@output_option
def tsplib_step(instance: str, output: str) -> None:
    """Write an instance as TSPLIB files."""
    from motsp.study.steps.instance_files import write_tsplib

    write_tsplib(instance, output)


@command.command("phase1")
@settings_option
@instance_option
@output_option
def phase1_step(settings: Settings, instance: str, output: str) -> None:
    """Run one variant of phase 1."""
    from motsp.study.steps.phase1 import run_phase1

    run_phase1(instance, output, **settings)


@command.command("phase2")
@settings_option
@instance_option
@output_option
@click.argument("start", required=False)
def phase2_step(settings: Settings, instance: str, output: str, start: str | None) -> None:
    """Run one algorithm of phase 2."""
    from motsp.study.steps.phase2 import run_phase2

    run_phase2(instance, start, output, **settings)


@command.command("build")
@settings_option
@output_option
def build_step(settings: Settings, output: str) -> None:
    """Build a user's program."""
    from motsp.study.programs import build_program

    build_program(output, **settings)


@command.command("run")
@settings_option
@click.option("--outputs", required=True, nargs=2, metavar="ANSWER RECORD")
def run_step(settings: Settings, outputs: tuple[str, str]) -> None:
    """Run a user's program once."""
    from motsp.study.programs import run_program

    run_program(*outputs, **settings)


@command.command("gather")
@settings_option
@instance_option
@output_option
@paths_argument
def gather_step(settings: Settings, instance: str, output: str, paths: tuple[str, ...]) -> None:
    """Check a program's answers, or stored fronts."""
    from motsp.study.steps.answers import gather_runs

    gather_runs(instance, paths, output, **settings)


@command.command("tests")
@settings_option
@click.option("--metrics", required=True)
@click.option("--outputs", required=True, nargs=3, metavar="CSV MARKDOWN LATEX")
def tests_step(settings: Settings, metrics: str, outputs: tuple[str, str, str]) -> None:
    """Test the rows of a table against each other."""
    from motsp.study.conclusions.pair_tests import write_tests

    write_tests(metrics, outputs, **settings)


@command.command("ranks")
@settings_option
@click.option("--tables", required=True, nargs=3, metavar="CSV MARKDOWN LATEX")
@click.option("--pairs", required=True, metavar="CSV")
@click.option("--difference-figures", required=True, nargs=2, metavar="PNG PDF")
@click.option("--anytime-figures", required=True, nargs=2, metavar="PNG PDF")
@click.argument("runs")
def ranks_step(settings: Settings, runs: str, **outputs: Any) -> None:
    """Rank algorithms over instances."""
    from motsp.study.conclusions.ranking import write_ranking

    write_ranking(runs, **outputs, **settings)


@command.command("metrics")
@settings_option
@output_option
@paths_argument
def metrics_step(settings: Settings, output: str, paths: tuple[str, ...]) -> None:
    """Measure saved runs."""
    from motsp.study.steps.metrics import write_metrics

    write_metrics(paths, output, **settings)


@command.command("collect")
@output_option
@click.option("--pooled", multiple=True, help="Further columns for the same runs.")
@click.option("--fronts", required=True, metavar="DIR", help="Holds a folder for each instance.")
@paths_argument
def collect_step(output: str, pooled: tuple[str, ...], fronts: str, paths: tuple[str, ...]) -> None:
    """Join the metrics of several tables."""
    from motsp.study.steps.pooling import collect

    collect(paths, output, pooled, fronts)


@command.command("table")
@settings_option
@click.option("--metrics", required=True)
@click.option("--outputs", required=True, nargs=3, metavar="CSV MARKDOWN LATEX")
@click.argument("published", required=False)
def table_step(
    settings: Settings, metrics: str, outputs: tuple[str, str, str], published: str | None
) -> None:
    """Write a table of means."""
    from motsp.study.tables.mean_tables import write_table

    write_table(metrics, published, outputs, **settings)


@command.command("figure")
@settings_option
@click.option("--outputs", required=True, nargs=2, metavar="PNG PDF")
@paths_argument
def figure_step(settings: Settings, outputs: tuple[str, str], paths: tuple[str, ...]) -> None:
    """Draw a figure."""
    from motsp.study.steps.figures import draw_figure

    draw_figure(paths, outputs, **settings)


@command.command("pool")
@output_option
@click.option("--fronts", required=True, metavar="DIR")
@click.option("--exact", help="A front.csv that is proved complete.")
@paths_argument
def pool_step(output: str, fronts: str, exact: str | None, paths: tuple[str, ...]) -> None:
    """Measure the runs on one instance against their best points, and export them."""
    from motsp.study.steps.pooling import pool

    pool(paths, output, fronts, exact)


@command.command("explorer")
@settings_option
@instance_option
@output_option
@click.argument("best")
def explorer_step(settings: Settings, instance: str, output: str, best: str) -> None:
    """Write the explorer's page for an instance's best front."""
    from motsp.study.steps.best_front_page import write_explorer

    write_explorer(instance, best, output, **settings)


@command.command("boxes")
@click.option("--metrics", required=True)
@click.option("--outputs", required=True, nargs=2, metavar="PNG PDF")
def boxes_step(metrics: str, outputs: tuple[str, str]) -> None:
    """Draw the box plots of a table."""
    from motsp.study.steps.figures import draw_boxes

    draw_boxes(metrics, outputs)


@command.command("summary")
@settings_option
@click.option("--runs", required=True)
@output_option
def summary_step(settings: Settings, runs: str, output: str) -> None:
    """Judge the paper's claims."""
    from motsp.study.conclusions.verdicts import write_summary

    write_summary(runs, output, **settings)


@command.command("agreement")
@output_option
@click.option("--original", multiple=True, help="The same table under the study's own protocol.")
@paths_argument
def agreement_step(output: str, original: tuple[str, ...], paths: tuple[str, ...]) -> None:
    """Compare tables of means with the published ones."""
    from motsp.study.conclusions.agreement import write_agreement

    write_agreement(paths, output, original)


@command.command("extensions")
@settings_option
@click.option("--runs", required=True)
@output_option
def extensions_step(settings: Settings, runs: str, output: str) -> None:
    """Compare variants of an algorithm with their baseline."""
    from motsp.study.conclusions.verdicts import write_extensions

    write_extensions(runs, output, **settings)


@command.command("proof-start")
@instance_option
@output_option
def proof_start_step(instance: str, output: str) -> None:
    """Find the front that a proof starts from."""
    from motsp.study.steps.proof_parts import find_start

    find_start(instance, output)


@command.command("proof-part")
@instance_option
@click.option("--start", required=True)
@output_option
@click.argument("part", type=click.IntRange(1))
@click.argument("parts", type=click.IntRange(1))
def proof_part_step(instance: str, start: str, output: str, part: int, parts: int) -> None:
    """Prove one part of a front."""
    from motsp.study.steps.proof_parts import prove_part

    prove_part(instance, start, output, part, parts)


@command.command("exact-front")
@instance_option
@click.option("--start", required=True)
@output_option
@paths_argument
def exact_front_step(instance: str, start: str, output: str, paths: tuple[str, ...]) -> None:
    """Join all the proved parts of a front."""
    from motsp.study.steps.proof_parts import join_parts

    join_parts(instance, start, paths, output)


@command.command("page")
@output_option
@click.argument("markdown")
def page_step(output: str, markdown: str) -> None:
    """Turn Markdown into a page of the report."""
    from motsp.study.tables.rendering import write_page

    write_page(markdown, output)
