"""The pieces of a proof, none of which depends on another."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import islice

from motsp.exact.bounds import Bound
from motsp.exact.branching import BranchAndCut
from motsp.exact.cuts import Cut
from motsp.exact.leg_list import LegList
from motsp.exact.relaxation import solve_root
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


@dataclass(frozen=True)
class Finding:
    bound: Bound
    cuts: list[Cut]
    tours: list[Tour] = field(default_factory=list)
    exhaustive: bool = False  # Whether `tours` match every tour under the corners.
    nodes: int = 0


def run_job(legs: LegList, job: ProofJob, stopped: Callable[[], bool]) -> Finding:
    root = solve_root(legs, job.corners, job.cuts, stopped)
    if not job.branch or stopped():
        return Finding(root.bound, root.cuts)
    search = BranchAndCut(legs, job.corners, root)
    tours = list(islice(search.tours(stopped), _MOST_TOURS))
    return Finding(root.bound, root.cuts, tours, search.finished, search.nodes_explored)
