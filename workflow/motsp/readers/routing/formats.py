"""Telling the benchmark formats apart, and handing on the trip that a file asks for."""

from collections.abc import Mapping
from typing import Any

from motsp.errors import InputError
from motsp.readers.routing.keyword_files import keyword_table
from motsp.readers.routing.window_files import is_solomon, is_tsptw, solomon_table, tsptw_table
from motsp.readers.tables import InputTable


def read_routing(text: str, source: str, no_leg: str | None = None) -> InputTable | None:
    """The file's one cost, `length`, and its trip. None if the text is in no such format."""
    if is_tsptw(text):
        return tsptw_table(text, source, no_leg)
    if is_solomon(text):
        return solomon_table(text, source)
    return keyword_table(text, source, no_leg)


def asked_trip(tables: list[InputTable], cities: int) -> dict[str, Any]:
    """The trip that one of the tables asks for, among that many leading cities."""
    asking = [table for table in tables if table.asked]
    if not asking:
        return {}
    if len(asking) > 1:
        sources = " and ".join(table.source for table in asking)
        raise InputError(f"{sources} each ask for a trip of their own. Give one of them")
    asked: Mapping[str, Any] = asking[0].asked
    if (end := max(asked.get("from", 1), asked.get("to", 1))) > cities:
        raise InputError(f"{asking[0].source}: --cities leaves out city {end}, an end of the route")
    if "visits" not in asked:
        return dict(asked)
    return {**asked, "visits": [visit for visit in asked["visits"] if visit.name <= cities]}
