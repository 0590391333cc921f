"""Preparing a map once, and keeping it in the cache under its hash.

A map is prepared in a scratch folder, which takes its final name in one step once it is whole. A
lock lets one program prepare while the others wait.
"""

import hashlib
import json
import logging
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock, Timeout

from motsp.compiled import cache_root
from motsp.errors import InputError
from motsp.maps.network import StreetNetwork
from motsp.maps.router import BUILD_STAGES, build_tiles, engine_version, require_engine

_FORMAT_VERSION = 1
_CONTENTS = "contents.json"
_SECONDS_BETWEEN_LINES = 10
_log = logging.getLogger(__name__)


class PreparedMap(NamedTuple):
    name: str
    tiles: Path
    network: StreetNetwork


def prepared_map(path: Path) -> PreparedMap:
    require_engine()
    key = f"{_hash_of(path)[:32]}-{engine_version()}-{_FORMAT_VERSION}"
    folder = cache_of_maps() / key
    if not _is_whole(folder):
        with _alone(folder, path):
            if not _is_whole(folder):
                _prepare(path, folder)
    return PreparedMap(path.name, folder / "tiles", StreetNetwork.load(folder))


def cache_of_maps() -> Path:
    return cache_root().absolute() / "maps"


def _hash_of(path: Path) -> str:
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: a map must be a file")
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as failure:
        raise InputError(f"{path}: cannot be read: {failure.strerror}") from None


def _sizes_in(folder: Path) -> dict[str, int]:
    files = (file for file in folder.rglob("*") if file.is_file() and file.name != _CONTENTS)
    return {file.relative_to(folder).as_posix(): file.stat().st_size for file in files}


def _is_whole(folder: Path) -> bool:
    """A cleaner of old files may have taken some tiles, and the engine would not say so."""
    try:
        return json.loads((folder / _CONTENTS).read_bytes()) == _sizes_in(folder)
    except (OSError, ValueError):
        return False


@contextmanager
def _alone(folder: Path, path: Path) -> Iterator[None]:
    folder.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(f"{folder}.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        _log.warning("Waiting for another program to prepare %s.", path.name)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _prepare(path: Path, folder: Path) -> None:
    for remains in folder, *folder.parent.glob(f"{folder.name}.*.partial"):
        shutil.rmtree(remains, ignore_errors=True)
    with tempfile.TemporaryDirectory(".partial", f"{folder.name}.", folder.parent) as name:
        scratch, steps = Path(name, "map"), 1 + len(BUILD_STAGES)
        scratch.mkdir()
        try:
            pbf = _as_pbf(path.absolute(), Path(name))
            _log.warning("Preparing %s. This is done once.", path.name)
            with progress("Preparing the map", steps) as reach:
                network = StreetNetwork.read(pbf)
                if not len(network.traits):
                    raise InputError(f"{path}: the map has no streets. Is the file cut short?")
                network.save(scratch)
                reach(1)
                complaint = build_tiles(pbf, scratch / "tiles", lambda stage: reach(1 + stage))
        except RuntimeError as failure:
            raise InputError(f"{path}: the map is cut short or damaged: {failure}") from None
        if complaint:
            raise InputError(f"{path}: the routing engine cannot prepare this map: {complaint}")
        (scratch / _CONTENTS).write_text(json.dumps(_sizes_in(scratch)), encoding="utf-8")
        scratch.rename(folder)


def _as_pbf(path: Path, scratch: Path) -> Path:
    """The engine reads only PBF, while openstreetmap.org exports XML."""
    import osmium

    with path.open("rb") as file:
        head = file.read(1000)
    if b"OSMHeader" in head[:20]:
        return path
    kinds = {"osm.gz": b"\x1f\x8b", "osm.bz2": b"BZh"}
    kind = next((kind for kind, mark in kinds.items() if head.startswith(mark)), "osm")
    if kind == "osm" and b"<osm" not in head:
        raise InputError(f"{path}: this is not an OpenStreetMap extract, such as city.osm.pbf")
    with osmium.SimpleWriter(str(scratch / "map.osm.pbf")) as writer:
        osmium.apply(osmium.io.Reader(osmium.io.File(str(path), kind)), writer)
    return scratch / "map.osm.pbf"


@contextmanager
def progress(task: str, steps: int) -> Iterator[Callable[[int], None]]:
    """Yield a function to call with the steps done. A terminal gets a bar, and a log lines."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bars:
            bar = bars.add_task(task, total=steps)
            yield lambda done: bars.update(bar, completed=done)
        return
    told = time.monotonic()

    def reach(done: int) -> None:
        nonlocal told
        if time.monotonic() > told + _SECONDS_BETWEEN_LINES:
            told = time.monotonic()
            _log.warning("%s: %d%%", task, 100 * done // steps)

    yield reach
