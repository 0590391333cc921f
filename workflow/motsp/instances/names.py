"""Names of cities and objectives."""

import unicodedata
from collections.abc import Iterable

_OUTPUT_COLUMNS = ("tour", "route", "modes", "left_out", "solution")


def is_measure(name: str, measures: Iterable[str]) -> bool:
    """Whether the name is one of these measures, or the greatest of a total on one route."""
    return name_key(name) in map(name_key, measures) or name_key(name).startswith("max_")


def tidy(name: str) -> str:
    """The name on one line, with single spaces and composed accents."""
    return unicodedata.normalize("NFC", " ".join(name.split()))


def name_key(name: str) -> str:
    """What two spellings of one name share.

    >>> name_key(" SAINT  Étienne") == name_key("Saint étienne")
    True
    """
    return tidy(name).casefold()


def without_arrows(name: str) -> str:
    """The name as it stands in a list whose names are separated by " > ".

    >>> without_arrows("bus > tram")
    'bus>tram'
    """
    return ">".join(part.strip() for part in name.split(">"))


def first_repeat(names: Iterable[str]) -> int | None:
    """The position of the first name that repeats an earlier one."""
    seen = set()
    for position, key in enumerate(map(name_key, names)):
        if key in seen:
            return position
        seen.add(key)
    return None


def look_alikes(names: Iterable[str]) -> tuple[int, int] | None:
    """The positions of two names that differ only in accents, width, or a trailing "." or ".0".

    >>> look_alikes(["Zürich", "Bern", "Zurich"])
    (0, 2)
    """
    seen: dict[str, int] = {}
    for position, name in enumerate(names):
        letters = unicodedata.normalize("NFKD", name_key(name).removesuffix(".0").rstrip("."))
        bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
        if seen.setdefault(bare, position) != position:
            return seen[bare], position
    return None


def distinct_objective_names(names: Iterable[str]) -> tuple[str, ...]:
    """Number the names that repeat, or that an output column has taken.

    >>> distinct_objective_names(["km", "KM", "tour", ""])
    ('km', 'KM_2', 'tour_2', 'cost4')
    """
    taken = set(_OUTPUT_COLUMNS)
    distinct = []
    for position, wanted in enumerate(names, 1):
        name = stem = tidy(wanted) or f"cost{position}"
        number = 1
        while name_key(name) in taken:
            number += 1
            name = f"{stem}_{number}"
        taken.add(name_key(name))
        distinct.append(name)
    return tuple(distinct)


def distinct_city_names(names: Iterable[str]) -> list[str]:
    """Number the names that repeat, and name a blank after its position.

    >>> distinct_city_names(["", "Shop", "shop"])
    ['place 1', 'Shop', 'shop (2)']
    """
    stems = [tidy(name) or f"place {position}" for position, name in enumerate(names, 1)]
    taken, distinct = set(map(str.casefold, stems)), []
    counts: dict[str, int] = {}
    for stem in stems:
        name, key = stem, stem.casefold()
        while key in counts and name.casefold() in taken:
            counts[key] += 1
            name = f"{stem} ({counts[key]})"
        counts.setdefault(key, 1)
        taken.add(name.casefold())
        distinct.append(name)
    return distinct


def are_numbering(names: Iterable[str]) -> bool:
    """Whether the names are just 1 to n, or 0 to n - 1, in any order."""
    found = set(names)
    return any(found == set(map(str, range(first, first + len(found)))) for first in (0, 1))
