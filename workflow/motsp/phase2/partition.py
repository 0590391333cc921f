"""The archive at the start of a round, lined up and seen along fresh weight vectors."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from motsp.pareto.archive import Archive

Rows = NDArray[np.intp]

_REGIONS = {1: 48, 2: 48, 3: 96}  # By the number of objectives.
_REGIONS_OTHERWISE = 144
_CURVE_BITS = 8
_LEAST_REACH = 50
# Paths to the tours just within a limit lead through those just beyond it.
_FEWEST_BEYOND_LIMITS, _SHARE_BEYOND_LIMITS = 6, 0.1
_DRAWS_A_DIRECTION = 16
_SAMPLE = 200

Floats = NDArray[np.float64]

_TIE_BREAK = 1e-9  # No weight is zero, so that the extremes are not weakly dominated.
_CONCENTRATION = 0.7
_TILT = 0.3  # The deviation of the logarithm of a normal's slope.


class FrontPartition:
    """Rows number the members so that near rows are near points. A region is a weight vector."""

    def __init__(
        self, archive: Archive, rng: np.random.Generator, limits: Sequence[int] = ()
    ) -> None:
        """With `limits`, only the members within them or near, and weights that lead to those."""
        slots = archive.slots()
        points = np.ascontiguousarray(archive.store.points[slots].T)
        ideal = points.min(axis=1, keepdims=True)
        points -= ideal
        spans = np.maximum(points.max(axis=1), 1)
        shares = points / spans[:, None]
        # Few regions at first, so that each starts from a tour that was found for one nearby.
        regions = min(_REGIONS.get(len(points), _REGIONS_OTHERWISE), 2 * len(slots) + 4)
        if limits:
            wanted = _near_limits(shares, (np.array(limits)[:, None] - ideal) / spans[:, None])
            self._directions = _directions_towards(wanted, shares, regions, rng)
            slots, shares = slots[wanted], shares[:, wanted]
        else:
            self._directions = _directions(regions, len(points), rng)
        order = np.argsort(_place_on_curve(shares), kind="stable")
        self.slots, self._shares, self._rng = slots[order], shares.take(order, axis=1), rng
        self.weights = self._directions / spans
        self.best = np.array(
            [np.einsum("k,kr", d, self._shares).argmin() for d in self._directions]
        )

    def regions(self, rows: Rows) -> Rows:
        """For each row, the region in which it is least far behind the best."""
        least = np.einsum("dk,kd->d", self._directions, self._shares[:, self.best])
        return (np.einsum("kr,dk->rd", self._shares[:, rows], self._directions) - least).argmin(1)

    def most_isolated(self, rows: Rows, count: int) -> Rows:
        """Those of the rows whose neighbours in the line are farthest apart."""
        if len(rows) <= count:
            return rows
        before, after = np.maximum(rows - 1, 0), np.minimum(rows + 1, len(self.slots) - 1)
        gaps = np.abs(self._shares[:, after] - self._shares[:, before]).prod(axis=0)
        return np.sort(rows[np.argsort(-gaps, kind="stable")[:count]])

    def near(self, rows: Rows, count: int, reach: float) -> Rows:
        """`count` random rows round each, mostly close, and within a share `reach` of the line."""
        size = len(self.slots)
        draws = self._rng.uniform(-1, 1, (*rows.shape, count))
        offsets = np.sign(draws) * min(max(_LEAST_REACH, reach * size), size + 1) ** np.abs(draws)
        return np.clip(rows[..., None] + offsets.astype(np.intp), 0, size - 1)


def _place_on_curve(shares: Floats) -> NDArray:
    """The first objective or, from three on, a Z-order curve through all but the last."""
    if len(shares) <= 2:
        return shares[0]
    cells = (shares[:-1] * (2**_CURVE_BITS - 1)).astype(np.intp)
    bits = np.arange(_CURVE_BITS)
    spread_out = (np.arange(2**_CURVE_BITS)[:, None] >> bits & 1) @ (1 << bits * len(cells))
    return (1 << np.arange(len(cells))) @ spread_out[cells]


def _directions(count: int, objectives: int, rng: np.random.Generator) -> Floats:
    return np.vstack([random_directions(count, objectives, rng), corner_directions(objectives)])


def _near_limits(shares: Floats, limits: Floats) -> NDArray[np.bool_]:
    """The members within the limits, and a few of the nearest others."""
    excess = (shares - limits).max(axis=0)
    count = int(np.count_nonzero(excess <= 0) * (1 + _SHARE_BEYOND_LIMITS)) + _FEWEST_BEYOND_LIMITS
    last = min(count, len(excess)) - 1
    return np.asarray(excess <= np.partition(excess, last)[last])


def _directions_towards(
    wanted: NDArray[np.bool_], shares: Floats, count: int, rng: np.random.Generator
) -> Floats:
    """Of many random weights, those in which a wanted member is best, or least far behind."""
    drawn = _directions(count * _DRAWS_A_DIRECTION, len(shares), rng)

    def least_sums(rows: Rows) -> Floats:
        sample = rows[:: 1 + len(rows) // _SAMPLE]
        return np.einsum("dk,kr->dr", drawn, shares[:, sample]).min(axis=1, initial=np.inf)

    behind = np.maximum(least_sums(np.flatnonzero(wanted)) - least_sums(np.flatnonzero(~wanted)), 0)
    # The corners, which come last, go first among equals.
    ties = np.concatenate([rng.random(len(drawn) - len(shares)), np.zeros(len(shares))])
    return drawn[np.lexsort([ties, behind])[:count]]


def random_directions(count: int, objectives: int, rng: np.random.Generator) -> Floats:
    """Random weights that are denser towards the rim, where a front has its long tails."""
    if objectives == 2:
        first = np.sin((np.arange(count) + rng.random(count)) / count * np.pi / 2) ** 2
        return np.column_stack([first, 1 - first]) + _TIE_BREAK
    return rng.dirichlet(np.full(objectives, _CONCENTRATION), count) + _TIE_BREAK


def corner_directions(objectives: int) -> Floats:
    return np.eye(objectives) + _TIE_BREAK


def gap_normals(points: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Weights of two objectives, about normal to the front's gaps. Wide gaps get more of them."""
    sides = np.abs(np.diff(points[np.argsort(points[:, 0])], axis=0))
    chances = np.cumsum(sides.sum(axis=1) ** 2)
    gaps = np.searchsorted(chances, (np.arange(count) + rng.random()) / count * chances[-1])
    # A chord over a few gaps has a steadier slope, where points are dense.
    reach = len(sides) // 64
    places = np.vstack([[0, 0], sides.cumsum(axis=0)])
    chords = places[np.minimum(gaps + 1 + reach, len(sides))] - places[np.maximum(gaps - reach, 0)]
    normals = chords[:, ::-1] * rng.lognormal(0, _TILT / 2**0.5, (count, 2)) + _TIE_BREAK**2
    return normals / normals.sum(axis=1, keepdims=True) + _TIE_BREAK
