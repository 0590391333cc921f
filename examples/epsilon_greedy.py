"""A plugin with one selection rule, GREEDY: mostly the move that has succeeded most often."""

from collections.abc import Sequence

import numpy as np

from motsp.extend import HyperSettings, Outcome


class EpsilonGreedy:
    def __init__(
        self,
        n_moves: int,
        settings: HyperSettings,
        rng: np.random.Generator,
        *,
        epsilon: float = 0.1,
    ) -> None:
        self.rng, self.epsilon = rng, epsilon
        self.trials = [1] * n_moves
        self.successes = [1] * n_moves

    def choose(self, allowed: Sequence[int]) -> int:
        if self.rng.random() < self.epsilon:
            return self.rng.choice(allowed)
        return max(allowed, key=lambda move: self.successes[move] / self.trials[move])

    def learn(self, move: int, outcome: Outcome) -> None:
        self.trials[move] += 1
        self.successes[move] += outcome.gain > 0


RULES = {"GREEDY": EpsilonGreedy}
