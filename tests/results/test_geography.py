import json
from xml.etree import ElementTree

import numpy as np

from motsp import Instance, Trip, solve
from motsp.results.geography import geojson, gpx
from motsp.results.handover import Handover
from motsp.results.shown import Objective, Routes, ShownFront
from motsp.routes.route import Route

PLACES = [[7.4, 46.9], [-0.1, 51.5], [350.0, 38.7]]
TOWNS = Instance(
    [[[0, 9, 2], [3, 0, 4], [5, 6, 0]]],
    objective_names=["km"],
    city_names=["Bern", "<L&n>", "Lisboa"],
    coordinates=PLACES,
    geographic=True,
)
FRONT = ShownFront("", [Objective("km")], np.array([[8.0]]))


def features_of(instance, trip):
    front = ShownFront.of(solve(instance, trip=trip, threads=1))
    return json.loads(geojson(Handover.of(front, 0)))["features"]


def test_gpx_returns_to_the_start_with_the_mode_of_each_arrival():
    tour = np.array([0, 2, 1])
    found = Routes.of(TOWNS, [Route(tour, tour, ("bus", "ship", "train"), closed=True)])
    points = ElementTree.fromstring(gpx(Handover(FRONT, 0, found))).findall("{*}rte/{*}rtept")
    assert [
        (p.findtext("{*}name"), float(p.get("lat")), float(p.get("lon")), p.findtext("{*}type"))
        for p in points
    ] == [
        ("Bern", 46.9, 7.4, None),
        ("Lisboa", 38.7, -10, "bus"),
        ("<L&n>", 51.5, -0.1, "ship"),
        ("Bern", 46.9, 7.4, "train"),
    ]


def test_geojson_leaves_a_route_open_and_marks_only_its_stops():
    features = features_of(TOWNS, Trip("Bern", "<L&n>", stops=["Bern"], revisit=True))
    bern, london, lisbon = PLACES[0], PLACES[1], [-10, 38.7]
    assert [(f["geometry"]["coordinates"], f["properties"]) for f in features] == [
        ([bern, lisbon, london], {"km": 8, "solution": 1}),
        ([bern, lisbon], {"km": 2, "leg": 1, "from": "Bern", "to": "Lisboa"}),
        ([lisbon, london], {"km": 6, "leg": 2, "from": "Lisboa", "to": "<L&n>"}),
        (bern, {"stop": 1, "name": "Bern"}),
        (london, {"stop": 2, "name": "<L&n>"}),
    ]


def test_geojson_lines_are_cut_at_the_antimeridian():
    places = [[178, -18], [188, -13], [-175, -21]]
    islands = Instance(np.ones((1, 3, 3)), coordinates=places, geographic=True)
    whole, first, second, *_ = (f["geometry"] for f in features_of(islands, Trip(1, 3)))
    assert first == {
        "type": "MultiLineString",
        "coordinates": [[[178, -18], [180, -17]], [[-180, -17], [-172, -13]]],
    }
    assert second == {"type": "LineString", "coordinates": [[-172, -13], [-175, -21]]}
    assert [len(piece) for piece in whole["coordinates"]] == [2, 3]
