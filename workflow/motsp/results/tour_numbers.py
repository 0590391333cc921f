"""The `tour` column of a front file."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import kernel
from motsp.errors import InputError
from motsp.results.front_file import Row

Numbers = NDArray[np.int32]

_SPACE, _ZERO, _NINE = b" 09"


def tour_numbers(row: Row, cities: int, stops: int) -> Numbers:
    """The row's city numbers less 1. There must be `stops` of them, all different."""
    if not row.tour:
        raise InputError(f"{row.place}: the solution has no tour")
    tour = np.empty(stops, dtype=np.int32)
    text = np.frombuffer(f"{row.tour} ".encode(), dtype=np.uint8)
    if not _parse_tour(text, tour, np.zeros(cities, dtype=np.bool_)):
        raise InputError(f"{row.place}: {_fault(row.tour.split(' '), cities, stops)}")
    return tour


@kernel
def _parse_tour(text: NDArray[np.uint8], tour: Numbers, seen: NDArray[np.bool_]) -> bool:
    """Whether the text is a tour, with one space after each city."""
    count = number = 0
    for character in text:
        if _ZERO <= character <= _NINE and number <= len(seen):
            number = 10 * number + character - _ZERO
        elif character == _SPACE and 1 <= number <= len(seen) and not seen[number - 1]:
            if count == len(tour):
                return False
            seen[number - 1] = True
            tour[count] = number - 1
            count += 1
            number = 0
        else:
            return False
    return count == len(tour)


def _fault(words: list[str], cities: int, stops: int) -> str:
    if len(words) != stops:
        whole = "instance" if stops == cities else "trip"
        return f"the tour has {len(words)} cities, but the {whole} has {stops}"
    numbers = {str(city + 1) for city in range(cities)}
    for word in words:
        if word.lstrip("0") not in numbers:
            return f"{word[:20]!r} is not a city number from 1 to {cities}"
    [(city, _)] = Counter(word.lstrip("0") for word in words).most_common(1)
    return f"the tour visits city {city} more than once"
