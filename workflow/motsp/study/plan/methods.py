"""What each algorithm's name in the config stands for: a search, a program or stored fronts."""

import math
import os
import re
import shlex
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from motsp.errors import InputError
from motsp.phase2.algorithms import ALGORITHMS
from motsp.phase2.checks import check_known
from motsp.phase2.hyper.settings import HyperSettings
from motsp.phase2.variants import searches_by_name, settings_of, with_changes
from motsp.study.plan.config import Section, config_key, entries, present
from motsp.study.plan.experiments import UNDER
from motsp.study.programs import PLACEHOLDER, placeholders_in

Locate = Callable[[str], str]  # Finds a file that the config names.

_RUN_PLACEHOLDERS = (
    *("instance", "files", "tsplib", "trip", "seed", "seconds", "evaluations", "output", "python"),
)
# By the key that tells the kind of an entry, the other keys that it takes.
_KINDS = {
    "command": ("settings", "budget", "runs", "build", "depends", "timeout", "container", "conda"),
    "fronts": ("budget",),
    "base": ("settings", "budget", "runs"),
}


@dataclass(frozen=True)
class Method:
    budget: Section
    seeds: list[int]


@dataclass(frozen=True)
class OwnSearch(Method):
    """All that a run of one of motsp's algorithms depends on, but its instance and its start."""

    search: str  # A key of the table of algorithms.
    settings: Section
    max_points: int


@dataclass(frozen=True)
class UserProgram(Method):
    """A command, as words with placeholders. `files` are those that it runs or reads."""

    command: list[str]
    settings: Section
    files: list[str]
    timeout: float | None
    build: list[str]
    container: str | None
    conda: str | None


@dataclass(frozen=True)
class StoredFronts(Method):
    """By instance, the files that hold the fronts of runs that were made elsewhere."""

    paths: dict[str, list[str]]


def methods(config: Section, locate: Locate) -> dict[str, Method]:
    """Every algorithm that a table may name, and a copy such as `BRTL@fresh` for each protocol."""
    found = _methods(config, locate)
    for name, protocol in entries(config, "protocols").items():
        with config_key("protocols", name):
            copies = _methods(_under(protocol, config), locate)
        found |= {f"{algorithm}{UNDER}{name}": method for algorithm, method in copies.items()}
    return found


def _under(protocol: Section, config: Section) -> Section:
    changed = config | protocol | {"hyper": config["hyper"] | protocol.get("hyper", {})}
    if "budget" in protocol:  # It makes a contest fair, so no algorithm may keep its own.
        changed["algorithms"] = {
            name: entry if "fronts" in entry else entry | {"budget": None, "runs": None}
            for name, entry in entries(config, "algorithms").items()
        }
    return changed


def _methods(config: Section, locate: Locate) -> dict[str, Method]:
    """The built-in algorithms, the plugins', and the config's."""
    bases = _bases(config, [locate(path) for path in config.get("plugins") or ()])
    declared = entries(config, "algorithms")
    with config_key("budget"):
        _check_limited(config["budget"])
    found: dict[str, Method] = {}
    for name in {**bases, **declared}:
        entry = declared.get(name, {})
        budget = present(entry.get("budget", config["budget"]))
        seeds = list(range(config["seed"], config["seed"] + entry.get("runs", config["runs"])))
        with config_key("algorithms", name):
            kind = next((key for key in _KINDS if key in entry), "base")
            if strays := entry.keys() - {kind, *_KINDS[kind]}:
                raise InputError(f"an entry with {kind} takes no {min(strays)}")
            if kind == "command":
                found[name] = _program(entry, Method(budget, seeds), locate)
            elif kind == "fronts":
                found[name] = _stored(entry, config, locate)
            else:
                check_known("base", [base := entry.get("base", name)], bases)
                search, settings = bases[base]
                if not ALGORITHMS[search].ends_by_itself:
                    _check_limited(budget)
                with config_key("settings"):
                    settings = _plain(with_changes(settings, entry.get("settings", {})))
                found[name] = OwnSearch(budget, seeds, search, settings, config["max_points"])
    return found


def _bases(config: Section, plugins: Sequence[str]) -> dict[str, tuple[str, Any]]:
    """By name, the row of the table of algorithms and its settings."""
    with config_key("plugins"):
        searches = searches_by_name(plugins)
    with config_key("hyper"):
        if "rule" in config["hyper"]:
            raise InputError("an algorithm's name gives its rule; change it under algorithms")
    bases = {}
    for name, search in searches.items():
        row = ALGORITHMS[search]
        if row.proves != "always":  # The study has its own target for proofs.
            # Under `hyper`, null is a value: it lifts a limit.
            section = config.get(row.section or "") or {}
            section = section if row.section == "hyper" else present(section)
            with config_key(row.section or "algorithms"):
                bases[name] = search, settings_of(name, plugins, section)
    return bases


def _plain(settings: Any) -> Section:
    """As a dictionary, with only the plugins in use: editing another reruns nothing."""
    if not isinstance(settings, HyperSettings):
        return asdict(settings)
    return asdict(settings) | {"plugins": sorted({each.path for each in settings.plugins_in_use()})}


def _program(entry: Section, effort: Method, locate: Locate) -> UserProgram:
    settings = entry.get("settings", {})
    words = {}
    for key, known in (("command", [*_RUN_PLACEHOLDERS, *settings]), ("build", ["python"])):
        with config_key(key):
            words[key] = [_located(word, locate) for word in _words(entry.get(key, []))]
            built = ["program"] if "build" in entry else []
            check_known("placeholder", sorted(placeholders_in(words[key])), known + built)
    with config_key("settings"):
        if taken := settings.keys() & {*_RUN_PLACEHOLDERS, "program"}:
            raise InputError(f"{min(taken)} is a placeholder already; choose another name")
        if unused := settings.keys() - placeholders_in(words["command"]):
            raise InputError(f"the command has no placeholder {{{min(unused)}}}")
    if "build" in entry and "program" not in placeholders_in(words["build"]):
        raise InputError("build must write the program to {program}")
    named = [word for word in (*words["command"], *words["build"]) if os.path.isfile(word)]  # noqa: PTH113
    files = [*named, *map(locate, entry.get("depends", ()))]
    return UserProgram(
        effort.budget,
        effort.seeds,
        command=words["command"],
        settings=settings,
        files=sorted(set(map(os.path.normpath, files))),
        timeout=entry.get("timeout"),
        build=words["build"],
        container=locate(entry["container"]) if "container" in entry else None,
        conda=locate(entry["conda"]) if "conda" in entry else None,
    )


def _words(command: str | list[Any]) -> list[str]:
    """Split a command as a shell would. No shell runs it, so a value is always one argument."""
    if isinstance(command, list):
        return list(map(str, command))
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"{command!r} cannot be split into words: {error}") from None
    if not words:
        raise InputError("it is empty")
    if signs := [word for word in words if re.fullmatch(r"[0-9]?[<>|&;]+[0-9]?", word)]:
        raise InputError(f"no shell runs a command, so {signs[0]} has no meaning; call a script")
    return words


def _located(word: str, locate: Locate) -> str:
    """A word that names a file of the project must still do so under --directory."""
    is_path = not PLACEHOLDER.search(word) and ("/" in word or "." in word)
    try:
        return path if is_path and Path(path := locate(word)).is_file() else word
    except OSError:  # It is too long to be a path.
        return word


def _stored(entry: Section, config: Section, locate: Locate) -> StoredFronts:
    fronts = present(entry["fronts"])
    with config_key("fronts"):
        check_known("instance", fronts, present(config["instances"]))
    paths = {
        instance: list(map(locate, [given] if isinstance(given, str) else given))
        for instance, given in fronts.items()
    }
    return StoredFronts(present(entry.get("budget")), [config["seed"]], paths)


def _check_limited(budget: Section | None) -> None:
    if not any(map(math.isfinite, present(budget).values())):
        raise InputError("the budget must limit evaluations, seconds or both")
