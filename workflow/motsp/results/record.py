"""run.json: where a front came from."""

import hashlib
import json
import platform
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

from motsp.errors import InputError
from motsp.results.folder import RECORD, STORE

if TYPE_CHECKING:
    from motsp.instances.instance import Instance
    from motsp.routes.trip import Trip
    from motsp.solving import SolvedFront

FORMAT_VERSION = 3
READING_OPTIONS = ("objectives", "no_leg", "encoding", "columns", "map", "travel")
NO_SEARCH: dict[str, Any] = {
    "evaluations": 0,
    "seconds": {},
    "settings": {},
    "thinned": False,
    "interrupted": False,
    "stopped": "finished",
}
_LIBRARIES = ("numpy", "numba", "moocore", "scipy", "elkai", "highspy")

Source = dict[str, str | None]


def describe_source(path: Path) -> Source:
    """A file's full path and its hash. A pipe, which can be read only once, has no hash."""
    if not path.is_file():
        return {"path": str(path), "sha256": None}
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    return {"path": str(path.resolve()), "sha256": digest}


@dataclass(frozen=True)
class Provenance:
    """What the command line knows of a result's origin. The map and the visits have a `role`."""

    inputs: list[Source] = field(default_factory=list)
    start: Source | None = None
    reading: dict[str, Any] = field(default_factory=dict)


def write_record(path: Path, result: "SolvedFront", origin: Provenance, version: str) -> None:
    record = {
        "format_version": FORMAT_VERSION,
        "inputs": origin.inputs,
        "start": origin.start,
        "cities": result.instance.n_cities,
        "objectives": result.objective_names,
        "units": result.units,
        "reading": origin.reading,
        "schema": result.instance.schema,
        "trip": result.trip.as_dict(),
        "settings": result.settings,
        "versions": {"motsp": version} | _versions(),
        "solutions": len(result.points),
        "evaluations": result.evaluations,
        "seconds": result.seconds,
        "complete": result.complete,
        "epsilon": result.epsilon,
        "remarks": result.remarks,
        "stopped": result.stopped,
        "thinned": result.thinned,
        "interrupted": result.interrupted,
    }
    path.write_text(
        json.dumps(record, indent=2, default=str) + "\n", encoding="utf-8", newline="\n"
    )


@dataclass(frozen=True)
class Record:
    """What a run.json of any version tells about its front."""

    path: Path
    inputs: list[tuple[Path, str | None]]  # With their hashes.
    reading: dict[str, Any]  # The options of `motsp.read`.
    objectives: list[str]
    units: list[str]
    trip: "Trip"
    solutions: int | None
    complete: bool
    epsilon: float | None
    remarks: list[str]
    search: dict[str, Any]  # How it went: the fields of a result that tell.

    def read_instance(self) -> "Instance":
        """From the run's input files, if they are still what they were."""
        from motsp.inputs import read

        if not self.inputs or self.reading["map"]:
            raise InputError(f"{self.path}: the front's legs are in {STORE}, which is missing")
        for file, digest in self.inputs:
            if digest is None or describe_source(file)["sha256"] != digest:
                raise InputError(
                    f"{self.path}: its input {file} has moved or changed since the run"
                )
        files = [file for file, _ in self.inputs]
        return read(*files, measures=self.trip.measures, **self.reading)


def read_record(path: Path) -> Record:
    from motsp.routes.trip import Trip  # It loads NumPy, which the help must not wait for.

    try:
        record = json.loads(path.read_bytes())
        if record["format_version"] in range(1, FORMAT_VERSION + 1):
            objectives = list(map(str, record.get("objectives", ())))
            return Record(
                path=path,
                inputs=[
                    (Path(source["path"]), source["sha256"])
                    for source in record["inputs"]
                    if "role" not in source
                ],
                reading={"cities": int(record["cities"])}
                | {key: record.get("reading", {}).get(key) for key in READING_OPTIONS},
                objectives=objectives,
                units=list(map(str, record.get("units", [""] * len(objectives)))),
                trip=Trip.from_dict(record.get("trip", {})),
                solutions=record.get("solutions"),
                complete=record.get("complete") is True,
                epsilon=record.get("epsilon") and float(record["epsilon"]),
                remarks=list(map(str, record.get("remarks", ()))),
                search={key: record[key] for key in NO_SEARCH if key in record},
            )
    except OSError as failure:
        raise InputError(f"{path}: {failure.strerror}") from failure
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        pass
    raise InputError(f"{path}: not the record of a run in format 1 to {FORMAT_VERSION}")


def record_beside(front: Path, objectives: list[str]) -> Record | None:
    """The record in a front's folder, if it is readable and names the same objectives."""
    try:
        record = read_record(front.parent / RECORD)
    except InputError:
        return None
    return record if set(record.objectives) <= set(objectives) else None


def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for library in _LIBRARIES:
        for installed in metadata.distributions(name=library):
            versions.setdefault(library, installed.version)
    return versions
