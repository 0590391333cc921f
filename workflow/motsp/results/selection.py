"""Choosing among the solutions of a front: within limits, the best in a measure, or a spread."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError, MotspError
from motsp.instances.names import name_key
from motsp.instances.times import Timeline
from motsp.instances.units import unit_seconds
from motsp.pareto.front import compromise
from motsp.results.shown import ShownFront, Values
from motsp.routes.trip import Trip, find_name

COMPROMISE = "compromise"  # It may stand where a measure's name does.

_ROWS_AT_ONCE = 2000
_LAST_DIGIT = 1e-9  # A time such as 8:20 has no last digit in hours, but a stored total has.

RowNumbers = NDArray[np.intp]


class Choice(NamedTuple):
    rows: RowNumbers  # In the front's order.
    remark: str = ""  # Why there are fewer than were asked for.


class _MeasureValues(NamedTuple):
    """One measure of every solution."""

    name: str
    values: Values
    sign: int
    seconds: float | None  # In one unit, if it is a time.

    def allows(self, limit: Any) -> NDArray[np.bool_]:
        with suppress(ValueError):
            return self.sign * self.values <= self.sign * float(limit)
        if not self.seconds:
            raise InputError(f"--limit {self.name} must be a number, not {limit!r}")
        try:
            time = float(Timeline(self.seconds).duration(limit))
        except InputError as failure:
            raise InputError(f"--limit {self.name}: {failure}") from None
        return self.sign * self.values <= self.sign * time + _LAST_DIGIT


def choose(
    front: ShownFront,
    size: int | None = None,
    *,
    best: str | None = None,
    limits: Mapping[str, Any] | None = None,
    reference: Sequence[float] | None = None,
) -> Choice:
    """Of the solutions within the limits: all, the `size` best spread, or the `best` in a measure.

    Limits and `best` may name any measure, if the front's legs are known.
    """
    if size is not None and (not isinstance(size, int | np.integer) or size < 1):
        raise InputError(f"the number of solutions must be a whole number from 1, not {size!r}")
    if reference is not None and (best or size is None):
        raise InputError("--reference goes with -k, and not with --best")
    within = _rows_within(front, Trip(limits=limits or {}).limits)
    if best:
        rows = np.sort(_ranked(front, within, best, size or 1))
    elif size:
        rows = _best_spread(front, within, size, reference)
    else:
        return Choice(within)
    if size and len(rows) == len(within) < size:
        where = " within the limits" if limits else ""
        return Choice(
            rows, f"The front has fewer than {size} solutions{where}; these are all of them."
        )
    if size and len(rows) < size:
        return Choice(rows, f"Only {len(rows)} of {len(within)} solutions add to the hypervolume.")
    return Choice(rows)


def _rows_within(front: ShownFront, limits: Mapping[str, Any]) -> RowNumbers:
    is_within, bests = np.ones(len(front.points), bool), []
    for name, limit in limits.items():
        measure = _measured(front, name, "--limit")
        is_within &= measure.allows(limit)
        best = measure.sign * np.fmin.reduce(measure.sign * measure.values)
        bests.append(f"the best {measure.name} is {best:.15g}")
    if not is_within.any():
        label = front.label or "the front"
        raise MotspError(f"{label}: no solution is within the limits: {'; '.join(bests)}")
    return np.flatnonzero(is_within)


def _ranked(front: ShownFront, within: RowNumbers, best: str, size: int) -> RowNumbers:
    """Ties go to the objectives, in their order."""
    costs, names = front.costs[within], [name_key(each.name) for each in front.objectives]
    if name_key(best) == COMPROMISE and COMPROMISE not in names:
        if size > 1:
            raise InputError("--best compromise is one solution, so it does not go with -k")
        return within[[compromise(costs)]]
    measure = _measured(front, best, "--best")
    return within[np.lexsort([*costs.T[::-1], measure.sign * measure.values[within]])[:size]]


def _best_spread(
    front: ShownFront, within: RowNumbers, size: int, reference: Sequence[float] | None
) -> RowNumbers:
    from motsp.pareto.subset import best_subset

    rows = within[best_subset(front.costs[within], size, reference_costs(front, reference))]
    if not len(rows):
        raise InputError(
            f"{front.label}: no solution is better than --reference in every objective"
        )
    return rows


def reference_costs(front: ShownFront, reference: Sequence[float] | None) -> Values | None:
    """A reference point in the user's sign, as a point of the front's `costs`."""
    if reference is None:
        return None
    if len(reference) != len(front.objectives):
        raise InputError(
            f"{front.label or 'the front'}: --reference needs one number for each objective "
            f"({', '.join(each.name for each in front.objectives)}), but has {len(reference)}"
        )
    return np.multiply(reference, [float(each.sign) for each in front.objectives])


def _measured(front: ShownFront, wanted: str, flag: str) -> _MeasureValues:
    for objective, values in zip(front.objectives, front.points.T, strict=True):
        if name_key(objective.name) == name_key(wanted):
            seconds = unit_seconds(objective.name, objective.unit)
            return _MeasureValues(objective.name, values, objective.sign, seconds)
    first = front.routes([0]).itineraries if front.routes else None
    known = [each.name for each in first[0].scheduler.criteria] if first else []
    names = list(dict.fromkeys([*(each.name for each in front.objectives), *known]))
    wanted = first[0].scheduler.measures.meant(wanted) if first else wanted
    name = find_name(names, wanted, f"{flag}: no {'measure' if first else 'objective'}")
    assert first and front.routes
    scheduler, rows = first[0].scheduler, range(len(front.points))
    found = [
        itinerary.measures.get(name, np.nan)
        for begins in rows[::_ROWS_AT_ONCE]
        for itinerary in front.routes(rows[begins : begins + _ROWS_AT_ONCE]).itineraries or ()
    ]
    sign = scheduler.criteria[known.index(name)].sign
    return _MeasureValues(name, np.array(found, float), sign, scheduler.measures.seconds_of(name))
