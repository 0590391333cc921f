"""A set of solutions with their points in objective space, and its landmarks."""

from dataclasses import dataclass

import moocore
import numpy as np
from numpy.typing import ArrayLike, NDArray

from motsp.errors import InputError

Points = NDArray[np.int64]
Solutions = NDArray[np.int16]

_EXACT_AS_FLOAT = 2**53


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
        order = np.lexsort(self.points.T[::-1])  # np.unique sorts rows several times more slowly.
        if self.points.shape[1] == 1 or len(order) < 2:
            return self.take(order[:1])
        order = order[np.append(True, np.diff(self.points[order], axis=0).any(axis=1))]
        points = self.points[order]
        if np.abs(points).max() > _EXACT_AS_FLOAT:  # Their ranks compare alike.
            points = np.column_stack([np.unique(each, return_inverse=True)[1] for each in points.T])
        return self.take(order[moocore.is_nondominated(points)])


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
