"""Where places join the streets, and which of them are named or refused."""

import pytest

import motsp
from small_maps import PLACES, STREET, in_metres, position, write_map, write_places


@pytest.fixture
def read(town, tmp_path):
    def read_with(more, travel="car"):
        places = {name: PLACES[name] for name in ("Bakery", "Dairy", "Mill")} | more
        return motsp.read(write_places(tmp_path / "p.csv", places), map=town, travel=travel)

    return read_with


def test_a_place_passes_over_a_street_that_cannot_be_left(read):
    with pytest.warns(motsp.InputWarning, match=r"left by car: 'Yard' \(122 m"):
        instance = read({"Yard": (-70, -100), "Next door": PLACES["Dairy"]})
    [leg] = instance.legs.between(3, 0)
    assert in_metres(instance.streets.shape(leg)) == [(0, 0), (100, 0)]
    assert instance.legs.costs[instance.legs.between(4, 1)].tolist() == [[0, 0]]


def test_each_lost_place_is_named_with_its_cause_and_distance(read, town, tmp_path):
    with pytest.raises(motsp.InputError) as refusal:
        read({"Isle": (3100, 2490), "Wood": (4500, 1200), "Abroad": (206_000, 300)})
    assert str(refusal.value).split("; ") == [
        "town.osm.pbf: 'Isle' is 10 m from a street, but none within 500 m leads to the other "
        "places and back by car",
        "'Wood' is 1.2 km from the nearest street that is open by car",
        "'Abroad' is outside the map, 200 km from its nearest street",
    ]
    rows = "name,lon,lat\nA,{},{}\nB,{},{}\n".format(*position(0, 0), *position(400, 0)[::-1])
    (tmp_path / "swapped.csv").write_text(rows)
    with pytest.raises(motsp.InputError, match=r"'B' is outside the map, \d+ km .* swapped"):
        motsp.read(tmp_path / "swapped.csv", map=town, travel="foot")


def test_places_that_are_all_on_the_island_are_served_there(town, tmp_path):
    places = write_places(tmp_path / "p.csv", {"A": (3100, 2490), "B": (3310, 2600)})
    costs = motsp.read(places, map=town, travel="car").costs
    assert costs[0, 0, 1] == pytest.approx(0.3, abs=0.001)


@pytest.mark.filterwarnings("ignore:far from any street")
def test_a_place_that_one_means_cannot_reach_is_left_to_the_others(read):
    with pytest.warns(motsp.InputWarning, match="'Hut' can be reached and left by car"):
        instance = read({"Hut": (3000, 505)}, "car,bike")
    legs = instance.legs
    assert set(legs.modes[(legs.tails == 3) | (legs.heads == 3)]) == {1}


@pytest.mark.parametrize(
    "tags", [{"highway": "service", "tunnel": "yes"}, {"highway": "motorway", "oneway": "no"}]
)
def test_a_place_joins_no_tunnel_below_it_and_no_motorway_beside_it(tmp_path, tags):
    streets = {
        "street": (STREET, (0, 0), (400, 0), (900, 0)),
        "nearer": (tags, (900, 0), (900, 40), (0, 40)),
    }
    town = write_map(tmp_path / "town.osm.pbf", streets)
    places = write_places(tmp_path / "p.csv", {"A": (100, 35), "B": (300, -5)})
    assert motsp.read(places, map=town, travel="car").costs[0, 0, 1] == pytest.approx(0.2, 0.01)
