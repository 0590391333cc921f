"""The compiled steps of a task."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import kernel
from motsp.instances.instance import Instance, Tour
from motsp.pareto.archive import Slots
from motsp.pareto.candidates import Candidates, is_crowded, is_new, keep, new_candidates
from motsp.pareto.front import Points, Solutions
from motsp.pareto.store import Store, weighted_sum
from motsp.pareto.tree import copy_row, holds_better
from motsp.phase2.auto.neighbours import CurrentTour, move_to, new_current_tour, offer_neighbours
from motsp.phase2.auto.recombination import Difference, best_child, new_difference, offer_children
from motsp.randomness import RandomState
from motsp.tours.lin_kernighan.three_opt import Moves, Scope, new_moves
from motsp.tours.lin_kernighan.weighted_costs import WeightedCosts

_CROSSINGS = 4


class VisitBuffers(NamedTuple):
    weighted: WeightedCosts
    current: CurrentTour
    difference: Difference
    moves: Moves
    candidates: Candidates
    random_state: RandomState


def new_visit_buffers(instance: Instance, weighted: WeightedCosts) -> VisitBuffers:
    return VisitBuffers(
        weighted,
        new_current_tour(instance),
        new_difference(instance),
        new_moves(),
        new_candidates(instance.n_cities, instance.n_objectives),
        np.empty(1, np.uint64),
    )


@kernel
def cross(buffers: VisitBuffers, weights: NDArray[np.float64], tour: Tour, other: Tour) -> None:
    """Improve each by the other's legs, in turn. `tour` ends no worse than either was."""
    current, difference = buffers.current, buffers.difference
    for turn in range(_CROSSINGS):
        child, partner = (tour, other) if turn % 2 else (other, tour)
        move_to(current, child)
        best_child(current, partner, weights, difference, buffers.random_state, child)
    move_to(current, tour)
    own = weighted_sum(weights, current.point)
    move_to(current, other)
    if weighted_sum(weights, current.point) < own:
        copy_row(other, tour)


@kernel
def evaluate(
    current: CurrentTour,
    store: Store,
    tours: Solutions,
    points: Points,
    undominated: NDArray[np.bool_],
) -> None:
    """Write each tour's costs into `points`, and into `undominated` whether it is new."""
    for row, tour in enumerate(tours):
        move_to(current, tour)
        copy_row(current.point, points[row])
        undominated[row] = not holds_better(store.tree, current.point, store.no_slack)


@kernel
def visit(
    buffers: VisitBuffers, store: Store, tours: Solutions, partners: Slots, scope: Scope
) -> int:
    """Offer each tour, its children and its neighbours. Returns how many tours were done."""
    current, candidates, done = buffers.current, buffers.candidates, 0
    difference, random_state = buffers.difference, buffers.random_state
    while done < len(tours) and not (done and is_crowded(candidates)):
        move_to(current, tours[done])
        if is_new(candidates, store, current.point):
            copy_row(tours[done], candidates.tours[keep(candidates, current.point)])
        for slot in partners[done]:
            partner = store.solutions[slot]
            offer_children(current, partner, difference, random_state, store, candidates)
        offer_neighbours(current, buffers.weighted, scope, buffers.moves, store, candidates)
        done += 1
    return done
