"""NSGA-II from pymoo, with the operators that pymoo offers for permutations."""

from dataclasses import dataclass

import numpy as np

from motsp.clock import cpu_clock, wall_clock
from motsp.pareto.archive import Archive
from motsp.phase2.checks import check_counts
from motsp.phase2.task import SearchResult, Task


@dataclass(frozen=True)
class Nsga2Settings:
    population_size: int = 100

    def __post_init__(self) -> None:
        check_counts(self, "population_size", least=2)


def run(task: Task, settings: Nsga2Settings) -> SearchResult:
    """The result is the front of all the tours that it evaluates, not of its last population."""
    with wall_clock.paused(), cpu_clock.paused():  # pymoo is optional, and slow to import.
        from pymoo.algorithms.moo.nsga2 import NSGA2
        from pymoo.core.problem import Problem
        from pymoo.core.termination import NoTermination
        from pymoo.operators.crossover.ox import OrderCrossover
        from pymoo.operators.mutation.inversion import InversionMutation
        from pymoo.operators.sampling.rnd import PermutationRandomSampling

    instance, archive = task.instance, Archive.of(task.start, task.max_points)
    shape = Problem(n_var=instance.n_cities, n_obj=instance.n_objectives, vtype=int)
    algorithm = NSGA2(
        pop_size=settings.population_size,
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(),
        mutation=InversionMutation(),
        eliminate_duplicates=True,
    )
    algorithm.setup(shape, termination=NoTermination(), seed=task.seed)
    # A tiny instance runs out of new tours.
    while (generation := algorithm.ask()) is not None:
        tours = generation.get("X").astype(np.int16)
        points = instance.evaluate(tours)
        archive.merge(points, tours)
        task.budget.spend(min(len(tours), task.budget.evaluations_left))
        if task.budget.exhausted:
            break
        algorithm.tell(infills=generation.set("F", points.astype(float)))
        task.watch(archive)
    return SearchResult.of(archive)
