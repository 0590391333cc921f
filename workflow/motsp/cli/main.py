"""The `motsp` command: it finds the subcommand, and turns failures into one line and a status."""

import atexit
import errno
import gc
import io
import sys
from importlib import import_module
from typing import Any

import click

from motsp import __version__, files
from motsp.cli.messages import FAILED, INTERRUPTED, USAGE, plain_messages, tell
from motsp.errors import InputError, MotspError

# Listed here, so that `motsp --help` imports none of them.
_PUBLIC = {
    "solve": "Find the best trade-offs among tours.",
    "inspect": "Show what each column of an input would be read as.",
    "check": "Cost a route of your own, and list the rules that it breaks.",
    "select": "Choose solutions of a front: the best, or a spread.",
    "show": "Print one solution's itinerary, or write it for the driver.",
    "compare": "Print the indicators of fronts, and their differences.",
    "plot": "Draw fronts, or one tour.",
    "legs": "Write the table of legs along the streets of a map.",
    "verify": "Check the certificate of a proof.",
    "init": "Lay out the study's workflow in a folder.",
}
_HIDDEN = ("study", "benchmark", "compile")
_MODULES = {"legs": "map_legs"}  # Where the package already has a module of that name.
_OBJECTS_BETWEEN_COLLECTIONS = 50_000
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class _Subcommands(click.Group):
    """Each is the `command` of the module with its name, imported only when it is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_PUBLIC)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in (*_PUBLIC, *_HIDDEN):
            return None
        return import_module(f"motsp.cli.{_MODULES.get(cmd_name, cmd_name)}").command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_PUBLIC.items()))

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="replace")  # Not every terminal can show every name.
        files.lately_saved.clear()
        try:
            with plain_messages():
                return super().invoke(ctx)
        except BrokenPipeError:
            raise  # Click ends quietly on these.
        except KeyboardInterrupt:
            tell("Interrupted.")
            ctx.exit(INTERRUPTED)
        except (MotspError, OSError, MemoryError) as failure:
            tell(f"Error: {_describe(failure)}")
            ctx.exit(USAGE if isinstance(failure, InputError) else FAILED)


def _describe(failure: Exception) -> str:
    if isinstance(failure, MemoryError):
        return "out of memory. Use fewer cities or a lower --max-points."
    if isinstance(failure, OSError) and failure.strerror:
        text = f"{failure.filename}: {failure.strerror}" if failure.filename else failure.strerror
        return f"{text}. {_what_was_saved()}" if failure.errno in _NO_ROOM else text
    return str(failure)


def _what_was_saved() -> str:
    if not files.lately_saved:
        return "Nothing was saved, and earlier files are as they were."
    return f"Saved before that: {', '.join(map(str, files.lately_saved))}."


@click.group(cls=_Subcommands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="motsp %(version)s")
def main() -> None:
    """Solve the travelling salesman problem with several objectives."""
    # Numba and Matplotlib load so many lasting objects that searching them for garbage, while they
    # load and again at exit, would take a third of a small solve.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
