"""A user's own sums, and the errors of a table of visits."""

from fractions import Fraction
from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import motsp
from motsp import Instance, Trip, Visit
from motsp.routes.measures import TRIP_COLUMNS, Column, route_measures
from support import naive_front, random_costs

COSTS = random_costs(3, 5, 2, symmetric=False) / [[[10]], [[4]]]
TOWN = Instance(COSTS, objective_names=["km", "toll (EUR)"], city_names=list("ABCDE"))
ROUTE = list("ABCDE")
KM, TOLL = (sum(Fraction(str(m[i, (i + 1) % 5])) for i in range(5)) for m in COSTS)


def measured(text, **others):
    return motsp.check(TOWN, ROUTE, trip=Trip(measures={**others, "own": text})).measures["own"]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("km", KM),
        (" 0.3 * KM+80*routes ", Fraction("0.3") * KM + 80),
        ("km*2/8 - .5*toll (EUR) + 1e2", KM / 4 - TOLL / 2 + 100),
        ("-km + 3*km + visits", 2 * KM + 5),
        ("km - km + 7", 7),
        ("2*half + max_km", 2 * KM + 2),
    ],
)
def test_a_sum_is_exact(text, value):
    assert measured(text, half="km/2 + 1") == float(value)


@settings(max_examples=25)
@given(st.lists(st.decimals(-100, 100, places=3), min_size=3, max_size=3))
def test_any_decimal_factors_are_exact(factors):
    a, b, c = map(Fraction, factors)
    text = "{:+f}*km {:+f}*toll (EUR) {:+f}".format(*factors)
    assert measured(text) == float(a * KM + b * TOLL + c)


def test_places_without_travel_times_are_told_how_to_get_a_clock(tmp_path):
    path = tmp_path / "shops.csv"
    path.write_text("name,lat,lon\nA,47,8\nB,47.1,8\nC,47,8.1\n")
    shops, visits = motsp.read(path), [Visit("A"), Visit("B", stay=5), Visit("C")]
    with pytest.raises(motsp.InputError, match=r"--measure 'minutes=2\*shops', or .* --map"):
        motsp.solve(shops, trip=Trip(visits=visits), objectives=["elapsed"])
    paced = motsp.check(
        shops, list("ABC"), trip=Trip(visits=visits, measures={"minutes": "2*shops"})
    )
    assert paced.measures["elapsed"] == pytest.approx(2 * paced.measures["shops"] + 5)


def test_a_sum_that_no_decimals_write_keeps_ten_digits():
    assert measured("km/7") == pytest.approx(float(KM / 7), rel=1e-10)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "cannot read"),
        ("km +", "cannot read"),
        ("2 km", "cannot read"),
        ("0,3*km", "cannot read"),
        ("2*(km+1)", "cannot read"),
        ("km**2", "cannot read"),
        ("km*km", "only by a number"),
        ("1/km", "only by a number"),
        ("km/0", "divides by 0"),
        ("kms", "no measure 'kms'; did you mean 'km'"),
        ("own + 1", "no measure 'own'"),
        ("1e99*km", "too large"),
        ("-max_km", "would reward"),
        ("open('made', 'w')", "cannot read"),
    ],
)
def test_a_wrong_sum_is_explained_and_never_run(text, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(motsp.InputError, match=message):
        measured(text)
    assert not list(tmp_path.iterdir())


def test_a_sum_may_not_take_the_name_of_a_column():
    with pytest.raises(motsp.InputError, match="already has it"):
        measured("km", KM="2*km")


def totals():
    tours = ([0, *rest, 0] for rest in permutations(range(1, 5)))
    return [[sum(matrix[leg] for leg in pairwise(tour)) for matrix in COSTS] for tour in tours]


def test_a_maximised_sum_has_its_true_front():
    trip = Trip(measures={"profit": "100 - km - 2*toll (EUR)"}, maximize=["profit"])
    found = motsp.solve(TOWN, trip=trip, objectives=["km", "profit"]).points * [1, -1]
    truth = naive_front(np.round([(km, km + 2 * toll - 100) for km, toll in totals()], 6))
    assert found == pytest.approx(np.array(truth))


def test_a_limit_on_a_sum_is_inclusive():
    limit = sorted(round(0.1 * km + toll, 6) for km, toll in totals())[2]
    trip = Trip(measures={"cost": "0.1*km + toll (EUR)"}, limits={"cost": limit})
    within = [km for km, toll in totals() if round(0.1 * km + toll, 6) <= limit]
    assert motsp.solve(TOWN, trip=trip, objectives=["km"]).points[0, 0] == round(min(within), 6)


def test_a_sum_can_be_the_clock():
    visits = [Visit("B", earliest="9:00", stay="30 min"), *map(Visit, "CDE")]
    trip = Trip(origin="A", visits=visits, measures={"hours": "km/40"}, depart="8:00")
    verdict = motsp.check(TOWN, ROUTE, trip=trip)
    assert verdict.measures["elapsed"] == pytest.approx(1.5 + (KM - COSTS[0, 0, 1]) / 40)
    assert verdict.route.itinerary.table()["leave"][:2] == ["8:00", "9:30"]


def test_a_unit_names_the_distances_of_a_list_of_places(tmp_path):
    (tmp_path / "stops.csv").write_text("name,lat,lon\nA,47,8\nB,47.1,8\nC,47,8.1\n")
    places = motsp.read(tmp_path / "stops.csv", objectives=["km"])
    trip = Trip(measures={"hours": "km/50"}, limits={"max_km": 100})
    measures = motsp.check(places, list("ABC"), trip=trip).measures
    assert measures["hours"] == pytest.approx(measures["stops"] / 50)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("B,,10:00,9:00,", r"line 3.*'B' ends before it begins"),
        ("B,,,,C\nC,,,,D\nD,,,,B", r"line \d.*circle.*'B'"),
        ("B,,,,\nX,,,,", r"line 4.*no city 'X'"),
        ("B,,,,X", r"line 3.*no city 'X'"),
        ("B,,,,E", r"line 3.*'E' is not among the stops"),
        ("B,,noonish,,", r"line 3.*'noonish' is not a time"),
        ("B,a while,,,", r"line 3.*'a while' is not a duration"),
        ("B,-5,,,", r"line 3.*negative"),
    ],
)
def test_a_wrong_visit_is_named_with_its_file_and_line(rows, message, tmp_path):
    (tmp_path / "day.csv").write_text(f"name,stay,opens,closes,after\nA,,,,\n{rows}\n")
    asked = {"origin": "A", "measures": {"minutes": "km"}}
    with pytest.raises(motsp.InputError, match=rf"day\.csv, {message}"):
        motsp.solve(TOWN, trip=Trip(visits=tmp_path / "day.csv", **asked))


def test_a_new_additive_measure_takes_one_entry(monkeypatch):
    def descents(*_):
        return Column("descents", of_pairs=lambda tails, heads: heads < tails)

    def point(order):
        legs = list(pairwise([0, *order, 0]))
        return round(sum(COSTS[0][leg] for leg in legs), 6), sum(b < a for a, b in legs)

    monkeypatch.setitem(TRIP_COLUMNS, "descents", descents)
    result = motsp.solve(TOWN, trip=Trip(origin="A"), objectives=["km", "descents"], threads=1)
    truth = naive_front(np.array([point(order) for order in permutations(range(1, 5))]))
    assert len(truth) > 1
    assert np.allclose(result.points, sorted(map(tuple, truth)))
    assert motsp.check(TOWN, ROUTE, objectives=["descents"]).measures["descents"] == 1
    assert "descents" in route_measures()
