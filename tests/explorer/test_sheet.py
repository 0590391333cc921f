"""Several routes against the clock: the timeline, the streets, and the sheet as it is printed."""

import csv
import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import motsp
from motsp.explorer.page import write_page
from motsp.explorer.sheet import write_sheet
from motsp.results.shown import ShownFront
from motsp.study.benchmark.questions.speed import random_front
from page_reading import AWKWARD, PHONE, download, table, texts
from small_maps import BANS, PLACES, STREET, STREETS, in_metres, write_map, write_places

DEPOT, EARLY, LATE, ALONE, FAR = AWKWARD
NOTE = "<img src=x onerror=alert(1)> & ring"


@pytest.fixture(scope="module")
def front(tmp_path_factory):
    """Every leg takes 10 minutes and 2 km, and the loads and windows allow one plan."""
    folder = tmp_path_factory.mktemp("trip")
    tables = {
        "legs.csv": [
            ["from", "to", "km", "minutes"],
            *([a, b, 2, 10] for a in AWKWARD for b in AWKWARD if a != b),
        ],
        "visits.csv": [
            ["name", "lat", "lon", "stay", "earliest", "latest", "load", "prize", "note"],
            [DEPOT, -17.0, 179.99, "", "8:00", "18:00", "", "", ""],
            [EARLY, -17.01, -179.99, "20 min", "9:00", "9:00", 1, "", NOTE],
            [LATE, -17.02, 179.98, "30 min", "10:00", "11:00", 1, "", ""],
            [ALONE, -16.99, 179.97, "15 min", "9:10", "9:10", 2, "", ""],
            [FAR, -16.98, 179.99, "", "", "", 1, 1, ""],
        ],
    }
    for name, rows in tables.items():
        with (folder / name).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
    instance = motsp.read(*(folder / name for name in tables), objectives=["minutes"])
    trip = motsp.Trip(origin=DEPOT, visits=folder / "visits.csv", routes=2, capacity=2)
    return ShownFront.of(motsp.solve(instance, trip=trip, evaluations=1000, threads=1))


@pytest.fixture
def files(front, tmp_path):
    write_page(tmp_path / "front.html", [front])
    write_sheet(tmp_path / "plan.html", front, 0)
    return tmp_path / "front.html", tmp_path / "plan.html"


def test_the_timeline_shows_travel_waiting_stays_and_windows_on_a_phone(files, show):
    page = show(files[0], **PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    bars = page.locator("#timeline li", has_text=LATE).locator("i")
    boxes = {bar.get_attribute("title"): bar.bounding_box() for bar in bars.all()}
    assert set(boxes) == {
        "Window 10:00–11:00",
        "Travel 9:20–9:30",
        "Waiting 9:30–10:00",
        "Stay 10:00–10:30",
    }
    wait, stay = boxes["Waiting 9:30–10:00"], boxes["Stay 10:00–10:30"]
    assert [wait["x"] + wait["width"], wait["width"]] == pytest.approx(
        [stay["x"], stay["width"]], abs=0.5
    )
    colours = page.locator("#map .leg").evaluate_all(
        "all => all.map(p => p.getAttribute('stroke'))"
    )
    assert len(set(colours)) == 2
    assert texts(page, "#left-out, #map .left-out") == [FAR, f"Left out: {FAR}."]


def test_the_page_prints_the_sheet_that_needs_no_script(files, show):
    page, plan = show(files[0]), show(files[1], java_script_enabled=False, **PHONE)
    printed, written = (re.sub(r">\s+<", "><", each.inner_html("#sheet")) for each in (page, plan))
    assert printed == written
    assert plan.evaluate("document.documentElement.scrollWidth") == 360
    route = plan.locator("article", has_text=LATE)
    assert texts(route, "td.number") == ["Start", "1", "2", "End"]
    assert texts(route, "b") == [DEPOT, EARLY, LATE, DEPOT]
    figures = [texts(row, ".figure bdi")[:5] for row in route.locator("tbody tr").all()]
    assert figures == [
        ["", "", "8:50", "0", "0"],
        ["9:00", "9:00", "9:20", "10", "2"],
        ["9:30", "10:00", "10:30", "20", "4"],
        ["10:40", "", "", "30", "6"],
    ]
    assert NOTE in texts(route, "p bdi")
    assert route.locator("a >> nth=3").get_attribute("href") == "geo:0,0?q=-17.010000,-179.990000"


def printed_pages(page, folder):
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext")
    page.pdf(path=folder / "printed.pdf", format="A4")
    words = ["pdftotext", "-layout", folder / "printed.pdf", "-"]
    return subprocess.run(words, capture_output=True, text=True, check=True).stdout.split("\f")[:-1]


def test_each_route_is_printed_on_its_own_page_and_no_stop_is_dropped(files, show, tmp_path):
    pages = printed_pages(show(files[0]), tmp_path)
    assert [text.split("\n")[0] for text in pages] == [
        f"Solution 1, route {n} of 2" for n in (1, 2)
    ]
    write_page(tmp_path / "long.html", [random_front(2, cities=100, objectives=2)])
    lines = "".join(printed_pages(show(tmp_path / "long.html"), tmp_path)).splitlines()
    firsts = [line.split()[0] for line in lines if line.strip()]
    assert [word for word in firsts if word.isdigit()][1:] == list(map(str, range(1, 100)))


def test_a_page_without_routes_prints_its_whole_table(plot, show):
    Path("front.csv").write_text("a,b\n" + "".join(f"{k},{90 - k}\n" for k in range(60)))
    page = show(plot("front.csv"))
    page.emulate_media(media="print")
    assert page.locator("#solution-list").evaluate("it => it.scrollHeight == it.clientHeight")


def test_a_day_of_a_dozen_calls_with_addresses_and_notes_is_one_page(show, tmp_path):
    week = Path(__file__).parents[2] / "examples" / "week" / "customers.csv"
    visits = [motsp.Visit(k, stay=0.5, latest=20) for k in range(2, 14)]
    trip = motsp.Trip(1, visits=visits, measures={"hours": "km/40"}, depart="8:00")
    result = motsp.solve(motsp.read(week), trip=trip, objectives=["hours"], threads=1)
    result.export(tmp_path / "plan.html", 0)
    [page] = printed_pages(show(tmp_path / "plan.html"), tmp_path)
    assert "Park behind" in page and "Begin" not in page


def test_geojson_is_cut_at_the_antimeridian(files, show):
    features = json.loads(Path(download(show(files[0]), "#route-geojson")).read_bytes())["features"]
    [leg] = [each for each in features if each["properties"].get("to") == EARLY]
    cut = [[[179.99, -17], [180, -17.005]], [[-180, -17.005], [-179.99, -17.01]]]
    assert np.allclose(leg["geometry"]["coordinates"], cut)


def test_on_a_phone_a_stop_has_its_times_before_its_links(files, show):
    stop = show(files[1], **PHONE).locator("tbody tr >> nth=1")
    parts = [stop.locator(each).bounding_box() for each in ("b", ".figure >> nth=0", ".links")]
    assert parts[0]["y"] < parts[1]["y"] < parts[2]["y"]
    assert len({link.bounding_box()["y"] for link in stop.locator("a").all()}) == 1


def test_the_map_holds_a_leg_that_goes_far_around(tmp_path, show):
    bend = {"bend": (STREET, (0, 0), (0, 900), (300, 900), (300, 0))}
    places = write_places(tmp_path / "p.csv", {"P": (-5, 10), "Q": (305, 10)})
    instance = motsp.read(places, map=write_map(tmp_path / "m.pbf", bend), travel="car")
    motsp.solve(instance, threads=1).export(tmp_path / "front.html")
    page = show(tmp_path / "front.html")
    frame, leg = (page.locator(each).bounding_box() for each in ("#map", "#map .leg"))
    assert frame["y"] < leg["y"] < leg["y"] + leg["height"] < frame["y"] + frame["height"]


def test_the_start_is_named_and_lies_on_top_however_crowded_it_is(tmp_path, show):
    around = {f"Next door {k}": (40 * (k % 3 - 1), 40 * (k // 3 - 1)) for k in range(9)}
    places = write_places(tmp_path / "p.csv", {"Depot": (5, 5), **around, "Far": (2000, 2000)})
    motsp.solve(motsp.read(places), threads=1).export(tmp_path / "front.html")
    page = show(tmp_path / "front.html")
    assert "Depot" in texts(page, "#map text")
    assert texts(page, "#map title")[-1] == "Depot"


def test_the_page_and_its_downloads_follow_the_streets(tmp_path, show):
    town = write_map(tmp_path / "town.osm.pbf", STREETS, BANS)
    places = write_places(tmp_path / "p.csv", {name: PLACES[name] for name in ("Chemist", "Mill")})
    instance = motsp.read(places, map=town, travel="car")
    result = motsp.solve(instance, trip=motsp.Trip(origin="Chemist", destination="Mill"), threads=1)
    write_page(tmp_path / "front.html", [ShownFront.of(result)], chosen=1)
    page = show(tmp_path / "front.html")
    assert table(page, "#legs tbody tr")[0][1] == "Chemist → Mill fastest"
    assert page.inner_text("#credit") == "© OpenStreetMap contributors"
    corners = [(300, 0), (400, 0), *STREETS["motorway"][1:], (5900, 0)]
    features = json.loads(Path(download(page, "#route-geojson")).read_bytes())["features"]
    assert in_metres(features[0]["geometry"]["coordinates"]) == corners
    assert page.get_attribute("#map .leg", "d").count("L") >= len(corners) - 1
    inked = "c => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.some(Boolean)"
    assert page.locator("#streets").evaluate(inked)
