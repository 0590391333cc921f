"""When the search of one or two sums hands its gaps to branch and cut.

A search finds its last few points only by luck. The bounds say which legs and gaps can still hold
a tour, so branch and cut finds all of them in a time that can be foreseen.
"""

from motsp.budget import Budget
from motsp.pareto.archive import Archive
from motsp.phase2.stagnation import RecentFinds

# Measured on 50 and 100 cities: a proof takes as long as so many of the search's evaluations.
_EVALUATIONS_A_POINT, _AT_CITIES, _CITIES_A_DOUBLING = 40_000, 100, 22
_LEAST_SEARCH = 0.125  # Of the proof's work. A better start saves the proof little.
_MOST_RECENT_FINDS = 0.2
_SECONDS_TO_START = 0.5


class EndGame:
    """Watches a search, and ends it once its front is good enough for a proof to start from.

    If the proof is `optional`, it must also be expected to finish in the time that is left.
    """

    def __init__(self, cities: int, optional: bool) -> None:
        doublings = (cities - _AT_CITIES) / _CITIES_A_DOUBLING
        self._work_a_point, self._optional = _EVALUATIONS_A_POINT * 2**doublings, optional
        self._finds = RecentFinds()
        self.has_begun = False

    def watch(self, archive: Archive, budget: Budget) -> None:
        """Call it after every round."""
        work, searched = self._work_a_point * len(archive), budget.evaluations
        is_settled = self._finds.share(archive, searched) < _MOST_RECENT_FINDS
        if self.has_begun or archive.thinned or not is_settled or searched < _LEAST_SEARCH * work:
            return
        seconds = _SECONDS_TO_START + budget.seconds * work / max(searched, 1)
        if not self._optional or seconds < budget.seconds_left:
            self.has_begun, budget.max_seconds = True, budget.seconds
