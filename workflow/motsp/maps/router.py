"""Valhalla, the routing engine: building its tiles, and asking it questions.

The questions go to worker processes. Some versions of the engine hold the interpreter while they
work, so threads alone would neither use a second core nor notice Ctrl-C.
"""

import json
import os
import subprocess
from collections import deque
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from queue import SimpleQueue
from tempfile import TemporaryDirectory
from typing import Any, Self

from motsp.errors import InputError, SolverError
from motsp.parallel import Threads, WorkerLostError, WorkerProcess, allowed_cores

# Each process takes some hundreds of megabytes.
_MOST_PROCESSES = 4
_LONGEST_LEG_METRES = 10_000_000
_TILE_CACHE_BYTES = 300_000_000
# How the log of valhalla_build_tiles announces its stages.
BUILD_STAGES = (
    "Parsing ways",
    "Parsing relations",
    "Parsing nodes",
    "Building",
    "Enhancing",
    "Validating",
)


def require_engine() -> None:
    if not (find_spec("valhalla") and find_spec("osmium")):
        raise InputError("--map needs a routing engine. Install it: pip install 'motsp[maps]'")


def engine_version() -> str:
    import valhalla

    return str(valhalla.__version__)


def process_count() -> int:
    return min(allowed_cores(), _MOST_PROCESSES)


def _configuration(tiles: Path) -> dict[str, Any]:
    import valhalla

    config = json.loads(json.dumps(valhalla.get_config(tile_extract="", tile_dir=tiles)))
    # The defaults name files of a server's installation, which must not find their way in.
    for key in "admin", "timezone", "landmarks", "traffic_extract", "transit_dir":
        config["mjolnir"].pop(key, None)
    config["mjolnir"] |= {"concurrency": allowed_cores(), "max_cache_size": _TILE_CACHE_BYTES}
    config["thor"]["source_to_target_algorithm"] = "costmatrix"  # The other gives no shapes.
    limits = config["service_limits"]
    limits |= {"allow_hard_exclusions": True, "max_radius": _LONGEST_LEG_METRES}
    for costing in "auto", "bicycle", "pedestrian":
        limits[costing] |= {
            "max_distance": _LONGEST_LEG_METRES,
            "max_matrix_distance": _LONGEST_LEG_METRES,
            "max_matrix_location_pairs": 10**8,
            "max_locations": 10**5,
        }
    return config


def build_tiles(pbf: Path, tiles: Path, on_stage: Callable[[int], None]) -> str | None:
    """Fill the folder `tiles`. Returns the engine's complaint if it fails."""
    import valhalla

    tiles.mkdir()
    config = _configuration(tiles)
    for section in config, config["mjolnir"]:  # Its place depends on the version.
        section["logging"] = {"type": "std_out", "color": False}
    package = Path(valhalla.__file__).parent
    # Windows finds the libraries that come with the program only on the PATH.
    folders = [*map(str, package.parent.glob("pyvalhalla*.libs")), os.environ.get("PATH", "")]
    words = [package / "bin" / "valhalla_build_tiles", "--inline-config", json.dumps(config), pbf]
    last_lines: deque[str] = deque(maxlen=2)
    with subprocess.Popen(
        list(map(str, words)),
        cwd=tiles,
        env=os.environ | {"PATH": os.pathsep.join(folders)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    ) as builder:
        try:
            for line in builder.stdout or ():
                last_lines.append(line.strip())
                for stage, words_of_stage in enumerate(BUILD_STAGES):
                    if words_of_stage in line:
                        on_stage(stage)
        except BaseException:
            builder.kill()
            raise
    return f"{' '.join(last_lines)} (status {builder.returncode})" if builder.returncode else None


class Router:
    """The engine on one folder of tiles. Use it in a `with` statement."""

    def __init__(self, tiles: Path) -> None:
        self.threads = Threads(process_count())  # For work that asks questions.
        self._processes = [
            WorkerProcess(f"{__name__}:_answer", tiles, quiet=True)
            for _ in range(self.threads.count)
        ]
        self._idle: SimpleQueue[WorkerProcess] = SimpleQueue()
        for process in self._processes:
            self._idle.put(process)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._processes:
            process.close()
        self.threads.close()

    def ask(self, action: str, request: dict[str, Any]) -> Any:
        """The reply to one of Valhalla's actions, or None if it finds no street or path."""
        process = self._idle.get()
        try:
            return json.loads(process.call(action, json.dumps(request)))
        except WorkerLostError as failure:
            raise SolverError(f"the routing engine stopped: {failure}") from None
        finally:
            self._idle.put(process)


def _answer(tiles: Path, action: str, request: str) -> str:
    try:
        return getattr(_actor(tiles), action)(request)
    except RuntimeError as failure:
        if any(words in str(failure) for words in ("No path", "No suitable edges", "unconnected")):
            return "null"
        raise SolverError(f"the routing engine failed: {failure}") from None


@cache
def _actor(tiles: Path) -> Any:
    import valhalla

    with TemporaryDirectory() as folder:
        config = Path(folder, "valhalla.json")
        config.write_text(json.dumps(_configuration(tiles)), encoding="utf-8")
        return valhalla.Actor(config)
