"""The best legs and windows for routes whose places are fixed.

It is a label-setting search along the routes. A label is one way to have come so far, and is
dropped if another can be continued at least as well in every measure that counts.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import kernel
from motsp.routes.definition import (
    COLUMNS,
    ELAPSED,
    FAULTS,
    NONE,
    OVERTIME,
    PROGRESS,
    Integers,
    Model,
    Records,
    Ways,
    add_route,
    appraise,
    begin,
    finish,
    reset,
    travel,
    visit,
)
from motsp.routes.problem import RoutingProblem

_MOST_LABELS = 2000


class Labels(NamedTuple):
    progress: Records  # Of the present route.
    sums: Integers
    totals: Integers  # Of the present route, as if it ended here.
    summed: Integers  # Of the finished routes.
    greatest: Integers
    values: Integers  # The criteria, as if all ended here.

    def take(self, rows: Integers) -> "Labels":
        return Labels._make(table[rows] for table in self)


class Chosen(NamedTuple):
    rows: Integers  # Of the steps.
    is_certain: bool = True  # Whether no label had to be given up for lack of room.


def aim_of(problem: RoutingProblem, costs: Mapping[str, float]) -> Integers | None:
    """The point with these costs, if they are known for every objective."""
    if any(each.name not in costs for each in problem.objectives):
        return None
    return np.array([round(c.sign * costs[c.name] * c.scale) for c in problem.objectives])


def best_choices(
    problem: RoutingProblem,
    steps: Records,
    ways: Ways,
    sizes: Sequence[int],
    aim: Integers | None,
    most_labels: int = _MOST_LABELS,
) -> Chosen:
    """One step of each run of `sizes`. Step s goes along way s.

    The choice keeps the rules if it can, then the limits, and then falls least short of the
    point `aim`. Beyond that, the objectives decide in their order.
    """
    model, firsts = problem.model._replace(ways=ways), np.cumsum(sizes) - sizes
    labels, history, is_certain = _first_label(model), [], True
    for first, size in zip(firsts.tolist(), sizes, strict=True):
        parents, taken = np.divmod(np.arange(len(labels.progress) * size), size)
        labels, taken = labels.take(parents), taken + first
        _extend_labels(model, steps, taken, labels, np.zeros((2, labels.totals.shape[1]), np.int64))
        kept = _undominated(problem, labels) if size > 1 else np.arange(len(parents))
        if len(kept) > most_labels:
            kept, is_certain = kept[_spread(problem, labels.take(kept), most_labels)], False
        labels = labels.take(kept)
        history.append((parents[kept], taken[kept]))
    label, chosen = _best(problem, labels, aim), []
    for parents, taken in reversed(history):
        chosen.append(taken[label])
        label = parents[label]
    return Chosen(np.array(chosen[::-1]), is_certain)


def _first_label(model: Model) -> Labels:
    columns = len(model.ways.columns)
    totals, summed, greatest = np.zeros((3, 1, COLUMNS + columns), np.int64)
    sums, values = np.zeros((1, columns), np.int64), np.zeros((1, len(model.criteria)), np.int64)
    return Labels(np.zeros(1, PROGRESS), sums, totals, summed, greatest, values)


def _undominated(problem: RoutingProblem, labels: Labels) -> Integers:
    """Labels that break a rule are kept only as long as all do."""
    progress, so_far = labels.progress, labels.summed + labels.totals
    breaches = 2 * so_far[:, FAULTS] + (so_far[:, OVERTIME] > 0)
    keys = [so_far[:, OVERTIME]]
    for _, _, total, is_greatest in problem.terms_that_count.tolist():
        if is_greatest or total == ELAPSED:
            finished = labels.greatest if is_greatest else labels.summed
            keys += [finished[:, total], labels.totals[:, total]]
        else:
            keys.append(so_far[:, total])
    if problem.times_count:
        # It is better to be ready earlier, and to have been able to leave later.
        later = (-progress["departure"] - progress[name] for name in ("slack", "waited"))
        keys += [progress["time"], *later]
    rows = np.flatnonzero(breaches == breaches.min())
    table = np.column_stack([progress["mode"], *keys])[rows]
    order, kept = np.lexsort(table.T[::-1]), np.zeros(len(rows), np.int64)
    return rows[order[kept[: _keep_undominated(table[order], kept)]]]


def _spread(problem: RoutingProblem, labels: Labels, most_labels: int) -> Integers:
    """For each last mode, the best in each measure that counts, and an even sample of the rest."""
    counting = np.unique(problem.terms_that_count["criterion"])
    keys = [*labels.values.T[counting], labels.progress["time"]]
    modes = np.unique(labels.progress["mode"])
    share, kept = max(most_labels // (2 * len(keys) * len(modes)), 1), []
    for key in keys:
        order = np.lexsort([*keys[::-1], key])
        kept += [order[labels.progress["mode"][order] == mode][:share] for mode in modes]
    sample = np.linspace(0, len(labels.progress) - 1, most_labels // 2).astype(np.int64)
    return np.unique(np.concatenate([*kept, sample]))


def _best(problem: RoutingProblem, labels: Labels, aim: Integers | None) -> int:
    points = labels.values[:, : problem.n_objectives]
    beyond_limits = (labels.values > problem.ceilings).sum(axis=1)
    aim = points if aim is None else aim
    behind = ((points - aim) / (np.abs(aim) + 1)).max(axis=1, initial=0)
    breaches = labels.summed[:, FAULTS], labels.summed[:, OVERTIME]
    return int(np.lexsort([*breaches, beyond_limits, behind, *points.T][::-1])[0])


@kernel
def _extend_labels(
    model: Model, steps: Records, taken: Integers, labels: Labels, room: NDArray[np.int64]
) -> None:
    """Each label takes its step, in place. Step s goes along way s of the model."""
    for label in range(len(taken)):
        step, progress, sums = steps[taken[label]], labels.progress[label], labels.sums[label]
        totals, summed, greatest = (
            labels.totals[label],
            labels.summed[label],
            labels.greatest[label],
        )
        if step["is_start"]:
            begin(model, progress, sums, step["node"])
        else:
            travel(model.ways, progress, sums, taken[label])
            if step["node"] != NONE:
                visit(progress, model.nodes[step["node"]])
        if step["is_end"]:
            finish(progress, sums, totals)
            add_route(totals, summed, greatest)
            reset(progress, sums, 0, 0)
        finish(progress, sums, totals)
        for k in range(len(totals)):
            room[0, k], room[1, k] = summed[k], greatest[k]
        add_route(totals, room[0], room[1])
        appraise(model, room[0], room[1], labels.values[label])


@kernel
def _keep_undominated(keys: Integers, kept: Integers) -> int:
    """List and count those of the sorted rows that no other with the same first key matches."""
    count = 0
    for row in range(len(keys)):
        other, is_matched = count - 1, False
        while other >= 0 and keys[kept[other], 0] == keys[row, 0] and not is_matched:
            k = 1
            while k < keys.shape[1] and keys[kept[other], k] <= keys[row, k]:
                k += 1
            other, is_matched = other - 1, k == keys.shape[1]
        if not is_matched:
            kept[count], count = row, count + 1
    return count
