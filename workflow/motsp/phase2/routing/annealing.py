"""Simulated annealing towards an aim, by ruin and recreate and by moves.

Every allowed solution on the way is offered to the archive.
"""

import numpy as np

from motsp.compiled import helper, inlined, kernel, signed
from motsp.pareto.candidates import Candidates, is_crowded
from motsp.pareto.store import Store
from motsp.phase2.routing import moves
from motsp.phase2.routing.exchanges import descend, kick
from motsp.phase2.routing.moves import describe, lay_out, lay_out_switch, least_change
from motsp.phase2.routing.ruin_and_recreate import carry_out, recreate, retrace, ruin
from motsp.phase2.routing.scoring import (
    AFTER,
    HOPELESS,
    Aim,
    Search,
    assess,
    is_scored,
    offer,
    spliced_cost,
    visiting_route,
)
from motsp.randomness import below, uniform
from motsp.references import by_reference
from motsp.routes.definition import (
    NONE,
    Model,
    Records,
    Row,
    begin,
    end_set,
    start_set,
    way_at,
    ways_between,
)
from motsp.routes.pieces import (
    UNCHOSEN,
    UNTRAVELLED,
    Plan,
    add_step,
    apply_splice,
    checkpoint,
    clear,
    is_stop,
    open_side,
    start_of,
    undo,
    write,
)

_RUINS_A_BATCH = 8
_BREADTH = 8  # How many of the nearest visited places a move considers.
_ADAPTING_PERIOD = 48  # In ruins.
_EXCEEDED_SHARE = 0.4  # Of the iterations, those that should end above a cap.
_RAISE, _LOWER = 1.25, 0.9


@kernel
def anneal(
    model: Model, plan: Plan, aim: Aim, search: Search, store: Store, out: Candidates, row: Row
) -> None:
    """Go on until the work reaches the limit of `out`, or that is crowded.

    A new aim starts from the solution in `row`. The one that is reached is written there.
    """
    run = by_reference(model), by_reference(plan), by_reference(aim), by_reference(search)
    if not aim.state["has_begun"]:
        _complete(*run, row)
        aim.state["has_begun"] = True
    _anneal(*run, by_reference(store), by_reference(out))
    write(run[0], run[1], row)


@helper
def _anneal(
    model: Model, plan: Plan, aim: Aim, search: Search, store: Store, out: Candidates
) -> None:
    state, random_state = aim.state, search.random_state
    offer(model, plan, aim, search, store, out)
    began = plan.counts["work"]
    while plan.counts["work"] < out.counts["limit"] and not is_crowded(out):
        before = state["cost"]
        haste = state["most_haste"] * uniform(random_state) ** 4
        state["haste"] = state["usual_haste"] + haste
        retrace(model, plan, aim, search)
        recreate(model, plan, aim, search, ruin(model, plan, aim, search))
        _keep_or_undo(model, plan, aim, search, store, out, before)
        state["iterations"] += 1
        _adapt_penalties(model, plan, aim, search)
        if state["iterations"] % _RUINS_A_BATCH == 0:
            spent = plan.counts["work"] - began
            until = plan.counts["work"] + int(state["moves"] * spent)
            _try_moves(model, plan, aim, search, store, out, until)
            until = min(plan.counts["work"] + int(state["kicks"] * spent), out.counts["limit"])
            while plan.counts["work"] < until and not is_crowded(out):
                before = state["cost"]
                descend(model, plan, aim, search, kick(model, plan, aim, search))
                _keep_or_undo(model, plan, aim, search, store, out, before)
            began = plan.counts["work"]


@helper
def _keep_or_undo(
    model: Model, plan: Plan, aim: Aim, search: Search, store: Store, out: Candidates, before: float
) -> None:
    """Offer the plan, and go back to the checkpoint if it costs too much more than `before`."""
    offer(model, plan, aim, search, store, out)
    if aim.state["cost"] > before + _tolerance(aim, search):
        undo(model, plan)
        assess(model, plan, aim, search)
    checkpoint(plan)


@helper
def _complete(model: Model, plan: Plan, aim: Aim, search: Search, row: Row) -> None:
    """Make the plan a solution, which may lack stops or break rules, and insert what it needs."""
    adopt(model, plan, aim, search, row)
    count = 0
    for slot in range(start_set(model)):
        search.pending[count] = slot
        count += plan.slots[slot]["route"] == NONE and model.sets[slot]["is_required"]
    if not count and not plan.counts["visits"] and start_set(model):
        search.pending[0], count = below(search.random_state, start_set(model)), 1
    recreate(model, plan, aim, search, count)
    checkpoint(plan)
    assess(model, plan, aim, search)


@helper
def adopt(model: Model, plan: Plan, aim: Aim, search: Search, row: Row) -> None:
    """Make the plan a solution, less the stops that repeat a set or are out of order."""
    clear(model, plan)
    route, is_broken = -1, False
    for position in range(model.length):
        if row[position] == NONE:
            break
        node, index = signed(row[position]), signed(model.nodes[row[position]]["set"])
        if index == start_set(model):
            route, is_broken = route + 1, False
            if route < aim.state["most_routes"]:
                index = start_of(model, route)
                start = plan.slots[index]
                start["node"], start["place"] = node, model.nodes[node]["place"]
                begin(model, plan.behind[index], plan.sums_behind[index], node)
                open_side(plan, 0, index)
        elif route >= aim.state["most_routes"]:
            continue
        elif index != end_set(model) and not _may_follow(model, plan, search, node):
            is_broken = True
        else:
            way = UNCHOSEN if is_broken else way_at(model, row, position)
            slot = start_of(model, route) + 1 if index == end_set(model) else index
            add_step(plan, 0, slot, node, UNCHOSEN if way == NONE else way)
            is_broken = False
            if index == end_set(model):
                carry_out(model, plan, aim, search)
    if not start_set(model) and route < 0:
        open_side(plan, 0, 0)
        add_step(plan, 0, 1, plan.slots[1]["node"], UNCHOSEN)
        carry_out(model, plan, aim, search)
    checkpoint(plan)
    assess(model, plan, aim, search)


@inlined
def _may_follow(model: Model, plan: Plan, search: Search, node: int) -> bool:
    """Whether a node can be the next step, without a repeat of its set or a breach of the order."""
    index, place = model.nodes[node]["set"], model.nodes[node]["place"]
    if plan.slots[index]["route"] != NONE:
        return False
    if not (search.facts["has_order"] and search.bonds[place, place]):
        return True
    for step in plan.steps[0, : plan.sides[0]["steps"]]:
        if search.bonds[model.nodes[step["node"]]["place"], place] == AFTER:
            return False
    for slot in plan.slots[: start_set(model)]:
        if slot["route"] != NONE and search.bonds[slot["place"], place]:
            return False
    return True


@inlined
def _tolerance(aim: Aim, search: Search) -> float:
    """How much worse the next solution may be, by Metropolis's rule."""
    return -aim.state["temperature"] * np.log(1 - uniform(search.random_state))


@inlined
def _adapt_penalties(model: Model, plan: Plan, aim: Aim, search: Search) -> None:
    """Raise those of the caps that are exceeded too often, and lower the others."""
    for k in range(len(aim.totals)):
        aim.totals[k]["exceeded"] += search.greatest[k] > aim.totals[k]["cap"]
    for index in range(len(aim.criteria)):
        aim.criteria[index]["exceeded"] += search.values[index] > aim.criteria[index]["cap"]
    if aim.state["iterations"] % _ADAPTING_PERIOD == 0:
        _adapt(aim.totals)
        _adapt(aim.criteria)
        assess(model, plan, aim, search)


@helper
def _adapt(bounds: Records) -> None:
    for bound in bounds:
        factor = _RAISE if bound["exceeded"] > _EXCEEDED_SHARE * _ADAPTING_PERIOD else _LOWER
        penalty = max(bound["penalty"] * factor, bound["least_penalty"])
        bound["penalty"], bound["exceeded"] = min(penalty, bound["most_penalty"]), 0


@helper
def _try_moves(
    model: Model, plan: Plan, aim: Aim, search: Search, store: Store, out: Candidates, until: int
) -> None:
    random_state, tolerance = search.random_state, _tolerance(aim, search)
    while plan.counts["work"] < until:
        plan.counts["work"] += 2
        slot = below(random_state, start_of(model, plan.counts["routes"]))
        if plan.slots[slot]["route"] == NONE:
            continue
        kind, room = _any_kind(search), HOPELESS
        if kind == moves.SWITCH:
            if not _switch_at_random(model, plan, search, slot):
                continue
        else:
            count = describe(model, plan, search, _any_move(model, plan, aim, search, kind, slot))
            room = tolerance - least_change(model, plan, aim, search, count) if count else -1.0
            if room < 0:
                continue
            lay_out(model, plan, search, count)
        if not is_scored(model, plan, aim, search, room):
            continue
        cost = spliced_cost(model, plan, aim, search)
        if cost <= aim.state["cost"] + tolerance:
            apply_splice(model, plan)
            checkpoint(plan)
            offer(model, plan, aim, search, store, out)
        tolerance = _tolerance(aim, search)


@inlined
def _any_kind(search: Search) -> int:
    if search.facts["has_choices"] and below(search.random_state, 4) == 0:
        return moves.SWITCH
    if below(search.random_state, 2) == 0:
        is_turnable = search.facts["is_symmetric"] or search.facts["has_windows"]
        return moves.TWO_OPT if is_turnable and below(search.random_state, 3) else moves.EXCHANGE
    return below(search.random_state, moves.SWITCH if search.facts["has_options"] else moves.ADD)


@inlined
def _any_move(
    model: Model, plan: Plan, aim: Aim, search: Search, kind: int, slot: int
) -> tuple[int, int, int, int]:
    """Of this kind, from this slot. The node is that of a near place, or of another member."""
    random_state = search.random_state
    node = _near_place(model, plan, aim, search, (0, slot), kind < moves.ADD)
    following, size = signed(plan.slots[slot]["after"]), 1 + below(random_state, moves.LONGEST)
    if kind == moves.SWAP:
        size = below(random_state, 1 + below(random_state, moves.LONGEST**2))
    elif kind == moves.EXCHANGE and following != NONE:
        last = _near_place(model, plan, aim, search, (1, following), True)
        size = signed(model.places[last]["set"])
    elif kind == moves.REPLACE and following != NONE and is_stop(model, following):
        own = model.sets[following]
        if own["last"] - own["first"] > 1:
            node = signed(
                model.members[own["first"] + below(random_state, own["last"] - own["first"])]
            )
    return kind, slot, node, size


@inlined
def _near_place(
    model: Model, plan: Plan, aim: Aim, search: Search, at: tuple[int, int], is_visited: bool
) -> int:
    """One of the nearest places from a slot or to it. Where some are optional, a visited one."""
    direction, slot = at
    near = aim.near[direction, plan.slots[slot]["place"]]
    rank = below(search.random_state, min(_BREADTH, len(near)))
    if not (is_visited and search.facts["has_options"]):
        return signed(near[rank])
    for place in near:
        plan.counts["work"] += not rank & 3
        rank -= visiting_route(model, plan, place) != NONE
        if rank < 0:
            return signed(place)
    return signed(near[0])


@inlined
def _switch_at_random(model: Model, plan: Plan, search: Search, slot: int) -> bool:
    own = plan.slots[slot]
    if own["way"] == UNTRAVELLED:
        return False
    first, last = ways_between(model.ways, plan.slots[own["before"]]["place"], own["place"])
    way = first + below(search.random_state, last - first)
    if last - first < 2 or way == own["way"]:
        return False
    further = below(search.random_state, 2 * moves.LONGEST) if len(model.ways.details) else 0
    lay_out_switch(model, plan, slot, way, further)
    return True
