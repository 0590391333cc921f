"""Extending labels by one node each, through the definition of a route.

A *label* is a partial solution. It is *parked* before its first route and after each. Labels come
in *families*, which have the same open places, start and cluster. Of the children that a family
has at one place, only those are kept that no other can stand in for.

Routes are interchangeable, so they are built in the order of the `lowest` set on each.
"""

from typing import NamedTuple

import numpy as np

from motsp.compiled import helper, inlined, kernel, signed
from motsp.exact.labelling.open_places import (
    Flags,
    Reach,
    copy,
    drop_sets_below,
    drop_unreachable,
    first_open_set,
    has,
    keeps_required,
    last_leaving,
    share_any,
    step,
)
from motsp.exact.labelling.prospects import (
    Doubles,
    Floats,
    Prospects,
    next_gap,
    station_of,
    write_bounds,
    write_subset,
)
from motsp.exact.labelling.resources import (
    CURRENT,
    FEATURE_ROWS,
    PEAK,
    SUMMED,
    Resources,
    write_resources,
    write_totals,
)
from motsp.exact.subsets.gap_trees import GapTrees
from motsp.routes.definition import (
    COLUMNS,
    NONE,
    PROGRESS,
    Integers,
    Model,
    Records,
    add_route,
    appraise,
    begin,
    end_set,
    extend,
    finish,
    record,
    reset,
    start_set,
    ways_between,
)

# `gap` is the first that it can still reach, and `regret` how far its bounds are from the best.
LABEL = record(
    id="i4",
    parent="i4",
    gap="i4",
    regret="f4",
    node="i2",
    choice="i2",
    place="i2",
    start="i2",
    routes="i2",
    lowest="i2",
    is_parked="?",
    is_solution="?",
)
TARGET = record(place="i8", first="i8", last="i8")  # Its nodes are `nodes[first:last]`.
_CANDIDATE = record(parent="i8", way="i8", node="i4", gap="i4")
_TALLY = record(children="i8", candidates="i8", steps="i8", subset="i8", last_leaving="i8")
# How long things take, in steps. One step is a comparison of two labels, or a node of a tree.
_STEPS_A_CHILD, _STEPS_A_LABEL, _PLACES_A_STEP = 4, 40, 2


class RouteLabels(NamedTuple):
    records: Records  # Of LABEL.
    places: Integers  # The words of those that are open.
    progress: Records
    sums: Integers
    summed: Integers  # As in `Replay`, of the finished routes.
    greatest: Integers

    def take(self, rows: Integers | slice) -> "RouteLabels":
        if isinstance(rows, slice):
            return RouteLabels._make(field[rows] for field in self)
        return RouteLabels._make(field.take(rows, axis=0) for field in self)


class Targets(NamedTuple):
    """The places that labels go on to in one pass: the starts, the ends, or all between."""

    records: Records
    nodes: Integers


class Guide(NamedTuple):
    """All that stays the same during a sweep."""

    model: Model
    reach: Reach
    resources: Resources
    prospects: Prospects
    gaps: GapTrees


class Nursery(NamedTuple):
    """The children, and room to work them out."""

    tally: Records
    children: RouteLabels
    trial: RouteLabels  # One label.
    candidates: Records
    amounts: Integers  # By candidate and resource.
    places: Integers  # What is open after the step that is being tried.
    features: Integers
    values: Integers
    rest: Doubles
    bounds: Floats
    best: Floats  # The least bounds of the last layer, from which regrets are measured.
    least: Floats  # Those of the children.


def new_labels(model: Model, words: int, count: int) -> RouteLabels:
    columns = len(model.ways.columns)
    return RouteLabels(
        records=np.zeros(count, LABEL),
        places=np.empty((count, words), np.int64),
        progress=np.empty(count, PROGRESS),
        sums=np.empty((count, columns), np.int64),
        summed=np.empty((count, COLUMNS + columns), np.int64),
        greatest=np.empty((count, COLUMNS + columns), np.int64),
    )


def new_nursery(guide: Guide, room: int, best: Floats) -> Nursery:
    model, words = guide.model, guide.reach.later.shape[1]
    return Nursery(
        tally=np.zeros(1, _TALLY),
        children=new_labels(model, words, room),
        trial=new_labels(model, words, 1),
        candidates=np.empty(room, _CANDIDATE),
        amounts=np.empty((room, guide.resources.size), np.int64),
        places=np.empty(words, np.int64),
        features=np.zeros((FEATURE_ROWS, COLUMNS + len(model.ways.columns)), np.int64),
        values=np.empty(len(model.criteria), np.int64),
        rest=np.empty(len(best)),
        bounds=np.empty_like(best),
        best=best,
        least=np.full_like(best, np.inf),
    )


@kernel
def grow(
    guide: Guide,
    parents: RouteLabels,
    families: Integers,
    targets: Targets,
    nursery: Nursery,
    stop: Flags,
) -> int:
    """Family f is the parents from `families[f]` on. Returns how many there was room for."""
    tally = nursery.tally[0]
    for family in range(len(families) - 1):
        first, last, born = families[family], families[family + 1], tally["children"]
        for index in range(len(targets.records)):
            target = targets.records[index]
            if not _may_go(guide, parents, first, target["place"], nursery):
                continue
            tally["candidates"] = 0
            for parent in range(first, last):
                for node in targets.nodes[target["first"] : target["last"]]:
                    if stop[0] or not _offer_ways(guide, parents, parent, node, nursery):
                        tally["children"] = born
                        return family
            for candidate in range(tally["candidates"]):
                _give_birth(guide, parents, nursery.candidates[candidate], nursery)
        tally["steps"] += len(targets.records) // _PLACES_A_STEP
    return len(families) - 1


@inlined
def _may_go(guide: Guide, parents: RouteLabels, parent: int, head: int, nursery: Nursery) -> bool:
    """Whether a family may. If so, work out what its children there have in common."""
    model, reach, tally = guide.model, guide.reach, nursery.tally[0]
    label, places = parents.records[parent], parents.places[parent]
    if reach.between[head] and not has(places, head):
        return False
    if not label["is_parked"]:
        if share_any(places, reach.before[head]):
            return False
        if model.returns and not reach.between[head] and head != label["start"]:
            return False
    tally["steps"] += len(model.places) // _PLACES_A_STEP
    if not step(model, reach, label, head, places, nursery.places):
        return False
    tally["last_leaving"], tally["subset"] = last_leaving(reach, nursery.places, head), NONE
    return True


@inlined
def _offer_ways(
    guide: Guide, parents: RouteLabels, parent: int, node: int, nursery: Nursery
) -> bool:
    """Make a candidate of each way that is worth it. Returns whether there was room."""
    model, tally = guide.model, nursery.tally[0]
    label, head = parents.records[parent], model.nodes[node]["place"]
    first, last = 0, 1
    if not label["is_parked"]:
        first, last = ways_between(model.ways, label["place"], head)
        last = last if guide.reach.can_follow[label["place"], head] else first
    trial, progress = nursery.trial.records[0], nursery.trial.progress[0]
    for way in range(first, last):
        count = tally["candidates"]
        if tally["children"] + count == len(nursery.candidates):
            return False
        tally["steps"] += _STEPS_A_CHILD
        if not _try(guide, parents, (parent, way, node), nursery):
            continue
        gap, steps = next_gap(guide.gaps, signed(label["gap"]), nursery.bounds)
        tally["steps"] += steps + _STEPS_A_CHILD
        if gap < len(guide.gaps.after):
            new = nursery.candidates[count]
            new["parent"], new["way"], new["node"], new["gap"] = parent, way, node, gap
            write_resources(
                guide.resources, nursery.features, trial, progress, nursery.amounts[count]
            )
            _admit(nursery)
    return True


@helper
def _try(guide: Guide, parents: RouteLabels, move: tuple[int, int, int], nursery: Nursery) -> bool:
    """Make the trial label a child, and write its bounds. Returns whether it is allowed so far."""
    model, trial, tally = guide.model, nursery.trial, nursery.tally[0]
    parent, way, node = move
    trial.records[0], trial.progress[0] = parents.records[parent], parents.progress[parent]
    label, progress, sums = trial.records[0], trial.progress[0], trial.sums[0]
    index, head = model.nodes[node]["set"], model.nodes[node]["place"]
    if label["is_parked"]:
        begin(model, progress, sums, node)
        label["start"], label["routes"] = head, label["routes"] + 1
    else:
        copy(parents.sums[parent], sums)
        extend(model, progress, sums, way, node)
        label["lowest"] = min(label["lowest"], index)
    label["place"], label["is_parked"] = head, index == end_set(model)
    is_last = label["routes"] == model.most_routes
    if progress["overtime"] or progress["faults"]:
        return False
    if is_last and not label["is_parked"] and progress["time"] > tally["last_leaving"]:
        return False

    totals, summed, greatest = nursery.features[CURRENT], trial.summed[0], trial.greatest[0]
    finish(progress, sums, totals)
    copy(parents.summed[parent], summed)
    copy(parents.greatest[parent], greatest)
    if label["is_parked"]:
        # With stops left to visit, there must be a route left, and this one must be in its turn.
        required = first_open_set(model, nursery.places, True)
        if required < start_set(model) and (is_last or required < label["lowest"]):
            return False
        label["is_solution"] = required == start_set(model)
        add_route(totals, summed, greatest)
        reset(progress, sums, 0, 0)
        finish(progress, sums, totals)
    write_totals(guide.resources, nursery.features, summed, greatest)
    appraise(model, nursery.features[SUMMED], nursery.features[PEAK], nursery.values)
    for criterion in range(len(nursery.values)):
        if nursery.values[criterion] > guide.resources.ceilings[criterion]:
            return False

    if tally["subset"] == NONE:
        tally["subset"] = write_subset(model, guide.prospects, nursery.places, nursery.rest)
        tally["steps"] += len(model.places)
    where = tally["subset"], station_of(guide.prospects, label, progress["mode"])
    write_bounds(guide.prospects, nursery.values, where, nursery.rest, nursery.bounds)
    return True


@inlined
def _admit(nursery: Nursery) -> None:
    """The new candidate follows the others. Keep those that no other can stand in for."""
    tally, amounts = nursery.tally[0], nursery.amounts
    count = kept = tally["candidates"]
    for other in range(count - 1, -1, -1):
        is_worse = is_better = False
        for resource in range(amounts.shape[1]):
            is_worse |= amounts[count, resource] > amounts[other, resource]
            is_better |= amounts[count, resource] < amounts[other, resource]
        tally["steps"] += 1
        if not is_better:  # Then it has beaten none, since no candidate beats another.
            return
        if not is_worse:
            kept -= 1
            _move_candidate(nursery, kept, other)
    _move_candidate(nursery, count, kept)
    tally["candidates"] = kept + 1


@inlined
def _move_candidate(nursery: Nursery, source: int, target: int) -> None:
    nursery.candidates[target] = nursery.candidates[source]
    copy(nursery.amounts[source], nursery.amounts[target])


@helper
def _give_birth(guide: Guide, parents: RouteLabels, candidate: np.void, nursery: Nursery) -> None:
    model, trial, tally = guide.model, nursery.trial, nursery.tally[0]
    parent, node = parents.records[candidate["parent"]], signed(candidate["node"])
    _try(guide, parents, (candidate["parent"], candidate["way"], node), nursery)
    children, child, label = nursery.children, tally["children"], trial.records[0]
    tally["steps"] += _STEPS_A_LABEL
    copy(nursery.places, children.places[child])
    if not _narrow(guide, parent, children.places[child], nursery):
        return
    label["parent"], label["gap"], label["node"] = parent["id"], candidate["gap"], node
    first, _ = ways_between(model.ways, parent["place"], label["place"])
    label["choice"] = 0 if parent["is_parked"] else candidate["way"] - first
    label["regret"] = np.inf
    for k in range(len(nursery.bounds)):
        label["regret"] = min(label["regret"], nursery.bounds[k] - nursery.best[k])
        nursery.least[k] = min(nursery.least[k], nursery.bounds[k])
    children.records[child], children.progress[child] = label, trial.progress[0]
    copy(trial.sums[0], children.sums[child])
    copy(trial.summed[0], children.summed[child])
    copy(trial.greatest[0], children.greatest[child])
    tally["children"] += 1


@inlined
def _narrow(guide: Guide, parent: np.void, places: Integers, nursery: Nursery) -> bool:
    """Drop the places that are closed to the trial label alone. Returns whether it can go on."""
    model, reach, label = guide.model, guide.reach, nursery.trial.records[0]
    is_last, dropped = label["routes"] == model.most_routes, False
    if parent["is_parked"]:
        drop_sets_below(model, reach, places, label["lowest"])
        label["lowest"], dropped = 0 if is_last else start_set(model), True
    elif label["lowest"] and label["lowest"] <= first_open_set(model, places, False):
        label["lowest"] = 0
    if is_last and reach.has_choices and not label["is_parked"]:
        time = nursery.trial.progress[0]["time"]
        dropped |= drop_unreachable(reach, places, label["place"], time)
    return not dropped or keeps_required(model, reach, nursery.places, places, NONE)
