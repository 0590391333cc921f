"""What a proof by branch and cut keeps on disk: a certificate, or just enough to go on from.

Both list corners under which no tour lies. That holds for the costs, whatever the front or the
limits, so a later proof can take them over.
"""

import gzip
import hashlib
import json
import logging
import os
import shutil
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from motsp.files import atomic_path, write_text
from motsp.instances.instance import Instance
from motsp.instances.spans import usable_legs
from motsp.pareto.front import Points

FORMAT_VERSION = 1
CERTIFICATE, PROVED = "certificate", "proved.json"
_PARTS = "part-*.jsonl.gz"
_UNREADABLE = (OSError, EOFError, zlib.error, ValueError, LookupError, TypeError, OverflowError)

log = logging.getLogger(__name__)


def parts_in(folder: Path) -> list[Path]:
    """The files of the certificate in a folder of results."""
    return sorted((folder / CERTIFICATE).glob(_PARTS))


def digest_of(instance: Instance) -> str:
    costs = np.where(usable_legs(instance)[:, :, None], instance.edges, -1)
    return hashlib.sha256(costs.astype("<i8").tobytes()).hexdigest()


class Ledger:
    """Where a proof keeps what it has finished: give one to `solve` with `algorithm="exact"`.

    With `certificate`, each part is written to `folder`/certificate as soon as it is done. Without,
    a proof that is stopped leaves `folder`/proved.json. It goes on from what an `earlier` folder,
    which may be the same, holds for the same costs.
    """

    def __init__(
        self,
        folder: str | os.PathLike[str],
        *,
        certificate: bool = False,
        earlier: str | os.PathLike[str] | None = None,
    ) -> None:
        self.folder, self.certificate = Path(folder), certificate
        self._earlier = None if earlier is None else Path(earlier)

    def open(self, instance: Instance) -> Points:
        """Begin a proof for these costs. Returns the corners that are taken over."""
        self._costs, self._directed = digest_of(instance), not instance.symmetric
        self._objectives = instance.n_objectives
        self._parts: set[Path] = set()
        taken = [np.zeros((0, self._objectives), np.int64)]
        if self._earlier:
            taken += map(self._take_over, parts_in(self._earlier))
            if (self._earlier / PROVED).is_file() and not self.certificate:
                taken.append(self._take_over(self._earlier / PROVED))
        return np.vstack(taken)

    def add_part(self, corners: Points, steps: bytes) -> None:
        """`steps` are the packed lines that prove that no tour lies under the corners."""
        heading = self._heading(corners).encode()
        name = _PARTS.replace("*", hashlib.sha256(heading).hexdigest()[:16])
        with atomic_path(path := self.folder / CERTIFICATE / name) as scratch:
            scratch.write_bytes(gzip.compress(heading, mtime=0) + steps)
        self._parts.add(path)

    def close(self, proved: Points, complete: bool) -> None:
        """End the proof, which has shown that no tour lies under the corners in `proved`."""
        if self.certificate:
            (self.folder / CERTIFICATE).mkdir(parents=True, exist_ok=True)
            for stale in set(parts_in(self.folder)) - self._parts:
                stale.unlink()
        elif len(proved) and not complete:
            write_text(self.folder / PROVED, self._heading(proved))
        if complete:
            (self.folder / PROVED).unlink(missing_ok=True)

    def _heading(self, corners: Points) -> str:
        fields = {"format_version": FORMAT_VERSION, "costs": self._costs}
        return json.dumps(fields | {"directed": self._directed, "corners": corners.tolist()}) + "\n"

    def _take_over(self, path: Path) -> Points:
        """The file's corners, if it is whole and for these costs. A certificate keeps a copy."""
        corners = np.zeros((0, self._objectives), np.int64)
        try:
            opener: Any = open if path.name == PROVED else gzip.open
            with opener(path, "rb") as file:
                heading = json.loads(file.readline())
                if (heading["format_version"], heading["costs"]) != (FORMAT_VERSION, self._costs):
                    return corners
                while file.read(2**20):  # Reading to the end tests a part's checksums.
                    pass
            corners = np.array(heading["corners"], np.int64).reshape(-1, self._objectives)
        except _UNREADABLE:
            log.warning("%s is damaged, so what it holds is proved again.", path)
            return corners
        if self.certificate:
            self._parts.add(copy := self.folder / CERTIFICATE / path.name)
            if not (copy.exists() and copy.samefile(path)):
                with atomic_path(copy) as scratch:
                    shutil.copyfile(path, scratch)
        return corners
