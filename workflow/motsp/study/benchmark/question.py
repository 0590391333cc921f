"""What the benchmark's questions share: their table, and ways to measure beside a peer."""

import statistics
import subprocess
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import wraps
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

import click

from motsp.errors import MotspError
from motsp.files import write_text
from motsp.study.plan.installation import installed_project
from motsp.study.tables.rendering import MISSING, Cell, Table, to_markdown

Row = dict[str, Any]  # By heading: text, a number that is already rounded, or None.
Value = TypeVar("Value")

_MEMORY_UNIT = 1 if sys.platform == "darwin" else 1024  # Of ru_maxrss, in bytes.

files_argument = click.argument("files", nargs=-1, required=True, type=Path)
repeats_option = click.option(
    "--repeats", default=3, type=click.IntRange(1), help="For the median."
)


def question(measure: Callable[..., Iterable[Row]]) -> click.Command:
    """A command that prints the rows of `measure`, under the first line of its docstring."""
    title = str(measure.__doc__).splitlines()[0]

    @click.command(context_settings={"show_default": True})
    @click.option("--out", metavar="STEM", help="Also write STEM.csv and STEM.md.")
    @wraps(measure)
    def command(out: str | None, **options: Any) -> None:
        rows = []
        for row in measure(**options):
            # A question may take half an hour, so each row is shown as soon as it is measured.
            click.echo("; ".join(f"{key}: {_shown(row[key])}" for key in row), err=True)
            rows.append(row)
        markdown = to_markdown(_table(title, rows))
        click.echo(markdown)
        if out:
            import pandas as pd

            write_text(f"{out}.csv", pd.DataFrame(rows, dtype=object).to_csv(index=False))
            write_text(f"{out}.md", markdown)

    return command


def in_new_process(function: Callable[[], Value]) -> tuple[Value, int]:
    """Its value, and its peak memory in MB. It must be a module's function, or a partial of one."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_with_peak_memory, function).result()


def output_of(*command: object, env: dict[str, str] | None = None, stdin: str | None = None) -> str:
    words = list(map(str, command))
    done = subprocess.run(words, env=env, input=stdin, capture_output=True, text=True)
    if done.returncode:
        raise MotspError(f"{command[0]} failed: {done.stderr.strip()}")
    return done.stdout


def _with_peak_memory(function: Callable[[], Value]) -> tuple[Value, int]:
    import resource

    value = function()
    return value, round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * _MEMORY_UNIT / 1e6)


def _table(title: str, rows: list[Row]) -> Table:
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    cells = [[Cell(_shown(row.get(heading))) for heading in headings] for row in rows]
    is_text = [any(isinstance(row.get(heading), str) for row in rows) for heading in headings]
    return Table(title, headings, [cells], text_columns=[*is_text, False].index(False))


def _shown(value: Any) -> str:
    if value is None:
        return MISSING
    return f"{value:.14g}" if isinstance(value, float) else str(value)


def kro_files(letters: str, size: int) -> list[Path]:
    folder = installed_project() / "resources" / "tsplib"
    return [folder / f"kro{letter}{size}.tsp" for letter in letters]


def built(yardstick: Path, folder: Path) -> Path:
    """The program itself, or else the one that its C++ source compiles to, in `folder`."""
    if yardstick.suffix not in (".cpp", ".cc"):
        return yardstick.resolve()
    program = folder / "yardstick"
    output_of("g++", "-O3", "-march=native", "-std=c++17", yardstick, "-o", program)
    return program


def compare(repeats: int, ours: Callable[[], float], peer: Callable[[], float] | None) -> Row:
    """The medians and their ratio. They take turns, so that a change in load falls on both."""
    if peer is None:
        return {"motsp": round(statistics.median(ours() for _ in range(repeats)), 2)}
    pairs = [(ours(), peer()) for _ in range(repeats)]
    mine, theirs = map(statistics.median, zip(*pairs, strict=True))
    return {"motsp": round(mine, 2), "Peer": round(theirs, 2), "Ratio": round(mine / theirs, 2)}
