"""The step that writes the explorer's page for an instance's best front."""

from typing import Any

import numpy as np

from motsp.explorer.page import write_page
from motsp.files import write_text
from motsp.results.shown import ShownFront
from motsp.solving import SolvedFront
from motsp.study.problems import StudyProblem
from motsp.study.runs import Runs

_POOLED = "These are the best points of all the study's runs."
_EMPTY = '<!doctype html><meta charset="utf-8"><p>No run found a route within the limits.\n'


def write_explorer(
    instance_path: str, best_path: str, output: str, trip: dict[str, Any] | None = None
) -> None:
    best, posed = Runs(best_path), StudyProblem(instance_path, trip)
    run = best[0]
    if not (run.verified and len(run.solutions)):
        write_text(output, _EMPTY)
        return
    front, complete = posed.front_of(run.solutions), run.facts["complete"]
    result = SolvedFront.of(
        posed.routing,
        posed.problem.as_routes(front.take(np.lexsort(front.points.T[::-1]))),
        evaluations=0,
        seconds={},
        settings={},
        thinned=False,
        interrupted=False,
        complete=complete,
        remarks=() if complete else (_POOLED,),
    )
    write_page(output, [ShownFront.of(result, best.label["instance"])])
