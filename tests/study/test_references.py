import numpy as np
import pytest

from motsp.errors import InputError
from motsp.study.reference_points import references_of


def test_a_front_of_one_point_still_has_room_below_its_references():
    found = references_of(np.array([(0, 50)]), fh="phase1", h=None, r=None)
    assert (found.fh > found.ideal).all()
    assert (found.r > found.ideal).all()


@pytest.mark.parametrize(
    ("choice", "message"),
    [([9, 9, 9], "must have 2 values"), ([9, 2], "above the best"), (float("inf"), "finite")],
)
def test_a_useless_reference_point_is_refused(choice, message):
    with pytest.raises(InputError, match=message):
        references_of(np.array([(1, 4), (3, 2)]), fh="phase1", h=choice, r=None)
