"""The plan that `--like` names: a solution of a front, or a table of stops in order."""

import re
from pathlib import Path
from typing import Any

from motsp.errors import InputError
from motsp.readers.visits import read_visits
from motsp.results.front_file import read_front
from motsp.results.spelling import ROUTE


def plan_stops(plan: str, **spelling: Any) -> list[str]:
    """Its stops by name, with the start before each route."""
    numbered = None if Path(plan).is_file() else re.fullmatch(r"(.+):(\d{1,9})", plan)
    if not numbered:
        return [str(visit.name) for visit in read_visits(plan, **spelling)]
    front = read_front(Path(numbered[1]))
    for number, row in enumerate(front.rows(), 1):
        if number == int(numbered[2]):
            names, numbers = front.words(row, ROUTE), row.tour.split()
            return names if len(names) == len(numbers) else numbers
    raise InputError(f"{front.path}: no solution {numbered[2]}; the last is {len(front.points)}")
