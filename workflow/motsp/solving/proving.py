"""Which exact method suits a problem, and how a solve calls it. Each is imported only if used."""

from dataclasses import replace

from motsp.errors import InputError
from motsp.exact.ledger import Ledger, digest_of
from motsp.exact.proof import Proof
from motsp.exact.subsets.memory import count_states
from motsp.pareto.front import Front
from motsp.routes.problem import RoutingProblem
from motsp.solving.progress import Stages
from motsp.tours.closing import ClosedTour, Searched

# About a second on one core. Work, unlike time, is the same in every run.
_QUICK_EVALUATIONS = 5_000_000
_QUICK_STATES = _QUICK_EVALUATIONS // 4
# Shares of the time that is left. A proof that fails leaves the rest for improving its tours.
_QUICK_SHARE, _SUBSETS_SHARE = 0.5, 0.8
_SEARCH_SHARE_BEFORE_GAPS, _SEARCH_SHARE_BEFORE_BOUNDS = 0.25, 0.7
# The like for the labelling of other trips, whose steps are smaller.
_QUICK_STEPS, _QUICK_LABELS, _QUICK_MEMORY = 60_000_000, 800_000, 2**29
# Between these sizes, only tight rules allow a proof, and the search may need nearly all the time.
_FEW_PLACES, _QUICK_PLACES, _LARGE_SHARE = 20, 250, 0.08


class TourProver:
    """What is tried before the heuristic search and after it. `effort` is `Algorithm.proves`."""

    def __init__(
        self, problem: ClosedTour, effort: str, stages: Stages, threads: int, ledger: Ledger | None
    ) -> None:
        self._problem, self._ledger = problem, ledger
        self._certifies = bool(ledger and ledger.certificate)
        self._effort, self._stages, self._threads = effort, stages, threads
        linear = effort != "never" and problem.alternatives is None and not problem.bottlenecks
        self.can_branch = linear and problem.instance.n_objectives <= 2
        self.finds_the_rest = effort == "always" and self.can_branch
        self._bounds = effort == "always" and linear and not (self.can_branch or problem.has_gains)

    @property
    def search_share(self) -> float:
        if self.finds_the_rest:
            return _SEARCH_SHARE_BEFORE_GAPS
        return _SEARCH_SHARE_BEFORE_BOUNDS if self._bounds else 1.0

    def before_search(self, known: Front | None) -> Proof | None:
        """Dynamic programming over subsets, which needs no heuristic's front."""
        if self._effort == "always" and not self.finds_the_rest:
            evaluations, share = None, _SUBSETS_SHARE
        elif self._effort != "never" and self._is_small and not self._certifies:
            evaluations, share = _QUICK_EVALUATIONS, _QUICK_SHARE
        else:
            return None
        from motsp.exact.subsets.sweeps import prove_subsets

        with self._stages.stage("proof", evaluations, share) as budget:
            return prove_subsets(self._problem, known, budget, self._threads, budget.count)

    def after_search(self, known: Front) -> Proof | None:
        """Branch and cut, or only its bounds."""
        # Even an interrupted proof hands on what its ledger has taken over.
        keeps = self.finds_the_rest and self._ledger
        if not (self.finds_the_rest or self._bounds) or (
            self._stages.interrupt.is_set() and not keeps
        ):
            return None
        from motsp.exact.epsilon import bound_epsilon
        from motsp.exact.leg_list import wanted
        from motsp.exact.staircase import prove_gaps

        with self._stages.stage("proof") as budget:

            def report(epsilon: float | None, points: int) -> None:
                budget.report_proof(None if self._problem.has_gains else epsilon, points)

            report(None, len(known))
            if self.finds_the_rest:
                return prove_gaps(
                    self._problem, known, budget, self._threads, report, ledger=self._ledger
                )
            epsilon = bound_epsilon(self._problem, known, budget, self._threads)
            return Proof(wanted(self._problem, known), epsilon == 1, epsilon)

    def all_or_nothing(self, known: Front) -> Proof:
        """Branch and cut as the end game of `auto`. It gives up if it is not going to finish."""
        from motsp.exact.staircase import prove_gaps

        with self._stages.stage("proof") as budget:

            def report(_: float | None, points: int) -> None:
                budget.report_proof(None, points)

            problem, threads = self._problem, self._threads
            return prove_gaps(problem, known, budget, threads, report, all_or_nothing=True)

    @property
    def _is_small(self) -> bool:
        return count_states(self._problem.instance.n_cities) <= _QUICK_STATES


class RouteProver:
    """The same for a trip that is no tour, which only the labelling can prove."""

    def __init__(self, problem: RoutingProblem, effort: str, stages: Stages, threads: int) -> None:
        self._problem, self._effort, self._stages, self._threads = problem, effort, stages, threads
        self.finds_the_rest = effort == "always"
        self.search_share = _SEARCH_SHARE_BEFORE_GAPS if self.finds_the_rest else 1.0

    def before_search(self, known: Front | None) -> Proof | None:
        places = self._problem.stops.count
        if self._effort == "never" or places > _QUICK_PLACES:
            return None
        from motsp.exact.labelling.layers import ProofEffort, prove_routes

        effort = ProofEffort(_QUICK_MEMORY, one_width=_QUICK_LABELS // places)
        share = _QUICK_SHARE if places <= _FEW_PLACES else _LARGE_SHARE
        with self._stages.stage("proof", _QUICK_STEPS, share) as budget:
            proof = prove_routes(self._problem, known, budget, self._threads, effort=effort)
        return replace(proof, remark=None)

    def after_search(self, known: Front) -> Proof | None:
        if not self.finds_the_rest or self._stages.interrupt.is_set():
            return None
        from motsp.exact.labelling.layers import prove_routes

        with self._stages.stage("proof") as budget:
            return prove_routes(self._problem, known, budget, self._threads, budget.count)


Prover = TourProver | RouteProver


def prover_for(
    problem: Searched, effort: str, stages: Stages, threads: int, ledger: Ledger | None = None
) -> Prover:
    if ledger and ledger.certificate:
        _require_certifiable(problem, effort)
    if isinstance(problem, ClosedTour):
        return TourProver(problem, effort, stages, threads, ledger)
    return RouteProver(problem, effort, stages, threads)


def _require_certifiable(problem: Searched, effort: str) -> None:
    """Refuse at once what `motsp verify` would not be able to check."""
    from motsp.checker import Claim
    from motsp.exact.leg_list import MOST_CITIES

    if effort != "always":
        raise InputError("--certificate needs --algorithm exact")
    routing = problem.routing
    if len(routing.stops.cities) + 2 > MOST_CITIES:
        raise InputError(f"--certificate needs branch and cut, which takes {MOST_CITIES - 2} stops")
    claim = Claim(routing.instance, routing.trip.as_dict(), [c.name for c in routing.objectives])
    if not isinstance(problem, ClosedTour) or claim.digest != digest_of(problem.instance):
        raise InputError("there is no certificate for this trip, which is not a plain tour")
