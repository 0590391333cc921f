"""Pages of solved, stored, overlaid and large fronts, in a browser."""

from pathlib import Path

import pytest
from click.testing import CliRunner

import motsp
from motsp.cli.main import main
from motsp.explorer.page import write_page
from motsp.pareto.front import compromise
from motsp.study.benchmark.questions.speed import random_front, visit
from page_reading import FRONT, csv_rows, download, legs_of, table, texts

TOWNS = Path(__file__).parents[2] / "examples" / "towns"


def test_overlaid_fronts_can_be_told_apart_and_hidden(store, plot, show):
    rows, _ = store(epsilon=1.01234)
    others, _ = store(["euros", "hours"], folder="old", seed=1)
    Path("old/legs.csv").unlink()
    page = show(plot(FRONT, "old/front.csv"))
    first, second = texts(page, "#fronts li")
    assert "by more than 1.3%" in first
    assert "inputs were not found" in second
    assert "is better than" in page.text_content("#verdicts")
    assert f"of {len(rows) + len(others)} solutions" in page.text_content("#remaining")
    page.get_by_role("checkbox", name=FRONT).uncheck()
    page.get_by_role("button", name="Best euros").click()
    assert texts(page, "#costs dd:nth-of-type(1)") == others[0][1::-1]
    expected = [[f"{a} → {b}", mode] for a, b, mode in legs_of(others[0])]
    assert [row[1:] for row in table(page, "#legs tbody tr")] == expected
    assert not page.is_visible("#map")


def test_moved_inputs_can_be_named_and_other_objectives_are_told(store, plot, show):
    rows, legs = store(remarks=["Some paths were left out."])
    store(["km", "toll"], folder="other")
    Path("run/legs.csv").rename("moved.csv")
    page = show(
        plot(FRONT, "--instance", "moved.csv", "--instance", "run/towns.csv", "--tour", "1")
    )
    assert [row[3:5] for row in table(page, "#legs tbody tr")] == [
        list(map(str, legs[leg])) for leg in legs_of(rows[0])
    ]
    assert page.is_visible("#map")
    first, second = texts(show(plot(FRONT, "other/front.csv")), "#fronts li")
    assert "Some paths were left out." in first
    assert "Its km, toll are taken as hours, euros." in second


@pytest.mark.parametrize(
    ("front", "costs", "legs"),
    [
        ("km,tour\n7,1 3 2\n", ["7"], ["1 → 3", "3 → 2", "2 → 1"]),
        ("a,b,tour\n0,0,1\n", ["0", "0"], []),
        ("a,b\n1,5\n1.25,5\n", ["1.00", "5"], []),
    ],
)
def test_a_bare_front_still_gives_a_page(plot, show, front, costs, legs):
    Path("front.csv").write_text(front)
    page = show(plot("front.csv"))
    assert texts(page, "#costs dd:nth-of-type(1)") == costs
    assert [row[1] for row in table(page, "#legs tbody tr")] == legs
    assert page.text_content("#fronts").startswith("Not proved")


def test_a_solve_writes_the_page_that_its_stored_front_gives(plot, show):
    files = [str(TOWNS / name) for name in ("modes.csv", "places.csv")]
    options = "--objectives hours,euros --from Bern --to Chur --limit hours=18 --threads 1"
    words = ["solve", *files, *options.split(), "--evaluations", "1000", "--out", "run"]
    assert CliRunner().invoke(main, words, catch_exceptions=False).exit_code == 0
    assert plot(FRONT).read_bytes().replace(b"run/", b"") == Path("run/front.html").read_bytes()
    page = show("run/front.html")
    assert "A route from Bern to Chur, with hours at most 18." in page.text_content("#fronts")
    assert [row[:-1] for row in csv_rows(download(page, "#shortlist-csv"))] == csv_rows(FRONT)
    assert texts(page, "#map .start, #map .end") == ["Bern", "Chur"]


def test_a_notebook_shows_a_solved_trip_through_a_network(tmp_path, show):
    (tmp_path / "roads.csv").write_text("from,to,km,toll\nA,X,1,4\nX,B,1,0\nA,B,5,1\nX,C,2,0\n")
    trip = motsp.Trip(origin="A", destination="B", stops=["C"], revisit=True)
    result = motsp.solve(motsp.read(tmp_path / "roads.csv"), trip=trip, evaluations=100, threads=1)
    (tmp_path / "cell.html").write_text(result._repr_html_(), encoding="utf-8")
    page = show(tmp_path / "cell.html")
    frame = page.frames[1]
    frame.get_by_role("button", name="Best km").click()
    assert [row[1] for row in table(frame, "#legs tbody tr")] == [
        "A → X",
        "X → C",
        "C → X",
        "X → B",
    ]
    assert set(texts(frame, "#legs .passed")) == {"X"}
    with page.expect_download() as pending:
        frame.click("#shortlist-csv")
    assert csv_rows(pending.value.path())[1] == ["6", "4", "1 4 3", "A > X > C > X > B", "1"]


def test_a_large_front_has_every_cost_and_a_sample_of_its_routes(tmp_path, show):
    path, front = tmp_path / "large.html", random_front(30_000, cities=20, objectives=3)
    points = front.points
    write_page(path, [front])
    page = show(path)
    assert "30,000 solutions. This page holds the costs of all" in page.text_content("#fronts")
    numbers = [int(row[-1]) - 1 for row in table(page, "#landmarks tbody tr")]
    assert numbers == [*points.argmin(axis=0), compromise(points)]
    for box, limit in zip(page.locator("#limits [type=text]").all(), points[1001], strict=True):
        box.fill(str(limit))
    assert page.text_content("#remaining") == "Shortlist: 1 of 30,000 solutions"
    assert "motsp show front.csv 1002" in page.inner_text("#solution")
    assert not page.is_visible("#route-csv")
    row = [*(f"{value:.0f}" for value in points[1001]), "1002"]
    assert csv_rows(download(page, "#shortlist-csv"))[1:] == [row]


def test_the_benchmark_opens_and_drags(browser, tmp_path):
    write_page(tmp_path / "page.html", [random_front(200, cities=10, objectives=5)])
    assert min(visit(browser, tmp_path / "page.html", moves=2).values()) > 0
