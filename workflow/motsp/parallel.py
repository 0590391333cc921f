"""All parallel work: threads for compiled code, and processes for what holds the interpreter.

A worker process starts from this module, so it never imports the user's script. This module
imports no heavy library, so that such a process starts quickly.
"""

import ctypes
import logging
import os
import pickle
import pkgutil
import signal
import subprocess
import sys
import threading
import time
import weakref
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from typing import Any, Protocol, Self, TypeVar

from motsp.budget import Budget
from motsp.clock import cpu_time
from motsp.errors import SolverError

Piece = TypeVar("Piece")
Value = TypeVar("Value")

_SECONDS_A_LOOK = 0.02
_SECONDS_A_REPORT = 0.1
_SECONDS_ALONE = 1.0  # A process takes about as long to load the kernels.
_PR_SET_PDEATHSIG = 1

log = logging.getLogger(__name__)
_input_closed = threading.Event()  # It is only ever set in a worker process.


def allowed_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class WorkerLostError(SolverError):
    """A worker process ended before it gave its answer."""


class OutOfBudgetError(Exception):
    """`MeteredThreads` has spent its budget."""


class Threads:
    """Threads that give their results in order, so that their number changes only the speed.

    >>> with Threads(2) as threads:
    ...     list(threads.map(abs, [-1, 2, -3]))
    [1, 2, 3]
    """

    def __init__(self, count: int) -> None:
        self.count = max(count, 1)
        self._pool = ThreadPoolExecutor(self.count)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Cancel what has not begun, and wait for the rest."""
        self._pool.shutdown(cancel_futures=True)

    def map(self, work: Callable[[Piece], Value], pieces: Iterable[Piece]) -> Generator[Value]:
        """The result for each piece. Closing the generator cancels those that have not begun."""
        yield from self._pool.map(work, pieces) if self.count > 1 else map(work, pieces)


class MeteredThreads(Threads):
    """Threads whose work is paid for in order. Once the budget is spent, they raise an error."""

    def __init__(self, count: int, budget: Budget) -> None:
        import numpy as np

        super().__init__(count)
        self.budget = budget
        self.stop = np.zeros(1, np.bool_)  # Long kernels watch this flag.

    def close(self) -> None:
        self.stop[0] = True
        super().close()

    def paid_map(
        self, work: Callable[[Piece], tuple[Value, int]], pieces: Iterable[Piece]
    ) -> Iterator[Value]:
        """`work` returns a value and the evaluations that it took. Few values wait at a time."""
        running: deque[Future[tuple[Value, int]]] = deque()
        for piece in pieces:
            running.append(self._pool.submit(work, piece))
            if len(running) > 2 * self.count:
                yield self._paid_for(running.popleft())
        yield from map(self._paid_for, running)

    def pay(self, evaluations: int) -> None:
        self.budget.spend(min(evaluations, self.budget.evaluations_left))
        if self.budget.exhausted:
            raise OutOfBudgetError

    def _paid_for(self, future: Future[tuple[Value, int]]) -> Value:
        while not wait([future], _SECONDS_A_LOOK).done:
            self.pay(0)
        value, evaluations = future.result()
        self.pay(evaluations)
        return value


class WorkerProcess:
    """A process that calls one function, named as "module:function", again and again.

    The `shared` arguments are sent once, and come first in every call. The process ends when its
    input closes, and on Linux also with the thread that started it.

    >>> power = WorkerProcess("builtins:pow", 2)
    >>> power.call(10)
    1024
    >>> power.close()
    """

    def __init__(self, function: str, *shared: Any, quiet: bool = False) -> None:
        self._unsent = [(function, shared)]
        search_path = os.pathsep.join(map(str, sys.path))
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import _serve; _serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if quiet else None,
            env=os.environ | {"PYTHONPATH": search_path, "OMP_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for this process to act on.
        )
        self.close = weakref.finalize(self, _end, self._process)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def call(self, *arguments: Any) -> Any:
        """Return or raise what the function does. Its CPU time counts as this process's."""
        try:
            for message in (*self._unsent, arguments):
                pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()
            self._unsent = []
            value, failure, seconds = pickle.load(self._process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError) as error:
            self._process.kill()
            status = self._process.wait()
            raise WorkerLostError(f"a worker process ended with status {status}") from error
        cpu_time.add(seconds)
        if failure:
            raise failure
        return value

    def call_unless(self, interrupt: threading.Event, *arguments: Any) -> Any:
        """As `call`, but once `interrupt` is set the process is killed and None is returned."""
        with ThreadPoolExecutor(1) as thread:
            answer = thread.submit(self.call, *arguments)
            try:
                while not (answer.done() or interrupt.is_set()):
                    wait([answer], _SECONDS_A_LOOK)
            finally:
                if not answer.done():
                    self._process.kill()
        return None if answer.exception() and interrupt.is_set() else answer.result()

    def ask_to_stop(self) -> None:
        """Close the process's input, after which `asked_to_stop` is true in it."""
        with suppress(OSError):
            self._process.stdin.close()


def asked_to_stop() -> bool:
    """In a worker process, whether the function that it runs should return what it has."""
    return _input_closed.is_set()


def _end(process: subprocess.Popen[bytes]) -> None:
    with suppress(BrokenPipeError), process:  # Leaving it closes its pipes and waits for it.
        process.kill()


def _serve() -> None:
    if sys.platform == "linux":  # Elsewhere an orphan ends as soon as its call does.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must stay out of the replies.
    messages: SimpleQueue[Any] = SimpleQueue()

    def listen() -> None:
        try:
            with suppress(EOFError, pickle.UnpicklingError):
                while True:
                    messages.put(pickle.load(requests))
        finally:
            _input_closed.set()
            messages.put(None)

    threading.Thread(target=listen, daemon=True).start()
    if (first := messages.get()) is None:
        return
    name, shared = first
    function = partial(pkgutil.resolve_name(name), *shared)
    with suppress(BrokenPipeError), replies:
        while (arguments := messages.get()) is not None:
            started, value, failure = time.process_time(), None, None
            try:
                value = function(*arguments)
            except Exception as error:
                failure = error
            pickle.dump((value, failure, time.process_time() - started), replies)
            replies.flush()


class Agenda(Protocol):
    """The source of jobs whose choice depends on the results of earlier ones."""

    def next_job(self) -> Any:
        """The most useful job that is not running, or None."""

    def record(self, job: Any, finding: Any) -> None:
        """Take note of a job's result."""


def work_through(
    agenda: Agenda,
    function: Callable[[Any, Any, Callable[[], bool]], Any],
    shared: Any,
    *,
    budget: Budget,
    threads: int,
    watch: Callable[[], None] = lambda: None,
) -> None:
    """Call `function(shared, job, stopped)` for each job, until none is left or the time is up.

    One job runs in this process and the others in processes of their own, since threads would
    queue for the interpreter. If a process is killed, the others take over its job. `watch` is
    called every so often.
    """
    stop_here = threading.Event()
    processes: list[WorkerProcess] = []
    idle: list[Callable[[Any], Any]] = [lambda job: function(shared, job, stop_here.is_set)]
    running: dict[Future[Any], tuple[Callable[[Any], Any], Any]] = {}
    orphans: list[Any] = []
    alone_until = budget.seconds + _SECONDS_ALONE

    def new_worker() -> Callable[[Any], Any]:
        process = WorkerProcess(f"{function.__module__}:{function.__name__}", shared)
        processes.append(process)
        return lambda job: process.call(job, asked_to_stop)

    with ThreadPoolExecutor(threads) as executor:
        try:
            while budget.seconds_left and not budget.interrupt.is_set():
                most = threads if budget.seconds > alone_until else 1
                while len(running) < most and (
                    job := orphans.pop() if orphans else agenda.next_job()
                ):
                    worker = idle.pop() if idle else new_worker()
                    running[executor.submit(worker, job)] = worker, job
                if not running:
                    break
                for future in wait(running, _SECONDS_A_REPORT, FIRST_COMPLETED).done:
                    worker, job = running.pop(future)
                    if isinstance(failure := future.exception(), WorkerLostError):
                        log.warning("Going on with one worker fewer: %s.", failure)
                        orphans.append(job)
                        threads -= 1
                    else:
                        idle.append(worker)
                        agenda.record(job, future.result())
                watch()
        finally:
            stop_here.set()
            for process in processes:
                process.ask_to_stop()
            executor.shutdown()
            for process in processes:
                process.close()
    for future, (_, job) in running.items():
        with suppress(WorkerLostError):  # A process may have been stopped before it had its job.
            agenda.record(job, future.result())
