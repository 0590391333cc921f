"""The steps of one search, as the lines that a certificate holds."""

import gzip
import json
from collections.abc import Sequence
from operator import mul
from typing import Any

import numpy as np

from motsp.exact.cuts import Cut
from motsp.exact.leg_list import Floats, LegList
from motsp.exact.relaxation import Root

_COMPRESSION = 1  # The numbers are nearly random, so more effort gains little.
_LINES_A_MEMBER = 4096
_encode = json.JSONEncoder(separators=(",", ":")).encode


class Transcript:
    """It starts with the root's bound, if any, and with each objective's cheapest legs."""

    def __init__(self, legs: LegList, root: Root | None = None) -> None:
        self._numbers: dict[Cut, int] = {}
        self._lines: list[str] = []
        self._packed: list[bytes] = []
        # The search sees costs less these amounts. A certificate is about the costs themselves.
        self._shifts = legs.leaving if legs.symmetric else np.vstack([legs.leaving, legs.arriving])
        self._largest_shift = int(np.abs(self._shifts).max())
        if root:
            weights, leaving, entering, penalties, _ = root.multipliers
            prices = leaving if legs.symmetric else np.append(leaving, entering)
            rows = np.flatnonzero(penalties)
            cuts = [self.number_of(root.cuts[row]) for row in rows]
            self.add_bound(weights, prices, cuts, penalties[rows])
        for weights in np.eye(len(legs.offset)):
            self.add_bound(weights, np.zeros(len(self._shifts)), [], np.zeros(0))

    def number_of(self, cut: Cut) -> int:
        """The cut's number in this transcript, which states it the first time."""
        if cut not in self._numbers:
            self._numbers[cut] = len(self._numbers)
            handle, *teeth = ((np.flatnonzero(members) + 1).tolist() for members in cut.members)
            self._add(step="cut", handle=handle, teeth=teeth)
        return self._numbers[cut]

    def add_bound(
        self, weights: Floats, prices: Floats, cuts: Sequence[int], penalties: Floats
    ) -> None:
        """All multipliers are whole, though they are held as floats."""
        whole_weights, whole_penalties = (list(map(int, a.tolist())) for a in (weights, penalties))
        if np.abs(prices).max() + weights.sum() * (self._largest_shift + 1) < 2**62:
            shifted = (prices.astype(np.int64) + self._shifts @ whole_weights).tolist()
        else:
            pairs = zip(prices.tolist(), self._shifts.tolist(), strict=True)
            shifted = [int(price) + sum(map(mul, whole_weights, shift)) for price, shift in pairs]
        self._add(
            step="bound",
            weights=whole_weights,
            prices=shifted,
            cuts=cuts,
            penalties=whole_penalties,
            sum=sum(whole_weights + shifted + whole_penalties),
        )

    def add_leg(self, leg: int, legs: LegList) -> None:
        self._add(step="leg", **{"from": int(legs.tails[leg]) + 1, "to": int(legs.heads[leg]) + 1})

    def add_split(self, first_cost: int) -> None:
        self._add(step="split", at=first_cost)

    def add_end(self) -> None:
        self._add(step="end")

    def packed(self) -> bytes:
        """All lines so far, as members of a gzip file."""
        self._pack()
        return b"".join(self._packed)

    def _add(self, **fields: Any) -> None:
        self._lines.append(_encode(fields) + "\n")
        if len(self._lines) == _LINES_A_MEMBER:
            self._pack()

    def _pack(self) -> None:
        self._packed.append(gzip.compress("".join(self._lines).encode(), _COMPRESSION, mtime=0))
        self._lines.clear()
