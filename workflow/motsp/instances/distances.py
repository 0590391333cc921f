"""Distances between points: those that TSPLIB defines, and two without rounding."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
# From two arrays that hold one coordinate per row and broadcast against each other.
Metric = Callable[[Floats, Floats], Floats]

# Keeps every squared distance finite.
LARGEST_COORDINATE = 1e100
_MEAN_EARTH_RADIUS_KM = 6371.0
# TSPLIB's own constants: its published optima depend on them.
_TSPLIB_EARTH_RADIUS_KM = 6378.388
_TSPLIB_PI = 3.141592
# The side of a square of distances that fits the processor's cache.
_TILE = 128


@dataclass(frozen=True)
class Points:
    """A symmetric matrix of finite costs, which need not be built to make an instance."""

    points: Floats
    metric: Metric

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.points), len(self.points)

    def __len__(self) -> int:
        return len(self.points)

    @property
    def are_whole(self) -> bool:
        return self.metric in TSPLIB_METRICS.values()

    @property
    def ceiling(self) -> float:
        """No distance is greater."""
        if self.metric in (great_circle, _geo):
            return np.pi * _TSPLIB_EARTH_RADIUS_KM + 1
        return float(self.metric(self.points.min(axis=0), self.points.max(axis=0)))

    @property
    def norm(self) -> float:
        """That of the distances `in_space`."""
        return 1 if self.metric is _manhattan else np.inf if self.metric is _maximum else 2

    def in_space(self) -> Floats:
        """Three coordinates for each point, whose distances are these or, on a sphere, chords."""
        if self.metric in (great_circle, _geo):
            degrees = geo_degrees(self.points)[:, ::-1] if self.metric is _geo else self.points
            east, north = np.radians(degrees).T
            axes = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
            return _MEAN_EARTH_RADIUS_KM * np.column_stack(axes)
        points = np.pad(self.points, ((0, 0), (0, 3 - self.points.shape[1])))
        return points / np.sqrt(10 if self.metric is _att else 1)

    def write(self, matrix: NDArray, limit: float = np.inf) -> float:
        """Fill the matrix and return its largest entry, or else stop at one above `limit`."""
        axes, largest = np.ascontiguousarray(self.points.T), 0.0
        tiles = [slice(first, first + _TILE) for first in range(0, len(self), _TILE)]
        for rows, columns in combinations_with_replacement(tiles, 2):
            tile = self.metric(axes[:, rows, None], axes[:, None, columns])
            if rows == columns:
                np.fill_diagonal(tile, 0)
            if (largest := max(largest, tile.max())) > limit:
                break
            tile = tile.astype(matrix.dtype, copy=False)
            matrix[rows, columns], matrix[columns, rows] = tile, tile.T
        return float(largest)


def are_points(costs: Iterable[object]) -> bool:
    return all(isinstance(each, Points) for each in costs)


def distance_matrix(points: Floats, metric: Metric) -> Floats:
    matrix = np.empty((len(points), len(points)))
    Points(points, metric).write(matrix)
    return matrix


def euclidean(a: Floats, b: Floats) -> Floats:
    return np.sqrt(_squared(a, b))


def great_circle(a: Floats, b: Floats) -> Floats:
    """Kilometres between (longitude, latitude) in degrees, by the haversine formula."""
    a, b = np.radians(a), np.radians(b)
    east, north = np.sin(np.abs(a - b) / 2) ** 2
    haversine = north + np.cos(a[1]) * np.cos(b[1]) * east
    return 2 * _MEAN_EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def rounded_euclidean(a: Floats, b: Floats) -> Floats:
    return _nearest(euclidean(a, b))


def geo_degrees(points: Floats) -> Floats:
    """Degrees from TSPLIB's DDD.MM, whose decimals are minutes."""
    degrees = np.trunc(points)
    return degrees + 5 * (points - degrees) / 3


def _geo(a: Floats, b: Floats) -> Floats:
    (lat_a, lon_a), (lat_b, lon_b) = (_TSPLIB_PI * geo_degrees(end) / 180 for end in (a, b))
    across = np.cos(lon_a - lon_b)
    cosine = ((1 + across) * np.cos(lat_a - lat_b) - (1 - across) * np.cos(lat_a + lat_b)) / 2
    return np.floor(_TSPLIB_EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1)) + 1)


def _ceiled(a: Floats, b: Floats) -> Floats:
    return np.ceil(euclidean(a, b))


def _att(a: Floats, b: Floats) -> Floats:
    return np.ceil(np.sqrt(_squared(a, b) / 10))


def _manhattan(a: Floats, b: Floats) -> Floats:
    return _nearest(np.abs(a - b).sum(axis=0))


def _maximum(a: Floats, b: Floats) -> Floats:
    return _nearest(np.abs(a - b).max(axis=0))


def _squared(a: Floats, b: Floats) -> Floats:
    return np.square(a - b).sum(axis=0)


def _nearest(values: Floats) -> Floats:
    return np.floor(values + 0.5)


TSPLIB_METRICS: dict[str, Metric] = {
    "EUC_2D": rounded_euclidean,
    "EUC_3D": rounded_euclidean,
    "CEIL_2D": _ceiled,
    "MAN_2D": _manhattan,
    "MAN_3D": _manhattan,
    "MAX_2D": _maximum,
    "MAX_3D": _maximum,
    "ATT": _att,
    "GEO": _geo,
}
# By the names under which they are stored.
METRICS = TSPLIB_METRICS | {"euclidean": euclidean, "great_circle": great_circle}
