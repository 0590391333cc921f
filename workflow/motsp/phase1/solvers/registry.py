"""The back ends by name. Each is imported only when it is used."""

from __future__ import annotations

import shutil
from collections.abc import Callable
from importlib.util import find_spec
from typing import TYPE_CHECKING

from motsp.budget import Budget
from motsp.errors import InputError, SolverError

if TYPE_CHECKING:
    from motsp.instances.instance import Instance
    from motsp.phase1.solvers.base import WeightedSumSolver

SOLVERS = ("native", "lkh", "linkern", "concorde", "highs")


def make_solver(
    name: str, instance: Instance, seed: int = 0, budget: Budget | None = None
) -> WeightedSumSolver:
    return _back_end(name)(instance, seed, budget or Budget())


def default_solvers() -> tuple[str, str]:
    """The study's exact and heuristic back ends: the paper's own if they are on the PATH."""
    if shutil.which("concorde") and shutil.which("linkern"):
        return "concorde", "linkern"
    return "highs", usual_heuristic()


def usual_heuristic() -> str:
    """elkai does not install everywhere."""
    return "lkh" if find_spec("elkai") else "native"


def _back_end(name: str) -> Callable[[Instance, int, Budget], WeightedSumSolver]:
    # Import statements, not importlib, so that motsp.fingerprint sees them.
    match name:
        case "native":
            from motsp.phase1.solvers.native import Native

            return Native
        case "lkh" if usual_heuristic() != "lkh":
            raise SolverError(
                "lkh needs the package elkai, which is not installed. It has no wheel for some "
                "systems, such as Python 3.14 and Linux on ARM. The solver native needs nothing."
            )
        case "lkh":
            from motsp.phase1.solvers.lkh import Lkh

            return Lkh
        case "linkern":
            from motsp.phase1.solvers.concorde import Linkern

            return Linkern
        case "concorde":
            from motsp.phase1.solvers.concorde import Concorde

            return Concorde
        case "highs":
            from motsp.phase1.solvers.highs import Highs

            return Highs
    raise InputError(f"unknown phase 1 solver {name!r}: choose from {', '.join(SOLVERS)}")
