"""Finding the ends of legs: the two columns that draw on one set of names."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from motsp.errors import InputError
from motsp.instances.legs import count_pairs
from motsp.instances.names import name_key
from motsp.readers.cell_values import is_date, is_number, is_text, narrow
from motsp.readers.columns import CellColumn, Codes
from motsp.readers.grids import Grid
from motsp.readers.headings import FROM, TO, key, suggests, suggests_cost
from motsp.readers.schema import VISIT_ROLES, ColumnRoles

_MOST_CANDIDATES = 12
_MOST_ROWS_FOR_A_LEG = 12
# Only a ring has a column of ends in which no name repeats.
_LONGEST_RING = 10_000


@dataclass
class LegEnds:
    """Two columns that may be the ends, with each row's cities as places in `names`."""

    columns: tuple[int, int]
    tails: Codes
    heads: Codes
    names: list[str]
    is_text: bool = False
    is_hinted: bool = False
    is_headed: bool = False  # By from and to, which settles it.

    @cached_property
    def pairs(self) -> int:
        """How many distinct pairs of cities it has, but for those from a city to itself."""
        return count_pairs(self.tails, self.heads, len(self.names))

    @property
    def has_repeats(self) -> bool:
        """Whether some leg has several rows."""
        return bool(self.pairs < np.count_nonzero(self.tails != self.heads))

    @cached_property
    def is_complete(self) -> bool:
        """Whether it lists every pair, in one direction or in both."""
        count = len(self.names)
        return count > 2 and self.is_credible and count * (count - 1) / self.pairs in (1, 2)

    @cached_property
    def shared(self) -> float:
        """The share of the names that stand in both columns."""
        starts, ends = (np.bincount(c, minlength=len(self.names)) for c in (self.tails, self.heads))
        return np.count_nonzero((starts > 0) & (ends > 0)) / len(self.names)

    @cached_property
    def is_credible(self) -> bool:
        """Whether it has enough legs to join the cities, few loops, and few rows a pair."""
        count, rows = len(self.names), len(self.tails)
        if self.shared < (1e-9 if self.is_hinted else 0.2 if self.is_text else 0.33):
            return False
        if count < 3 and not (self.is_text or self.is_hinted):
            return False
        loops = np.count_nonzero(self.tails == self.heads)
        few_loops = 10 * loops <= rows or (loops % count == 0 and 2 * loops <= rows)
        is_joined = count - 1 - self.is_text <= self.pairs
        is_varied = rows <= _MOST_ROWS_FOR_A_LEG * self.pairs
        return bool(
            is_joined
            and is_varied
            and (few_loops or (self.is_text and loops <= count))
            and rows > loops
        )


def find_ends(grid: Grid, roles: ColumnRoles) -> LegEnds | None:
    """Words come before numbers, a full list before a sparse one, and left before right."""
    keys = {at: key(grid.titles[at]) for at in roles.free}
    free = [at for at in keys if keys[at] not in VISIT_ROLES]
    starts, ends = (
        roles.having(role) or [at for at in free if keys[at] in headings]
        for role, headings in (("from", FROM), ("to", TO))
    )
    if roles.having("from", "to"):
        given = [
            _ends(grid, start, end, is_settled=True)
            for start in starts or free
            for end in ends or free
        ]
        if not (starts and ends):
            given = [each for each in given if each.is_credible]
        if not (best := _best(given)):
            raise InputError(f"{grid.sheet.source}: --columns must name both from and to")
        best.is_headed = True
        return best
    headed = [_ends(grid, start, end) for start in starts[:3] for end in ends[:3]]
    is_plain = len(headed) == 1 and headed[0].is_text
    best = headed[0] if is_plain else _best([each for each in headed if each.is_credible])
    if best is None:
        best = _search(grid, free)
        if headed and not (best and best.is_text):
            best = headed[0]
    best = best and _finest(grid, free, best)
    if best and headed:
        best.is_headed = True
    return best


def function_of(ends: LegEnds, tails: Codes, heads: Codes) -> Codes | None:
    """A value for each city, if the two arrays give the same for it wherever it stands."""
    values = np.zeros(len(ends.names), tails.dtype)
    values[ends.tails], values[ends.heads] = tails, heads
    agrees = np.array_equal(values[ends.tails], tails) and np.array_equal(values[ends.heads], heads)
    return values if agrees else None


def numbered(first: CellColumn, second: CellColumn) -> tuple[Codes, Codes, list[str]]:
    """Both columns as places in one list of names, whatever their case and spacing."""
    places: dict[str, int] = {}
    names: list[str] = []
    codes = []
    for column in (first.spelled, second.spelled):
        texts = column.texts
        if all(text.endswith(".0") for text in texts):  # As pandas writes ids beside a NaN.
            texts = [text.removesuffix(".0") for text in texts]
        own = [places.setdefault(cell_key(text), len(places)) for text in texts]
        for text, place in zip(texts, own, strict=True):
            if place == len(names):
                names.append(text)
        codes.append(np.array(own, np.int32)[column.codes])
    return codes[0], codes[1], names


def cell_key(name: str) -> str:
    return narrow(name) if name.isdecimal() else name_key(name)


def _ends(grid: Grid, first: int, second: int, is_settled: bool = False) -> LegEnds:
    """The legs lead from the left column to the right, unless the headings suggest otherwise."""
    left, right = grid.titles[first], grid.titles[second]
    forward = suggests(left, "from") + suggests(right, "to")
    backward = suggests(right, "from") + suggests(left, "to")
    if backward > forward and not is_settled:
        first, second = second, first
    tails, heads, names = numbered(grid.columns[first], grid.columns[second])
    is_hinted = abs(forward - backward) == 2
    return LegEnds((first, second), tails, heads, names, _are_words(grid.columns[first]), is_hinted)


def _are_words(column: CellColumn) -> bool:
    return any(is_text(cell) for cell in column.sample) and not column.is_numeric


def _may_name(grid: Grid, at: int) -> bool:
    column, title = grid.columns[at], grid.titles[at]
    if not column.sample or 10 * np.count_nonzero(column.holds("")) > len(column.codes) + 10:
        return False
    if len(column.texts) == len(column.codes) > _LONGEST_RING:
        return False
    if _are_words(column):
        return not all(map(is_date, column.sample))
    are_ids = all(not is_number(c) or c.removesuffix(".0").isdecimal() for c in column.sample)
    is_end = suggests(title, "from") or suggests(title, "to")
    return are_ids and not any(map(is_date, column.sample)) and (is_end or not suggests_cost(title))


def _candidates(grid: Grid, free: list[int], are_words: bool) -> list[int]:
    kind = (at for at in free if _are_words(grid.columns[at]) == are_words)
    return [at for at in kind if _may_name(grid, at)][:_MOST_CANDIDATES]


def _search(grid: Grid, free: list[int]) -> LegEnds | None:
    found: list[LegEnds] = []
    words, numbers = _candidates(grid, free, True), _candidates(grid, free, False)
    # In a list from the depot to customers 1, 2 and 3, one column may be mostly numbers.
    mixed = [at for at in numbers if any(map(is_text, grid.columns[at].sample))]
    for columns in (sorted(words + mixed), numbers):
        for first, second in sorted(combinations(columns, 2), key=lambda pair: pair[1] - pair[0]):
            ends = _ends(grid, first, second)
            # A column that never repeats counts or names the rows, unless the legs form a ring.
            distinct = max(len(grid.columns[at].spelled.texts) for at in (first, second))
            is_key = distinct == len(grid.lines) and not (ends.is_text or ends.is_hinted)
            if (not is_key or ends.shared == 1) and ends.is_credible:
                found.append(ends)
                if ends.is_complete and not ends.is_text and second == first + 1:
                    break
        if found:
            break
    return _best(found)


def _best(found: list[LegEnds]) -> LegEnds | None:
    def merit(ends: LegEnds) -> tuple[int, ...]:
        is_next = abs(ends.columns[0] - ends.columns[1]) == 1
        size = len(ends.names) * ends.is_text
        return ends.is_text, ends.is_hinted, size, ends.is_complete, is_next, -min(ends.columns)

    return max(found, key=merit, default=None)


def _finest(grid: Grid, free: list[int], ends: LegEnds) -> LegEnds:
    """Where two places have one name, their ids tell them apart."""
    if len(grid.columns) <= 4 or ends.pairs == len(ends.tails):
        return ends
    others = {*_candidates(grid, free, True), *_candidates(grid, free, False)} - set(ends.columns)
    for pair in combinations(sorted(others), 2):
        most = min(len(grid.columns[at].spelled.texts) for at in pair)
        if len(ends.names) <= most < len(ends.tails) and (ids := _ends(grid, *pair)).is_credible:
            is_finer = len(ids.names) > len(ends.names)
            if is_finer and function_of(ids, ends.tails, ends.heads) is not None:
                return replace(ids, is_hinted=True)
    return ends
