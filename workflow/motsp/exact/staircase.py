"""The whole front of one or two objectives, by branch and cut over the gaps of a known one."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from motsp.budget import Budget
from motsp.exact.corners import (
    gap_corners,
    gap_groups,
    proved_factors,
    shrunk,
    under_any,
    without_dominated,
)
from motsp.exact.cuts import Cut
from motsp.exact.jobs import Finding, ProofJob, bound_only, run_job
from motsp.exact.ledger import Ledger
from motsp.exact.leg_list import MOST_CITIES, Mask, Region, wanted
from motsp.exact.proof import Proof
from motsp.instances.instance import Instance
from motsp.parallel import work_through
from motsp.pareto.front import Front, Points
from motsp.tours.tour_problem import Problem

Report = Callable[[float | None, int], None]

# A factor comes down in steps of this share of what the first bound left above 1,
_FIRST_STEP = 1 / 3
# and the step doubles after a search of fewer nodes than this.
_FEW_NODES = 100
_HEAD_START = (
    0.15  # Of the time, by which a proof may lag behind the share of gaps that it has closed.
)
_GOLDEN_RATIO = 0.6180339887498949
_SHARE_BEFORE_REGROUPING = 0.05  # Of the front, in new tours.


def prove_gaps(
    problem: Problem,
    known: Front,
    budget: Budget,
    threads: int = 1,
    report: Report | None = None,
    *,
    ledger: Ledger | None = None,
    all_or_nothing: bool = False,
) -> Proof:
    """The front within the limits, or as much of it as the budget's time allows.

    The objectives are sums, and each leg has one alternative. Any `known` tours will do, but good
    ones save most of the work. `report` is told the epsilon so far and the number of points.
    A `ledger` gives what earlier proofs have finished, and keeps what this one does.
    With `all_or_nothing` no work goes into an epsilon, and it gives up once it is running late.
    """
    instance = problem.instance
    if instance.n_cities < 3:
        if ledger:  # The only tour needs no proof.
            ledger.close(ledger.open(instance), complete=True)
        only = np.arange(instance.n_cities, dtype=np.int16)[None]
        return Proof(wanted(problem, Front(instance.evaluate(only), only)), True, 1.0)
    if instance.n_cities > MOST_CITIES:
        remark = f"Nothing is proved: branch and cut is limited to {MOST_CITIES} cities."
        return Proof(wanted(problem, known), False, None, remark)
    region = Region.of(problem, known)
    gaps = Staircase(instance, region, ledger, in_steps=not all_or_nothing)

    def watch() -> None:
        if report:
            report(gaps.epsilon, len(gaps.front))
        if all_or_nothing and budget.share_used > gaps.share_closed + _HEAD_START:
            budget.max_seconds = budget.seconds

    work_through(gaps, run_job, region.legs, budget=budget, threads=threads, watch=watch)
    if ledger:
        ledger.close(gaps.closed, complete=gaps.epsilon == 1)
    return Proof(gaps.front, gaps.epsilon == 1, gaps.epsilon)


@dataclass(frozen=True)
class _Plan:
    """How to go on with a gap. With no step, it still needs a bound of its own."""

    step: float = 0
    cuts: list[Cut] = field(default_factory=list)


class Staircase:
    """The gaps and what is proved of each. A job takes the worst, with the rest of its group."""

    def __init__(
        self,
        instance: Instance,
        region: Region,
        ledger: Ledger | None = None,
        in_steps: bool = True,
    ) -> None:
        self._in_steps = in_steps
        self._instance, self._ceilings, self._offset = instance, region.ceilings, region.legs.offset
        self._corners = region.ceilings[None]
        self._factors, self._plans = np.array([np.inf]), np.array([_Plan()])
        self._groups, self._tours_before_regrouping = np.zeros(1, np.int64), 0.0
        self._running: dict[int, tuple[Points, float, _Plan]] = {}
        # No tour beats the offset in any objective.
        too_cheap = np.where(np.eye(len(self._offset)), self._offset - 1, self._ceilings)
        self._empty = np.vstack([too_cheap, ledger.open(instance)]) if ledger else too_cheap
        self._certificate = ledger if ledger and ledger.certificate else None
        if self._certificate:
            self._certificate.add_part(too_cheap, bound_only(region.legs))
        self._adopt(region.front)

    @property
    def closed(self) -> Points:
        """The corners of the gaps that are proved to hold no tour."""
        return self._corners[self._factors == 1]

    @property
    def share_closed(self) -> float:
        return float(np.mean(self._factors == 1))

    @property
    def epsilon(self) -> float | None:
        worst = float(self._factors.max())
        return worst if worst < np.inf else None

    def next_job(self) -> ProofJob | None:
        factors = self._factors.copy()
        for corners, _, _ in self._running.values():
            factors[self._inside(corners)] = 1
        # Without steps the groups come in a scattered order, so that the first show the pace.
        scattered = np.where(factors > 1, (self._groups * _GOLDEN_RATIO + 0.5) % 1, -1)
        worst = (factors if self._in_steps else scattered).argmax()
        if factors[worst] == 1:
            return None
        plan = self._plans[worst]
        target = factors[worst] - plan.step if plan.step and factors[worst] < np.inf else 1
        if target < 1 + plan.step / 2 or not self._in_steps:
            target = 1
        corners = self._corners[(self._groups == self._groups[worst]) & (factors > target)]
        # Raising a corner to the offset only adds to what is searched.
        aims = np.maximum(shrunk(corners, self._ceilings, target), self._offset)
        job = ProofJob(
            aims,
            plan.step > 0 or not self._in_steps,
            plan.cuts,
            certify=bool(self._certificate),
            is_last=target == 1,
        )
        self._running[id(job)] = corners, target, plan
        return job

    def record(self, job: ProofJob, finding: Finding) -> None:
        corners, target, plan = self._running.pop(id(job))
        if finding.tours:
            tours = np.array(finding.tours)
            self._tours_before_regrouping -= len(tours)
            self._adopt(self.front.merged(Front(self._instance.evaluate(tours), tours)))
        inside = self._inside(corners)
        factors = proved_factors(self._corners, self._ceilings, finding.bound)
        if self._certificate:
            self._certify(self._certificate, job, finding, (factors == 1) & (self._factors > 1))
        if finding.exhaustive:
            factors[inside] = np.minimum(factors[inside], target)
        self._factors = np.minimum(self._factors, factors)
        step = plan.step * (2 if finding.nodes < _FEW_NODES else 1)
        step = step or _FIRST_STEP * (self._factors[inside].max(initial=1) - 1)
        self._plans[inside] = _Plan(step, finding.cuts)

    def _certify(self, ledger: Ledger, job: ProofJob, finding: Finding, passed: Mask) -> None:
        """Write the job's part, and one for the other gaps that its first bound has `passed`."""
        if finding.steps:
            corners = job.corners
            for point in map(self._instance.evaluate, finding.tours):
                above = (corners >= point).all(axis=1)
                corners = np.vstack([corners[~above], without_dominated(corners[above], point)[0]])
            ledger.add_part(corners, finding.steps)
            passed = passed & ~under_any(self._corners, corners)
        if passed.any():
            ledger.add_part(self._corners[passed], finding.root_steps)

    def _adopt(self, front: Front) -> None:
        """Each gap of a better front lies in an earlier gap, and keeps what was proved of it."""
        corners = gap_corners(front.points, self._ceilings)
        parents = np.searchsorted(self._corners[:, 0], corners[:, 0])
        self.front, self._corners, self._plans = front, corners, self._plans[parents]
        self._factors = np.where(under_any(corners, self._empty), 1, self._factors[parents])
        self._groups = self._groups[parents]
        if self._tours_before_regrouping <= 0:
            self._groups = gap_groups(front.points)
            self._tours_before_regrouping = _SHARE_BEFORE_REGROUPING * len(front)

    def _inside(self, corners: Points) -> Mask:
        """Which gaps lie in the box under one of these corners."""
        parents = np.searchsorted(corners[:, 0], self._corners[:, 0]).clip(max=len(corners) - 1)
        return np.asarray((self._corners <= corners[parents]).all(axis=1))
