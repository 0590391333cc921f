"""The rivals that sweep through a grid of weights, PD-TPLS and SLS."""

from dataclasses import dataclass

from motsp.instances.instance import Tour
from motsp.pareto.front import Points
from motsp.phase2.checks import check_counts, check_name, check_range
from motsp.phase2.rivals.weighted_search import WeightedSearch, adjacent_weights
from motsp.phase2.task import SearchResult, Task
from motsp.tours.moves.scan import TourMove, tour_moves

_FIRST_PHASE_ENDS = (0.1, 0.2)  # For each objective, at the latest: shares of the budget.
_SWEEP_ENDS = 0.95  # A share of the budget, which leaves room for the last weighted sum.


@dataclass(frozen=True)
class PdTplsSettings:
    """Paquete and Stützle's Pareto double two-phase local search, for two objectives."""

    scalarisations: int = 10  # The most weighted sums in each direction, per city.
    first_kicks: int = 5  # Per city, in the iterated local search of each objective alone.
    kicks: int = 50  # In that of each weighted sum.
    exchange: int = 3  # 2 or 3: the neighbourhood of the local search.
    pls_share: float = 0.2  # Of the budget, kept for the closing Pareto local search.

    def __post_init__(self) -> None:
        check_counts(self, "scalarisations", "exchange")
        check_counts(self, "first_kicks", "kicks", least=0)
        check_name("exchange", str(self.exchange), ("2", "3"))
        check_range(self, "pls_share", above=0, most=1)


def run_pd_tpls(task: Task, settings: PdTplsSettings) -> SearchResult:
    search, n = WeightedSearch(task, settings.exchange), task.instance.n_cities
    grid = adjacent_weights(task.instance.n_objectives, settings.scalarisations * n)
    directions, extremes = (grid, grid[::-1]), []
    for weights, until in zip(directions, _FIRST_PHASE_ENDS, strict=True):
        search.weigh(weights[0])
        extremes.append(search.best_tours(1)[0])
        search.improve(extremes[-1], settings.first_kicks * n, until)
    end = 1 - settings.pls_share
    halfway = (task.budget.share_used + end) / 2
    for tour, weights, sweep_end in zip(extremes, directions, (halfway, end), strict=True):
        for until in search.sweep(weights[1:], sweep_end):
            search.improve(tour, settings.kicks, until)
    return search.finish_with_pls()


@dataclass(frozen=True)
class SlsSettings:
    """Paquete and Stützle's stochastic local search, whose components are its settings."""

    strategy: str = "2phase"  # Each search starts from the last result; "restart": at random.
    scalarisations: int = 20  # The most weighted sums, per city.
    kicks: int = 50  # The search length: iterations of the iterated local search.
    exchange: int = 3  # 2 or 3: the neighbourhood of the local search.
    component_wise: bool = True  # Whether each result's non-dominated neighbours are kept too.

    def __post_init__(self) -> None:
        check_name("strategy", self.strategy, ("2phase", "restart"))
        check_counts(self, "scalarisations", "exchange")
        check_counts(self, "kicks", least=0)
        check_name("exchange", str(self.exchange), ("2", "3"))


def run_sls(task: Task, settings: SlsSettings) -> SearchResult:
    search, instance = WeightedSearch(task, settings.exchange), task.instance
    grid = adjacent_weights(instance.n_objectives, settings.scalarisations * instance.n_cities)
    move = tour_moves(instance, ["2EXC"], 1, search.rng)["2EXC"]
    tour = None
    for until in search.sweep(grid, _SWEEP_ENDS):
        if settings.strategy == "restart":
            tour = search.random_tour()
        elif tour is None:
            tour = search.best_tours(1)[0]
        point = search.improve(tour, settings.kicks, until)
        if settings.component_wise:
            _offer_neighbours(search, move, tour, point)
    return SearchResult.of(search.archive)


def _offer_neighbours(search: WeightedSearch, move: TourMove, tour: Tour, point: Points) -> None:
    for evaluations, _ in move.scan(tour, point, 0, search.archive, search.budget.evaluations_left):
        search.spend(evaluations)
        if search.budget.exhausted:
            return
