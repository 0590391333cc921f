"""An algorithm as a user names it: a row of the table, one move, or a plugin's move or rule.

`motsp.solve`, the study and the benchmark all resolve names here, so they know the same ones.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields, replace
from typing import Any

from motsp.errors import InputError
from motsp.phase2.algorithms import ALGORITHMS, Algorithm
from motsp.phase2.checks import check_known
from motsp.phase2.hyper.settings import ALL_MOVES, HyperSettings

_HYPER_HEURISTIC = "brtl"  # The row that runs any move or rule.


def searches_by_name(plugins: Sequence[str] = ()) -> dict[str, str]:
    """Give each name the key of its row in the table. A plugin's name replaces a built-in one."""
    added = HyperSettings(plugins=tuple(plugins)).load_plugins()
    rows = {row.label: key for key, row in ALGORITHMS.items()}
    return rows | dict.fromkeys((*ALL_MOVES, *added.moves, *added.rules), _HYPER_HEURISTIC)


def settings_of(name: str, plugins: Sequence[str], section: Mapping[str, Any]) -> Any:
    """Make the settings that a name stands for, from those of its section of the config."""
    row = ALGORITHMS[searches_by_name(plugins)[name]]
    if row.section == "hyper":
        return with_changes(HyperSettings(plugins=tuple(plugins)), section).named(name)
    return with_changes(row.settings(), section)


def with_changes(settings: Any, changes: Mapping[str, Any]) -> Any:
    """Change some settings. The moves and the rule of a plugin add keys of their own."""
    keys = [each.name for each in fields(settings) if not each.name.startswith("plugin")]
    usual = {key: value for key, value in changes.items() if key in keys}
    for key, value in usual.items():
        if isinstance(value, bool) != isinstance(getattr(settings, key), bool):
            raise InputError(f"{key} cannot be {value!r}")
    settings = replace(settings, **usual)
    plugins = settings.plugins_in_use() if isinstance(settings, HyperSettings) else []
    check_known("key", changes, [*keys, *(key for each in plugins for key in each.keywords)])
    own = {key: value for key, value in changes.items() if key not in keys}
    return replace(settings, plugin_settings=settings.plugin_settings | own) if own else settings


def find_algorithm(
    name: str, plugins: Sequence[str] = (), settings: Mapping[str, Any] | None = None
) -> Algorithm:
    """Find the row that runs a name, in any letter case, with these settings as its own.

    >>> find_algorithm("2exc", settings={"population_size": 5}).preset["moves"]
    ('2EXC',)
    """
    searches = searches_by_name(plugins)
    labels = {label.lower(): label for label in searches}
    check_known("algorithm", [str(name).lower()], labels)
    label = name if name in searches else labels[name.lower()]
    chosen = with_changes(settings_of(label, plugins, {}), settings or {})
    return replace(ALGORITHMS[searches[label]], label=label, preset=asdict(chosen))
