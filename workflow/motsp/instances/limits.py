"""How large an instance may be."""

from motsp.errors import InputError

MAX_CITIES = 10_000
MAX_COMPUTED_CITIES = 100_000  # Cities, if every cost is a distance between coordinates.
MAX_OBJECTIVES = 6


def check_cities(count: int, place: str, are_points: bool = False) -> None:
    most = MAX_COMPUTED_CITIES if are_points else MAX_CITIES
    if not 1 <= count <= most:
        raise InputError(f"{place}: {count} cities, but the limit is 1 to {most}")


def check_objectives(count: int, place: str) -> None:
    if not 1 <= count <= MAX_OBJECTIVES:
        raise InputError(f"{place}: {count} objectives, but the limit is 1 to {MAX_OBJECTIVES}")


def check_leading(count: int, available: int) -> None:
    if not hasattr(count, "__index__") or not 1 <= count <= available:
        raise InputError(f"cannot keep the leading {count!r} cities: there are {available}")


def largest_cost(cities: int, forbidden_legs: bool) -> int:
    """The largest integer that a leg may cost.

    An allowed tour stays below 2**53, so its cost is exact as a float too. A forbidden leg costs
    `cities * largest + 1`, and a tour of nothing else stays below 2**61.
    """
    largest = (2**53 - 1) // cities
    if forbidden_legs:
        return min(largest, ((2**61 - 1) // cities - 1) // cities)
    return largest
