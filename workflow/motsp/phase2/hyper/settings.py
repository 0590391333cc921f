"""The parameters of the hyper-heuristic. Each field is a key of the config."""

from dataclasses import dataclass, field, replace
from typing import Any

from motsp.errors import InputError
from motsp.phase2.algorithms import ALGORITHMS as TABLE
from motsp.phase2.checks import check_counts, check_name, check_range
from motsp.phase2.hyper.plugins import Plugin, Plugins, load_plugins

# The paper's moves, which are the default.
MOVES = (
    *("1INS", "2INS", "3INS", "P1INS"),
    *("1SWP", "2SWP", "3SWP", "P1SWP"),
    *("2EXC", "P2EXC", "DUM"),
)
ALL_MOVES = (*MOVES, "3EXC", "OROPT", "2HOPT", "DBRIDGE")
RULES = (
    *("best_rank", "roulette", "random", "bandit"),
    *("greedy", "peckish", "best_score", "choice_function", "tabu_search"),
    *("great_deluge", "tabu_greedy", "genetic"),
)
INDICATORS = ("hypervolume", "r")
RESTARTS = ("random", "sparse")
# The settings that each algorithm's name stands for.
ALGORITHMS = {row.label: row.preset for row in TABLE.values() if row.section == "hyper"}
# A plugin may take any other built-in name, so that a new built-in never breaks a plugin.
_RESERVED = (*MOVES, *RULES[:4], "BRTL", "RW", "RWTL", "RND", "BANDIT")


@dataclass(frozen=True)
class HyperSettings:
    """The hyper-heuristic. The defaults are the paper's BRTL.

    >>> HyperSettings(population_size=10).named("2EXC").moves
    ('2EXC',)
    """

    rule: str = "best_rank"  # One of RULES, or a plugin's.
    tabu: bool = True
    moves: tuple[str, ...] = MOVES
    population_size: int = 20
    initial_score: float = 1.0  # Also the least score under the roulette.
    reward: float = 1.0  # The paper's alpha, for the first improvement of a descent.
    descent_reward: float = 0.2  # Its beta, for each later one.
    penalty: float = -0.5  # Its gamma, for a scan that improves nothing.
    neighbours: int = 20  # The length of a promising move's lists of near cities.
    scan_limit: int | None = None  # The most evaluations in one scan.
    patience: int | None = 100  # Stop after so many fruitless scans per move and archived point.
    restart: str = "random"  # One of RESTARTS.
    bandit_exploration: float = 0.2  # The share of the bandit's choices that are uniform.
    bandit_memory: float = 0.98  # What a move's record keeps of its weight at each new scan.
    plugins: tuple[str, ...] = ()  # Python files that define further moves and rules.
    descent: bool = True  # Whether a move that succeeds is applied again at once.
    max_population_size: int | None = None  # If set, each population draws its size up to this.
    indicator: str = "hypervolume"  # One of INDICATORS: what a move must improve.
    peckish_candidates: int = 3  # How many of the best moves the peckish rule draws from.
    tabu_tenure: int = 3  # How many failed moves the tabu search keeps tabu.
    choice_memory: float = 0.7  # What the choice function's records keep at each new scan.
    choice_diversification: float = 0.5  # Its weight on the time since a move was last used.
    deluge_margin: float = 0.001  # The loss that the great deluge first accepts, as a share.
    deluge_decay: float = 0.999  # What that margin keeps at each choice of a move.
    sequences: int = 12  # The size of the genetic rule's population.
    sequence_length: int = 4  # The most moves in one of its sequences.
    sequence_mutation: float = 0.2  # The chance that a move of a new sequence is drawn afresh.
    plugin_settings: dict[str, Any] = field(default_factory=dict, hash=False)  # By keyword.

    def __post_init__(self) -> None:
        for key in ("moves", "plugins"):
            if not isinstance(names := getattr(self, key), list | tuple):
                raise InputError(f"{key} must be a list, not {names!r}")
            object.__setattr__(self, key, tuple(map(str, names)))
        check_counts(self, "population_size", "neighbours", "peckish_candidates", "tabu_tenure")
        check_counts(self, "sequence_length")
        check_counts(self, "sequences", least=2)
        check_range(self, "deluge_margin", "deluge_decay", "sequence_mutation", above=0, most=1)
        optional = ("scan_limit", "patience", "max_population_size")
        check_counts(self, *(key for key in optional if vars(self)[key] is not None))
        if (self.max_population_size or self.population_size) < self.population_size:
            raise InputError("max_population_size must be at least population_size")
        check_range(self, "initial_score", "choice_diversification", above=0)
        check_range(self, "reward", "descent_reward", "penalty")
        check_range(self, "bandit_exploration", "bandit_memory", "choice_memory", above=0, most=1)
        added = self.load_plugins()
        check_name("rule", self.rule, (*RULES, *added.rules))
        check_name("restart", self.restart, RESTARTS)
        check_name("indicator", self.indicator, INDICATORS)
        for move in self.moves:
            check_name("move", move, (*ALL_MOVES, *added.moves))
        if not self.moves or len(set(self.moves)) < len(self.moves):
            raise InputError("moves must name at least one move, and none twice")

    def load_plugins(self) -> Plugins:
        return load_plugins(self.plugins, reserved=_RESERVED)

    def plugins_in_use(self) -> list[Plugin]:
        added = self.load_plugins()
        used = [added.rules.get(self.rule), *map(added.moves.get, self.moves)]
        return [plugin for plugin in used if plugin]

    def named(self, algorithm: str) -> "HyperSettings":
        """These settings for one of ALGORITHMS, for one move alone, or for a plugin's rule."""
        added = self.load_plugins()
        check_name("algorithm", algorithm, (*ALGORITHMS, *ALL_MOVES, *added.moves, *added.rules))
        if algorithm in added.rules:
            return replace(self, rule=algorithm)
        if algorithm in ALGORITHMS and algorithm not in added.moves:
            return replace(self, **ALGORITHMS[algorithm])
        return replace(self, rule="random", tabu=False, moves=(algorithm,))
