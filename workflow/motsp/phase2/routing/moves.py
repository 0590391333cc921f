"""The neighbours of a solution. Each move rearranges a few segments of one or two routes.

A move is named by a slot and a place near it, which it makes the slot's successor. The prices of
its few new legs tell at once whether it is worth a score.
"""

from motsp.compiled import helper, inlined, signed
from motsp.phase2.routing.scoring import Aim, Search, least_price, price, route_penalty
from motsp.routes.definition import NONE, Model, record, ways_between
from motsp.routes.pieces import UNCHOSEN, Plan, add_step, is_end, is_stop, number, open_side

# A run of slots that is travelled from `first` to `last`. A side of a splice is a head, some
# segments and a tail, of which head and tail are segments of one slot.
SEGMENT = record(first="i4", last="i4", node="i4", role="i4")
_HEAD, _FORWARD, _BACKWARD, _NEW, _TAIL = range(5)
MOST_SEGMENTS = 8

RELOCATE, RELOCATE_TURNED, SWAP, TWO_OPT, EXCHANGE, ADD, REPLACE, DROP, SWITCH = range(9)
LONGEST = 3  # Of the segments that are relocated or swapped.
_LONGEST_TURN = 12  # Where turning a segment round changes more than its ends.


@inlined
def _add(search: Search, count: int, role: int, first: int, last: int) -> int:
    segment = search.segments[count]
    segment["role"], segment["first"], segment["last"] = role, first, last
    return count + 1


@inlined
def _ahead(model: Model, plan: Plan, slot: int, steps: int) -> int:
    """The stop so many steps on, or back if `steps` is negative. NONE if the route ends before."""
    for _ in range(abs(steps)):
        if slot != NONE:
            slot = _after(plan, slot) if steps > 0 else _before(plan, slot)
    return slot if slot != NONE and is_stop(model, slot) else NONE


@inlined
def _after(plan: Plan, slot: int) -> int:
    return signed(plan.slots[slot]["after"])


@inlined
def _before(plan: Plan, slot: int) -> int:
    return signed(plan.slots[slot]["before"])


@inlined
def _position(plan: Plan, slot: int) -> int:
    return signed(plan.slots[slot]["position"])


@helper
def describe(model: Model, plan: Plan, search: Search, move: tuple[int, int, int, int]) -> int:
    """List the segments of a move, and count them: 0 if it is no move.

    The move is its kind, a slot, a node and a size. For EXCHANGE the size is the last slot moved.
    """
    kind, slot, node, size = move
    if kind == DROP:
        return _drop(model, plan, search, slot)
    other = signed(model.nodes[node]["set"])
    if not is_stop(model, other) or is_end(plan, slot) or other == slot:
        return 0
    if kind in (ADD, REPLACE):
        return _bring_in(model, plan, search, (slot, node), kind == REPLACE)
    if plan.slots[other]["route"] == NONE or _after(plan, slot) == other:
        return 0
    if plan.slots[other]["place"] != model.nodes[node]["place"]:
        return 0
    is_within = plan.slots[slot]["route"] == plan.slots[other]["route"]
    if is_within:
        number(model, plan, plan.slots[slot]["route"])
    if kind == TWO_OPT:
        if is_within:
            return _two_opt(plan, search, slot, other)
        return _swap_tails(model, plan, search, slot, other)
    if kind == SWAP:
        return _swap(model, plan, search, (slot, other), size)
    if kind == RELOCATE_TURNED:
        return _relocate(plan, search, slot, (_ahead(model, plan, other, -size), other), _BACKWARD)
    last = _ahead(model, plan, other, size - 1) if kind == RELOCATE else size
    if kind == EXCHANGE and last != NONE:
        number(model, plan, plan.slots[other]["route"])
        if _position(plan, last) < _position(plan, other):
            return 0
    return _relocate(plan, search, slot, (other, last), _FORWARD)


@helper
def _relocate(plan: Plan, search: Search, slot: int, span: tuple[int, int], role: int) -> int:
    """Put the stops from `low` to `high` after the slot. With a long span it is Or's 3-opt."""
    (low, high), following = span, _after(plan, slot)
    if low == NONE or high == NONE or plan.slots[low]["route"] != plan.slots[high]["route"]:
        return 0
    first, last = (low, high) if role == _FORWARD else (high, low)
    if plan.slots[slot]["route"] != plan.slots[low]["route"]:
        count = _add(search, 0, _HEAD, slot, slot)
        count = _add(search, _add(search, count, role, first, last), _TAIL, following, following)
        count = _add(search, count, _HEAD, _before(plan, low), _before(plan, low))
        return _add(search, count, _TAIL, _after(plan, high), _after(plan, high))
    if _position(plan, following) < _position(plan, low):
        count = _add(search, _add(search, 0, _HEAD, slot, slot), role, first, last)
        count = _add(search, count, _FORWARD, following, _before(plan, low))
        return _add(search, count, _TAIL, _after(plan, high), _after(plan, high))
    if _position(plan, slot) <= _position(plan, high):
        return 0
    count = _add(search, 0, _HEAD, _before(plan, low), _before(plan, low))
    count = _add(search, _add(search, count, _FORWARD, _after(plan, high), slot), role, first, last)
    return _add(search, count, _TAIL, following, following)


@inlined
def _swap(model: Model, plan: Plan, search: Search, slots: tuple[int, int], size: int) -> int:
    """Exchange the stops after the slot with those from the other on. `size` gives both lengths."""
    (slot, other), low = slots, _after(plan, slots[0])
    high = _ahead(model, plan, slot, 1 + size % LONGEST)
    last = _ahead(model, plan, other, size // LONGEST)
    if high == NONE or last == NONE:
        return 0
    if plan.slots[slot]["route"] != plan.slots[other]["route"]:
        count = _add(search, _add(search, 0, _HEAD, slot, slot), _FORWARD, other, last)
        count = _add(search, count, _TAIL, _after(plan, high), _after(plan, high))
        count = _add(search, count, _HEAD, _before(plan, other), _before(plan, other))
        count = _add(search, count, _FORWARD, low, high)
        return _add(search, count, _TAIL, _after(plan, last), _after(plan, last))
    if _position(plan, other) < _position(plan, low):
        low, high, other, last = other, last, low, high
    if _position(plan, other) <= _position(plan, high) + 1:
        return 0
    count = _add(search, 0, _HEAD, _before(plan, low), _before(plan, low))
    count = _add(search, count, _FORWARD, other, last)
    count = _add(search, count, _FORWARD, _after(plan, high), _before(plan, other))
    count = _add(search, count, _FORWARD, low, high)
    return _add(search, count, _TAIL, _after(plan, last), _after(plan, last))


@inlined
def _two_opt(plan: Plan, search: Search, slot: int, other: int) -> int:
    """Turn round the stops between the two, so that they become neighbours."""
    if _position(plan, other) < _position(plan, slot):
        slot, other = _before(plan, other), _before(plan, slot)
    length = _position(plan, other) - _position(plan, slot)
    if length < 2 or (length > _LONGEST_TURN and not search.facts["is_symmetric"]):
        return 0
    count = _add(search, _add(search, 0, _HEAD, slot, slot), _BACKWARD, other, _after(plan, slot))
    return _add(search, count, _TAIL, _after(plan, other), _after(plan, other))


@inlined
def _swap_tails(model: Model, plan: Plan, search: Search, slot: int, other: int) -> int:
    """2-opt*: each route goes on as the other did."""
    end = len(model.sets) - 1 + 2 * plan.slots[slot]["route"]
    other_end = len(model.sets) - 1 + 2 * plan.slots[other]["route"]
    count = _add(
        search, _add(search, 0, _HEAD, slot, slot), _FORWARD, other, _before(plan, other_end)
    )
    count = _add(search, count, _TAIL, end, end)
    count = _add(search, count, _HEAD, _before(plan, other), _before(plan, other))
    if _after(plan, slot) != end:
        count = _add(search, count, _FORWARD, _after(plan, slot), _before(plan, end))
    return _add(search, count, _TAIL, other_end, other_end)


@inlined
def _is_free(model: Model, search: Search, place: int) -> bool:
    """Whether no order or cluster depends on visiting this place."""
    is_ordered = search.facts["has_order"] and search.bonds[place, place]
    return not is_ordered and model.places[place]["cluster"] == NONE


@inlined
def _drop(model: Model, plan: Plan, search: Search, slot: int) -> int:
    if not is_stop(model, slot) or model.sets[slot]["is_required"] or plan.counts["visits"] < 2:
        return 0
    if not _is_free(model, search, plan.slots[slot]["place"]):
        return 0
    count = _add(search, 0, _HEAD, _before(plan, slot), _before(plan, slot))
    return _add(search, count, _TAIL, _after(plan, slot), _after(plan, slot))


@inlined
def _bring_in(model: Model, plan: Plan, search: Search, at: tuple[int, int], replaces: bool) -> int:
    """Visit a node after the slot: besides its successor, or in place of it."""
    (slot, node), tail = at, _after(plan, at[0])
    other = signed(model.nodes[node]["set"])
    if not _is_free(model, search, model.nodes[node]["place"]):
        return 0
    if replaces:
        if is_end(plan, tail) or not _is_free(model, search, plan.slots[tail]["place"]):
            return 0
        if tail == other:
            if plan.slots[tail]["node"] == node:
                return 0
        elif model.sets[tail]["is_required"]:
            return 0
    if plan.slots[other]["route"] != NONE and not (replaces and tail == other):
        return 0
    tail = _after(plan, tail) if replaces else tail
    count = _add(search, _add(search, 0, _HEAD, slot, slot), _NEW, other, other)
    search.segments[1]["node"] = node
    return _add(search, count, _TAIL, tail, tail)


@helper
def least_change(model: Model, plan: Plan, aim: Aim, search: Search, count: int) -> float:
    """About the least that a move adds to the cost: its legs' prices, less what it may relieve."""
    change, place = -aim.state["cap_penalties"] - aim.state["leeway"], NONE
    for index in range(count):
        segment = search.segments[index]
        first, role = plan.slots[segment["first"]], segment["role"]
        if role == _HEAD:
            place = signed(first["place"])
            change -= price(model, aim, plan.slots[first["after"]]["way"])
            if aim.state["route_penalties"] > 0:
                change -= route_penalty(aim, plan.totals[first["route"]])
            continue
        last = plan.slots[segment["last"]]
        entered = model.nodes[segment["node"]]["place"] if role == _NEW else first["place"]
        change += least_price(model, aim, place, entered)
        place = signed(entered if role == _NEW else last["place"])
        if role == _TAIL and count < 4 and search.segments[1]["role"] != _BACKWARD:
            # A stop that is dropped or replaced is in no segment, so the way from it is left.
            is_skipped = plan.slots[search.segments[0]["first"]]["after"] != segment["first"]
            change -= price(model, aim, first["way"]) if is_skipped else 0.0
        elif role in (_FORWARD, _BACKWARD):
            left = last["after"] if role == _FORWARD else first["after"]
            change -= price(model, aim, plan.slots[left]["way"])
        if role == _BACKWARD and search.facts["is_symmetric"] and search.facts["has_options"]:
            # A way's price includes its head's prize, and the segment's own ways now have others.
            change += least_price(model, aim, first["place"], place)
            change -= least_price(model, aim, place, first["place"])
    plan.counts["work"] += count
    return change


@helper
def lay_out(model: Model, plan: Plan, search: Search, count: int) -> None:
    """Turn the segments into the steps of a splice."""
    side = -1
    for index in range(count):
        segment = search.segments[index]
        slot, role, way = signed(segment["first"]), segment["role"], UNCHOSEN
        if role == _HEAD:
            side += 1
            open_side(plan, side, slot)
            continue
        while True:
            node = segment["node"] if role == _NEW else plan.slots[slot]["node"]
            add_step(plan, side, slot, node, way)
            if slot == segment["last"]:
                break
            if role == _FORWARD:
                slot = _after(plan, slot)
                way = UNCHOSEN if search.facts["is_rigid"] else signed(plan.slots[slot]["way"])
            else:
                slot, way = _before(plan, slot), _way_back(model, plan, search, slot)
        plan.counts["work"] += plan.sides[side]["steps"] // 2


@inlined
def _way_back(model: Model, plan: Plan, search: Search, slot: int) -> int:
    """The reverse of the way to a slot, where the ways of both directions are alike."""
    tail, head = plan.slots[_before(plan, slot)]["place"], plan.slots[slot]["place"]
    if not (search.facts["is_symmetric"] and search.facts["has_choices"]):
        return UNCHOSEN
    choice = plan.slots[slot]["way"] - ways_between(model.ways, tail, head)[0]
    first, last = ways_between(model.ways, head, tail)
    return first + choice if 0 <= choice < last - first else UNCHOSEN


@helper
def lay_out_switch(model: Model, plan: Plan, slot: int, way: int, further: int) -> None:
    """Take another way to a slot, and choose those of the `further` slots after it again."""
    open_side(plan, 0, _before(plan, slot))
    add_step(plan, 0, slot, plan.slots[slot]["node"], way)
    for _ in range(further):
        if not is_end(plan, slot):
            slot = _after(plan, slot)
            add_step(plan, 0, slot, plan.slots[slot]["node"], UNCHOSEN)
