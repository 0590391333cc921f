"""The few lines that a solve prints."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from motsp.instances.legs import MatrixLegs
from motsp.pareto.front import compromise, extremes
from motsp.results.shown import ShownFront
from motsp.results.spelling import aligned, some_names
from motsp.routes.route import Route
from motsp.routes.trip import city_labels

if TYPE_CHECKING:
    from motsp.solving import SolvedFront

_WHY_STOPPED = {
    "complete": "The search stopped once that was proved.",
    "interrupted": "The search was interrupted.",
    "time": "The search stopped at its time limit.",
    "evaluations": "The search stopped at its limit on evaluations.",
    "finished": "The search stopped when it found nothing better.",
}
_TO_THE_STREETS = "With --map, they would follow the streets."
_TO_A_TRADE_OFF = (
    "Two ways to a trade-off are --map, which follows the streets, "
    "and --measure, which states your costs."
)


def summary(result: "SolvedFront") -> str:
    """Each objective's best and a compromise, what is proved, and why the search stopped."""
    front = ShownFront.of(result)
    landmarks = _landmarks(front)
    routes = list(result.routes([row for _, row in landmarks]))
    table = [["", *(objective.title for objective in front.objectives)]]
    table += [[label, *front.rounded(row)] for label, row in landmarks]
    for column in _further_columns(result, routes, [row for _, row in landmarks]):
        for line, cell in zip(table, column, strict=True):
            line.append(str(cell))

    solutions, cities = len(front.points), len(result.problem.stops.cities)
    count = "1 solution" if solutions == 1 else f"{solutions} solutions"
    heading = f"{count} for {'1 city' if cities == 1 else f'{cities} cities'}"
    return "\n".join([heading, "", *aligned(table), "", *_sentences(result, routes[-1])])


def what_is_proved(complete: bool, epsilon: float | None) -> str:
    """The percentage is rounded up, so that it stays true.

    >>> what_is_proved(False, 1.00391)
    'No tour beats this front by more than 0.4%.'
    """
    if complete:
        return "This is the complete front."
    if epsilon is None:
        return ""
    percent = max(100 * (epsilon - 1), 1e-9)
    step = 10.0 ** (math.floor(math.log10(percent)) - 1)
    return f"No tour beats this front by more than {math.ceil(percent / step) * step:.6g}%."


def _landmarks(front: ShownFront) -> list[tuple[str, int]]:
    """The rows that are worth a line, each with its label."""
    if len(front.points) == 1:
        return [("best tour", 0)]
    bests = zip(front.objectives, extremes(front.costs), strict=True)
    landmarks = [(f"best {objective.name}", row) for objective, row in bests]
    return [*landmarks, ("compromise", compromise(front.costs))]


def _further_columns(
    result: "SolvedFront", routes: list[Route], rows: list[int]
) -> Iterator[list[object]]:
    if result.problem.most_routes > 1 and "routes" not in result.objective_names:
        yield ["routes", *(len(route.parts) for route in routes)]
    if any(len(route.left_out) for route in routes):
        yield ["left out", *(len(route.left_out) for route in routes)]
    yield ["solution", *result.numbers[rows]]


def _idle_objectives(result: "SolvedFront") -> Iterator[str]:
    """Measures that the trip gives nothing to count, which is more likely a slip than a wish."""
    problem = result.problem
    reasons = {
        "prize": all(v.prize is None for v in result.trip.visits) and "--visits gives no prize",
        "late": not problem.stops.has_windows and "--visits gives no window",
        "changes": not result.instance.mode_names and "the legs have no modes",
        "routes": problem.most_routes == 1 and "--routes allows no second one",
    }
    own = [*problem.measures.of_input, *result.trip.measures]
    for name in result.objective_names:
        if reasons.get(name) and name not in own:
            yield f"Every solution has the same {name}, as {reasons[name]}."


def _why_stopped(result: "SolvedFront") -> str:
    if result.stopped == "finished" and result.settings.get("algorithm") == "none":
        return "The search stopped after phase 1."
    if result.stopped == "time" and result.settings.get("time") is None:
        return "The search stopped at its usual time limit. --time gives it longer."
    return _WHY_STOPPED[result.stopped]


def _sentences(result: "SolvedFront", middle: Route) -> Iterator[str]:
    instance = result.instance
    if len(middle.left_out):
        labels, which = city_labels(instance), "compromise" if len(result.tours) > 1 else "tour"
        yield f"The {which} leaves out {some_names([labels[city] for city in middle.left_out])}."
    yield from _idle_objectives(result)
    proved = what_is_proved(result.complete, result.epsilon)
    if not result.complete:
        proved = f"The front is not proved complete. {proved}".strip()
    yield f"{proved} {_why_stopped(result)}"
    if forbidden := _forbidden_legs(result):
        stops, verb = len(result.problem.stops.cities), "is" if forbidden == 1 else "are"
        yield f"{forbidden} of the {stops * (stops - 1)} legs between the stops {verb} forbidden."
    if instance.streets:
        caveat = f"{instance.streets.caveat} " if result.complete or result.epsilon else ""
        yield f"{caveat}Streets: {instance.streets.credit}."
    elif instance.straight_lines:
        advice = _TO_A_TRADE_OFF if len(result.objective_names) == 1 else _TO_THE_STREETS
        yield f"The legs are straight lines. {advice}"


def _forbidden_legs(result: "SolvedFront") -> int:
    """How many ordered pairs of stops have no leg. In a network, that is no news."""
    instance, cities = result.instance, result.problem.stops.cities
    if result.trip.revisit:
        return 0
    if isinstance(instance.legs, MatrixLegs):
        forbidden = instance.forbidden
        return 0 if forbidden is None else int(forbidden[np.ix_(cities, cities)].sum())
    tails, heads = instance.legs.ends(instance.legs.among(cities))
    pairs = np.unique(tails.astype(np.int64) * instance.n_cities + heads)
    return len(cities) * (len(cities) - 1) - len(pairs)
