"""`motsp solve`. Heavy modules are imported late, so that its help comes at once."""

from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import motsp
from motsp.cli.flags import parameters_in, read_request, reading_options, trip_options
from motsp.cli.interrupts import stop_on_signal
from motsp.cli.messages import INTERRUPTED, tell
from motsp.cli.progress_line import progress_line
from motsp.phase1.solvers.registry import SOLVERS
from motsp.phase2.algorithms import ALGORITHMS
from motsp.results.folder import FILES, FRONT, PAGE, PLOT, RECORD, require_apart, require_writable
from motsp.results.record import Provenance, describe_source

if TYPE_CHECKING:
    from motsp.solving import SolvedFront

_PATH = click.Path(path_type=Path)
_COUNT = click.IntRange(min=1)


class _AlgorithmName(click.Choice):
    """The help lists the table's rows. Which other names exist is for the solve to say."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return value.lower() if value.lower() in self.choices else value


def _one_of(flag: str, names: Iterable[str], purpose: str) -> Any:
    """An option whose default is the first of its names."""
    choices = list(names)
    kind = click.Choice(choices, case_sensitive=False)
    return click.option(flag, type=kind, default=choices[0], show_default=True, help=purpose)


@click.command()
@click.argument("files", nargs=-1, required=True, type=_PATH, metavar="FILE...")
@click.option("--out", required=True, type=_PATH, metavar="DIR", help="The folder for the results.")
@click.option(
    "--algorithm",
    type=_AlgorithmName(list(ALGORITHMS), case_sensitive=False),
    default="auto",
    show_default=True,
    help="The search, one of the paper's moves, or a name from a plugin. exact proves its front.",
)
@click.option("--plugin", "plugins", multiple=True, metavar="FILE.py", help="Moves and rules.")
@click.option(
    "--set",
    "parameters",
    multiple=True,
    callback=parameters_in,
    metavar="KEY=VALUE",
    help="A setting of the algorithm, as in the study's config.",
)
@click.option("--time", type=float, metavar="SECONDS", help="A limit for search and proof.")
@click.option("--evaluations", type=int, metavar="N", help="A repeatable limit for phase 2.")
@click.option("--seed", type=int, default=0, metavar="N", help="The seed of all random choices.")
@click.option("--threads", type=_COUNT, metavar="N", help="Cores to use; all by default.")
@_one_of("--phase1", SOLVERS, "The solver for weighted sums.")
@click.option("--start", type=_PATH, metavar="FRONT.csv", help="A front to replace phase 1.")
@click.option("--certificate", is_flag=True, help="With exact: write a proof for motsp verify.")
@click.option(
    "--max-points",
    type=_COUNT,
    metavar="N",
    help="Thin the front evenly beyond N solutions; by default, as memory requires.",
)
@reading_options
@trip_options
def command(
    files: tuple[Path, ...], out: Path, start: Path | None, certificate: bool, **settings: Any
) -> None:
    """Find the best trade-offs among the tours of the cities in FILE...

    Each FILE is a TSPLIB file or a table,
    as text, xlsx or JSON, and gives one objective or several.
    Writes front.csv, front.html, front.png and run.json to DIR, which then needs no input.
    Ctrl-C writes the best front so far.
    """
    start = start / FRONT if start and start.is_dir() else start
    targets = [out / name for name in FILES]
    require_writable(*targets)
    instance, trip, reading, sources = read_request(files, settings)
    require_apart(sources, targets)
    inputs = [describe_source(file) for file in files]
    inputs += [describe_source(file) | {"role": role} for file, role in sources.items() if role]
    origin = Provenance(inputs, describe_source(start) if start else None, reading)
    if start:
        from motsp.results.earlier_plans import start_routes

        settings["start"] = start_routes(start, instance, trip)
    settings["ledger"] = motsp.Ledger(out, certificate=certificate, earlier=start and start.parent)
    # Imported while Ctrl-C still simply quits: there is nothing to save yet.
    from motsp.outputs import write_folder

    solve, replaced = motsp.solve, _earlier_front(out)
    with stop_on_signal() as stop:
        with progress_line(stop) as report:
            result = solve(instance, trip=trip, **settings, progress=report, interrupt=stop)
        write_folder(out, result, origin)
    if replaced:
        tell(replaced)
    _summarise(out, result)
    if stop.is_set():
        raise click.exceptions.Exit(INTERRUPTED)


def _earlier_front(out: Path) -> str:
    """A sentence on the front that the solve replaces, if there is one."""
    if not (front := out / FRONT).is_file():
        return ""
    written = datetime.fromtimestamp(front.stat().st_mtime)
    return (
        f"Replaced the earlier front in {click.format_filename(out)}, of {written:%Y-%m-%d %H:%M}. "
        "The numbers of its solutions no longer hold."
    )


def _summarise(out: Path, result: "SolvedFront") -> None:
    from motsp.results.summary import summary

    for remark in result.remarks:
        tell(remark)
    if result.thinned:
        tell("The front outgrew its limit and was thinned evenly. Raise --max-points to keep more.")
    if result.interrupted:
        tell("Interrupted: this is the best front so far. Continue from it with --start.")
    click.echo(summary(result))
    click.echo(f"\nWrote {FRONT}, {PAGE}, {PLOT} and {RECORD} to {click.format_filename(out)}")
