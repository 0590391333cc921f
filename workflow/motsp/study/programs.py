"""The steps that build a user's program and run it once, and that measure it from outside.

They import only the standard library: a child's peak memory starts from that of its parent.
"""

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

from motsp.errors import InputError, SolverError
from motsp.files import atomic_path, write_text

FORMAT_VERSION = 1
PLACEHOLDER = re.compile(r"\{(\w+)\}")
MATRICES = "matrices.txt"  # In the instance's folder of TSPLIB files.

Values = dict[str, Any]  # By placeholder. A list stands for several arguments.

# Without a `timeout`, a program has hung after so many seconds of the wall clock.
_PATIENCE_FACTOR, _PATIENCE_SECONDS, _UNTIMED_SECONDS = 5, 20, 600
_LARGEST_FILE = 2**31  # Bytes. A program that prints for ever must not fill the disk.
_LOGGED_BYTES = 2**16  # Of a stream's start, and of its end.
_MEMORY_UNIT = 1 if sys.platform == "darwin" else 1024  # Of ru_maxrss, in bytes.
_SYSTEM_PROGRAMS = re.compile("(/usr(/local)?)?/s?bin")


class Ending(NamedTuple):
    """How a program ended. The figures include the processes that it waited for."""

    status: int  # Negative for a signal.
    timed_out: bool
    seconds: float  # Of CPU time.
    wall_seconds: float
    peak_mb: float


def placeholders_in(words: Iterable[str]) -> set[str]:
    return {name for word in words for name in PLACEHOLDER.findall(word)}


def filled(words: Iterable[str], values: Values) -> list[str]:
    """Replace the placeholders. A word is repeated for each item of a list that it names.

    >>> filled(["--in={files}", "{seed}"], {"files": ["a b", "{seed}"], "seed": 1})
    ['--in=a b', '--in={seed}', '1']
    """
    arguments = []
    for word in words:
        lists = [name for name in PLACEHOLDER.findall(word) if isinstance(values[name], list)]
        choices = [{lists[0]: item} for item in values[lists[0]]] if lists else [{}]
        arguments += [_replaced(word, values | choice) for choice in choices]
    return arguments


def find_apptainer() -> str | None:
    return shutil.which("apptainer") or shutil.which("singularity")


def build_program(output: str, build: list[str], image: str | None, in_conda: bool) -> None:
    with atomic_path(output) as scratch:
        values = {"program": str(scratch), "python": _python(image, in_conda)}
        command = _launch_command(filled(build, values), image)
        if subprocess.run(command, stdin=subprocess.DEVNULL).returncode or not scratch.exists():
            raise SolverError(f"the build wrote no program: {shlex.join(command)}")


def run_program(
    answer_path: str,
    record_path: str,
    *,
    command: list[str],
    values: Values,
    timeout: float | None = None,
    image: str | None = None,
    in_conda: bool = False,
) -> None:
    """Keep what the program answered, and record how it ended. Its failure is not the step's.

    `values["instance"]` is the folder of the instance's files, and `values["files"]` holds the
    user's own files, if they are the instance as it stands.
    """
    if timeout is None:
        seconds = values.get("seconds")
        timeout = _PATIENCE_FACTOR * seconds + _PATIENCE_SECONDS if seconds else _UNTIMED_SECONDS
    used = placeholders_in(command)
    with (
        atomic_path(answer_path) as answer,
        tempfile.TemporaryFile() as messages,
        answer.open("wb") as printed,
    ):
        values = values | _instance_files(values, used)
        values |= {"output": str(answer), "python": _python(image, in_conda)}
        arguments = _launch_command(filled(command, values), image)
        print(f"Running {shlex.join(arguments)}", flush=True)
        try:
            ending = _measured(
                arguments, messages if "output" in used else printed, messages, timeout
            )
        finally:
            said = _abridged(messages)
            print(said, end="")
        answer.touch()  # The program may have removed it.
    fault = _fault(ending, timeout)
    print(f"It {fault or 'ended'}: {ending.seconds:.2f} CPU seconds, {ending.peak_mb:.0f} MB.")
    record = {"format_version": FORMAT_VERSION, "seed": values["seed"], **ending._asdict()}
    write_text(record_path, json.dumps(record | {"fault": fault, "messages": said}, indent=1))


def _replaced(word: str, values: Values) -> str:
    def text(match: re.Match[str]) -> str:
        value = values[match[1]]
        return value if isinstance(value, str) else json.dumps(value)

    return PLACEHOLDER.sub(text, word)


def _instance_files(values: Values, used: set[str]) -> Values:
    folder = Path(values.get("instance", ""))
    tsplib = [str(path) for path in sorted(folder.glob("*.atsp")) or sorted(folder.glob("*.tsp"))]
    files = {
        "instance": [str(path) for path in folder.glob(MATRICES)],
        "tsplib": tsplib,
        "files": values.get("files") or tsplib,
    }
    if lacking := [name for name in files if name in used and not files[name]]:
        raise InputError(f"{{{lacking[0]}}} needs a matrix of costs, which {folder.name} lacks")
    return files


def _python(image: str | None, in_conda: bool) -> str:
    return "python3" if image or in_conda else sys.executable


def _launch_command(arguments: list[str], image: str | None) -> list[str]:
    """In a container, the program sees the working folder and every file that it is given."""
    if not image:
        return arguments
    if not (apptainer := find_apptainer()):
        raise SolverError("a container needs apptainer or singularity on the PATH")
    folder = Path.cwd()
    outside = sorted({path for path in _folders_of(arguments) if not path.is_relative_to(folder)})
    binds = [word for path in (folder, *outside) for word in ("--mount", _mount_of(path))]
    options = ["--cleanenv", "--no-home", *binds, "--pwd", str(folder)]
    return [apptainer, "--quiet", "exec", *options, image, *arguments]


def _mount_of(folder: Path) -> str:
    """Describe a mount as a line of CSV, since --bind would split a path at a comma or a colon."""
    quoted = str(folder).replace('"', '""')
    return f'type=bind,"source={quoted}","destination={quoted}"'


def _folders_of(arguments: Iterable[str]) -> Iterator[Path]:
    """Yield where each file is named, also as in --in=FILE, and where its links lead.

    A program of the system, such as /bin/sh, must be the container's own.
    """
    for name in (name for word in arguments for name in (word, word.partition("=")[2])):
        named = Path(os.path.abspath(name)).parent  # noqa: PTH100
        if os.path.isfile(name) and not _SYSTEM_PROGRAMS.fullmatch(str(named)):  # noqa: PTH113
            yield from (named, Path(name).resolve().parent)


def _measured(
    arguments: Sequence[str], stdout: IO[bytes], stderr: IO[bytes], timeout: float
) -> Ending:
    """Run a command in a process group of its own, none of which outlives this call."""
    import resource

    def limit_files() -> None:
        with suppress(ValueError):  # The limit is lower already.
            resource.setrlimit(resource.RLIMIT_FSIZE, (_LARGEST_FILE, _LARGEST_FILE))

    started, timed_out = time.monotonic(), threading.Event()
    try:
        process = subprocess.Popen(
            arguments,
            stdin=subprocess.DEVNULL,
            stdout=stdout,
            stderr=stderr,
            start_new_session=True,
            preexec_fn=limit_files,
        )
    except OSError as error:
        raise InputError(f"cannot run {arguments[0]}: {error.strerror}") from None

    def kill_group() -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)

    def give_up() -> None:
        timed_out.set()
        kill_group()

    # A scheduler ends a job with SIGTERM, which does not reach the other group.
    usual = {
        s: signal.signal(s, signal.default_int_handler) for s in (signal.SIGTERM, signal.SIGHUP)
    }
    timer = threading.Timer(timeout, give_up)
    try:
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
    finally:
        timer.cancel()
        kill_group()
        for number, handler in usual.items():
            signal.signal(number, handler)
    process.returncode = os.waitstatus_to_exitcode(status)
    return Ending(
        status=process.returncode,
        timed_out=timed_out.is_set() and process.returncode != 0,
        seconds=usage.ru_utime + usage.ru_stime,
        wall_seconds=time.monotonic() - started,
        peak_mb=usage.ru_maxrss * _MEMORY_UNIT / 1e6,
    )


def _fault(ending: Ending, timeout: float) -> str | None:
    if ending.timed_out:
        return f"was stopped after {timeout:g} s, which is its timeout"
    if ending.status < 0:
        return f"was killed by signal {-ending.status} ({signal.strsignal(-ending.status)})"
    return f"exited with status {ending.status}" if ending.status else None


def _abridged(stream: IO[bytes]) -> str:
    size = stream.seek(0, os.SEEK_END)
    stream.seek(0)
    kept = stream.read(_LOGGED_BYTES)
    if size > 2 * _LOGGED_BYTES:
        stream.seek(-_LOGGED_BYTES, os.SEEK_END)
        kept += f"\n[{size - 2 * _LOGGED_BYTES:,} bytes left out]\n".encode()
    text = (kept + stream.read()).decode(errors="replace")
    return text if text.endswith("\n") or not text else f"{text}\n"
