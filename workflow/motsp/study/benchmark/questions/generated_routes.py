"""Generated trips with windows, prizes and fleets beside PyVRP, and a long timetable."""

import time as system_time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click
import moocore
import numpy as np
from numpy.typing import NDArray

from motsp.clock import cpu_time, wall_clock
from motsp.instances.visits import Visit
from motsp.pareto.indicators import hypervolume
from motsp.readers.reading import read
from motsp.solving import solve
from motsp.study.benchmark import routing_tasks
from motsp.study.benchmark.pyvrp_peer import PyVrpPeer
from motsp.study.benchmark.question import Row, in_new_process, question
from motsp.study.reference_fronts import share_matched

_CONTESTS = ("windows", "prize", "balance")
_REFERENCE_POINT = 1.1  # Where both fronts together span 0 to 1 in each objective.

_seed_option = click.option("--seed", default=1)


@question
@click.option("--only", multiple=True, type=click.Choice(_CONTESTS), help="Only this trip.")
@click.option("--stops", default=100, type=click.IntRange(5, 100), help="With the start.")
@click.option("--width", default=30.0, help="Of a window, in legs of a greedy tour.")
@click.option("--routes", default=5, type=click.IntRange(2), help="For the balance.")
@click.option("--settings", default=20, type=click.IntRange(2), help="Runs of PyVRP.")
@click.option("--scale", default=1.0, help="A factor on all the seconds.")
@_seed_option
def peer(
    only: tuple[str, ...],
    stops: int,
    width: float,
    routes: int,
    settings: int,
    scale: float,
    seed: int,
) -> Iterator[Row]:
    """Does one solve give a better front than many runs of PyVRP?

    PyVRP gets evenly spaced weights for two costs under windows, and limits on a route's length
    for the prize and the balance. Both have one thread and CPU seconds, and all is replayed.
    """
    # Each trip, how PyVRP sweeps its front, and the seconds of our solve and of each of its runs.
    contests = {
        "windows": (routing_tasks.windows_task(stops, width), PyVrpPeer.by_weights, 10, 10),
        "prize": (routing_tasks.prize_task(stops), PyVrpPeer.by_budgets, 20, 5),
        "balance": (routing_tasks.balance_task(stops, routes), PyVrpPeer.by_longest_routes, 20, 5),
    }
    for name in only or _CONTESTS:
        task, sweep, seconds, seconds_a_run = contests[name]
        rival = PyVrpPeer(task, scale * seconds_a_run, seed)
        with wall_clock.following(cpu_time):
            ours = task.checked_points(task.solve(scale * seconds, seed=seed))
        theirs = [task.point(solution) for solution in sweep(rival, settings) if solution]
        signs = np.array([-1 if objective == "prize" else 1 for objective in task.objectives])
        yield {
            "Trip": f"{name}: {' against '.join(task.objectives)}",
            "Seconds": scale * seconds,
            "PyVRP's seconds": settings * scale * seconds_a_run,
            **_side_by_side(ours * signs, np.reshape(theirs, (-1, 2)) * signs),
        }


def _side_by_side(ours: NDArray, theirs: NDArray) -> Row:
    """Both are minimised.

    >>> _side_by_side(np.array([(0, 2), (1, 1), (2, 0)]), np.array([(0, 2), (2, 0)]))["Ratio"]
    2.1905
    """
    if not len(theirs):
        return {"Points": len(ours), "PyVRP's points": 0}
    theirs = moocore.filter_dominated(theirs)
    both = np.vstack([ours, theirs])
    least, span = both.min(axis=0), np.where(np.ptp(both, axis=0) > 0, np.ptp(both, axis=0), 1)
    corner = [_REFERENCE_POINT, _REFERENCE_POINT]
    volume, rival_volume = (hypervolume((each - least) / span, corner) for each in (ours, theirs))
    return {
        "Points": len(ours),
        "PyVRP's points": len(theirs),
        "Hypervolume": round(volume, 5),
        "PyVRP's hypervolume": round(rival_volume, 5),
        "Ratio": round(volume / rival_volume, 4),
        "Its points matched or beaten (%)": round(100 * share_matched(ours, theirs), 1),
    }


@question
@click.option("--stops", default=1000, type=click.IntRange(2), help="Besides the depot.")
@click.option("--routes", default=40, type=click.IntRange(1), help="The most that may be used.")
@click.option("--objectives", default="length,routes", help="The first must be length.")
@click.option("--time", default=60.0, help="Seconds for each solver.")
@_seed_option
def fleet(stops: int, routes: int, objectives: str, time: float, seed: int) -> Iterator[Row]:
    """How does a large fleet with windows and loads fare beside PyVRP?

    Each solver has one thread, and a process of its own. The excess is over PyVRP's length.
    """
    if routes > stops or not objectives.startswith(routing_tasks.LENGTH):
        raise click.UsageError("give no more routes than stops, and length as the first objective")
    sizes = (stops, routes, objectives.split(","))
    rival, peak = in_new_process(partial(_fleet_by_pyvrp, sizes, time, seed))
    yield {"Solver": "PyVRP", **rival, "Peak (MB)": peak}
    ours, peak = in_new_process(partial(_fleet_by_motsp, sizes, time, seed))
    excess = rival["Length"] and round(100 * (ours["Length"] / rival["Length"] - 1), 2)
    yield {"Solver": "motsp", **ours, "Peak (MB)": peak, "Excess (%)": excess}


def _fleet_by_pyvrp(sizes: tuple[Any, ...], seconds: float, seed: int) -> Row:
    task, started = routing_tasks.fleet_task(*sizes), wall_clock()
    solution = PyVrpPeer(task, seconds, seed, system_time.perf_counter).solve()
    taken = round(wall_clock() - started, 1)
    return {"Seconds": taken, "Length": solution and float(task.point(solution)[0])}


def _fleet_by_motsp(sizes: tuple[Any, ...], seconds: float, seed: int) -> Row:
    task, started = routing_tasks.fleet_task(*sizes), wall_clock()
    result = task.solve(seconds, seed=seed)
    taken = round(wall_clock() - started, 1)
    shortest = task.checked_points(result, [int(result.points[:, 0].argmin())])[0]
    return {"Seconds": taken, "Length": float(shortest[0]), "Points": len(result.points)}


@question
@click.option("--towns", default=30, type=click.IntRange(3))
@click.option("--connections", default=50_000, type=click.IntRange(1), help="In a week.")
@click.option("--time", default=20.0, help="Seconds for the solve.")
@click.option("--threads", default=1)
@click.option("--keep", type=Path, metavar="FILE", help="Write the timetable here, and keep it.")
@_seed_option
def timetable(towns: int, connections: int, keep: Path | None, **options: Any) -> Iterator[Row]:
    """Does a solve on a long timetable end on time, and in how much memory?

    The trip visits every town for an hour. Its objectives are the fares and the time elapsed.
    """
    with TemporaryDirectory() as folder:
        path = keep or Path(folder) / "timetable.csv"
        routing_tasks.write_timetable(path, towns, connections)
        row, peak = in_new_process(partial(_on_timetable, path, options))
    yield {"Towns": towns, "Connections": connections, **row, "Peak (MB)": peak}


def _on_timetable(path: Path, options: dict[str, Any]) -> Row:
    started = wall_clock()
    instance = read(path)
    reading, started = wall_clock() - started, wall_clock()
    start, *others = instance.city_names or ()
    visits = [Visit(town, stay="1 h") for town in others]
    instance.asked = {"from": start, "visits": visits, "depart": str(routing_tasks.FIRST_DAY)}
    options = options | {"objectives": ["euros", "elapsed"]}
    points = solve(instance, **options).points
    return {
        "Reading (s)": round(reading, 2),
        "Solve (s)": round(wall_clock() - started, 2),
        "Points": len(points),
        "Least euros": float(points[:, 0].min()),
        "Least elapsed": float(points[:, 1].min()),
    }
