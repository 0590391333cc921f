"""`motsp.solve`, which wires the phases and the proofs together."""

from motsp.solving.entry import solve
from motsp.solving.result import SolvedFront

__all__ = ["SolvedFront", "solve"]
