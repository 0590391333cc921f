"""Legs along the streets, against the maps' own geometry and the engine asked directly."""

import json
import math
from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import motsp
from motsp.maps import router
from motsp.maps.means import MEANS, MEASURES
from motsp.maps.polylines import decode, encode
from motsp.maps.preparation import prepared_map
from motsp.maps.streets import Streets
from small_maps import PLACES, STREET, STREETS, in_metres, write_map, write_places
from support import ROOT

HELSINKI = ROOT.parent / "shared" / "data" / "osm"


def legs_of(instance, travel=""):
    """For each leg its ends, means, way, measures and shape."""
    legs, streets = instance.legs, instance.streets
    for leg, costs in enumerate(instance.in_user_units(legs.costs).tolist()):
        yield {
            "ends": tuple(instance.city_names[end] for end in legs.ends(leg)),
            "means": travel or instance.mode_names[legs.modes[leg]],
            "way": streets.way(leg),
            "shape": streets.shape(leg),
            **dict(zip(instance.objective_names, costs, strict=True)),
        }


@pytest.fixture(scope="module")
def instance(town, places):
    return motsp.read(places, map=town, travel=list(MEANS), objectives=MEASURES)


def streets_along(shape, streets=STREETS):
    """The names of the streets that a line follows, each with whether it follows it forwards."""
    along = []
    for start, end in pairwise(in_metres(shape)):
        [fit] = [
            (name, math.dist(a, start) < math.dist(a, end))
            for name, (_, *line) in streets.items()
            for a, b in pairwise(line)
            if all(
                math.dist(a, at) + math.dist(at, b) < math.dist(a, b) + 0.1 for at in (start, end)
            )
        ]
        if fit not in along[-1:]:
            along.append(fit)
    return along


def test_no_leg_breaks_a_rule_of_the_road(instance):
    closed = {
        "car": {"footpath", "cycle path", "private"},
        "bike": {"footpath", "motorway", "private"},
        "foot": {"motorway", "private"},
    }
    served = set()
    for leg in legs_of(instance):
        along = streets_along(leg["shape"])
        names = [name for name, _ in along]
        assert not closed[leg["means"]] & set(names)
        if leg["means"] != "foot":
            assert ("south", False) not in along
            assert ("east", "north") not in pairwise(names)
        served.add((*leg["ends"], leg["means"]))
    assert served == {(*pair, means) for pair in permutations(PLACES, 2) for means in MEANS}


def test_the_measures_are_the_lengths_of_the_streets_taken(instance):
    motorway = (math.hypot(400, 900) * 2 + 4200) / 1000
    path = (2 * 500 + 4400) / 1000
    expected = {
        ("car", "fastest"): [0.8 + motorway, motorway, motorway, motorway],
        ("car", "shortest"): [5.8, 0, 0, 5],
        ("bike", "usual"): [0.8 + path, 0, 0, 0],
        ("bike", "direct"): [5.8, 0, 0, 5],
        ("foot", "usual"): [5.8, 0, 0, 5],
    }
    found = {
        (leg["means"], leg["way"]): [leg[name] for name in MEASURES if name != "minutes"]
        for leg in legs_of(instance)
        if leg["ends"] == ("Bakery", "Mill")
    }
    assert found == {key: pytest.approx(km, abs=0.003) for key, km in expected.items()}


def check_against_the_engine(instance, street_map, stride=1):
    actor = router._actor(prepared_map(street_map).tiles)
    for leg in list(legs_of(instance))[::stride]:
        east, north = np.radians(leg["shape"]).T
        steps = np.hypot(np.diff(east) * np.cos(north[1:]), np.diff(north))
        assert leg["km"] == pytest.approx(6371 * steps.sum(), rel=0.01)
        means = MEANS[leg["means"]]
        if leg["way"] in (means.ways[0].name, means.quickest) and leg["km"]:
            exact = {"minimum_reachability": 0, "node_snap_tolerance": 0}
            ends = [{"lon": x, "lat": y, **exact} for x, y in leg["shape"][[0, -1]].tolist()]
            own = actor.route({"locations": ends, "costing": means.costing})["trip"]["summary"]
            yield leg["minutes"] * 60 - own["time"]


def test_km_is_the_line_s_length_and_minutes_are_the_engine_s(instance, town):
    assert max(map(abs, check_against_the_engine(instance, town))) < 1.5


@pytest.mark.skipif(not HELSINKI.exists(), reason="needs an extract of Helsinki")
def test_on_a_real_extract_every_pair_has_a_way_by_every_means():
    pytest.importorskip("valhalla")
    street_map, places = HELSINKI / "helsinki.osm.pbf", HELSINKI / "helsinki-places.csv"
    instance = motsp.read(places, map=street_map, travel="car,bike,foot", cities=12)
    assert len({(leg["ends"], leg["means"]) for leg in legs_of(instance)}) == 12 * 11 * 3
    gaps = np.abs(list(check_against_the_engine(instance, street_map, stride=9)))
    assert np.median(gaps) < 1.5


def test_a_toll_road_gives_a_front_of_two_points(town, tmp_path):
    places = write_places(
        tmp_path / "two.csv", {name: PLACES[name] for name in ("Chemist", "Mill")}
    )
    instance = motsp.read(places, map=town, travel="car", objectives=["Minutes", "toll_km"])
    assert not instance.mode_names
    assert [other.name for other in instance.others] == ["km", "motorway_km", "busy_km"]
    result = motsp.solve(instance, trip=motsp.Trip(origin="Chemist", destination="Mill"), threads=1)
    assert result.complete
    assert result.points[:, 1].tolist() == pytest.approx([6.17, 0], abs=0.01)


def test_no_way_cuts_through_a_gate_or_a_banned_pair_of_turns(tmp_path):
    streets = {
        "a": (STREET, (0, 0), (300, 0)),
        "b": (STREET, (300, 0), (300, 100)),
        "c": (STREET, (300, 100), (0, 100)),
        "gated": (STREET, (0, 0), (0, 40), (0, 50), (0, 60), (0, 100)),
        "around": (STREET, (300, 0), (3000, 0), (3000, 100), (300, 100)),
    }
    street_map = write_map(
        tmp_path / "m.pbf", streets, [("no_u_turn", "a", "b", "c")], gates=[(0, 50)]
    )
    places = write_places(tmp_path / "p.csv", {"P": (50, -5), "Q": (50, 105)})
    for leg in legs_of(motsp.read(places, map=street_map, travel="car,foot")):
        names = [name for name, _ in streets_along(leg["shape"], streets)]
        assert "gated" not in names
        if (leg["means"], leg["ends"]) == ("car", ("P", "Q")):
            assert "around" in names


@pytest.mark.parametrize(
    ("road", "ways"), [("tertiary", ["fastest"]), ("secondary", ["usual", "fastest"])]
)
def test_the_way_named_fastest_is_the_quickest_offered(tmp_path, road, ways):
    streets = {
        "west": (STREET, (-200, 0), (0, 0)),
        "east": (STREET, (300, 0), (500, 0)),
        "shunned": ({"highway": "living_street", "maxspeed": "30"}, (0, 0), (250, 0)),
        "short": ({"highway": road}, (250, 0), (300, 0)),
        "around": (STREET | {"maxspeed": "30"}, (0, 0), (150, 100), (300, 0)),
    }
    street_map = write_map(tmp_path / "m.pbf", streets)
    places = write_places(tmp_path / "p.csv", {"P": (-100, -5), "Q": (400, -5)})
    instance = motsp.read(places, map=street_map, travel="car")
    legs = [leg for leg in legs_of(instance, "car") if leg["ends"] == ("P", "Q")]
    assert [leg["way"] for leg in legs] == ways
    assert min(legs, key=lambda leg: leg["minutes"])["way"] == "fastest"
    assert ("shunned", True) in streets_along(legs[-1]["shape"], streets)


def test_a_street_takes_nothing_from_the_tunnel_below_it(tmp_path):
    tunnel = {"highway": "primary", "tunnel": "yes", "toll": "yes", "access": "destination"}
    streets = {
        "above": (STREET, (0, 0), (100, 0), (200, 0), (300, 0), (400, 0)),
        "around": (STREET, (100, 0), (100, 300), (300, 300), (300, 0)),
        "below": (tunnel, (120, 0), (500, 0), (500, -300)),
    }
    street_map = write_map(tmp_path / "m.pbf", streets)
    places = write_places(tmp_path / "p.csv", {"P": (50, -5), "Q": (350, -5)})
    legs = list(legs_of(motsp.read(places, map=street_map, travel="car,foot", objectives=MEASURES)))
    assert [(leg["km"], leg["toll_km"], leg["busy_km"]) for leg in legs] == [
        pytest.approx((0.3, 0, 0), abs=0.001)
    ] * 4


def test_a_leg_between_two_nodes_has_the_measures_of_its_street(town, tmp_path):
    places = write_places(tmp_path / "p.csv", {"P": (1000, 5), "Q": (1500, 5)})
    legs = legs_of(motsp.read(places, map=town, travel="car", objectives=MEASURES), "car")
    assert [leg["busy_km"] for leg in legs] == pytest.approx([0.5, 0.5], abs=0.001)


def test_stored_streets_keep_the_legs_asked_for(instance):
    streets = instance.streets
    again = Streets.from_stored(json.loads(json.dumps(streets.stored([7, 3], renumber=True))))
    assert np.array_equal(again.shape(1), streets.shape(3))
    assert (again.way(0), len(again.lines)) == (streets.way(7), 2)
    drawn = {
        kind: [in_metres(line) for line in lines] for kind, lines in again.surroundings().items()
    }
    assert list(STREETS["motorway"][1:]) in drawn["main"]
    assert list(STREETS["footpath"][1:]) in drawn["path"]
    with pytest.raises(motsp.InputError, match="damaged"):
        Streets.from_stored(streets.stored([1]) | {"lines": ["é"]})


_POINT = st.tuples(st.integers(-180_000_000, 180_000_000), st.integers(-90_000_000, 90_000_000))


@given(st.lists(st.lists(_POINT, min_size=1, max_size=4), max_size=4))
def test_polylines_come_back_as_they_were(lines):
    decoded = decode([encode(np.array(line)) for line in lines])
    assert [list(map(tuple, line.tolist())) for line in decoded.split()] == lines
