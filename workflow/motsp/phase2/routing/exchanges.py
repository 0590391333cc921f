"""Iterated descent by exchanges of two neighbouring segments, which turn nothing round.

Where direction or an order matters, a stop is seldom cheap both to reach and to leave, so inserting
stops one by one builds poor routes. Exchanges are found as in Lin and Kernighan's search: each new
leg must leave a gain, which rules out nearly all of them after one or two legs.
"""

from motsp.compiled import helper, inlined, signed
from motsp.phase2.routing import moves
from motsp.phase2.routing.moves import describe, lay_out
from motsp.phase2.routing.scoring import (
    HOPELESS,
    Aim,
    Search,
    is_scored,
    least_price,
    note_splice,
    price,
    spliced_cost,
    visiting_route,
)
from motsp.randomness import below
from motsp.routes.definition import NONE, Model
from motsp.routes.pieces import Plan, apply_splice, is_stop, number, start_of

Cuts = tuple[int, int, int]  # Three slots of one route. The legs that lead to them are replaced.

_LEAST_GAIN = 1e-9
_TRIES_A_KICK, _KICK_BREADTH = 30, 10


@helper
def kick(model: Model, plan: Plan, aim: Aim, search: Search) -> int:
    """Make two to four random exchanges near each other. Returns how many slots then wait."""
    random_state, waiting = search.random_state, 0
    slot, left = below(random_state, start_of(model, 0)), 2 + below(random_state, 3)
    for _ in range(_TRIES_A_KICK if plan.slots[slot]["route"] != NONE else 0):
        second = _after_near_tail(model, plan, aim, slot, below(random_state, _KICK_BREADTH))
        if second == NONE:
            continue
        third = _after_near_tail(model, plan, aim, second, below(random_state, _KICK_BREADTH))
        cuts = slot, second, third
        if third != NONE and _exchange(model, plan, aim, search, cuts, HOPELESS):
            waiting, left = _wake(search, cuts, waiting), left - 1
            if not left:
                break
        slot = second
    return waiting


@helper
def descend(model: Model, plan: Plan, aim: Aim, search: Search, waiting: int) -> None:
    """Make exchanges that gain, until no slot waits in `pending`."""
    while waiting:
        waiting -= 1
        slot = search.pending[waiting]
        search.is_waiting[slot] = False
        cuts = _improve_at(model, plan, aim, search, slot)
        if cuts[0] != NONE:
            waiting = _wake(search, cuts, waiting)


@inlined
def _wake(search: Search, cuts: Cuts, waiting: int) -> int:
    for slot in cuts:
        if not search.is_waiting[slot]:
            search.is_waiting[slot], search.pending[waiting] = True, slot
            waiting += 1
    return waiting


@inlined
def _improve_at(model: Model, plan: Plan, aim: Aim, search: Search, first: int) -> Cuts:
    """Give the slot a nearer tail, and the slot that loses that tail another one in turn."""
    own, near = plan.slots[first], aim.near[1]
    number(model, plan, own["route"])
    for rank in range(near.shape[1]):
        gain = price(model, aim, own["way"])
        gain -= least_price(model, aim, near[own["place"], rank], own["place"])
        plan.counts["work"] += 1
        if gain <= 0:
            break
        second = _after_near_tail(model, plan, aim, first, rank)
        if second == NONE:
            continue
        place = plan.slots[second]["place"]
        gain += price(model, aim, plan.slots[second]["way"])
        for further in range(near.shape[1]):
            rest = gain - least_price(model, aim, near[place, further], place)
            plan.counts["work"] += 1
            if rest <= 0:
                break
            third = _after_near_tail(model, plan, aim, second, further)
            if third == NONE or not _is_cyclic(plan, (first, second, third)):
                continue
            last = plan.slots[third]
            rest += price(model, aim, last["way"])
            rest -= least_price(model, aim, plan.slots[own["before"]]["place"], last["place"])
            cuts = first, second, third
            if rest > _LEAST_GAIN and _exchange(model, plan, aim, search, cuts, -_LEAST_GAIN):
                return cuts
    return NONE, NONE, NONE


@inlined
def _after_near_tail(model: Model, plan: Plan, aim: Aim, slot: int, rank: int) -> int:
    """The slot that follows one of the places nearest to this one, if that is on its route."""
    own, near = plan.slots[slot], aim.near[1]
    place = signed(near[own["place"], min(rank, near.shape[1] - 1)])
    tail = start_of(model, signed(own["route"]))
    if place != plan.slots[tail]["place"]:
        tail = signed(model.places[place]["set"])
        if not is_stop(model, tail) or visiting_route(model, plan, place) != own["route"]:
            return NONE
    return signed(plan.slots[tail]["after"]) if tail != own["before"] else NONE


@inlined
def _is_cyclic(plan: Plan, cuts: Cuts) -> bool:
    """Whether each taking the tail of the next leaves one route, and not three circles."""
    first, second, third = (
        plan.slots[cuts[0]]["position"],
        plan.slots[cuts[1]]["position"],
        plan.slots[cuts[2]]["position"],
    )
    return (first > second) + (second > third) + (third > first) == 2


@helper
def _exchange(model: Model, plan: Plan, aim: Aim, search: Search, cuts: Cuts, most: float) -> bool:
    """Exchange the two segments between the cuts, if that is allowed and adds at most `most`."""
    number(model, plan, plan.slots[cuts[0]]["route"])
    plan.counts["work"] += 4
    if not _is_cyclic(plan, cuts):
        return False
    low, high, middle = cuts
    while plan.slots[low]["position"] > min(
        plan.slots[middle]["position"], plan.slots[high]["position"]
    ):
        low, high, middle = high, middle, low
    head, last = signed(plan.slots[low]["before"]), signed(plan.slots[high]["before"])
    move = signed(moves.EXCHANGE), head, signed(plan.slots[middle]["node"]), last
    count = describe(model, plan, search, move)
    if not count:
        return False
    lay_out(model, plan, search, count)
    if not is_scored(model, plan, aim, search, HOPELESS):
        return False
    cost = spliced_cost(model, plan, aim, search)
    if cost > aim.state["cost"] + most:
        return False
    note_splice(plan, aim, search, cost)
    apply_splice(model, plan)
    return True
