"""The step that runs one method afresh for each seed and each limit on CPU time."""

from motsp.clock import cpu_time, wall_clock
from motsp.instances.instance import Instance
from motsp.instances.storage import load_instance
from motsp.study.benchmark.contest import Method, methods
from motsp.study.reference_fronts import verified_points
from motsp.study.runs import Run, save_runs

_WARM_UP_CITIES = 20
_WARM_UP_SECONDS = 0.3


def run_trials(
    instance_path: str, output: str, label: dict[str, str], seconds: list[float], seeds: list[int]
) -> None:
    method = methods()[label["method"]]
    if method.missing:
        save_runs(output, label, [])
        return
    instance = load_instance(instance_path)
    # motsp.solve budgets by this clock. On CPU time, jobs that share a core do not slow each other.
    with wall_clock.following(cpu_time):
        _load_code(instance.leading(min(instance.n_cities, _WARM_UP_CITIES)), method)
        runs = (_trial(instance, method, limit, seed) for limit in seconds for seed in seeds)
        save_runs(output, label, runs)


def _load_code(instance: Instance, method: Method) -> None:
    """So that no trial pays for an import."""
    method.search(instance, time=_WARM_UP_SECONDS, seed=0, threads=1)
    if instance.n_objectives > 2:  # A short run may end before phase 1 needs it.
        import scipy.spatial  # noqa: F401


def _trial(instance: Instance, method: Method, limit: float, seed: int) -> Run:
    started = wall_clock()
    front = method.search(instance, time=limit, seed=seed, threads=1).front
    facts = {"budget": limit, "seed": seed, "seconds": wall_clock() - started}
    return Run(facts, {"points": verified_points(instance, front)})
