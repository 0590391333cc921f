"""Recombination: the tours between two parents, which take some of the cycles in which they differ.

The tour is cut wherever the partner lacks its leg. Cut c has two ports: 2c at the city before it
and 2c + 1 at the city after. The partner's own legs link the ports in pairs, and cuts and links
alternate in closed cycles. Taking a cycle's links instead of its cuts keeps two legs at every city,
but may leave several loops instead of one tour.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motsp.compiled import helper, inlined, signed
from motsp.instances.instance import Instance, Tour
from motsp.pareto.candidates import Candidates, is_new, is_spent, keep
from motsp.pareto.front import Points
from motsp.pareto.store import Store, weighted_sum
from motsp.pareto.tree import copy_row
from motsp.phase2.auto.neighbours import CurrentTour
from motsp.randomness import RandomState, below
from motsp.tours.lin_kernighan.three_opt import (
    ArrayTour,
    city_at,
    load_tour,
    new_array_tour,
    place_of,
    wrapped,
)

_NONE = -1

_GROUP = 6  # All subsets are tried within each group of so many cycles.


class Difference(NamedTuple):
    partner: ArrayTour
    cuts: NDArray[np.int64]  # The place after each cut.
    cut_before: NDArray[np.int64]  # By place.
    links: NDArray[np.int64]  # By port.
    cycle_of: NDArray[np.int64]  # By cut.
    changes: Points  # By cycle: what taking it does to the costs.
    taken: NDArray[np.bool_]  # By cycle.


def new_difference(instance: Instance) -> Difference:
    n = instance.n_cities
    cuts, cut_before, cycle_of = np.empty((3, n), np.int64)
    links, changes = np.empty(2 * n, np.int64), np.empty((n, instance.n_objectives), np.int64)
    return Difference(
        new_array_tour(n), cuts, cut_before, links, cycle_of, changes, np.zeros(n, bool)
    )


@helper
def compare(
    current: CurrentTour, partner: Tour, difference: Difference, random_state: RandomState
) -> tuple[int, int]:
    """Fill `difference`, and count its cuts and cycles."""
    load_tour(difference.partner, partner)
    cuts = _cut(current, difference)
    _link(current, difference, random_state)
    return cuts, _trace_cycles(current, difference, cuts)


@inlined
def _lacks(array: ArrayTour, here: int, there: int, symmetric: bool) -> bool:
    apart = wrapped(place_of(array, there) - place_of(array, here), len(array.cities))
    return apart != 1 and not (symmetric and apart == len(array.cities) - 1)


@helper
def _cut(current: CurrentTour, difference: Difference) -> int:
    count, here = 0, city_at(current.array, -1)
    for place, there in enumerate(current.array.cities):
        difference.cut_before[place] = _NONE
        if _lacks(difference.partner, here, there, current.symmetric):
            difference.cuts[count], difference.cut_before[place] = place, count
            difference.cycle_of[count] = _NONE
            difference.links[2 * count] = difference.links[2 * count + 1] = _NONE
            count += 1
        here = signed(there)
    return count


@helper
def _link(current: CurrentTour, difference: Difference, random_state: RandomState) -> None:
    here = city_at(difference.partner, -1)
    for there in difference.partner.cities:
        if _lacks(current.array, here, there, current.symmetric):
            # Between two cuts a city has two ports. If direction is free, either will do.
            onward = not current.symmetric or below(random_state, 2) == 0
            backward = not current.symmetric or below(random_state, 2) == 0
            leaving = _free_port(difference, place_of(current.array, here), onward)
            arriving = _free_port(difference, place_of(current.array, there), not backward)
            difference.links[leaving], difference.links[arriving] = arriving, leaving
        here = signed(there)


@inlined
def _free_port(difference: Difference, place: int, rather_ahead: bool) -> int:
    ahead = 2 * difference.cut_before[wrapped(place + 1, len(difference.cuts))]
    behind = 2 * difference.cut_before[place] + 1
    first, second = (ahead, behind) if rather_ahead else (behind, ahead)
    return first if first >= 0 and difference.links[first] == _NONE else second


@inlined
def _place_at(difference: Difference, port: int) -> int:
    return difference.cuts[port >> 1] - 1 + (port & 1)


@helper
def _trace_cycles(current: CurrentTour, difference: Difference, cuts: int) -> int:
    cycles = 0
    for start in range(cuts):
        if difference.cycle_of[start] != _NONE:
            continue
        change, port = difference.changes[cycles], 2 * start
        for k in range(len(change)):
            change[k] = 0
        while difference.cycle_of[port >> 1] == _NONE:
            difference.cycle_of[port >> 1] = cycles
            here = city_at(current.array, _place_at(difference, port))
            there = city_at(current.array, _place_at(difference, difference.links[port]))
            dropped = current.legs[difference.cuts[port >> 1]]
            for k in range(len(change)):
                change[k] += current.edges[here, there, k] - dropped[k]
            port = difference.links[port] ^ 1
        cycles += 1
    return cycles


@inlined
def _far_end(port: int, cuts: int) -> int:
    """The port at the other end of the current tour's segment."""
    return wrapped(port + (1 if port & 1 else -1), 2 * cuts)


@inlined
def _across(difference: Difference, port: int) -> int:
    return difference.links[port] if difference.taken[difference.cycle_of[port >> 1]] else port ^ 1


@helper
def is_one_tour(difference: Difference, cuts: int) -> bool:
    port, segments = _across(difference, _far_end(1, cuts)), 1
    while port != 1:
        port, segments = _across(difference, _far_end(port, cuts)), segments + 1
    return segments == cuts


@helper
def build_child(array: ArrayTour, difference: Difference, cuts: int, tour: Tour) -> None:
    port, filled, n = 1, 0, len(tour)
    while filled < n:
        step, end = 1 if port & 1 else -1, _far_end(port, cuts)
        first = wrapped(_place_at(difference, port), n)
        length = wrapped((wrapped(_place_at(difference, end), n) - first) * step, n) + 1
        for offset in range(length):
            tour[filled + offset] = city_at(array, first + step * offset)
        port, filled = _across(difference, end), filled + length


@helper
def offer_children(
    current: CurrentTour,
    partner: Tour,
    difference: Difference,
    random_state: RandomState,
    store: Store,
    candidates: Candidates,
) -> None:
    cuts, cycles = compare(current, partner, difference, random_state)
    taken, child = difference.taken, current.changed
    for first in range(0, cycles, _GROUP):
        if is_spent(candidates):
            return
        group = min(_GROUP, cycles - first)
        copy_row(current.point, child)
        for subset in range(1, 1 << group):
            cycle = first + _lowest_bit(subset)  # A Gray code: each step changes one cycle.
            taken[cycle] = not taken[cycle]
            for k in range(len(child)):
                child[k] += difference.changes[cycle, k] * (1 if taken[cycle] else -1)
            if is_new(candidates, store, child) and is_one_tour(difference, cuts):
                build_child(
                    current.array, difference, cuts, candidates.tours[keep(candidates, child)]
                )
        taken[first + group - 1] = False  # The only one that a Gray code ends with.
        candidates.counts["evaluations"] += 1 << group


@helper
def best_child(
    current: CurrentTour,
    partner: Tour,
    weights: NDArray[np.float64],
    difference: Difference,
    random_state: RandomState,
    child: Tour,
) -> None:
    """Partition crossover: take each cycle, or pair of cycles, that gains and leaves a tour."""
    cuts, cycles = compare(current, partner, difference, random_state)
    taken = difference.taken
    for first in range(cycles):
        loss = weighted_sum(weights, difference.changes[first])
        if loss < 0 and not taken[first]:
            taken[first] = True
            if not is_one_tour(difference, cuts):
                taken[first] = _take_second(difference, weights, -loss, cycles, cuts)
    if cuts:
        build_child(current.array, difference, cuts, child)
    for cycle in range(cycles):
        taken[cycle] = False


@helper
def _take_second(
    difference: Difference, weights: NDArray[np.float64], gain: float, cycles: int, cuts: int
) -> bool:
    """Take a cycle that joins the loops again and loses less than `gain`, if there is one."""
    for cycle in range(cycles):
        if not difference.taken[cycle] and weighted_sum(weights, difference.changes[cycle]) < gain:
            difference.taken[cycle] = True
            if is_one_tour(difference, cuts):
                return True
            difference.taken[cycle] = False
    return False


@inlined
def _lowest_bit(number: int) -> int:
    bit = 0
    while not number >> bit & 1:
        bit += 1
    return bit
