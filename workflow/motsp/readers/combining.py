"""Joining objectives from several tables into one instance."""

from functools import cache, partial
from typing import Any

import numpy as np

from motsp.errors import InputError
from motsp.instances.distances import Floats, Points
from motsp.instances.instance import Instance
from motsp.instances.legs import OtherColumn
from motsp.instances.limits import MAX_CITIES, check_cities, check_leading, largest_cost
from motsp.instances.names import distinct_objective_names
from motsp.instances.scaling import check_cost
from motsp.instances.times import unit_seconds
from motsp.instances.units import unit_in
from motsp.readers.choosing import Offer
from motsp.readers.matching import Matching
from motsp.readers.objective import Cities, LegList, Objective, Order, Table


def combine(objectives: list[Objective], maps: list[Cities], leading: int | None) -> Instance:
    """`maps` are places that are no objective, but may serve for drawing."""
    matching = Matching([objective.cities for objective in objectives], maps)
    count = matching.count if leading is None else leading
    check_leading(count, matching.count)
    instance = _instance(objectives, matching, count)
    instance.details = {heading: cells[:count] for heading, cells in matching.details().items()}
    return instance


def _instance(objectives: list[Objective], matching: Matching, count: int) -> Instance:
    coordinates, geographic = matching.drawing()
    details: dict[str, Any] = {
        "objective_names": [objective.name for objective in objectives],
        "city_names": matching.names[:count] or None,
        "coordinates": None if coordinates is None else coordinates[:count],
        "units": [_unit(each.name, each.unit) for each in objectives],
        "geographic": geographic,
    }
    orders = [matching.orders[objective.cities][:count] for objective in objectives]
    if any(isinstance(objective.costs, LegList) for objective in objectives):
        return _network(objectives, orders, details)
    check_cities(count, objectives[0].cities.source)
    try:
        return Instance(list(map(Objective.among, objectives, orders)), **details)
    except InputError as error:
        sources = " and ".join(dict.fromkeys(each.cities.source for each in objectives))
        raise InputError(f"{sources}, objective {error}") from None


def _network(objectives: list[Objective], orders: list[Order], details: dict[str, Any]) -> Instance:
    """Its legs are those of one list that no other objective forbids. No matrix is built."""
    lists = [at for at, each in enumerate(objectives) if isinstance(each.costs, LegList)]
    leader = next(
        (at for at in lists if objectives[at].mode_names or objectives[at].timetable), lists[0]
    )
    lead, count = objectives[leader], len(orders[0])
    assert isinstance(lead.costs, LegList)
    places = np.full(lead.cities.count, -1, np.int32)
    places[orders[leader]] = np.arange(count)
    tails, heads = places[lead.costs.tails], places[lead.costs.heads]
    costs = np.empty((len(tails), len(objectives)))
    for at, (each, order) in enumerate(zip(objectives, orders, strict=True)):
        if each.cities is lead.cities and isinstance(each.costs, LegList):
            costs[:, at] = each.costs.costs
        else:
            costs[:, at] = _costs_of(each, order[tails], order[heads], lead)
    legs = LegList(tails, heads, costs, lead.costs.modes)
    kept = (tails >= 0) & (heads >= 0)
    for column in costs.T:
        kept &= column < np.inf
    if not kept.all():
        legs = LegList(*(None if part is None else part[kept] for part in legs))  # type: ignore[arg-type]
    limit = largest_cost(min(count, MAX_CITIES), forbidden_legs=True)
    for each, column in zip(objectives, legs.costs.T, strict=True):
        check_cost(f"{each.cities.source}, objective {each.name}", column.max(initial=0), limit)
    if timetable := lead.timetable:
        timetable = timetable._replace(
            departs=timetable.departs[kept], arrives=timetable.arrives[kept]
        )
    instance = Instance.from_legs(
        count, **legs._asdict(), mode_names=lead.mode_names, timetable=timetable, **details
    )
    instance.__dict__["_lead"] = lead, kept
    return instance


def _unit(name: str, unit: str) -> str:
    """The clock needs to know of a unit of time, even if only the name says it."""
    stated = unit_in(name)
    return unit or (stated.symbol if stated and unit_seconds(name, "") else "")


def other_columns(
    tables: list[Table], picked: dict[Offer, Objective], maps: list[Cities], instance: Instance
) -> tuple[OtherColumn, ...]:
    """The costs that are not picked. Each is read when it is first needed."""
    lead, kept = instance.__dict__.pop("_lead", (None, None))
    lead_table = next((offer.table for offer, each in picked.items() if each is lead), None)

    def read(offer: Offer) -> Floats:
        if offer.table == lead_table:
            return lead.beside(offer.place)[kept]
        other = tables[offer.table].read([offer.place])[0]
        matching = Matching([*(each.cities for each in picked.values()), other.cities], maps)
        order = matching.orders[other.cities]
        tails, heads = instance.legs.ends(np.arange(len(instance.legs.costs)))
        return _costs_of(other, order[tails], order[heads], lead or other)

    offers = [
        Offer(at, place, name)
        for at, table in enumerate(tables)
        for place, name in enumerate(table.names)
        if table.kind and Offer(at, place, name) not in picked
    ]
    names = distinct_objective_names([*instance.objective_names, *(each.name for each in offers)])
    units = [(unit := tables[each.table].unit) and unit(each.place) for each in offers]
    return tuple(
        OtherColumn(name, _unit(name, unit or ""), cache(partial(read, offer)))
        for offer, name, unit in zip(offers, names[len(picked) :], units, strict=True)
    )


def _costs_of(objective: Objective, tails: Order, heads: Order, lead: Objective) -> Floats:
    """Its costs for the legs of `lead`, which are given in its own numbers for the cities."""
    costs = objective.costs
    if isinstance(costs, Points):
        return costs.metric(costs.points[tails].T, costs.points[heads].T)
    if not isinstance(costs, LegList):
        return costs[tails, heads]
    count = objective.cities.count
    wanted, keys = tails * count + heads, costs.tails.astype(np.int64) * count + costs.heads
    if costs.modes is not None and isinstance(lead.costs, LegList):
        places = {name.casefold(): at for at, name in enumerate(objective.mode_names)}
        if places.keys() != {name.casefold() for name in lead.mode_names}:
            raise InputError(
                f"{objective.cities.source} and {lead.cities.source} have different modes. "
                "Give all the costs in one list"
            )
        modes = np.array([places[name.casefold()] for name in lead.mode_names])[lead.costs.modes]
        size = len(objective.mode_names)
        wanted, keys = wanted * size + modes, keys * size + costs.modes
    order = np.argsort(keys)
    found = np.searchsorted(keys[order], wanted)
    is_listed = np.append(keys[order], -1)[found] == wanted
    return np.where(is_listed, np.append(costs.costs[order], np.inf)[found], np.inf)
