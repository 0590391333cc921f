"""A few of a trip's demands that no route can meet together, found by leaving others out.

The labelling decides whether what is left has a solution, so every conflict is proved. The limits
play no part.
"""

from collections.abc import Iterator
from itertools import chain
from typing import Literal, NamedTuple

import numpy as np

from motsp.budget import Budget
from motsp.exact.labelling.layers import MOST_PLACES, has_solution
from motsp.exact.labelling.open_places import Reach, order_of, places_of, reach_of
from motsp.routes.definition import (
    COLUMN,
    CRITERION,
    NEVER,
    NONE,
    Integers,
    Model,
    Ways,
    end_set,
    start_set,
)
from motsp.routes.problem import RoutingProblem
from motsp.routes.ways import no_details

_FEW_SETS = 12  # The labelling decides so many at once, whatever the rules.
_STEPS_A_TRIAL = 10_000_000


class Demand(NamedTuple):
    """That one of a set is visited, or that a window, an order, a cluster or --keep is kept."""

    kind: Literal["visit", "window", "after", "cluster", "keep"]
    places: tuple[int, ...] = ()  # For "after", the later one and then the earlier.


class _Excerpt(NamedTuple):
    """A model with no criteria. If it has no solution, neither has the trip."""

    model: Model
    places: Integers  # The trip's number for each of its places.
    is_whole: bool = False


def find_conflict(problem: RoutingProblem, budget: Budget) -> list[Demand] | None:
    """None, if none is found. With enough budget, no demand of the conflict can be left out."""
    model = problem.model
    if problem.thinned or len(model.places) > MOST_PLACES:
        return None
    for excerpt in _excerpts(_without_criteria(model)):
        if budget.exhausted:
            break
        # The paths that mix a kept mode with others were never listed.
        demands = [
            d for d in _demands(excerpt.model) if d.kind != "keep" or not problem.trip.revisit
        ]
        if _cannot_be_met(excerpt, demands, demands, budget):
            return [
                Demand(kind, tuple(excerpt.places[list(places)].tolist()))
                for kind, places in _reduced(excerpt, demands, budget)
            ]
    return None


def _without_criteria(model: Model) -> Model:
    criteria = np.array([(0, NEVER)], CRITERION)
    return model._replace(terms=model.terms[:0], criteria=criteria, objectives=1)


def _excerpts(model: Model) -> Iterator[_Excerpt]:
    """The smallest come first: two stops that exclude each other, then a few that are near."""
    reach, sets = reach_of(model), model.places["set"]
    required = np.flatnonzero(reach.between & model.sets["is_required"][sets])
    must_precede = np.unpackbits(reach.before.view(np.uint8), axis=1, bitorder="little")
    must_precede = must_precede[np.ix_(required, required)]
    for pair in np.argwhere(np.triu(must_precede & must_precede.T))[:_FEW_SETS]:
        yield _excerpt(model, reach, sets[required[pair]])
    whole = _Excerpt(model, np.arange(len(sets)), is_whole=True)
    if start_set(model) <= _FEW_SETS:
        yield whole
        return
    after = order_of(model)
    timed = required[np.argsort(reach.deadlines[required], kind="stable")]
    timed = timed[reach.deadlines[timed] < NEVER]
    ordered = required[(after | after.T)[required].sum(axis=1) > 0]
    ordered = ordered[np.argsort(after.sum(axis=1)[ordered], kind="stable")]
    for places in chain(_runs(timed), _runs(ordered), [timed] if len(timed) else []):
        yield _excerpt(model, reach, sets[places])
    yield whole


def _runs(places: Integers) -> Iterator[Integers]:
    for first in range(0, len(places), _FEW_SETS // 2):
        yield places[first : first + _FEW_SETS]


def _excerpt(model: Model, reach: Reach, sets: Integers) -> _Excerpt:
    """Only these sets and the ends, joined in the shortest times that the whole trip offers."""
    sets = np.append(np.unique(sets), [start_set(model), end_set(model)])
    nodes = model.nodes[model.members]
    nodes = nodes[np.isin(nodes["set"], sets)]
    kept, nodes["place"] = np.unique(nodes["place"], return_inverse=True)
    nodes["set"] = np.searchsorted(sets, nodes["set"])
    own_sets, places = model.sets[sets], model.places[kept]
    bounds = np.searchsorted(nodes["set"], np.arange(len(sets) + 1))
    own_sets["first"], own_sets["last"] = bounds[:-1], bounds[1:]
    places["set"] = np.where(places["set"] == NONE, NONE, np.searchsorted(sets, places["set"]))
    clusters, numbers = np.unique(places["cluster"], return_inverse=True)
    places["cluster"] = numbers - (NONE in clusters)

    times, details = reach.shortest[np.ix_(kept, kept)].ravel(), no_details(len(kept) ** 2)
    details["duration"] = np.where(times < NEVER, times, 0)
    ways = Ways(
        places=len(kept),
        first=model.ways.first[:0],
        barred=times == NEVER,
        costs=np.zeros((len(times), 0), np.int64),
        details=details,
        columns=np.zeros(0, COLUMN),
        change_time=0,
    )
    most_routes = min(model.most_routes, len(sets) - 2)
    small = model._replace(
        ways=ways,
        nodes=nodes,
        places=places,
        sets=own_sets,
        members=np.arange(len(nodes), dtype=np.int32),
        most_routes=most_routes,
        length=len(sets) - 2 + 2 * most_routes,
    )
    return _Excerpt(_with_order(small, np.argwhere(order_of(model)[np.ix_(kept, kept)])), kept)


def _with_order(model: Model, pairs: Integers) -> Model:
    """Each pair is a later place and an earlier one, sorted by the former."""
    places = model.places.copy()
    bounds = np.searchsorted(pairs[:, 0], np.arange(len(places) + 1))
    places["first_earlier"], places["last_earlier"] = bounds[:-1], bounds[1:]
    return model._replace(places=places, earlier=pairs[:, 1].astype(np.int32))


def _demands(model: Model) -> list[Demand]:
    """Those that come first are the first to be left out."""
    nodes, places = model.nodes[model.members], model.places
    demands = [
        Demand("visit", tuple(places_of(model, index).tolist()))
        for index in np.flatnonzero(model.sets["is_required"][: start_set(model)]).tolist()
    ]
    if model.ways.details["is_kept"].any():
        demands.append(Demand("keep"))
    for cluster in np.unique(places["cluster"][places["cluster"] != NONE]):
        demands.append(
            Demand("cluster", tuple(np.flatnonzero(places["cluster"] == cluster).tolist()))
        )
    for later, (_, _, first, last) in enumerate(places.tolist()):
        demands += [Demand("after", (later, each)) for each in model.earlier[first:last].tolist()]
    has_window = (nodes["earliest"] > 0) | ((nodes["latest"] < NEVER) & ~nodes["is_soft"])
    windows = np.unique(nodes["place"][has_window]).tolist()
    return demands + [Demand("window", (place,)) for place in windows]


def _reduced(excerpt: _Excerpt, demands: list[Demand], budget: Budget) -> list[Demand]:
    """Leave out ever shorter runs of demands, as long as the rest still conflict."""
    conflict, size = demands, len(demands)
    while size > 1:
        size, first = size // 2, 0
        while first < len(conflict) and not budget.exhausted:
            rest = conflict[:first] + conflict[first + size :]
            if _cannot_be_met(excerpt, demands, rest, budget):
                conflict = rest
            else:
                first += size
    return conflict


def _cannot_be_met(
    excerpt: _Excerpt, demands: list[Demand], kept: list[Demand], budget: Budget
) -> bool:
    """Whether it is proved that no route meets those of the demands that are kept."""
    if not excerpt.is_whole and not any(demand.kind == "visit" for demand in kept):
        return False  # A route may then visit only stops that the excerpt lacks.
    model = excerpt.model
    nodes, places, sets, ways = (
        model.nodes.copy(),
        model.places.copy(),
        model.sets.copy(),
        model.ways,
    )
    for kind, own in set(demands) - set(kept):
        if kind == "visit":
            sets["is_required"][places["set"][own[0]]] = False
        elif kind == "window":
            is_own = nodes["place"] == own[0]
            nodes["earliest"][is_own], nodes["latest"][is_own] = 0, NEVER
        elif kind == "cluster":
            places["cluster"][list(own)] = NONE
        elif kind == "keep":
            ways = ways._replace(details=ways.details.copy())
            ways.details["is_kept"] = False
    pairs = np.array([demand.places for demand in kept if demand.kind == "after"], np.int64)
    model = model._replace(nodes=nodes, places=places, sets=sets, ways=ways)
    trial = Budget(_STEPS_A_TRIAL, budget.seconds_left, interrupt=budget.interrupt)
    answer = has_solution(_with_order(model, pairs.reshape(-1, 2)), trial)
    budget.spend(trial.evaluations)
    return answer is False
