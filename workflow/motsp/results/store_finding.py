"""Finding the store that a front or a shortlist belongs to, and its rows in that store."""

import logging
import os
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError, InputWarning
from motsp.results.folder import STORE, STORE_SUFFIX, store_of
from motsp.results.front_file import CHECKED, FrontFile
from motsp.results.leg_store import LegStore
from motsp.routes.definition import NONE, Integers

SAME = 1e-6  # Relative. A spreadsheet saves no more digits than it shows.
_MOST_STORES = 100  # To try, for a shortlist that has none of its own.


def find_store(file: FrontFile, nearby: bool) -> tuple[LegStore | None, Integers]:
    """The store that knows the file's rows, and for each row which of its own it is, or NONE.

    The file's own store need know only one of them. Any other must know all their totals.
    """
    own = store_of(file.path)
    if own.is_file():
        try:
            if ((rows := _rows_in(store := LegStore(own), file)) != NONE).any():
                return store, rows
        except InputError as failure:
            warnings.warn(str(failure), InputWarning, stacklevel=2)
    others = (path for path in _stores_around(file.path.parent, nearby) if path != own)
    for path in islice(others, _MOST_STORES):
        with suppress(InputError):
            rows = _rows_in(store := LegStore(path), file)
            if (rows == NONE).any() or differences(store, rows, file).any(axis=1).all():
                continue
            totals = store.points[rows][:, store.columns_of(file.names) or []]
            if not np.allclose(totals, file.points, rtol=SAME, atol=0):
                continue  # The same routes may have had other costs on another day.
            if file.numbers is None or np.array_equal(file.numbers, store.numbers[rows]):
                if path.parent != file.path.parent:
                    note = "%s is taken as a shortlist of the front in %s."
                    logging.getLogger("motsp").warning(note, file.path, path.parent)
                return store, rows
    return None, np.full(len(file.points), NONE)


def _stores_around(folder: Path, nearby: bool) -> Iterator[Path]:
    """A printed shortlist is mostly saved in its front's folder, or just above it."""
    yield from sorted(folder.glob(f"*{STORE_SUFFIX}"), key=lambda path: path.name != STORE)
    for depth in ("", "*/", "*/*/") if nearby else ():
        found = {*folder.glob(depth + STORE), *Path().glob(depth + STORE)}
        yield from sorted(filter(Path.is_file, found), key=os.path.getmtime, reverse=True)


def differences(store: LegStore, rows: Integers, file: FrontFile) -> NDArray[np.bool_]:
    """By row and checked column, whether it says something else. An empty cell says nothing."""
    return np.asarray((store.checksums[rows] != file.checksums) & (file.checksums != 0))


def _rows_in(store: LegStore, file: FrontFile) -> Integers:
    """A row is known by its totals or, if they were rounded or edited, by its route."""
    if (columns := store.columns_of(file.names)) is None:
        return np.full(len(file.points), NONE)
    points = store.points[:, columns]
    if np.array_equal(points, file.points):
        return np.arange(len(points))
    by_totals = {point: row for row, point in enumerate(map(tuple, points.tolist()))}
    by_route, is_there = defaultdict(list), np.array([name in file.positions for name in CHECKED])
    for row, sums in enumerate(store.checksums[:, is_there].tolist() if is_there.any() else ()):
        by_route[tuple(sums)].append(row)
    rows = []
    for point, sums in zip(file.points, file.checksums[:, is_there].tolist(), strict=True):
        row, alike = by_totals.get(tuple(point.tolist()), NONE), by_route.get(tuple(sums), [])
        if alike and row not in alike and (row == NONE or len(file.names) < len(store.objectives)):
            row = alike[int(np.abs(points[alike] - point).sum(axis=1).argmin())]
        rows.append(row)
    return np.array(rows)
