"""What a route costs, and whether it is allowed, defined by extending it one way at a time.

The search, the labelling, `motsp check` and every output go through these functions. All numbers
are scaled integers, and all are minimised: a gain is held with its sign turned.

A *place* is a stop. A *node* is a place with one of its windows. A *set* holds the nodes of which
a solution takes one, or at most one if it is optional. A *way* leads from one place to another,
along one leg or along a path of legs.

A solution is a row of nodes. It lists each route from its start node to its end node, and is
filled up with NONE. Where pairs of places have several ways, as many choices follow: each numbers,
from 0, the way that leads to the node in the same position.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import helper, inlined, kernel, signed
from motsp.references import by_reference

Integers = NDArray[np.int64]
Records = NDArray[np.void]
Row = NDArray[np.int16]

NONE = -1
NEVER = 2**60  # Later than any time, and above any limit.

# The totals of a route. Those of the columns follow these, in order.
ELAPSED = 0
LATE = 1  # The delays past windows whose ends are soft.
OVERTIME = 2  # The delays past hard ends and departures. An allowed route has none.
FAULTS = 3  # Legs that do not exist, and changes to or from a kept mode. It has none either.
COLUMNS = 4


def record(**fields: str) -> np.dtype:
    """The type of an array whose entries have these named fields."""
    return np.dtype(list(fields.items()), align=True)


COLUMN = record(change="i8", is_bottleneck="?")
# `departs` is NONE for a way that can be taken at any time. A kept mode is a way's only one.
WAY = record(duration="i8", departs="i8", first_mode="i2", last_mode="i2", is_kept="?")
NODE = record(earliest="i8", latest="i8", stay="i8", place="i4", set="i4", is_soft="?")
# The places that must come before this one are `earlier[first_earlier:last_earlier]`.
PLACE = record(set="i4", cluster="i4", first_earlier="i4", last_earlier="i4")
SET = record(first="i4", last="i4", is_required="?")  # Its nodes are `members[first:last]`.
# A criterion is its offset plus its terms: a weight times a total, summed or greatest over routes.
CRITERION = record(offset="i8", ceiling="i8")
TERM = record(weight="i8", criterion="i4", total="i4", is_greatest="?")
# A route so far. `time` supposes the earliest `departure`, which could be `slack` later without
# adding any delay. That would save as much of the time `waited`.
PROGRESS = record(
    departure="i8",
    time="i8",
    slack="i8",
    waited="i8",
    late="i8",
    overtime="i8",
    faults="i4",
    mode="i2",
    is_kept="?",
)


class Ways(NamedTuple):
    """The ways between places. Pair `tail * places + head` has those from `first[pair]` on.

    Without `first`, each pair has one way under its own number, unless the pair is `barred`.
    """

    places: int
    first: NDArray[np.int32]
    barred: NDArray[np.bool_]  # Empty if no pair is.
    costs: Integers  # By way and column. They include what visiting its head adds.
    details: Records  # Of WAY. Empty if neither times nor modes matter.
    columns: Records  # Of COLUMN.
    change_time: int


class Model(NamedTuple):
    """A trip as compiled code sees it. The sets of the start and the end are the last two."""

    ways: Ways
    nodes: Records
    places: Records
    sets: Records
    members: NDArray[np.int32]
    earlier: NDArray[np.int32]
    terms: Records
    criteria: Records  # The objectives, and then the other measures that are limited.
    objectives: int
    most_routes: int
    length: int  # How many nodes a row has room for.
    returns: bool  # Whether a route ends at the place where it began.
    departure: int  # NONE if a route leaves when that makes its elapsed time least.


class Replay(NamedTuple):
    """Room to follow a solution through."""

    progress: Records
    sums: Integers  # By column, of the route so far.
    totals: Integers  # Of a finished route.
    summed: Integers  # The totals, summed over the routes.
    greatest: Integers  # The greatest of each total on one route.
    route_of: Integers  # By place, the route that has visited it so far, or NONE.
    taken: Integers  # By set, how many of its nodes were visited.
    entered: NDArray[np.bool_]  # By cluster.


def new_replay(model: Model) -> Replay:
    columns = len(model.ways.columns)
    totals, summed, greatest = np.zeros((3, COLUMNS + columns), np.int64)
    return Replay(
        progress=np.zeros(1, PROGRESS),
        sums=np.zeros(columns, np.int64),
        totals=totals,
        summed=summed,
        greatest=greatest,
        route_of=np.zeros(len(model.places), np.int64),
        taken=np.zeros(len(model.sets), np.int64),
        entered=np.zeros(len(model.places), bool),
    )


@inlined
def start_set(model: Model) -> int:
    """The sets below this one are those of the stops between the ends."""
    return len(model.sets) - 2


@inlined
def end_set(model: Model) -> int:
    return len(model.sets) - 1


@inlined
def ways_between(ways: Ways, tail: int, head: int) -> tuple[int, int]:
    """The first way from one place to another, and the one after the last."""
    pair = signed(tail) * ways.places + head
    if len(ways.first):
        return signed(ways.first[pair]), signed(ways.first[pair + 1])
    if len(ways.barred) and ways.barred[pair]:
        return pair, pair
    return pair, pair + 1


@inlined
def combined(column: np.void, before: int, cost: int) -> int:
    """A column's total after one more leg or piece: the sum, or the greatest leg."""
    return max(before, cost) if column["is_bottleneck"] else before + cost


@inlined
def reset(progress: np.void, sums: Integers, time: int, slack: int) -> None:
    """Make it a route that has not left yet."""
    progress["departure"] = progress["time"] = time
    progress["slack"] = slack
    progress["waited"] = progress["late"] = progress["overtime"] = progress["faults"] = 0
    progress["mode"], progress["is_kept"] = NONE, False
    for k in range(len(sums)):
        sums[k] = 0


@inlined
def begin(model: Model, progress: np.void, sums: Integers, node: int) -> None:
    """Stand at a start node, whose window bounds the departure."""
    earliest, latest = model.nodes[node]["earliest"], model.nodes[node]["latest"]
    if model.departure == NONE:
        reset(progress, sums, earliest, latest - earliest)
    else:
        reset(progress, sums, model.departure, 0)


@inlined
def meet_window(progress: np.void, earliest: int, latest: int, is_soft: bool) -> None:
    """Wait if it is too early. After a hard end, go on as if on time and count the overtime."""
    time = max(progress["time"], earliest)
    progress["waited"] += time - progress["time"]
    delay = max(time - latest, 0)
    progress["slack"] = min(progress["slack"], progress["waited"] + max(latest - time, 0))
    if is_soft:
        progress["late"] += delay
        progress["time"] = time
    else:
        progress["overtime"] += delay
        progress["time"] = time - delay


@inlined
def board(ways: Ways, progress: np.void, sums: Integers, mode: int, is_kept: bool) -> None:
    """Pay for a change, if the next leg has another mode than the last."""
    if mode != progress["mode"] and mode != NONE and progress["mode"] != NONE:
        progress["time"] += ways.change_time
        progress["faults"] += is_kept or progress["is_kept"]
        for k in range(len(sums)):
            sums[k] += ways.columns[k]["change"]


@inlined
def travel(ways: Ways, progress: np.void, sums: Integers, way: int) -> None:
    """Go along a way, which is NONE if the input has none."""
    if way == NONE:
        progress["faults"] += 1
        return
    for k in range(len(sums)):
        sums[k] = combined(ways.columns[k], sums[k], ways.costs[way, k])
    if len(ways.details):
        details = ways.details[way]
        board(ways, progress, sums, details["first_mode"], details["is_kept"])
        if details["departs"] != NONE:
            meet_window(progress, details["departs"], details["departs"], False)
        progress["time"] += details["duration"]
        progress["mode"], progress["is_kept"] = details["last_mode"], details["is_kept"]


@inlined
def visit(progress: np.void, node: np.void) -> None:
    meet_window(progress, node["earliest"], node["latest"], node["is_soft"])
    progress["time"] += node["stay"]


@inlined
def extend(model: Model, progress: np.void, sums: Integers, way: int, node: int) -> None:
    """Go along a way, and visit the node at its head."""
    travel(model.ways, progress, sums, way)
    visit(progress, model.nodes[node])


@inlined
def postponement(progress: np.void) -> int:
    """A route leaves later than it could by as much as saves waiting and adds no delay."""
    return min(progress["slack"], progress["waited"])


@inlined
def finish(progress: np.void, sums: Integers, totals: Integers) -> None:
    """Write the totals of a route that has reached its end."""
    departure = progress["departure"] + postponement(progress)
    totals[ELAPSED] = progress["time"] + progress["overtime"] - departure
    totals[LATE], totals[OVERTIME] = progress["late"], progress["overtime"]
    totals[FAULTS] = progress["faults"]
    for k in range(len(sums)):
        totals[COLUMNS + k] = sums[k]


@inlined
def add_route(totals: Integers, summed: Integers, greatest: Integers) -> None:
    for k in range(len(totals)):
        summed[k] += totals[k]
        greatest[k] = max(greatest[k], totals[k])


@inlined
def appraise(model: Model, summed: Integers, greatest: Integers, values: Integers) -> None:
    """Write the value of each criterion."""
    for criterion in range(len(values)):
        values[criterion] = model.criteria[criterion]["offset"]
    for index in range(len(model.terms)):
        term = model.terms[index]
        total = greatest[term["total"]] if term["is_greatest"] else summed[term["total"]]
        values[term["criterion"]] += term["weight"] * total


@inlined
def is_within_limits(model: Model, values: Integers) -> bool:
    within = True
    for criterion in range(len(values)):
        within &= values[criterion] <= model.criteria[criterion]["ceiling"]
    return within


@inlined
def way_at(model: Model, row: Row, position: int) -> int:
    """The way that leads to the node in this position of a row, or NONE."""
    tail, head = model.nodes[row[position - 1]]["place"], model.nodes[row[position]]["place"]
    first, last = ways_between(model.ways, tail, head)
    way = first + (row[model.length + position] if len(row) > model.length else 0)
    return way if way < last else NONE


@kernel
def replay(
    model: Model, room: Replay, rows: NDArray[np.int16], values: Integers, broken: Integers
) -> None:
    """For each solution, write its criteria, and count the rules that it breaks but for limits."""
    model, room = by_reference(model), by_reference(room)
    for index in range(len(rows)):
        _follow(model, room, rows[index])
        appraise(model, room.summed, room.greatest, values[index])
        broken[index] = room.summed[FAULTS] + (room.summed[OVERTIME] > 0)
        broken[index] += _misplaced_stops(model, room, rows[index])


@helper
def _follow(model: Model, room: Replay, row: Row) -> None:
    progress = room.progress[0]
    for k in range(len(room.totals)):
        room.summed[k] = room.greatest[k] = 0
    for position in range(model.length):
        node = signed(row[position])
        if node == NONE:
            break
        if model.nodes[node]["set"] == start_set(model):
            begin(model, progress, room.sums, node)
            continue
        extend(model, progress, room.sums, way_at(model, row, position), node)
        if model.nodes[node]["set"] == end_set(model):
            finish(progress, room.sums, room.totals)
            add_route(room.totals, room.summed, room.greatest)


@helper
def _misplaced_stops(model: Model, room: Replay, row: Row) -> int:
    """How many stops are missing, repeated, out of order or apart from their cluster."""
    for place in range(len(model.places)):
        room.route_of[place], room.entered[place] = NONE, False
    for index in range(len(room.taken)):
        room.taken[index] = 0
    broken, start, cluster = 0, NONE, NONE
    for position in range(model.length):
        if row[position] == NONE:
            break
        node = model.nodes[row[position]]
        place = model.places[node["place"]]
        room.taken[node["set"]] += 1
        if node["set"] == start_set(model):
            start = signed(node["place"])
        elif node["set"] == end_set(model) and model.returns:
            broken += node["place"] != start
        elif place["cluster"] != NONE and place["cluster"] != cluster:
            broken += room.entered[place["cluster"]]
        cluster, route = signed(place["cluster"]), room.taken[start_set(model)]
        if cluster != NONE:
            room.entered[cluster] = True
        for index in range(place["first_earlier"], place["last_earlier"]):
            broken += room.route_of[model.earlier[index]] != route
        room.route_of[node["place"]] = route
    return broken + _miscounted_sets(model, room.taken)


@helper
def _miscounted_sets(model: Model, taken: Integers) -> int:
    routes, visits = taken[start_set(model)], 0
    broken = 0 if 1 <= routes <= model.most_routes and routes == taken[end_set(model)] else 1
    for index in range(start_set(model)):
        visits += taken[index]
        broken += taken[index] > 1 or (model.sets[index]["is_required"] and not taken[index])
    # Only a trip with no other stops may consist of its ends.
    return broken + (start_set(model) > 0 and visits < routes)
