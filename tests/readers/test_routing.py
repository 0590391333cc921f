import csv
import math

import numpy as np
import pytest

import motsp
from motsp import InputError
from motsp.instances.visits import Visit
from support import SHARED, needs_shared

TSPTW = """3
0 12.5 14
22.5 10 15
24 15 10
0 100
10 40
20 60
# Sum of service times: 20
"""
SOLOMON = """TINY

VEHICLE
NUMBER     CAPACITY
  2         50

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0         0          0          0        100          0
    1      1         1         30         10         40          5
    2      3         4         40         20         60          5
"""
SOP = """NAME: tiny
TYPE: SOP
DIMENSION: 5
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
5
 0  1  2  3 99
-1  0  4  5  6
-1 -1  0  7  8
-1 -1 -1  0  9
-1 -1 -1 -1  0
EOF
"""
POINTS = "DIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n3 3 4\n"
DEPOT = "DEPOT_SECTION\n1\n-1\nEOF\n"
OP = f"TYPE : OP\nCOST_LIMIT : 8\n{POINTS}NODE_SCORE_SECTION\n1 7\n2 0\n3 5\n{DEPOT}"
GTSP = f"TYPE : GTSP\nGTSP_SETS : 2\n{POINTS}GTSP_SET_SECTION\n1 1\n3 -1\n2 2 -1\nEOF\n"
CVRP = f"TYPE : CVRP\nCAPACITY : 50\n{POINTS}DEMAND_SECTION\n1 0\n2 30\n3 40\n{DEPOT}"
WINDOWS = "TIME_WINDOW_SECTION\n1 0 100\n2 10 40\n3 20 60\n"
VRPTW = CVRP.replace("CVRP", "VRPTW\nVEHICLES: 2\nSERVICE_TIME: 5").replace(DEPOT, WINDOWS + DEPOT)
ROUNDED = [[0, 1, 5], [1, 0, 4], [5, 4, 0]]


def test_tsptw(save):
    instance = motsp.read(save(TSPTW), objectives=["elapsed", "length"])
    assert instance.costs.tolist() == [[[0, 12.5, 14], [22.5, 0, 15], [24, 15, 0]]]
    assert (instance.objective_names, instance.picked) == (("length",), ("elapsed", "length"))
    windows = [(0, 100), (10, 40), (20, 60)]
    visits = [Visit(city, None, *window) for city, window in enumerate(windows, 1)]
    assert instance.asked == {"from": 1, "visits": visits, "clock": "length"}
    assert instance.asked["visits"][2].source.endswith("line 7")
    assert "asks for a round trip from city 1, with time windows" in instance.notes[-1]


def test_matrices_after_their_size_are_no_tsptw(save):
    instance = motsp.read(save("3\n0 1 2\n1 0 3\n2 3 0\n"))
    assert not instance.asked


@pytest.mark.parametrize("text", [SOLOMON, VRPTW], ids=["solomon", "vrplib"])
def test_windows_and_loads_come_with_distances_that_are_not_rounded(save, text):
    instance = motsp.read(save(text))
    assert instance.costs[0, 0] == pytest.approx([0, math.sqrt(2), 5], abs=1e-9)
    visits = [Visit(1, None, 0, 100), Visit(2, 5, 10, 40, load=30), Visit(3, 5, 20, 60, load=40)]
    fleet = {"routes": 2, "capacity": 50}
    assert instance.asked == {"from": 1, "visits": visits, "clock": "length", **fleet}
    assert motsp.read(save(text), cities=2).asked["visits"] == visits[:2]


@pytest.mark.parametrize("text", [SOP, SOP.replace("SECTION\n5", "SECTION")])
def test_sop(save, text):
    instance = motsp.read(save(text))
    assert (instance.asked["from"], instance.asked["to"]) == (1, 5)
    assert [each.after for each in instance.asked["visits"]] == [(), (), ("2",), ("3",), ()]
    assert np.array_equal(instance.forbidden, np.tri(5, k=-1))
    assert instance.costs[0, 1, 2:].tolist() == [4, 5, 6]
    with pytest.raises(InputError, match="--cities leaves out city 5"):
        motsp.read(save(text), cities=4)


def test_oplib_keeps_the_depot_s_score_and_a_score_of_0(save):
    instance = motsp.read(save(OP))
    visits = [Visit(1, prize=7), Visit(2, prize=0), Visit(3, prize=5)]
    assert instance.asked == {"from": 1, "visits": visits, "limits": {"length": 8}}
    assert instance.costs.tolist() == [ROUNDED]


def test_gtsplib(save):
    visits = [Visit(1, group="1"), Visit(2, group="2"), Visit(3, group="1")]
    assert motsp.read(save(GTSP)).asked == {"visits": visits}
    matrix = "EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n9 1 2 3 9 4 5 6 9\n"
    text = GTSP.replace(": GTSP", ": AGTSP").replace(POINTS[POINTS.index("EUC") :], matrix)
    assert motsp.read(save(text)).costs.tolist() == [[[0, 1, 2], [3, 0, 4], [5, 6, 0]]]


def test_cvrplib(save):
    instance = motsp.read(save(CVRP))
    visits = [Visit(1), Visit(2, load=30), Visit(3, load=40)]
    assert instance.asked == {"from": 1, "visits": visits, "routes": 0, "capacity": 50}
    assert instance.costs.tolist() == [ROUNDED]
    assert motsp.read(save(f"DISTANCE : 20\n{CVRP}")).asked["limits"] == {"max_length": 20}
    served = motsp.read(save(f"DISTANCE : 20\nSERVICE_TIME : 3\n{CVRP}")).asked
    assert (served["limits"], served["clock"]) == ({"max_elapsed": 20}, "length")


def test_a_second_cost_may_come_from_another_file_but_not_a_second_trip(save):
    instance = motsp.read(save(CVRP, "a.vrp"), save("0,1,2\n1,0,3\n2,3,0\n", "toll.csv"))
    assert (instance.objective_names, instance.asked["capacity"]) == (("length", "toll"), 50)
    with pytest.raises(InputError, match="each ask for a trip"):
        motsp.read(save(CVRP, "a.vrp"), save(OP, "b.oplib"))


def with_section(section):
    return CVRP.replace(DEPOT, f"{section}\n1 1\n{DEPOT}")


REFUSED = [
    (TSPTW.replace("20 60\n", ""), "line 6: there are 3 cities, but 2 windows"),
    (TSPTW.replace("10 40", "50 40"), "line 6: the window closes at 40, before it opens at 50"),
    (TSPTW.replace("10 15", "10"), "line 3: expected the 3 travel times from city 2"),
    (TSPTW.replace("12.5", "l2.5"), "line 2: 'l2.5' is not a number"),
    (TSPTW.replace("24", "-24"), "line 4: the travel time -24 is negative"),
    (SOLOMON[:-12], "line 12: expected a customer's number.* truncated"),
    (SOLOMON[: SOLOMON.index("CUST NO")], "line 7: there is no customer"),
    (SOLOMON.replace("30", "30.5"), "line 11: '30.5' is not a whole number"),
    (SOLOMON.replace("    2      3", "    3      3"), "line 12: expected customer 2, not 3"),
    (SOP.replace(" 4 ", "-1 "), "line 6: each of the cities 2, 3 must come after"),
    (SOP.replace("-1 -1 -1 -1  0\n", ""), "line 11: .* takes 25 numbers, but there are 20"),
    (SOP.replace(" 7 ", "-7 "), "line 10: the cost -7 is negative"),
    (OP.replace("3 5\n", ""), "line 11: DIMENSION is 3, but NODE_SCORE_SECTION has 2"),
    (OP.replace(": 8", ": eight"), "line 2: 'eight' is not a number"),
    (GTSP.replace("2 2 -1", "2 3 -1"), "line 12: city 3 is in set 1 already"),
    (GTSP.replace("2 2 -1", "2 2"), "line 12: expected 2 sets .* truncated"),
    (GTSP.replace("2 2 -1", "2 4 -1"), "line 12: city 4 is unknown"),
    (CVRP.replace("2 30\n3 40", "3 40\n2 30"), "line 11: expected city 2, not 3"),
    (CVRP.replace("2 30", "2 -30"), "line 11: a value in DEMAND_SECTION is negative"),
    (CVRP.replace("1 0\n2 30", "1 5\n2 30"), "line 9: the depot can have no value but 0"),
    (CVRP.replace(DEPOT, ""), "line 9: DEPOT_SECTION is missing"),
    (CVRP.replace("1\n-1", "1\n2\n-1"), "line 13: several depots are not supported"),
    (CVRP.replace("CVRP", "OVRP"), "line 1: TYPE OVRP is not supported"),
    (CVRP.replace("CVRP", "MDVRPTW"), "line 1: TYPE MDVRPTW asks for several depots"),
    (CVRP + CVRP, "line 17: a second problem begins"),
    (with_section("CAPACITY_SECTION"), "line 13: CAPACITY_SECTION asks for unlike vehicles"),
    (with_section("BACKHAUL_SECTION"), "line 13: BACKHAUL_SECTION asks for backhauls"),
    (with_section("FIXED_EDGES_SECTION"), "line 13: FIXED_EDGES_SECTION is not supported"),
]


@pytest.mark.parametrize(("text", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_what_is_damaged_or_out_of_scope_is_refused_with_its_place(save, text, message):
    with pytest.raises(InputError, match=f"problem.txt, {message}"):
        motsp.read(save(text, "problem.txt"))


@pytest.mark.filterwarnings("ignore::motsp.InputWarning")
@pytest.mark.parametrize(
    "text",
    [TSPTW, SOLOMON, SOP, OP, GTSP, VRPTW],
    ids=["tsptw", "solomon", "sop", "op", "gtsp", "vrptw"],
)
def test_no_cut_and_no_lost_line_ends_in_a_traceback(save, text):
    lines = text.splitlines(keepends=True)
    damaged = [text[:end] for end in range(1, len(text), 3)]
    damaged += ["".join(lines[:at] + lines[at + 1 :]) for at in range(len(lines))]
    for each in damaged:
        try:
            instance = motsp.read(save(each, "problem.txt"))
        except InputError as error:
            assert "problem.txt" in str(error)
        else:
            assert not instance.asked or len(instance.asked["visits"]) == instance.n_cities


@needs_shared
def test_the_public_instances_have_their_published_sizes():
    table = SHARED / "data" / "best-known.csv"
    for row in csv.DictReader(table.read_text().splitlines()):
        if row["set"] != "mtsp":
            asked = motsp.read(table.parent / row["set"] / row["file"]).asked
            assert len(asked["visits"]) == int(row["stops"]) + (row["set"] in ("tsptw", "vrptw"))
            if row["set"] == "oplib":
                assert asked["limits"] == {"length": int(row["other"])}


def least_length(instance):
    """Of one route under the file's windows, order and groups, by dynamic programming."""
    costs, asked = instance.costs[0], instance.asked
    visits, is_round = asked["visits"], "to" not in asked
    units = [visit.group or visit.name for visit in visits]
    starts = [at for at, unit in enumerate(units) if unit == units[0]]
    # The start, the last city and what is visited, with each pair of length and time.
    states = {(at, at, frozenset([units[at]])): {(0, 0)} for at in starts}
    for _ in range(len(set(units)) - 1):
        following = {}
        for (start, tail, done), labels in states.items():
            for head, visit in enumerate(visits):
                if units[head] not in done and done.issuperset(map(int, visit.after)):
                    for length, now in labels:
                        now = max(now + costs[tail, head], visit.earliest or 0)
                        if now <= (visit.latest or 1e15):
                            key = start, head, done | {units[head]}
                            following.setdefault(key, set()).add((length + costs[tail, head], now))
        timed = "clock" in asked
        states = {key: labels if timed else {min(labels)} for key, labels in following.items()}
        # A route that has passed a window by cannot be completed.
        states = {
            key: labels
            for key, labels in states.items()
            if all(
                unit in key[2] or min(now for _, now in labels) <= (visit.latest or math.inf)
                for unit, visit in zip(units, visits, strict=True)
            )
        }
    return min(
        min(labels)[0] + (costs[tail, start] if is_round else 0)
        for (start, tail, _), labels in states.items()
    )


@needs_shared
@pytest.mark.parametrize(
    ("file", "optimum"),
    [("tsptw/n20w20.001.txt", 378), ("sop/ESC12.sop", 1675), ("gtsp/3burma14.gtsp", 1805)],
)
def test_what_is_read_has_the_published_optimum(file, optimum):
    instance = motsp.read(SHARED / "data" / file)
    assert least_length(instance) == optimum
