"""The page's one state: in its address, its boxes, its table and its downloads."""

from dataclasses import replace

import numpy as np
import pytest

from motsp.explorer.page import write_page
from motsp.explorer.verdict import verdicts
from motsp.results.shown import Mark, Objective, ShownFront
from motsp.results.stored_front import stored_front
from page_reading import FRONT, centre, chosen, csv_rows, download, legs_of, table, texts


def on_show(page):
    boxes = page.locator("#limits [type=text]").evaluate_all("all => all.map(box => box.value)")
    return boxes, texts(page, "#remaining, #solution-title, #comparison:visible")


def test_limits_pin_and_choice_survive_a_reload_and_back(store, plot, show):
    rows, _ = store(["<b>&#=", "euros"])
    page = show(plot(FRONT))
    states = [on_show(page)]
    for act in (
        lambda: page.click("#pin"),
        lambda: page.locator("#limits [type=text]").first.press_sequentially(rows[3][0]),
        lambda: page.click("#solutions tbody tr >> nth=1"),
    ):
        act()
        states.append(on_show(page))
    assert (states[-1][0], chosen(page)) == ([str(float(rows[3][0])).removesuffix(".0"), ""], 1)
    page.reload()
    assert on_show(page) == states[-1]
    for state in states[-2::-1]:
        page.go_back()
        assert on_show(page) == state
    page.goto(page.url.split("#")[0] + "#solution=x&pin=999&limit.euros=&view=length&order=none")
    assert on_show(page) == states[0]


def test_a_limit_takes_effect_everywhere_as_it_is_typed(store, plot, show):
    rows, _ = store()
    page = show(plot(FRONT, "--tour", str(len(rows))))
    box = page.get_by_role("textbox", name="hours at most")
    box.fill(rows[1][0].replace(".", ","))
    assert table(page, "#solutions tbody tr") == [[str(at + 1), *rows[at][:2]] for at in (0, 1)]
    assert chosen(page) == 1
    legs = csv_rows(download(page, "#route-csv"))[1:]
    assert [(leg[1], leg[2], leg[4]) for leg in legs] == legs_of(rows[1])
    box.hover()
    page.mouse.wheel(0, 100)
    assert page.text_content("#remaining").startswith("Shortlist: 2 of")
    box.fill("1")
    assert page.text_content("#solution-title") == "The shortlist is empty"
    assert not page.is_visible("#route-csv") and page.is_disabled("#shortlist-csv")
    page.fill("#number", "3")
    page.press("#number", "Enter")
    assert (chosen(page), box.input_value()) == (2, "")

    typed = {"1 234,5": "1234.5", "1.234,5": "1234.5", "1,234,567": "1234567", "8:30": "8.5"}
    for text, value in typed.items():
        box.fill(text)
        assert page.evaluate("location.hash").endswith(f"limit.hours={value}")
    for text in "1,500", "soon":
        box.fill(text)
        assert "not applied" in page.inner_text("#limits") and "limit" not in page.evaluate(
            "location.hash"
        )


@pytest.mark.parametrize("objectives", [2, 5])
def test_handles_cover_no_mark_and_a_zoom_leaves_a_loose_limit(store, plot, show, objectives):
    rows, _ = store(objectives)
    page = show(plot(FRONT))
    covering = """marks => marks.map(mark => {
        const { x, y, width, height } = mark.getBoundingClientRect();
        return document.elementFromPoint(x + width / 2, y + height / 2).className;
    })"""
    assert "handle" not in str(page.locator("g.best path").evaluate_all(covering))
    loose = max(float(row[1]) for row in rows) - 0.05
    page.get_by_role("textbox", name="hours at most").fill(rows[-2][0])
    page.get_by_role("textbox", name="euros at most").fill(str(loose))
    before = on_show(page)
    page.check("#zoom")
    page.mouse.click(*centre(page, ".handle >> nth=1"))
    assert on_show(page) == before


def test_the_map_zooms_pans_and_is_linked_to_the_legs(store, plot, show):
    store()
    page = show(plot(FRONT))
    start, middle = centre(page, "#map .start"), centre(page, "#map")
    stops = [centre(page, f"#map .stop >> nth={at}") for at in (0, 1)]
    page.mouse.click(*np.mean(stops, axis=0))
    assert [row[0] for row in table(page, "#legs tr[aria-current=true]")] == ["2"]
    page.hover("#legs tbody tr >> nth=0")
    assert centre(page, "#map .marked") == pytest.approx((start + stops[0]) / 2, abs=6)

    page.mouse.move(*stops[0])
    page.mouse.wheel(0, -20)
    page.wait_for_selector("#map.zoomed")
    page.click("#map-whole")
    page.mouse.move(*middle)
    page.mouse.down()
    page.mouse.move(*(middle + np.array([10, -8])))
    page.mouse.up()
    assert centre(page, "#map .start") - start == pytest.approx([10, -8], abs=1)


def test_a_route_of_the_user_s_is_marked_and_can_be_chosen(store, tmp_path, show):
    rows, _ = store()
    front = stored_front(tmp_path / FRONT, "front")
    mark = Mark("<i>mine", front.points[1] + [0.1, 0.2], front.routes([1]))
    write_page(tmp_path / "own.html", [replace(front, marks=[mark])])
    page = show(tmp_path / "own.html")
    assert page.text_content("#verdicts") == (
        "<i>mine is beaten by 1 solution. Solution 2 is the nearest: "
        "it saves 0.1 hours and 0.2 euros, and gives up nothing."
    )
    assert page.text_content("#remaining").endswith(f"of {len(rows)} solutions")
    page.mouse.click(*centre(page, "g.own path"))
    page.click("button.own")
    assert page.text_content("#solution-title") == "<i>mine"
    assert len(table(page, "#legs tbody tr")) == len(legs_of(rows[1]))


def test_an_overlay_says_which_front_is_better_and_by_how_much():
    objectives = [Objective("km"), Objective("prize", maximized=True)]
    old = ShownFront("old", objectives, np.array([[0.0, 0], [10, 10]]))
    new = ShownFront("new", objectives, np.array([[0.0, 0], [5, 5], [10, 10]]))
    # In a square of side 1.1, the ends dominate 0.21 and the middle point 0.25 more.
    assert [text.replace("\u2068", "").replace("\u2069", "") for text in verdicts([old, new])] == [
        "new is better than old: its hypervolume is 119% larger. "
        "It matches or beats 100% of the other's solutions, and the other 67% of its own."
    ]
    assert verdicts([old, replace(old)])[0].endswith("equally good.")
