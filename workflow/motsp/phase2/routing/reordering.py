"""The fast path for long routes whose costs are plain sums: each is a TSP by itself.

Annealing chooses the stops of a long route well, but is slow to put them in the best order.
"""

import numpy as np

from motsp.budget import Budget
from motsp.instances.instance import Instance, Tour
from motsp.pareto.archive import Archive
from motsp.pareto.candidates import is_crowded
from motsp.pareto.front import Front
from motsp.pareto.store import Store
from motsp.phase2.partition import FrontPartition
from motsp.phase2.routing.aims import Aiming, Floats
from motsp.phase2.routing.searchers import SLACK, PlanSearcher
from motsp.randomness import new_random_state
from motsp.routes.definition import NONE, Integers, Row, start_set
from motsp.routes.pieces import is_additive
from motsp.tours.lin_kernighan.descent import Kicks, improve, new_kicker
from motsp.tours.lin_kernighan.weighted_costs import Scalariser
from motsp.tours.tour_problem import NO_LIMIT

_FEWEST_STOPS = 40  # Annealing orders a shorter route as well.
_AMPLE_STOPS = 300  # From this length on, it gets its whole share of the work.
_MOST_STOPS = 2000  # A longer route's matrix would take more time than its chains.
_KICKS_A_STOP, _MOST_KICKS, _BREADTH = 0.5, 400, 6
_TASKS_A_ROUND = 4
_DEAREST_LEG = 10**9
_WORK_A_CHAIN_MOVE, _WORK_A_PAIR = 2, 2


def is_reorderable(aiming: Aiming) -> bool:
    """Whether a route's order matters only through the sum of its legs."""
    model, facts = aiming.model, aiming.facts
    is_free = not (facts["has_order"] or facts["has_choices"]) and facts["entries"] == NONE
    return is_additive(model) and is_free and start_set(model) >= _FEWEST_STOPS


class Reordering(PlanSearcher):
    """Improves by Lin-Kernighan chains the routes of members that are best for some weights."""

    def __init__(self, aiming: Aiming, rng: np.random.Generator, share: float) -> None:
        super().__init__(aiming, rng, share)
        self._tasks: list[tuple[Floats, Row]] = []
        self._longest = 0
        self._debt = 0  # A task cannot be cut short, so its excess counts against later slices.

    def prepare(self, archive: Archive, budget: Budget) -> float:
        if len(archive):
            partition = FrontPartition(archive, self.rng)
            rows = self.rng.choice(partition.best, _TASKS_A_ROUND)
            members = archive.store.solutions[partition.slots[rows]]
            weights = partition.weights[partition.regions(rows)]
            self._tasks = list(zip(weights, members, strict=True))
            self._longest = max((len(at) for row in members for at in self._routes(row)), default=0)
        return self.share * min(self._longest / _AMPLE_STOPS, 1)

    def work(self, store: Store, limit: int) -> tuple[Front, int]:
        counts, limit = self.plan.counts, limit - self._debt
        self.begin_slice(NO_LIMIT)
        while self._tasks and counts["work"] < limit and not is_crowded(self.candidates):
            weights, member = self._tasks.pop()
            row, on_columns = member.copy(), self.aiming.on_columns(weights)
            for at in self._routes(row):
                order = self._best_order(self.model.nodes["place"][row[at]], on_columns)
                row[at[:-1]] = row[at[order]]
            if not np.array_equal(row, member):
                self.visit(weights, row[None], store, SLACK)
        self._debt = max(int(counts["work"]) - limit, 0)
        return self.finds()

    def _routes(self, row: Row) -> list[Integers]:
        """The positions of each route that is worth it, from its start to its end."""
        nodes = row[: self.model.length]
        nodes = nodes[nodes != NONE]
        starts = np.flatnonzero(self.model.nodes["set"][nodes] == start_set(self.model))
        routes = np.split(np.arange(len(nodes)), starts[1:])
        return [at for at in routes if _FEWEST_STOPS <= len(at) <= _MOST_STOPS]

    def _best_order(self, places: Integers, on_columns: Floats) -> Tour:
        """Of all but the last place, with the start first."""
        instance = self._as_instance(places, on_columns)
        count, random_state = instance.n_cities, new_random_state(self.rng)
        scalariser, tour = Scalariser(instance), np.arange(count, dtype=np.int16)
        scalariser.weigh(np.ones(1), random_state)
        kicks = Kicks(min(int(_KICKS_A_STOP * count), _MOST_KICKS), _BREADTH, NO_LIMIT, 0)
        no_local_optima = np.empty((0, count), np.int16)
        evaluations = improve(
            new_kicker(count), scalariser.weighted, tour, random_state, kicks, no_local_optima
        )
        self.plan.counts["work"] += _WORK_A_CHAIN_MOVE * evaluations + _WORK_A_PAIR * count**2
        return np.roll(tour, -int(tour.argmin()))

    def _as_instance(self, places: Integers, on_columns: Floats) -> Instance:
        """A round trip in which the start stands for the end too."""
        ways, heads = self.model.ways, np.append(places[-1], places[1:-1])
        pairs = places[:-1, None].astype(np.int64) * ways.places + heads
        barred = ways.barred[pairs] if len(ways.barred) else np.zeros(pairs.shape, bool)
        if len(ways.first):
            barred = ways.first[pairs] == ways.first[pairs + 1]
            pairs = np.where(barred, 0, ways.first[pairs])
        prices = sum(w * ways.costs[:, k][pairs] for k, w in enumerate(on_columns) if w)
        prices = np.where(barred, 0, prices)
        if self.aiming.facts["is_symmetric"] and places[0] == places[-1]:
            prices = prices + prices.T  # What the visits add is the same in every order.
        prices -= prices.min()
        edges = (prices * (_DEAREST_LEG / (prices.max() or 1))).astype(np.int64)
        return Instance.from_scaled(edges[..., None], barred, [0])
