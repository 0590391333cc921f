"""The contest of quality against time: the settings of each of its jobs."""

import shlex
from collections.abc import Callable, Mapping
from dataclasses import asdict
from pathlib import Path

from motsp.errors import InputError
from motsp.fingerprint import fingerprint
from motsp.phase2.algorithms import ALGORITHMS
from motsp.phase2.checks import check_known
from motsp.phase2.hyper.plugins import files_of_plugins
from motsp.study.benchmark.questions import QUESTIONS
from motsp.study.benchmark.trials import Solve, methods, note_on, phase1_for
from motsp.study.plan.config import Section, config_key, present
from motsp.study.plan.methods import Method, OwnSearch


class BenchmarkPlan:
    """`locate` finds a file that the config names. `known` are the algorithms of the study."""

    def __init__(
        self, config: Section, locate: Callable[[str], str], known: Mapping[str, Method]
    ) -> None:
        searches = {name: _as_solve(m) for name, m in known.items() if isinstance(m, OwnSearch)}
        self._solves = searches | methods()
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
            if outside := [name for name in self.methods if name in known.keys() - self._solves]:
                raise InputError(f"{outside[0]} runs outside motsp; the ranking has its curves")
            check_known("method", self.methods, self._solves)
        self.questions: dict[str, list[str]] = {}  # The arguments of `motsp benchmark`.
        for name, line in present(self._section.get("questions")).items():
            with config_key("benchmark", "questions", name):
                self.questions[name] = _arguments(line, locate)

    def trial_settings(self, instance: str, method: str) -> Section:
        label = present({"instance": instance, "method": method, "note": note_on(method)})
        return {
            "label": label,
            "solve": asdict(self._solves[method]),
            "seconds": sorted(self._section["seconds"]),
            "seeds": self._seeds,
        }

    def trial_code(self, method: str) -> str:
        return fingerprint("motsp.study.benchmark.trials", *self._solves[method].modules)

    def plugin_files(self, method: str) -> list[str]:
        return files_of_plugins(self._solves[method].plugins)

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


def _as_solve(method: OwnSearch) -> Solve:
    parameters = dict(method.settings)
    plugins, own = parameters.pop("plugins", ()), parameters.pop("plugin_settings", {})
    return Solve(method.search, phase1_for(method.search), plugins, parameters | own)


def _arguments(line: str, locate: Callable[[str], str]) -> list[str]:
    try:
        question, *words = shlex.split(line)
    except ValueError:
        raise InputError(f"{line!r} is not a question and its arguments") from None
    check_known("question", [question], QUESTIONS)
    return [question, *(path if Path(path := locate(word)).is_file() else word for word in words)]
