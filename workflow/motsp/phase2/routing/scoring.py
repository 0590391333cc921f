"""The one number that a run of the search lowers, and how a splice changes it.

An *aim* weighs the objectives, and puts adaptive penalties on what exceeds a cap: the trip's
limits and windows, and the bounds that hold a run to one part of the front. Caps are what reach
the points that no weighted sum does. Costs are in typical legs.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import helper, inlined, signed
from motsp.pareto.candidates import Candidates, is_new, keep
from motsp.pareto.store import Store
from motsp.routes.definition import (
    COLUMNS,
    FAULTS,
    NONE,
    OVERTIME,
    Integers,
    Model,
    Records,
    add_route,
    appraise,
    extend,
    is_within_limits,
    record,
    start_set,
    ways_between,
)
from motsp.routes.pieces import (
    UNCHOSEN,
    UNTRAVELLED,
    Plan,
    empties_route,
    is_end,
    join_tail,
    leave_head,
    number,
    route_of,
    start_of,
    write,
)

BEFORE, AFTER, BESIDE = 1, 2, 3  # How one place is bound to another: all three mean one route.
HOPELESS = 1e30
MISSING = 1e7  # The cost of a stop that must be visited and is not.

# `weight` counts for a criterion, and `penalty` for each unit above `cap`. A total's penalty is
# for each route. `exceeded` counts the iterations that ended above the cap.
BOUND = record(
    weight="f8", cap="i8", penalty="f8", least_penalty="f8", most_penalty="f8", exceeded="i8"
)
STATE = record(
    temperature="f8",
    leeway="f8",  # How much a move may gain in ways that its legs' prices do not show.
    haste="f8",  # The weight of time when a way is chosen.
    usual_haste="f8",
    most_haste="f8",
    change="f8",  # The price of a change of mode.
    barred="f8",  # The price of a leg that does not exist.
    cost="f8",  # Of the plan.
    route_penalties="f8",
    cap_penalties="f8",
    priced="i8",  # No column from this one on has a weight.
    missing="i8",
    clusters="i8",  # How many may be entered.
    most_routes="i8",
    iterations="i8",
    moves="f8",  # The work on moves, as a multiple of that on ruin and recreate.
    kicks="f8",  # The work on kicks and descents, likewise.
    needs_greatest="?",
    thorough_share="f8",  # Of the stops that do not fit nearby, those that are tried everywhere.
    has_begun="?",
    is_mending="?",  # Whether this ruin is meant to rid a route of its overtime.
)
FACTS = record(
    stamp="i8",  # The latest mark.
    entries="i8",  # The total that counts entries into clusters, or NONE.
    load="i8",  # The total that is the load, or NONE.
    has_order="?",
    has_choices="?",  # Whether some pair of places has several ways.
    has_options="?",  # Whether some set is optional or has several nodes.
    is_rigid="?",  # Whether a change in time calls for other departures or windows further on.
    is_symmetric="?",
    has_windows="?",
)


class Aim(NamedTuple):
    state: np.void
    criteria: Records  # Of BOUND.
    totals: Records  # Of BOUND. The weights of the columns give each way its price.
    near: NDArray[np.int16]  # The nearest places from each place, and then those to each.


class Search(NamedTuple):
    """What a run knows of the trip besides its model, and room to work in."""

    facts: np.void
    bonds: NDArray[np.int8]  # By two places: BEFORE, AFTER, BESIDE or 0. Empty without an order.
    loads: Integers  # By place.
    summed: Integers
    greatest: Integers
    values: Integers  # Of the criteria.
    stamps: Integers  # By slot, when it was last marked.
    pending: Integers  # The sets to be inserted.
    is_waiting: NDArray[np.bool_]  # By slot, whether a descent has it in `pending`.
    keys: NDArray[np.float64]
    heads: Integers  # The slots after which an insertion is tried.
    positions: Records
    listed: Integers  # By route, where its cheapest position is listed.
    segments: Records
    switches: Records
    random_state: NDArray[np.uint64]


@inlined
def price(model: Model, aim: Aim, way: int) -> float:
    """The part of a way's cost that does not depend on the rest of its route."""
    if way < 0:
        return aim.state["barred"] if way == NONE else 0.0
    costs, row = model.ways.costs, np.uint64(way)
    total = aim.totals[COLUMNS]["weight"] * costs[row, 0] if aim.state["priced"] else 0.0
    for k in range(1, aim.state["priced"]):
        total += aim.totals[np.uint64(COLUMNS + k)]["weight"] * costs[row, np.uint64(k)]
    return total


@inlined
def least_price(model: Model, aim: Aim, tail: int, head: int) -> float:
    """Of the ways from one place to another."""
    first, last = ways_between(model.ways, tail, head)
    if last - first == 1:
        return price(model, aim, first)
    least = aim.state["barred"]
    for way in range(first, last):
        least = min(least, price(model, aim, way))
    return least


@inlined
def new_stamp(search: Search) -> int:
    search.facts["stamp"] += 1
    return search.facts["stamp"]


@helper
def score(model: Model, plan: Plan, aim: Aim, search: Search, most_overtime: float) -> bool:
    """Choose the ways of the splice, and write its totals. It gives up beyond `most_overtime`."""
    progress = plan.progress[0]
    for side in range(plan.counts["sides"]):
        if empties_route(model, plan, side):
            plan.steps[side, 0]["way"] = UNTRAVELLED
            for k in range(len(plan.summed)):
                plan.spliced[side, k] = 0
            continue
        leave_head(plan, side)
        place, index = signed(plan.slots[plan.sides[side]["head"]]["place"]), 0
        while index < plan.sides[side]["steps"]:
            step = plan.steps[side, index]
            if step["way"] == UNCHOSEN:
                first, last = ways_between(model.ways, place, model.nodes[step["node"]]["place"])
                step["way"] = first if first < last else NONE
                if last - first > 1 or search.facts["is_rigid"]:
                    _choose(model, plan, aim, (side, index), (first, last))
            extend(model, progress, plan.sums, step["way"], step["node"])
            place, index = signed(model.nodes[step["node"]]["place"]), index + 1
            plan.counts["work"] += 2
            if progress["overtime"] > most_overtime:
                return False
            if search.facts["is_rigid"] and index == plan.sides[side]["steps"]:
                _carry_on(plan, side)
        join_tail(model, plan, side)
    plan.counts["work"] += 4
    return True


@inlined
def _carry_on(plan: Plan, side: int) -> None:
    """If the tail is now left at another time, choose the way and window after it again."""
    steps = plan.sides[side]["steps"]
    tail = plan.steps[side, steps - 1]["slot"]
    if not is_end(plan, tail) and plan.progress[0]["time"] != plan.behind[tail]["time"]:
        step = plan.steps[side, steps]
        step["slot"], step["way"] = plan.slots[tail]["after"], UNCHOSEN
        step["node"] = plan.slots[step["slot"]]["node"]
        plan.sides[side]["steps"] += 1


@helper
def _choose(model: Model, plan: Plan, aim: Aim, at: tuple[int, int], ways: tuple[int, int]) -> None:
    """Give a step the way, and then the window, that look best from where the route stands."""
    side, index = at
    step, progress, least = plan.steps[side, index], plan.progress[0], HOPELESS
    plan.counts["work"] += ways[1] - ways[0]
    if not len(model.ways.details):
        for way in range(ways[0], ways[1]):
            cost = price(model, aim, way)
            if cost < least:
                step["way"], least = way, cost
        return
    # A route that has not left yet takes its cue from the leg that it had first.
    mode, is_kept = signed(progress["mode"]), progress["is_kept"]
    if mode == NONE and index == 0:
        had = plan.slots[plan.slots[plan.sides[side]["head"]]["after"]]["way"]
        if had >= 0:
            mode, is_kept = (
                signed(model.ways.details[had]["first_mode"]),
                model.ways.details[had]["is_kept"],
            )
    is_tail, onward = index + 1 == plan.sides[side]["steps"], plan.onward[step["slot"]]
    arrival = progress["time"]
    for way in range(ways[0], ways[1]):
        details, time = model.ways.details[way], progress["time"]
        cost = price(model, aim, way)
        if mode != NONE and details["first_mode"] != mode:
            time += model.ways.change_time
            cost += _change_cost(aim, is_kept or details["is_kept"])
        if is_tail and onward["mode"] != NONE and details["last_mode"] != onward["mode"]:
            cost += _change_cost(aim, onward["is_kept"] or details["is_kept"])
        if details["departs"] != NONE:
            cost += aim.totals[OVERTIME]["penalty"] * max(time - details["departs"], 0)
            cost += aim.state["barred"] * (time > details["departs"])
            time = details["departs"]
        time += details["duration"]
        cost += aim.state["haste"] * (time - progress["time"])
        if cost < least:
            step["way"], least, arrival = way, cost, time
    _choose_window(model, aim, step, arrival)


@inlined
def _change_cost(aim: Aim, is_barred: bool) -> float:
    return aim.state["barred"] if is_barred else aim.state["change"]


@inlined
def _choose_window(model: Model, aim: Aim, step: np.void, arrival: int) -> None:
    """The first that is not missed, or else the last."""
    chosen = model.nodes[step["node"]]
    own, place, least = model.sets[chosen["set"]], chosen["place"], HOPELESS
    for index in range(own["first"], own["last"]):
        node = model.nodes[model.members[index]]
        start = max(arrival, node["earliest"])
        cost = start + HOPELESS**0.5 * max(start - node["latest"], 0) / (1 + arrival)
        if node["place"] == place and cost < least:
            step["node"], least = model.members[index], cost


@inlined
def route_penalty(aim: Aim, totals: Integers) -> float:
    penalty = 0.0
    for k in range(len(totals)):
        penalty += aim.totals[k]["penalty"] * max(totals[k] - aim.totals[k]["cap"], 0)
    return penalty


@helper
def spliced_cost(model: Model, plan: Plan, aim: Aim, search: Search) -> float:
    """The cost that the plan would have after the splice that was scored."""
    penalties = aim.state["route_penalties"]
    for k in range(len(plan.summed)):
        search.summed[k] = plan.summed[k]
    for side in range(plan.counts["sides"]):
        route = route_of(plan, side)
        penalties += route_penalty(aim, plan.spliced[side]) - route_penalty(aim, plan.totals[route])
        for k in range(len(plan.summed)):
            search.summed[k] += plan.spliced[side, k] - plan.totals[route, k]
    if aim.state["needs_greatest"]:
        _find_greatest(model, plan, search)
    appraise(model, search.summed, search.greatest, search.values)
    return penalties + _weighted_values(aim, search) + _cap_penalties(aim, search)


@helper
def _find_greatest(model: Model, plan: Plan, search: Search) -> None:
    """Of the totals whose greatest counts, as the splice would leave the routes."""
    sides = plan.counts["sides"]
    one = route_of(plan, 0) if sides else NONE
    other = route_of(plan, 1) if sides > 1 else NONE
    for index in range(len(model.terms)):
        if model.terms[index]["is_greatest"]:
            total, greatest = model.terms[index]["total"], 0
            for route in range(plan.counts["routes"]):
                if route != one and route != other:
                    greatest = max(greatest, plan.totals[route, total])
            for side in range(sides):
                greatest = max(greatest, plan.spliced[side, total])
            search.greatest[total] = greatest


@inlined
def _weighted_values(aim: Aim, search: Search) -> float:
    cost = MISSING * aim.state["missing"] + aim.state["barred"] * search.summed[FAULTS]
    for index in range(len(search.values)):
        cost += aim.criteria[index]["weight"] * search.values[index]
    if search.facts["entries"] != NONE:
        entries = search.summed[search.facts["entries"]] - aim.state["clusters"]
        cost += aim.totals[search.facts["entries"]]["weight"] * entries
    return cost


@inlined
def _cap_penalties(aim: Aim, search: Search) -> float:
    penalties = 0.0
    for index in range(len(search.values)):
        bound = aim.criteria[index]
        penalties += bound["penalty"] * max(search.values[index] - bound["cap"], 0)
    return penalties


@inlined
def note_splice(plan: Plan, aim: Aim, search: Search, cost: float) -> None:
    """Take over the cost of the splice that was last costed. Call it before that is applied."""
    for side in range(plan.counts["sides"]):
        aim.state["route_penalties"] += route_penalty(aim, plan.spliced[side])
        aim.state["route_penalties"] -= route_penalty(aim, plan.totals[route_of(plan, side)])
    aim.state["cost"], aim.state["cap_penalties"] = cost, _cap_penalties(aim, search)


@helper
def assess(model: Model, plan: Plan, aim: Aim, search: Search) -> None:
    """Work out the plan's cost afresh, and leave its criteria in `values`."""
    state = aim.state
    state["missing"] = plan.counts["required"] + (
        start_set(model) > 0 and not plan.counts["visits"]
    )
    if search.facts["has_order"] or search.facts["entries"] != NONE:
        _count_unmet_and_clusters(model, plan, aim, search)
    state["route_penalties"] = 0.0
    for k in range(len(plan.summed)):
        search.summed[k] = search.greatest[k] = 0
    for route in range(plan.counts["routes"]):
        state["route_penalties"] += route_penalty(aim, plan.totals[route])
        add_route(plan.totals[route], search.summed, search.greatest)
    appraise(model, search.summed, search.greatest, search.values)
    state["cap_penalties"] = _cap_penalties(aim, search)
    state["cost"] = (
        state["route_penalties"] + state["cap_penalties"] + _weighted_values(aim, search)
    )
    plan.counts["work"] += 4 + plan.counts["routes"]


@helper
def _count_unmet_and_clusters(model: Model, plan: Plan, aim: Aim, search: Search) -> None:
    """Stops that lack an earlier one count as missing. The start's cluster is never entered."""
    stamp, aim.state["clusters"] = new_stamp(search), 0
    first = signed(model.places[plan.slots[start_of(model, 0)]["place"]]["cluster"])
    for index in range(start_of(model, plan.counts["routes"])):
        slot = plan.slots[index]
        if slot["route"] == NONE or slot["way"] == UNTRAVELLED:
            continue
        place = model.places[slot["place"]]
        for earlier in model.earlier[place["first_earlier"] : place["last_earlier"]]:
            aim.state["missing"] += visiting_route(model, plan, earlier) != slot["route"]
        if place["cluster"] not in (NONE, first) and search.stamps[place["cluster"]] != stamp:
            search.stamps[place["cluster"]] = stamp
            aim.state["clusters"] += 1
    plan.counts["work"] += model.length


@inlined
def visiting_route(model: Model, plan: Plan, place: int) -> int:
    """The route that has this place among its stops, or NONE."""
    index = model.places[np.uint64(place)]["set"]
    if index == NONE or plan.slots[np.uint64(index)]["place"] != place:
        return NONE
    return signed(plan.slots[np.uint64(index)]["route"])


@helper
def keeps_order(model: Model, plan: Plan, search: Search) -> bool:
    """Whether the splice leaves every stop on its route behind those that must come earlier."""
    stamp = new_stamp(search)
    for side in range(plan.counts["sides"]):
        route = route_of(plan, side)
        number(model, plan, route)
        kept = plan.slots[plan.sides[side]["head"]]["position"]
        for index in range(plan.sides[side]["steps"] - 1):
            step = plan.steps[side, index]
            place, slot = model.nodes[step["node"]]["place"], plan.slots[step["slot"]]
            if search.bonds[place, place] and (slot["route"] != route or slot["place"] != place):
                return False
            own = model.places[place]
            for earlier in model.earlier[own["first_earlier"] : own["last_earlier"]]:
                other = model.places[earlier]["set"]
                is_behind = plan.slots[other]["position"] > kept and search.stamps[other] != stamp
                if is_behind and visiting_route(model, plan, earlier) == route:
                    return False
            search.stamps[step["slot"]] = stamp
            plan.counts["work"] += 1
    return True


@inlined
def is_scored(model: Model, plan: Plan, aim: Aim, search: Search, room: float) -> bool:
    """Score the splice, unless it breaks the order or its overtime alone costs more than `room`."""
    opens_route = plan.slots[plan.slots[plan.sides[0]["head"]]["after"]]["way"] == UNTRAVELLED
    if opens_route and empty_route(model, plan, aim) == NONE:
        return False
    if search.facts["has_order"] and not keeps_order(model, plan, search):
        return False
    return score(model, plan, aim, search, room / aim.totals[OVERTIME]["penalty"])


@inlined
def is_allowed(model: Model, aim: Aim, search: Search) -> bool:
    """Whether the totals and criteria that were last worked out keep every rule and limit."""
    summed, entries = search.summed, search.facts["entries"]
    if aim.state["missing"] or summed[OVERTIME] or summed[FAULTS]:
        return False
    is_clustered = entries == NONE or summed[entries] == aim.state["clusters"]
    return is_clustered and is_within_limits(model, search.values)


@inlined
def is_worth_keeping(model: Model, aim: Aim, search: Search, store: Store, out: Candidates) -> bool:
    return is_allowed(model, aim, search) and is_new(out, store, search.values[: model.objectives])


@helper
def offer(
    model: Model, plan: Plan, aim: Aim, search: Search, store: Store, out: Candidates
) -> None:
    """Assess the plan, and keep it as a candidate if it is allowed and new."""
    assess(model, plan, aim, search)
    if is_worth_keeping(model, aim, search, store, out):
        write(model, plan, out.tours[keep(out, search.values[: model.objectives])])


@inlined
def empty_route(model: Model, plan: Plan, aim: Aim) -> int:
    """The first route with no stop, or NONE if no further one may be travelled."""
    first, travelled = NONE, 0
    for route in range(min(plan.counts["routes"] + 1, model.most_routes)):
        travelled += plan.routes[route]["size"] > 0
        if first == NONE and not plan.routes[route]["size"]:
            first = route
    return first if travelled < aim.state["most_routes"] else NONE
