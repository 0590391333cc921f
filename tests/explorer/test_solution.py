"""The chosen route in a browser, checked against the inputs."""

import codecs
import json
from xml.etree import ElementTree

import numpy as np
import pytest

from page_reading import AWKWARD, FRONT, centre, chosen, csv_rows, download, legs_of, table, texts


@pytest.mark.parametrize("closed", [True, False])
def test_a_click_or_a_key_shows_the_route(store, plot, show, closed):
    rows, legs = store(trip={"open": not closed})
    page = show(plot(FRONT))
    page.mouse.click(*centre(page, "g.best >> nth=0"))
    for at in range(3):
        assert chosen(page) == at
        assert texts(page, "#costs dd:nth-of-type(1)") == rows[at][:2]
        route = legs_of(rows[at], closed)
        expected = [[f"{a} → {b}", m, *map(str, legs[a, b, m])] for a, b, m in route]
        assert [row[1:5] for row in table(page, "#legs tbody tr")] == expected
        drawn = page.locator("#map .leg").evaluate_all("all => all.map(p => p.getAttribute('d'))")
        modes = [mode for *_, mode in route]
        assert [d.count("L") for d in drawn] == [modes.count(m) for m in sorted(set(modes))]
        page.keyboard.press("ArrowRight")


def test_a_comparison_names_the_exchange_and_the_legs_that_differ(store, plot, show):
    rows, _ = store()
    page = show(plot(FRONT, "--tour", "1"))
    page.click("#pin")
    page.get_by_role("button", name="Best euros").click()
    hours, euros = np.array(rows[-1][:2], float) - np.array(rows[0][:2], float)
    sentence = f"Against solution 1: {hours:.1f} more hours saves {-euros:.1f} euros."
    assert page.text_content("#comparison").startswith(sentence)
    for kind, row, other in ("added", rows[-1], rows[0]), ("dropped", rows[0], rows[-1]):
        shared = {leg for a, b, m in legs_of(other) for leg in ((a, b, m), (b, a, m))}
        own = [[f"{a} → {b}", m] for a, b, m in legs_of(row) if (a, b, m) not in shared]
        assert [cells[1:3] for cells in table(page, f"#legs tr.{kind}")] == own
    assert page.get_attribute("#map .added", "d").count("L") == len(own) > 0
    page.get_by_label("Only those that differ").check()
    assert page.locator("#legs tr:visible:has(td)").count() == 2 * len(own)
    page.click("#unpin")
    assert page.locator("#legs tr:visible:has(td)").count() == len(legs_of(rows[-1]))


@pytest.mark.parametrize(
    ("names", "words"),
    [
        (["Time (min)", "co2_kg"], "{} min more Time saves {} kg of co2."),
        (["road_km", "road_min"], "{} more road_km saves {} road_min."),
    ],
)
def test_a_comparison_takes_its_units_from_the_names(store, plot, show, names, words):
    rows, _ = store(names)
    page = show(plot(FRONT, "--tour", "1"))
    page.click("#pin")
    page.click("#next")
    changes = (f"{abs(float(rows[1][k]) - float(rows[0][k])):.1f}" for k in (0, 1))
    assert page.text_content("#comparison").endswith(words.format(*changes))
    assert texts(page, "#costs dt") == names


def test_names_stay_text_on_the_page_and_in_its_downloads(store, plot, show):
    names, modes = ["</title><b>time", "=עלות"], ["<img src=x>", "@ferry"]
    rows, legs = store(names, towns=AWKWARD, modes=modes)
    page = show(plot(FRONT, "--tour", "2"))
    route = legs_of(rows[1])
    assert texts(page, "#costs dt") == names
    assert texts(page, "#legs bdi") == [town for leg in route for town in leg[:2]]
    assert sorted(texts(page, "#map title")) == sorted(AWKWARD)
    assert set(AWKWARD[1:]) < set(texts(page, "#map text"))

    guard = {"=1+1": "'=1+1", "@ferry": "'@ferry"}
    expected = [[*(guard.get(w, w) for w in leg), *map(str, legs[leg])] for leg in route]
    header, *written = csv_rows(file := download(page, "#route-csv"))
    assert file.read_bytes().startswith(codecs.BOM_UTF8)
    assert header[:7] == ["leg", "from", "to", "kind", "mode", names[0], f"'{names[1]}"]
    assert [row[1:3] + row[4:7] for row in written] == expected
    assert [row[:-1] for row in csv_rows(download(page, "#shortlist-csv"))] == [
        row[:5] for row in csv_rows(FRONT)
    ]

    places = [route[0][0], *(head for _, head, _ in route)]
    gpx = ElementTree.parse(download(page, "#route-gpx"))
    assert [name.text for name in gpx.iterfind(".//{*}rtept/{*}name")] == places
    features = json.loads(download(page, "#route-geojson").read_bytes())["features"]
    assert [it["properties"]["name"] for it in features[1 + len(route) :]] == places[:-1]
