"""Whether a partial solution can still reach a point that the known front lacks.

For a spread of weighted sums of the criteria, a relaxation bounds the cost of completing it. It
knows the sets, the modes and the changes, but of the clock only the travel times and the stays.
A *station* is a place with the mode that arrived there. One more is for being between two routes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import helper, inlined, kernel
from motsp.exact.labelling.open_places import Reach, is_open, places_of
from motsp.exact.labelling.resources import Resources
from motsp.exact.subsets.gap_trees import GapTrees, corners_of, trees_over
from motsp.parallel import MeteredThreads
from motsp.pareto.front import Points
from motsp.pareto.simplex import even_shares, most_divisions
from motsp.routes.definition import COLUMNS, ELAPSED, NONE, Integers, Model, end_set, start_set
from motsp.routes.ways import listed_ways

Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]

_MOST_WEIGHTS = {1: 1, 2: 16}  # By the number of criteria that the ways add to.
_USUAL_WEIGHTS = 32
_MOST_SETS = 30
_MOST_CELLS = 2**20
_ROUNDING = 1e-5  # More than a float's 24 bits can lose in a sum of _MOST_SETS terms.
_SUBSETS_A_JOB = 2**12
_SUMS_A_STEP = 8  # So many additions of floats take as long as one step of the labelling.


class Prospects(NamedTuple):
    """The cost of completion is in `table` or, if that is empty, the sum of `own` and `each`."""

    weights: Doubles  # By criterion and weighted sum.
    modes: int  # How many stations a place has.
    table: Floats  # By subset of the sets that are open, station and weighted sum.
    own: Doubles  # By station.
    each: Doubles  # By open set.


class _Relaxation(NamedTuple):
    arcs: Floats  # By two stations and weighted sum.
    to_end: Floats
    sets: Integers  # By station, the set that arriving there visits, or NONE.
    tails: Integers  # The stations at which a label can stand.


def prospects_of(
    model: Model, reach: Reach, resources: Resources, workers: MeteredThreads, most_bytes: int
) -> Prospects:
    numbers, tails, heads = listed_ways(model.ways)
    is_usable = reach.can_follow[tails, heads]
    numbers, tails, heads = numbers[is_usable], tails[is_usable], heads[is_usable]
    costs, change = _costs_in_criteria(model, resources, numbers, reach.stays[heads])
    weights = _weights(costs)
    sets, details = start_set(model), model.ways.details
    last_mode = int(np.maximum(details["first_mode"], details["last_mode"]).max(initial=0))
    modes = last_mode + 1 - NONE if last_mode else 1
    size = 4 * weights.shape[1] * (len(model.places) * modes + 1) << sets
    has_table = sets <= _MOST_SETS and size <= most_bytes
    modes = modes if has_table else 1

    ways = numbers, tails, heads
    arcs = _arcs(model, ways, _lowered(costs, weights), _lowered(change, weights), modes)
    workers.pay((arcs.size + len(costs) * weights.size) // _SUMS_A_STEP)
    relaxation = _between_stations(model, arcs, modes)
    table = np.empty((2**sets if has_table else 0, *relaxation.to_end.shape), np.float32)
    required = sum(1 << int(k) for k in np.flatnonzero(model.sets["is_required"][:sets]))
    for first in range(0, len(table), _SUBSETS_A_JOB):
        subsets = first, min(first + _SUBSETS_A_JOB, len(table))
        workers.pay(_fill_table(relaxation, required, subsets, table) // _SUMS_A_STEP)
    return Prospects(weights, modes, table, *_reductions(model, relaxation))


def _costs_in_criteria(
    model: Model, resources: Resources, numbers: Integers, stays: Integers
) -> tuple[Doubles, Doubles]:
    """The least that each of these ways adds to each criterion, and what a change adds."""
    ways = model.ways
    adds = np.zeros((COLUMNS + len(ways.columns), len(model.criteria)))
    is_sum = resources.never_falls & np.append(
        np.ones(COLUMNS, bool), ~ways.columns["is_bottleneck"]
    )
    for weight, criterion, total, is_greatest in model.terms.tolist():
        if not is_greatest or (model.most_routes == 1 and is_sum[total]):
            adds[total, criterion] += weight
    times = stays + (ways.details["duration"][numbers] if len(ways.details) else 0)
    costs = ways.costs[numbers] @ adds[COLUMNS:] + np.outer(times, adds[ELAPSED])
    return costs, ways.columns["change"] @ adds[COLUMNS:] + ways.change_time * adds[ELAPSED]


def _weights(costs: Doubles) -> Doubles:
    """Each criterion alone, and mixtures of those that the ways add to."""
    spreads = costs.std(axis=0) if len(costs) else np.zeros(costs.shape[1])
    mixed, shares = np.flatnonzero(spreads), np.eye(len(spreads))[spreads == 0]
    if len(mixed):
        most = max(_MOST_WEIGHTS.get(len(mixed), _USUAL_WEIGHTS), len(mixed))
        divisions = most_divisions(len(mixed), most) if len(mixed) > 1 else 1
        mixtures = even_shares(len(mixed), divisions) / divisions @ np.eye(len(spreads))[mixed]
        shares = np.vstack([mixtures, shares])
    return np.ascontiguousarray((shares / np.where(spreads, spreads, 1)).T)


def _lowered(values: Doubles, weights: Doubles) -> Floats:
    """Their weighted sums, less all that rounding could add to them later."""
    return (values @ weights - _ROUNDING * (np.abs(values) @ weights)).astype(np.float32)


def _arcs(
    model: Model, ways: tuple[Integers, ...], costs: Floats, change: Floats, modes: int
) -> Floats:
    """By tail, the mode that arrived there, head, and the mode that arrives. The first is none."""
    numbers, tails, heads = ways
    first = last = np.zeros_like(tails)
    penalties = np.zeros((modes, modes, len(change)), np.float32)
    if modes > 1:
        details = model.ways.details[numbers]
        first, last = (details[end] - NONE for end in ("first_mode", "last_mode"))
        kept = np.unique(first[details["is_kept"]])
        penalties[1:, 1:] = change
        penalties[kept, 1:] = penalties[1:, kept] = np.inf
        penalties[np.arange(modes), np.arange(modes)] = 0
    else:
        costs = costs + np.minimum(change, 0)
    count = len(model.places)
    least = np.full((count, modes, count, modes, len(change)), np.inf, np.float32)
    rows = np.ravel_multi_index((tails, first, heads, last), least.shape[:-1])
    _lower_rows(least.reshape(-1, len(change)), rows, costs)
    if modes == 1:
        return least
    arcs = [(least + penalty[:, None, None]).min(axis=1) for penalty in penalties]
    return np.stack(arcs, axis=1)


@kernel
def _lower_rows(least: Floats, rows: Integers, costs: Floats) -> None:
    for index, row in enumerate(rows):
        for k in range(costs.shape[1]):
            least[row, k] = min(least[row, k], costs[index, k])


def _between_stations(model: Model, by_place: Floats, modes: int) -> _Relaxation:
    stations, sums = len(by_place) * modes, by_place.shape[-1]
    starts, ends = places_of(model, start_set(model)), places_of(model, end_set(model))
    arcs = np.full((stations + 1, stations + 1, sums), np.inf, np.float32)
    arcs[:-1, :-1] = by_place.reshape(stations, stations, sums)
    to_end = np.zeros((stations + 1, sums), np.float32)
    to_end[:-1] = by_place[:, :, ends].min(axis=(2, 3)).reshape(stations, sums)
    if model.most_routes > 1:
        np.minimum(arcs, to_end[:, None] + arcs[starts * modes].min(axis=0), out=arcs)
    sets = np.append(np.repeat(model.places["set"], modes), NONE).astype(np.int64)
    sets[np.isinf(arcs[..., 0]).all(axis=0)] = NONE
    tails = np.concatenate([np.flatnonzero(sets != NONE), starts * modes, [stations]])
    return _Relaxation(arcs, to_end, sets, tails)


@kernel
def _fill_table(
    relaxation: _Relaxation, required: int, subsets: tuple[int, int], table: Floats
) -> int:
    """Held and Karp's recursion, for a range of subsets. Returns how many sums it took."""
    arcs, to_end, sets, tails = relaxation
    sums = 0
    for subset in range(subsets[0], subsets[1]):
        for tail in tails:
            if sets[tail] != NONE and subset >> sets[tail] & 1:
                continue
            least = table[subset, tail]
            for k in range(len(least)):
                least[k] = np.inf if subset & required else to_end[tail, k]
            for head in tails:
                if sets[head] != NONE and subset >> sets[head] & 1 and arcs[tail, head, 0] < np.inf:
                    arc, rest = arcs[tail, head], table[subset ^ 1 << sets[head], head]
                    for k in range(len(least)):
                        least[k] = min(least[k], arc[k] + rest[k])
                    sums += max(len(least), _SUMS_A_STEP)
    return sums


def _reductions(model: Model, relaxation: _Relaxation) -> tuple[Doubles, Doubles]:
    """Each set is entered at its least cost, and left at the least that this leaves of an arc."""
    arcs, to_end, sets, _ = relaxation
    stations = np.flatnonzero(sets != NONE)
    entering = np.full((start_set(model), to_end.shape[1]), np.inf)
    np.minimum.at(entering, sets[stations], arcs.min(axis=0)[stations])
    ending = np.nan_to_num(to_end[stations].min(axis=0, initial=np.inf).astype(float), posinf=0)
    leaving = to_end - ending
    for head in stations:
        np.minimum(leaving, arcs[:, head] - entering[sets[head]], out=leaving)
    each = np.full_like(entering, np.inf)
    np.minimum.at(each, sets[stations], leaving[stations])
    each += entering
    is_optional = ~model.sets["is_required"][: len(each)]
    each[is_optional] = np.minimum(each[is_optional], 0)
    return leaving + ending, each


def gaps_of(model: Model, prospects: Prospects, points: Points) -> GapTrees:
    """Where a solution can lie that is within the limits and that none of these points covers."""
    ceilings, objectives = model.criteria["ceiling"], model.objectives
    floors = np.minimum(points.min(axis=0, initial=0), ceilings[:objectives]) - 1
    corners = corners_of(points - floors, ceilings[:objectives] - floors, _MOST_CELLS) + floors
    corners = np.hstack([corners, np.tile(ceilings[objectives:], (len(corners), 1))])
    return trees_over(corners, lambda some: -_lowered(-some.astype(float), prospects.weights))


@helper
def write_subset(model: Model, prospects: Prospects, places: Integers, rest: Doubles) -> int:
    """The table's row for these open places. Without a table, write what they add."""
    subset = 0
    for k in range(len(rest)):
        rest[k] = 0
    for index in range(start_set(model)):
        if is_open(model, places, index):
            if len(prospects.table):
                subset |= 1 << index
            else:
                for k in range(len(rest)):
                    rest[k] += prospects.each[index, k]
    return subset


@inlined
def write_bounds(
    prospects: Prospects, values: Integers, where: tuple[int, int], rest: Doubles, bounds: Floats
) -> None:
    """`where` is the subset and the station, and `values` are the criteria so far."""
    subset, station = where
    if len(prospects.table):
        for k in range(len(bounds)):
            bounds[k] = prospects.table[subset, station, k]
    else:
        for k in range(len(bounds)):
            bounds[k] = rest[k] + prospects.own[station, k]
    for criterion in range(len(values)):
        value = values[criterion] - _ROUNDING * abs(values[criterion])
        for k in range(len(bounds)):
            bounds[k] += np.float32(value * prospects.weights[criterion, k])


@inlined
def station_of(prospects: Prospects, label: np.void, mode: int) -> int:
    if label["is_parked"]:
        return len(prospects.own) - 1
    return int(label["place"] * prospects.modes + min(mode - NONE, prospects.modes - 1))


@inlined
def next_gap(gaps: GapTrees, node: int, bounds: Floats) -> tuple[int, int]:
    """The first leaf from `node` on with room for the bounds, or the trees' end; and the steps."""
    steps = 0
    while node < len(gaps.after):
        steps, is_above = steps + 1, False
        for k in range(len(bounds)):
            is_above |= bounds[k] > gaps.sums[node, k]
        if is_above:
            node = gaps.after[node]
        elif gaps.after[node] == node + 1:
            break
        else:
            node += 1
    return node, steps
