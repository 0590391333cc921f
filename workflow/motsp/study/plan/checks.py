"""What the schema cannot say of one entry of the config."""

from motsp.errors import InputError
from motsp.phase2.algorithms import ALGORITHMS
from motsp.routes.trip import Trip
from motsp.study.plan.config import Section, check_known, config_key


def check_instance(instance: Section) -> None:
    if ("files" in instance) == ("generator" in instance):
        raise InputError("give either files or a generator")
    if "generator" in instance and (keys := instance.keys() & {"objectives", "no_leg", "encoding"}):
        raise InputError(f"{min(keys)} is for reading files, not for a generator")
    with config_key("trip"):
        Trip.from_dict(instance.get("trip", {}) | {"limits": None})  # The schema checks those.


def check_baseline(table: Section) -> None:
    if baseline := table.get("baseline"):
        check_known("baseline", [baseline], [*table["algorithms"], *table["starts"]])


def check_figure(figure: Section, searches: list[str]) -> None:
    kind = figure["kind"]
    if kind.startswith("move_") and {ALGORITHMS[name].section for name in searches} != {"hyper"}:
        raise InputError(f"{kind} needs a hyper-heuristic, such as BRTL")
    if (kind == "convergence") != ("evaluations" in figure):
        raise InputError("the kind convergence needs evaluations, and no other kind takes them")
    if kind == "attainment_difference" and len(searches) != 2:
        raise InputError(f"{kind} needs two different panels")
