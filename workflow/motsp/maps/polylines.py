"""Lines on the globe, in the polyline encoding with six decimals that Valhalla writes.

A point is a longitude and a latitude, in whole millionths of a degree. Many lines are decoded at
once, since the legs among 200 places hold millions of points.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.instances.distances import great_circle

UNITS_PER_DEGREE = 1_000_000

# A number is written in letters of five bits, lowest first. A sixth bit says that more follow.
_FIRST_LETTER, _BITS, _MORE = 63, 5, 32


class Lines(NamedTuple):
    """Several lines, end to end. Each has at least one point."""

    points: NDArray[np.integer]
    ends: NDArray[np.int64]  # Where each line ends among the points.

    @property
    def starts(self) -> NDArray[np.int64]:
        return self.ends - self.sizes

    @property
    def sizes(self) -> NDArray[np.int64]:
        return np.diff(self.ends, prepend=0)

    def split(self) -> list[NDArray[np.integer]]:
        return np.split(self.points, self.ends)[:-1]

    def take(self, lines: NDArray[np.integer]) -> "Lines":
        sizes = self.sizes[lines]
        ends = np.cumsum(sizes)
        return Lines(
            self.points[np.arange(sizes.sum()) + np.repeat(self.ends[lines] - ends, sizes)], ends
        )

    def segments(self) -> "Segments":
        is_last = np.zeros(len(self.points), bool)
        is_last[self.ends - 1] = True
        firsts = np.flatnonzero(~is_last)
        lines = np.repeat(np.arange(len(self.ends)), self.sizes - 1)
        return Segments(self.points[firsts], self.points[firsts + 1], lines)


class Segments(NamedTuple):
    """The straight pieces of some lines."""

    tails: NDArray[np.integer]
    heads: NDArray[np.integer]
    lines: NDArray[np.integer]  # The line that each is a piece of.

    def take(self, rows: NDArray) -> "Segments":
        return Segments(self.tails[rows], self.heads[rows], self.lines[rows])

    def km(self) -> NDArray[np.float64]:
        return great_circle(self.tails.T / UNITS_PER_DEGREE, self.heads.T / UNITS_PER_DEGREE)


def decode(texts: Sequence[str]) -> Lines:
    """The lines that these texts encode.

    >>> decode([encode(np.array([[24938091, 60169348], [-3, 0]]))]).points.tolist()
    [[24938091, 60169348], [-3, 0]]
    """
    if not texts:
        return Lines(np.empty((0, 2), np.int64), np.empty(0, np.int64))
    letters = np.frombuffer("".join(texts).encode("ascii"), np.uint8) - _FIRST_LETTER
    lasts = np.flatnonzero(letters < _MORE)
    sizes = np.diff(lasts, prepend=-1)
    numbers = letters[lasts].astype(np.int64)
    for back in range(1, sizes.max()):
        longer = np.flatnonzero(sizes > back)
        numbers[longer] = numbers[longer] << _BITS | letters[lasts[longer] - back] % _MORE
    steps = (numbers >> 1 ^ -(numbers & 1)).reshape(-1, 2)[:, ::-1]
    lines = Lines(
        steps.cumsum(axis=0), np.searchsorted(lasts, np.cumsum(list(map(len, texts)))) // 2
    )
    # The running sum has gone on from each line into the next.
    carried = lines.points[lines.starts] - steps[lines.starts]
    return Lines(lines.points - np.repeat(carried, lines.sizes, axis=0), lines.ends)


def encode(points: NDArray[np.integer]) -> str:
    letters = []
    for step in np.diff(points[:, ::-1], axis=0, prepend=0).ravel().tolist():
        number = ~(step << 1) if step < 0 else step << 1
        while number >= _MORE:
            letters.append(_FIRST_LETTER + _MORE + number % _MORE)
            number >>= _BITS
        letters.append(_FIRST_LETTER + number)
    return bytes(letters).decode("ascii")


def in_units(degrees: NDArray[np.float64]) -> NDArray[np.int64]:
    return np.rint(degrees * UNITS_PER_DEGREE).astype(np.int64)
