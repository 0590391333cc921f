"""The line or two that say what was read."""

from pathlib import Path

import numpy as np

from motsp.instances.instance import Instance
from motsp.instances.legs import ListedLegs
from motsp.readers.choosing import Offer
from motsp.readers.objective import Table

_MOST_LISTED = 8


def describe(instance: Instance, tables: list[Table], picked: list[Offer]) -> tuple[str, ...]:
    used = dict.fromkeys(offer.table for offer in picked)
    sources = [f"{_short(tables[at].source)} ({tables[at].kind})" for at in used]
    cities = "1 city" if instance.n_cities == 1 else f"{instance.n_cities} cities"
    if names := instance.city_names:
        cities += f" ({'; '.join(names[:2])}{'; ...' * (len(names) > 2)})"
    objectives = [
        f"{name} [{unit}]" if unit else name
        for name, unit in zip(instance.objective_names, instance.units, strict=True)
    ]
    found = f"Read {_listed(sources)}: {cities}. Objectives: {_listed(objectives)}."
    if isinstance(instance.legs, ListedLegs):
        found += _about_legs(instance)
    left_out = []
    for at, table in enumerate(tables):
        if at not in used:
            why = "only for drawing" if table.places else "not picked"
            left_out.append(f"{_short(table.source)} ({why})")
            continue
        for place, name in enumerate(table.names):
            if Offer(at, place, name) not in picked:
                left_out.append(f"{name} ({table.spare.get(place, 'not picked')})")
        left_out += table.left_out
    return (found, f"Left out: {_listed(left_out)}.") if left_out else (found,)


def _about_legs(network: Instance) -> str:
    modes = f" Modes: {_listed(list(network.mode_names))}." if network.mode_names else ""
    costs = network.legs.costs
    for name, column in zip(network.objective_names, costs.T, strict=True):
        if np.count_nonzero(column) < 0.9 * len(costs):
            return f"{modes} {name} is often 0; if that means no road, give --no-leg 0."
    return modes


def _short(source: str) -> str:
    path, mark, sheet = source.partition(", sheet ")
    return Path(path).name + mark + sheet


def _listed(items: list[str]) -> str:
    more = len(items) - _MOST_LISTED
    return ", ".join(items[:_MOST_LISTED]) + f" and {more} more" * (more > 0)
