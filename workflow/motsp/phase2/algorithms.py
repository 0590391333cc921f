"""The table of algorithms, which the command line, the config and the benchmark all read.

A row names a function `(task, settings) -> SearchResult`. The type of its `settings` is a frozen
dataclass, whose fields are the keys of the algorithm's section in the config.
Nothing slow is imported here, so that `motsp solve --help` comes at once.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, Literal

from motsp.errors import InputError, SolverError

if TYPE_CHECKING:
    from motsp.phase2.task import SearchResult, Task
    from motsp.routes.problem import RoutingProblem
    from motsp.tours.tour_problem import Problem

_EVERY_TRIP = ("alternatives", "bottleneck", "limits", "rules")
_REORDERING = ("bottleneck", "order")  # The second: any rules, if only the order is to choose.
_FLAGS = {
    "alternatives": "several modes or paths for one leg",
    "bottleneck": "--bottleneck",
    "limits": "--limit",
    "rules": "visits, a clock, changes of mode, several routes or a limit on another measure",
}


@dataclass(frozen=True)
class Algorithm:
    label: str  # Its name in the config and in tables.
    module: str  # Below motsp.phase2, and then `:function` unless that is `run`.
    section: str | None = None  # The key of the config that holds its settings.
    preset: dict[str, Any] = field(default_factory=dict)  # The settings that its name stands for.
    start: Literal["supported", "extremes", "none"] = "supported"  # What it needs of phase 1.
    ends_by_itself: bool = False
    handles: tuple[str, ...] = ()  # Which of `Problem.features`.
    most_objectives: int | None = None
    proves: Literal["never", "if quick", "always"] = "never"  # In `solve`, around `run`.
    needs: str | None = None  # An optional package.

    @property
    def missing(self) -> str | None:
        """The package that it needs, if that is not installed."""
        return self.needs if self.needs and not find_spec(self.needs) else None

    @property
    def import_name(self) -> str:
        return f"motsp.phase2.{self.module.partition(':')[0]}"

    @property
    def function(self) -> Callable[["Task", Any], "SearchResult"]:
        return getattr(import_module(self.import_name), self.module.partition(":")[2] or "run")

    def settings(self, **changes: Any) -> Any:
        return self.function.__annotations__["settings"](**self.preset | changes)

    def check(self, problem: "Problem | RoutingProblem") -> None:
        if self.missing:
            raise SolverError(f"{self.label} needs {self.missing}: pip install {self.missing}")
        objectives = problem.n_objectives
        if objectives > (self.most_objectives or objectives):
            raise InputError(
                f"{self.label} is defined for {self.most_objectives} objectives, not {objectives}; "
                "choose some with --objectives, or use --algorithm auto"
            )
        if "order" in self.handles and getattr(problem, "is_one_order", False):
            return
        for feature in problem.features:
            if feature not in self.handles:
                raise InputError(
                    f"the algorithm {self.label} cannot handle {_FLAGS[feature]}; "
                    "use --algorithm auto"
                )

    def run(self, task: "Task", **changes: Any) -> "SearchResult":
        self.check(task.problem)
        return self.function(task, self.settings(**changes))


def _hyper(label: str, rule: str, **preset: bool) -> Algorithm:
    return Algorithm(label, "hyper.tsp", "hyper", {"rule": rule, **preset}, handles=_REORDERING)


_AUTO = Algorithm("auto", "auto.rounds", start="extremes", ends_by_itself=True, handles=_EVERY_TRIP)
_ROWS = (
    replace(_AUTO, proves="if quick"),
    replace(_AUTO, label="exact", proves="always"),
    Algorithm("2PPLS", "pls", "pls", ends_by_itself=True, handles=_REORDERING),
    _hyper("BRTL", "best_rank", tabu=True),
    _hyper("RW", "roulette", tabu=False),
    _hyper("RWTL", "roulette", tabu=True),
    _hyper("RND", "random", tabu=False),
    _hyper("BANDIT", "bandit", tabu=False),
    _hyper("GREEDY", "greedy", tabu=False, descent=False),
    _hyper("PECKISH", "peckish", tabu=False, descent=False),
    _hyper("BEST-SCORE", "best_score", tabu=False),
    _hyper("CHOICE", "choice_function", tabu=False),
    _hyper("TSHC", "tabu_search", tabu=False),
    _hyper("TSGD", "great_deluge", tabu=False),
    _hyper("TABU-GREEDY", "tabu_greedy", tabu=False, descent=False),
    _hyper("GENETIC", "genetic", tabu=False),
    Algorithm("EMOSA", "emosa", "emosa", start="none"),
    Algorithm("MOGLS", "rivals.genetic:run_mogls", "mogls", start="none"),
    Algorithm("PMA", "rivals.genetic:run_pma", "pma", start="none", most_objectives=2),
    Algorithm(
        "PD-TPLS", "rivals.weight_sweeps:run_pd_tpls", "pd_tpls", start="none", most_objectives=2
    ),
    Algorithm("SLS", "rivals.weight_sweeps:run_sls", "sls", start="none"),
    Algorithm("MOTS", "rivals.tabu_search", "mots", start="none"),
    Algorithm("MOACO", "rivals.ant_colony", "moaco", start="none"),
    Algorithm("NSGA-II", "rivals.nsga2", "nsga2", start="none", needs="pymoo"),
    Algorithm("none", "task:keep_start", ends_by_itself=True),
)
# By the name that `--algorithm` takes. The first is the default.
ALGORITHMS = {row.label.lower(): row for row in _ROWS}
