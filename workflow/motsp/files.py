"""Writing files so that a crash never leaves half of one, and a failure names the file."""

import os
import re
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

# The command reads these when it has to end early.
unfinished: set[Path] = set()
lately_saved: deque[Path] = deque(maxlen=20)


@contextmanager
def atomic_path(target: str | Path) -> Iterator[Path]:
    """Yield a scratch path, with the same suffix, that replaces the target on success."""
    target = Path(target)
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".{target.stem}.{os.getpid()}.partial{target.suffix}")
    unfinished.add(scratch)
    try:
        yield scratch
        scratch.replace(target)
    except OSError as failure:
        # A full disk names no file, and the scratch file's name means nothing to the user.
        if failure.errno and str(failure.filename or scratch) == str(scratch):
            failure.filename = str(target)
        raise
    finally:
        scratch.unlink(missing_ok=True)
        unfinished.discard(scratch)
    if target not in unfinished:
        lately_saved.append(target)


def write_text(target: str | Path, text: str) -> None:
    with atomic_path(target) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def xml_safe(text: str) -> str:
    r"""The text without the control characters that XML cannot hold, even escaped.

    >>> xml_safe("Gen\x0bève\n")
    'Genève\n'
    """
    return _NOT_IN_XML.sub("", text)
