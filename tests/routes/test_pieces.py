"""Scoring a change from its pieces gives what the definition gives for the whole solution."""

import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from motsp import MotspError
from motsp.routes import pieces
from motsp.routes.definition import (
    FAULTS,
    NONE,
    OVERTIME,
    _follow,
    new_replay,
    start_set,
    ways_between,
)
from motsp.routes.definition import extend as extend_route
from motsp.routes.problem import RoutingProblem
from rule_truth import random_case


def random_splice(model, plan, rng):
    """Replace a random stretch of a route by any stops that are then free, along any ways."""
    slots = [pieces.start_of(model, rng.integers(model.most_routes))]
    while not pieces.is_end(plan, slots[-1]):
        slots.append(int(plan.slots[slots[-1]]["after"]))
    first, last = sorted(rng.choice(len(slots), 2, replace=False))
    free = [s for s in range(start_set(model)) if plan.slots[s]["route"] == NONE]
    between = rng.permutation(free + slots[first + 1 : last])[: rng.integers(4)].tolist()
    pieces.open_side(plan, 0, slots[first])
    pieces.leave_head(plan, 0)
    place = plan.slots[slots[first]]["place"]
    for slot in [*between, slots[last]]:
        node = plan.slots[slot]["node"]
        if slot in between:
            node = rng.choice(model.members[model.sets[slot]["first"] : model.sets[slot]["last"]])
        ways = range(*ways_between(model.ways, place, model.nodes[node]["place"]))
        way, place = rng.choice(ways) if ways else NONE, model.nodes[node]["place"]
        pieces.add_step(plan, 0, slot, node, way)
        extend_route(model, plan.progress[0], plan.sums, way, node)
    pieces.join_tail(model, plan, 0)
    if pieces.empties_route(model, plan, 0):
        plan.steps[0, 0]["way"], plan.spliced[0] = pieces.UNTRAVELLED, 0


def check_against_definition(problem, plan):
    model, row = problem.model, np.empty(problem.width, np.int16)
    pieces.write(model, plan, row)
    room = new_replay(model)
    _follow(model, room, row)
    # What a route with a missing leg costs is of no interest.
    assert bool(plan.summed[FAULTS]) == bool(room.summed[FAULTS])
    if not room.summed[FAULTS]:
        assert plan.summed[OVERTIME] == room.summed[OVERTIME]
        assert plan.summed[1:].tolist() == room.summed[1:].tolist()
        assert room.summed[OVERTIME] or plan.summed.tolist() == room.summed.tolist()


@settings(max_examples=150)
@given(st.integers(0, 2**32))
def test_the_totals_of_any_splice_are_those_of_the_definition(seed):
    case, rng = random_case(seed, 7), np.random.default_rng(seed)
    try:
        problem = RoutingProblem(case.instance, case.trip, case.objectives)
    except MotspError:
        assume(False)
    model = problem.model
    plan = pieces.new_plan(model)
    pieces.clear(model, plan)
    for _ in range(15):
        before = plan.summed.copy()
        random_splice(model, plan, rng)
        pieces.apply_splice(model, plan)
        check_against_definition(problem, plan)
        if rng.random() < 0.3:
            pieces.undo(model, plan)
            assert plan.summed.tolist() == before.tolist()
        pieces.checkpoint(plan)
