"""`motsp check`. Heavy modules are imported late, so that its help comes at once."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

import motsp
from motsp.cli.flags import list_option, read_request, reading_options, trip_options
from motsp.cli.messages import FAILED, tell
from motsp.errors import InputError
from motsp.results.folder import require_apart, require_writable

if TYPE_CHECKING:
    from motsp.instances.instance import Instance
    from motsp.results.shown import ShownFront
    from motsp.routes.checking import Verdict
    from motsp.routes.trip import Trip

_PATH = click.Path(path_type=Path)
_MOST_RIVALS = 10  # In print. The JSON has them all.


class _Costs(NamedTuple):
    objective_names: list[str]
    points: Any


@click.command()
@click.argument("files", nargs=-1, required=True, type=_PATH, metavar="FILE...")
@list_option("--route", "A,B,C", "The places in order, with the start before each route.")
@list_option("--modes", "A,B,C", "One for each leg, or one for all. By default, the best.")
@click.option("--against", type=_PATH, metavar="FRONT.csv", help="List the solutions that beat it.")
@click.option("--out", type=_PATH, metavar="PAGE.html", help="That front, with the route marked.")
@click.option("--json", "as_json", is_flag=True, help="Print the answer as JSON.")
@reading_options
@trip_options
def command(files: tuple[Path, ...], against: Path | None, out: Path | None, **flags: Any) -> None:
    """Cost a route of your own on the legs in FILE..., and list the rules that it breaks.

    Exits with 0 if the route is allowed, and with 1 if it is not.
    """
    if not flags["route"]:
        raise click.UsageError("Name the places of the route with --route A,B,C.")
    if out and not (against and out.suffix.lower() == ".html"):
        raise InputError("--out writes an .html page of the front that --against names")
    instance, trip, _, sources = read_request(files, flags)
    front = costs = None
    if against:
        from motsp.results.stored_front import stored_front

        front = stored_front(against, against.name)
        costs = _Costs([each.name for each in front.objectives], front.points)
        trip = _trip_for(front, instance, trip)
    verdict = motsp.check(instance, flags["route"], modes=flags["modes"], trip=trip, against=costs)
    for remark in verdict.remarks:
        tell(remark)
    if out and against and front:
        require_apart([*sources, against], [out])
        require_writable(out)
        _write_page(out, front, verdict)
    if flags["as_json"]:
        click.echo(json.dumps(_as_dict(verdict, front), indent=2, ensure_ascii=False))
    else:
        click.echo("\n".join(_report(verdict, front)))
    if not verdict.allowed:
        raise click.exceptions.Exit(FAILED)


def _trip_for(front: "ShownFront", instance: "Instance", trip: "Trip") -> "Trip":
    """The front's own, unless the flags ask for one."""
    from motsp.routes.trip import as_asked_of

    if front.trip is None or front.trip == trip:
        return trip
    if trip == motsp.Trip():
        tell(f"The trip is that of the front. {front.trip.describe()}.")
        return front.trip
    own, other = (
        replace(each, maximize=()).as_dict() for each in (as_asked_of(instance, trip), front.trip)
    )
    if differing := [key for key in own | other if own.get(key) != other.get(key)]:
        tell(f"Warning: the front was solved with another {' and '.join(differing)}.")
    return replace(trip, maximize=[*trip.maximize, *front.trip.maximize])


def _as_dict(verdict: "Verdict", front: "ShownFront | None") -> dict[str, Any]:
    listed = verdict.route.named()
    facts = {
        "allowed": verdict.allowed,
        "measures": verdict.measures,
        "broken": verdict.broken,
        "remarks": verdict.remarks,
        "route": listed.places,
        "modes": listed.modes,
    }
    if front:
        numbers = front.numbers.tolist()
        facts["beaten_by"] = [
            {"solution": numbers[rival.row], "gains": rival.gains} for rival in verdict.beaten_by
        ]
    return facts


def _report(verdict: "Verdict", front: "ShownFront | None") -> Iterator[str]:
    from motsp.results.printing import itinerary_lines

    yield from itinerary_lines(verdict.route.itinerary)
    yield ""
    yield "The route is allowed." if verdict.allowed else "The route is not allowed:"
    yield from (f"- {sentence}" for sentence in verdict.broken)
    if front:
        yield ""
        yield from _rival_lines(verdict, front)


def _rival_lines(verdict: "Verdict", front: "ShownFront") -> Iterator[str]:
    """Those that gain most in each objective are among the few that are printed."""
    import numpy as np

    from motsp.results.printing import rounded
    from motsp.results.spelling import aligned

    rivals, total = verdict.beaten_by, len(front.points)
    if not rivals:
        is_costed = verdict.route.leg_ids is not None and (verdict.route.leg_ids >= 0).all()
        yield (
            f"No solution of {front.label} beats it." if is_costed else "It has no cost to compare."
        )
        return
    gains = np.array([list(rival.gains.values()) for rival in rivals])
    spread = np.linspace(0, len(rivals) - 1, max(_MOST_RIVALS - gains.shape[1], 2)).astype(int)
    shown = np.union1d(gains.argmax(axis=0), spread) if len(rivals) > _MOST_RIVALS else None
    some = "" if shown is None else f"; here are {len(shown)} of them"
    yield f"It is beaten by {len(rivals)} of the {total} solutions of {front.label}{some}:"
    table = [["solution", *(each.title for each in front.objectives)]]
    for rival in rivals if shown is None else map(rivals.__getitem__, shown):
        cells = [str(front.numbers[rival.row])]
        costs = zip(front.objectives, front.points[rival.row], rival.gains.values(), strict=True)
        for objective, cost, gain in costs:
            word = "more" if objective.maximized else "less"
            cells.append(f"{rounded(cost)} ({f'{rounded(gain)} {word}' if gain else 'the same'})")
        table.append(cells)
    yield from aligned(table, texts=range(len(table[0])))


def _write_page(out: Path, front: "ShownFront", verdict: "Verdict") -> None:
    from motsp.explorer.page import write_page
    from motsp.instances.names import name_key
    from motsp.results.shown import Mark, Routes

    measures = {name_key(name): value for name, value in verdict.measures.items()}
    point = [measures.get(name_key(each.name)) for each in front.objectives]
    if None in point:
        tell(f"{out} was not written, since the route has no cost to mark.")
        return
    label = "your route" if verdict.allowed else "your route (not allowed)"
    own = Routes.of(verdict.route.itinerary.scheduler.instance, [verdict.route])
    write_page(out, [replace(front, marks=[Mark(label, point, own)])])  # type: ignore[arg-type]
    tell(f"Wrote {out}")
