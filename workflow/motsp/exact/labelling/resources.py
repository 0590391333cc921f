"""When one partial solution can stand in for another that has the same places before it.

It can if it has no more of any *resource*. Each is a weighted sum of a label's *features*. These
are three for each total of a route, and then the few that are named below.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import inlined
from motsp.routes.definition import (
    COLUMNS,
    ELAPSED,
    NEVER,
    NONE,
    Integers,
    Model,
    Records,
    postponement,
    record,
)

# The rows of the features. Each of the first three has a column for each total.
SUMMED = 0  # Over the finished routes and the current one.
PEAK = 1  # The greatest on one route, as far as is certain.
CURRENT = 2
_TIME, _LAST_DEPARTURE, _DEPARTURE, _MODE, _ROUTES, _LOWEST = ((3 + k, 0) for k in range(6))
FEATURE_ROWS = 9

Form = dict[tuple[int, int], int]  # The weight of each feature.

_PART = record(weight="i8", resource="i4", row="i2", column="i2")


class Resources(NamedTuple):
    parts: Records
    size: int
    never_falls: NDArray[np.bool_]  # By total.
    ceilings: Integers  # Of the criteria that never fall, which are checked at every step.
    horizon: int  # Nobody waits after this time.


def resources_of(model: Model) -> Resources:
    ways = model.ways
    rises = (ways.costs.min(axis=0, initial=0) >= 0) & (ways.columns["change"] >= 0)
    never_falls = np.append(np.ones(COLUMNS, bool), rises)
    ceilings, terms = model.criteria["ceiling"].copy(), model.terms
    ceilings[terms["criterion"][~never_falls[terms["total"]] & ~terms["is_greatest"]]] = NEVER
    horizon = max(model.nodes["earliest"].max(), ways.details["departs"].max(initial=NONE))
    forms = list(dict.fromkeys(tuple(sorted(form.items())) for form in _forms(model) if form))
    parts = [(weight, at, *feature) for at, form in enumerate(forms) for feature, weight in form]
    return Resources(np.array(parts, _PART), len(forms), never_falls, ceilings, int(horizon))


def _forms(model: Model) -> Iterator[Form]:
    nodes, details = model.nodes, model.ways.details
    has_windows = nodes["earliest"].any() or (nodes["latest"] < NEVER).any()
    has_windows = has_windows or (details["departs"] != NONE).any()
    for form in _forms_of_criteria(model):
        yield form
        elapsed = form.get((SUMMED, ELAPSED)) or form.get((CURRENT, ELAPSED))
        if elapsed and has_windows:
            # A wait may swallow the time that has elapsed so far. Then the departure decides.
            rest = form | {(CURRENT, ELAPSED): form.get((CURRENT, ELAPSED), 0) - elapsed}
            yield rest | {_LAST_DEPARTURE: -elapsed}
            if model.departure == NONE and nodes["is_soft"].any():  # A delay fixes it.
                yield rest | {_DEPARTURE: -elapsed}
    if has_windows:
        yield {_TIME: 1}
    if details["last_mode"].max(initial=0) > 0:
        yield from ({_MODE: 1}, {_MODE: -1})
    if model.most_routes > 1:
        yield {_LOWEST: 1}
        if model.most_routes < len(model.sets) - 2:
            yield {_ROUTES: 1}


def _forms_of_criteria(model: Model) -> Iterator[Form]:
    for criterion in range(len(model.criteria)):
        terms = model.terms[model.terms["criterion"] == criterion]
        summed: Form = {}
        for weight, _, total, is_greatest in terms.tolist():
            if not is_greatest:
                summed[SUMMED, total] = summed.get((SUMMED, total), 0) + weight
                continue
            is_bottleneck = (
                total >= COLUMNS and model.ways.columns["is_bottleneck"][total - COLUMNS]
            )
            if not is_bottleneck:
                yield {(CURRENT, total): 1}
            # Under a mere limit, such as a capacity, a peak that is within it no longer matters.
            if criterion < model.objectives or len(terms) > 1:
                yield {(PEAK, total): 1}
        yield summed


@inlined
def write_totals(
    resources: Resources, features: Integers, summed: Integers, greatest: Integers
) -> None:
    """From the current route's totals, which are among the features already."""
    for total in range(features.shape[1]):
        current = features[CURRENT, total]
        features[SUMMED, total] = summed[total] + current
        features[PEAK, total] = max(greatest[total], current if resources.never_falls[total] else 0)


@inlined
def write_resources(
    resources: Resources, features: Integers, label: np.void, progress: np.void, amounts: Integers
) -> None:
    departure = progress["departure"]
    features[_TIME], features[_MODE] = progress["time"], progress["mode"]
    features[_LAST_DEPARTURE] = min(departure + progress["slack"], resources.horizon)
    features[_DEPARTURE] = departure + postponement(progress)
    features[_ROUTES], features[_LOWEST] = label["routes"], label["lowest"]
    for resource in range(resources.size):
        amounts[resource] = 0
    for index in range(len(resources.parts)):
        part = resources.parts[index]
        amounts[part["resource"]] += part["weight"] * features[part["row"], part["column"]]
