from collections import Counter

import numpy as np
import pytest

from motsp.phase2.hyper.rules import Outcome, Selection
from motsp.phase2.hyper.settings import HyperSettings

FAILED, IMPROVED, DESCENDED = Outcome(0, 9, False), Outcome(0.1, 9, False), Outcome(0.1, 9, True)


def selection(algorithm, **settings):
    return Selection(3, HyperSettings(**settings).named(algorithm), np.random.default_rng(0))


def shares(mechanism):
    counts = Counter(mechanism.choose(None) for _ in range(5000))
    return pytest.approx([counts[move] / 5000 for move in range(3)], abs=0.025)


def test_best_rank_with_a_tabu_list_step_by_step():
    brtl = selection("BRTL")
    assert shares(brtl) == [1 / 3] * 3
    for move, outcome, scores, allowed, choices in [
        (0, IMPROVED, [2, 1, 1], (0, 1, 2), [1, 0, 0]),
        (0, DESCENDED, [2.2, 1, 1], (0, 1, 2), [1, 0, 0]),
        (0, FAILED, [1.7, 1, 1], (1, 2), [0, 0.5, 0.5]),
        (1, FAILED, [1.7, 0.5, 1], (2,), [0, 0, 1]),
        (2, FAILED, [1.7, 0.5, 0.5], (0, 1, 2), [1, 0, 0]),  # All would be tabu.
        (0, FAILED, [1.2, 0.5, 0.5], (1, 2), [0, 0.5, 0.5]),
        (1, IMPROVED, [1.2, 1.5, 0.5], (0, 1, 2), [0, 1, 0]),  # A success clears the list.
        (2, FAILED, [1.2, 1.5, 0], (0, 1), [0, 1, 0]),
        (1, FAILED, [1.2, 1, 0], (0,), [1, 0, 0]),
    ]:
        brtl.learn(move, outcome)
        assert (brtl.rule.scores, brtl.allowed, choices) == (scores, allowed, shares(brtl))


def test_best_rank_has_no_least_score_and_ties_are_exact():
    brtl = selection("BRTL")
    for move, outcome in [(2, FAILED)] * 4 + [(0, IMPROVED)] + [(1, DESCENDED)] * 5:
        brtl.learn(move, outcome)
    assert brtl.rule.scores == [2, 2, -1]


@pytest.mark.parametrize(
    ("algorithm", "expected"),
    [("RW", [0.6, 0.2, 0.2]), ("RWTL", [0.75, 0, 0.25]), ("RND", [1 / 3] * 3)],
)
def test_chances_after_two_successes_and_a_failure(algorithm, expected):
    mechanism = selection(algorithm)
    for move, outcome in [(0, IMPROVED), (0, IMPROVED), (1, FAILED)]:
        mechanism.learn(move, outcome)
    assert shares(mechanism) == expected


def test_rewards_come_from_the_settings():
    brtl = selection("BRTL", initial_score=10, reward=3, descent_reward=2, penalty=-4)
    for move, outcome in enumerate([IMPROVED, DESCENDED, FAILED]):
        brtl.learn(move, outcome)
    assert brtl.rule.scores == [13, 12, 6]


def test_the_bandit_tries_each_move_and_then_follows_gain_per_evaluation():
    bandit = selection("BANDIT", bandit_exploration=0.3)
    bandit.learn(0, Outcome(0.1, 100, False))
    bandit.learn(1, Outcome(0.1, 600, False))
    assert shares(bandit) == [0, 0, 1]
    bandit.learn(2, FAILED)
    assert shares(bandit) == [0.7, 0.2, 0.1]


def test_best_score_loses_a_lead_by_square_roots():
    best = selection("BEST-SCORE")
    for move, outcome in [(0, IMPROVED)] * 9 + [(1, IMPROVED)] * 3:
        best.learn(move, outcome)
    assert shares(best) == [1, 0, 0]
    best.learn(0, FAILED)
    assert (best.rule.scores, shares(best)) == ([3, 4, 1], [0, 1, 0])


def test_the_choice_function_weighs_rates_sequences_and_idle_time():
    def after(*scans, **settings):
        choice = selection("CHOICE", **settings)
        for move, outcome in scans:
            choice.learn(move, outcome)
        return choice.choose(None)

    assert after((0, IMPROVED), (1, IMPROVED)) == 2  # Not yet tried.
    assert after((0, FAILED), (1, IMPROVED), (2, FAILED)) == 1
    assert after((0, FAILED), (1, IMPROVED), (2, FAILED), choice_diversification=3) == 0
    # Moves 1 and 2 gained alike, and 1 has waited longer, but only 2 gained after 0.
    failures = [(move, FAILED) for move in (1, 2, 0, 2)]
    assert after(*failures, (1, IMPROVED), (0, FAILED), (2, IMPROVED), (0, FAILED)) == 2


def attempts(*gains):
    return lambda move: Outcome(gains[move], 9, False)


def test_greedy_takes_the_best_gain_and_peckish_one_of_the_best():
    greedy, peckish = selection("GREEDY"), selection("PECKISH", peckish_candidates=2)
    assert {greedy.choose(attempts(0.2, 0.3, 0.1)) for _ in range(30)} == {1}
    assert {peckish.choose(attempts(0.2, 0.3, 0.1)) for _ in range(30)} == {0, 1}
    assert {peckish.choose(attempts(0, 0, 0.1)) for _ in range(30)} == {2}


def test_tabu_search_sets_a_failed_move_aside_for_its_tenure():
    search, chosen = selection("TSHC", tabu_tenure=2), []
    for _ in range(5):
        chosen.append(search.choose(attempts(0.2, 0.3, 0.1)))
        search.learn(chosen[-1], IMPROVED)
        search.learn(chosen[-1], FAILED)
    assert chosen == [1, 0, 2, 1, 0]
