from contextlib import suppress
from itertools import product

import numpy as np
import pytest

from motsp import InputError, InputWarning, read
from support import random_costs

INF = np.inf
NAMES = ["Zürich", "St. Gallen", "Genève", "Bern", "Chur"]
NAMED = ",A,B,C\nA,0,1,2\nB,1,0,3\nC,2,3,0\n"
SMALL = [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
SHAPES = {
    "full": lambda row, cells: cells,
    "lower": lambda row, cells: cells[: row + 1] + [""] * (len(cells) - row - 1),
    "lower, ragged": lambda row, cells: cells[: row + 1],
    "lower, ragged, no diagonal": lambda row, cells: cells[:row],
    "upper": lambda row, cells: [""] * row + cells[row:],
    "upper, flush left": lambda row, cells: cells[row:],
    "upper, flush left, no diagonal": lambda row, cells: cells[row + 1 :],
}


def table(costs, shape, diagonal, header, row_labels):
    names = NAMES[: len(costs)]
    rows = [[diagonal if i == j else str(c) for j, c in enumerate(r)] for i, r in enumerate(costs)]
    rows = [SHAPES[shape](row, cells) for row, cells in enumerate(rows)]
    if row_labels:
        rows = [[name, *cells] for name, cells in zip(names, rows, strict=True)]
    return rows if header is None else [header + names, *rows]


@pytest.mark.filterwarnings("ignore:.*read as costs")
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("header", "row_labels"),
    [([""], True), (["km"], True), ([], True), (None, True), ([], False), (None, False)],
)
def test_every_shape_gives_the_same_costs(save, shape, header, row_labels):
    for cities, diagonal, title in product([3, 4, 5], ["0", "", "-", "999999"], ["", "Title\n\n"]):
        if shape == "upper, flush left" and not diagonal:
            continue  # Nobody pads just the diagonal.
        costs = random_costs(cities, cities, 1, symmetric=shape != "full")[0] + 1
        np.fill_diagonal(costs, 0)
        rows = table(costs.tolist(), shape, diagonal, header, row_labels)
        text = title + "".join(",".join(cells) + "\n" for cells in rows)
        instance = read(save(text))
        assert instance.costs[0].tolist() == costs.tolist(), text
        named = row_labels or header is not None
        assert instance.city_names == (tuple(NAMES[:cities]) if named else None), text


@pytest.mark.filterwarnings("ignore:.*read as costs")
@pytest.mark.parametrize(
    ("text", "names"),
    [
        (",1,2,3\n1,0,1,2\n2,1,0,3\n3,2,3,0\n", "123"),
        (",0,1,2\n0,0,1,2\n1,1,0,3\n2,2,3,0\n", "012"),
        ("city,1,2,3\n1,,1,2\n2,1,,3\n3,2,3,\n", "123"),
        ("city,3,1,2\n3,0,2,3\n1,2,0,1\n2,3,1,0\n", "123"),
        ("0,1,2\n0,1,2\n1,0,3\n2,3,0\n", "012"),
        (",A,7,8\nA,0,1,2\n7,1,0,3\n8,2,3,0\n", "A78"),
        (",c,a,B\nA,2,0,1\nB,3,1,0\nC,0,2,3\n", "ABC"),
        (",X,Y,Z\nX,0,1,2\nY,1,0,3\nZ,2,3,0\n", "XYZ"),
        (",X,Y,Z\nX,,1,2\nY,,,3\nZ,,,\n", "XYZ"),
        ("Year,2024\nBy,Anna\n" + NAMED, "ABC"),
        ("Title,,,,\n,,A,B,C\n,A,0,1,2\n,B,1,0,3\n,C,2,3,0\n", "ABC"),
        (NAMED.replace("0", "NA"), "ABC"),
        (NAMED.replace("0", "-1"), "ABC"),
        (NAMED.replace("\n", ",,\n"), "ABC"),
        ("x,1,2\n1,x,3\n2,3,x\n", None),
        (",1,2\n1,,3\n2,3,\n", None),
        ("0,1,2\n1,0,3\n2,3,0\n", None),
        ("  0  1   2\n  1  0   3\n  2  3   0\n", None),
        (",,0,1,2\n,,1,0,3\n,,2,3,0\n", None),
    ],
)
def test_labels_are_told_from_costs(save, text, names):
    instance = read(save(text))
    assert instance.costs[0].tolist() == SMALL
    assert instance.city_names == (names and tuple(names))


@pytest.mark.parametrize(
    ("text", "costs"),
    [
        ("0\n", [[0]]),
        (",A\nA,0\n", [[0]]),
        ("0,5\n7,0\n", [[0, 5], [7, 0]]),
        ("0,1\n1,0\n", [[0, 1], [1, 0]]),
        (",5\n7,\n", [[0, 5], [7, 0]]),
        (",A,B\nA,,5\nB,,\n", [[0, 5], [5, 0]]),
        (",A,B,C\nA,0,,2\nB,,0,3\nC,inf,3,0\n", [[0, INF, 2], [INF, 0, 3], [INF, 3, 0]]),
    ],
)
def test_tiny_matrices_and_forbidden_legs(save, text, costs):
    assert read(save(text)).costs[0].tolist() == costs


def test_a_gap_in_an_asymmetric_matrix_earns_a_warning(save):
    with pytest.warns(InputWarning, match="'B' to 'A'"):
        instance = read(save(",A,B,C\nA,0,1,2\nB,,0,3\nC,9,3,0\n"))
    assert instance.costs[0].tolist() == [[0, 1, 2], [1, 0, 3], [9, 3, 0]]


def test_a_first_row_that_may_be_city_numbers_earns_a_warning(save):
    with pytest.warns(InputWarning, match="line 1: .* read as costs"):
        assert read(save(",10,15\n10,,35\n15,35,\n")).n_cities == 3


@pytest.mark.parametrize("shape", SHAPES)
def test_no_truncation_of_a_named_matrix_changes_its_costs(save, shape):
    costs = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 7], [3, 5, 7, 0]]
    text = "\n".join(map(",".join, table(costs, shape, "0", [""], True)))
    for end in range(len(text)):
        with suppress(InputError):
            assert read(save(text[:end])).costs[0].tolist() == costs, text[:end]


def test_three_legs_without_a_header_are_no_matrix(save):
    assert read(save("1,2,10\n1,3,20\n2,3,30\n")).costs[0, 2].tolist() == [20, 30, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NAMED.replace("C,2,3,0\n", ""), "line 3: the matrix is not square"),
        (NAMED.replace(",3,0\n", ""), "line 4: .* this row has 1 cells"),
        (NAMED.replace("0,3", "0,3,5"), "line 3: .* this row has 4 cells"),
        (NAMED.replace("0,3", "0,far"), "line 3: 'far' is not a number"),
        (NAMED.replace("0,3", "0,-3"), "line 3: the cost -3 is negative"),
        (NAMED.replace("\nC", "\nD"), "line 4: the city 'D' is unknown"),
        (NAMED.replace("\nC", "\nb"), "line 4: the city 'b' is repeated"),
        (NAMED.replace("\nC", "\n"), "line 4: a city has no name"),
        (NAMED.replace(",B,", ",A,"), "line 1: the city 'A' is repeated"),
        (",A,B,C\n", "line 1: expected"),
        ("Dear Anna\n", "line 1: expected"),
        ("0,1,2\n1,0,3\n", "line 2: the matrix is not square"),
        ("0,1,2\n1,0\n2,3,0\n", "line 2: .* this row has 2 cells"),
        ("0,1,2\n1,0,x\n2,3,0\n", "line 2: 'x' is not a number"),
        ("0\n1,0\n2,3,0\n4,5\n", "line 4: the matrix is not square"),
        ("A,B,C\n,1,2\n", "not square"),
        ("A,B,C,D\n0,1,2,3\n,0,4,5\n", "not square"),
        ("0,1,2\n0,0,3\n0,0,0\n", "one triangle is all zeros"),
        (",1,2,3\n1,,4,5\n2,4,,6\n3,5,6,\n", "line 1: this row is ambiguous"),
        ("7\n1,7\n2,3,7\n", "line 1: the triangle is ambiguous"),
        ("A,1,2\nB,3\n", "line 1: the triangle lacks a city's row"),
        ("B,1\nC,2,3\n", "line 1: the triangle lacks a city's row"),
        (",A,B,C\nA,0\nB,1,0\nC,2\n", "line 4: .* this row has 1 cells"),
        ("1,5\n2,6\n3,7\n", "not square"),
        (",".join(["1"] * 10_001), "line 1: 10001 cities"),
    ],
)
def test_broken_or_ambiguous_matrices_are_refused(save, text, message):
    with pytest.raises(InputError, match=rf"costs\.csv.*{message}"):
        read(save(text))


@pytest.mark.parametrize("diagonal", ["0", "", "-"])
def test_totals_do_not_silently_become_a_city(save, diagonal):
    text = "km,A,B,C,Summe\nA,{0},1,2,3\nB,1,{0},4,5\nC,2,4,{0},6\nSumme,3,5,6,14\n"
    with pytest.warns(InputWarning, match="line 5: .* totals"):
        read(save(text.format(diagonal)))


@pytest.mark.parametrize(
    "text",
    [
        NAMED + "Total,3,4,5\n",
        NAMED.replace("\nA", "\n,-,-,-\nA"),
        ",A,B,C,note\nA,0,1,2,checked\nB,1,0,3,\nC,2,3,0,ask Anna\n",
    ],
)
def test_totals_dashes_and_remarks_around_a_matrix_are_passed_over(save, text):
    assert read(save(text)).costs.tolist() == [SMALL]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "A,B,C,km\n0,1,2,A\n3,0,4,B\n5,6,0,C\n",
        "C,B,A,km\n2,1,0,A\n4,0,3,B\n0,6,5,C\n",
        "Distances\n\nA,B,C,\n0,1,2,A\n3,0,4,B\n5,6,0,C\n\nSource: our own survey\n",
    ],
)
def test_the_names_of_the_rows_may_stand_on_the_right(save, text):
    instance = read(save(text))
    assert instance.city_names == ("A", "B", "C")
    assert instance.costs.tolist() == [[[0, 1, 2], [3, 0, 4], [5, 6, 0]]]
