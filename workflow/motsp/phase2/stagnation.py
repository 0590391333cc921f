"""When a search that has no budget stops."""

from bisect import bisect_right

import numpy as np

from motsp.pareto.archive import Archive
from motsp.phase2.task import Task

_SECONDS_WITHOUT_A_LIMIT = 60
_SHARE_OF_NEW_POINTS = 0.01


class Stagnation:
    """Reached when the second half of all the work so far has found under 1% of the front.

    It never is if the task has a budget to spend. A task that has none is given a minute.
    """

    def __init__(self, task: Task, least_evaluations: int) -> None:
        self._budget, self._least_evaluations = task.budget, least_evaluations
        self._applies = task.stops_early or not task.budget.limited
        if not task.budget.limited:
            task.budget.max_seconds = _SECONDS_WITHOUT_A_LIMIT
        self._evaluations, self._newest_serials = [0], [0]

    def reached(self, archive: Archive) -> bool:
        """Note the archive's state, and tell whether to stop. Call it after every round."""
        if not self._applies:
            return False
        serials, evaluations = archive.store.serials, self._budget.evaluations
        self._evaluations.append(evaluations)
        self._newest_serials.append(int(serials.max()))
        halfway = self._newest_serials[bisect_right(self._evaluations, evaluations / 2) - 1]
        few = np.count_nonzero(serials > halfway) < _SHARE_OF_NEW_POINTS * max(len(archive), 1)
        return bool(few) and evaluations >= self._least_evaluations
