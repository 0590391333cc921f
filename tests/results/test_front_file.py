import csv
import gzip
from contextlib import suppress
from decimal import Decimal
from functools import cache

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from motsp import InputError, InputWarning, Instance, Trip
from motsp.instances.names import name_key, tidy, without_arrows
from motsp.results.earlier_plans import start_routes
from motsp.results.front_file import read_front, write_front
from motsp.results.spelling import unguarded
from motsp.routes.trip import CityFinder
from support import all_tours, random_costs, result_of, tour_costs

CLEAN = "hours,€,tour,route\n1.50,1200,1 2 3,Évry > B > C\n2.25,7,1 3 2,Évry > C > B\n"
NAMES = st.text(" =+-@'\",;>$é北a1", min_size=1, max_size=5).map(tidy).filter(bool)


def written(path, instance, tours):
    tours = np.asarray(tours, dtype=np.int16)
    write_front(path, result_of(instance, instance.evaluate(tours), tours))
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def start_tours(front, instance):
    number = cache(CityFinder(instance).get)
    routes = start_routes(front.path, instance, Trip())
    return np.array([list(map(number, route.stops)) for route in routes])


def front_of(folder, content):
    path = folder / "front.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_front(path)


def test_costs_are_exact_decimals_and_cities_count_from_one(tmp_path):
    hundredths, tours = random_costs(0, 5, 2, symmetric=False, high=10**9), all_tours(5)
    header, *rows = written(tmp_path / "f.csv", Instance(hundredths / [[[100]], [[1]]]), tours)
    assert header == ["cost1", "cost2", "tour"]
    costs = [[Decimal(first) * 100, int(second)] for first, second, _ in rows]
    assert costs == tour_costs(hundredths, tours).tolist()
    assert [[int(city) - 1 for city in row[2].split(" ")] for row in rows] == tours.tolist()


@given(
    st.lists(NAMES, min_size=6, max_size=6, unique_by=lambda name: name_key(without_arrows(name)))
)
def test_any_names_stay_text_and_survive_a_round_trip(tmp_path_factory, names):
    path, tours = tmp_path_factory.mktemp("names") / "front.csv", all_tours(4)
    instance = Instance(random_costs(1, 4, 2), objective_names=names[:2], city_names=names[2:])
    table = written(path, instance, tours)
    assert not any(cell.startswith(tuple("=+-@")) for row in table for cell in row)
    for tour, row in zip(tours, table[1:], strict=True):
        listed = unguarded(row[3]).split(" > ")
        assert listed == [without_arrows(names[2 + city]) for city in tour]
    front = read_front(path)
    assert front.names == names[:2]
    assert start_tours(front, instance).tolist() == tours.tolist()


@pytest.mark.parametrize("ending", [b"", b"\n\n"], ids=["as written", "saved again"])
def test_routes_beyond_the_field_limit_of_csv_and_many_batches_are_read_back(tmp_path, ending):
    names = [f"{city}, {'x' * 140}" for city in range(1000)]
    instance = Instance(random_costs(2, 1000, 1), city_names=names)
    rng, path = np.random.default_rng(0), tmp_path / "front.csv"
    tours = np.int16([[0, *rng.permutation(999) + 1] for _ in range(3 if ending else 300)])
    write_front(path, result_of(instance, instance.evaluate(tours), tours))
    csv.field_size_limit(131072)
    assert (start_tours(front_of(tmp_path, path.read_bytes() + ending), instance) == tours).all()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.strip(),
        CLEAN.encode("utf-8-sig").replace(b"\n", b"\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
        "Our tours,,,\n\n" + CLEAN.replace("\n", "\n,,,\n"),
        CLEAN.replace(",", " , ").replace("1 2", "1  2"),
        "".join(f",{line},\n" for line in CLEAN.splitlines()),
        "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
        "route,tour,hours,€\nÉvry > B > C,1 2 3,1.50,1200\nÉvry > C > B,1 3 2,2.25,7\n",
        gzip.compress(CLEAN.encode(), mtime=0),
    ],
)
def test_a_front_saved_again_reads_the_same(tmp_path, content):
    front = front_of(tmp_path, content)
    assert front.names == ["hours", "€"]
    assert front.points.tolist() == [[1.5, 1200], [2.25, 7]]
    assert [row.line for row in front.rows()] == CLEAN.splitlines(keepends=True)[1:]


def test_notes_after_the_tour_are_kept_and_are_no_objectives(tmp_path):
    front = front_of(tmp_path, "a;b;tour;stars\n1;2;1 2 3;5\n")
    assert (front.names, next(front.rows()).line) == (["a", "b"], "1,2,1 2 3,5\n")


def test_a_workbook_is_read(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Hours", "Euros", "Tour"], [1.5, 1200, "1 2 3"]]:
        book.active.append(row)
    book.save(tmp_path / "front.xlsx")
    assert read_front(tmp_path / "front.xlsx").points.tolist() == [[1.5, 1200]]


def test_a_front_may_have_no_tours_but_cannot_start_a_search(tmp_path):
    front = front_of(tmp_path, "a,b\n1,2\n2,1\n")
    assert front.points.tolist() == [[1, 2], [2, 1]]
    with pytest.raises(InputError, match="line 2: the solution has no tour"):
        start_tours(front, Instance(random_costs(0, 3, 2)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("<html>", "HTML"),
        ("a,b,tour\n", "no solutions"),
        ("1,2,1 2 3\n", "not a front"),
        ("1,2\n2,1\n3,0\n", "not a front"),
        ("tour,route\n1 2,A > B\n", "line 1: .* no column of costs"),
        ("a,b,tour\n1,2,1 2 3\n2,x,1 3 2\n", "line 3: 'x' is not a number"),
        ("a,b,tour\n1,inf,1 2 3\n", "line 2: a tour's cost cannot be inf"),
        ("a,b,tour\n1,,1 2 3\n", "line 2: a number is missing"),
        ("a,b,tour\n1,2,1 2 3\n1,5,2,1 2 3\n", "line 3: the row has more cells"),
        ("a,b,tour\n1,2,1 2 3\n2,1,1 3", "line 3: .* cut short"),
    ],
)
def test_a_broken_front_is_refused_with_its_place(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"front\.csv.*{message}"):
        front_of(tmp_path, content)


@pytest.mark.filterwarnings("ignore::motsp.InputWarning")
@given(st.integers(0, len(CLEAN)), st.integers(0, 8), st.binary(max_size=4))
def test_a_damaged_front_is_read_or_raises_our_own_error(tmp_path_factory, place, cut, junk):
    instance, clean = Instance(random_costs(0, 3, 2)), CLEAN.encode()
    with suppress(InputError):
        front = front_of(tmp_path_factory.mktemp("f"), clean[:place] + junk + clean[place + cut :])
        assert all(route.stops for route in start_routes(front.path, instance, Trip()))


@pytest.mark.parametrize("word", ["0", "5", str(2**64 + 4), "x", "٣"])
def test_a_tour_holds_only_city_numbers(tmp_path, word):
    [row] = front_of(tmp_path, f"a,tour\n4,1 2 {word} 4\n").rows()
    with pytest.raises(InputError, match=f"line 2: '{word}' is not a city number from 1 to 4"):
        row.stops(4)


def test_solutions_may_differ_in_length(tmp_path):
    front = front_of(tmp_path, "km,routes,tour\n5,2,1 2 1 3\n7,1,1 2 3\n")
    assert [row.stops().tolist() for row in front.rows()] == [[0, 1, 0, 2], [0, 1, 2]]


def test_a_start_with_other_costs_is_noticed_and_its_cities_are_matched_by_name(tmp_path):
    front = front_of(tmp_path, "cost1,tour,route\n4,1 3 2,A\xa0> C > B \n")
    with pytest.warns(InputWarning, match="other costs"):
        tours = start_tours(front, Instance(np.ones((1, 3, 3)), city_names=["c", "a", "b"]))
    assert tours.tolist() == [[1, 0, 2]]
