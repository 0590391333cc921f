"""For each city of a large instance, the successors that may be near under some weights.

With them, new weights take time in proportion to the cities, and need no matrix. A leg is near for
some weights only if few others from its city dominate it. Their expected share is the product, over
the objectives, of the shares of legs that cost no more. The legs of least product are kept.
"""

import math
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import inlined, kernel, signed
from motsp.instances.blocks import row_blocks
from motsp.instances.instance import Edges, Instance

LARGEST_MATRIX = 400  # Cities. Up to here a matrix for each set of weights is faster.
_DOMINATORS = 16  # Twice a neighbour list, since node penalties and noise change the order.
_SHORTEST = 48
_SAMPLED_ROWS = 64
_LEVELS = 2**11
_DROPPED_BITS = 19  # Leaves a float32's exponent and four bits of its fraction.
_known: "WeakKeyDictionary[Instance, Shortlists]" = WeakKeyDictionary()


class Shortlists(NamedTuple):
    cities: NDArray[np.uint16]
    dearest: NDArray[np.int64]  # The greatest cost in each objective.


class _Offsets(NamedTuple):
    """By city and objective: what every tour pays to leave it, and then to arrive there."""

    leaving: NDArray[np.int64]
    arriving: NDArray[np.int64]


def shortlists_of(instance: Instance) -> Shortlists | None:
    """The instance's shortlists, or None if it is small enough to do without them."""
    if instance.n_cities > LARGEST_MATRIX and instance not in _known:
        _known[instance] = new_shortlists(instance.edges)
    return _known.get(instance)


def new_shortlists(edges: Edges) -> Shortlists:
    n, _, m = edges.shape
    offsets, dearest = _Offsets(*np.full((2, n, m), 2**62)), np.zeros(m, np.int64)
    counts = np.zeros((m, _LEVELS))
    _find_offsets(edges, offsets, dearest)
    _count_levels(edges, offsets, 1 + n // _SAMPLED_ROWS, counts)
    log_shares = np.log1p(counts.cumsum(axis=1)).astype(np.float32)
    # How many of n independent points have fewer than so many dominators.
    expected = sum(math.log(n / _DOMINATORS) ** k / math.factorial(k) for k in range(m))
    length = min(max(int(_DOMINATORS * expected), _SHORTEST), n - 1)
    cities = np.empty((n, length), np.uint16)
    # Keeps tied costs from sending every list to the same few cities.
    tie_breaks = np.random.default_rng(0).random(2 * n, np.float32) / 100
    for rows in row_blocks(n):
        scores = np.empty((len(cities[rows]), n), np.float32)
        _score(edges, offsets, log_shares, tie_breaks, rows.start, scores)
        cities[rows] = np.sort(np.argpartition(scores, length - 1)[:, :length])
    return Shortlists(cities, dearest)


@kernel
def _find_offsets(edges: Edges, offsets: _Offsets, dearest: NDArray[np.int64]) -> None:
    for city in range(len(edges)):
        row = edges[city]
        for k in range(len(dearest)):
            least, most = 2**62, dearest[k]
            for other in range(len(row)):
                if other != city:
                    least, most = min(least, row[other, k]), max(most, row[other, k])
            offsets.leaving[city, k], dearest[k] = least, most
            for other in range(len(row)):
                if other != city:
                    extra = row[other, k] - least
                    offsets.arriving[other, k] = min(offsets.arriving[other, k], extra)


@inlined
def _level(edges: Edges, offsets: _Offsets, city: int, other: int, k: int) -> int:
    """The logarithm of a leg's cost beyond the offsets, in steps of about 1/16 of a doubling."""
    extra = edges[city, other, k] - offsets.leaving[city, k] - offsets.arriving[other, k]
    bits = np.float32(max(extra, 0) + 1).view(np.int32)
    return signed(bits - np.float32(1).view(np.int32)) >> _DROPPED_BITS


@kernel
def _count_levels(edges: Edges, offsets: _Offsets, step: int, counts: NDArray[np.float64]) -> None:
    for city in range(0, len(edges), step):
        for other in range(len(edges)):
            for k in range(len(counts)):
                counts[k, _level(edges, offsets, city, other, k)] += other != city


@kernel
def _score(
    edges: Edges,
    offsets: _Offsets,
    log_shares: NDArray[np.float32],
    tie_breaks: NDArray[np.float32],
    first_city: int,
    scores: NDArray[np.float32],
) -> None:
    for index in range(len(scores)):
        city, row = first_city + index, scores[index]
        for other in range(len(row)):
            row[other] = tie_breaks[np.uint64(city + other)]
        for k in range(len(log_shares)):
            for other in range(len(row)):
                row[other] += log_shares[k, np.uint64(_level(edges, offsets, city, other, k))]
        row[city] = np.inf
