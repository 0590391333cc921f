"""The file that keeps all the runs of one experiment: a compressed `.npz` with a JSON header."""

import json
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError
from motsp.files import atomic_path

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Run:
    """One seeded run. Points are in the user's units, and tours count cities from 0.

    `facts` holds `seed`, `seconds` and other plain values. `arrays` holds `points` and `tours`.
    On a trip, gains are negated, and `solutions` holds the search's own form of each route.
    A hyper-heuristic adds `trials` and `successes` (iteration by move), and `populations`: each
    iteration's points end to end, to be split by `population_sizes`. A run that failed
    has the facts `status` and `detail`, and no points. One that is not `verified` has no tours.
    """

    facts: dict[str, Any]
    arrays: dict[str, NDArray] = field(repr=False)

    @property
    def succeeded(self) -> bool:
        return "status" not in self.facts

    @property
    def verified(self) -> bool:
        """Whether its points are the costs of known tours, and not only a program's word."""
        return self.succeeded and self.facts.get("verified", True)

    @property
    def solutions(self) -> NDArray:
        return self.arrays["solutions" if "solutions" in self.arrays else "tours"]


def failed_run(facts: dict[str, Any], status: str, detail: str, objectives: int) -> Run:
    """A run with no front. `status` is a word or two for a table, and `detail` a sentence."""
    return Run(facts | {"status": status, "detail": detail}, {"points": np.empty((0, objectives))})


def save_runs(path: str | Path, label: dict[str, Any], runs: Iterable[Run]) -> None:
    """Write each run as it arrives, so that only one is ever in memory."""
    described = []
    with atomic_path(path) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as file:
        for index, run in enumerate(runs):
            described.append(run.facts)
            for name, array in run.arrays.items():
                with file.open(f"{index}/{name}.npy", "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, array, allow_pickle=False)
        header = {"format_version": FORMAT_VERSION, "label": label, "runs": described}
        file.writestr("header.json", json.dumps(header))


class Runs:
    """A saved experiment. `label` says what was run. Each run is read when it is asked for."""

    def __init__(self, path: str | Path) -> None:
        self._path = path
        try:
            with zipfile.ZipFile(path) as file:
                header = json.loads(file.read("header.json"))
        except (zipfile.BadZipFile, KeyError, ValueError):
            raise InputError(f"{path}: not a file of runs; delete it and run again") from None
        if (version := header.get("format_version")) != FORMAT_VERSION:
            raise InputError(f"{path}: format version {version}, not {FORMAT_VERSION}")
        self.label: dict[str, Any] = header["label"]
        self.facts: list[dict[str, Any]] = header["runs"]

    def __iter__(self) -> Iterator[Run]:
        return (self[index] for index in range(len(self.facts)))

    def __getitem__(self, index: int) -> Run:
        with np.load(self._path) as file:
            keys = [key for key in file.files if key.startswith(f"{index}/")]
            return Run(self.facts[index], {key.split("/")[1]: file[key] for key in keys})

    @cached_property
    def fronts(self) -> list[NDArray]:
        """Give the points of each run that has some, and leave its far larger tours unread."""
        with np.load(self._path) as file:
            fronts = (file[f"{index}/points"] for index in range(len(self.facts)))
            return [points for points in fronts if len(points)]
