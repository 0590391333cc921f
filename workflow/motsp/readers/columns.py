"""The columns of a long table. Work is done once for each distinct cell, not for each row."""

import io
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motsp.instances.distances import Floats
from motsp.readers.cell_values import is_amount, is_date, is_filled, is_text, split_quantity

Codes = NDArray[np.int32]
_SAMPLE = 200
_NO_WORDS = re.compile(r"://|^[\d ]+[;|][\d ;|]+$")
_WHOLE = re.compile(r"-?\d{1,15}(?:\.0?)?")
_CHUNK_ROWS = 1 << 18


@dataclass(frozen=True, eq=False)
class CellColumn:
    """A row's cell is `texts[code]`, or, where the code is -1, its number in `plain`."""

    codes: Codes
    texts: list[str]
    plain: Floats | None = None

    @classmethod
    def of(cls, cells: Sequence[str]) -> "CellColumn":
        places = {cell: at for at, cell in enumerate(dict.fromkeys(cells))}
        return cls(np.fromiter(map(places.__getitem__, cells), np.int32, len(cells)), list(places))

    def cell(self, row: int) -> str:
        if self.plain is not None and self.codes[row] < 0:
            return repr(float(self.plain[row])).removesuffix(".0")
        return self.texts[self.codes[row]]

    def cells(self) -> list[str]:
        return [self.spelled.texts[code] for code in self.spelled.codes.tolist()]

    def holds(self, text: str) -> NDArray[np.bool_]:
        if text not in self.texts:
            return np.zeros(len(self.codes), bool)
        return np.asarray(self.codes == self.texts.index(text))

    def take(self, rows: NDArray[np.bool_]) -> "CellColumn":
        codes = self.codes[rows]
        used = np.bincount(codes + 1, minlength=len(self.texts) + 1)[1:] > 0
        places = np.append(np.cumsum(used) - 1, -1).astype(np.int32)
        texts = [text for text, keep in zip(self.texts, used.tolist(), strict=True) if keep]
        return CellColumn(places[codes], texts, None if self.plain is None else self.plain[rows])

    def spread(self, values: Floats) -> Floats:
        """A value for each row, from one for each text. A plain number is its own value."""
        if self.plain is None:
            return values[self.codes]
        if not self.texts:
            return self.plain
        return np.where(self.codes < 0, self.plain, values[self.codes])

    @cached_property
    def spelled(self) -> "CellColumn":
        """The same column, with its numbers as texts too."""
        if self.plain is None:
            return self
        is_plain = self.codes < 0
        numbers = np.unique(self.plain[is_plain])
        places = {text: at for at, text in enumerate(self.texts)}
        spellings = (repr(number).removesuffix(".0") for number in numbers.tolist())
        added = np.array([places.setdefault(text, len(places)) for text in spellings], np.int32)
        codes = self.codes.copy()
        codes[is_plain] = added[np.searchsorted(numbers, self.plain[is_plain])]
        return CellColumn(codes, list(places))

    @cached_property
    def sample(self) -> list[str]:
        """Some distinct cells, none of which is a blank or NA."""
        cells = self.texts
        if self.plain is not None:
            rows = np.flatnonzero(self.codes[: 20 * _SAMPLE] < 0)[:_SAMPLE].tolist()
            cells = [*dict.fromkeys(map(self.cell, rows)), *cells[:_SAMPLE]]
        return list(islice(filter(is_filled, cells), _SAMPLE))

    @cached_property
    def is_numeric(self) -> bool:
        """Whether it is meant to hold numbers, though some cells may be faulty."""
        others = [cell for cell in self.sample if not is_amount(cell)]
        if 2 * len(others) <= len(self.sample):
            return bool(self.sample)
        # An unknown word is a unit if every cell has the same.
        units = {(each := split_quantity(cell)) and each.unit.dimension for cell in others}
        return len(units) == 1 and None not in units

    @cached_property
    def holds_words(self) -> bool:
        """Whether it is text, and not just dates, links or lists of numbers."""
        words = [is_text(c) and not is_date(c) and not _NO_WORDS.search(c) for c in self.sample]
        return 2 * sum(words) > len(words) or (sum(words) == 1 and words[0])

    @cached_property
    def wholes(self) -> Floats | None:
        """Its numbers, if every row has a whole one."""
        if not all(map(_WHOLE.fullmatch, self.texts)):
            return None
        values = self.spread(np.array(self.texts, dtype=float))
        head = values[:_SAMPLE]
        is_whole = (head == np.rint(head)).all() and (values == np.rint(values)).all()
        return values if is_whole and np.isfinite(values).all() else None

    @property
    def counts_up(self) -> bool:
        """Whether each row has the whole number after that of the row above."""
        return self.wholes is not None and bool((np.diff(self.wholes) == 1).all())


def first_rows(codes: NDArray[np.integer], count: int) -> NDArray[np.int32]:
    """Where each of the codes 0 to `count` - 1 first stands, or the length if nowhere."""
    rows = np.full(count, len(codes), np.int32)
    np.minimum.at(rows, codes, np.arange(len(codes), dtype=np.int32))
    return rows


def parse_columns(
    data: bytes, after: int, rows: int, separator: str, mark: str, gaps: list[str | None]
) -> list[CellColumn] | None:
    """Parse the `rows` lines below line `after` with pandas, or return None if one is no row.

    `gaps` has None for a column of text, and for one of numbers what it writes for "none".
    Short tables do without pandas, as importing it takes longer than reading them.
    """
    import pandas as pd

    file = io.BytesIO(data)
    for _ in range(after):
        file.readline()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)
            chunks = pd.read_csv(
                file,
                sep=r"\s+" if separator == " " else separator,
                decimal=mark,
                engine="c",
                names=range(len(gaps)),
                index_col=False,
                dtype={at: "category" for at, gap in enumerate(gaps) if gap is None},
                na_values={at: [gap] for at, gap in enumerate(gaps) if gap is not None},
                keep_default_na=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,
                chunksize=_CHUNK_ROWS,
            )
            return frame_columns(chunks, rows, gaps, str)
    except (ValueError, OverflowError, pd.errors.ParserWarning):
        return None


def frame_columns(
    chunks: Iterable[Any], rows: int, gaps: list[str | None], spell: Callable[[Any], str]
) -> list[CellColumn] | None:
    """The columns of a DataFrame that comes in chunks, or None if it has not that many rows."""
    codes = np.empty((len(gaps), rows), np.int32)
    plains = [None if gap is None else np.zeros(rows) for gap in gaps]
    places: list[dict[str, int]] = [{} for _ in gaps]
    end = 0
    for chunk in chunks:
        part = slice(end, end := end + len(chunk))
        if end > rows:
            return None
        for at, (gap, plain, known) in enumerate(zip(gaps, plains, places, strict=True)):
            series = chunk.iloc[:, at]
            if plain is not None and series.dtype.kind in "iuf":
                plain[part] = series.to_numpy(float, na_value=np.nan)
                missing, codes[at, part] = np.isnan(plain[part]), -1
                if missing.any():
                    codes[at, part][missing] = known.setdefault(gap or "", len(known))
            else:
                local, distinct = series.factorize()
                texts = [spell(value).strip() for value in distinct.tolist()]
                if local.min(initial=0) < 0:  # The code of a missing value is -1.
                    texts.append(gap or "")
                codes[at, part] = np.array([known.setdefault(t, len(known)) for t in texts])[local]
    return list(map(CellColumn, codes, map(list, places), plains)) if end == rows else None
