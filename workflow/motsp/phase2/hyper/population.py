"""The running population, whose quality drives the search, and how it is drawn."""

import numpy as np
from numpy.typing import NDArray

from motsp.pareto.archive import Archive
from motsp.pareto.front import Front, Points, Solutions
from motsp.phase2.hyper.gains import Hypervolume, RMeasure
from motsp.phase2.hyper.rules import spin
from motsp.phase2.hyper.settings import HyperSettings


class Population:
    """Up to `capacity` solutions, drawn from an archive that spans `ideal` to `nadir`."""

    def __init__(
        self,
        members: Front,
        capacity: int,
        ideal: Points,
        nadir: Points,
        indicator: type[Hypervolume | RMeasure] = Hypervolume,
    ) -> None:
        self.points = members.points.copy()
        self.solutions = members.solutions.copy()
        self._capacity = capacity
        spans = nadir + 1 - ideal  # So that a lone point, or a constant cost, has volume.
        self._box = list(zip(ideal.tolist(), spans.tolist(), strict=True))
        self._indicator = indicator(ideal, spans)
        # The paper's v leaves out a member that stayed only because there was room for it.
        self._uncounted = 0.0
        self.deficit = 0.0  # How far accepted losses have left the indicator below its best.

    def __len__(self) -> int:
        return len(self.points)

    def choose_objective(self, member: int, rng: np.random.Generator) -> int:
        """Draw an objective in proportion to the member's normalised cost in it."""
        costs = zip(self.points[member].tolist(), self._box, strict=True)
        return spin([max(cost - least, 0) / span for cost, (least, span) in costs], rng)

    def gain(self, member: int, point: Points) -> float:
        """The rise in the indicator if a point took a member's place, as a share of its range."""
        won, lost = self._indicator.exchange(self.points, member, point)
        return (won - lost + self._uncounted) / self._indicator.whole

    def replace(self, member: int, point: Points, solution: Solutions) -> None:
        self.points[member], self.solutions[member] = point, solution
        self._uncounted = 0.0

    def admit(self, member: int, point: Points, solution: Solutions) -> int:
        """Add a member's neighbour, in its place if the population is full, and return its row."""
        if len(self) == self._capacity:
            self.replace(member, point, solution)
            return member
        _, self._uncounted = self._indicator.exchange(self.points, member, point)
        self.points = np.vstack([self.points, point])
        self.solutions = np.vstack([self.solutions, solution])
        return len(self) - 1


def draw_population(
    archive: Archive, settings: HyperSettings, rng: np.random.Generator
) -> Population:
    """Take all of a small archive, or else some members, at random or from sparse regions."""
    size = settings.population_size
    if settings.max_population_size:
        size = int(rng.integers(size, settings.max_population_size, endpoint=True))
    slots = archive.slots()
    # With a row for each objective, the extremes are found many times faster.
    costs = np.ascontiguousarray(archive.store.points.take(slots, axis=0).T)
    if len(slots) > size:
        chances = _isolation(costs.T) if settings.restart == "sparse" else None
        slots = rng.choice(slots, size, replace=False, p=chances)
    members = Front(archive.store.points[slots], archive.store.solutions[slots])
    indicator = RMeasure if settings.indicator == "r" else Hypervolume
    return Population(members, size, costs.min(axis=1), costs.max(axis=1), indicator)


def _isolation(points: Points) -> NDArray[np.float64]:
    """Chances in proportion to the gaps around each point: NSGA-II's crowding distance.

    An extreme counts only its inner gap. Every gap is widened by one unit, so none is 0.
    """
    room = np.zeros(len(points))
    for costs in points.T:
        order = np.argsort(costs, kind="stable")
        gaps = (np.diff(costs[order]) + 1) / (np.ptp(costs) + 1)
        room[order[1:]] += gaps
        room[order[:-1]] += gaps
    return room / room.sum()
