"""Pareto local search on routes: offering the archive the promising neighbours of a solution."""

from motsp.compiled import helper, inlined, kernel, signed
from motsp.pareto.candidates import Candidates, is_crowded
from motsp.pareto.front import Solutions
from motsp.pareto.store import Store
from motsp.phase2.routing import moves
from motsp.phase2.routing.annealing import adopt
from motsp.phase2.routing.moves import describe, lay_out, lay_out_switch, least_change
from motsp.phase2.routing.ruin_and_recreate import carry_out
from motsp.phase2.routing.scoring import (
    Aim,
    Search,
    assess,
    is_scored,
    is_worth_keeping,
    least_price,
    offer,
    price,
    spliced_cost,
    visiting_route,
)
from motsp.references import by_reference
from motsp.routes.definition import (
    NONE,
    Model,
    Records,
    record,
    ways_between,
)
from motsp.routes.pieces import (
    UNTRAVELLED,
    Plan,
    apply_splice,
    checkpoint,
    start_of,
    undo,
)

SWITCH = record(loss="f8", slot="i4", way="i4")  # Another way to a slot.
PAIRED_SWITCHES = 28  # So many of the cheapest are also tried two at a time.

_BREADTH = 8
_FARTHER = 0.7  # In typical legs, how much dearer than a slot's own leg its new one may be.
# Each is a kind of move and its size.
_REARRANGING = (
    (moves.TWO_OPT, 0),
    (moves.RELOCATE, 1),
    (moves.RELOCATE, 2),
    (moves.RELOCATE, 3),
    (moves.RELOCATE_TURNED, 1),
    (moves.SWAP, 0),
)
_CHOOSING = ((moves.ADD, 0), (moves.REPLACE, 0))


@kernel
def visit_neighbours(
    model: Model,
    plan: Plan,
    aim: Aim,
    search: Search,
    store: Store,
    out: Candidates,
    rows: Solutions,
) -> int:
    """Offer each solution and its neighbours. Returns how many solutions were done.

    The aim's temperature is the most that a neighbour which is scored may seem to lose.
    """
    run = by_reference(model), by_reference(plan), by_reference(aim), by_reference(search)
    archive = by_reference(store), by_reference(out)
    for done in range(len(rows)):
        if done and (is_crowded(out) or plan.counts["work"] >= out.counts["limit"]):
            return done
        adopt(*run, rows[done])
        offer(*run, *archive)
        _offer_switches(*run, *archive)
        _offer_moves(*run, *archive)
    return len(rows)


@helper
def _offer_moves(
    model: Model, plan: Plan, aim: Aim, search: Search, store: Store, out: Candidates
) -> None:
    """Those that lead from a slot to a near place, and those that drop an optional stop."""
    has_options = search.facts["has_options"]
    for slot in range(start_of(model, min(plan.counts["routes"] + 1, model.most_routes))):
        own = plan.slots[slot]
        if own["route"] == NONE or own["after"] == NONE:
            continue
        dearest = price(model, aim, plan.slots[own["after"]]["way"]) + _FARTHER
        dearest += aim.state["leeway"]
        _offer_move(model, plan, aim, search, store, out, (signed(moves.DROP), slot, slot, slot))
        for place in aim.near[0, own["place"], : 2 * _BREADTH if has_options else _BREADTH]:
            node = signed(place)
            plan.counts["work"] += 1
            if visiting_route(model, plan, node) == NONE:
                for kind, size in _CHOOSING:
                    _offer_move(model, plan, aim, search, store, out, (kind, slot, node, size))
            elif least_price(model, aim, own["place"], node) <= dearest:
                for kind, size in _REARRANGING:
                    _offer_move(model, plan, aim, search, store, out, (kind, slot, node, size))


@helper
def _offer_move(
    model: Model,
    plan: Plan,
    aim: Aim,
    search: Search,
    store: Store,
    out: Candidates,
    move: tuple[int, int, int, int],
) -> None:
    count = describe(model, plan, search, move)
    is_rearranging = move[0] < moves.ADD
    if not count or (
        is_rearranging and least_change(model, plan, aim, search, count) > aim.state["temperature"]
    ):
        return
    lay_out(model, plan, search, count)
    _offer_splice(model, plan, aim, search, store, out)


@helper
def _offer_splice(
    model: Model, plan: Plan, aim: Aim, search: Search, store: Store, out: Candidates
) -> None:
    if not is_scored(model, plan, aim, search, 0.0):
        return
    spliced_cost(model, plan, aim, search)
    if is_worth_keeping(model, aim, search, store, out):
        checkpoint(plan)
        apply_splice(model, plan)
        offer(model, plan, aim, search, store, out)
        undo(model, plan)
        assess(model, plan, aim, search)


@helper
def _offer_switches(
    model: Model, plan: Plan, aim: Aim, search: Search, store: Store, out: Candidates
) -> None:
    """Every other way for one leg, and the cheapest of these in pairs."""
    switches, count = search.switches, 0
    for slot in range(start_of(model, plan.counts["routes"]) if search.facts["has_choices"] else 0):
        own = plan.slots[slot]
        if own["route"] == NONE or own["way"] == UNTRAVELLED:
            continue
        first, last = ways_between(model.ways, plan.slots[own["before"]]["place"], own["place"])
        for way in range(first, last):
            if way != own["way"]:
                lay_out_switch(model, plan, slot, way, 0)
                _offer_splice(model, plan, aim, search, store, out)
                loss = price(model, aim, way) - price(model, aim, own["way"])
                count = _note_switch(switches, count, loss, slot, way)
    for index in range(0 if search.facts["is_rigid"] else count):
        one = switches[index]
        before = signed(plan.slots[one["slot"]]["way"])
        _switch(model, plan, aim, search, one["slot"], one["way"])
        for other in switches[:index]:
            if other["slot"] != one["slot"]:
                lay_out_switch(model, plan, other["slot"], other["way"], 0)
                _offer_splice(model, plan, aim, search, store, out)
        _switch(model, plan, aim, search, one["slot"], before)


@inlined
def _switch(model: Model, plan: Plan, aim: Aim, search: Search, slot: int, way: int) -> None:
    lay_out_switch(model, plan, slot, way, 0)
    carry_out(model, plan, aim, search)


@inlined
def _note_switch(switches: Records, count: int, loss: float, slot: int, way: int) -> int:
    """Keep it if it is among the cheapest so far. Returns how many are kept."""
    rank = count
    while rank and switches[rank - 1]["loss"] > loss:
        if rank < len(switches):
            switches[rank] = switches[rank - 1]
        rank -= 1
    if rank < len(switches):
        switches[rank]["loss"], switches[rank]["slot"], switches[rank]["way"] = loss, slot, way
    return min(count + 1, len(switches))
