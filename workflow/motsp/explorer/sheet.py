"""plan.html: the driver's sheet of one solution, as a page that needs no script.

A phone shows a mailed file with scripts switched off. The explorer prints the same sheet:
web/sheet.html has the one layout, and web/sheet.js fills it in as this module does.
"""

from collections.abc import Iterator
from datetime import date, timedelta
from html import escape
from itertools import groupby
from pathlib import Path
from typing import Any
from urllib.parse import quote_plus
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from motsp.errors import InputError
from motsp.explorer.packing import MOMENTS, ROLES, Packed, pack_objectives, pack_routes
from motsp.explorer.page import web_file
from motsp.files import write_text
from motsp.results.shown import ShownFront

Values = dict[str, Any]

_MINUTES_A_DAY = 1440
_ENDS = {"start": "Start", "return": "End"}
_HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
"""


def write_sheet(path: str | Path, front: ShownFront, row: int) -> None:
    """Write the sheet of the solution in this row: one route a page."""
    if not front.routes:
        raise InputError(f"{front.label}: the front has no routes")
    routes, name = pack_routes(front.routes([row])), f"Solution {front.numbers[row]}"
    totals = ", ".join(
        f"{objective['title']} {value:.{objective['decimals']}f}"
        for objective, value in zip(pack_objectives([front]), front.points[row], strict=True)
    )
    layout = ElementTree.fromstring(web_file("sheet.html"))
    [sheet] = _filled_in(layout, {"routes": list(_sheets(routes, name, totals))})
    body = ElementTree.tostring(sheet, "unicode", method="html")
    style = f"<style>\n{web_file('sheet.css')}</style>"
    write_text(path, f"{_HEAD}<title>{escape(name)}</title>\n{style}\n{body}\n</html>\n")


def _filled_in(layout: Element, values: Values) -> Iterator[Element]:
    """Copies of an element: one for each item of its `data-each`, with its text and its link."""
    each, text, href = (layout.get(f"data-{name}") for name in ("each", "text", "href"))
    for item in values[each] if each else [values]:
        copy = Element(layout.tag, layout.attrib | ({"href": item[href]} if href else {}))
        copy.text, copy.tail = item[text] if text else layout.text, layout.tail
        copy.extend(filled for child in layout for filled in _filled_in(child, item))
        yield copy


def _sheets(routes: Packed, name: str, totals: str) -> Iterator[Values]:
    parts: list[list[Values]] = []
    for at, index in enumerate(routes["sequences"].values):
        step = {key: values and values[index] for key, values in routes["steps"].items()}
        step["role"] = ROLES[step["roles"]]
        step["times"] = {
            k: t.values[at] for k, t in zip(MOMENTS, routes["times"] or (), strict=False)
        }
        step["is_numbered"] = step["role"] == "stop"
        if step["role"] == "start":
            step["is_numbered"] = routes["startsAtStop"]
            parts.append([])
        parts[-1].append(step)
    places = routes["places"]
    visited = {step["heads"] for part in parts for step in part if step["role"] != "passed"}
    left_out = [
        n for at, n in enumerate(places["names"]) if places["asked"][at] and at not in visited
    ]
    remarks = [f"Left out: {'; '.join(left_out)}."] if left_out else []
    if routes["streets"]:
        remarks.append(f"Streets: {routes['streets']['credit']}.")
    for number, steps in enumerate(parts, 1):
        stops, count = list(_stops(routes, steps)), sum(step["is_numbered"] for step in steps)
        yield {
            "title": f"{name}, route {number} of {len(parts)}" if len(parts) > 1 else name,
            "summary": f"{count:,} {'stop' if count == 1 else 'stops'}. The whole plan: {totals}.",
            "headings": stops[0]["figures"],
            "stops": stops,
            "remarks": [{"text": text} for text in remarks],
        }


def _stops(routes: Packed, steps: list[Values]) -> Iterator[Values]:
    columns, number = routes["columns"], 0
    totals: list[Any] = [0.0 for _ in columns]
    legs: list[Values] = []
    waits = any(_waits(step) for step in steps)
    for step in steps:
        if step["role"] != "start":
            legs.append(step)
            totals = list(
                map(_running_total, totals, step["added"] or step["costs"] or (), columns)
            )
        if step["role"] == "passed":
            continue
        number += step["is_numbered"]
        times = {
            "Arrive": ("arrives", step["role"] != "start"),
            "Begin": ("starts", step["is_numbered"]),
            "Leave": ("departs", step is not steps[-1]),
        }
        figures = [
            (heading, _time_text(step["times"][moment], routes["clock"]) if applies else "")
            for heading, (moment, applies) in times.items()
            if step["times"] and (waits or heading != "Begin")
        ]
        for column, total in zip(columns, totals, strict=True):
            text = "" if total is None else f"{total:.{column['totalDecimals']}f}"
            figures.append((f"{column['title']} so far", text))
        yield {
            "number": str(number) if step["is_numbered"] else _ENDS[step["role"]],
            "name": routes["places"]["names"][step["heads"]],
            "facts": _facts(routes, step, legs),
            "links": _map_links(routes, step["heads"]),
            "figures": [{"heading": heading, "text": text} for heading, text in figures],
        }
        legs = []


def _waits(step: Values) -> bool:
    times = step["times"]
    return bool(times) and step["role"] == "stop" and times["starts"] > times["arrives"]


def _running_total(total: float | None, cost: float | None, column: Values) -> float | None:
    if total is None or cost is None:
        return None
    return max(total, cost) if column["bottleneck"] else total + cost


def _time_text(time: float, clock: Values) -> str:
    """To the nearest minute, or as a bare number if the trip has no times of day."""
    if not clock["isOfDay"]:
        return f"{time:.{clock['decimals']}f}"
    days, minutes = divmod(int(time / 60 + 0.5), _MINUTES_A_DAY)
    of_day = f"{minutes // 60}:{minutes % 60:02}"
    if clock["day"]:
        day = date.fromisoformat(clock["day"]) + timedelta(days)
        return f"{day.day}\N{NO-BREAK SPACE}{day.ctime().split()[1]} {of_day}"
    return f"{of_day} +{days}d" if days else of_day


def _facts(routes: Packed, step: Values, legs: list[Values]) -> list[Values]:
    places, place = routes["places"], step["heads"]
    begun = [
        w["text"]
        for w in places["windows"][place]
        if (w["from"] or 0) <= step["times"]["starts"] + 0.5
    ]
    modes = (routes["modes"][leg["modes"]] for leg in legs if leg["modes"] >= 0)
    facts = [
        *zip(routes["headings"], (cells[place] for cells in places["details"]), strict=True),
        ("window", begun[-1] if begun else ""),
        ("by", ", then ".join(mode for mode, _ in groupby(modes))),
        ("way", ", then ".join(way for way, _ in groupby(leg["ways"] for leg in legs) if way)),
        ("via", "; ".join(places["names"][leg["heads"]] for leg in legs[:-1])),
    ]
    return [{"label": label, "text": text} for label, text in facts if text]


def _map_links(routes: Packed, place: int) -> list[Values]:
    if not (links := routes["links"]):
        return []
    if links["address"] is None:
        longitude, latitude = routes["places"]["coordinates"][place]
        target = f"{latitude:.6f},{longitude:.6f}"
    else:
        target = routes["places"]["details"][links["address"]][place]
    query = quote_plus(target, safe=",*")
    return [{"text": text, "address": start + query} for text, start in links["apps"] if target]
