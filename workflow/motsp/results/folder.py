"""The output folder of a solve."""

import os
import tempfile
from collections.abc import Iterable
from itertools import product
from pathlib import Path

from motsp.errors import InputError

FRONT, RECORD, PLOT, PAGE = "front.csv", "run.json", "front.png", "front.html"
STORE_SUFFIX = ".legs.npz"
STORE = f"front{STORE_SUFFIX}"
FILES = (FRONT, STORE, RECORD, PLOT, PAGE)


def store_of(front: Path) -> Path:
    """Where a front or a shortlist keeps its legs."""
    return front.with_name(front.stem + STORE_SUFFIX)


def require_apart(inputs: Iterable[Path], targets: Iterable[Path]) -> None:
    """Refuse to write over an input."""
    for source, target in product(inputs, targets):
        if source.exists() and target.exists() and source.samefile(target):
            raise InputError(
                f"{source}: the results would replace this input; choose another --out"
            )


def require_writable(*targets: Path) -> None:
    """Refuse paths at which no file can be made. It creates nothing, not even their folders."""
    for target in targets:
        folder = next(folder for folder in target.absolute().parents if os.path.lexists(folder))
        try:
            if target.is_dir():
                raise InputError(f"cannot write {target}: it is a folder")
            if not folder.is_dir():
                raise InputError(f"cannot write {target}: {folder} is not a folder")
            tempfile.TemporaryFile(dir=folder).close()
        except OSError as failure:
            raise InputError(f"cannot write {target}: {failure.strerror}") from failure
