"""Writing front.csv."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from motsp.results.cells import ROUTE, TOUR, csv_line, exact_decimal, guarded, quoted
from motsp.routes.route import ARROW
from motsp.solving import Result

_CITIES_AT_ONCE = 2**18
_PADDING = b"\xff"  # No UTF-8 text holds this byte.


def write_front(path: Path, result: Result) -> None:
    columns = {name: _cells(texts) for name, texts in result.texts().items()}
    numbers = [str(city + 1) for city in range(result.instance.n_cities)]
    if result.problem.is_tour:
        columns[TOUR] = _spelled(result.tours, numbers, " ")
    if (names := result.instance.city_names) and result.problem.is_tour and not result.trip.revisit:
        columns[ROUTE] = _cells(text.decode() for text in _spelled(result.tours, names, ARROW))
    with path.open("wb") as file:
        file.write(csv_line([*map(guarded, result.objective_names), *columns]).encode())
        for point, *texts in zip(result.exact_points, *columns.values(), strict=True):
            costs = ",".join(map(exact_decimal, point.tolist(), result.decimals))
            file.write(b",".join([costs.encode(), *texts]) + b"\n")


def _cells(texts: Iterator[str]) -> Iterator[bytes]:
    return (quoted(guarded(text)).encode() for text in texts)


def _spelled(tours: NDArray, labels: Sequence[str], separator: str) -> Iterator[bytes]:
    """Each tour as its cities' labels, joined by NumPy, because Python is too slow."""
    words = [(label + separator).encode() for label in labels]
    width = max(map(len, words))
    table = np.frombuffer(b"".join(word.ljust(width, _PADDING) for word in words), f"V{width}")
    length = sum(len(words[city]) for city in tours[0])  # Every tour holds the same words.
    batch = max(1, _CITIES_AT_ONCE // tours.shape[1])
    for first in range(0, len(tours), batch):
        text = table.take(tours[first : first + batch]).tobytes().translate(None, _PADDING)
        for start in range(0, len(text), length):
            yield text[start : start + length - len(separator)]
