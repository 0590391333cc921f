"""Small random trips that mix all the rules, and every solution of one by brute force.

Nothing here uses the model in motsp.routes. Cities are named c0, c1 and so on, all numbers are
whole, and a free departure is found by trying each minute.
"""

import math
import random
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import combinations, groupby, pairwise, permutations, product
from typing import NamedTuple

import numpy as np

from motsp import Instance, Trip, Visit
from motsp.instances.legs import Timetable
from support import naive_front

COLUMNS = ("km", "minutes", "euros")
MODES = ("car", "train", "coach")
_MOST_PLANS = 3000
_SUM = {"km": 2, "elapsed": 1, "routes": 5, "prize": -3, "max_km": 1, "changes": 4, "euros": -1}


class Leg(NamedTuple):
    id: int  # Its row in the instance's table of legs.
    tail: str
    head: str
    mode: str | None
    costs: dict[str, int]
    departs: int | None


class Plan(NamedTuple):
    """One route. A round trip lists its start again at the end."""

    stops: tuple[str, ...]
    paths: tuple[tuple[Leg, ...], ...]  # From each stop to the next.


class Solution(NamedTuple):
    plans: tuple[Plan, ...]
    measures: dict[str, int]


@dataclass(frozen=True)
class Case:
    instance: Instance
    trip: Trip
    objectives: list[str]
    legs: list[Leg]
    factors: dict[str, int]  # Of the measure "sum", if the trip has it.

    @cached_property
    def named(self):
        """The measures that the objectives and the limits depend on."""
        names = {*self.objectives, *self.trip.limits}
        return names | set(self.factors) if "sum" in names else names

    @cached_property
    def stops(self):
        trip = self.trip
        listed = trip.stops or [visit.name for visit in trip.visits]
        ends = {trip.origin, trip.destination} - {None}
        return sorted({*listed, *ends} if listed else self.instance.city_names)

    def asked(self, stop, column):
        values = (getattr(visit, column) for visit in self.trip.visits if visit.name == stop)
        return next((value for value in values if value not in (None, ())), None)

    def sign(self, measure):
        return -1 if measure in ("prize", "visits", *self.trip.maximize) else 1


def random_case(seed, cities=None):
    """The brute force is quick up to five cities."""
    rng = random.Random(seed)

    def chance(share):
        return rng.random() < share

    names = [f"c{city}" for city in range(cities or rng.choice([2, 3, 4, 4, 5, 5, 5]))]
    revisit, has_modes, has_timetable = chance(0.25), chance(0.5), chance(0.2)
    legs, instance = _random_legs(rng, names, revisit, has_modes, has_timetable)
    origin = rng.choice(names) if chance(0.88) else None
    others = [name for name in names if name != origin]
    destination = rng.choice(others) if chance(0.25) else None
    stops = rng.sample(names, max(2, len(names) - 1)) if revisit else names
    visits = _random_visits(
        rng, sorted({*stops, origin, destination} - {None}), origin, destination
    )
    measures = [*COLUMNS, "elapsed", "elapsed", "max_elapsed", "max_km"]
    asks = {}
    if has_modes:
        measures.append("changes")
        asks["change"] = {name: rng.randint(1, 6) for name in COLUMNS[:2] if chance(0.4)}
        asks["keep"] = [mode for mode in MODES[:2] if chance(0.25)]
    if origin and chance(0.4):
        asks["routes"] = rng.choice([2, 2, 3, 0])
        measures += ["routes", "max_km"]
    for column, added in (("prize", ["prize"] * 4 + ["visits"]), ("load", ["max_load"])):
        measures += added if any(getattr(visit, column) for visit in visits) else []
    if "max_load" in measures and chance(0.7):
        asks["capacity"] = rng.randint(5, 12)
    if any(visit.moments for visit in visits):
        measures += ["late"] * 2
    if chance(0.15):
        asks["like"] = [origin or names[0], *rng.sample(others[1:], len(others) - 1)]
        measures += ["new_legs"] * 3
    if chance(0.3):
        asks["bottleneck" if revisit or chance(0.5) else "maximize"] = ["euros"]
    can_sum = [name for name in _SUM if name in measures]
    can_sum = [n for n in can_sum if n != "euros" or not (revisit or "bottleneck" in asks)]
    factors = {name: _SUM[name] for name in rng.sample(can_sum, 2)} if chance(0.25) else {}
    if factors:
        asks["measures"] = {"sum": " ".join(f"{f:+d}*{name}" for name, f in factors.items())}
        measures += ["sum"] * 4

    objectives = list(dict.fromkeys(rng.sample(measures, rng.choice([1, 2, 2, 3, 3]))))
    limited = dict.fromkeys(rng.sample(measures, rng.choice([0, 0, 1, 2])))
    limits = {name: _random_limit(rng, name, len(stops), asks) for name in limited}
    trip = Trip(origin, destination, chance(0.2), None, revisit, limits, visits=visits, **asks)
    case = Case(instance, replace(trip, clock="minutes"), objectives, legs, factors)
    if len(names) <= 5 and _count_plans(case) > _MOST_PLANS:
        return random_case(f"{seed} again", cities)
    # With lateness and a free departure, a slower way can shorten `elapsed`. None is offered.
    has_slower_ways = revisit or len(legs) > len({(leg.tail, leg.head) for leg in legs})
    if chance(0.4) or ("late" in case.named and has_slower_ways):
        opening = next((visit.earliest for visit in visits if visit.name == origin), None)
        return replace(case, trip=replace(case.trip, depart=(opening or 0) + rng.randint(0, 3)))
    return case


def _count_plans(case):
    count = cache(lambda tail, head: len(paths_between(case, tail, head)))
    pairs = ([pair for order in orders for pair in pairwise(order)] for orders in _orders(case))
    return sum(math.prod(count(*pair) for pair in each) for each in pairs)


def _random_legs(rng, names, is_network, has_modes, has_timetable):
    is_matrix = not (has_modes or has_timetable) and rng.random() < 0.6
    density = (0.6 if is_network else 0.9) * (0.55 if has_modes else 1)
    density = max(density, 1.6 / len(names) / (3 if has_modes else 1))
    rows, is_symmetric = [], rng.random() < 0.3
    for (i, j), mode in product(permutations(range(len(names)), 2), MODES if has_modes else [None]):
        if (is_symmetric and i > j) or (rng.random() > density and rows):
            continue
        is_timed = has_timetable and mode != "car" and rng.random() < 0.6
        for departs in rng.sample(range(12 * len(names)), 2) if is_timed else [None]:
            costs = {name: rng.randint(0, 12) for name in COLUMNS}
            for tail, head in ((i, j), (j, i))[: 1 + is_symmetric]:
                row = tail * len(names) + head if is_matrix else len(rows)
                rows.append(Leg(row, names[tail], names[head], mode, costs, departs))
    most = (3 if is_network else 7) * len(names)
    if not is_matrix and len(names) <= 5 and len(rows) > most:
        kept = sorted(rng.sample(range(len(rows)), most))  # The brute force would be slow.
        rows = [rows[old]._replace(id=new) for new, old in enumerate(kept)]
    tails, heads = ([names.index(leg[end]) for leg in rows] for end in (1, 2))
    costs = np.array([list(leg.costs.values()) for leg in rows], float)
    labels = {"objective_names": COLUMNS, "city_names": names}
    if is_matrix:
        matrices = np.full((len(COLUMNS), len(names), len(names)), np.inf)
        matrices[:, tails, heads] = costs.T
        matrices[:, range(len(names)), range(len(names))] = 0
        return rows, Instance(matrices, **labels)
    if has_modes:
        labels |= {"modes": [MODES.index(leg.mode) for leg in rows], "mode_names": MODES}
    if has_timetable:
        departs = np.array([leg.departs for leg in rows], float)
        labels["timetable"] = Timetable(departs, departs + costs[:, 1], in_seconds=False)
    return rows, Instance.from_legs(len(names), tails, heads, costs, **labels)


def _random_visits(rng, stops, origin, destination):
    columns = ["stay", "window", "after", "cluster", "prize", "group", "load"]
    used = {name for name in (columns if origin else columns[:1]) if rng.random() < 0.4}
    between = [stop for stop in stops if stop not in (origin, destination)]
    rng.shuffle(between)
    visits, day = [], 12 * len(stops)
    for stop in stops:
        has = {name for name in sorted(used) if rng.random() < (0.6 if stop in between else 0.3)}
        ahead = between[: between.index(stop)] if stop in between else between
        row = Visit(
            stop,
            stay=rng.randint(1, 6) if "stay" in has else None,
            after=rng.sample(ahead, 1) if "after" in has and ahead and stop != origin else (),
            cluster=rng.choice("AAB") if "cluster" in has else None,
            prize=rng.randint(1, 9) if "prize" in has and stop in between else None,
            group=rng.choice("GGH") if "group" in has and stop in between else None,
            load=rng.randint(1, 6) if "load" in has and stop in between else None,
        )
        if "window" not in has:
            visits.append(row)
            continue
        for count in range(rng.choice([1, 1, 2])):
            begins = rng.randint(0, 8) + count * day // 2 if stop == origin else rng.randint(0, day)
            ends = begins + rng.randint(6, 20) + (day if stop == origin else 0)
            form = rng.choice(["earliest latest", "opens closes", "earliest", "latest"])
            form = "earliest latest" if stop == origin else form
            times = {"earliest": begins, "opens": begins, "latest": ends, "closes": ends}
            visits.append(replace(row, **{name: times[name] for name in form.split()}))
    return visits


def _random_limit(rng, name, stops, asks):
    if name in ("prize", "visits", "changes", "routes", "new_legs"):
        return rng.randint(1, 3)
    is_small = name in ("late", "max_load", *asks.get("bottleneck", ()), *asks.get("maximize", ()))
    return rng.randint(6, 14) if is_small else rng.randint(5 * stops, 14 * stops)


def true_front(case):
    """In the user's sign, sorted."""
    signs = [case.sign(name) for name in case.objectives]
    points = {
        tuple(sign * each.measures[name] for sign, name in zip(signs, case.objectives, strict=True))
        for each in true_solutions(case)
    }
    return sorted(tuple(np.multiply(signs, point).tolist()) for point in naive_front(list(points)))


def true_solutions(case):
    """Every allowed one, once for each choice of windows that gives other measures."""
    schedules = {}
    for orders in _orders(case):
        for order in set(orders) - set(schedules):
            choices = product(*(paths_between(case, *pair) for pair in pairwise(order)))
            plans = (Plan(order, paths) for paths in choices)
            schedules[order] = [(plan, each) for plan in plans for each in _totals(case, plan)]
        for chosen in product(*map(schedules.get, orders)):
            plans, totals = zip(*chosen, strict=True)
            if _keeps_limits(case, measures := _measures(case, orders, totals)):
                yield Solution(plans, measures)


def true_measures(case, plans):
    """Those of these routes, for each allowed choice of windows. None are, if a rule is broken."""
    orders = tuple(plan.stops for plan in plans)
    if not any(sorted(orders) == sorted(allowed) for allowed in _orders(case)):
        return []
    choices = product(*(_totals(case, plan) for plan in plans))
    found = (_measures(case, orders, totals) for totals in choices)
    return [measures for measures in found if _keeps_limits(case, measures)]


def paths_between(case, tail, head, passed=()):
    """Without circles. One could help only to make a change while waiting for a window."""
    if tail == head:
        return [()]
    paths = []
    for leg in case.legs:
        if leg.tail == tail and leg.head not in passed and (case.trip.revisit or leg.head == head):
            paths += [(leg, *rest) for rest in paths_between(case, leg.head, head, (*passed, tail))]
    return paths


def _orders(case):
    """The stops of the routes, for each way to keep the rules on which are visited and where."""
    trip = case.trip
    start = trip.origin or (case.stops[0] if trip.closed else None)
    end = start if trip.closed else trip.destination
    between = [stop for stop in case.stops if stop not in (start, end)]
    most = len(between) if trip.routes == 0 else trip.routes or 1
    for count in range(min(1, len(between)), len(between) + 1):
        for chosen in combinations(between, count):
            if not _is_enough(case, between, chosen):
                continue
            for parts in _splits(chosen, most) if chosen else [[()]]:
                orders = tuple(tuple(filter(None, (start, *part, end))) for part in parts)
                if _keeps_order(case, orders) and _keeps_clusters(case, orders):
                    yield orders


def _is_enough(case, between, chosen):
    groups = {}
    for stop in between:
        groups.setdefault(case.asked(stop, "group") or stop, set()).add(stop)
    return all(
        len(group & set(chosen)) == 1
        or (group.isdisjoint(chosen) and all(case.asked(stop, "prize") for stop in group))
        for group in groups.values()
    )


def _splits(stops, most):
    for order in permutations(stops):
        for routes in range(1, min(most, len(stops)) + 1):
            for cuts in combinations(range(1, len(stops)), routes - 1):
                parts = [order[a:b] for a, b in pairwise((0, *cuts, len(stops)))]
                if parts == sorted(parts):
                    yield parts


def _keeps_order(case, orders):
    return all(
        set(case.asked(stop, "after") or ()) <= set(order[:position])
        for order in orders
        for position, stop in enumerate(order)
    )


def _keeps_clusters(case, orders):
    """The stops that share the start's cluster follow it directly, on any route."""
    runs = Counter(filter(None, [case.asked(case.trip.origin, "cluster")]))
    for order in orders:
        clusters = [case.asked(stop, "cluster") for stop in order[: len(order) - case.trip.closed]]
        runs.update([cluster for cluster, _ in groupby(clusters)][1:])
    return all(count == 1 for cluster, count in runs.items() if cluster)


def _totals(case, plan):
    """Of one route, for each allowed choice of windows."""
    trip, legs = case.trip, [leg for path in plan.paths for leg in path]
    modes = [leg.mode for leg in legs]
    if any(mode in modes and set(modes) != {mode} for mode in trip.keep):
        return []
    totals = {"changes": sum(before != after for before, after in pairwise(modes))}
    for name in COLUMNS:
        costs = [leg.costs[name] for leg in legs]
        whole = sum(costs) + totals["changes"] * trip.change.get(name, 0)
        totals[name] = max(costs, default=0) if name in trip.bottleneck else whole
    totals["load"] = sum(case.asked(stop, "load") or 0 for stop in plan.stops)
    choices = product(*(_windows(case, plan, position) for position in range(len(plan.stops))))
    times = dict.fromkeys(_best_times(case, plan, windows) for windows in choices)
    return [totals | {"late": late, "elapsed": elapsed} for late, elapsed in filter(None, times)]


def _windows(case, plan, position):
    """The earliest and the latest start of the visit in each, and the stay."""
    stop, trip = plan.stops[position], case.trip
    is_start = stop == trip.origin or (trip.closed and position == 0)
    stay = 0 if is_start else case.asked(stop, "stay") or 0
    rows = [visit for visit in trip.visits if visit.name == stop and visit.moments]
    return [
        (
            row.earliest or row.opens or 0,
            row.latest or (row.closes - stay if row.closes else math.inf),
            stay,
        )
        for row in rows or [Visit(stop)]
    ]


def _best_times(case, plan, windows):
    """The lateness and the elapsed time. A free departure is as late as adds no lateness."""
    if case.trip.depart is not None:
        return _times(case, plan, windows, case.trip.depart)
    opens, closes, _ = windows[0]
    waits_until = [leg.departs or 0 for path in plan.paths for leg in path]
    waits_until += [earliest for earliest, _, _ in windows]
    best = _times(case, plan, windows, opens)
    if best and any("elapsed" in name for name in case.named):
        for departure in range(opens + 1, min(closes, max(waits_until)) + 1):
            best = min(best, _times(case, plan, windows, departure) or best)
    return best


def _times(case, plan, windows, departure):
    time, late, mode = departure + windows[0][2], 0, None
    for stop, path, window in zip(plan.stops[1:], plan.paths, windows[1:], strict=True):
        for leg in path:
            time += case.trip.change.get("minutes", 0) if mode not in (None, leg.mode) else 0
            if leg.departs is not None and time > leg.departs:
                return None
            time, mode = max(time, leg.departs or 0) + leg.costs["minutes"], leg.mode
        earliest, latest, stay = window
        time = max(time, earliest)
        if time > latest and ("late" not in case.named or stop == case.trip.origin):
            return None
        late, time = late + max(time - latest, 0), time + stay
    return late, time - departure


def _measures(case, orders, totals):
    trip, measures = case.trip, {"routes": len(orders)}
    for name in totals[0]:
        measures[f"max_{name}"] = greatest = max(route[name] for route in totals)
        measures[name] = greatest if name in trip.bottleneck else sum(r[name] for r in totals)
    visited = {stop for order in orders for stop in order} - {trip.origin, trip.destination}
    measures["visits"] = len(visited)
    measures["prize"] = sum(case.asked(stop, "prize") or 0 for stop in visited)
    old = set(pairwise(trip.like + trip.like[:1] if trip.closed else trip.like))
    pairs = [pair for order in orders for pair in pairwise(order)]
    measures["new_legs"] = sum(tail != head and (tail, head) not in old for tail, head in pairs)
    measures["sum"] = sum(factor * measures[name] for name, factor in case.factors.items())
    return measures


def _keeps_limits(case, measures):
    limits = case.trip.limits.items()
    is_light = case.trip.capacity is None or measures["max_load"] <= case.trip.capacity
    return is_light and all(case.sign(n) * (measures[n] - limit) <= 0 for n, limit in limits)
