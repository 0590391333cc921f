"""The whole front of one or two objectives, by branch and cut over the gaps of a known one."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from motsp.budget import Budget
from motsp.exact.corners import gap_corners, hull_edges, proved_factors, shrunk
from motsp.exact.cuts import Cut
from motsp.exact.jobs import Finding, ProofJob, run_job
from motsp.exact.leg_list import MOST_CITIES, Mask, Region, wanted
from motsp.exact.proof import Proof
from motsp.instances.instance import Instance
from motsp.parallel import work_through
from motsp.pareto.front import Front, Points
from motsp.tours.problem import Problem

Report = Callable[[float | None, int], None]

# A factor comes down in steps of this share of what the first bound left above 1,
_FIRST_STEP = 1 / 3
# and the step doubles after a search of fewer nodes than this.
_FEW_NODES = 50


def prove_gaps(
    problem: Problem, known: Front, budget: Budget, threads: int = 1, report: Report | None = None
) -> Proof:
    """The front within the limits, or as much of it as the budget's time allows.

    The objectives are sums, and each leg has one alternative. Any `known` tours will do, but good
    ones save most of the work. `report` is told the epsilon so far and the number of points.
    """
    instance = problem.instance
    if instance.n_cities < 3:
        only = np.arange(instance.n_cities, dtype=np.int16)[None]
        return Proof(wanted(problem, Front(instance.evaluate(only), only)), True, 1.0)
    if instance.n_cities > MOST_CITIES:
        remark = f"Nothing is proved: branch and cut is limited to {MOST_CITIES} cities."
        return Proof(wanted(problem, known), False, None, remark)
    region = Region.of(problem, known)
    gaps = Staircase(instance, region)

    def watch() -> None:
        if report:
            report(gaps.epsilon, len(gaps.front))

    work_through(gaps, run_job, region.legs, budget=budget, threads=threads, watch=watch)
    return Proof(gaps.front, gaps.epsilon == 1, gaps.epsilon)


@dataclass(frozen=True)
class _Plan:
    """How to go on with a gap. With no step, it still needs a bound of its own."""

    step: float = 0
    cuts: list[Cut] = field(default_factory=list)


class Staircase:
    """A job takes the worst gap, with the others along the same edge of the front's hull."""

    def __init__(self, instance: Instance, region: Region) -> None:
        self._instance, self._ceilings, self._offset = instance, region.ceilings, region.legs.offset
        self._corners = region.ceilings[None]
        self._factors, self._plans = np.array([np.inf]), np.array([_Plan()])
        self._running: dict[int, tuple[Points, float, _Plan]] = {}
        self._adopt(region.front)

    @property
    def epsilon(self) -> float | None:
        worst = float(self._factors.max())
        return worst if worst < np.inf else None

    def next_job(self) -> ProofJob | None:
        factors = self._factors.copy()
        for corners, _, _ in self._running.values():
            factors[self._inside(corners)] = 1
        worst = factors.argmax()
        if factors[worst] == 1:
            return None
        plan = self._plans[worst]
        target = factors[worst] - plan.step if plan.step and factors[worst] < np.inf else 1
        if target < 1 + plan.step / 2:
            target = 1
        corners = self._corners[(self._edges == self._edges[worst]) & (factors > target)]
        # Raising a corner to the offset only adds to what is searched.
        aims = np.maximum(shrunk(corners, self._ceilings, target), self._offset)
        job = ProofJob(aims, plan.step > 0, plan.cuts)
        self._running[id(job)] = corners, target, plan
        return job

    def record(self, job: ProofJob, finding: Finding) -> None:
        corners, target, plan = self._running.pop(id(job))
        if finding.tours:
            tours = np.array(finding.tours)
            self._adopt(self.front.merged(Front(self._instance.evaluate(tours), tours)))
        inside = self._inside(corners)
        factors = proved_factors(self._corners, self._ceilings, finding.bound)
        if finding.exhaustive:
            factors[inside] = np.minimum(factors[inside], target)
        self._factors = np.minimum(self._factors, factors)
        step = plan.step * (2 if finding.nodes < _FEW_NODES else 1)
        step = step or _FIRST_STEP * (self._factors[inside].max(initial=1) - 1)
        self._plans[inside] = _Plan(step, finding.cuts)

    def _adopt(self, front: Front) -> None:
        """Each gap of a better front lies in an earlier gap, and keeps what was proved of it."""
        corners = gap_corners(front.points, self._ceilings)
        parents = np.searchsorted(self._corners[:, 0], corners[:, 0])
        self.front, self._corners, self._plans = front, corners, self._plans[parents]
        self._factors = np.where((corners < self._offset).any(axis=1), 1, self._factors[parents])
        self._edges = hull_edges(front.points)

    def _inside(self, corners: Points) -> Mask:
        """Which gaps lie in the box under one of these corners."""
        parents = np.searchsorted(corners[:, 0], self._corners[:, 0]).clip(max=len(corners) - 1)
        return np.asarray((self._corners <= corners[parents]).all(axis=1))
