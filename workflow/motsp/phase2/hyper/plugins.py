"""Loading a researcher's own moves and selection rules from Python files.

A plugin defines `MOVES`, `RULES` or both: dictionaries from a name to a function or class.
"""

import ast
import importlib
import inspect
import re
import runpy
import sys
import traceback
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any

from motsp.errors import InputError

# Names become parts of file names and labels.
_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]*")
_helper_modules: list[str] = []  # Those that the last plugin imported from its folder.


class _PluginError(InputError):
    """A fault that already names its plugin."""


@dataclass(frozen=True)
class Plugin:
    """One move or rule, and where it came from."""

    path: str
    name: str
    definition: Callable[..., Any]

    @property
    def keywords(self) -> list[str]:
        """Its own settings: the parameters that have a default and can only be named."""
        parameters = inspect.signature(self.definition).parameters.values()
        return [p.name for p in parameters if p.kind is p.KEYWORD_ONLY and p.default is not p.empty]

    def with_settings(self, settings: Mapping[str, Any]) -> Callable[..., Any]:
        own = {key: settings[key] for key in self.keywords if key in settings}
        return partial(self.definition, **own)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Report a fault in the plugin's code as bad input."""
        try:
            yield
        except _PluginError:
            raise  # From another plugin's move, which this rule tried.
        except Exception as error:
            raise _failure(self.path, f"{self.name} failed", error) from error


@dataclass(frozen=True)
class Plugins:
    moves: dict[str, Plugin] = field(default_factory=dict)
    rules: dict[str, Plugin] = field(default_factory=dict)


def load_plugins(paths: Iterable[str], reserved: Collection[str]) -> Plugins:
    """What the files define. Each is run once, until it is edited."""
    plugins = Plugins()
    for path in paths:
        if not Path(path).is_file():
            raise InputError(f"{path}: no such plugin file")
        statuses = [Path(file).stat() for file in files_of_plugins([path])]
        variables = _run(path, tuple((s.st_ino, s.st_mtime_ns, s.st_size) for s in statuses))
        if not variables.keys() & {"MOVES", "RULES"}:
            raise InputError(f"{path}: a plugin must define MOVES or RULES")
        for table, known in (("MOVES", plugins.moves), ("RULES", plugins.rules)):
            entries = variables.get(table, {})
            if not isinstance(entries, dict) or not all(map(callable, entries.values())):
                raise InputError(f"{path}: {table} must map names to functions or classes")
            for name, definition in entries.items():
                if not isinstance(name, str) or not _NAME.fullmatch(name):
                    raise InputError(f"{path}: the name {name!r} must be letters, digits, - and _")
                if name in {*reserved, *plugins.moves, *plugins.rules}:
                    raise InputError(f"{path}: the name {name!r} is already taken")
                known[name] = Plugin(path, name, definition)
    return plugins


def files_of_plugins(paths: Iterable[str]) -> list[str]:
    """List the plugins, and the files beside each that it imports, however indirectly."""
    files: dict[Path, None] = {}
    for plugin in map(Path, paths):
        waiting = [plugin]
        while waiting:
            if (file := waiting.pop()) not in files:
                files[file] = None
                for name in _imported_names(file.read_bytes()):
                    waiting += plugin.parent.glob(f"{name}.py")
                    waiting += sorted(plugin.parent.glob(f"{name}/**/*.py"))
    return list(map(str, files))


@cache
def _imported_names(source: bytes) -> list[str]:
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return []  # Running it reports the fault.
    names = [each.name for node in nodes if isinstance(node, ast.Import) for each in node.names]
    names += [n.module or "" for n in nodes if isinstance(n, ast.ImportFrom) and not n.level]
    return sorted({name.partition(".")[0] for name in names} - {"motsp"})


@cache
def _run(path: str, version: tuple[Any, ...]) -> dict[str, Any]:
    """Run a plugin as Python would a script, which finds the modules in its folder."""
    folder = str(Path(path).resolve().parent)
    for name in _helper_modules:  # Another plugin's may have the same name, or be edited since.
        sys.modules.pop(name, None)
    known, own = set(sys.modules), {Path(file).resolve() for file in files_of_plugins([path])}
    sys.path.insert(0, folder)
    importlib.invalidate_caches()
    try:
        return runpy.run_path(path, run_name="motsp_plugin")
    except (Exception, SystemExit) as error:
        raise _failure(path, "the plugin cannot be loaded", error) from error
    finally:
        # Last on the path, the folder serves imports inside functions and hides no library.
        sys.path.remove(folder)
        if folder not in sys.path:
            sys.path.append(folder)
        new = {name: getattr(sys.modules[name], "__file__", "") for name in {*sys.modules} - known}
        _helper_modules[:] = [name for name, file in new.items() if file and Path(file) in own]


def _failure(path: str, event: str, error: BaseException) -> InputError:
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == path]
    if isinstance(error, SyntaxError) and error.filename == path:
        lines.append(error.lineno)
    place = f"{path}, line {lines[-1]}" if lines else path
    return _PluginError(f"{place}: {event}: {type(error).__name__}: {error}")
