"""Saying why a trip has no route, and how much of that is proved."""

from motsp.routes.definition import Integers
from motsp.routes.problem import RoutingProblem


def no_allowed_route(problem: RoutingProblem, is_proved: bool) -> str:
    if is_proved:
        cause = "no tour avoids the forbidden legs; this is proved"
    else:
        cause = "no tour was found that avoids the forbidden legs; there may be none"
    hint = ". With --revisit, a route may pass through a place again"
    return cause if problem.trip.revisit else cause + hint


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
