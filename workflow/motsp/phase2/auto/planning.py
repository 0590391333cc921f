"""Deciding what the default search does next.

A round solves plain weighted sums, which give most of a front's quality for the least work, or
visits the new members of the archive, or solves weighted sums with perturbed costs.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from motsp.pareto.archive import Archive
from motsp.phase2.auto.worker import Effort, Harvest, Perturbation, Visits, WeightedSums
from motsp.phase2.partition import Floats, FrontPartition, Rows, gap_normals, random_directions

# By how many members wait for a visit: most, some or hardly any.
# Slack and noise are for 100 cities.
QUICK = Effort(breadth=5, slack=0.05, partners=2, noise=0.05, local_optima=1, focus=0.0)
THOROUGH = Effort(breadth=8, slack=0.15, partners=16, noise=0.11, local_optima=8, focus=0.6)
STUCK = Effort(breadth=6, slack=0.03, partners=64, noise=0.2, local_optima=2, focus=0.7)

_PERTURBING_SHARE = 0.6  # Of the evaluations, while members wait for a visit.
_VISITS_A_REGION = 32
_MOST_VISITS_A_TASK = 96
_CANDIDATES_A_ROUND = 40_000  # So that merging them is brief.
_FEW_WAITING = 30  # So few can wait for the candidates of another round of perturbations.
_NEWEST = 100
_PARTNER_REACH, _START_REACH = 0.16, 0.05  # Shares of the front.
_NOISE_RANGE = 2.5  # A perturbation's noise is the typical one, times or divided by up to this.
_KICKS_A_CITY, _FEWEST_KICKS, _MOST_KICKS = 0.3, 5, 500
_RESTARTS_A_CITY, _MOST_RESTARTS = 0.001, 0.35  # Shares of the perturbations.

_COARSE = 48  # Solves that cover the range of the front by descent alone.
_FEWEST_A_ROUND, _MOST_A_ROUND, _MEMBERS_A_SOLVE = 24, 512, 50
_CITIES_A_TASK, _FEWEST_TASKS = 800, 16
_SUM_KICKS_A_CITY = 0.1
_BREADTH = 5
_EVEN_GAIN = 3e-4  # Spreads a city. At this gain a solve, local search gets as much work.
_MOST_WORK_ELSEWHERE = 40
_FIRST_SEARCH_A_CITY = 2000  # A guess at the work of a round of local search.
_WORK_A_CANDIDATE = 100  # In evaluations, for each objective beyond the first.


@dataclass(frozen=True)
class AutoSettings:
    """The parts of the search, which the ablation study switches off one at a time."""

    recombination: bool = True
    slack: bool = True
    noise: bool = True
    local_optima: bool = True
    focus: bool = True
    restarts: bool = True
    worse_tours: bool = True  # Whether kicks may accept a tour that is a little worse.
    weighted_sums: bool = True
    gaps_first: bool = True


class VisitPlanner:
    """Plans rounds that either visit new members or perturb weighted sums."""

    def __init__(
        self,
        archive: Archive,
        rng: np.random.Generator,
        cities: int,
        limits: Sequence[int],
        settings: AutoSettings,
    ) -> None:
        self._settings = settings
        self._archive, self._rng, self._limits = archive, rng, limits
        # Measured: the more cities, the closer the front's tours lie to a weighted optimum.
        self._scale = (100 / cities) ** 0.7
        self._kicks = min(max(int(_KICKS_A_CITY * cities), _FEWEST_KICKS), _MOST_KICKS)
        self._restart_share = (
            min(_RESTARTS_A_CITY * cities, _MOST_RESTARTS) if settings.restarts else 0
        )
        self._visited = np.zeros(0, np.int64)  # By slot, the serial of the last member visited.
        self._spent = self._spent_perturbing = 0
        self._perturbed = False  # In the last round.
        self._yield = _FEW_WAITING  # The members that waited after the last perturbations.

    def next_round(self) -> list[Visits]:
        serials = self._archive.store.serials
        self._visited = np.pad(self._visited, (0, len(serials) - len(self._visited)))
        partition = FrontPartition(self._archive, self._rng, self._limits)
        self._archive.mark(partition.slots[partition.best])
        waiting = np.flatnonzero((serials > self._visited)[partition.slots])
        if self._perturbed:
            self._yield = len(waiting)
        effort = self._effort(len(waiting), len(partition.slots))
        idle = len(waiting) < (1 if self._perturbed else _FEW_WAITING)
        self._perturbed = idle or self._spent_perturbing <= _PERTURBING_SHARE * self._spent
        if self._perturbed:
            return self._perturbations(partition, effort)
        # A large front gets large rounds, so that partitioning it stays a small part of the work.
        quota = max(_VISITS_A_REGION * len(partition.weights), len(partition.slots) // 8)
        if self._settings.gaps_first:
            waiting = partition.most_isolated(waiting, quota)
        return self._visits(partition, waiting[:quota], effort)

    def learn(self, done: list[tuple[Visits, Harvest]]) -> None:
        """Note a round's work. Call it before the round's candidates change the archive."""
        for task, outcome in done:
            if task.perturbation:
                self.count_as_perturbing(outcome.evaluations)
            else:
                self._spent += outcome.evaluations
                members = task.members[: outcome.visited]
                self._visited[members] = self._archive.store.serials[members]

    def count_as_perturbing(self, evaluations: int) -> None:
        self._spent += evaluations
        self._spent_perturbing += evaluations

    def _effort(self, waiting: int, members: int) -> Effort:
        effort = QUICK if 2 * waiting > members else THOROUGH
        if max(waiting, self._yield) < _FEW_WAITING:
            effort = STUCK
        settings = self._settings
        return replace(
            effort,
            slack=effort.slack * self._scale if settings.slack else 0,
            partners=effort.partners if settings.recombination else 0,
            noise=effort.noise * self._scale if settings.noise else 0,
            local_optima=effort.local_optima if settings.local_optima else 0,
            focus=effort.focus if settings.focus else 0,
        )

    def _visits(self, partition: FrontPartition, rows: Rows, effort: Effort) -> list[Visits]:
        regions, members = partition.regions(rows), partition.slots[rows]
        partners = partition.slots[partition.near(rows, effort.partners, _PARTNER_REACH)]
        tasks = []
        for region in np.unique(regions):
            own, weights = np.flatnonzero(regions == region), partition.weights[region]
            for part in np.array_split(own, 1 + len(own) // _MOST_VISITS_A_TASK):
                tasks.append(Visits(weights, self._seed(), members[part], partners[part], effort))
        tasks = [task._replace(room=_CANDIDATES_A_ROUND // len(tasks)) for task in tasks]
        return sorted(tasks, key=lambda task: -len(task.members))  # So that threads end together.

    def _perturbations(self, partition: FrontPartition, effort: Effort) -> list[Visits]:
        regions = self._rng.permutation(len(partition.weights))
        if focused := int(effort.focus * len(regions)):
            newest = np.argsort(self._archive.store.serials[partition.slots])[-_NEWEST:]
            regions[:focused] = partition.regions(self._rng.choice(newest, focused))
        members = partition.near(partition.best[regions], 1 + effort.local_optima, _START_REACH)
        partners = partition.near(members, effort.partners, _PARTNER_REACH)
        partners[:, :, :1] = partition.best[regions, None, None]
        members, partners = partition.slots[members], partition.slots[partners]
        noises = effort.noise * _NOISE_RANGE ** self._rng.uniform(-1, 1, len(regions))
        restarts = self._rng.random(len(regions)) < self._restart_share
        perturbations = [
            Perturbation(self._kicks, *each) for each in zip(noises, restarts, strict=True)
        ]
        return [
            Visits(weights, self._seed(), members[row], partners[row], effort, perturbations[row])
            for row, weights in enumerate(partition.weights[regions])
        ]

    def _seed(self) -> int:
        return int(self._rng.bit_generator.random_raw())


class WeightedSumPlanner:
    """Plans rounds of weighted sums. The less they still gain, the more local search gets."""

    def __init__(
        self, archive: Archive, rng: np.random.Generator, cities: int, limits: Sequence[int]
    ) -> None:
        self._archive, self._rng, self._cities, self._limits = archive, rng, cities, limits
        self._solves, self._last_search = 0, _FIRST_SEARCH_A_CITY * cities
        self._credit = 0.0  # The work that local search is owed.

    @property
    def is_due(self) -> bool:
        return self._credit <= self._last_search / 2

    def next_round(self) -> list[WeightedSums]:
        coarse = self._solves < _COARSE
        # Small rounds at first, so that each solve starts from a tour for nearby weights.
        weights = self._weights(min(2 + self._solves // 4 * 2, _FEWEST_A_ROUND) if coarse else None)
        self._solves += len(weights)
        kicks = 0 if coarse else min(int(_SUM_KICKS_A_CITY * self._cities), _MOST_KICKS)
        each = max(1, min(_CITIES_A_TASK // self._cities, len(weights) // _FEWEST_TASKS))
        parts = np.split(weights, range(each, len(weights), each))
        return [
            WeightedSums(part, int(self._rng.bit_generator.random_raw()), kicks, _BREADTH, coarse)
            for part in parts
        ]

    def learn(self, outcomes: list[Harvest]) -> None:
        """Credit local search with more work, the less a round of weighted sums has gained."""
        solves = sum(len(outcome.starts) for outcome in outcomes)
        gain = sum(outcome.gain for outcome in outcomes) / max(solves, 1)
        if self._solves >= _COARSE:
            self._credit += (
                _work(outcomes) * _EVEN_GAIN / (gain + _EVEN_GAIN / _MOST_WORK_ELSEWHERE)
            )

    def pay(self, outcomes: list[Harvest]) -> None:
        """Take a round of local search off its credit."""
        self._last_search = _work(outcomes)
        self._credit -= self._last_search

    def _weights(self, count: int | None) -> Floats:
        if self._limits:
            weights = FrontPartition(self._archive, self._rng, self._limits).weights
            return self._rng.permutation(weights)[:count]
        points = self._archive.store.points[self._archive.slots()]
        spans = np.maximum([np.ptp(costs) for costs in points.T], 1)
        if len(spans) == 2 and len(points) > 1:
            return gap_normals(points / spans, count or _FEWEST_A_ROUND, self._rng) / spans
        # A large front gets large rounds, so that reading it stays a small part of the work.
        count = count or min(_FEWEST_A_ROUND + len(points) // _MEMBERS_A_SOLVE, _MOST_A_ROUND)
        return random_directions(count, len(spans), self._rng) / spans


def _work(outcomes: list[Harvest]) -> int:
    """Offering a candidate to the archive takes longer, the more objectives there are."""
    costs = sum(outcome.candidates.points[:, 1:].size for outcome in outcomes)
    return 1 + sum(outcome.evaluations for outcome in outcomes) + _WORK_A_CANDIDATE * costs
