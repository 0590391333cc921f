"""The stages of a solve: a proof if the problem is small; else phase 1, phase 2, and a proof."""

from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from motsp.exact.ledger import Ledger
from motsp.exact.proof import Proof, epsilon_of_part
from motsp.pareto.front import Front
from motsp.phase2.algorithms import ALGORITHMS
from motsp.solving.options import Options
from motsp.solving.progress import Stages
from motsp.solving.proving import Prover, TourProver, prover_for
from motsp.tours.closing import ClosedTour, Searched

if TYPE_CHECKING:
    from motsp.solving.end_game import EndGame

_PAPER_EVALUATIONS = 5_000_000


class Found(NamedTuple):
    """The front may hold forbidden legs or lie beyond the limits. Only a proof leaves it empty."""

    front: Front
    evaluations: int = 0
    thinned: bool = False
    complete: bool = False
    epsilon: float | None = None
    remarks: tuple[str, ...] = ()


def search(
    problem: Searched,
    start: Front | None,
    options: Options,
    stages: Stages,
    ledger: Ledger | None = None,
    like: Front | None = None,
) -> Found:
    """`start` replaces phase 1, and `like` joins what that finds."""
    algorithm = options.row
    algorithm.check(problem)
    if start is None and options.phase1 != "native":  # A solver that was asked for is always used.
        start = _phase1(problem, options, stages)
    prover = prover_for(problem, algorithm.proves, stages, options.threads, ledger)
    early = prover.before_search(start)
    if early and (early.complete or (len(early.front) and stages.interrupt.is_set())):
        return _with_proof(Found(early.front), early, options.max_points)

    if start is None:
        start = _phase1(problem, options, stages)
    for further in filter(None, (like, early.front if early else None)):
        start = _together(problem, start, further)
    end_game = _end_game(problem, options, prover)
    found = _phase2(problem, start, options, stages, prover, end_game)
    if end_game and end_game.has_begun and not prover.finds_the_rest:
        attempt = cast(TourProver, prover).all_or_nothing(found.front)
        if attempt.complete:
            return _with_proof(found, attempt, options.max_points)
        rest = _phase2(problem, found.front.merged(attempt.front), options, stages, prover)
        found = rest._replace(evaluations=found.evaluations + rest.evaluations)
    if early and early.remark:
        found = found._replace(remarks=(early.remark,))
    late = prover.after_search(found.front)
    return _with_proof(found, late, options.max_points) if late else found


def _together(problem: Searched, one: Front, other: Front) -> Front:
    """The point of a solution that is still to be repaired must not displace another."""
    if isinstance(problem, ClosedTour):
        return one.merged(other)
    return Front(np.vstack([one.points, other.points]), np.vstack([one.solutions, other.solutions]))


# The heuristics are imported late, since a small problem is solved sooner than they load.
def _phase1(problem: Searched, options: Options, stages: Stages) -> Front:
    from motsp.solving.start import PHASE1_SHARE, first_front

    with stages.stage("phase1", share=1 if options.algorithm == "none" else PHASE1_SHARE) as budget:
        return first_front(
            problem, options.row, options.phase1, options.seed, budget, options.threads
        )


def _end_game(problem: Searched, options: Options, prover: Prover) -> "EndGame | None":
    """`auto` has one only under a limit on time alone, since a run may then differ anyway."""
    from motsp.solving.end_game import EndGame

    has_time_only = options.time is not None and options.evaluations is None
    if (
        isinstance(prover, TourProver)
        and prover.can_branch
        and (prover.finds_the_rest or has_time_only)
    ):
        return EndGame(problem.instance.n_cities, optional=not prover.finds_the_rest)
    return None


def _phase2(
    problem: Searched,
    start: Front,
    options: Options,
    stages: Stages,
    prover: Prover,
    end_game: "EndGame | None" = None,
) -> Found:
    from motsp.phase2.task import Task

    algorithm, evaluations = options.row, options.evaluations
    if options.time is None and evaluations is None and not algorithm.ends_by_itself:
        evaluations = _PAPER_EVALUATIONS
    if not problem.features and problem.instance.n_cities < 3:
        algorithm = ALGORITHMS["none"]
    with stages.stage("phase2", evaluations, prover.search_share) as budget:
        budget.count(start)

        def watch(archive: Any) -> None:
            budget.count(archive)
            if end_game:
                end_game.watch(archive, budget)

        limits = options.max_points, options.threads
        task = Task(problem, start, budget, options.seed, *limits, watch, prover.finds_the_rest)
        outcome = algorithm.run(task)
    return Found(outcome.front, budget.evaluations, outcome.thinned)


def _with_proof(found: Found, proof: Proof, max_points: int) -> Found:
    front, epsilon = proof.front, proof.epsilon
    if proof.complete:
        found = Found(front, found.evaluations, complete=True)
    elif proof.remark:
        found = found._replace(remarks=(*found.remarks, proof.remark))
    if len(front) > max_points:
        from motsp.pareto.archive import thin_evenly

        front = front.take(np.sort(thin_evenly(front.points, max_points)[0]))
        epsilon = epsilon_of_part(proof, front)
        found = found._replace(thinned=True, complete=False)
    # With no tour within the limits, the search's own tell the user how near it came.
    return found._replace(front=front, epsilon=epsilon) if len(front) else found
