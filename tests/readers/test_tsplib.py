import gzip
import hashlib

import numpy as np
import pytest
import tsplib95

from motsp import InputError, InputWarning, read
from support import KRO, SHARED, needs_shared, random_costs

SAMPLES = SHARED / "data" / "tsplib"
OPTIMA = {
    "att48": 10628,
    "bayg29": 1610,
    "bays29": 2020,
    "gr24": 1272,
    "gr666": 294358,
    "pcb442": 50778,
    "ulysses22": 7013,
}
POINTS = (
    "NAME: three\nTYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\n"
    "NODE_COORD_SECTION\n1 0 0\n2 30 0\n3 0 40\nEOF\n"
)
TRIANGLE = [[0, 30, 40], [30, 0, 50], [40, 50, 0]]
# One matrix, written out by the definition of each layout.
SQUARE = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
LAYOUTS = {
    "FULL_MATRIX": "9999 1 2 3 1 9999 4 5 2 4 9999 6 3 5 6 9999",
    "UPPER_ROW": "1 2 3 4 5 6",
    "LOWER_ROW": "1 2 4 3 5 6",
    "UPPER_DIAG_ROW": "0 1 2 3 0 4 5 0 6 0",
    "LOWER_DIAG_ROW": "0 1 0 2 4 0 3 5 6 0",
    "UPPER_COL": "1 2 4 3 5 6",
    "LOWER_COL": "1 2 3 4 5 6",
    "UPPER_DIAG_COL": "0 1 0 2 4 0 3 5 6 0",
    "LOWER_DIAG_COL": "-1 1 2 3 -1 4 5 -1 6 -1",
}


def explicit(numbers, layout="UPPER_ROW", cities=4, kind="TSP"):
    return (
        f"TYPE: {kind}\nDIMENSION: {cities}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{numbers}\nEOF\n"
    )


def assert_agrees_with_tsplib95(path):
    problem = tsplib95.load(path)
    nodes = list(problem.get_nodes())[:40]
    expected = [[problem.get_weight(a, b) * (a != b) for b in nodes] for a in nodes]
    assert read(path, cities=len(nodes)).costs[0].tolist() == expected


def test_the_shipped_files_match_their_checksums():
    listed = dict(line.split()[::-1] for line in (KRO / "SHA256SUMS").read_text().splitlines())
    found = {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in KRO.glob("*.tsp")}
    assert found == listed
    assert len(found) == 9


@pytest.mark.parametrize("path", sorted(KRO.glob("*.tsp")), ids=lambda path: path.stem)
def test_the_shipped_files_agree_with_tsplib95(path):
    assert_agrees_with_tsplib95(path)


@needs_shared
def test_every_sample_agrees_with_tsplib95():
    paths = [path for path in SAMPLES.iterdir() if path.suffix != ".tour"]
    assert len(paths) >= 14
    for path in paths:
        if "concatenated" in path.name:
            apart = read(KRO / "kroA100.tsp", KRO / "kroB100.tsp")
            assert np.array_equal(read(path).edges, apart.edges)
        else:
            assert_agrees_with_tsplib95(path)


@needs_shared
@pytest.mark.parametrize("name", OPTIMA)
def test_optimal_tours_have_their_published_length(name):
    tour = np.array(tsplib95.load(SAMPLES / f"{name}.opt.tour").tours[0]) - 1
    assert read(SAMPLES / f"{name}.tsp").evaluate(tour).tolist() == [OPTIMA[name]]


@pytest.mark.parametrize(
    "kind", ["EUC_2D", "EUC_3D", "CEIL_2D", "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D", "ATT", "GEO"]
)
def test_every_metric_agrees_with_tsplib95(save, kind):
    points = np.random.default_rng(0).uniform(-80, 80, (12, 3 if "3D" in kind else 2)).round(2)
    rows = "".join(f"{i} {' '.join(map(str, point))}\n" for i, point in enumerate(points, 1))
    head = f"TYPE: TSP\nDIMENSION: 12\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n"
    assert_agrees_with_tsplib95(save(head + rows + "EOF\n"))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("per_line", [1, 3, 4, 99])
def test_every_layout_and_wrapping_gives_one_matrix(save, layout, per_line):
    words = LAYOUTS[layout].split()
    lines = [" ".join(words[at : at + per_line]) for at in range(0, len(words), per_line)]
    assert read(save(explicit("\n".join(lines), layout))).costs[0].tolist() == SQUARE


def test_a_large_asymmetric_decimal_matrix_is_read_exactly(save):
    costs = random_costs(0, 450, 1, symmetric=False, high=10**6) / 100
    costs[0, 7, 0] = np.inf
    numbers = "\n".join(" ".join(map(str, row)) for row in costs[0].tolist())
    instance = read(save(explicit(numbers, "FULL_MATRIX", 450, "ATSP")))
    assert np.array_equal(instance.costs, costs)
    assert (instance.decimals, instance.symmetric) == ((2,), False)


@pytest.mark.parametrize(
    "text",
    [
        POINTS.lower(),
        POINTS.replace(": ", " : ").replace("\n", "  \n\n  "),
        POINTS.replace(": ", " "),
        POINTS.replace(" ", "\t"),
        POINTS.replace("\nEOF\n", ""),
        POINTS.replace("SECTION", "SECTION:"),
        POINTS.replace("1 0 0\n2 30 0", "2 3e1 0\n1 0 0"),
        POINTS.replace("1 0 0\n2 30 0\n3", "0 0 0\n1 30 0\n2"),
        POINTS.replace("TYPE: TSP", "COMMENT: a\nCOMMENT: EOF b\nBEST: 120\nTYPE: TSP (by me)"),
        "My problem\n" + POINTS.replace("2 30 0", "# east\n2 30 0"),
    ],
)
def test_loosely_written_files(save, text):
    assert read(save(text)).costs.tolist() == [TRIANGLE]


@pytest.mark.parametrize("end", ["EOF\n", ""])
def test_problems_back_to_back_go_by_their_names(save, end):
    first = POINTS.replace("EOF\n", end)
    text = first + POINTS.replace("three", "double").replace("30", "60").replace("40", "80")
    instance = read(save(gzip.compress(text.encode()), "both.tsp.gz"))
    assert instance.objective_names == ("three", "double")
    assert instance.evaluate([0, 1, 2]).tolist() == [120, 240]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (POINTS[: POINTS.index("3 0 40")], "line 7: DIMENSION is 3, but .* 2 cities"),
        (POINTS[: POINTS.index(" 40")], "line 8: expected .* 2 coordinates"),
        (POINTS[: POINTS.index("NODE")], "line 4: NODE_COORD_SECTION is missing"),
        (POINTS.replace(": 3", ": 2"), "line 8: DIMENSION is 2"),
        (POINTS.replace(": 3", ": three"), "line 3: DIMENSION is 'three'"),
        (POINTS.replace("DIMENSION: 3\n", ""), "DIMENSION is missing"),
        (POINTS.replace("TYPE: TSP", "DIMENSION: 4"), "line 3: DIMENSION is given twice"),
        (POINTS.replace("TSP", "HCP"), "line 2: TYPE is 'HCP'"),
        (POINTS.replace("EUC_2D", "XRAY1"), "line 4: EDGE_WEIGHT_TYPE 'XRAY1'"),
        (POINTS.replace("2 30", "1 30"), "line 7: city 1 is repeated"),
        (POINTS.replace("2 30", "7 30"), "line 7: city 7 is unknown"),
        (POINTS.replace("30", "3O"), "line 7: '3O' is not a number"),
        (POINTS.replace("30", "nan"), "line 7: 'nan' is not a number"),
        (POINTS.replace("30", "1e300"), "line 7: a coordinate is infinite or too large"),
        (POINTS.replace("EOF", "FIXED_EDGES_SECTION\n1 2\n-1"), "line 9: FIXED_EDGES_SECTION"),
        (POINTS + "4 5 6\n", "line 10: there are numbers after EOF"),
        (explicit("1 2 3\n4 5"), "line 7: UPPER_ROW .* takes 6 numbers, but there are 5"),
        (explicit("1 2 3 4 5 6\n7\n8"), "line 7: .* there are 8"),
        (explicit("1 2 3\n4 x 6"), "line 7: 'x' is not a number"),
        (explicit("1 2 3\n4 -5 6"), "line 7: the cost -5 is negative"),
        (explicit("1 2 3 4 5 6", "DIAGONAL"), "line 4: EDGE_WEIGHT_FORMAT"),
        (explicit("1 2 3 4 5 6", kind="ATSP"), "line 4: an ATSP needs a FULL_MATRIX"),
        (explicit("1", cities=10**9), "line 2: 1000000000 cities, but the limit"),
    ],
)
def test_broken_files_are_refused(save, text, message):
    with pytest.raises(InputError, match=rf"bad\.tsp.*{message}"):
        read(save(text, "bad.tsp"))


def test_the_unit_square_earns_a_warning(save):
    with pytest.warns(InputWarning, match="rounds distances"):
        read(save(POINTS.replace("30", "0.3").replace("40", "0.4")))


def test_only_the_leading_cities_of_an_oversized_map_can_be_read(save):
    rows = "".join(f"{city} {city} 0\n" for city in range(1, 100_002))
    path = save(f"DIMENSION: 100001\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{rows}")
    assert read(path, cities=2).costs.tolist() == [[[0, 1], [1, 0]]]
    with pytest.raises(InputError, match="100001 cities, but the limit"):
        read(path)
