"""The chart and its limits in a browser, checked against front.csv."""

import numpy as np
import pytest

from motsp.explorer.page import write_page
from motsp.pareto.front import compromise
from motsp.results.front_file import read_front
from motsp.study.benchmark.questions.speed import random_front
from page_reading import AWKWARD, FRONT, PHONE, centre, chosen, csv_rows, download, table


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_landmarks_are_those_of_the_front(store, plot, show, objectives):
    rows, _ = store(objectives, trip={"maximize": ["euros"]}, complete=True)
    page = show(plot(FRONT))
    costs = np.array([row[:objectives] for row in rows], float) * [1, -1, 1, 1, 1][:objectives]
    marked = [*costs.argmin(axis=0), compromise(costs)]
    expected = [[*rows[row][:objectives], str(row + 1)] for row in marked]
    assert [row[1:] for row in table(page, "#landmarks tbody tr")] == expected
    assert chosen(page) == marked[-1]
    assert page.locator(".handle:visible").count() == (2 if objectives < 4 else objectives)
    assert page.text_content("#fronts").startswith(
        f"✓ Proved complete {len(rows)} solutions. A round trip, with euros max"
    )


@pytest.mark.parametrize(("objectives", "maximize"), [(2, []), (2, ["hours"]), (5, [])])
def test_a_dragged_limit_leaves_the_rows_within_it(store, plot, show, objectives, maximize):
    rows, _ = store(objectives, trip={"maximize": maximize})
    page = show(plot(FRONT))
    handle, middle = centre(page, ".handle >> nth=0"), centre(page, "#chart")
    drag(page, handle, (middle[0], handle[1]) if objectives == 2 else (handle[0], middle[1]))
    limit, sign = float(page.input_value("#limits [type=text] >> nth=0")), -1 if maximize else 1
    kept = [at for at, row in enumerate(rows) if sign * float(row[0]) <= sign * limit]
    assert 0 < len(kept) < len(rows)
    assert page.text_content("#remaining") == f"Shortlist: {len(kept)} of {len(rows)} solutions"
    assert chosen(page) in kept
    shortlist = download(page, "#shortlist-csv")
    assert csv_rows(shortlist)[1:] == [[*rows[at], str(at + 1)] for at in kept]
    assert len(read_front(shortlist).points) == len(kept)


def test_a_typed_limit_is_inclusive_and_shows_its_price(store, plot, show):
    rows, _ = store()
    page = show(plot(FRONT))
    box = page.get_by_role("textbox", name="hours at most")
    box.fill(rows[2][0])
    now, before = rows[2][1], rows[-1][1]
    price = f"{float(now) - float(before):.1f} more euros ({now} at best, not {before})"
    assert price in page.text_content("#price")
    box.fill("0")
    assert page.text_content("#price") == "No solution is within these limits."
    page.click("#clear")
    page.get_by_role("slider", name="hours at most").press("ArrowLeft")
    assert page.text_content("#remaining").startswith(f"Shortlist: {len(rows) - 1} of")


def test_another_view_and_a_zoom_keep_each_solution_under_its_mark(store, plot, show):
    rows, _ = store(3)
    page = show(plot(FRONT))
    costs = np.array([row[:3] for row in rows], float)
    limit = np.median(costs[:, 0])
    page.get_by_role("textbox", name="hours at most").fill(str(limit))
    page.check("#zoom")
    costs[costs[:, 0] > limit] = np.inf
    for view, objective in ("co2 against euros", 2), ("All objectives", 1):
        page.select_option("#view", view)
        page.mouse.click(*centre(page, f"g.best >> nth={objective}"))
        assert chosen(page) == costs[:, objective].argmin()


def test_only_the_shortlist_is_drawn_in_colour(store, plot, show):
    rows, _ = store()
    page = show(plot(FRONT))
    first, last = (centre(page, f"g.best >> nth={k}").tolist() for k in (0, 1))
    page.get_by_role("textbox", name="hours at most").fill(rows[-2][0])
    painted = """(canvas, [x, y]) => {
        const { left, top } = canvas.getBoundingClientRect();
        return canvas.getContext("2d").getImageData(x - left, y - top, 1, 1).data[3] > 0;
    }"""
    assert [page.locator("#cloud").evaluate(painted, at) for at in (first, last)] == [True, False]
    assert page.locator("#backdrop").evaluate(painted, last)


@pytest.mark.parametrize("ratio", [1, 2])
def test_the_small_dots_of_a_large_front_have_their_place_and_shade(tmp_path, show, ratio):
    write_page(tmp_path / "page.html", [random_front(3000, cities=5, objectives=3)])
    page = show(tmp_path / "page.html", device_scale_factor=ratio)
    place = centre(page, "g.best >> nth=2").tolist()
    pixel = """(canvas, [x, y]) => {
        const { left, top } = canvas.getBoundingClientRect();
        const at = [x - left, y - top].map((it) => it * devicePixelRatio);
        return [...canvas.getContext("2d").getImageData(...at, 1, 1).data];
    }"""
    assert page.locator("#cloud").evaluate(pixel, place) == [0x3B, 0x1A, 0x66, 255]
    page.get_by_role("textbox", name="cost1 at most").fill("500000")
    assert page.locator("#cloud").evaluate(pixel, place) == [0, 0, 0, 0]
    assert page.locator("#backdrop").evaluate(pixel, place) == [0xD9, 0xDD, 0xE2, 255]


def test_during_a_drag_the_map_follows_the_choice_and_its_names_stand_still(tmp_path, show):
    write_page(tmp_path / "page.html", [random_front(200, cities=20, objectives=2)])
    page = show(tmp_path / "page.html")

    def drawn():
        names = page.locator("#map text").evaluate_all("all => all.map(it => it.outerHTML)")
        return page.get_attribute("#map .leg", "d"), names

    route, names = drawn()
    handle = centre(page, ".handle >> nth=0")
    page.mouse.move(*handle)
    page.mouse.down()
    page.mouse.move(centre(page, "g.compromise")[0] - 40, handle[1], steps=3)
    page.wait_for_selector(".handle.set")
    dragged, standing = drawn()
    assert dragged != route
    assert standing == names
    page.mouse.up()
    released, placed = drawn()
    assert released == dragged
    assert placed != names


def test_a_list_that_comes_into_sight_during_a_drag_has_the_shortlist(tmp_path, show):
    write_page(tmp_path / "page.html", [random_front(200, cities=5, objectives=2)])
    page = show(tmp_path / "page.html", viewport={"width": 1280, "height": 600})
    handle = centre(page, ".handle >> nth=0")
    page.mouse.move(*handle)
    page.mouse.down()
    page.mouse.move(centre(page, "g.compromise")[0] - 40, handle[1], steps=3)
    page.wait_for_selector(".handle.set")
    page.locator("#solution-list").evaluate("list => list.scrollIntoView()")
    page.wait_for_selector(f"#solutions [aria-current=true] [name='row {chosen(page) + 1}']")
    limit = float(page.input_value("#limits [type=text] >> nth=0"))
    assert max(float(row[1]) for row in table(page, "#solutions tbody tr")) <= limit


def test_no_caption_covers_that_of_a_limit(tmp_path, show):
    write_page(tmp_path / "page.html", [random_front(3000, cities=5, objectives=3)])
    page = show(tmp_path / "page.html")
    page.get_by_role("textbox", name="cost2 at most").fill("511430")
    limit = page.locator("text.limit").bounding_box()
    for box in (each.bounding_box() for each in page.locator("#overlay text.name").all()):
        gaps = [
            max(box[at] - limit[at] - limit[size], limit[at] - box[at] - box[size])
            for at, size in (("x", "width"), ("y", "height"))
        ]
        assert max(gaps) > -2


def test_a_phone_needs_no_sideways_scroll_and_takes_a_finger(store, plot, show):
    rows, _ = store(3, towns=AWKWARD)
    page = show(plot(FRONT), **PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    x, y = centre(page, ".handle >> nth=0")
    touch = page.context.new_cdp_session(page)
    for kind, xs in ("Start", [x]), ("Move", [x - 60]), ("Move", [x - 120]), ("End", []):
        points = [{"x": at, "y": y} for at in xs]
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    page.wait_for_selector(".handle.set")
    assert 0 < int(page.text_content("#remaining").split()[1]) < len(rows)


def test_a_phone_shows_long_objectives_and_the_landmarks_whole(store, plot, show):
    store(["cost", "max_elapsed"])
    page = show(plot(FRONT), **PHONE)
    lines = "title => title.offsetHeight / parseFloat(getComputedStyle(title).lineHeight)"
    assert round(page.locator("#limits b >> nth=1").evaluate(lines)) == 1
    hidden = "table => table.offsetWidth - table.parentElement.clientWidth"
    assert page.locator("#landmarks").evaluate(hidden) == 0
