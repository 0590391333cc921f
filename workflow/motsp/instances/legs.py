"""The table of an instance's legs. A leg's id is its row, and its costs are scaled integers.

The table is either listed, with a row for each direction, mode and departure, or a view of the
matrices, which takes no memory of its own. Both kinds answer the same questions.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

LegIds = NDArray[np.int64]


def pair_keys(tails: NDArray[np.integer], heads: NDArray[np.integer], cities: int) -> LegIds:
    """A number for each pair of cities, which is its place in a flat matrix."""
    return tails.astype(np.int64) * cities + heads


def joined_pairs(tails: NDArray, heads: NDArray, cities: int) -> NDArray[np.bool_]:
    """A matrix that says which cities have a leg to which others."""
    joined = np.zeros((cities, cities), bool)
    joined.ravel()[pair_keys(tails, heads, cities)] = True
    np.fill_diagonal(joined, False)
    return joined


def count_pairs(tails: NDArray, heads: NDArray, cities: int) -> int:
    """How many distinct pairs of cities the legs join. A leg from a city to itself joins none.

    >>> [count_pairs(np.array([0, 0, 1, 1]), np.array([1, 1, 0, 1]), cities) for cities in (2, 99)]
    [2, 2]
    """
    if cities**2 <= 8 * len(tails):  # Then a matrix is no larger than the keys, and needs no sort.
        return int(np.count_nonzero(joined_pairs(tails, heads, cities)))
    keys = np.sort(pair_keys(tails, heads, cities)[tails != heads])
    return len(keys) - int(np.count_nonzero(keys[1:] == keys[:-1]))


class Timetable(NamedTuple):
    """When each leg departs and arrives. Both are NaN for a leg that can be taken at any time."""

    departs: NDArray[np.float64]
    arrives: NDArray[np.float64]
    # Whether the times are seconds since midnight. If not, they are numbers in the clock's unit.
    in_seconds: bool = True
    day: date | None = None  # The day of that midnight, if the input has dates.

    def take(self, legs: NDArray | slice) -> "Timetable":
        return self._replace(departs=self.departs[legs], arrives=self.arrives[legs])


class OtherColumn(NamedTuple):
    """A cost of the input that is no objective. It can still be limited, and is shown.

    `read` returns its value for each leg id, in the user's units, with inf where the input has
    none. It is called only when the values are needed, and may raise an InputError.
    """

    name: str
    unit: str
    read: Callable[[], NDArray[np.float64]]


@dataclass(frozen=True, eq=False)
class ListedLegs:
    """A row for each allowed leg. None leads from a city to itself."""

    n_cities: int
    tails: NDArray[np.int32]
    heads: NDArray[np.int32]
    costs: NDArray[np.int64]  # By leg and objective.
    modes: NDArray[np.int32] | None = None  # Places in the instance's `mode_names`.
    timetable: Timetable | None = None

    def ends(self, legs: ArrayLike) -> tuple[NDArray[np.integer], NDArray[np.integer]]:
        """The city that each of these legs leaves, and the one that it reaches."""
        return self.tails[np.asarray(legs)], self.heads[np.asarray(legs)]

    def among(self, cities: NDArray[np.integer]) -> LegIds:
        """The legs that have both ends among these cities."""
        is_wanted = np.isin(np.arange(self.n_cities), cities)
        return np.flatnonzero(is_wanted[self.tails] & is_wanted[self.heads])

    def between(self, tail: int, head: int) -> LegIds:
        """The legs from one city to another, in the order of the input."""
        pairs, legs = self._by_pair
        pair = int(tail) * self.n_cities + int(head)
        return legs[np.searchsorted(pairs, pair) : np.searchsorted(pairs, pair, side="right")]

    @cached_property
    def has_parallel_legs(self) -> bool:
        """Whether some pair of cities has more than one leg in the same direction."""
        joining = int(np.count_nonzero(self.tails != self.heads))
        return count_pairs(self.tails, self.heads, self.n_cities) < joining

    @cached_property
    def _by_pair(self) -> tuple[NDArray[np.int64], LegIds]:
        pairs = pair_keys(self.tails, self.heads, self.n_cities)
        legs = np.argsort(pairs, kind="stable")
        return pairs[legs], legs


class MatrixLegs:
    """The leg from city i to city j has the id `i * n_cities + j`."""

    modes: NDArray[np.int32] | None = None
    timetable: Timetable | None = None
    has_parallel_legs = False

    def __init__(self, edges: NDArray[np.int64], forbidden: NDArray[np.bool_] | None) -> None:
        self.n_cities = len(edges)
        self.costs = edges.reshape(-1, edges.shape[2])
        self._forbidden = forbidden

    def ends(self, legs: ArrayLike) -> tuple[NDArray[np.integer], NDArray[np.integer]]:
        return np.divmod(np.asarray(legs), self.n_cities)

    def among(self, cities: NDArray[np.integer]) -> LegIds:
        cities = np.unique(cities).astype(np.int64)
        allowed = cities[:, None] != cities
        if self._forbidden is not None:
            allowed &= ~self._forbidden[np.ix_(cities, cities)]
        return (cities[:, None] * self.n_cities + cities)[allowed]

    def between(self, tail: int, head: int) -> LegIds:
        exists = tail != head and (self._forbidden is None or not self._forbidden[tail, head])
        return np.array([int(tail) * self.n_cities + int(head)] if exists else [], np.int64)


Legs = ListedLegs | MatrixLegs
