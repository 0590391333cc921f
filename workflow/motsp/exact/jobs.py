"""The pieces of a proof, none of which depends on another."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import islice

from motsp.exact.bounds import Bound
from motsp.exact.branching import BranchAndCut
from motsp.exact.cuts import Cut
from motsp.exact.leg_list import LegList
from motsp.exact.relaxation import Root, solve_root
from motsp.exact.transcript import Transcript
from motsp.instances.instance import Tour
from motsp.pareto.front import Points

# So many new tours show that the gaps were far off, and are better grouped anew.
_MOST_TOURS = 40


@dataclass(frozen=True)
class ProofJob:
    """Bound the tours under some corners. To `branch` is to find them, or ones that match them."""

    corners: Points
    branch: bool = False
    cuts: list[Cut] = field(default_factory=list)  # To begin with.
    certify: bool = False  # Whether to keep the steps of a certificate.
    is_last: bool = False  # Whether the corners are those of whole gaps, not lowered ones.


@dataclass(frozen=True)
class Finding:
    bound: Bound
    cuts: list[Cut]
    tours: list[Tour] = field(default_factory=list)
    exhaustive: bool = False  # Whether `tours` match every tour under the corners.
    nodes: int = 0
    root_steps: bytes = b""  # They prove that no tour is under a corner that the bound has passed.
    steps: bytes = b""  # If it is exhaustive, they prove that.


def run_job(legs: LegList, job: ProofJob, stopped: Callable[[], bool]) -> Finding:
    root = solve_root(legs, job.corners, job.cuts, stopped)
    finding = Finding(
        root.bound, root.cuts, root_steps=bound_only(legs, root) if job.certify else b""
    )
    if not job.branch or stopped():
        return finding
    transcript = Transcript(legs, root) if job.certify and job.is_last else None
    search = BranchAndCut(legs, job.corners, root, transcript)
    tours = list(islice(search.tours(stopped), _MOST_TOURS))
    return replace(
        finding,
        tours=tours,
        exhaustive=search.finished,
        nodes=search.nodes_explored,
        steps=transcript.packed() if transcript and search.finished else b"",
    )


def bound_only(legs: LegList, root: Root | None = None) -> bytes:
    """The steps of a part that needs no branching."""
    transcript = Transcript(legs, root)
    transcript.add_end()
    return transcript.packed()
