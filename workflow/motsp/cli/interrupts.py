"""What Ctrl-C, SIGTERM and a closing terminal do to the command."""

import io
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any

from motsp import files
from motsp.cli.messages import INTERRUPTED

# `timeout` and batch systems signal both a process and its group, which is still one request.
_ECHO_SECONDS = 1.0
_HANGUP = getattr(signal, "SIGHUP", None)  # Windows has none.


def guard_process() -> None:
    """Let Ctrl-C end an import without a traceback, and let the work outlive standard error."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt)
    if isinstance(sys.stderr, io.TextIOWrapper):
        raw = _ForgivingFile(sys.stderr.fileno(), "w", closefd=False)
        sys.stderr = io.TextIOWrapper(
            io.BufferedWriter(raw), sys.stderr.encoding, sys.stderr.errors, line_buffering=True
        )


class _ForgivingFile(io.FileIO):
    """Drops what cannot be written, since a message that nobody reads must not cost a front."""

    def write(self, data: Any) -> int:
        with suppress(OSError):
            return super().write(data) or len(data)
        return len(data)


def _interrupt(_: int, frame: FrameType | None) -> None:
    """Raise KeyboardInterrupt, unless a library is being imported.

    There it may be printed, swallowed or turned into an ImportError, so the process ends at once.
    """
    while frame and "importlib._bootstrap" not in frame.f_code.co_filename:
        frame = frame.f_back
    if frame is None:
        raise KeyboardInterrupt
    with suppress(OSError):
        for scratch in list(files.unfinished):
            scratch.unlink(missing_ok=True)
        os.write(2, b"Interrupted.\n")
    os._exit(INTERRUPTED)


@contextmanager
def stop_on_signal() -> Iterator[threading.Event]:
    """Yield an event that Ctrl-C, SIGTERM or a closing terminal sets.

    A later Ctrl-C or SIGTERM raises KeyboardInterrupt. Under `nohup` the terminal is ignored.
    """
    stop = threading.Event()
    asked_at: float | None = None

    def ask_to_stop(kind: int, _: object) -> None:
        nonlocal asked_at
        if asked_at is None:
            asked_at = time.monotonic()
            stop.set()
        elif kind != _HANGUP and time.monotonic() - asked_at > _ECHO_SECONDS:
            raise KeyboardInterrupt

    kinds = [signal.SIGINT, signal.SIGTERM]
    if _HANGUP and signal.getsignal(_HANGUP) is not signal.SIG_IGN:
        kinds.append(_HANGUP)
    usual = {kind: signal.signal(kind, ask_to_stop) for kind in kinds}
    try:
        yield stop
    finally:
        for kind, handler in usual.items():
            signal.signal(kind, handler)
