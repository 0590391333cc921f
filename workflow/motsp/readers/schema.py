"""The schema of an input: the role of each column, and the reason for it.

Reading takes two steps. The first infers a `Field` for each column, and is where all guesses are
made. The second reads the cells strictly by those fields.
"""

import csv
import difflib
import io
import re
import shlex
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from motsp.errors import InputError, InputWarning
from motsp.instances.names import name_key
from motsp.readers.headings import key

WINDOW_ROLES = ("earliest", "latest", "opens", "closes")
VISIT_ROLES = ("stay", *WINDOW_ROLES, "after", "cluster", "prize", "group", "load")
# An extra is a cost that is an objective only if it is picked.
COST_ROLES = ("cost", "extra")
END_ROLES = tuple(
    f"{end}_{part}" for part in ("name", "id", "lat", "lon") for end in ("from", "to")
)
LEG_ROLES = ("from", "to", "mode", "date", "departs", "arrives", *COST_ROLES, "reverse", *END_ROLES)
POSITION_ROLES = ("lat", "lon", "x", "y", "z", "lat_lon", "lon_lat", "x_y")
ANGLE_PARTS = ("minutes", "seconds", "side")
PLACE_ROLES = (
    *("name", "id", "detail", *POSITION_ROLES, *VISIT_ROLES),
    *(f"{axis}_{part}" for axis in ("lat", "lon") for part in ANGLE_PARTS),
)
ROLES = (*LEG_ROLES, *PLACE_ROLES, "ignore")
GIVEN = "given by --columns"
_SYNONYMS = {"latitude": "lat", "longitude": "lon", "lng": "lon"}
_REPEATABLE = (*COST_ROLES, "reverse", "mode", "from_id", "to_id", "id", "detail", "ignore")
_MOST_LISTED = 8

# What `columns=` takes: {"from": "a", "cost": ["km", "toll"]}, or ["from=a", "cost=km"].
Columns = Mapping[str, str | Sequence[str]] | Sequence[str] | None


class Field(NamedTuple):
    """A column, or a matrix, and what it is read as."""

    heading: str
    role: str
    reason: str
    unit: str = ""
    doubt: str = ""  # A warning, where another reading is plausible too.
    cost_name: str = ""  # If the heading cannot name the cost.

    @property
    def name(self) -> str:
        return self.cost_name or self.heading


class ReadingOptions(NamedTuple):
    """What the user has settled."""

    roles: Mapping[str, str] = {}  # By heading.
    objectives: Sequence[str] | None = None
    no_leg: str | None = None
    encoding: str | None = None

    def picks(self, heading: str) -> bool:
        return any(column_headed(name, [heading]) is not None for name in self.objectives or ())


class ColumnRoles:
    """A table's fields while they are inferred. The user's come first, and are never changed."""

    def __init__(
        self, headings: list[str], options: ReadingOptions, allowed: Sequence[str]
    ) -> None:
        self._headings = headings
        self.fields: dict[int, Field] = {}
        for heading, role in options.roles.items():
            if (
                role in (*allowed, "ignore")
                and (at := column_headed(heading, headings)) is not None
            ):
                self.assign(at, role, GIVEN)

    def assign(self, column: int, role: str, reason: str, doubt: str = "") -> None:
        self.fields.setdefault(column, Field(self._headings[column], role, reason, doubt=doubt))

    def having(self, *roles: str) -> list[int]:
        return sorted(at for at, each in self.fields.items() if each.role in roles)

    @property
    def free(self) -> list[int]:
        return [at for at in range(len(self._headings)) if at not in self.fields]

    def finished(self, role: str, reason: str) -> list[Field]:
        """The fields in order, with this role for the columns that have none."""
        for at in self.free:
            self.assign(at, role, reason)
        return [self.fields[at] for at in range(len(self._headings))]


def having(fields: Sequence[Field], *roles: str) -> list[int]:
    return [at for at, each in enumerate(fields) if each.role in roles]


def column_headed(heading: str, headings: Sequence[str]) -> int | None:
    """The column that the user means. Its unit may be left out, and "column 3" is the third.

    >>> column_headed("TIME", ["km", "Time (min)"]), column_headed("column 1", ["km"])
    (1, 0)
    """
    for spelling in (name_key, key):
        if spelling(heading) in (spelled := list(map(spelling, headings))):
            return spelled.index(spelling(heading))
    number = re.fullmatch(r"(?:column ?)?([1-9]\d{0,3})", name_key(heading))
    return int(number[1]) - 1 if number and int(number[1]) <= len(headings) else None


def given_roles(columns: Columns) -> dict[str, str]:
    """The role that the user gives to each heading.

    >>> given_roles({"cost": ["km", "toll"]}) == given_roles(["cost=km", "Cost = toll"])
    True
    """
    pairs: list[tuple[Any, Any]] = []
    if isinstance(columns, Mapping):
        for role, own in columns.items():
            pairs += [(role, each) for each in (own if isinstance(own, list | tuple) else [own])]
    elif isinstance(columns, list | tuple):
        pairs = [str(each).partition("=")[::2] for each in columns]
    elif columns is not None:
        raise InputError("columns must map roles to headings, as in {'from': 'start'}")
    roles: dict[str, str] = {}
    for written, heading in ((str(role), str(heading).strip()) for role, heading in pairs):
        role = _SYNONYMS.get(name_key(written), name_key(written))
        if not heading:
            raise InputError(f"--columns: {written!r} is not ROLE=HEADING, such as from=start")
        if role not in ROLES:
            raise InputError(f"--columns: {written!r} is no role. They are {', '.join(ROLES)}")
        if roles.setdefault(heading, role) != role:
            raise InputError(f"--columns gives {heading!r} two roles")
    return roles


def check_single_roles(source: str, fields: Sequence[Field]) -> None:
    for role, count in Counter(each.role for each in fields).items():
        if count > 1 and role not in (*_REPEATABLE, *VISIT_ROLES):
            headings = " and ".join(repr(fields[at].heading) for at in having(fields, role))
            raise InputError(
                f"{source}: {headings} mean the same. "
                f"Give --columns {role}=HEADING or '{role}=column N'"
            )


def flag(name: str, values: Sequence[str]) -> str:
    """A flag and its list, as they are typed into a shell.

    >>> print(flag("--columns", ["cost=km", "ignore=Rank, old"]))
    --columns 'cost=km,"ignore=Rank, old"'
    """
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(values)
    return f"{name} {shlex.quote(line.getvalue())}"


def columns_flag(**headings: str) -> str:
    return flag("--columns", [f"{role}={heading}" for role, heading in headings.items()])


def listed(items: Sequence[str], most: int = _MOST_LISTED) -> str:
    shown = ", ".join(items[:most])
    return f"{shown} and {len(items) - most} more" if len(items) > most else shown


def close_match(name: str, known: Iterable[str], least: float = 0.6) -> str | None:
    keys = {name_key(each): each for each in known}
    close = difflib.get_close_matches(name_key(name), keys, n=1, cutoff=least)
    return keys[close[0]] if close else None


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
