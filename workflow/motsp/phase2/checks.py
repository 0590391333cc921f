"""Checks on the settings of an algorithm."""

import difflib
import math
from collections.abc import Collection, Iterable
from numbers import Integral, Real
from typing import Any

from motsp.errors import InputError


def check_known(kind: str, names: Iterable[str], known: Collection[str]) -> None:
    """Refuse the first of the names that is not known.

    >>> check_known("key", ["rnus"], ["runs", "seed"])
    Traceback (most recent call last):
    motsp.errors.InputError: unknown key 'rnus'; did you mean 'runs'?
    """
    for name in names:
        if name not in known:
            close = difflib.get_close_matches(str(name), known, n=1)
            choices = f"choose from {', '.join(known)}" if known else "there are none"
            hint = f"did you mean {close[0]!r}?" if close else choices
            raise InputError(f"unknown {kind} {name!r}; {hint}")


def check_name(kind: str, name: str, known: tuple[str, ...]) -> None:
    if name not in known:
        raise InputError(f"unknown {kind} {name!r}; choose from {', '.join(known)}")


def check_counts(settings: Any, *keys: str, least: int = 1) -> None:
    for key in keys:
        if not isinstance(value := getattr(settings, key), Integral) or int(value) < least:
            raise InputError(f"{key} must be a whole number from {least}, not {value!r}")


def check_range(
    settings: Any, *keys: str, above: float = -math.inf, most: float = math.inf
) -> None:
    for key in keys:
        value = getattr(settings, key)
        if not (isinstance(value, Real) and math.isfinite(value) and above < float(value) <= most):
            raise InputError(f"{key} must be a finite number in ({above}, {most}], not {value!r}")
