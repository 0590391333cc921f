"""One solution as a calendar, with an event for each departure, visit and return."""

import hashlib
import warnings
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, timedelta, timezone

from icalendar import Calendar, Event

from motsp.errors import InputError, InputWarning
from motsp.files import xml_safe
from motsp.instances.names import name_key
from motsp.results.handover import END, PASSED, START, Call, Handover, rounded_moment

_ADDRESSES = ("address", "street", "location")


def calendar(solution: Handover, dates: Sequence[date] = ()) -> bytes:
    """`dates` has the day of all the routes, or of each. A trip that has dates needs none."""
    document = Calendar()
    document.add("prodid", "-//motsp//itinerary//EN")
    document.add("version", "2.0")
    for index, day in enumerate(_days(solution, dates)):
        for event in _events(solution, index, day):
            document.add_component(event)
    return bytes(document.to_ical())


def _days(solution: Handover, dates: Sequence[date]) -> list[date]:
    timeline, routes = solution.timeline, len(solution.routes)
    if not (timeline and timeline.unit_seconds):
        raise InputError(
            f"{solution.front.label or 'the front'}: a calendar needs times, but the trip has no "
            "clock with a unit. Solve it with --clock and --depart"
        )
    if timeline.day and dates:
        raise InputError(f"--date: the trip has its own dates, from {timeline.day} on")
    if 1 < len(dates) < routes:
        raise InputError(f"--date gives {len(dates)} days, but there are {routes} routes")
    guesses = [] if dates or timeline.day else ["on today's date, for want of --date"]
    if not solution.routes[0][0].times.get("leave"):
        guesses.append("at midnight. Solve with --depart to leave later")
    if guesses:
        warnings.warn(f"the calendar begins {', and '.join(guesses)}", InputWarning, stacklevel=2)
    return list(dates[:routes]) if len(dates) > 1 else [*dates, date.today()][:1] * routes


def _events(solution: Handover, index: int, day: date) -> Iterator[Event]:
    """A place that is only passed has none, and is named in that of the next stop."""
    itinerary, timeline, passed = solution.itinerary, solution.timeline, []
    assert itinerary and timeline
    zone = None if timeline.utc_offset is None else timezone(timedelta(seconds=timeline.utc_offset))

    def moment(time: float) -> datetime:
        local = timeline.as_datetime(rounded_moment(itinerary, time), day)
        return local.replace(tzinfo=zone).astimezone(UTC) if zone else local

    for at, call in enumerate(solution.routes[index]):
        if call.kind == PASSED:
            passed.append(call.name)
            continue
        begins = moment(call.times.get("start", call.times.get("leave", 0)))
        event = Event()
        # The same call on the same day keeps its id, so that a second import replaces the first.
        identity = f"{day} {index} {call.kind} {call.name}".encode(errors="replace")
        event.add("uid", f"{hashlib.sha256(identity).hexdigest()[:32]}@motsp")
        event.add("dtstamp", datetime.now(UTC).replace(microsecond=0))
        event.add("dtstart", begins)
        if "end" in call.times and moment(call.times["end"]) > begins:
            event.add("dtend", moment(call.times["end"]))
        event.add("summary", xml_safe(_title(solution, index, call)))
        lines = [f"{heading}: {text}" for heading, text in call.details.items()]
        lines += [f"By {call.mode}"] if call.mode else []
        lines += [f"Via {', '.join(passed)}"] if passed else []
        if not at and solution.left_out:
            lines.append(f"Left out: {'; '.join(each.name for each in solution.left_out)}")
        event.add("description", xml_safe("\n".join([*lines, solution.route_name(index)])))
        addresses = [text for key, text in call.details.items() if name_key(key) in _ADDRESSES]
        event.add("location", xml_safe(", ".join(addresses) or call.name))
        if solution.found.geographic:
            event.add("geo", tuple(solution.found.position(call.city)[::-1]))
        passed = []
        yield event


def _title(solution: Handover, index: int, call: Call) -> str:
    route = f"Route {index + 1}: " if len(solution.routes) > 1 else ""
    if call.kind == START and not call.number:
        return f"{route}Leave {call.name}"
    if call.kind == END and solution.route.closed:
        return f"{route}Back at {call.name}"
    return f"{route}{call.number}. {call.name}"
