"""The hyper-heuristic on the TSP: the built-in moves, and those of plugins."""

from collections.abc import Iterator, Sequence

import numpy as np

from motsp.budget import Budget
from motsp.errors import InputError
from motsp.instances.instance import Instance, Tour
from motsp.pareto.archive import Archive
from motsp.pareto.front import Front, Points, Solutions
from motsp.phase2.hyper.loop import HyperRun, search
from motsp.phase2.hyper.move import Move, PlainMove
from motsp.phase2.hyper.plugins import Plugin
from motsp.phase2.hyper.route_moves import RouteMove, first_routes
from motsp.phase2.hyper.settings import HyperSettings
from motsp.phase2.task import SearchResult, Task
from motsp.tours.moves.scan import tour_moves
from motsp.tours.tour_problem import Problem


def run(task: Task, settings: HyperSettings) -> SearchResult:
    """The front, with the record of the iterations."""
    if isinstance(problem := task.problem, Problem):
        rng, limits = task.new_rng(), (task.max_points, problem.bottlenecks)
        done = run_hyper_heuristic(task.instance, task.start, task.budget, rng, settings, *limits)
    else:
        if own := settings.load_plugins().moves.keys() & settings.moves:
            raise InputError(f"{min(own)} is a plugin's move, which knows only plain tours")
        start, rng = first_routes(task), task.new_rng()
        if not problem.allowed(start.solutions).any():
            return SearchResult(start)
        moves = [RouteMove(name, problem, settings.neighbours, rng) for name in settings.moves]
        done = search(moves, Archive.of(start, task.max_points), task.budget, rng, settings)
    populations = np.concatenate([done.front.points[:0], *done.populations])
    arrays = {
        "populations": populations,
        "population_sizes": np.array([len(points) for points in done.populations], np.int64),
        "trials": done.trials,
        "successes": done.successes,
    }
    facts = {"iterations": done.iterations, "moves": list(done.move_names)}
    return SearchResult(done.front, done.thinned, facts, arrays)


def run_hyper_heuristic(
    instance: Instance,
    start: Front,
    budget: Budget,
    rng: np.random.Generator,
    settings: HyperSettings,
    max_points: int | None = None,
    bottlenecks: Sequence[int] = (),
) -> HyperRun:
    """Improve a front of tours with the moves and the rule that `settings` names.

    The objectives in `bottlenecks` are the greatest leg, not the sum, in `start` too.
    """
    problem = Problem(instance, bottlenecks=tuple(bottlenecks))
    plugins = settings.load_plugins().moves
    built_in = [name for name in settings.moves if name not in plugins]
    compiled = tour_moves(instance, built_in, settings.neighbours, rng, bottlenecks)
    moves: list[Move] = [
        _PluginMove(plugins[name], problem, rng, settings) if name in plugins else compiled[name]
        for name in settings.moves
    ]
    return search(moves, Archive.of(start, max_points), budget, rng, settings)


class _PluginMove:
    """A function that yields tours, or a class with its own `scan`, built as `(instance, rng)`.

    Its faults are reported with their file and line.
    """

    def __init__(
        self, plugin: Plugin, problem: Problem, rng: np.random.Generator, settings: HyperSettings
    ) -> None:
        self.name, definition = plugin.name, plugin.with_settings(settings.plugin_settings)
        self._plugin = plugin
        self._problem, instance = problem, problem.instance
        if isinstance(plugin.definition, type):
            if problem.bottlenecks:
                raise InputError(
                    f"{plugin.path}: {plugin.name} scores tours itself, so it cannot handle "
                    "a bottleneck; write it as a function that yields tours"
                )
            with plugin.blamed():
                self._move = definition(instance, rng)
        else:
            self._move = PlainMove(
                plugin.name,
                lambda tour, objective: definition(tour, objective, instance, rng),
                self._evaluate,
            )

    def scan(
        self, solution: Tour, point: Points, objective: int, archive: Archive, limit: int
    ) -> Iterator[tuple[int, int]]:
        with self._plugin.blamed():
            yield from self._move.scan(solution, point, objective, archive, limit)

    def _evaluate(self, tours: Solutions) -> Points:
        cities = np.arange(self._problem.instance.n_cities)
        if tours.shape[1:] != cities.shape or (np.sort(tours) != cities).any():
            raise ValueError(f"it must yield tours that hold each of 0 to {cities[-1]} once")
        return self._problem.evaluate(tours)
