"""A set of solutions with their points in objective space, and its landmarks."""

from dataclasses import dataclass

import moocore
import numpy as np
from numpy.typing import ArrayLike, NDArray

from motsp.errors import InputError

Points = NDArray[np.int64]
Solutions = NDArray[np.int16]


def whole_points(points: ArrayLike) -> Points:
    """The points as 64-bit integers. A fraction is refused, since it is not a scaled cost."""
    given = np.asarray(points)
    if given.dtype == np.int64:
        return given
    with np.errstate(invalid="ignore"):
        whole = given.astype(np.int64)
    if (wrong := given[whole != given]).size:
        raise InputError(
            f"points must be whole numbers of 64 bits, and {wrong[0]} is not. A result's `points` "
            "are in the user's units: pass its `exact_points`, or scale your costs to integers"
        )
    return whole


@dataclass(frozen=True)
class Front:
    """Row `i` of `points` holds the integer costs, all minimised, of row `i` of `solutions`."""

    points: Points
    solutions: Solutions

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", whole_points(self.points))

    def __len__(self) -> int:
        return len(self.points)

    def take(self, rows: NDArray[np.integer] | NDArray[np.bool_]) -> "Front":
        return Front(self.points[rows], self.solutions[rows])

    def merged(self, other: "Front") -> "Front":
        """The non-dominated of both. Of two solutions with one point, this front's is kept."""
        both = np.vstack([self.points, other.points]), np.vstack([self.solutions, other.solutions])
        return Front(*both).nondominated()

    def nondominated(self) -> "Front":
        """The front without dominated or repeated points, in lexicographic order."""
        _, order = np.unique(self.points, axis=0, return_index=True)
        if self.points.shape[1] == 1 or len(order) < 2:
            return self.take(order[:1])
        # Ranks, unlike the costs themselves, are always exact as floats.
        ranks = [np.unique(column, return_inverse=True)[1] for column in self.points[order].T]
        return self.take(order[moocore.is_nondominated(np.column_stack(ranks))])


def extremes(points: ArrayLike) -> list[int]:
    """For each objective the row that is best in it, and the first such row if there are several.

    >>> extremes([[0, 900], [4, 400], [10, 300]])
    [0, 2]
    """
    return np.argmin(points, axis=0).tolist()


def compromise(points: ArrayLike) -> int:
    """The row whose worst objective, as a share of that objective's range, is nearest its best.

    Ties go to the least sum of shares.

    >>> compromise([[0, 900], [4, 400], [10, 300]])
    1
    """
    excess = np.asarray(points) - np.min(points, axis=0)
    spans = excess.max(axis=0)
    shares = excess / np.where(spans > 0, spans, 1)
    worst = shares.max(axis=1)
    tied = np.flatnonzero(worst == worst.min())
    return int(tied[shares[tied].sum(axis=1).argmin()])
