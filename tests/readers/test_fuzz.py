"""However a file is damaged, reading gives a valid instance or an InputError that names it."""

import random
import re

import numpy as np
import pytest

import planner_files as files
from motsp import InputError, read
from motsp.instances.legs import ListedLegs

SEEDS = {
    "points": "NAME: a\nTYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n"
    "1 0 0\n2 30.5 0\n3 0 40\nEOF\n",
    "weights": "NAME: a\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
    "EDGE_WEIGHT_SECTION\n1 2.5\n3\nDISPLAY_DATA_SECTION\n1 0 0\n2 3 0\n3 0 4\nEOF\n" * 2,
    "named": "Title\n;A;Bé;C\nA;0;1,5;2\nBé;1;-;inf\nC;2;3;\n",
    "numbered": ",1,2,3\n1,0,1,2\n2,1,0,3\n3,2,3,0\n",
    "lower": "0\n1\t0\n2\t3\t0\n",
    "upper": "A,B,C\n1,2\n3\n",
    "legs": 'from,to,h,e\nA,B,1.5,10\nA,"C, D",2,20\nB,"C, D",3,inf\n',
    "places": "name,lat,lon\nA,47.4,8.5\nB,46.2,6.1\nC,46,9\n",
    "Markdown": files.MARKDOWN,
    "stacked": files.STACKED,
    "nested": files.NESTED,
    "GeoJSON": files.GEOJSON,
    **{kind: files.LEGS[kind] for kind in ("ArcGIS", "units", "money and clocks", "no headings")},
    **{kind: files.PLACES[kind] for kind in ("one cell", "WKT")},
    "GPX": '<gpx><wpt lat="47.4" lon="8.5"><name>A</name></wpt><wpt lat="46" lon="9"/></gpx>',
    "angles": "name,latd,latm,ns,lond,lonm,ew\nA,47,30,N,8,15,E\nB,46,0,N,9,6,E\nC,46,9,N,7,6,E\n",
    "timetable": "from,to,mode,departs,arrives,euros\nA,B,bus,8:00,8:30,4\nB,A,foot,,,1\n",
    "jobs": '{"vehicles": [{"start_index": 0, "capacity": [9], "time_window": [0, 50]}], "jobs": '
    '[{"location_index": 1, "pickup": [2], "time_windows": [[0, 9]]}], "matrix": [[0, 1], [2, 0]]}',
    "OR-Tools": '{"time_matrix": [[0, 1], [2, 0]], "time_windows": [[0, 9], [1, 5]], "depot": 0, '
    '"demands": [0, 1], "vehicle_capacities": [4, 4], "num_vehicles": 2}',
    **files.MATRICES,
    **files.replies(closed=(3, 1)),
}
PIECES = [
    *" \t\n\r,;|\"'#:.-0129eAx\0²٣\u2028",
    *["", "", "inf", "nan", "1e999", "1e-320", "9" * 20, "9" * 5000, "1,234", "EOF", "sep=;\n"],
    *["[", "]", "{", "}", "null", "[]", "{}", "true", " km", "€", "1:05", "°"],
]


def damaged(text, rng):
    parts = re.findall(rng.choice([r"(?s).", r"\w+|\W", r".+\n?|\n"]), text)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(parts))
        parts[at] = rng.choice([*rng.sample(PIECES, 3), "", rng.choice(parts), parts[at] * 2])
    data = "".join(parts).encode(rng.choice(["utf-8"] * 6 + ["utf-16", "cp1252"]), "replace")
    return data[: rng.randint(0, len(data))] if rng.random() < 0.2 else data


def check(path):
    try:
        instance = read(path)
    except InputError as error:
        assert path.name in str(error), path.read_bytes()
        return False
    if isinstance(instance.legs, ListedLegs):
        assert (instance.legs.costs >= 0).all()
        return True
    assert (instance.edges >= 0).all()
    assert (instance.evaluate(np.arange(instance.n_cities)) < 2**61).all()
    return True


@pytest.mark.filterwarnings("ignore::motsp.InputWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("kind", SEEDS)
def test_damaged_text(save, kind):
    rng = random.Random(kind)
    assert check(save(SEEDS[kind]))
    outcomes = {check(save(damaged(SEEDS[kind], rng))) for _ in range(150)}
    assert outcomes == {True, False}


def test_damaged_workbooks(save, save_workbook):
    rng = random.Random(0)
    data = save_workbook({"km": [[None, "A", "B"], ["A", 0, 1.5], ["B", 2, 0]]}).read_bytes()
    outcomes = set()
    for _ in range(60):
        at = rng.randrange(len(data))
        outcomes.add(check(save(data[:at] + rng.randbytes(1) + data[at + 1 :], "bad.xlsx")))
    assert False in outcomes
