"""What the hyper-heuristic asks of a move, and a move made from a plain Python function."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from motsp.compiled import kernel
from motsp.pareto.archive import Archive
from motsp.pareto.front import Points, Solutions
from motsp.pareto.store import Store, insert, rejects
from motsp.pareto.tree import NONE, copy_row

_BATCH = 64


class Move(Protocol):
    name: str

    def scan(
        self, solution: Solutions, point: Points, objective: int, archive: Archive, limit: int
    ) -> Iterator[tuple[int, int]]:
        """Offer the archive up to `limit` neighbours of a solution, whose costs are `point`.

        Yield the evaluations since the last yield, and a slot of `archive.store`: at once that of
        each neighbour that enters, and otherwise -1, often enough for a time limit to be kept.
        The caller may stop at any yield. A move that needs a direction favours `objective`.
        """


class PlainMove:
    """A move from two functions, for any problem whose solutions are rows of small integers.

    `neighbours(solution, objective)` yields whole solutions, and `evaluate` gives the integer
    costs of each row of an array of them.
    """

    def __init__(
        self,
        name: str,
        neighbours: Callable[[Solutions, int], Iterable[ArrayLike]],
        evaluate: Callable[[Solutions], ArrayLike],
    ) -> None:
        self.name = name
        self._neighbours = neighbours
        self._evaluate = evaluate

    def scan(
        self, solution: Solutions, point: Points, objective: int, archive: Archive, limit: int
    ) -> Iterator[tuple[int, int]]:
        neighbours = islice(self._neighbours(solution.copy(), objective), limit)
        # Each is copied as it comes, because the function may yield one array again and again.
        while batch := [np.array(each, np.int16) for each in islice(neighbours, _BATCH)]:
            solutions = np.array(batch)
            points = np.ascontiguousarray(self._evaluate(solutions), np.int64)
            yield from offer_in_turn(archive, points, solutions)


def offer_in_turn(
    archive: Archive, points: Points, solutions: Solutions
) -> Iterator[tuple[int, int]]:
    """Offer each row, and yield as a move's `scan` does."""
    while len(points):
        archive.make_room()
        evaluations, slot = _offer_until_one_enters(archive.store, points, solutions)
        points, solutions = points[evaluations:], solutions[evaluations:]
        yield evaluations, slot


@kernel
def _offer_until_one_enters(store: Store, points: Points, solutions: Solutions) -> tuple[int, int]:
    for row in range(len(points)):
        if not rejects(store, points[row]):
            slot = insert(store, points[row])
            copy_row(solutions[row], store.solutions[slot])
            return row + 1, slot
    return len(points), NONE
