"""How far a front of any number of objectives can be from the whole one, by weighted sums.

The gaps of such a front are too many to list. So they start as one box, which only the points
that matter split: the worst box is split by a point inside it, or else gets a bound of its own.
"""

import numpy as np

from motsp.budget import Budget
from motsp.exact.bounds import Bound
from motsp.exact.corners import proved_factors, without_dominated
from motsp.exact.jobs import Finding, ProofJob, run_job
from motsp.exact.leg_list import MOST_CITIES, Region
from motsp.parallel import work_through
from motsp.pareto.front import Front, Points
from motsp.tours.tour_problem import Problem

_MOST_BOUNDS = 150
_SPLITS_A_BOUND = 20  # At most.
_MOST_BOXES = 200_000


def bound_epsilon(problem: Problem, known: Front, budget: Budget, threads: int = 1) -> float | None:
    """A factor within which `known` matches every tour that keeps the limits, if one is found.

    The objectives are sums, and each leg has one alternative.
    """
    if not 3 <= problem.instance.n_cities <= MOST_CITIES:
        return None
    region = Region.of(problem, known)
    if not len(region.front):
        return None
    boxes = _Boxes(region)
    work_through(boxes, run_job, region.legs, budget=budget, threads=threads)
    worst = float(boxes.factors.max(initial=1))
    return worst if worst < np.inf else None


class _Boxes:
    def __init__(self, region: Region) -> None:
        self.factors = np.array([np.inf])
        self._corners = region.ceilings[None]
        self._asked = np.zeros(1, bool)  # Whether it holds no known point, and had its own job.
        self._region = region
        self._bounds: list[Bound] = []
        self._jobs = 0

    def next_job(self) -> ProofJob | None:
        if self._jobs == _MOST_BOUNDS:
            return None
        for splits in range(_SPLITS_A_BOUND + 1):
            # A box with its own bound gets no better, so neither does the whole.
            floor = self.factors[self._asked].max(initial=1) if self._is_idle else 1
            factors = np.where(self._asked, 1, self.factors)
            if factors.max(initial=1) <= floor:
                return None
            corner = self._corners[worst := factors.argmax()]
            point = self._deepest_point(corner)
            if point is None or splits == _SPLITS_A_BOUND or len(factors) > _MOST_BOXES:
                break
            self._split(point)
        self._asked[worst] = point is None
        self._jobs += 1
        return ProofJob(corner[None])

    def record(self, job: ProofJob, finding: Finding) -> None:
        self._bounds.append(finding.bound)
        factors = proved_factors(self._corners, self._region.ceilings, finding.bound)
        self.factors = np.minimum(self.factors, factors)

    @property
    def _is_idle(self) -> bool:
        return self._jobs == len(self._bounds)

    def _deepest_point(self, corner: Points) -> Points | None:
        points = self._region.front.points
        points = points[(points <= corner).all(axis=1)]
        return points[(points / (corner + 1)).max(axis=1).argmin()] if len(points) else None

    def _split(self, point: Points) -> None:
        above = (self._corners >= point).all(axis=1)
        children, parents = without_dominated(self._corners[above], point)
        factors = self.factors[above][parents]
        for bound in self._bounds:
            factors = np.minimum(factors, proved_factors(children, self._region.ceilings, bound))
        kept = (factors > 1) & (children >= self._region.legs.offset).all(axis=1)
        self._corners = np.vstack([self._corners[~above], children[kept]])
        self.factors = np.append(self.factors[~above], factors[kept])
        self._asked = np.append(self._asked[~above], np.zeros(kept.sum(), bool))
