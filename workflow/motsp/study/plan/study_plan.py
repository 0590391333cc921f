"""The config, resolved into the settings of each job. It imports nothing that is slow to load."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from motsp.errors import InputError
from motsp.phase2.algorithms import ALGORITHMS
from motsp.phase2.checks import check_known
from motsp.study.plan.config import Section, config_key, entries, present
from motsp.study.plan.experiments import EXTERNAL, NO_START, OWN_START, UNDER, Experiment, Phase1
from motsp.study.plan.methods import Method, OwnSearch, StoredFronts, UserProgram, methods
from motsp.study.plan.shorthands import RANKING
from motsp.study.programs import placeholders_in

NEEDS_CONCORDE = "needs Concorde"

# Each table, figure and target becomes a rule too.
RULES = {
    *("all", "extensions", "instance", "phase1", "phase2", "metrics", "table", "figure", "pool"),
    *("collect", "boxes", "summary", "agreement", "compare_with_baselines", "table_page"),
    *("conclusions_page", "benchmark", "benchmark_trials", "benchmark_scores"),
    *("benchmark_question", "benchmarks", "tsplib", "explorer"),
    *("proofs", "proof_start", "proof_part", "exact_front"),
    *(
        "program_image",
        "program_build",
        "program_run",
        "program_runs",
        "table_tests",
        "rank_algorithms",
    ),
}
_READING = ("no_leg", "encoding", "columns", "map", "travel")
_EFFORTS = ("iterations", "evaluations", "seconds", "peak_mb")  # Tested only on request.
_USUAL_METRICS = ["iterations", "rh", "fh", "r", "pe"]


class Target(NamedTuple):
    tables: list[str]
    figures: list[str]
    # The claims of the "paper", its "review" or its "conclusion"; "agreement"; or "ranks".
    judge: str = "paper"


def resolve_targets(config: Section) -> tuple[dict[str, Target], dict[str, Section]]:
    """The targets, and all tables. Under a target's protocol, `table2` is `TARGET/table2`."""
    tables, figures = entries(config, "tables"), entries(config, "figures")
    targets = {
        "all": Target(_in_all(tables), _in_all(figures)),
        "extensions": Target([name for name, table in tables.items() if "baseline" in table], []),
    }
    repeated: dict[str, Section] = {}
    for name, entry in entries(config, "targets").items():
        with config_key("targets", name):
            own = list(_still_declared(config, "tables", entry["tables"]))
            drawn = list(_still_declared(config, "figures", entry.get("figures", ())))
            if name in tables | figures and name not in own + drawn:
                raise InputError("a table or a figure that it does not build has the same name")
            if any("rows" in tables[table] for table in own):
                raise InputError("its tables must be of phase 2")
        if entry.keys() & {"protocol", "omit"}:
            repeated |= {f"{name}/{table}": _repeat(tables[table], entry) for table in own}
            own = [f"{name}/{table}" for table in own]
        targets[name] = Target(own, drawn, entry.get("judge", "paper"))
    return targets, tables | repeated


def _in_all(declared: dict[str, Section]) -> list[str]:
    return [name for name, entry in declared.items() if entry.get("in_all", True)]


def _still_declared(config: Section, key: str, names: list[str]) -> Iterator[str]:
    """A table or a figure that a layer of the config removes leaves every target too."""
    declared = config.get(key) or {}
    if declared:
        check_known(key.removesuffix("s"), names, declared)
    return (name for name in names if declared.get(name) is not None)


def _repeat(table: Section, target: Section) -> Section:
    kept = {key: value for key, value in table.items() if key != "baseline"}
    kept["algorithms"] = [a for a in table["algorithms"] if a not in target.get("omit", ())]
    return kept | {key: target[key] for key in ("protocol",) if key in target}


class StudyPlan:
    """Each `*_settings` method gives the arguments of one step, and no setting that it ignores.

    `config` has no shorthands. `solvers` are the exact and heuristic ones to use unless the
    config names others. `locate` finds a file that the config names.
    """

    def __init__(
        self, config: Section, solvers: tuple[str, str], locate: Callable[[str], str]
    ) -> None:
        self.instances = entries(config, "instances")
        self.targets, self.tables = resolve_targets(config)
        self.figures = entries(config, "figures")
        self.methods = methods(config, locate)
        self._budget = present(config["budget"])
        self._algorithms = [name for name in self.methods if UNDER not in name]
        self._protocols = entries(config, "protocols")
        phase1 = present(config["phase1"])
        self.solvers = {
            "EXA": phase1.get("exact_solver", solvers[0]),
            "LK": phase1.get("heuristic_solver", solvers[1]),
        }
        self._phase1_seeds = list(range(config["seed"], config["seed"] + phase1["runs"]))
        self._shares: dict[str, float] = {}  # Of the budget, for the copies of an anytime curve.
        self._locate = locate
        self._check(config)

    def instance_settings(self, instance: str) -> Section:
        entry = self.instances[instance]
        settings = {
            "name": instance,
            "files": [self._locate(path) for path in entry.get("files", ())],
            "generator": entry.get("generator"),
            "cities": entry.get("cities"),
            **{key: entry[key] for key in ("objectives", *_READING) if key in entry},
        }
        settings |= {"map": self._locate(entry["map"])} if "map" in entry else {}
        return settings | ({"trip": trip} if (trip := self._trip(instance)) else {})

    def instance_files(self, instance: str) -> list[str]:
        settings = self.instance_settings(instance)
        further = settings.get("map"), settings.get("trip", {}).get("visits")
        return [*settings["files"], *(path for path in further if isinstance(path, str))]

    def trip_settings(self, instance: str) -> Section:
        """The visits are left out, since the stored instance holds them."""
        trip = {key: value for key, value in self._trip(instance).items() if key != "visits"}
        return {"trip": trip} if trip else {}

    def phase1_settings(self, instance: str, variant: str) -> Section:
        run = Phase1(instance, variant)
        label = {**run._asdict(), "solver": self.solvers[variant.partition("-")[0]]}
        settings = {"label": label, "weights": run.weights, "seeds": self._phase1_seeds}
        return settings | self.trip_settings(instance)

    def phase2_settings(self, instance: str, start: str, algorithm: str) -> Section:
        label = self._label(Experiment(instance, start, algorithm))
        return {"label": label, **vars(self.methods[algorithm]), **self.trip_settings(instance)}

    def program(self, algorithm: str) -> UserProgram:
        program = self.methods[algorithm]
        assert isinstance(program, UserProgram)
        return program

    def program_settings(self, instance: str, algorithm: str, seed: int | str) -> Section:
        """They hold only the values that the command takes, so that no other reruns it."""
        program, entry = self.program(algorithm), self.instances[instance]
        as_it_stands = not entry.keys() & {"cities", "objectives"}
        values = {
            "files": self.instance_settings(instance)["files"] if as_it_stands else [],
            "trip": self._trip(instance),
            **program.settings,
            **program.budget,
        }
        used = placeholders_in(program.command) | {"seconds"}  # They also set the timeout.
        values = {key: value for key, value in values.items() if key in used} | {"seed": int(seed)}
        return {"command": program.command, "values": values, "timeout": program.timeout}

    def gather_settings(self, instance: str, algorithm: str) -> Section:
        method, label = (
            self.methods[algorithm],
            self._label(Experiment(instance, EXTERNAL, algorithm)),
        )
        first_seed = method.seeds[0] if isinstance(method, StoredFronts) else None
        settings = {"label": label, "budget": method.budget, "first_seed": first_seed}
        return settings | self.trip_settings(instance)

    def metrics_settings(self, table: str) -> Section:
        """For each instance, the reference points of FH and RH, of H, and of R."""
        entry, references = self.tables[table], {}
        for name in entry.get("instances", ()):
            fixed = self.instances[name].get("reference")
            for_r = self.instances[name].get("r_reference", fixed)
            usual = {"fh": fixed if "scaled_by_runs" in entry else "phase1", "h": fixed, "r": for_r}
            references[name] = usual | present(entry.get("references"))
        wanted = {*entry.get("metrics", ()), *entry.get("tests", ())}
        return {
            "references": references,
            "scaled_by_runs": "scaled_by_runs" in entry,
            "against_best": not wanted.isdisjoint(
                ("igd_plus", "epsilon", "m2", "entropy", "centre")
            ),
        }

    def tests_settings(self, table: str) -> Section:
        entry, settings = self.tables[table], self.table_settings(table)
        qualities = [metric for metric in settings["metrics"] if metric not in _EFFORTS]
        return {
            "title": settings["title"],
            "metrics": entry.get("tests", qualities or settings["metrics"]),
            "baseline": entry.get("baseline"),
        }

    def ranking_settings(self) -> Section:
        return {"indicator": self.tables[RANKING]["ranked"], "budget": self._budget_of(RANKING)}

    def table_settings(self, table: str) -> Section:
        entry = self.tables[table]
        if "rows" in entry:
            metrics = ["solutions", "seconds"]
            rows = [
                {**run._asdict(), "solver": solver}
                for run, solver in self._phase1_rows(table).items()
            ]
        else:
            metrics = entry.get("metrics", _USUAL_METRICS)
            rows = [
                row.label for row in self.experiments(table) if row.algorithm not in self._shares
            ]
        instances = [self.instances[key] for key in dict.fromkeys(row["instance"] for row in rows)]
        notes = [instance["note"] for instance in instances if "note" in instance]
        title = entry.get("title", table)
        settings = {"title": title, "rows": rows, "metrics": metrics, "notes": notes}
        return settings | {
            "show_start": entry.get("show_start", False),
            "budget": self._budget_of(table),
        }

    def published(self, table: str) -> list[str]:
        path = self.tables[table].get("published")
        return [self._locate(path)] if path else []

    def experiments(self, target: str) -> list[Experiment]:
        """The phase 2 experiments of a table or a figure, in the order of its rows or panels."""
        if entry := self.figures.get(target):
            rows = [{"instance": entry["instance"], **panel} for panel in entry["panels"]]
            wanted = [Experiment(**row) for row in rows]
        else:
            entry = self.tables[target]
            lists = [entry.get(key, ()) for key in ("instances", "starts", "algorithms")]
            wanted = [Experiment(*row) for row in product(*lists)]
            wanted += [Experiment(**row) for row in _further_rows(entry)]
        check_known("instance", [row.instance for row in wanted], self.instances)
        check_known("algorithm", [row.algorithm for row in wanted], self._algorithms)
        found = (
            Experiment(instance, self._start_of(name, start), copy)
            for instance, start, name in wanted
            for copy in self._copies(name, entry)
        )
        return list(dict.fromkeys(found))

    def phase1_runs(self, table: str) -> list[Phase1]:
        """A phase 1 table's own runs, or a phase 2 table's reference points and starts."""
        if "scaled_by_runs" in self.tables[table]:
            return [run for row in self.experiments(table) for run in row.phase1]
        if "rows" not in self.tables[table]:
            full = [Phase1(name, "LK-ALL") for name in self.tables[table]["instances"]]
            return full + [run for row in self.experiments(table) for run in row.phase1]
        return [run for run, solver in self._phase1_rows(table).items() if solver != NEEDS_CONCORDE]

    def drawn_starts(self, figure: str) -> list[Phase1]:
        """The starts that a figure shows, or the full phase 1 that gives its reference point."""
        if self.figures[figure]["kind"] == "convergence":
            return [Phase1(self.figures[figure]["instance"], "LK-ALL")]
        return [run for experiment in self.experiments(figure) for run in experiment.phase1]

    def _trip(self, instance: str) -> Section:
        trip = present(self.instances[instance].get("trip"))
        trip |= {key: present(value) for key, value in trip.items() if isinstance(value, dict)}
        if isinstance(trip.get("visits"), str):
            trip["visits"] = self._locate(trip["visits"])
        return trip

    def _label(self, experiment: Experiment) -> Section:
        label: Section = experiment.label
        if protocol := experiment.algorithm.partition(UNDER)[2]:
            label["protocol"] = protocol
        if experiment.algorithm in self._shares:
            label["budget_share"] = self._shares[experiment.algorithm]
        return label

    def _budget_of(self, table: str) -> Section:
        protocol = self._protocols.get(self.tables[table].get("protocol", ""), {})
        return present(protocol.get("budget", self._budget))

    def _start_of(self, algorithm: str, start: str) -> str:
        if not isinstance(method := self.methods[algorithm], OwnSearch):
            return EXTERNAL
        takes_none = ALGORITHMS[method.search].start == "none"
        return NO_START if takes_none and start != OWN_START else start

    def _copies(self, algorithm: str, entry: Section) -> list[str]:
        """The algorithm under the entry's protocol, and at each budget that it lists."""
        if protocol := entry.get("protocol"):
            check_known("protocol", [protocol], self._protocols)
            algorithm += f"{UNDER}{protocol}"
        method, names = self.methods[algorithm], []
        for limit in entry.get("evaluations", ()):
            names.append(f"{algorithm}{UNDER}{limit}")
            self.methods[names[-1]] = replace(method, budget={"evaluations": limit})
        names = names or [algorithm]
        for share in () if isinstance(method, StoredFronts) else entry.get("anytime", ()):
            names.append(f"{algorithm}{UNDER}{share}")
            self.methods[names[-1]] = replace(method, budget=_share_of(method.budget, share))
            self._shares[names[-1]] = share
        return names

    def _check_methods(self, target: str) -> None:
        for instance, _, algorithm in self.experiments(target):
            method, name = self.methods[algorithm], algorithm.partition(UNDER)[0]
            if isinstance(method, UserProgram):
                for limit in placeholders_in(method.command) & {"seconds", "evaluations"}:
                    if limit not in method.budget:
                        raise InputError(
                            f"{name} takes {{{limit}}}, but its budget sets no {limit}"
                        )
            is_ranked = "ranked" in self.tables.get(target, {})
            if is_ranked and isinstance(method, StoredFronts) and instance not in method.paths:
                raise InputError(f"{name} has no front for {instance}, so it cannot be ranked")

    def _phase1_rows(self, table: str) -> dict[Phase1, str]:
        rows = {}
        for row in self.tables[table]["rows"]:
            check_known("instance", [row["instance"]], self.instances)
            for variant in row["variants"]:
                kind = variant.split("-")[0]
                too_slow = row.get("needs_concorde") and self.solvers["EXA"] != "concorde"
                solver = NEEDS_CONCORDE if too_slow and kind == "EXA" else self.solvers[kind]
                rows[Phase1(row["instance"], variant)] = solver
        return rows

    def _check(self, config: Section) -> None:
        for key in ("tables", "figures", "targets"):
            if taken := RULES & entries(config, key).keys():
                with config_key(key, min(taken)):
                    raise InputError("a rule of the workflow has this name; choose another")
        for name, instance in self.instances.items():
            with config_key("instances", name):
                check_instance(instance)
        for name, table in self.tables.items():
            place = ["targets" if "/" in name else "tables", name.partition("/")[0]]
            with config_key(*([RANKING] if "ranked" in table else place)):
                if name in self.figures:
                    raise InputError("a figure has the same name")
                self.table_settings(name)
                self._check_methods(name)
                check_table(table)
        for name, figure in self.figures.items():
            with config_key("figures", name):
                self._check_methods(name)
                check_figure(
                    figure, [self.methods[row.algorithm] for row in self.experiments(name)]
                )


def _share_of(budget: Section, share: float) -> Section:
    scaled = {key: round(limit * share, 6) for key, limit in budget.items()}
    return scaled | {key: max(1, round(scaled[key])) for key in scaled.keys() & {"evaluations"}}


def _further_rows(table: Section) -> list[Section]:
    """Those of `also` whose instance and algorithm a layer of the config has left in the table."""
    return [
        row
        for row in table.get("also", ())
        if row["instance"] in table["instances"] and row["algorithm"] in table["algorithms"]
    ]


def check_instance(instance: Section) -> None:
    if ("files" in instance) == ("generator" in instance):
        raise InputError("give either files or a generator")
    if "generator" in instance and (keys := instance.keys() & _READING):
        raise InputError(f"{min(keys)} is for reading files, not for a generator")


def check_table(table: Section) -> None:
    if "ranked" in table and len(table["algorithms"]) < 2:
        raise InputError("a ranking needs two algorithms or more")
    if baseline := table.get("baseline"):
        check_known("baseline", [baseline], [*table["algorithms"], *table["starts"]])


def check_figure(figure: Section, panels: list[Method]) -> None:
    kind = figure["kind"]
    sections = {ALGORITHMS[m.search].section if isinstance(m, OwnSearch) else None for m in panels}
    if kind.startswith("move_") and sections != {"hyper"}:
        raise InputError(f"{kind} needs a hyper-heuristic, such as BRTL")
    if (kind == "convergence") != ("evaluations" in figure):
        raise InputError("the kind convergence needs evaluations, and no other kind takes them")
    if kind == "attainment_difference" and len(panels) != 2:
        raise InputError(f"{kind} needs two different panels")
