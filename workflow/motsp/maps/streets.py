"""What is drawn of a street map: the shape of each leg, and the streets around them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.maps.polylines import UNITS_PER_DEGREE, decode

_FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False, repr=False)
class Streets:
    """An instance's `streets`. Once made, it needs neither the map nor the routing engine."""

    lines: Mapping[int, str]  # By leg id, as polylines.
    ways: Mapping[int, str]  # By leg id, the name of the way, such as "fastest".
    background: Mapping[str, Sequence[str]]  # The polylines of each of "path", "minor" and "main".

    credit: ClassVar[str] = "© OpenStreetMap contributors"
    licence: ClassVar[str] = "https://www.openstreetmap.org/copyright"
    caveat: ClassVar[str] = (
        "What is proved holds for the few ways offered between two stops, "
        "not for every path along the streets."
    )

    def shape(self, leg: int) -> NDArray[np.float64]:
        """A leg's longitudes and latitudes, from one stop's street to the other's."""
        return decode([self.lines[int(leg)]]).points / UNITS_PER_DEGREE

    def way(self, leg: int) -> str:
        return self.ways[int(leg)]

    def surroundings(self) -> dict[str, list[NDArray[np.float64]]]:
        """The longitudes and latitudes of the streets around the legs, by their kind."""
        return {
            kind: [line / UNITS_PER_DEGREE for line in decode(lines).split()]
            for kind, lines in self.background.items()
        }

    def stored(self, legs: Iterable[int], renumber: bool = False) -> dict[str, Any]:
        """These legs and the surroundings, for JSON. `renumber` gives the legs ids from 0."""
        ids = list(map(int, legs))
        return {
            "format_version": _FORMAT_VERSION,
            "credit": self.credit,
            "legs": list(range(len(ids))) if renumber else ids,
            "lines": [self.lines[leg] for leg in ids],
            "ways": [self.ways[leg] for leg in ids],
            "background": {kind: list(lines) for kind, lines in self.background.items()},
        }

    @classmethod
    def from_stored(cls, stored: Mapping[str, Any]) -> "Streets":
        try:
            if stored["format_version"] == _FORMAT_VERSION:
                streets = cls(
                    dict(zip(stored["legs"], stored["lines"], strict=True)),
                    dict(zip(stored["legs"], stored["ways"], strict=True)),
                    dict(stored["background"]),
                )
                for lines in stored["lines"], *streets.background.values():
                    decode(lines)
                return streets
        except (LookupError, TypeError, ValueError):
            pass
        raise InputError(f"the stored streets are damaged, or not in format {_FORMAT_VERSION}")
