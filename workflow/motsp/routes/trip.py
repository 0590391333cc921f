"""What is asked: which cities, from where to where, and within which limits."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from numbers import Real
from typing import Any

from motsp.errors import InputError

City = str | int

_KEYS = {"origin": "from", "destination": "to"}  # Of the config and run.json, as the flags are.


@dataclass(frozen=True)
class Trip:
    """By default, a round trip through every city.

    A city is a name in any letter case or, if no city has that name, a number from 1.

    >>> Trip(origin="Bern", open=True, limits={"hours": 20}).describe()
    'A route from Bern, with hours at most 20'
    """

    origin: City | None = None
    destination: City | None = None  # Unless it is the origin, the route does not return.
    open: bool = False  # The route does not return. An end that is not named is free.
    stops: Sequence[City] | None = None  # The ends count among them.
    revisit: bool = False  # The route may pass through any city, any number of times.
    limits: Mapping[str, float] = field(default_factory=dict)  # A floor if it is maximised.
    maximize: Sequence[str] = ()
    bottleneck: Sequence[str] = ()  # These are the greatest leg, not the sum.

    def __post_init__(self) -> None:
        for name in ("stops", "maximize", "bottleneck"):
            if (names := getattr(self, name)) is not None:
                listed = (names,) if isinstance(names, str | int) else tuple(map(str, names))
                object.__setattr__(self, name, listed)
        if not isinstance(self.limits, Mapping):
            raise InputError("limits must map the names of objectives to numbers")
        for name, limit in self.limits.items():
            if not (isinstance(limit, Real) and math.isfinite(limit)):
                raise InputError(f"the limit on {name} must be a number, not {limit!r}")
        object.__setattr__(self, "limits", {k: float(v) for k, v in self.limits.items()})
        if self.stops is not None and not self.stops:
            raise InputError("--stops names no city")
        if self.maximize and self.revisit:
            raise InputError(
                "--maximize cannot go with --revisit: a route could go round for ever, "
                "so its gain has no bound"
            )

    @classmethod
    def from_dict(cls, entries: Mapping[str, Any]) -> "Trip":
        """From the keys of the config or of run.json."""
        fields = {key: name for name, key in _KEYS.items()}
        return cls(**{fields.get(k, k): v for k, v in entries.items() if v is not None})

    def as_dict(self) -> dict[str, Any]:
        return {_KEYS.get(name, name): value for name, value in asdict(self).items()}

    @property
    def closed(self) -> bool:
        """Whether the route returns. The ends must be spelled alike, as in a result's trip."""
        return not self.open and self.destination in (None, self.origin)

    def signs(self, objectives: Sequence[str]) -> list[int]:
        """The factors that turn values of these objectives into costs to minimise."""
        return [-1 if name in self.maximize else 1 for name in objectives]

    def describe(self) -> str:
        words = ["A round trip" if self.closed else "A route"]
        words += [f"from {self.origin}"] * (self.origin is not None)
        words += [f"to {self.destination}"] * (self.destination not in (None, self.origin))
        words += [f"through {len(self.stops)} stops"] if self.stops else []
        terms = [
            f"{name} at {'least' if name in self.maximize else 'most'} {limit:.15g}"
            for name, limit in self.limits.items()
        ]
        terms += [f"{name} maximised" for name in self.maximize]
        terms += [f"{name} of the greatest leg" for name in self.bottleneck]
        terms += ["second visits allowed"] * self.revisit
        return " ".join(words) + (f", with {', '.join(terms)}" if terms else "")
