"""The roles that a column can have, and those that the user gives with --columns."""

from collections.abc import Mapping, Sequence

from motsp.errors import InputError
from motsp.instances.names import name_key

VISIT_ROLES = (
    *("stay", "earliest", "latest", "opens", "closes"),
    *("after", "cluster", "prize", "group", "load"),
)
ROLES = (
    *("from", "to", "mode", "departs", "arrives", "cost"),
    *("name", "id", "lat", "lon", "x", "y", "z", "position", "ignore"),
    *VISIT_ROLES,
)
_SYNONYMS = {"latitude": "lat", "longitude": "lon", "lng": "lon"}

# What `columns=` takes: {"from": "a", "cost": ["km", "toll"]}, or ["from=a", "cost=km"].
Columns = Mapping[str, str | Sequence[str]] | Sequence[str] | None


def given_roles(columns: Columns) -> dict[str, str]:
    """The role that the user gives to each heading.

    >>> given_roles({"cost": ["km", "toll"]}) == given_roles(["cost=km", "Cost = toll"])
    True
    """
    pairs: list[tuple[str, str]] = []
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
        if name_key(heading) in map(name_key, roles):
            raise InputError(f"--columns names the heading {heading!r} twice")
        roles[heading] = role
    return roles
