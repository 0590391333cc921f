"""`motsp.verify`: from a folder of results to what the checker needs."""

import os
from dataclasses import replace
from pathlib import Path

from motsp.checker import Claim, Verified, check
from motsp.errors import InputError
from motsp.results.folder import FRONT, RECORD
from motsp.results.record import read_record


def verify(folder: str | os.PathLike[str], *files: str | os.PathLike[str]) -> Verified:
    """Check that the certificate in a folder proves its front complete, or raise an error.

    The input is read from `files` or else from where it lay when the front was solved.
    """
    folder = Path(folder)
    record = read_record(folder / RECORD)
    if not (folder / "certificate").is_dir():
        raise InputError(
            f"{folder} has no certificate. Solve with --algorithm exact --certificate to get one"
        )
    if files:
        if len(files) != len(record.inputs):
            raise InputError(f"{record.path} has {len(record.inputs)} inputs, not {len(files)}")
        digests = [digest for _, digest in record.inputs]
        record = replace(record, inputs=list(zip(map(Path, files), digests, strict=True)))
    claim = Claim(record.read_instance(), record.trip.as_dict(), record.objectives)
    return check(claim, folder / FRONT, sorted(folder.glob("certificate/part-*.jsonl.gz")))
