"""The fast path for a tour whose legs have alternatives, or that has a bottleneck.

Weights, and a cap on each bottleneck, give every leg one best alternative and one price. That is
a plain TSP, which Lin-Kernighan chains solve.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.budget import Budget
from motsp.compiled import kernel
from motsp.instances.instance import Edges
from motsp.pareto.archive import Archive
from motsp.pareto.candidates import is_crowded
from motsp.pareto.front import Front, Points, Solutions
from motsp.pareto.store import Store
from motsp.phase2.partition import FrontPartition
from motsp.phase2.routing.aims import Aiming
from motsp.phase2.routing.searchers import SLACK, PlanSearcher
from motsp.randomness import new_random_state
from motsp.tours.closing import ClosedTour
from motsp.tours.lin_kernighan.descent import Kicks, improve, new_kicker
from motsp.tours.lin_kernighan.weighted_costs import Scalariser
from motsp.tours.tour_problem import NO_LIMIT, Alternatives, Problem

Floats = NDArray[np.float64]

_LONGEST_TOUR = 2.0**55
_BOTTLENECK_SHARE = 1e-6  # Their sums only break ties.
_CAP_SHIFT = 0.2  # How far a cap may be from a member's bottleneck, as a share of it.
# In spreads. A cap bars so many legs that kicks alone seldom leave a local optimum.
_ESCAPE_NOISE = (0.6, 2.0)
_NOISE = 0.15
_OPTIMUM_TOLERANCE, _LOCAL_OPTIMA = 0.5, 6  # How near, in spreads, and how many are offered.
_KICKS_A_CITY, _FEWEST_KICKS, _MOST_KICKS = 0.2, 5, 500
_BREADTH = 6
_WORK_A_CHAIN_MOVE = 2


class Prices(NamedTuple):
    edges: Edges  # As of an instance with one objective.
    choices: NDArray[np.int16]  # By tail and head: which alternative has that price.


class _Pricer:
    """A leg above a cap costs more than any tour below, and the more the further it is above."""

    def __init__(self, problem: Problem) -> None:
        n, forbidden = problem.instance.n_cities, problem.instance.forbidden
        self._problem = problem
        self._forbidden = np.zeros((n, n), bool) if forbidden is None else forbidden
        allowed = np.repeat(~self._forbidden.ravel(), np.diff(problem.legs.first))
        self._dearest = problem.legs.costs.max(axis=0, where=allowed[:, None], initial=1)
        self.prices = Prices(np.zeros((n, n, 1), np.int64), np.zeros((n, n), np.int16))

    def price(self, weights: Floats, caps: Points) -> int:
        """Fill `prices`, and return the price from which a leg is forbidden or above a cap."""
        n, capped = len(self._forbidden), self._problem.is_bottleneck
        shares = np.where(capped, 0, weights * self._dearest)
        shares = np.where(capped, _BOTTLENECK_SHARE, shares / (shares.sum() or 1))
        # An allowed leg costs at most `unit`, and one above the caps up to 1 + objectives tours.
        unit = _LONGEST_TOUR / (n**2 * (2 + len(caps)) * (n if self._forbidden.any() else 1))
        weights, penalty = shares / shares.sum() * unit / self._dearest, n * unit
        slopes = penalty / self._dearest
        _price_legs(self._problem.legs, weights, caps, penalty, slopes, self.prices)
        self.prices.edges[self._forbidden] = _LONGEST_TOUR / n
        return int(penalty)


@kernel
def _price_legs(
    legs: Alternatives, weights: Floats, caps: Points, penalty: float, slopes: Floats, into: Prices
) -> None:
    n = len(into.choices)
    for pair in range(n * n):
        least = _LONGEST_TOUR
        for row in range(legs.first[pair], legs.first[pair + 1]):
            price = excess = 0.0
            for k in range(len(weights)):
                price += weights[k] * legs.costs[row, k]
                excess += slopes[k] * max(legs.costs[row, k] - caps[k], 0)
            price += excess + penalty * (excess > 0)
            if price < least:
                least, into.choices.flat[pair] = price, row - legs.first[pair]
        into.edges.flat[pair] = least


class PricedTours(PlanSearcher):
    """Solves weighted sums, each from the best member of the archive."""

    def __init__(
        self, aiming: Aiming, rng: np.random.Generator, share: float, tour: ClosedTour
    ) -> None:
        super().__init__(aiming, rng, share)
        self._tour = tour
        self._seen: set[tuple[int, ...]] = set()
        self._pricer, self._scalariser = _Pricer(tour), Scalariser(tour.instance)
        self._kicker = new_kicker(tour.instance.n_cities)
        self._kicks = min(
            max(int(_KICKS_A_CITY * tour.instance.n_cities), _FEWEST_KICKS), _MOST_KICKS
        )
        self._tasks: list[tuple[Floats, Front]] = []

    def prepare(self, archive: Archive, budget: Budget) -> float:
        if not self._tasks and len(archive):
            partition, store = FrontPartition(archive, self.rng), archive.store
            archive.mark(partition.slots[partition.best])
            slots = partition.slots[partition.best]
            if self._tour.bottlenecks:  # Weights point only at the hull, far from such a front.
                slots = self.rng.choice(partition.slots, len(slots))
            members = self._tour.as_tours(Front(store.points[slots], store.solutions[slots]))
            order = self.rng.permutation(len(slots))
            self._tasks = [(partition.weights[at], members.take(np.array([at]))) for at in order]
        return self.share if self._tasks else 0.0

    def work(self, store: Store, limit: int) -> tuple[Front, int]:
        """A local optimum is visited even if it is dominated: its neighbours may not be."""
        tour, counts = self._tour, self.plan.counts
        slack = -np.inf if tour.bottlenecks else SLACK  # No price tells what relieves a bottleneck.
        self.begin_slice(limit)
        self.candidates.counts["limit"] = NO_LIMIT
        while self._tasks and counts["work"] < limit and not is_crowded(self.candidates):
            weights, member = self._tasks.pop()
            solutions, evaluations = self._solve(weights, member)
            counts["work"] += _WORK_A_CHAIN_MOVE * (evaluations + len(tour.legs.costs))
            solutions = solutions[tour.allowed(solutions)]
            front = Front(tour.evaluate(solutions), solutions)
            rows = {tuple(point): row for row, point in enumerate(front.points.tolist())}
            if new := [row for point, row in rows.items() if point not in self._seen]:
                self.visit(
                    weights, tour.as_routes(front.take(np.array(new))).solutions, store, slack
                )
            self._seen.update(rows)
        return self.finds()

    def _solve(self, weights: Floats, member: Front) -> tuple[Solutions, int]:
        tour, rng = self._tour, self.rng
        random_state = new_random_state(rng)
        noises = [_NOISE * rng.random() if rng.integers(2) else 0.0]
        if tour.bottlenecks and rng.integers(2):
            noises = [rng.uniform(*_ESCAPE_NOISE), 0.0]
        caps = np.where(tour.is_bottleneck, self._caps_near(member.points[0]), NO_LIMIT)
        barred, prices = self._pricer.price(weights, caps), self._pricer.prices
        tours, spent = np.repeat(tour.tours(member.solutions), 1 + _LOCAL_OPTIMA, axis=0), 0
        for noise in noises:
            spread = self._scalariser.adopt(prices.edges, barred, random_state, noise)
            kicks = Kicks(self._kicks, _BREADTH, NO_LIMIT, int(_OPTIMUM_TOLERANCE * spread))
            weighted = self._scalariser.weighted
            spent += improve(self._kicker, weighted, tours[0], random_state, kicks, tours[1:])
        if tour.alternatives is None:
            return tours, spent
        return np.hstack([tours, prices.choices[tours, np.roll(tours, -1, axis=1)]]), spent

    def _caps_near(self, point: Points) -> Points:
        """Just below the point, which leads to the next one of the front, or else round about."""
        rng, count = self.rng, len(point)
        shifts = rng.uniform(-_CAP_SHIFT, _CAP_SHIFT, count) * rng.integers(2, size=count)
        return np.minimum(point - 1 + (point * shifts).astype(np.int64), self._tour.ceilings)
