"""The multi-objective travelling salesman problem: `read` or build an `Instance`, then `solve`."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from motsp.aliases import AliasFinder
from motsp.errors import InputError, InputWarning, MotspError, SolverError

if TYPE_CHECKING:
    from motsp.exact.ledger import Ledger
    from motsp.inputs import read
    from motsp.instances.instance import Instance
    from motsp.instances.visits import Visit
    from motsp.outputs import Result, load, solve
    from motsp.results.verification import verify
    from motsp.routes.checking import check
    from motsp.routes.trip import Trip

__version__ = "0.3.0"
__all__ = [
    "InputError",
    "InputWarning",
    "Instance",
    "Ledger",
    "MotspError",
    "Result",
    "SolverError",
    "Trip",
    "Visit",
    "check",
    "load",
    "read",
    "solve",
    "verify",
]

# Imported on first use, so that `motsp --help` loads neither NumPy nor Numba.
_HOMES = {
    "Instance": "motsp.instances.instance",
    "check": "motsp.routes.checking",
    "Ledger": "motsp.exact.ledger",
    "load": "motsp.outputs",
    "read": "motsp.inputs",
    "Result": "motsp.outputs",
    "Trip": "motsp.routes.trip",
    "Visit": "motsp.instances.visits",
    "solve": "motsp.outputs",
    "verify": "motsp.results.verification",
}

sys.meta_path.append(AliasFinder())


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'motsp' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
