"""The decorators behind all compiled code, and the cache that they share.

Compiled code never allocates: Python hands it every buffer. That lets Numba's reference counting
be switched off, which otherwise costs more than the evaluation of a move.
"""

import getpass
import logging
import os
import platform
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from copy import copy as copied
from functools import cache, partial, singledispatch
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
import platformdirs
from filelock import FileLock
from numba.core import event
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.runtime import rtsys
from numba.extending import overload, register_jitable

from motsp.clock import cpu_clock, wall_clock
from motsp.fingerprint import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels that came with the installation, as in the image. It may be read-only.
_INSTALLED_CACHE = Path(sys.prefix, "share", "motsp", "kernels")
# Numba has no public `_nrt`, nor hooks to compile and load, so pyproject.toml bounds its version.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_one_thread_compiles = threading.RLock()
log = logging.getLogger(__name__)

# Numba's `int` leaves an unsigned number unsigned, and mixing the two kinds gives floats.
signed = cast(Callable[[Any], int], np.int64)


class _HelperLibrary(JITCodeLibrary):
    """The code of a helper, which is optimised and made machine code only as part of a kernel.

    Numba would do both for each helper with all that it calls, which takes most of its time.
    """

    @property
    def codegen(self) -> Any:
        unlinked: Any = copied(self._codegen)
        unlinked.set_env = lambda name, environment: None  # There is no address to write it to.
        return unlinked

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _HelperCompiler(Compiler):
    def define_pipelines(self) -> list[Any]:
        codegen, name = self.state.targetctx.codegen(), self.state.func_id.func_qualname
        self.state.library = _HelperLibrary(codegen, name)
        return super().define_pipelines()


_FOR_HELPERS = _OPTIONS | {"pipeline_class": _HelperCompiler}


def helper(function: Function) -> Function:
    """Compile into the kernels that call it. Called from Python, it stays plain Python."""
    return cast(Function, register_jitable(**_FOR_HELPERS)(function))


def inlined(function: Function) -> Function:
    """A `helper` for inner loops: always merged into its caller."""
    return cast(Function, register_jitable(forceinline=True, **_FOR_HELPERS)(function))


def by_class(function: Function) -> Any:
    """An `inlined` helper with a body for each class of its first argument, a named tuple.

    Further bodies are added with `register`. The choice among them is made when compiling.
    """
    generic = singledispatch(function)
    options: Any = _FOR_HELPERS | {"forceinline": True}
    overload(generic, jit_options=options, strict=False)(
        lambda first, *_: generic.dispatch(first.instance_class)
    )
    return generic


def reordered(function: Function) -> Function:
    """A `helper` whose sums of floats may be taken in any order, so that they are vectorised."""
    return cast(
        Function, register_jitable(fastmath={"reassoc", "contract"}, **_FOR_HELPERS)(function)
    )


def kernel(function: Function) -> Function:
    """An entry from Python into compiled code: cached on disk, and free of the GIL.

    It compiles or loads on its first call, while the budgets' clocks stand still.
    """
    config: Any = numba.config
    if config.DISABLE_JIT:  # Compiled code, too, overflows and divides by zero in silence.
        return np.errstate(all="ignore")(function)
    folder = cache_root() / f"{function.__module__}-{fingerprint(function.__module__)}"
    usual_folder, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        dispatcher: Any = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    finally:
        config.CACHE_DIR = usual_folder
    compile_or_load = dispatcher.compile

    def compile_once(signature: Any) -> Any:
        # The file lock makes parallel jobs wait for one compilation instead of racing.
        with (
            _one_thread_compiles,
            wall_clock.paused(),
            cpu_clock.paused(),
            FileLock(folder / "lock"),
            event.install_listener("numba:compile", _Announcer()),
        ):
            _copy_installed_kernels(folder)
            return compile_or_load(signature)

    dispatcher.compile = compile_once
    dispatcher._cache.save_overload = partial(_save, dispatcher._cache.save_overload)
    dispatcher._cache.load_overload = partial(_load, dispatcher._cache)
    return cast(Function, dispatcher)


def specialised(function: Function, arguments: tuple[Any, ...]) -> Function:
    """A kernel for arguments of these types only, which it then calls without checking them."""
    if cast(Any, numba.config).DISABLE_JIT:
        return function
    return cast(Any, function).compile(tuple(map(numba.typeof, arguments)))


def _load(kernels: Any, signature: Any, context: Any) -> Any:
    """From the cache. Numba would first set up its whole compiler: a quarter of a small solve."""
    rtsys.initialize(context)
    with kernels._guard_against_spurious_io_errors():
        return kernels._load_overload(signature, context)


def _save(save_as_usual: Callable[..., None], *compiled: Any) -> None:
    """Into the cache. If its disk is full, the kernel is simply compiled again next time."""
    with suppress(OSError):
        save_as_usual(*compiled)


def _copy_installed_kernels(folder: Path) -> None:
    """Into an empty folder of the cache: Numba loads only from where it can also write."""
    installed = _INSTALLED_CACHE / folder.parent.name / folder.name
    if os.access(installed, os.R_OK) and not any(folder.glob("*/*.nbi")):
        for source in installed.glob("*/*"):
            copy = folder / source.relative_to(installed)
            copy.parent.mkdir(exist_ok=True)
            shutil.copyfile(source, scratch := copy.with_suffix(".partial"))
            scratch.replace(copy)


class _Announcer(event.Listener):
    def on_start(self, event: event.Event) -> None:
        _announce_once()

    def on_end(self, event: event.Event) -> None:
        pass


@cache
def _announce_once() -> None:
    log.warning(
        "Compiling code for this machine, which can take a minute. Each part is compiled once,"
        " when it is first needed; `motsp compile` does them all."
    )


@cache
def cache_root() -> Path:
    """The first writable cache folder, with a part for each processor that shares it."""
    chosen = os.environ.get("MOTSP_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    machine = f"{platform.machine()}-{llvmlite.binding.get_host_cpu_name()}-{numba.__version__}"
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    places = [platformdirs.user_cache_path("motsp"), Path(tempfile.gettempdir(), f"motsp-{user}")]
    for place in [Path(chosen), *places] if chosen else places:
        if _is_own_writable_folder(place / machine):
            return place / machine
    return Path(tempfile.mkdtemp(prefix="motsp-"))


def _is_own_writable_folder(folder: Path) -> bool:
    """The cache holds code that is run, so one that another user owns is passed over."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return not hasattr(os, "getuid") or folder.stat().st_uid == os.getuid()
