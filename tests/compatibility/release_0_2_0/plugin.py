"""A move of each kind, and a selection rule of each kind."""

import numpy as np

from motsp.extend import HyperSettings, Instance, Outcome, PlainMove, Tour


def swap_with_cheapest(tour: Tour, objective: int, instance: Instance, rng):
    for place in rng.permutation(len(tour) - 2):
        later = place + 2 + np.argmin(instance.edges[tour[place], tour[place + 2 :], objective])
        swapped = tour.copy()
        swapped[[place + 1, later]] = tour[[later, place + 1]]
        yield swapped


class Flip:
    name = "FLIP"

    def __init__(self, instance, rng):
        def flips(tour, objective):
            for cut in rng.permutation(len(tour)):
                yield np.concatenate([tour[:cut], tour[cut:][::-1]])

        self.scan = PlainMove(self.name, flips, instance.evaluate).scan


class Cheapest:
    def __init__(self, n_moves, settings: HyperSettings, rng):
        self.spent = [0] * n_moves

    def choose(self, allowed):
        return min(allowed, key=self.spent.__getitem__)

    def learn(self, move, outcome: Outcome):
        self.spent[move] += 0 if outcome.gain or outcome.in_descent else outcome.evaluations


class Duel:
    def __init__(self, n_moves, settings, rng):
        self.rng = rng

    def compare(self, allowed, attempt):
        return max(self.rng.permutation(allowed)[:2], key=lambda move: attempt(move).gain)

    def learn(self, move, outcome):
        pass


MOVES = {"NEAR": swap_with_cheapest, "FLIP": Flip}
RULES = {"GREEDY": Cheapest, "DUEL": Duel}
