"""Saying why a trip has no route, what would help, and how much of that is proved."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from motsp.instances.visits import Visit
from motsp.pareto.front import Solutions
from motsp.routes.definition import NEVER, NONE, Integers, ways_between
from motsp.routes.listing import listed_names
from motsp.routes.problem import RoutingProblem
from motsp.routes.route import route_of
from motsp.routes.ways import listed_ways

if TYPE_CHECKING:
    from motsp.solving.conflicts import Demand

PROVED = "no route exists; this is proved"
REVISIT_HINT = "With --revisit, a route may pass through a place again"

_MOST_NAMED, _MOST_TOLD = 12, 3


def no_allowed_tour(problem: RoutingProblem, is_proved: bool) -> str:
    if is_proved:
        cause = "no tour avoids the forbidden legs; this is proved"
    else:
        cause = "no tour was found that avoids the forbidden legs; there may be none"
    return cause if problem.trip.revisit else f"{cause}. {REVISIT_HINT}"


def conflicting(problem: RoutingProblem, conflict: Sequence["Demand"]) -> str:
    trip, routes = problem.trip, problem.most_routes
    stops = [
        f"one of {names_of(problem, places, 'or')}" if places[1:] else names_of(problem, places)
        for kind, places in conflict
        if kind == "visit"
    ]
    subject = "No route" if routes == 1 else f"No {routes} routes"
    if routes >= len(stops):
        subject = "No route" if len(stops) < 2 else "No routes"
    if trip.depart is not None and problem.tariff.timing:
        subject += f" leaving at {problem.tariff.timing.text(problem.tariff.timing.departure)}"
    both = {0: "any stop", 2: "both "}.get(len(stops), "")
    means = "the timetable's connections" if problem.instance.legs.timetable else "the input's legs"
    rules = [_rule(problem, demand) for demand in conflict if demand.kind != "visit"]
    cause = f"{subject} can visit {both}{_shortened(stops)}"
    if not rules or problem.instance.legs.timetable or _lacks_ways(problem):
        cause += f" by {means}"
    if rules:
        more = [f"{len(rules) - _MOST_NAMED} more"] if rules[_MOST_NAMED:] else []
        cause += f", given that {'; '.join(rules[:_MOST_NAMED] + more)}"
    return ". ".join([PROVED, cause, *_hints(problem, conflict)])


def _rule(problem: RoutingProblem, demand: "Demand") -> str:
    kind, places = demand
    if kind == "window":
        return window_words(problem, places[0])
    if kind == "after":
        return f"{names_of(problem, places[:1])} comes after {names_of(problem, places[1:])}"
    if kind == "cluster":
        return f"the cluster of {names_of(problem, places)} is visited in one go"
    return f"--keep asks for {listed_names(problem.trip.keep, 'or')} on every leg or on none"


def _hints(problem: RoutingProblem, conflict: Sequence["Demand"]) -> Iterator[str]:
    trip, visits = problem.trip, sum(demand.kind == "visit" for demand in conflict)
    windows = {demand.places[0] for demand in conflict if demand.kind == "window"}
    nodes = problem.model.nodes
    closing = set(nodes["place"][nodes["latest"] < NEVER].tolist()) - {problem.stops.origin}
    if windows & closing and not problem.is_late_allowed:
        yield lateness_hint(problem)
    changes = ["loosen one of these rules"] if len(conflict) > visits else []
    if visits and trip.origin is not None:
        changes.append("give one of these stops a prize, which makes it optional")
    if windows and problem.most_routes < visits:
        changes.append(f"allow more routes with --routes {problem.most_routes + 1}")
    if changes:
        yield f"It may help to {', or '.join(changes)}"
    if not trip.revisit and (_lacks_ways(problem) or not changes):
        yield REVISIT_HINT


def _lacks_ways(problem: RoutingProblem) -> bool:
    """Whether some stop has none to some other."""
    _, tails, heads = listed_ways(problem.model.ways)
    is_joined = np.eye(problem.stops.count, dtype=bool)
    is_joined[tails, heads] = True
    return not is_joined.all()


def lateness_hint(problem: RoutingProblem) -> str:
    first = problem.objectives[0].name
    objectives = "late" if first == "late" else f"{first},late"
    quoted = f'"{objectives}"' if " " in objectives else objectives
    return f"`--objectives {quoted}` shows the least late routes"


def names_of(problem: RoutingProblem, places: Sequence[int], last_word: str = "and") -> str:
    return _shortened([problem.stops.each[place].label for place in places], last_word)


def _shortened(names: list[str], last_word: str = "and") -> str:
    more = [f"{len(names) - _MOST_NAMED} more"] if names[_MOST_NAMED:] else []
    return listed_names(names[:_MOST_NAMED] + more, last_word)


def window_words(problem: RoutingProblem, place: int) -> str:
    """A clause on a stop's windows, as the user gave them."""
    assert problem.timing
    stop, timeline = problem.stops.each[place], problem.timing.timeline
    is_start = place == problem.stops.origin

    def words(row: Visit) -> str:
        earliest, latest, opens, closes = (
            None if time is None else timeline.text(float(timeline.moment(time)))
            for time in (row.earliest, row.latest, row.opens, row.closes)
        )
        if is_start:
            earliest, latest, opens, closes = None, None, earliest or opens, latest or closes
        hours = _span(opens, closes, "is open from {} to {}", "opens at {}", "closes at {}")
        forms = "between {} and {}", "no earlier than {}", "by {}"
        start = _span(earliest, latest, *(f"expects its visit to start {form}" for form in forms))
        return " and ".join(filter(None, [hours, start]))

    clause = f"{stop.label} {', or '.join(words(row) for row in stop.rows if row.moments)}"
    stays = [timeline.duration(row.stay) for row in stop.rows if row.stay is not None]
    if any(stays) and not is_start:
        clause += f", for a stay of {float(min(stays)):.6g} {problem.measures.clock_unit}".rstrip()
    return clause


def _span(begin: str | None, end: str | None, both: str, only_begin: str, only_end: str) -> str:
    if begin and end:
        return both.format(begin, end)
    return only_begin.format(begin) if begin else only_end.format(end) if end else ""


def nearest_miss(problem: RoutingProblem, solutions: Solutions, is_proved: bool) -> str:
    """For when no conflict is known. It tells which rules the first of the solutions breaks."""
    if is_proved and not problem.thinned:
        sentences = ["no route keeps all the rules; this is proved."]
    else:
        sentences = [
            "no route was found that keeps all the rules. "
            "This is not proved: a longer search may find one."
        ]
    if len(solutions) and (broken := _broken_rules(problem, solutions[0])):
        more = [f"It breaks {len(broken) - _MOST_TOLD} more."] if broken[_MOST_TOLD:] else []
        sentences += ["The nearest that was found fails as follows.", *broken[:_MOST_TOLD], *more]
    if problem.stops.has_windows and not problem.is_late_allowed:
        sentences.append(f"{lateness_hint(problem)}.")
    return " ".join(sentences).removesuffix(".")


def _broken_rules(problem: RoutingProblem, solution: Solutions) -> Sequence[str]:
    from motsp.routes.checking import Checker

    model, stops = problem.model, problem.stops
    nodes = model.nodes[solution[: model.length][solution[: model.length] != NONE]]
    missing = [
        f"There is no way from {names_of(problem, [tail])} to {names_of(problem, [head])}."
        for (tail, _), (head, index) in pairwise(nodes[["place", "set"]].tolist())
        if index != len(stops.sets) and not range(*ways_between(model.ways, tail, head))
        if stops.anywhere not in (tail, head)
    ]
    if missing or len(nodes) <= 2:
        return missing
    names = [objective.name for objective in problem.objectives]
    return Checker(problem.instance, problem.trip, names).check(route_of(problem, solution)).broken


def beyond_limits(
    problem: RoutingProblem, values: Integers, none_is_within: bool, are_the_best: bool
) -> str:
    """`values` are the criteria of routes that break only limits. The flags tell what is proved."""
    bests = []
    for criterion, least in zip(problem.criteria, values.min(axis=0), strict=True):
        if criterion.limit is not None:
            word, unit = (
                "least" if criterion.sign > 0 else "greatest",
                f" {criterion.unit}".rstrip(),
            )
            best = criterion.in_user_units(least)
            bests.append(
                f"the {word} {criterion.name} found is {best:.15g}{unit}, "
                f"against a limit of {float(criterion.limit):.15g}{unit}"
            )
    together = " together" if len(bests) > 1 else ""
    if are_the_best and not problem.thinned:
        known = "No route does better: this is proved"
    elif none_is_within and not problem.thinned:
        known = "It is proved that none is within, but not that this is the best"
    else:
        known = "This is not proved: a longer search may do better"
    return f"no route was found within the limits{together}: {'; '.join(bests)}. {known}"
