"""A solution laid out so that a change to it is scored from its pieces.

Every change is a *splice* of one or two routes: each keeps its beginning up to a head and its end
from a tail, and takes some steps between them. The beginning is held as the definition's own
progress, the steps extend that, and the end is joined in constant time from a summary of its
times (Vidal et al. 2013). Where only sums matter, the totals follow from the changed ways alone.
"""

from typing import NamedTuple

import numpy as np

from motsp.compiled import helper, inlined, signed
from motsp.routes.definition import (
    COLUMNS,
    FAULTS,
    NEVER,
    NONE,
    PROGRESS,
    Integers,
    Model,
    Records,
    Row,
    begin,
    board,
    combined,
    extend,
    finish,
    meet_window,
    record,
    reset,
    start_set,
    ways_between,
)

UNCHOSEN = -2  # The way of a step that the search has still to choose.
UNTRAVELLED = -3  # The way to the end of a route that has no stop.

# There is a slot for each set between the ends, and then a start and an end for each route.
# `way` leads to the slot. A set that is not visited has the route NONE.
SLOT = record(node="i4", place="i4", route="i4", position="i4", before="i4", after="i4", way="i4")
# What follows a slot. Leaving it before `earliest` means waiting, and after `latest` overtime.
# From then it takes `duration`, with `overtime` and `faults` that no departure avoids.
ONWARD = record(
    earliest="i8",
    latest="i8",
    duration="i8",
    overtime="i8",
    faults="i4",
    mode="i2",
    is_kept="?",
)
ROUTE = record(size="i4", is_logged="?", is_numbered="?")
SIDE = record(head="i4", steps="i4")  # The last step is the tail.
STEP = record(slot="i4", node="i4", way="i4")
LOGGED = record(slot="i4", is_logged="?")
COUNTS = record(
    routes="i8",  # No route from this one on has ever had a stop.
    visits="i8",
    required="i8",  # How many required sets are not visited.
    sides="i8",
    logged_slots="i8",
    logged_routes="i8",
    work="i8",
    is_additive="?",  # Whether the totals are plain sums, so that no summaries are kept.
    has_soft_windows="?",
)


class Log(NamedTuple):
    """What has changed since the last checkpoint, as it was."""

    entries: Records  # `slot` lists the changed slots; `is_logged` is by slot.
    slots: Records
    routes: Integers
    totals: Integers


class Plan(NamedTuple):
    counts: np.void
    slots: Records
    routes: Records
    totals: Integers  # By route.
    summed: Integers
    behind: Records  # By slot, the progress on leaving it.
    onward: Records
    sums_behind: Integers  # By slot and column.
    sums_onward: Integers
    sides: Records  # The splice that is being scored.
    steps: Records  # By side.
    spliced: Integers  # By side, the totals that its route would have.
    progress: Records  # Room for one.
    sums: Integers
    log: Log


def is_additive(model: Model) -> bool:
    """Whether a route's totals are plain sums of its ways' costs."""
    return not len(model.ways.details) and not model.ways.columns["is_bottleneck"].any()


def new_plan(model: Model) -> Plan:
    """With room for any solution. Call `clear` before it is used."""
    slots, routes, columns = model.length, model.most_routes, len(model.ways.columns)
    counts = np.zeros(1, COUNTS)[0]
    counts["is_additive"] = is_additive(model)
    counts["has_soft_windows"] = model.nodes["is_soft"].any()
    return Plan(
        counts=counts,
        slots=np.zeros(slots, SLOT),
        routes=np.zeros(routes, ROUTE),
        totals=np.zeros((routes, COLUMNS + columns), np.int64),
        summed=np.zeros(COLUMNS + columns, np.int64),
        behind=np.zeros(slots, PROGRESS),
        onward=np.zeros(slots, ONWARD),
        sums_behind=np.zeros((slots, columns), np.int64),
        sums_onward=np.zeros((slots, columns), np.int64),
        sides=np.zeros(2, SIDE),
        steps=np.zeros((2, start_set(model) + 2), STEP),
        spliced=np.zeros((2, COLUMNS + columns), np.int64),
        progress=np.zeros(1, PROGRESS),
        sums=np.zeros(columns, np.int64),
        log=Log(
            entries=np.zeros(slots, LOGGED),
            slots=np.zeros(slots, SLOT),
            routes=np.zeros(routes, np.int64),
            totals=np.zeros((routes, COLUMNS + columns), np.int64),
        ),
    )


@inlined
def start_of(model: Model, route: int) -> int:
    """The slot of a route's start. That of its end is the next."""
    return start_set(model) + 2 * route


@inlined
def is_stop(model: Model, slot: int) -> bool:
    """Whether it lies between the ends."""
    return slot < start_set(model)


@inlined
def is_end(plan: Plan, slot: int) -> bool:
    return plan.slots[slot]["after"] == NONE


@inlined
def open_side(plan: Plan, side: int, head: int) -> None:
    """Begin a splice, or its second side."""
    plan.counts["sides"] = side + 1
    plan.sides[side]["head"], plan.sides[side]["steps"] = head, 0


@inlined
def add_step(plan: Plan, side: int, slot: int, node: int, way: int) -> None:
    step = plan.steps[side, plan.sides[side]["steps"]]
    step["slot"], step["node"], step["way"] = slot, node, way
    plan.sides[side]["steps"] += 1


@inlined
def route_of(plan: Plan, side: int) -> int:
    return signed(plan.slots[plan.sides[side]["head"]]["route"])


@inlined
def tail_of(plan: Plan, side: int) -> int:
    return signed(plan.steps[side, plan.sides[side]["steps"] - 1]["slot"])


@inlined
def empties_route(model: Model, plan: Plan, side: int) -> bool:
    """Whether the route would go from its start to its end, and so not be travelled."""
    are_ends = not is_stop(model, plan.sides[side]["head"]) and is_end(plan, tail_of(plan, side))
    return are_ends and plan.sides[side]["steps"] == 1 and start_set(model) > 0


@inlined
def leave_head(plan: Plan, side: int) -> None:
    """Set `progress` and `sums` to what the route keeps before its first step."""
    head = plan.sides[side]["head"]
    if plan.counts["is_additive"]:
        reset(plan.progress[0], plan.sums, 0, 0)
        return
    plan.progress[0] = plan.behind[head]
    for k in range(len(plan.sums)):
        plan.sums[k] = plan.sums_behind[head, k]


@inlined
def join_tail(model: Model, plan: Plan, side: int) -> None:
    """Once the steps have extended `progress`, add the rest of the route, and write `spliced`."""
    progress, tail = plan.progress[0], tail_of(plan, side)
    if plan.counts["is_additive"]:
        _add_unchanged_ways(model, plan, side)
    elif plan.counts["has_soft_windows"] and _may_be_late(model, plan, tail):
        # Lateness adds up from stop to stop, so no summary of fixed size gives it.
        while not is_end(plan, tail):
            tail = signed(plan.slots[tail]["after"])
            extend(model, progress, plan.sums, plan.slots[tail]["way"], plan.slots[tail]["node"])
            plan.counts["work"] += 1
    else:
        onward = plan.onward[tail]
        board(model.ways, progress, plan.sums, onward["mode"], onward["is_kept"])
        meet_window(progress, onward["earliest"], onward["latest"], False)
        progress["time"] += onward["duration"]
        progress["overtime"] += onward["overtime"]
        progress["faults"] += onward["faults"]
        for k in range(len(plan.sums)):
            plan.sums[k] = combined(model.ways.columns[k], plan.sums[k], plan.sums_onward[tail, k])
    finish(progress, plan.sums, plan.spliced[side])


@inlined
def _may_be_late(model: Model, plan: Plan, tail: int) -> bool:
    onward, time = plan.onward[tail], plan.progress[0]["time"] + model.ways.change_time
    return onward["overtime"] > 0 or time > onward["latest"]


@inlined
def _add_unchanged_ways(model: Model, plan: Plan, side: int) -> None:
    """They are the route's totals, less the ways from the head to the tail."""
    route, progress = route_of(plan, side), plan.progress[0]
    slot, tail = signed(plan.sides[side]["head"]), tail_of(plan, side)
    progress["faults"] += plan.totals[route, FAULTS]
    for k in range(len(plan.sums)):
        plan.sums[k] += plan.totals[route, COLUMNS + k]
    while slot != tail:
        slot = signed(plan.slots[slot]["after"])
        way = plan.slots[slot]["way"]
        progress["faults"] -= way == NONE
        if way >= 0:
            for k in range(len(plan.sums)):
                plan.sums[k] -= model.ways.costs[way, k]


@helper
def apply_splice(model: Model, plan: Plan) -> None:
    """Make the change that was last scored. Stops that it skips are no longer visited."""
    for side in range(plan.counts["sides"]):
        slot, tail = signed(plan.slots[plan.sides[side]["head"]]["after"]), tail_of(plan, side)
        while slot != tail:
            _count_visit(model, plan, slot, -1)
            log_slot(plan, slot)
            plan.slots[slot]["route"], slot = NONE, signed(plan.slots[slot]["after"])
    for side in range(plan.counts["sides"]):
        route, before = route_of(plan, side), signed(plan.sides[side]["head"])
        _log_route(plan, route)
        log_slot(plan, before)
        for index in range(plan.sides[side]["steps"]):
            before = _link(model, plan, before, plan.steps[side, index])
        for k in range(len(plan.summed)):
            plan.summed[k] += plan.spliced[side, k] - plan.totals[route, k]
            plan.totals[route, k] = plan.spliced[side, k]
        plan.routes[route]["is_numbered"] = False
        plan.counts["routes"] = max(plan.counts["routes"], route + 1)
        if not plan.counts["is_additive"]:
            summarise(model, plan, plan.sides[side]["head"], before)


@inlined
def _link(model: Model, plan: Plan, before: int, step: np.void) -> int:
    index = signed(step["slot"])
    log_slot(plan, index)
    slot, is_new = plan.slots[index], plan.slots[index]["route"] == NONE
    slot["node"], slot["place"] = step["node"], model.nodes[step["node"]]["place"]
    slot["route"], slot["way"] = plan.slots[before]["route"], step["way"]
    slot["before"], plan.slots[before]["after"] = before, index
    if is_new:
        _count_visit(model, plan, index, 1)
    return index


@inlined
def _count_visit(model: Model, plan: Plan, slot: int, change: int) -> None:
    plan.routes[plan.slots[slot]["route"]]["size"] += change
    plan.counts["visits"] += change
    plan.counts["required"] -= change * model.sets[slot]["is_required"]


@helper
def summarise(model: Model, plan: Plan, head: int, tail: int) -> None:
    """Renew the summaries of a route that has changed from one slot to a later one."""
    slot = signed(head)
    if not is_stop(model, slot):
        begin(model, plan.behind[slot], plan.sums_behind[slot], plan.slots[slot]["node"])
    while not is_end(plan, slot):
        before, slot = slot, signed(plan.slots[slot]["after"])
        plan.behind[slot] = plan.behind[before]
        for k in range(len(plan.sums)):
            plan.sums_behind[slot, k] = plan.sums_behind[before, k]
        way, node = max(plan.slots[slot]["way"], NONE), plan.slots[slot]["node"]
        extend(model, plan.behind[slot], plan.sums_behind[slot], way, node)
        plan.counts["work"] += 2
    slot = signed(tail)
    while plan.slots[slot]["before"] != NONE:
        _summarise_onward(model, plan, plan.slots[slot]["before"], slot)
        slot = signed(plan.slots[slot]["before"])
        plan.counts["work"] += 2


@inlined
def _summarise_onward(model: Model, plan: Plan, slot: int, following: int) -> None:
    """Put the way to the following slot, and the visit there, in front of what follows that."""
    ways, way = model.ways, plan.slots[following]["way"]
    plan.onward[slot] = plan.onward[following]
    onward, node = plan.onward[slot], model.nodes[plan.slots[following]["node"]]
    changes = False
    if way >= 0 and len(ways.details):
        details = ways.details[way]
        changes = onward["mode"] != NONE and onward["mode"] != details["last_mode"]
        onward["faults"] += changes and (onward["is_kept"] or details["is_kept"])
        onward["mode"], onward["is_kept"] = details["first_mode"], details["is_kept"]
    _put_time_first(onward, node["stay"] + (ways.change_time if changes else 0))
    _put_window_first(onward, node["earliest"], node["latest"])
    if way >= 0 and len(ways.details):
        _put_time_first(onward, ways.details[way]["duration"])
        if ways.details[way]["departs"] != NONE:
            _put_window_first(onward, ways.details[way]["departs"], ways.details[way]["departs"])
    onward["faults"] += way < 0
    for k in range(len(plan.sums)):
        cost = (ways.costs[way, k] if way >= 0 else 0) + (ways.columns[k]["change"] * changes)
        plan.sums_onward[slot, k] = combined(ways.columns[k], plan.sums_onward[following, k], cost)


@inlined
def _put_time_first(onward: np.void, time: int) -> None:
    onward["earliest"] -= time
    onward["latest"] -= time
    onward["duration"] += time


@inlined
def _put_window_first(onward: np.void, earliest: int, latest: int) -> None:
    if latest < earliest:  # The stay is longer than the opening hours.
        _put_time_first(onward, latest - earliest)
        onward["overtime"] += earliest - latest
        latest = earliest
    wait, overtime = max(onward["earliest"] - latest, 0), max(earliest - onward["latest"], 0)
    onward["duration"] += wait - overtime
    onward["overtime"] += overtime
    onward["earliest"] = min(max(onward["earliest"], earliest), latest)
    onward["latest"] = min(max(onward["latest"], earliest), latest)


@helper
def number(model: Model, plan: Plan, route: int) -> None:
    """Make the positions of a route's slots right, if they are not."""
    if plan.routes[route]["is_numbered"]:
        return
    slot, position = start_of(model, route), 0
    while slot != NONE:
        plan.slots[slot]["position"], position = position, position + 1
        slot = signed(plan.slots[slot]["after"])
    plan.routes[route]["is_numbered"] = True
    plan.counts["work"] += position // 3


@inlined
def log_slot(plan: Plan, slot: int) -> None:
    """Call it before a slot is changed, so that `undo` can restore it."""
    log = plan.log
    if not log.entries[slot]["is_logged"]:
        log.entries[slot]["is_logged"] = True
        log.entries[plan.counts["logged_slots"]]["slot"] = slot
        log.slots[slot] = plan.slots[slot]
        plan.counts["logged_slots"] += 1


@inlined
def _log_route(plan: Plan, route: int) -> None:
    if not plan.routes[route]["is_logged"]:
        plan.routes[route]["is_logged"] = True
        plan.log.routes[plan.counts["logged_routes"]] = route
        plan.counts["logged_routes"] += 1
        for k in range(len(plan.summed)):
            plan.log.totals[route, k] = plan.totals[route, k]


@inlined
def checkpoint(plan: Plan) -> None:
    """Keep the changes so far."""
    for index in range(plan.counts["logged_slots"]):
        plan.log.entries[plan.log.entries[index]["slot"]]["is_logged"] = False
    for index in range(plan.counts["logged_routes"]):
        plan.routes[plan.log.routes[index]]["is_logged"] = False
    plan.counts["logged_slots"] = plan.counts["logged_routes"] = 0


@helper
def undo(model: Model, plan: Plan) -> None:
    """Go back to the last checkpoint."""
    log = plan.log
    for index in range(plan.counts["logged_slots"]):
        slot = signed(log.entries[index]["slot"])
        if is_stop(model, slot) and plan.slots[slot]["route"] != NONE:
            _count_visit(model, plan, slot, -1)
        plan.slots[slot] = log.slots[slot]
        if is_stop(model, slot) and plan.slots[slot]["route"] != NONE:
            _count_visit(model, plan, slot, 1)
    for route in log.routes[: plan.counts["logged_routes"]]:
        for k in range(len(plan.summed)):
            plan.summed[k] += log.totals[route, k] - plan.totals[route, k]
            plan.totals[route, k] = log.totals[route, k]
        plan.routes[route]["is_numbered"] = False
        if not plan.counts["is_additive"]:
            summarise(model, plan, start_of(model, route), start_of(model, route) + 1)
    checkpoint(plan)


@helper
def clear(model: Model, plan: Plan) -> None:
    """Leave no stop visited and no route travelled."""
    checkpoint(plan)
    plan.counts["routes"] = plan.counts["visits"] = plan.counts["required"] = 0
    for slot in range(start_set(model)):
        plan.slots[slot]["route"] = NONE
        plan.counts["required"] += model.sets[slot]["is_required"]
    for k in range(len(plan.summed)):
        plan.summed[k] = 0
    for route in range(model.most_routes):
        start = start_of(model, route)
        for end in range(2):
            slot = plan.slots[start + end]
            slot["node"] = model.members[model.sets[start_set(model) + end]["first"]]
            slot["place"], slot["route"] = model.nodes[slot["node"]]["place"], route
            slot["before"], slot["after"] = (start, NONE) if end else (NONE, start + 1)
            slot["way"] = UNTRAVELLED
        plan.routes[route]["size"], plan.routes[route]["is_numbered"] = 0, False
        for k in range(len(plan.summed)):
            plan.totals[route, k] = 0
        last = plan.onward[start + 1]
        last["earliest"], last["latest"], last["mode"] = -NEVER, NEVER, NONE
        begin(model, plan.behind[start], plan.sums_behind[start], plan.slots[start]["node"])


@helper
def write(model: Model, plan: Plan, row: Row) -> None:
    """As the definition numbers a solution."""
    length, position = model.length, 0
    for index in range(len(row)):
        row[index] = NONE if index < length else 0
    for route in range(plan.counts["routes"]):
        index = start_of(model, route)
        if plan.slots[index + 1]["way"] == UNTRAVELLED:
            continue
        while index != NONE:
            slot = plan.slots[index]
            row[position] = slot["node"]
            if len(row) > length and slot["way"] >= 0:
                first, _ = ways_between(
                    model.ways, plan.slots[slot["before"]]["place"], slot["place"]
                )
                row[length + position] = slot["way"] - first
            index, position = signed(slot["after"]), position + 1
    plan.counts["work"] += len(row) // 2
