"""Trips at real size, each beside LKH on the same problem under fixed weights."""

import statistics
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import click
import numpy as np
from numpy.typing import NDArray

from motsp.clock import cpu_time, wall_clock
from motsp.instances.instance import Instance
from motsp.phase1.solvers.registry import make_solver
from motsp.readers.reading import read
from motsp.routes.problem import RoutingProblem
from motsp.routes.trip import Trip
from motsp.solving import solve
from motsp.study.benchmark.question import Row, in_new_process, kro_files, question
from motsp.study.reference_fronts import read_reference, share_found
from motsp.tours.closing import formulate
from motsp.tours.tour_problem import Problem

_WEIGHTS = ((9, 1), (7, 3), (5, 5), (3, 7), (1, 9))
_CAPS = (0.2, 0.4, 0.6, 0.8)  # As quantiles of the legs.
_STOPS = 25
_LIMITED_SECONDS = 2


@question
@click.option("--seeds", default=3, type=click.IntRange(1), help="Runs of each trip.")
@click.option("--time", default=10.0, help="CPU seconds for each run; twice that on a network.")
@click.option("--side", default=224, help="Of the large grid of roads.")
@click.option("--front", type=Path, help="The exact front of kroAB100, to measure --limit.")
def trips(seeds: int, time: float, side: int, front: Path | None) -> Iterator[Row]:
    """How good are the fronts of trips?

    The excess is how far the front's best weighted sum lies above LKH's, at the worst weight or
    cap. Each figure is the median over the seeds, on one thread.
    """
    kro = read(*kro_files("AB", 100))
    cases = {
        "--from and --to, kroAB100": (kro, Trip(origin=1, destination=50), time),
        "Three modes, 100 cities": (_with_modes(kro), Trip(), time),
        "--bottleneck, kroAB100": (kro, Trip(bottleneck=kro.objective_names[1:]), time),
        f"--revisit, {_STOPS} stops on 1,600 junctions": (*_grid(40), 2 * time),
    }
    for name, (instance, trip, seconds) in cases.items():
        problem = formulate(RoutingProblem(instance, trip))
        assert isinstance(problem, Problem)
        fronts = [_points(instance, trip, seconds, seed) for seed in range(1, seeds + 1)]
        worst = np.max(list(_excesses(problem, fronts)), axis=0)
        row = {"Seconds": seconds, "Points": round(statistics.median(map(len, fronts)))}
        yield {"Trip": name, **row, "Excess (%)": round(100 * float(np.median(worst)), 3)}
    large, peak = in_new_process(partial(_on_large_grid, side, 2 * time))
    yield {
        "Trip": f"--revisit, {_STOPS} stops on {side**2:,} junctions",
        **large,
        "Peak (MB)": peak,
    }
    if front:
        yield from _with_and_without_limits(kro, read_reference(front, 2), seeds)


def _points(instance: Instance, trip: Trip, seconds: float, seed: int) -> NDArray:
    with wall_clock.following(cpu_time):
        return solve(instance, trip=trip, time=seconds, seed=seed, threads=1).exact_points


def _excesses(problem: Problem, fronts: list[NDArray]) -> Iterator[list[float]]:
    """For each weight or cap, the excess of each front."""
    (first, costs), instance = problem.legs, problem.instance
    caps = np.quantile(costs[:, 1], _CAPS) if problem.bottlenecks else ()
    for weights, cap in [((1, 0), cap) for cap in caps] or [(each, np.inf) for each in _WEIGHTS]:
        sums = np.where(costs[:, 1] <= cap, costs @ weights, np.inf)
        matrix = np.minimum.reduceat(sums, first[:-1]).reshape(instance.edges.shape[:2])
        if instance.forbidden is not None:
            matrix[instance.forbidden] = np.inf
        single = Instance(matrix[None])
        best = single.evaluate(make_solver("lkh", single).solve([1])).item()
        yield [(f[f[:, 1] <= cap] @ weights).min() / best - 1 for f in fronts]


def _with_modes(instance: Instance) -> Instance:
    """Each leg as it is, and in two more modes that trade one cost for the other."""
    rng, (tails, heads) = np.random.default_rng(0), np.triu_indices(instance.n_cities, 1)
    factors = np.array([[1, 1], [0.6, 1.6], [1.6, 0.6]])[:, None]
    costs = instance.edges[tails, heads] * factors * rng.uniform(0.8, 1.2, (3, len(tails), 2))
    modes = np.repeat(np.arange(3), len(tails))
    legs = _both_ways(np.tile(tails, 3), np.tile(heads, 3), np.rint(costs).reshape(-1, 2))
    return Instance.from_legs(instance.n_cities, *legs, modes=np.tile(modes, 2), mode_names="abc")


def _grid(side: int) -> tuple[Instance, Trip]:
    rng, junctions = np.random.default_rng(0), np.arange(side**2).reshape(side, side)
    tails = np.append(junctions[:-1], junctions[:, :-1])
    heads = np.append(junctions[1:], junctions[:, 1:])
    legs = _both_ways(tails, heads, rng.integers(1, 101, (len(tails), 2)).astype(float))
    stops = rng.choice(side**2, _STOPS, replace=False) + 1
    return Instance.from_legs(side**2, *legs), Trip(stops=stops.tolist(), revisit=True)


def _both_ways(tails: NDArray, heads: NDArray, costs: NDArray) -> tuple[NDArray, ...]:
    return np.append(tails, heads), np.append(heads, tails), np.vstack([costs, costs])


def _on_large_grid(side: int, seconds: float) -> Row:
    network, trip = _grid(side)
    result = solve(network, trip=trip, time=seconds, threads=1)
    return {"Seconds": round(sum(result.seconds.values()), 1), "Points": len(result.tours)}


def _with_and_without_limits(instance: Instance, exact: NDArray, seeds: int) -> Iterator[Row]:
    exact = exact[exact[:, 0].argsort()]
    tenth = exact[len(exact) * 9 // 20 : len(exact) * 11 // 20]
    limits = dict(zip(instance.objective_names, tenth.max(axis=0).tolist(), strict=True))
    for word, trip in (("with", Trip(limits=limits)), ("without", Trip())):
        fronts = (_points(instance, trip, _LIMITED_SECONDS, s) for s in range(1, seeds + 1))
        found = round(100 * statistics.median(share_found(f, tenth) for f in fronts), 1)
        name = f"The middle tenth of kroAB100's front, {word} --limit"
        yield {"Trip": name, "Seconds": _LIMITED_SECONDS, "Found (%)": found}
