"""Which of two overlaid fronts is better, and by how much."""

from collections.abc import Sequence

import moocore
import numpy as np
from numpy.typing import NDArray

from motsp.pareto.indicators import hypervolume
from motsp.results.shown import ShownFront

_MARGIN = 0.1  # Of each objective's range: how far the reference point lies beyond the worst.
_MOST_EXACT_OBJECTIVES = 4
_MOST_TESTED, _AT_ONCE = 2000, 200


def verdicts(fronts: Sequence[ShownFront]) -> list[str]:
    """Sentences that set the best of the fronts against each other one."""
    if len(fronts) < 2:
        return []
    costs = [front.costs for front in fronts]
    low, high = np.vstack(costs).min(axis=0), np.vstack(costs).max(axis=0)
    volumes = [_volume((each - low) / np.where(high > low, high - low, 1)) for each in costs]
    best = int(np.argmax(volumes))
    return [
        _verdict(fronts[best], other, volumes[best] / volume - 1)
        for other, volume in zip(fronts, volumes, strict=True)
        if other is not fronts[best]
    ]


def _volume(points: NDArray[np.float64]) -> float:
    reference = np.full(points.shape[1], 1 + _MARGIN)
    if points.shape[1] == 1:
        return float(reference[0] - points.min())
    if points.shape[1] > _MOST_EXACT_OBJECTIVES and len(points) > _AT_ONCE:
        return float(moocore.hv_approx(points, ref=reference, nsamples=20_000))
    return hypervolume(points, reference)


def _verdict(best: ShownFront, other: ShownFront, gain: float) -> str:
    ours, theirs = (f"\u2068{front.label}\u2069" for front in (best, other))
    won, lost = _covered(other.costs, by=best.costs), _covered(best.costs, by=other.costs)
    if won == lost == 1 and not gain:
        return f"{ours} and {theirs} are equally good."
    if len(best.objectives) == 1:
        gap = abs(best.costs.min() - other.costs.min())
        return f"{ours} is better than {theirs}, by {gap:.{best.objectives[0].decimals}f}."
    return (
        f"{ours} is better than {theirs}{'' if won == 1 else ' on the whole'}: its hypervolume "
        f"is {_percent(gain)} larger. It matches or beats {_percent(won)} of the other's "
        f"solutions, and the other {_percent(lost)} of its own."
    )


def _covered(costs: NDArray[np.float64], by: NDArray[np.float64]) -> float:
    """The share of the points that one of `by` equals or dominates. A large front is sampled."""
    tested = costs[:: -(-len(costs) // _MOST_TESTED)]
    covered = 0
    for block in np.array_split(tested, -(-len(tested) // _AT_ONCE)):
        is_no_worse = np.ones((len(block), len(by)), bool)
        for own, others in zip(block.T, by.T, strict=True):
            is_no_worse &= others <= own[:, None]
        covered += int(is_no_worse.any(axis=1).sum())
    return covered / len(tested)


def _percent(share: float) -> str:
    """Only all is 100%, and only none is 0%.

    >>> [_percent(share) for share in (0, 0.0000123, 0.034, 0.256, 0.9991, 1)]
    ['0%', '0.0012%', '3.4%', '26%', '99%', '100%']
    """
    percent = min(100 * share, 99) if share < 1 else 100 * share
    digits = np.format_float_positional(percent, 2, fractional=False, trim="-")
    return f"{digits if percent < 10 else round(percent)}%"
