"""`motsp benchmark`: its questions, and the steps that its rules call."""

from collections.abc import Callable
from importlib import import_module

import click

from motsp.cli.study import (
    Settings,
    instance_option,
    output_option,
    paths_argument,
    settings_option,
)
from motsp.study.benchmark.questions import QUESTIONS


class _Questions(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(QUESTIONS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in QUESTIONS:
            return getattr(import_module(QUESTIONS[cmd_name]), cmd_name)
        return super().get_command(ctx, cmd_name)


def _on_one_instance(step: Callable[..., None]) -> Callable[..., None]:
    return settings_option(instance_option(output_option(step)))


@click.group(cls=_Questions)
def command() -> None:
    """Answer one question of the benchmark. Run it on an idle machine."""


@command.command("trials")
@_on_one_instance
def trials_step(settings: Settings, instance: str, output: str) -> None:
    """Run one method for each seed and time."""
    from motsp.study.benchmark.trials import run_trials

    run_trials(instance, output, **settings)


@command.command("scores")
@_on_one_instance
@paths_argument
def scores_step(settings: Settings, instance: str, output: str, paths: tuple[str, ...]) -> None:
    """Measure the trials on one instance."""
    from motsp.study.benchmark.scores import write_scores

    write_scores(instance, paths, output, **settings)


@command.command("report")
@click.option("--tables", required=True, nargs=3, metavar="CSV MARKDOWN LATEX")
@click.option("--figures", required=True, nargs=2, metavar="PNG PDF")
@paths_argument
def report_step(tables: tuple[str, ...], figures: tuple[str, ...], paths: tuple[str, ...]) -> None:
    """Write the table and the figure."""
    from motsp.study.benchmark.scores import write_report

    write_report(paths, tables, figures)
