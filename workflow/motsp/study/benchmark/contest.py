"""The contest of quality against time: its methods, and the settings of each of its jobs."""

import shlex
from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from motsp.budget import Budget
from motsp.errors import InputError
from motsp.fingerprint import fingerprint
from motsp.phase1.solvers.registry import usual_heuristic
from motsp.phase2.algorithms import ALGORITHMS
from motsp.study.benchmark.questions import QUESTIONS
from motsp.study.plan.config import Section, check_known, config_key, present

if TYPE_CHECKING:
    from motsp.instances.instance import Instance
    from motsp.pareto.front import Front


class Search(NamedTuple):
    front: "Front"
    evaluations: int
    seconds: float


@dataclass(frozen=True)
class Solve:
    """`motsp.solve` with these two arguments."""

    algorithm: str
    phase1: str

    @property
    def modules(self) -> tuple[str, ...]:
        """Those that it imports by name, unseen by `fingerprint`."""
        return (ALGORITHMS[self.algorithm].import_name,)

    @property
    def missing(self) -> str | None:
        """The package that it needs, if that is not installed."""
        return "elkai" if self.phase1 == "lkh" != usual_heuristic() else None

    def search(self, instance: "Instance", **options: Any) -> Search:
        from motsp.pareto.front import Front
        from motsp.solving import solve

        result = solve(instance, algorithm=self.algorithm, phase1=self.phase1, **options)
        front = Front(result.exact_points, result.tours)
        return Search(front, result.evaluations, sum(result.seconds.values()))


class Nsga2:
    modules = ()

    @property
    def missing(self) -> str | None:
        return None if find_spec("pymoo") else "pymoo"

    def search(self, instance: "Instance", **options: Any) -> Search:
        from motsp.study.benchmark.nsga2 import run_nsga2

        budget = Budget(options.get("evaluations"), options.get("time"))
        if not budget.limited:
            raise InputError("NSGA-II needs a limit on time or evaluations")
        front = run_nsga2(instance, budget, options["seed"])
        return Search(front, budget.evaluations, budget.seconds)


Method = Solve | Nsga2


def methods() -> dict[str, Method]:
    """An algorithm that starts from the supported points gets them from LKH, as published."""
    found: dict[str, Method] = {"weighted-LKH": Solve("none", "lkh"), "NSGA-II": Nsga2()}
    for name, row in ALGORITHMS.items():
        found[row.label] = Solve(name, usual_heuristic() if row.start == "supported" else "native")
        if row.start == "supported":
            found[f"{row.label}-native"] = Solve(name, "native")
    return found


def note_on(name: str) -> str | None:
    """What a table must say of a method, where a package is not installed."""
    known = methods()
    if missing := known[name].missing:
        return f"needs {missing}"
    return "native phase 1, without elkai" if known[name] == known.get(f"{name}-native") else None


class BenchmarkPlan:
    """`locate` finds a file that the config names."""

    def __init__(self, config: Section, locate: Callable[[str], str]) -> None:
        self._section = config["benchmark"]
        self._declared = present(config["instances"])
        self._seeds = list(range(config["seed"], config["seed"] + self._section["runs"]))
        fronts = present(self._section.get("fronts"))
        self._fronts = {name: locate(path) for name, path in fronts.items()}
        self.methods: list[str] = self._section["methods"]
        self.instances: list[str] = self._section["instances"]
        for key, names in (("instances", self.instances), ("fronts", self._fronts)):
            with config_key("benchmark", key):
                check_known("instance", names, self._declared)
        with config_key("benchmark", "methods"):
            check_known("method", self.methods, methods())
        self.questions: dict[str, list[str]] = {}  # The arguments of `motsp benchmark`.
        for name, line in present(self._section.get("questions")).items():
            with config_key("benchmark", "questions", name):
                self.questions[name] = _arguments(line, locate)

    def trial_settings(self, instance: str, method: str) -> Section:
        label = present({"instance": instance, "method": method, "note": note_on(method)})
        return {"label": label, "seconds": sorted(self._section["seconds"]), "seeds": self._seeds}

    def trial_code(self, method: str) -> str:
        return fingerprint("motsp.study.benchmark.trials", *methods()[method].modules)

    def score_settings(self, instance: str) -> Section:
        return {
            "name": instance,
            "reference_point": self._declared[instance].get("reference"),
            "reference_front": self._fronts.get(instance),
        }

    def reference_files(self, instance: str) -> list[str]:
        return [self._fronts[instance]] if instance in self._fronts else []

    def question_files(self, name: str) -> list[str]:
        return [word for word in self.questions[name][1:] if Path(word).is_file()]

    def question_code(self, name: str) -> str:
        algorithms = [row.import_name for row in ALGORITHMS.values()]
        return fingerprint(QUESTIONS[self.questions[name][0]], "motsp.cli.solve", *algorithms)


def _arguments(line: str, locate: Callable[[str], str]) -> list[str]:
    try:
        question, *words = shlex.split(line)
    except ValueError:
        raise InputError(f"{line!r} is not a question and its arguments") from None
    check_known("question", [question], QUESTIONS)
    return [question, *(path if Path(path := locate(word)).is_file() else word for word in words)]
