"""Instances on disk, as the workflow's stages pass them to each other."""

import zipfile
import zlib
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from motsp.errors import InputError
from motsp.files import atomic_path
from motsp.instances.instance import Instance
from motsp.instances.legs import ListedLegs, Timetable

# Version 1 had no listed legs, units or `geographic`, and version 2 no timetable.
_FORMAT_VERSION = 3
_DETAILS = ("objective_names", "city_names", "coordinates", "units", "geographic")


def save_instance(instance: Instance, path: str | Path) -> None:
    """Write an .npz file, whose bytes depend on the instance alone."""
    details: dict[str, Any] = {key: getattr(instance, key) for key in _DETAILS}
    if isinstance(legs := instance.legs, ListedLegs):
        details |= {"tails": legs.tails, "heads": legs.heads, "modes": legs.modes}
        details |= {"n_cities": instance.n_cities, "mode_names": instance.mode_names}
        details["costs"] = instance.in_user_units(legs.costs)
        if timetable := legs.timetable:
            details |= timetable._asdict() | {"day": timetable.day and str(timetable.day)}
    else:
        details["costs"] = instance.costs
    present = {key: value for key, value in details.items() if value is not None}
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        np.savez(file, format_version=_FORMAT_VERSION, **present)


def load_instance(path: str | Path) -> Instance:
    try:
        with Path(path).open("rb") as file, np.lib.npyio.NpzFile(file) as stored:
            version, costs = int(stored["format_version"]), stored["costs"]
            keys = [key for key in (*_DETAILS, "n_cities", "mode_names") if key in stored]
            details = {key: stored[key].tolist() for key in keys}
            if "tails" in stored:
                details |= {key: stored.get(key) for key in ("tails", "heads", "modes")}
            if "departs" in stored:
                day = date.fromisoformat(str(stored["day"])) if "day" in stored else None
                times = stored["departs"], stored["arrives"]
                details["timetable"] = Timetable(*times, bool(stored["in_seconds"]), day)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError):
        raise InputError(f"{path}: this is not a stored instance, or it is damaged") from None
    if not 1 <= version <= _FORMAT_VERSION:
        raise InputError(f"{path}: its format is version {version}, not {_FORMAT_VERSION}")
    if "tails" in details:
        return Instance.from_legs(costs=costs, **details)
    return Instance(costs, **details)
