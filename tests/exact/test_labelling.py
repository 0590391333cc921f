"""The fronts that the labelling proves, against brute force."""

import pytest

import motsp
from motsp.errors import SolverError
from rule_truth import random_case, true_front


@pytest.mark.parametrize("first_seed", range(0, 200, 50))
def test_a_random_mix_of_rules_has_the_front_of_the_brute_force(first_seed):
    for seed in range(first_seed, first_seed + 50):
        case = random_case(seed)
        try:
            result = motsp.solve(case.instance, trip=case.trip, objectives=case.objectives)
        except SolverError as failure:
            assert (true_front(case), "is proved" in str(failure)) == ([], True), seed
        else:
            assert result.complete, seed
            assert sorted(map(tuple, result.points.tolist())) == true_front(case), seed
