"""The rules that select the next move, and the tabu list before them. Moves are only numbers."""

from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate
from math import isqrt
from numbers import Integral
from typing import Any, NamedTuple, Protocol

import numpy as np

from motsp.phase2.hyper.plugins import Plugin
from motsp.phase2.hyper.settings import HyperSettings


class Outcome(NamedTuple):
    """What one scan of a neighbourhood achieved."""

    gain: float  # In the population's indicator, as a share of its box; 0 if nothing improved.
    evaluations: int
    in_descent: bool  # Whether it followed an improvement by the same move.


class Rule(Protocol):
    """Built as `Rule(n_moves, settings, rng)`."""

    def choose(self, allowed: Sequence[int]) -> int:
        """One of the moves that are not tabu. There is always one."""

    def learn(self, move: int, outcome: Outcome) -> None:
        """Take note of a scan."""


Attempt = Callable[[int], Outcome]


class TrialRule(Protocol):
    """A rule that tries moves before it picks one. It is built like a `Rule`."""

    def compare(self, allowed: Sequence[int], attempt: Attempt) -> int:
        """One of the allowed moves. `attempt(move)` scans, but leaves the population as it is."""

    def learn(self, move: int, outcome: Outcome) -> None:
        """Take note of a scan by the move that was picked."""


def spin(weights: Sequence[float], rng: np.random.Generator) -> int:
    """An index, with a chance in proportion to its weight; any index if all are 0."""
    totals = list(accumulate(weights if any(weights) else [1.0] * len(weights)))
    return min(bisect_right(totals, rng.random() * totals[-1]), len(totals) - 1)


class Random:
    """Every allowed move is as likely as any other (RND)."""

    def __init__(self, n_moves: int, settings: HyperSettings, rng: np.random.Generator) -> None:
        self._rng = rng

    def choose(self, allowed: Sequence[int]) -> int:
        return allowed[int(self._rng.random() * len(allowed))]

    def learn(self, move: int, outcome: Outcome) -> None:
        pass


class BestRank:
    """The move with the highest score, ties broken at random (section 3.2 of the paper).

    A score rises by `reward` (1) for an improvement and by `descent_reward` (0.2) for each further
    one of the same descent. A scan without one adds `penalty` (-0.5). There is no least score.
    """

    def __init__(self, n_moves: int, settings: HyperSettings, rng: np.random.Generator) -> None:
        self.scores = [float(settings.initial_score)] * n_moves
        self._settings = settings
        self._rng = rng

    def choose(self, allowed: Sequence[int]) -> int:
        best = max(self.scores[move] for move in allowed)
        ties = [move for move in allowed if self.scores[move] == best]
        return ties[int(self._rng.random() * len(ties))]

    def learn(self, move: int, outcome: Outcome) -> None:
        settings = self._settings
        reward = settings.descent_reward if outcome.in_descent else settings.reward
        score = self.scores[move] + (reward if outcome.gain else settings.penalty)
        self.scores[move] = round(score, 9)  # Five rewards of 0.2 must tie with one of 1.


class Roulette(BestRank):
    """A move with a chance in proportion to its score, which never falls below the initial one."""

    def choose(self, allowed: Sequence[int]) -> int:
        return allowed[spin([self.scores[move] for move in allowed], self._rng)]

    def learn(self, move: int, outcome: Outcome) -> None:
        super().learn(move, outcome)
        self.scores[move] = max(self.scores[move], self._settings.initial_score)


class Bandit:
    """Probability matching on gain per evaluation, after a suggestion in the paper's conclusion.

    A move's rate is G / E, its gains over its evaluations, both multiplied by `bandit_memory`
    (0.9 to 0.999) before each of its scans is added. Each move is tried once. From then on a share
    `bandit_exploration` (0.05 to 0.3) of the choices is uniform, and the rest go by the rates.
    """

    def __init__(self, n_moves: int, settings: HyperSettings, rng: np.random.Generator) -> None:
        self._gains = [0.0] * n_moves
        self._efforts = [0.0] * n_moves
        self._settings = settings
        self._rng = rng

    def choose(self, allowed: Sequence[int]) -> int:
        weights = [float(not self._efforts[move]) for move in allowed]
        if not any(weights) and self._rng.random() >= self._settings.bandit_exploration:
            weights = [self._gains[move] / self._efforts[move] for move in allowed]
        return allowed[spin(weights, self._rng)]

    def learn(self, move: int, outcome: Outcome) -> None:
        memory = self._settings.bandit_memory
        self._gains[move] = memory * self._gains[move] + outcome.gain
        self._efforts[move] = memory * self._efforts[move] + outcome.evaluations


class BestScore(BestRank):
    """The move with the highest score, by Nareyek's reinforcement learning.

    An improvement adds 1 to a score, and a failure takes its whole square root. So a move that
    has stopped working loses even a long lead within a few scans.
    """

    def learn(self, move: int, outcome: Outcome) -> None:
        score = self.scores[move]
        self.scores[move] = score + 1 if outcome.gain else isqrt(int(score))


class ChoiceFunction:
    """Soubeiga's choice function: the move with the highest f1 + f2 + δ f3, after each is tried.

    f1 sums the move's gains per evaluation, discounted by `choice_memory` (0.5 to 0.9) at each of
    its scans. f2 does so for its scans that followed the move used last. f3 counts the evaluations
    since it was used. Each is scaled to a greatest value of 1, and δ is `choice_diversification`.
    """

    def __init__(self, n_moves: int, settings: HyperSettings, rng: np.random.Generator) -> None:
        self._alone = np.zeros(n_moves)
        self._after = np.zeros((n_moves, n_moves))
        self._idle = np.zeros(n_moves)
        self._untried = rng.permutation(n_moves).tolist()
        self._last = self._untried[0]
        self._settings = settings

    def choose(self, allowed: Sequence[int]) -> int:
        if untried := [move for move in self._untried if move in allowed]:
            return untried[0]
        f1, f2, f3 = (
            f / (f.max() or 1) for f in (self._alone, self._after[self._last], self._idle)
        )
        scores = f1 + f2 + self._settings.choice_diversification * f3
        return max(allowed, key=lambda move: scores[move])

    def learn(self, move: int, outcome: Outcome) -> None:
        memory, rate = self._settings.choice_memory, outcome.gain / outcome.evaluations
        self._alone[move] = memory * self._alone[move] + rate
        self._after[self._last, move] = memory * self._after[self._last, move] + rate
        self._idle += outcome.evaluations
        self._idle[move], self._last = 0, move
        if move in self._untried:
            self._untried.remove(move)


class Greedy:
    """The move whose scan gains most."""

    def __init__(self, n_moves: int, settings: HyperSettings, rng: np.random.Generator) -> None:
        self._settings = settings
        self._rng = rng

    def compare(self, allowed: Sequence[int], attempt: Attempt) -> int:
        return self._ranked(allowed, attempt)[0]

    def learn(self, move: int, outcome: Outcome) -> None:
        pass

    def _ranked(self, allowed: Sequence[int], attempt: Attempt) -> list[int]:
        # In a random order, since a neighbour that two moves share counts only for the first.
        shuffled = self._rng.permutation(allowed).tolist()
        return sorted(shuffled, key=lambda move: -attempt(move).gain)


class Peckish(Greedy):
    """Any of the `peckish_candidates` (2 to 5) moves that gain most, if they gain at all."""

    def compare(self, allowed: Sequence[int], attempt: Attempt) -> int:
        best = self._ranked(allowed, attempt)[: self._settings.peckish_candidates]
        return int(self._rng.choice([move for move in best if attempt(move).gain] or best))


class TabuSearch(Greedy):
    """Kendall and Mohd Hussin's tabu search with hill climbing.

    The move that gains most is applied until it fails, and is then tabu until `tabu_tenure`
    (1 to 5) others have followed it. If all are tabu, all are tried.
    """

    def __init__(self, n_moves: int, settings: HyperSettings, rng: np.random.Generator) -> None:
        super().__init__(n_moves, settings, rng)
        self._tabu: deque[int] = deque(maxlen=settings.tabu_tenure)

    def compare(self, allowed: Sequence[int], attempt: Attempt) -> int:
        free = [move for move in allowed if move not in self._tabu]
        return super().compare(free or allowed, attempt)

    def learn(self, move: int, outcome: Outcome) -> None:
        if not outcome.gain:
            self._tabu.append(move)


class GreatDeluge(TabuSearch):
    """Kendall and Mohd Hussin's tabu search with great deluge.

    Where the chosen move gains nothing, the least loss is accepted if the population then stays
    within a margin of its best value. That margin starts at `deluge_margin`, and keeps the share
    `deluge_decay` at each choice, as the water rises.
    """

    def __init__(self, n_moves: int, settings: HyperSettings, rng: np.random.Generator) -> None:
        super().__init__(n_moves, settings, rng)
        self._margin = settings.deluge_margin

    def compare(self, allowed: Sequence[int], attempt: Attempt) -> int:
        self._margin *= self._settings.deluge_decay
        return super().compare(allowed, attempt)

    def concede(self, losses: Mapping[int, float]) -> int | None:
        move = min(losses, key=losses.__getitem__)
        return move if losses[move] <= self._margin else None


class TabuGreedy(Greedy):
    """Cowling and Chakhlevitch's tabu rule.

    The move that gains most is applied, even if it is tabu, and leaves the list. If none gains,
    the move that loses least among those that are not tabu is applied, and is tabu until
    `tabu_tenure` others have followed it.
    """

    def __init__(self, n_moves: int, settings: HyperSettings, rng: np.random.Generator) -> None:
        super().__init__(n_moves, settings, rng)
        self.tabu: deque[int] = deque(maxlen=min(settings.tabu_tenure, n_moves - 1))

    def learn(self, move: int, outcome: Outcome) -> None:
        if outcome.gain and move in self.tabu:
            self.tabu.remove(move)

    def concede(self, losses: Mapping[int, float]) -> int | None:
        free = [move for move in losses if move not in self.tabu]
        if not free:
            return None
        self.tabu.append(move := min(free, key=losses.__getitem__))
        return move


class Genetic:
    """The genetic hyper-heuristic that the paper's conclusion proposes.

    A chromosome is a sequence of up to `sequence_length` moves, which are applied in turn to one
    member. Its fitness is their gain per evaluation. Once each of the `sequences` has had a turn,
    the best is kept. The others are bred by tournaments of two, crossover at one point of each
    parent, and mutation.
    """

    def __init__(self, n_moves: int, settings: HyperSettings, rng: np.random.Generator) -> None:
        self._n_moves, self._settings, self._rng = n_moves, settings, rng
        lengths = rng.integers(1, settings.sequence_length + 1, settings.sequences)
        self.sequences = [rng.integers(n_moves, size=length).tolist() for length in lengths]
        self._gains: list[float] = []  # Of each sequence that has begun its turn.
        self._efforts: list[int] = []
        self._waiting: deque[int] = deque()

    @property
    def continues(self) -> bool:
        return bool(self._waiting)

    def choose(self, allowed: Sequence[int]) -> int:
        if not self._waiting:
            if len(self._gains) == len(self.sequences):
                self._breed()
            self._waiting.extend(self.sequences[len(self._gains)])
            self._gains.append(0.0)
            self._efforts.append(0)
        move = self._waiting.popleft()
        return move if move in allowed else int(self._rng.choice(allowed))

    def learn(self, move: int, outcome: Outcome) -> None:
        self._gains[-1] += outcome.gain
        self._efforts[-1] += outcome.evaluations

    def _breed(self) -> None:
        rng, settings = self._rng, self._settings
        fitness = np.divide(self._gains, self._efforts)
        children = [self.sequences[fitness.argmax()]]
        while len(children) < len(self.sequences):
            tournaments = rng.integers(len(fitness), size=(2, 2))
            first, second = (self.sequences[max(t, key=fitness.__getitem__)] for t in tournaments)
            child = first[: rng.integers(len(first)) + 1] + second[rng.integers(len(second) + 1) :]
            mutated = rng.random(len(child)) < settings.sequence_mutation
            child = np.where(mutated, rng.integers(self._n_moves, size=len(child)), child).tolist()
            children.append(child[: settings.sequence_length])
        self.sequences, self._gains, self._efforts = children, [], []


class Selection:
    """A move that fails is tabu until another succeeds, or until all have failed.

    A rule may have two further members. If the chosen move gains nothing, `concede(losses)` may
    name a move whose worse neighbour is taken anyway. While `continues` is true, the next move
    goes to the same member.
    """

    def __init__(self, n_moves: int, settings: HyperSettings, rng: np.random.Generator) -> None:
        self.rule: Rule | TrialRule
        if plugin := settings.load_plugins().rules.get(settings.rule):
            self.rule = _PluginRule(plugin, n_moves, settings, rng)
        else:
            self.rule = _BUILT_IN[settings.rule](n_moves, settings, rng)
        self.allowed = self._all = tuple(range(n_moves))
        self._has_tabu_list = settings.tabu
        self.concede: Callable[[Mapping[int, float]], int | None] | None
        self.concede = getattr(self.rule, "concede", None)

    @property
    def continues(self) -> bool:
        return getattr(self.rule, "continues", False)

    def choose(self, attempt: Attempt) -> int:
        return _ask(self.rule, self.allowed, attempt)

    def learn(self, move: int, outcome: Outcome) -> None:
        self.rule.learn(move, outcome)
        if outcome.gain or len(self.allowed) == 1:
            self.allowed = self._all
        elif self._has_tabu_list:
            self.allowed = tuple(other for other in self.allowed if other != move)


_BUILT_IN: dict[str, Callable[[int, HyperSettings, np.random.Generator], Rule | TrialRule]] = {
    "best_rank": BestRank,
    "roulette": Roulette,
    "random": Random,
    "bandit": Bandit,
    "best_score": BestScore,
    "choice_function": ChoiceFunction,
    "greedy": Greedy,
    "peckish": Peckish,
    "tabu_search": TabuSearch,
    "great_deluge": GreatDeluge,
    "tabu_greedy": TabuGreedy,
    "genetic": Genetic,
}


def _ask(rule: Any, allowed: Sequence[int], attempt: Attempt) -> int:
    return rule.choose(allowed) if hasattr(rule, "choose") else rule.compare(allowed, attempt)


class _PluginRule:
    """A researcher's rule, whose faults are reported with their file and line."""

    def __init__(
        self, plugin: Plugin, n_moves: int, settings: HyperSettings, rng: np.random.Generator
    ) -> None:
        self._plugin = plugin
        with plugin.blamed():
            self._rule = plugin.with_settings(settings.plugin_settings)(n_moves, settings, rng)

    def compare(self, allowed: Sequence[int], attempt: Attempt) -> int:
        with self._plugin.blamed():
            move = _ask(self._rule, allowed, attempt)
            if not isinstance(move, Integral) or move not in allowed:
                raise ValueError(f"it chose {move!r}, which is not one of {allowed}")
        return int(move)

    def learn(self, move: int, outcome: Outcome) -> None:
        with self._plugin.blamed():
            self._rule.learn(move, outcome)
