"""Fronts and solutions, written in the format that a path's suffix names."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from motsp.errors import InputError
from motsp.files import atomic_path, write_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from motsp.results.handover import Handover
    from motsp.results.shown import ShownFront

IMAGES, TABLES, MAPS = (".png", ".pdf", ".svg"), (".csv", ".xlsx"), (".gpx", ".geojson")
HTML, CALENDAR = ".html", ".ics"
OF_A_SOLUTION = (*TABLES, HTML, CALENDAR, *MAPS, *IMAGES)


def checked_suffix(path: Path, allowed: Sequence[str]) -> str:
    if path.suffix.lower() not in allowed:
        raise InputError(f"{path}: the name must end in one of {', '.join(allowed)}")
    return path.suffix.lower()


def write_fronts(path: Path, fronts: Sequence["ShownFront"], chosen: int | None = None) -> None:
    """As an image, or as the explorer, which opens at the row that is `chosen`."""
    if checked_suffix(path, (*IMAGES, HTML)) == HTML:
        from motsp.explorer.page import write_page

        write_page(path, fronts, chosen)
    else:
        from motsp.plots.front_figure import front_figure
        from motsp.plots.style import save_figure

        save_figure(front_figure(fronts), path)


def write_solution(path: Path, front: "ShownFront", row: int, dates: Sequence[date] = ()) -> None:
    """`dates` are those of a calendar: one for all routes, or one for each."""
    from motsp.results import geography, spreadsheets
    from motsp.results.handover import Handover

    suffix = checked_suffix(path, OF_A_SOLUTION)
    if dates and suffix != CALENDAR:
        raise InputError(f"--date is only for a calendar, whose name ends in {CALENDAR}")
    if suffix in IMAGES:
        from motsp.plots.style import save_figure

        save_figure(route_figure(front, row), path)
    elif suffix in MAPS:
        solution = _with_coordinates(front, row)
        if not solution.found.geographic:
            raise InputError(
                f"{front.label or 'the front'}: a {suffix} file needs latitudes and longitudes, "
                "but the inputs have plane coordinates; name a file that has them with --instance"
            )
        write_text(path, (geography.gpx if suffix == ".gpx" else geography.geojson)(solution))
    elif suffix == CALENDAR:
        from motsp.results.calendars import calendar

        content = calendar(Handover.of(front, row), dates)
        with atomic_path(path) as scratch:
            scratch.write_bytes(content)
    elif suffix == HTML:
        from motsp.explorer.sheet import write_sheet

        write_sheet(path, front, row)
    elif suffix == ".xlsx":
        spreadsheets.write_itinerary_workbook(path, Handover.of(front, row))
    else:
        spreadsheets.write_itinerary_csv(path, Handover.of(front, row))


def route_figure(front: "ShownFront", row: int) -> "Figure":
    from motsp.plots.tour import tour_figure

    return tour_figure(_with_coordinates(front, row))


def _with_coordinates(front: "ShownFront", row: int) -> "Handover":
    from motsp.results.handover import Handover

    solution = Handover.of(front, row)
    if solution.found.coordinates is None:
        reason = (
            solution.found.lack or f"{front.label or 'the front'}: its inputs have no coordinates"
        )
        raise InputError(f"{reason}; name a file of coordinates with --instance")
    return solution
