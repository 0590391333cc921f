import math

import numpy as np
import pytest

from motsp import InputError, read


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("x,y\n0,0\n.3,0\n0,.4\n", None),
        ("Y (m),demand,X (m)\n0,9,0\n0,9,.3\n.4,9,0\n", None),
        ("x,y,z\n0,0,0\n.3,0,0\n0,0,.4\n", None),
        ("name,x,y\nA,0,0\nB,.3,0\nC,0,.4\n", "ABC"),
        ("id,x,y,Ort\n7,0,0,A\n8,.3,0,B\n9,0,.4,C\n", "ABC"),
        (",x,y\nA,0,0\nB,.3,0\nC,0,.4\n", "ABC"),
        ("x,y,note\n0,0,ok\n.3,0,ok\n0,.4,ok\n", None),
        ("id,x,y\n7,0,0\n8,.3,0\n9,0,.4\n", "789"),
        ("country,x,y,Ort\nCH,0,0,A\nCH,.3,0,B\nCH,0,.4,C\n", "ABC"),
    ],
)
def test_plane_distances_are_not_rounded(save, text, names):
    instance = read(save(text))
    assert instance.costs[0].tolist() == [[0, 0.3, 0.4], [0.3, 0, 0.5], [0.4, 0.5, 0]]
    assert instance.city_names == (names and tuple(names))


def test_great_circles_agree_with_the_angle_between_unit_vectors(save):
    places = [(47.38, 8.54), (-33.87, 151.21), (0, 179.5), (0, -179.5), (90, 0), (-47.38, -171.46)]
    instance = read(save("Latitude,Longitude\n" + "".join(f"{a},{b}\n" for a, b in places)))
    lat, lon = np.radians(places).T
    unit = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]).T
    angles = np.arctan2(np.linalg.norm(np.cross(unit[:, None], unit), axis=2), unit @ unit.T)
    np.testing.assert_allclose(instance.costs[0], 6371 * angles, rtol=1e-7)
    assert instance.costs[0, 2, 3] == pytest.approx(2 * math.pi * 6371 / 360, rel=1e-9)
    assert instance.symmetric
    assert instance.coordinates[0].tolist() == [8.54, 47.38]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon\n1,2\n151,-33\n", "line 3: lat is 151"),
        ("lat,lon\n1,2\nnorth,8\n", "line 3: 'north' is not a number"),
        ("x,y\n1,2\n3\n", "line 3: a number is missing"),
        ("x,y\n1,2\ninf,3\n", "line 3: x is inf"),
        ("x,y\n1,5,2,5\n", "line 2: a cell has no column title"),
        ("x,y,x\n1,2,3\n", "mean the same"),
    ],
)
def test_broken_coordinates_are_refused(save, text, message):
    with pytest.raises(InputError, match=rf"costs\.csv.*{message}"):
        read(save(text))
