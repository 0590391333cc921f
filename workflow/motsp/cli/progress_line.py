"""A line of progress that shows on a terminal and stays out of logs."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Report = Callable[[str, int, float, int], None]


@contextmanager
def progress_line(stop: threading.Event) -> Iterator[Report | None]:
    """Yield the `progress` argument of `solve`, or None if standard error is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner

    spinner, status = Spinner("line"), "starting"

    def report(stage: str, points: int, seconds: float, evaluations: int) -> None:
        nonlocal status
        counts = [f"{points:,} solutions"] if points else []
        counts += [f"{evaluations:,} evaluations"] if evaluations else []
        status = f"{stage}: {', '.join([f'{seconds:.1f} s', *counts])}"

    def render() -> Spinner:
        stopping = "stopping; Ctrl-C again quits without saving"
        spinner.update(text=stopping if stop.is_set() else status)
        return spinner

    console = Console(stderr=True)
    with Live(console=console, get_renderable=render, transient=True, redirect_stdout=False):
        yield report
