"""Instances on disk, as the workflow's stages pass them to each other."""

import json
import zipfile
import zlib
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from motsp.errors import InputError
from motsp.files import atomic_path
from motsp.instances.instance import Instance
from motsp.instances.legs import ListedLegs, OtherColumn, Timetable
from motsp.instances.visits import Visit, plain

# Version 1 had no listed legs, units or `geographic`, and version 2 nothing of a trip.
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
    details |= _for_trips(instance)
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
            further = _stored_for_trips(stored)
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
    build = (
        partial(Instance.from_legs, costs=costs) if "tails" in details else partial(Instance, costs)
    )
    instance = build(**details)
    vars(instance).update(further)
    return instance


def _for_trips(instance: Instance) -> dict[str, Any]:
    """What the input asks for, and the costs that are no objective but may be limited."""
    others = []
    for other in instance.others:
        with suppress(InputError):  # A trip that needs such a column has been refused already.
            others.append((other.name, other.unit, other.read()))
    asked = dict(instance.asked)
    if "visits" in asked:
        asked["visits"] = [visit.as_dict() for visit in asked["visits"]]
    described = {"asked": asked, "picked": instance.picked, "others": [o[:2] for o in others]}
    columns = {f"other{at}": values for at, (*_, values) in enumerate(others)}
    return (
        {"trips": json.dumps(described, default=plain), **columns}
        if any(described.values())
        else {}
    )


def _stored_for_trips(stored: Mapping[str, Any]) -> dict[str, Any]:
    if "trips" not in stored:
        return {}
    described = json.loads(str(stored["trips"]))
    asked, picked = described["asked"], described["picked"]
    if "visits" in asked:
        asked["visits"] = [Visit(**row) for row in asked["visits"]]
    others = tuple(
        OtherColumn(name, unit, stored[f"other{at}"].view)
        for at, (name, unit) in enumerate(described["others"])
    )
    return {"asked": asked, "picked": picked and tuple(picked), "others": others}
