"""The methods of the benchmark, and the step that runs one for each seed and CPU time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from motsp.clock import cpu_time, wall_clock
from motsp.instances.instance import Instance
from motsp.instances.storage import load_instance
from motsp.pareto.front import Front
from motsp.phase1.solvers.registry import usual_heuristic
from motsp.phase2.algorithms import ALGORITHMS
from motsp.study.reference_fronts import verified_points
from motsp.study.runs import Run, save_runs

_WARM_UP_CITIES = 20
_WARM_UP_SECONDS = 0.3


class Trial(NamedTuple):
    front: Front
    evaluations: int
    seconds: float


@dataclass(frozen=True)
class Solve:
    """`motsp.solve` with these arguments."""

    algorithm: str
    phase1: str
    plugins: Sequence[str] = ()
    parameters: dict[str, Any] | None = None

    @property
    def modules(self) -> tuple[str, ...]:
        """Those that it imports by name, unseen by `fingerprint`."""
        return (ALGORITHMS[self.algorithm].import_name,)

    @property
    def missing(self) -> str | None:
        """The package that it needs, if that is not installed."""
        lacks_lkh = self.phase1 == "lkh" != usual_heuristic()
        return "elkai" if lacks_lkh else ALGORITHMS[self.algorithm].missing

    def search(self, instance: Instance, **options: Any) -> Trial:
        from motsp.solving import solve

        result = solve(instance, **vars(self), **options)
        front = Front(result.exact_points, result.tours)
        return Trial(front, result.evaluations, sum(result.seconds.values()))


def methods() -> dict[str, Solve]:
    """An algorithm that starts from the supported points gets them from LKH, as published."""
    found: dict[str, Solve] = {"weighted-LKH": Solve("none", "lkh")}
    for name, row in ALGORITHMS.items():
        found[row.label] = Solve(name, phase1_for(name))
        if row.start == "supported":
            found[f"{row.label}-native"] = Solve(name, "native")
    return found


def phase1_for(algorithm: str) -> str:
    return usual_heuristic() if ALGORITHMS[algorithm].start == "supported" else "native"


def note_on(name: str) -> str | None:
    """What a table must say of a method, where a package is not installed."""
    known = methods()
    if name not in known:
        return None
    if missing := known[name].missing:
        return f"needs {missing}"
    return "native phase 1, without elkai" if known[name] == known.get(f"{name}-native") else None


def run_trials(
    instance_path: str,
    output: str,
    label: dict[str, str],
    solve: dict[str, Any],
    seconds: list[float],
    seeds: list[int],
) -> None:
    method = Solve(**solve)
    if method.missing:
        save_runs(output, label, [])
        return
    instance = load_instance(instance_path)
    # motsp.solve budgets by this clock. On CPU time, jobs that share a core do not slow each other.
    with wall_clock.following(cpu_time):
        _load_code(instance.leading(min(instance.n_cities, _WARM_UP_CITIES)), method)
        runs = (_trial(instance, method, limit, seed) for limit in seconds for seed in seeds)
        save_runs(output, label, runs)


def _load_code(instance: Instance, method: Solve) -> None:
    """So that no trial pays for an import."""
    method.search(instance, time=_WARM_UP_SECONDS, seed=0, threads=1)
    if instance.n_objectives > 2:  # A short run may end before phase 1 needs it.
        import scipy.spatial  # noqa: F401


def _trial(instance: Instance, method: Solve, limit: float, seed: int) -> Run:
    started = wall_clock()
    front = method.search(instance, time=limit, seed=seed, threads=1).front
    facts = {"budget": limit, "seed": seed, "seconds": wall_clock() - started}
    return Run(facts, {"points": verified_points(instance, front)})
