"""Removing strings of neighbouring stops, and inserting each again where it costs least.

It follows slack induction by string removals (Christiaens and Vanden Berghe 2020). Optional stops
near the ruin compete for the room, and a group or a stop with several windows chooses anew.
"""

import numpy as np

from motsp.compiled import helper, inlined, signed
from motsp.phase2.routing.scoring import (
    AFTER,
    BEFORE,
    HOPELESS,
    Aim,
    Search,
    assess,
    empty_route,
    least_price,
    new_stamp,
    note_splice,
    price,
    route_penalty,
    score,
    spliced_cost,
    visiting_route,
)
from motsp.randomness import below, uniform
from motsp.routes.definition import (
    NEVER,
    NONE,
    OVERTIME,
    Model,
    end_set,
    record,
    start_set,
    ways_between,
)
from motsp.routes.pieces import (
    UNCHOSEN,
    Plan,
    add_step,
    apply_splice,
    is_end,
    is_stop,
    log_slot,
    number,
    open_side,
    start_of,
    summarise,
)

POSITION = record(price="f8", head="i4", node="i4")  # An insertion of a node after a slot.

_MOST_REMOVED, _LONGEST_STRING = 22, 12
_SPLIT_SHARE = 0.35  # Of the strings, those that leave some stops in their middle.
_BLINK_SHARE = 0.01  # Of the positions, those that are overlooked.
_NEIGHBOURS = 10  # The stops beside which an insertion is tried first.
_WIDE_SHARE, _WIDER = 0.04, 3  # A few ruins are larger, to get past an order or a remote cluster.
_MENDING_SHARE = 0.05
_FEW_ROUTES = 8
_MOST_OFFERED = 16  # Optional stops that compete for the room.
_FORCED_SHARE = 0.25  # Of the ruins, those after which optional stops are taken even at a loss.
_RETRACED_SHARE = 0.03


@helper
def ruin(model: Model, plan: Plan, aim: Aim, search: Search) -> int:
    """Remove some stops. Returns how many sets are listed in `pending`, those not visited too."""
    random_state, count, stamp = search.random_state, 0, new_stamp(search)
    seed = _seed(model, plan, aim, search)
    wanted = 1 + below(random_state, _MOST_REMOVED)
    longest = 1 + below(random_state, _LONGEST_STRING)
    if uniform(random_state) < _WIDE_SHARE:
        wanted, longest = _WIDER * wanted, _WIDER * longest
    offered = 1 + below(random_state, _MOST_OFFERED)
    near = aim.near[below(random_state, 2), seed]
    plan.counts["work"] += 30
    for rank in range(-1, len(near)):
        place = seed if rank < 0 else signed(near[rank])
        slot = signed(model.places[place]["set"])
        if slot == NONE or search.stamps[slot] == stamp:
            continue
        if plan.slots[slot]["route"] == NONE:
            if offered > 0:
                search.stamps[slot], search.pending[count] = stamp, slot
                count, offered = count + 1, offered - 1
        elif plan.slots[slot]["place"] == place and wanted > 0:
            length = 1 + below(random_state, min(longest, wanted))
            count, wanted = (
                _remove_string(model, plan, aim, search, slot, length, count),
                wanted - length,
            )
        if wanted <= 0 and (offered <= 0 or not search.facts["has_options"]):
            break
    for slot in range(start_set(model) if aim.state["missing"] else 0):
        if search.stamps[slot] != stamp and plan.slots[slot]["route"] == NONE:
            search.pending[count], count = slot, count + model.sets[slot]["is_required"]
    return count


@helper
def _seed(model: Model, plan: Plan, aim: Aim, search: Search) -> int:
    """The place round which to ruin: any, or one on a route that is above a cap."""
    random_state = search.random_state
    aim.state["is_mending"] = False
    if aim.state["route_penalties"] > 0 and uniform(random_state) < _MENDING_SHARE:
        first = below(random_state, plan.counts["routes"])
        for offset in range(plan.counts["routes"]):
            route = (first + offset) % plan.counts["routes"]
            if route_penalty(aim, plan.totals[route]) > 0:
                aim.state["is_mending"] = plan.totals[route, OVERTIME] > 0
                slot = start_of(model, route)
                for _ in range(1 + below(random_state, plan.routes[route]["size"])):
                    slot = signed(plan.slots[slot]["after"])
                return signed(plan.slots[slot]["place"])
    return signed(model.nodes[model.members[below(random_state, len(model.members))]]["place"])


@helper
def _remove_string(
    model: Model, plan: Plan, aim: Aim, search: Search, slot: int, length: int, count: int
) -> int:
    """Remove `length` stops round a slot, and list them from `pending[count]` on."""
    random_state = search.random_state
    is_split = length > 1 and uniform(random_state) < _SPLIT_SHARE
    left = 1 + below(random_state, _LONGEST_STRING) if is_split else 0
    gap = 1 + below(random_state, length - 1) if is_split else length
    for _ in range(below(random_state, length + left)):
        if is_stop(model, plan.slots[slot]["before"]):
            slot = signed(plan.slots[slot]["before"])
    open_side(plan, 0, plan.slots[slot]["before"])
    for index in range(length + left):
        if is_end(plan, slot):
            break
        if gap <= index < gap + left:
            way = UNCHOSEN if index == gap else plan.slots[slot]["way"]
            add_step(plan, 0, slot, plan.slots[slot]["node"], way)
        else:
            search.stamps[slot], search.pending[count] = search.facts["stamp"], slot
            count += 1
        slot = signed(plan.slots[slot]["after"])
    add_step(plan, 0, slot, plan.slots[slot]["node"], UNCHOSEN)
    carry_out(model, plan, aim, search)
    return count


@helper
def carry_out(model: Model, plan: Plan, aim: Aim, search: Search) -> None:
    """Score the splice and apply it, whatever it costs."""
    score(model, plan, aim, search, HOPELESS)
    note_splice(plan, aim, search, spliced_cost(model, plan, aim, search))
    apply_splice(model, plan)


@helper
def retrace(model: Model, plan: Plan, aim: Aim, search: Search) -> None:
    """Now and then, give a route another start or end node, or another mode from its first leg."""
    random_state = search.random_state
    has_other_ends = model.sets[end_set(model)]["last"] - model.sets[start_set(model)]["first"] > 2
    has_modes = search.facts["has_choices"] and len(model.ways.details) > 0
    if uniform(random_state) > _RETRACED_SHARE or not (has_other_ends or has_modes):
        return
    start = start_of(model, below(random_state, plan.counts["routes"]))
    slot = signed(plan.slots[start]["after"])
    if is_end(plan, slot) and start_set(model) > 0:
        return
    first_node = _any_member(model, search, start_set(model))
    last_node, place = _any_member(model, search, end_set(model)), model.nodes[first_node]["place"]
    while model.returns and model.nodes[last_node]["place"] != place:
        last_node = _any_member(model, search, end_set(model))
    log_slot(plan, start)
    plan.slots[start]["node"], plan.slots[start]["place"] = first_node, place
    if not plan.counts["is_additive"]:
        summarise(model, plan, start, start)
    first, last = ways_between(model.ways, place, plan.slots[slot]["place"])
    way = first + below(random_state, last - first) if first < last else UNCHOSEN
    open_side(plan, 0, start)
    while not is_end(plan, slot):
        add_step(plan, 0, slot, plan.slots[slot]["node"], way)
        slot, way = signed(plan.slots[slot]["after"]), UNCHOSEN
    add_step(plan, 0, slot, last_node, UNCHOSEN)
    carry_out(model, plan, aim, search)


@inlined
def _any_member(model: Model, search: Search, index: int) -> int:
    first, last = model.sets[index]["first"], model.sets[index]["last"]
    return signed(model.members[first + below(search.random_state, last - first)])


@helper
def recreate(model: Model, plan: Plan, aim: Aim, search: Search, count: int) -> None:
    """Insert the pending sets: each required one, and each optional one that pays."""
    random_state = search.random_state
    is_forced = search.facts["has_options"] and uniform(random_state) < _FORCED_SHARE
    forced = 1 + below(random_state, 1 + below(random_state, _MOST_OFFERED)) if is_forced else 0
    _sort_pending(model, plan, aim, search, count, is_forced)
    for index in range(count):
        slot = search.pending[index]
        is_needed = model.sets[slot]["is_required"] or not plan.counts["visits"] or index < forced
        noise = -aim.state["temperature"] * np.log(1 - uniform(random_state))
        insert(model, plan, aim, search, slot, HOPELESS if is_needed else noise)
    if search.facts["has_order"] and search.facts["has_options"]:
        _insert_earlier_stops(model, plan, aim, search)


@helper
def _sort_pending(
    model: Model, plan: Plan, aim: Aim, search: Search, count: int, is_forced: bool
) -> None:
    """At random, or by the distance from the start, the demand or the end of the window."""
    rule, start = below(search.random_state, 12), plan.slots[start_of(model, 0)]["place"]
    for index in range(count):
        slot = search.pending[index]
        node = model.nodes[model.members[model.sets[slot]["first"]]]
        key = uniform(search.random_state)
        if is_forced or rule < 5:
            key -= not is_forced and model.sets[slot]["is_required"]
        elif rule < 8:
            key = least_price(model, aim, start, node["place"]) * (1 if rule == 7 else -1)
        elif search.facts["has_windows"] and rule < 11:
            key = float(node["latest"] - node["earliest"] if rule == 8 else node["latest"])
        else:
            key -= _demand(model, aim, start, node["place"])
        at = index
        while at and search.keys[at - 1] > key:
            search.keys[at], search.pending[at] = search.keys[at - 1], search.pending[at - 1]
            at -= 1
        search.keys[at], search.pending[at] = key, slot


@inlined
def _demand(model: Model, aim: Aim, start: int, place: int) -> float:
    """How much of a route's caps a stop takes, or how much it is worth, times a large factor."""
    way, last = ways_between(model.ways, start, place)
    demand, columns = 0.0, model.ways.costs.shape[1]
    for k in range(columns if way < last else 0):
        bound, cost = aim.totals[len(aim.totals) - columns + k], model.ways.costs[way, k]
        demand += cost / (1.0 + bound["cap"]) if cost > 0 else -cost * bound["weight"]
    return 1e3 * demand


@helper
def _insert_earlier_stops(model: Model, plan: Plan, aim: Aim, search: Search) -> None:
    """Those that a visited stop, or the end, must come after."""
    for index in range(start_of(model, 1)):
        if plan.slots[index]["route"] == NONE:
            continue
        later = plan.slots[index]["place"]
        for place in range(len(search.bonds) if search.bonds[later, later] else 0):
            slot = signed(model.places[place]["set"])
            is_earlier = search.bonds[place, later] == BEFORE
            if is_earlier and slot != NONE and plan.slots[slot]["route"] == NONE:
                insert(model, plan, aim, search, slot, HOPELESS)


@helper
def insert(model: Model, plan: Plan, aim: Aim, search: Search, slot: int, most: float) -> None:
    """Put a set where it adds least to the cost, unless that is more than `most`.

    It is tried beside its nearest stops, and everywhere only if it does not fit there.
    """
    if plan.slots[slot]["route"] != NONE:
        return
    least, best_head, best_node = most, NONE, NONE
    is_thorough = search.facts["has_order"] or plan.counts["visits"] <= 3 * _NEIGHBOURS
    while True:
        fits = False
        for index in range(_list_positions(model, plan, aim, search, slot, is_thorough, least)):
            position = search.positions[index]
            head, node = signed(position["head"]), signed(position["node"])
            overtime = _overtime_for(aim, least - position["price"] + aim.state["cap_penalties"])
            if overtime <= 0 or _least_overtime(model, plan, head, node) > overtime:
                continue
            _propose(plan, head, slot, node)
            route = plan.slots[head]["route"]
            if not score(model, plan, aim, search, plan.totals[route, OVERTIME] + overtime):
                continue
            added = spliced_cost(model, plan, aim, search) - aim.state["cost"]
            added -= _opened_cluster(model, plan, aim, search, node)
            if added < least:
                least, best_head, best_node = added, head, node
                fits = route_penalty(aim, plan.spliced[0]) <= route_penalty(aim, plan.totals[route])
                fits &= plan.routes[route]["size"] > 0
        if is_thorough or fits or most < HOPELESS:
            break
        is_enough = best_head != NONE and not aim.state["is_mending"]
        if is_enough and uniform(search.random_state) > aim.state["thorough_share"]:
            break
        is_thorough = True
    if best_head != NONE:
        _propose(plan, best_head, slot, best_node)
        carry_out(model, plan, aim, search)
        if search.facts["entries"] != NONE:
            assess(model, plan, aim, search)


@inlined
def _propose(plan: Plan, head: int, slot: int, node: int) -> None:
    tail = plan.slots[head]["after"]
    open_side(plan, 0, head)
    add_step(plan, 0, slot, node, UNCHOSEN)
    add_step(plan, 0, tail, plan.slots[tail]["node"], UNCHOSEN)


@inlined
def _overtime_for(aim: Aim, cost: float) -> float:
    return cost / aim.totals[OVERTIME]["penalty"]


@inlined
def _least_overtime(model: Model, plan: Plan, head: int, node: int) -> int:
    """What an insertion adds even if its legs take no time. It spares most of them a score."""
    own, following = model.nodes[node], model.nodes[plan.slots[plan.slots[head]["after"]]["node"]]
    if plan.counts["is_additive"] or plan.counts["has_soft_windows"] or not own["latest"] < NEVER:
        return 0
    late = max(plan.behind[head]["time"] - own["latest"], 0)
    if model.sets[following["set"]]["last"] - model.sets[following["set"]]["first"] == 1:
        late += max(own["earliest"] + own["stay"] - following["latest"], 0)
    return late - plan.totals[plan.slots[head]["route"], OVERTIME]


@inlined
def _opened_cluster(model: Model, plan: Plan, aim: Aim, search: Search, node: int) -> float:
    """What is charged for entering the node's cluster, if no other stop has done so."""
    cluster = model.places[model.nodes[node]["place"]]["cluster"]
    if cluster == NONE or not search.facts["has_options"]:
        return 0.0
    for index in range(start_of(model, 1)):
        slot = plan.slots[index]
        if slot["route"] != NONE and model.places[slot["place"]]["cluster"] == cluster:
            return 0.0
    return aim.totals[search.facts["entries"]]["weight"]


@helper
def _list_positions(
    model: Model, plan: Plan, aim: Aim, search: Search, slot: int, is_thorough: bool, most: float
) -> int:
    """List where a set could go, the cheapest first, and count the positions."""
    own, count = model.sets[slot], 0
    bound = HOPELESS if search.facts["has_options"] else most + aim.state["cap_penalties"]
    for index in range(own["first"], own["last"]):
        node = signed(model.members[index])
        place, heads = signed(model.nodes[node]["place"]), NONE
        if search.facts["has_order"] and search.bonds[place, place]:
            heads = _list_heads_in_order(model, plan, search, place)
        elif not is_thorough:
            heads = _list_near_heads(model, plan, aim, search, place)
        if heads == NONE:
            heads = _list_all_heads(model, plan, aim, search, place, most)
        count = _price_heads(model, plan, aim, search, (node, heads, bound), count)
    cheapest = 0
    for index in range(count):
        if search.positions[index]["price"] < search.positions[cheapest]["price"]:
            cheapest = index
    search.positions[count] = search.positions[0]
    search.positions[0] = search.positions[cheapest]
    search.positions[cheapest] = search.positions[count]
    return count


@inlined
def _price_heads(
    model: Model, plan: Plan, aim: Aim, search: Search, listed: tuple[int, int, float], count: int
) -> int:
    """Add a node's positions to the list, given their number and the most that one may cost.

    Where only sums matter, a route's cheapest is enough.
    """
    (node, heads, most), stamp = listed, new_stamp(search)
    place = signed(model.nodes[node]["place"])
    blink = below(search.random_state, int(1 / _BLINK_SHARE)) if heads > 2 else heads
    for index in range(heads):
        head = plan.slots[np.uint64(search.heads[index])]
        tail, route = plan.slots[np.uint64(head["after"])], signed(head["route"])
        cost = least_price(model, aim, place, tail["place"]) - price(model, aim, tail["way"])
        cost += _overload_penalty(plan, aim, search, route, place)
        if (
            cost > most
        ):  # The way to the place lies in another row of the table, and is slow to get.
            continue
        cost += least_price(model, aim, head["place"], place)
        at, start = count, start_of(model, route)
        if index == blink:
            continue
        if plan.counts["is_additive"] and search.stamps[start] == stamp:
            at = search.listed[route]
            if cost >= search.positions[at]["price"]:
                continue
        else:
            search.stamps[start], search.listed[route], count = stamp, at, count + 1
        position = search.positions[at]
        position["price"], position["head"], position["node"] = cost, search.heads[index], node
    plan.counts["work"] += heads
    return count


@inlined
def _overload_penalty(plan: Plan, aim: Aim, search: Search, route: int, place: int) -> float:
    """What a place's load adds to a route's penalty, wherever on it the place goes."""
    if search.facts["load"] == NONE:
        return 0.0
    total, load = np.uint64(search.facts["load"]), search.loads[np.uint64(place)]
    excess = plan.totals[np.uint64(route), total] + load - aim.totals[total]["cap"]
    return aim.totals[total]["penalty"] * min(max(excess, 0), load)


@inlined
def _list_near_heads(model: Model, plan: Plan, aim: Aim, search: Search, place: int) -> int:
    """List in `heads` the slots on both sides of the nearest stops. NONE if too few are near."""
    count, stamp = 0, new_stamp(search)
    for direction in range(1 if search.facts["is_symmetric"] else 2):
        found = 0
        for other in aim.near[direction, place]:
            plan.counts["work"] += not found & 3
            if visiting_route(model, plan, other) == NONE:
                continue
            slot, found = signed(model.places[other]["set"]), found + 1
            if direction or search.facts["is_symmetric"]:
                count = _list_head(search, slot, count, stamp)
            if not direction:
                count = _list_head(search, plan.slots[slot]["before"], count, stamp)
            if found == _NEIGHBOURS:
                break
        if found < 2:
            return NONE
    # The first position of a route is near whatever the start is near, and so is its last.
    for route in range(plan.counts["routes"] if plan.counts["routes"] <= _FEW_ROUTES else 0):
        if plan.routes[route]["size"]:
            count = _list_head(search, start_of(model, route), count, stamp)
            count = _list_head(
                search, plan.slots[start_of(model, route) + 1]["before"], count, stamp
            )
    return _list_empty_route(model, plan, aim, search, count)


@inlined
def _list_head(search: Search, head: int, count: int, stamp: int) -> int:
    is_new = search.stamps[np.uint64(head)] != stamp
    search.heads[np.uint64(count)], search.stamps[np.uint64(head)] = head, stamp
    return count + is_new


@inlined
def _list_all_heads(
    model: Model, plan: Plan, aim: Aim, search: Search, place: int, most: float
) -> int:
    """Those of every route that the place's load does not rule out."""
    count = 0
    for route in range(plan.counts["routes"]):
        slot = start_of(model, route)
        if plan.routes[route]["size"] and _overload_penalty(plan, aim, search, route, place) < most:
            while not is_end(plan, slot):
                search.heads[count], count = slot, count + 1
                slot = signed(plan.slots[slot]["after"])
    return _list_empty_route(model, plan, aim, search, count)


@inlined
def _list_empty_route(model: Model, plan: Plan, aim: Aim, search: Search, count: int) -> int:
    empty = empty_route(model, plan, aim)
    search.heads[count] = start_of(model, empty)
    plan.counts["work"] += plan.counts["routes"] // 8
    return count + (empty != NONE)


@helper
def _list_heads_in_order(model: Model, plan: Plan, search: Search, place: int) -> int:
    """Those between the stops that it must follow and precede. NONE if none of them is visited."""
    route, first, last = NONE, NONE, NONE
    for index in range(start_set(model)):
        slot = plan.slots[index]
        bond = search.bonds[slot["place"], place] if slot["route"] != NONE else 0
        if not bond:
            continue
        if route != NONE and route != slot["route"]:
            return 0
        route = signed(slot["route"])
        number(model, plan, route)
        if bond == BEFORE and (first == NONE or slot["position"] > plan.slots[first]["position"]):
            first = index
        if bond == AFTER and (last == NONE or slot["position"] < plan.slots[last]["position"]):
            last = index
    plan.counts["work"] += start_set(model) // 2
    if route == NONE:
        return NONE
    head, count = start_of(model, route) if first == NONE else first, 0
    end = plan.slots[start_of(model, route) + 1 if last == NONE else last]["position"]
    while plan.slots[head]["position"] < end:
        search.heads[count], count = head, count + 1
        head = signed(plan.slots[head]["after"])
    return count
