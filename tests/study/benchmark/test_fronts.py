import numpy as np
import pytest

from motsp.errors import InputError, SolverError
from motsp.instances.instance import Instance
from motsp.pareto.front import Front
from motsp.study.reference_fronts import read_reference, verified_points
from support import random_costs, tour_costs

COSTS = random_costs(1, 5, 2)


@pytest.mark.parametrize(
    ("tours", "error", "message"),
    [
        ([[0, 1, 2, 3, 3]], 0, "each city once"),
        ([[0, 1, 2, 3, 4]], 1, "not the cost"),
        ([[0, 1, 2, 3, 4], [0, 4, 3, 2, 1]], 0, "repeated"),
    ],
)
def test_a_false_front_is_refused(tours, error, message):
    front = Front(tour_costs(COSTS, tours) - error, np.array(tours, np.int16))
    with pytest.raises(SolverError, match=message):
        verified_points(Instance(COSTS), front)


@pytest.mark.parametrize(
    "text", ["1 9.5\n\n5\t6\n", "\ufeff1 9.5\r\n5 6", "a,b,tour\n1,9.5,1 2 3\n5,6,1 3 2\n"]
)
def test_a_reference_is_plain_text_or_a_front_file(tmp_path, text):
    (tmp_path / "front").write_bytes(text.encode())
    assert read_reference(tmp_path / "front", 2).tolist() == [[1, 9.5], [5, 6]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n3\n", "line 2"),
        ("1 2\n3 x\n", "line 2"),
        ("1 nan\n", "line 1"),
        ("a,b,c,tour\n1,2,3,1 2 3\n", "3 objectives"),
        ("", "front"),
    ],
)
def test_a_broken_reference_is_explained(tmp_path, text, message):
    (tmp_path / "front").write_text(text)
    with pytest.raises(InputError, match=message):
        read_reference(tmp_path / "front", 2)
