"""A result folder stands alone, whatever its trip, and whatever a planner does to its rows."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import motsp
from motsp import InputError, InputWarning, Instance, SolverError, Trip
from motsp.results.folder import STORE
from motsp.results.stored_front import StoredFront, stored_front
from rule_truth import random_case
from support import ROOT, random_costs, tour_costs

COSTS = random_costs(5, 6, 2, symmetric=False)
TOWNS = Instance(COSTS, objective_names=["km", "fare"], city_names=list("ABCDEF"))


@pytest.fixture(autouse=True)
def no_drawings(monkeypatch):
    monkeypatch.setattr("motsp.exports.write_fronts", lambda *_: None)


@pytest.fixture
def front(tmp_path):
    motsp.solve(TOWNS, threads=1).save(tmp_path / "out")
    return tmp_path / "out" / "front.csv"


def edit(path, row, **cells):
    header, *rows = (line.split(",") for line in path.read_text().splitlines())
    for column, text in cells.items():
        rows[row][header.index(column)] = text
    path.write_text("".join(",".join(cells) + "\n" for cells in [header, *rows]))


@pytest.mark.parametrize("few", [0, 12_000], ids=["the legs in use", "all legs"])
@settings(max_examples=25, phases=[Phase.generate])
@given(seed=st.integers(0, 2**32))
def test_any_trip_comes_back_with_the_very_legs_and_times(tmp_path_factory, few, seed):
    case, folder = random_case(seed), tmp_path_factory.mktemp("trip")
    try:
        result = motsp.solve(case.instance, trip=case.trip, objectives=case.objectives, threads=1)
    except (SolverError, InputError):
        return
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("motsp.results.leg_store._FEW_LEGS", few)
        result.save(folder)
    wanted = [(route.itinerary.rows(), route.measures) for route in result.routes()]
    shown, loaded = stored_front(folder, ""), motsp.load(folder)
    for routes in shown.routes(range(len(wanted))).routes, loaded.routes():
        assert [(route.itinerary.rows(), route.measures) for route in routes] == wanted
    assert loaded.to_frame().equals(result.to_frame())
    assert (loaded.complete, loaded.trip, loaded.stopped) == (True, result.trip, "complete")


def test_a_large_plain_front_stores_only_the_legs_in_use_and_no_tours(tmp_path):
    result = motsp.solve(Instance(random_costs(1, 150, 2)), evaluations=1000, threads=1)
    result.save(tmp_path)
    used = {leg for route in result.routes() for leg in route.leg_ids.tolist()}
    with np.load(tmp_path / STORE) as stored:
        assert ("sequence" in stored, len(stored["tails"])) == (False, len(used))
    assert np.array_equal(motsp.load(tmp_path).tours, result.tours)


@pytest.mark.parametrize(
    "cells", [{"route": "A > B > C > D > E > F"}, {"tour": "1 2 3 4 5 6"}], ids=["route", "tour"]
)
def test_an_edited_route_is_costed_again_and_keeps_its_number(front, cells):
    edit(front, 1, **cells)
    with pytest.warns(InputWarning, match="line 3, solution 2: its route was edited"):
        stored = StoredFront(front)
    truth = tour_costs(COSTS, np.array([range(6)]))[0].tolist()
    shown = stored.shown("")
    assert (shown.points[1].tolist(), shown.shortlisted, shown.complete) == (truth, None, False)
    assert shown.routes([1]).routes[0].stops.tolist() == list(range(6))
    cells = [*map(str, truth), "1 2 3 4 5 6", "A > B > C > D > E > F", "2"]
    assert stored.table([1], numbered=True)[1] == [cells]


@pytest.mark.parametrize(("route", "cause"), [("A > B > C > D > E", "F"), ("A > B > Z", "'Z'")])
def test_an_edited_route_that_is_not_allowed_is_left_out(front, route, cause):
    edit(front, 1, route=route)
    with pytest.warns(InputWarning, match=f"solution 2: .* left out: .*{cause}"):
        shown = stored_front(front, "front.csv")
    with pytest.raises(InputError, match="no solution 2; it has 1, 3"):
        shown.row_of(2)


def test_edited_totals_give_way_to_those_of_the_route(front):
    truth = stored_front(front, "").points
    edit(front, 0, km="1")
    with pytest.warns(InputWarning, match="solution 1: its totals were edited"):
        assert np.array_equal(stored_front(front, "").points, truth)


def test_rows_keep_their_numbers_when_a_spreadsheet_sorts_them(front):
    header, *rows = front.read_text().splitlines()
    front.write_text("\r\n".join([header, *rows[::-1]]).replace(",", ";"), encoding="utf-8-sig")
    assert stored_front(front, "").numbers.tolist() == list(range(len(rows), 0, -1))
    assert motsp.load(front).numbers.tolist() == list(range(1, len(rows) + 1))


def test_letter_case_and_spaces_are_no_edit(front):
    front.write_text(front.read_text().replace("km,", "KM,").replace(" > ", "\xa0>  "))
    assert stored_front(front, "").routes([0]).itineraries


def test_the_same_route_at_other_costs_belongs_to_no_front_nearby(front):
    other = front.parent.with_name("other.csv")
    other.write_text("".join(front.read_text().splitlines(keepends=True)[:2]))
    assert StoredFront(other).store
    edit(other, 0, km="1")
    assert (StoredFront(other).store, StoredFront(other).points[0, 0]) == (None, 1)


def test_a_damaged_store_is_told_and_the_rows_still_open(front):
    store = front.with_name(STORE)
    store.write_bytes(store.read_bytes()[:200])
    with pytest.warns(InputWarning, match="damaged"):
        found = stored_front(front, "").routes([0])
    assert (found.labels[0], found.itineraries, STORE in found.lack) == ("A", None, True)


def test_an_edited_row_of_an_earlier_release_is_refused(tmp_path):
    shutil.copytree(ROOT / "tests/compatibility/release_0_2_0", tmp_path, dirs_exist_ok=True)
    record, front = tmp_path / "modes/run.json", tmp_path / "modes/front.csv"
    record.write_text(record.read_text().replace("FOLDER", tmp_path.as_posix()))
    edit(front, 0, euros="1")
    assert stored_front(front, "").routes([1]).itineraries
    with pytest.raises(InputError, match="line 2: the route does not have the totals of its row"):
        stored_front(front, "").routes([0])


def test_names_and_modes_with_an_arrow_stay_apart(tmp_path):
    legs = [(a, b, mode) for a in range(3) for b in range(3) if a != b for mode in range(3)]
    tails, heads, modes = zip(*legs, strict=True)
    names = {"city_names": ["A > B", "A", "B"], "mode_names": ["bus", "tram", "bus > tram"]}
    costs = [[1 + mode, 9 - mode**2] for mode in modes]
    result = motsp.solve(Instance.from_legs(3, tails, heads, costs, modes=modes, **names))
    result.save(tmp_path)
    frame = result.to_frame()
    assert {len(cell.split(" > ")) for cell in [*frame["route"], *frame["modes"]]} == {3}
    named = list(StoredFront(tmp_path).named_routes())
    assert [tuple(route.modes) for route in named] == [route.modes for route in result.routes()]
    assert named[0].places[0] == "A > B"


def test_a_shortlist_in_python_keeps_its_numbers_and_senses(tmp_path):
    result = motsp.solve(TOWNS, trip=Trip(maximize=["fare"]), threads=1)
    within = result.points[:, 0] <= result.points[2, 0]
    best = result.select(best="fare", limits={"km": result.points[2, 0]})
    assert best.points[0, 1] == result.points[within, 1].max()
    assert (best.numbers.tolist(), best.complete) == ([3], False)
    best.save(tmp_path)
    again = motsp.load(tmp_path)
    assert (again.numbers.tolist(), again.trip.maximize) == ([3], ("fare",))
    assert Path(tmp_path, "front.csv").read_text().endswith(",3\n")


def test_indicators_are_those_of_the_points():
    hours = [[0, 1, 4, 1], [1, 0, 1, 4], [4, 1, 0, 1], [1, 4, 1, 0]]
    euros = [[0, 9, 2, 5], [9, 0, 5, 2], [2, 5, 0, 9], [5, 2, 9, 0]]
    result = motsp.solve(Instance([hours, euros]))  # Its points are (4, 28) and (10, 14).
    assert result.indicators(reference=[12, 30]) == {"hypervolume": 8 * 2 + 2 * 14}
    fastest = result.select(best="cost1").indicators(against=result, reference=[12, 30])
    assert fastest == {"hypervolume": 16, "epsilon": 14, "igd_plus": 7}
