"""The rules that accept a loss, and the one that evolves sequences of moves."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from motsp.extend import Archive, Budget, Front, HyperSettings, Outcome, PlainMove, search
from motsp.phase2.hyper.rules import Genetic, GreatDeluge, TabuGreedy

FAILURE, SUCCESS = Outcome(0.0, 1, False), Outcome(0.5, 1, False)


def rule_of(kind, moves=3, **settings):
    return kind(moves, HyperSettings(**settings), np.random.default_rng(0))


def test_the_deluge_accepts_the_least_loss_until_the_water_has_risen_past_it():
    rule, losses = rule_of(GreatDeluge, deluge_margin=0.8, deluge_decay=0.5), {0: 0.3, 1: 0.15}
    accepted = []
    for _ in range(3):
        rule.compare((0, 1, 2), lambda move: FAILURE)
        accepted.append(rule.concede(losses))
    assert accepted == [1, 1, None]


def test_the_tabu_rule_takes_a_tabu_move_only_for_a_gain():
    rule, losses = rule_of(TabuGreedy), {0: 0.1, 1: 0.2, 2: 0.3}
    assert [rule.concede(losses) for _ in range(4)] == [0, 1, 2, 0]
    assert rule.compare((0, 1, 2), lambda move: SUCCESS if move == 0 else FAILURE) == 0
    rule.learn(0, SUCCESS)
    assert list(rule.tabu) == [2]


def test_the_genetic_rule_evolves_the_pair_of_moves_that_works_only_together():
    rule, played = rule_of(Genetic, moves=6, sequence_mutation=0.1), []
    for _ in range(1500):
        played.append([])
        while not played[-1] or rule.continues:
            played[-1].append(rule.choose(range(6)))
            rule.learn(played[-1][-1], SUCCESS if played[-1][-2:] == [4, 1] else FAILURE)
    pairs = Counter(pair for sequence in played[-300:] for pair in pairwise(sequence))
    assert pairs.most_common(1)[0][0] == (4, 1)
    assert max(map(len, played)) == 4


@pytest.mark.parametrize(("name", "taken"), [("TSHC", [0]), ("TSGD", [2]), ("TABU-GREEDY", [2])])
def test_only_a_rule_that_concedes_lets_the_population_get_worse(name, taken):
    """Solution 0 has the one neighbour 2, which enters the archive but covers less."""
    points = np.array([[10, 10], [0, 100], [9, 60], [100, 0]])

    def step(solution, objective):
        return [[2]] if solution[0] == 0 else []

    start = Archive.of(Front(points[[0, 1, 3]], np.array([[0], [1], [3]], np.int16)))
    moves = [PlainMove("step", step, lambda rows: points[rows[:, 0]])]
    settings = HyperSettings(deluge_margin=1.0).named(name)
    run = search(moves, start, Budget(3), np.random.default_rng(0), settings)
    assert sorted(run.populations[0].tolist()) == sorted(points[[1, 3, *taken]].tolist())
    assert len(run.front) == 4
