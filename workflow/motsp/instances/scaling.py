"""Turning one objective's costs into integers, by the least power of ten that keeps them."""

import math
import warnings
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError, InputWarning
from motsp.instances.blocks import row_blocks

_MOST_DECIMALS = 18
# Beyond 14 digits, a float no longer tells the last decimal from its own rounding error.
_LARGEST_DECIMAL = 10**14
_FLOAT_NOISE = 4 * float(np.finfo(np.float64).eps)
_KEPT_DIGITS = 10
_COARSE_BELOW = 1000


class Scaling:
    """The costs of one objective: a list, or a matrix without its diagonal and forbidden legs."""

    def __init__(
        self, name: str, matrix: NDArray, limit: int, forbidden: NDArray[np.bool_] | None = None
    ) -> None:
        self._name, self._matrix, self._limit, self._forbidden = name, matrix, limit, forbidden

    def write(self, edges: NDArray[np.int64]) -> int:
        """Fill `edges` with the costs times 10**decimals, and return the decimals."""
        most = self._most_decimals()
        decimals = self._exact_decimals(most)
        if decimals is None:
            decimals = self._rounded_decimals(most)
        for rows, costs in self._blocks():
            edges[rows] = np.rint(costs * 10.0**decimals)
        return decimals

    def _blocks(self) -> Iterator[tuple[slice, NDArray[np.float64]]]:
        for rows in row_blocks(len(self._matrix), math.prod(self._matrix.shape[1:])):
            costs = self._matrix[rows].astype(np.float64)
            if costs.ndim == 2:
                np.fill_diagonal(costs[:, rows], 0)
            if self._forbidden is not None:
                costs[self._forbidden[rows]] = 0
            yield rows, costs

    def _most_decimals(self) -> int:
        largest = max((float(costs.max()) for _, costs in self._blocks()), default=0)
        check_cost(self._name, largest, self._limit)
        return most_decimals(largest, self._limit)

    def _exact_decimals(self, most: int) -> int | None:
        """The fewest decimals that write every cost, if `most` are enough."""
        if self._matrix.dtype.kind != "f":
            return 0
        noise = max(_FLOAT_NOISE, float(np.finfo(self._matrix.dtype).eps) / 2)
        decimals = 0
        for _, costs in self._blocks():
            while not _whole(costs * 10.0**decimals, noise):
                decimals += 1
                if decimals > most:
                    return None
        return decimals

    def _rounded_decimals(self, most: int) -> int:
        """Enough decimals for ten significant digits of every cost, or else `most`."""
        smallest = min(costs.min(where=costs > 0, initial=np.inf) for _, costs in self._blocks())
        wanted = _KEPT_DIGITS - 1 - math.floor(math.log10(smallest))
        if wanted <= most:
            return max(wanted, 0)
        edge = _COARSE_BELOW / 10.0**most
        coarse = sum(np.count_nonzero((costs > 0) & (costs < edge)) for _, costs in self._blocks())
        # A few costs next to zero are normal, and cannot add up to much of a tour.
        if coarse > len(self._matrix) / 10:
            warnings.warn(
                f"{self._name}: only {most} decimals fit, which blurs costs as small as "
                f"{smallest:g}. Change the unit, or write inf if a huge cost means forbidden",
                InputWarning,
                stacklevel=4,
            )
        return most


def most_decimals(largest: float, limit: int) -> int:
    """Those that costs up to `largest` can have, and still be scaled to at most `limit`."""
    limit = min(limit, _LARGEST_DECIMAL)
    return sum(largest * 10.0**power <= limit for power in range(1, _MOST_DECIMALS + 1))


def check_cost(name: str, cost: float, limit: int) -> None:
    if cost > limit:
        raise InputError(
            f"{name}: the cost {cost:g} is too large; with so many cities the limit "
            f"is {limit}. Use a larger unit, or inf for a forbidden leg"
        )


def scaled_legs(
    names: Sequence[str], costs: NDArray[np.float64], limit: int, overwrite: bool = False
) -> tuple[NDArray[np.int64], tuple[int, ...]]:
    """Costs of shape (legs, objectives) as integers up to `limit`, and their decimals.

    With `overwrite`, the integers take the memory of the costs.
    """
    scaled = costs.view(np.int64) if overwrite else np.empty(costs.shape, np.int64)
    scalings = (Scaling(name, costs[:, k], limit) for k, name in enumerate(names))
    return scaled, tuple(scaling.write(scaled[:, k]) for k, scaling in enumerate(scalings))


def unscaled(
    points: NDArray[np.int64], decimals: Sequence[int]
) -> NDArray[np.int64] | NDArray[np.float64]:
    """Integer costs in the input's units. They stay integers if all the input was."""
    return points / np.array([10**each for each in decimals], float) if any(decimals) else points


def _whole(values: NDArray[np.float64], noise: float) -> bool:
    return bool((np.abs(values - np.rint(values)) <= noise * values).all())
