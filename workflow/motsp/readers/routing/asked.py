"""What the benchmark formats share: their one cost, and their trip in the config's keys."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from motsp.errors import InputError
from motsp.instances.visits import Visit
from motsp.readers.tables import Cost, InputTable, ready_table

LENGTH = "length"
ANY_NUMBER = 0  # Of routes.


def routing_table(
    kind: str, objective: Cost, asked: Mapping[str, Any], remark: str = ""
) -> InputTable:
    """`kind` names the format. `remark` is a sentence on a convention of its field."""
    request = f"The file asks for {trip_in_words(asked)}. {remark}".strip()
    return replace(ready_table(kind, objective), asked=asked, request=request)


def stop_visit(city: int, source: str, line: int, **asked: Any) -> Visit:
    """The visit of a city, which is numbered from 1. Its numbers may be NumPy's."""
    given: dict[str, Any] = {key: plain_number(value) for key, value in asked.items()}
    visit = Visit(city, **given, source=f"{source}, line {line}")
    if "latest" in given and given["latest"] < given["earliest"]:
        raise InputError(
            f"{visit.place}: the window closes at {given['latest']}, "
            f"before it opens at {given['earliest']}"
        )
    return visit


def plain_number(value: Any) -> int | float:
    return int(value) if float(value).is_integer() else float(value)


def trip_in_words(asked: Mapping[str, Any]) -> str:
    visits, routes = asked.get("visits", ()), asked.get("routes", 1)
    if routes == 1:
        trip = "a route" if "to" in asked or "open" in asked else "a round trip"
    else:
        trip = "any number of routes" if routes == ANY_NUMBER else f"up to {routes} routes"
    trip += "".join(f" {end} city {asked[end]}" for end in ("from", "to") if end in asked)
    rules = {
        "time windows": any(visit.latest is not None for visit in visits),
        "stays": any(visit.stay for visit in visits),
        "some stops after others": any(visit.after for visit in visits),
        "optional stops for a prize": any(visit.prize is not None for visit in visits),
        "one stop of each group": any(visit.group for visit in visits),
        f"a capacity of {asked.get('capacity')}": "capacity" in asked,
    }
    terms = [rule for rule, applies in rules.items() if applies]
    terms += [f"{name} at most {limit}" for name, limit in asked.get("limits", {}).items()]
    if len(terms) > 1:
        terms[-2:] = [" and ".join(terms[-2:])]
    return f"{trip}, with {', '.join(terms)}" if terms else trip
