"""Checks on the arguments of `Instance`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from motsp.errors import InputError
from motsp.instances.distances import Points, are_points
from motsp.instances.limits import check_cities, check_objectives
from motsp.instances.names import first_repeat, tidy

_SHAPE = "costs must be numbers of shape (objectives, n, n)"


def cost_matrices(costs: Any) -> list[NDArray | Points]:
    """One square array per objective. An array is not copied, and points stay points."""
    try:
        layers = costs if isinstance(costs, list | tuple) else np.asanyarray(costs)
        if isinstance(layers, np.ndarray) and layers.ndim != 3:
            raise ValueError(f"their shape is {layers.shape}")
        check_objectives(len(layers), "costs")
        check_cities(len(layers[0]), "costs", are_points(layers))
        matrices = [each if isinstance(each, Points) else _numbers(each) for each in layers]
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{_SHAPE}, but {error}") from None
    cities = len(matrices[0])
    for number, matrix in enumerate(matrices, 1):
        if matrix.shape != (cities, cities):
            raise InputError(f"{_SHAPE}, but objective {number} has shape {matrix.shape}")
    return matrices


def _numbers(layer: ArrayLike) -> NDArray:
    if hasattr(layer, "mask") and np.ma.is_masked(layer):  # numpy.ma is slow to import.
        raise ValueError("some are masked. Fill them in, with inf for a forbidden leg")
    try:
        matrix = np.asarray(layer)
    except ValueError:
        raise ValueError("their rows differ in length") from None
    if matrix.dtype.kind not in "biufO":
        raise ValueError(f"they hold values of type {matrix.dtype}")
    return matrix.astype(np.float64) if matrix.dtype == object else matrix


def forbidden_legs(
    matrices: list[NDArray | Points], names: Sequence[str]
) -> NDArray[np.bool_] | None:
    """The legs that cost inf in some objective. NaN and negative costs are refused."""
    if are_points(matrices):
        return None
    forbidden = np.zeros(matrices[0].shape, dtype=bool)
    for name, matrix in zip(names, matrices, strict=True):
        if isinstance(matrix, Points):
            continue
        valid = matrix >= 0
        np.fill_diagonal(valid, True)
        if not valid.all():
            origin, target = np.unravel_index(valid.argmin(), valid.shape)
            raise InputError(
                f"{name}: the leg from city {origin + 1} to city {target + 1} costs "
                f"{matrix[origin, target]}; a cost is 0 or more, or inf for a forbidden leg"
            )
        forbidden |= np.isinf(matrix)
    np.fill_diagonal(forbidden, False)
    return forbidden if forbidden.any() else None


def checked_names(names: Sequence[str], count: int, argument: str) -> tuple[str, ...]:
    if isinstance(names, str) or not hasattr(names, "__len__") or len(names) != count:
        raise InputError(f"{argument} must be a list of {count} names")
    return tuple(tidy(str(name)) for name in names)


def checked_city_names(names: Sequence[str], count: int) -> tuple[str, ...]:
    names = checked_names(names, count, "city_names")
    if (repeat := first_repeat(names)) is not None:
        raise InputError(f"city_names: {names[repeat]!r} is repeated")
    return names


def checked_coordinates(coordinates: ArrayLike, count: int) -> NDArray[np.float64]:
    fault = InputError(f"coordinates must be finite numbers of shape ({count}, 2)")
    try:
        points = np.array(coordinates, dtype=np.float64)
    except (TypeError, ValueError):
        raise fault from None
    if points.shape != (count, 2) or not np.isfinite(points).all():
        raise fault
    return points
