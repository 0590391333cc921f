"""Several rows for one leg: repeats, modes or parallel roads."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.instances.distances import Floats
from motsp.instances.names import name_key, tidy
from motsp.readers.cells.column import Codes, Column

Keys = NDArray[np.int64]
_MOST_CANDIDATES = 6


class Modes(NamedTuple):
    rows: NDArray[np.intp]  # Those that do not merely repeat another.
    codes: Codes | None = None  # For each of these, a place in `names`.
    names: tuple[str, ...] = ()
    columns: tuple[int, ...] = ()  # Which tell them apart.
    numbered: int | None = None  # The first row that no column tells from an earlier one.


def find_modes(legs: Keys, costs: Floats, columns: dict[int, Column], rows: NDArray) -> Modes:
    """`legs` has a key for each row's two ends, and `rows` its place in the columns."""
    if (np.diff(np.sort(legs)) > 0).all():
        return Modes(np.arange(len(legs)))
    kept = _firsts(legs, *costs.T)
    if len(kept) == len(_firsts(legs)):
        return Modes(kept)
    labels = {at: _labels(column, rows) for at, column in columns.items()}
    fewest = sorted(labels, key=lambda at: len(labels[at][1]))[:_MOST_CANDIDATES]
    best: tuple[int, ...] = ()
    fewest_clashes = len(kept) - len(_firsts(legs))
    for chosen in (*combinations(fewest, 1), *combinations(sorted(fewest), 2)):
        codes = [labels[at][0] for at in chosen]
        clashes = len(_firsts(legs, *codes, *costs.T)) - len(_firsts(legs, *codes))
        if clashes < fewest_clashes:
            best, fewest_clashes = chosen, clashes
        if not fewest_clashes:
            break
    return _named(legs, costs, [labels[at] for at in best])._replace(columns=best)


def labelled(column: Column, rows: NDArray) -> Modes:
    """Every row keeps the mode that it names, however many a pair has."""
    codes, texts = _labels(column, rows)
    used, codes = np.unique(codes, return_inverse=True)
    return Modes(
        np.arange(len(rows)), codes.astype(np.int32), tuple(texts[at] or "1" for at in used)
    )


def _named(legs: Keys, costs: Floats, labels: list[tuple[Codes, list[str]]]) -> Modes:
    """Rows that the labels do not tell apart are numbered from 1, in the file's order."""
    kept = _firsts(legs, *(codes for codes, _ in labels), *costs.T)
    keys: list[np.ndarray] = [legs[kept], *(codes[kept] for codes, _ in labels)]
    order = np.lexsort(keys)
    starts = np.flatnonzero(_is_new(keys, order))
    counts = np.empty(len(kept), np.int32)
    counts[order] = np.arange(len(kept)) - np.repeat(starts, np.diff(starts, append=len(kept)))
    firsts = _firsts(*keys[1:], counts)
    order = np.lexsort([*keys[1:], counts])
    groups = np.empty(len(kept), np.intp)
    groups[order] = np.cumsum(_is_new([*keys[1:], counts], order)) - 1
    places: dict[str, int] = {}
    own = np.empty(len(firsts), np.int32)
    for row in firsts.tolist():
        name = " ".join(filter(None, (texts[codes[kept[row]]] for codes, texts in labels)))
        name = f"{name} {counts[row] + 1}".strip() if counts[row] or not name else name
        while name in places:  # A label may itself be "bus 2".
            name += "'"
        own[groups[row]] = places.setdefault(name, len(places))
    numbered = int(kept[counts.argmax()]) if counts.any() else None
    return Modes(kept, own[groups], tuple(places), numbered=numbered)


def _labels(column: Column, rows: NDArray) -> tuple[Codes, list[str]]:
    """Whatever their case and spacing."""
    column = column.spelled
    places: dict[str, int] = {}
    own = [places.setdefault(name_key(text), at) for at, text in enumerate(column.texts)]
    return np.array(own, np.int32)[column.codes[rows]], list(map(tidy, column.texts))


def _firsts(*keys: NDArray) -> NDArray[np.intp]:
    """The first row of each distinct combination, in the rows' order."""
    order = np.lexsort(keys)
    return np.sort(order[_is_new(list(keys), order)])


def _is_new(keys: list[NDArray], order: NDArray[np.intp]) -> NDArray[np.bool_]:
    is_new = np.arange(len(order)) == 0
    for key in keys:
        is_new[1:] |= np.diff(key[order]) != 0
    return is_new
