"""When a search that has no budget stops."""

from bisect import bisect_right

import numpy as np

from motsp.pareto.archive import Archive
from motsp.phase2.task import Task

_SECONDS_WITHOUT_A_LIMIT = 60
_SHARE_OF_NEW_POINTS = 0.01


class RecentFinds:
    """Tells what share of the front the second half of all the work so far has found."""

    def __init__(self) -> None:
        self._evaluations, self._newest_serials = [0], [0]

    def share(self, archive: Archive, evaluations: int) -> float:
        """Note the archive's state, and give that share. Call it after every round."""
        serials = archive.store.serials
        self._evaluations.append(evaluations)
        self._newest_serials.append(int(serials.max()))
        halfway = self._newest_serials[bisect_right(self._evaluations, evaluations / 2) - 1]
        return int(np.count_nonzero(serials > halfway)) / max(len(archive), 1)


class Stagnation:
    """Reached when the second half of all the work so far has found under 1% of the front.

    It never is if the task has a budget to spend. A task that has none is given a minute.
    """

    def __init__(self, task: Task, least_evaluations: int) -> None:
        self._budget, self._least_evaluations = task.budget, least_evaluations
        self._applies = task.stops_early or not task.budget.limited
        if not task.budget.limited:
            task.budget.max_seconds = _SECONDS_WITHOUT_A_LIMIT
        self._finds = RecentFinds()

    def reached(self, archive: Archive) -> bool:
        """Note the archive's state, and tell whether to stop. Call it after every round."""
        if not self._applies:
            return False
        evaluations = self._budget.evaluations
        few = self._finds.share(archive, evaluations) < _SHARE_OF_NEW_POINTS
        return few and evaluations >= self._least_evaluations
