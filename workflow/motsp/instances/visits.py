"""What is asked of one stop."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import date, time, timedelta
from typing import Any

# A bare number in the clock's unit, or text such as "9:30", "2027-03-09 14:15" or "45 min".
Time = float | str | date | time | timedelta


@dataclass(frozen=True)
class Visit:
    """One row of the table of visits. Several for one name are several windows.

    >>> Visit("Kiln", stay="45 min", opens="9:00", closes="12:00", after=["Dairy"]).as_dict()
    {'name': 'Kiln', 'stay': '45 min', 'opens': '9:00', 'closes': '12:00', 'after': ['Dairy']}
    """

    name: str | int
    stay: Time | None = None  # How long the visit takes.
    earliest: Time | None = None  # The visit starts no earlier. A route that is early waits.
    latest: Time | None = None  # The visit starts no later.
    opens: Time | None = None  # The whole visit lies between `opens` and `closes`.
    closes: Time | None = None
    after: Sequence[str | int] = ()  # The stops that come earlier on the same route.
    cluster: str | None = None  # The visited stops of one cluster follow one another.
    prize: float | None = None  # The stop is optional, and worth this much.
    group: str | None = None  # Exactly one of a group is visited; at most one if all have prizes.
    load: float | None = None  # What the stop takes of a route's capacity.
    details: Mapping[str, str] = field(default_factory=dict)  # The user's other columns, as text.
    source: str = field(default="", compare=False, repr=False)  # Such as "visits.csv, line 4".

    def __post_init__(self) -> None:
        after = self.after.split(";") if isinstance(self.after, str) else self.after
        names = [after] if isinstance(after, int) else after or ()
        object.__setattr__(self, "after", tuple(filter(None, (str(n).strip() for n in names))))

    @property
    def place(self) -> str:
        """Where the user wrote it, to begin a message with."""
        return self.source or f"the visit of {self.name!r}"

    @property
    def moments(self) -> list[Time]:
        """The ends of its window, as far as they are given."""
        ends = self.earliest, self.latest, self.opens, self.closes
        return [end for end in ends if end is not None]

    def as_dict(self) -> dict[str, Any]:
        """What is given, in a form that JSON can hold and that `Visit` takes back."""
        given = {each.name: getattr(self, each.name) for each in fields(self) if each.compare}
        return {key: plain(value) for key, value in given.items() if value not in (None, (), {})}


def plain(value: Any) -> Any:
    """A number, a list or a time, as JSON can hold it."""
    if isinstance(value, timedelta):
        return f"{value.total_seconds():.15g} s"
    if isinstance(value, date | time):
        return str(value)
    if isinstance(value, tuple):
        return list(value)
    return value.item() if hasattr(value, "item") else value
