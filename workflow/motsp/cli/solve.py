"""`motsp solve`. Heavy modules are imported late, so that its help comes at once."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import motsp
from motsp.cli.interrupts import stop_on_signal
from motsp.cli.messages import INTERRUPTED, tell
from motsp.cli.options import read_request, reading_options, trip_options
from motsp.cli.progress import progress_line
from motsp.files import atomic_path
from motsp.phase1.solvers.registry import SOLVERS
from motsp.phase2.algorithms import ALGORITHMS
from motsp.results.folder import FRONT, PAGE, PLOT, RECORD, require_apart, require_writable
from motsp.results.record import Source, describe_source, write_record

if TYPE_CHECKING:
    from motsp.solving import SolvedFront

_PATH = click.Path(path_type=Path)
_COUNT = click.IntRange(min=1)


def _one_of(flag: str, names: Iterable[str], purpose: str) -> Any:
    """An option whose default is the first of its names."""
    choices = list(names)
    kind = click.Choice(choices, case_sensitive=False)
    return click.option(flag, type=kind, default=choices[0], show_default=True, help=purpose)


@click.command()
@click.argument("files", nargs=-1, required=True, type=_PATH, metavar="FILE...")
@click.option("--out", required=True, type=_PATH, metavar="DIR", help="The folder for the results.")
@_one_of("--algorithm", ALGORITHMS, "The search. exact also proves its front.")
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
    Writes front.csv, front.html, front.png and run.json to DIR.
    Ctrl-C writes the best front so far.
    """
    targets = out / FRONT, out / RECORD, out / PLOT, out / PAGE
    require_writable(*targets)
    instance, trip, reading, sources = read_request(files, settings)
    require_apart(sources, targets)
    inputs, origin = [describe_source(file) for file in sources], None
    for further in inputs[len(files) :]:
        further["role"] = "further"
    if start:
        from motsp.results.front_file import read_front
        from motsp.results.routes import start_routes

        settings["start"] = start_routes(read_front(start), instance, trip)
        origin = describe_source(start)
    settings["ledger"] = motsp.Ledger(out, certificate=certificate, earlier=start and start.parent)
    solve = motsp.solve  # Imported while Ctrl-C still simply quits: there is nothing to save yet.
    with stop_on_signal() as stop:
        with progress_line(stop) as report:
            result = solve(instance, trip=trip, **settings, progress=report, interrupt=stop)
        _save(out, result, inputs, origin, reading)
    _summarise(out, result)
    if stop.is_set():
        raise click.exceptions.Exit(INTERRUPTED)


def _save(
    out: Path,
    result: "SolvedFront",
    inputs: list[Source],
    start: Source | None,
    reading: dict[str, Any],
) -> None:
    from motsp.results.front_file import write_front

    # Earlier results give way only once both files are whole, and no stale plot outlives them.
    with atomic_path(out / RECORD) as record, atomic_path(out / FRONT) as front:
        write_front(front, result)
        write_record(record, result, inputs, start, reading)
        (out / PLOT).unlink(missing_ok=True)
        (out / PAGE).unlink(missing_ok=True)

    from motsp.explorer.page import write_page
    from motsp.plots.front import front_figure
    from motsp.plots.style import save_figure
    from motsp.results.shown import ShownFront

    shown = [ShownFront.of(result, FRONT)]
    write_page(out / PAGE, shown)
    save_figure(front_figure(shown), out / PLOT)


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
