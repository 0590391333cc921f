"""Checking the config against its schema, with messages that name the wrong key."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from jsonschema import Draft202012Validator, ValidationError, validators

from motsp.errors import InputError
from motsp.phase2.checks import check_known

Section = dict[str, Any]

# JSON Schema counts 10.0 as an integer, but `range` does not. NaN would pass every minimum.
_Validator = validators.extend(
    Draft202012Validator,
    type_checker=Draft202012Validator.TYPE_CHECKER.redefine_many(
        {
            "integer": lambda _, value: type(value) is int,
            "number": lambda _, value: type(value) in (int, float) and not math.isnan(value),
        }
    ),
)


def check_config(config: Section, schema: Section) -> None:
    # A misspelt key also leaves a required one missing. The spelling is the better message.
    errors = _Validator(schema).iter_errors(config)
    if error := min(errors, key=lambda error: error.validator == "required", default=None):
        with config_key(*error.absolute_path):
            _explain(error)


@contextmanager
def config_key(*path: str | int) -> Iterator[None]:
    """Blame this key of the config for an `InputError`."""
    try:
        yield
    except InputError as error:
        key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path)
        place = f"config key {key.removeprefix('.')}" if path else "config"
        raise InputError(f"{place}: {error}".replace(": config key ", ".", 1)) from None


def present(section: Section | None) -> Section:
    """Without its null entries: null is how one config file removes an entry of another."""
    return {key: value for key, value in (section or {}).items() if value is not None}


def entries(config: Section, key: str) -> dict[str, Section]:
    return {name: present(entry) for name, entry in present(config.get(key)).items()}


def _explain(error: ValidationError) -> None:
    if error.validator == "additionalProperties":
        check_known("key", error.instance, error.schema["properties"])
    if error.validator == "pattern":
        raise InputError(f"{error.instance!r} is not {error.schema['description']}")
    raise InputError(error.message)
