"""`motsp.solve` and its `Result`, which can be saved, loaded, chosen from and drawn."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from datetime import date
from functools import wraps
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec, Self

import numpy as np

from motsp import __version__, solving
from motsp.errors import InputError
from motsp.files import atomic_path
from motsp.pareto.front import Front
from motsp.results.folder import FILES, FRONT, PAGE, PLOT, RECORD, STORE, require_writable
from motsp.results.front_file import write_front
from motsp.results.leg_store import write_store
from motsp.results.record import NO_SEARCH, Provenance, write_record
from motsp.results.selection import choose, reference_costs
from motsp.results.shown import ShownFront, overlaid
from motsp.results.stored_front import StoredFront
from motsp.results.stored_steps import searched_form

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Arguments = ParamSpec("Arguments")
Place = str | os.PathLike[str]


class Result(solving.SolvedFront):
    """The non-dominated routes, sorted by the first objective. Rows count from 0."""

    def save(self, folder: Place) -> None:
        """Write the folder that `motsp solve` does. `motsp.load` and every command can read it."""
        require_writable(*(Path(folder, name) for name in FILES))
        write_folder(Path(folder), self, Provenance())

    def select(
        self,
        k: int | None = None,
        *,
        best: str | None = None,
        limits: Mapping[str, Any] | None = None,
        reference: Sequence[float] | None = None,
    ) -> Self:
        """A shortlist, chosen as by `motsp select`. Its solutions keep their `numbers`.

        >>> from motsp import Instance
        >>> hours = [[0, 1, 4, 1], [1, 0, 1, 4], [4, 1, 0, 1], [1, 4, 1, 0]]
        >>> euros = [[0, 9, 2, 5], [9, 0, 5, 2], [2, 5, 0, 9], [5, 2, 9, 0]]
        >>> result = solve(Instance([hours, euros], objective_names=["hours", "euros"]))
        >>> cheapest = result.select(best="euros", limits={"hours": "10:30"})
        >>> cheapest.points.tolist(), cheapest.numbers.tolist()
        ([[10, 14]], [2])
        """
        rows = choose(ShownFront.of(self), k, best=best, limits=limits, reference=reference).rows
        is_whole = len(rows) == len(self.tours)
        return replace(
            self,
            exact_points=self.exact_points[rows],
            tours=self.tours[rows],
            solutions=self.solutions[rows],
            shortlisted=self.numbers[rows],
            complete=self.complete and is_whole,
            epsilon=self.epsilon if is_whole else None,
        )

    def plot(self, row: int | None = None, *, against: "Result | None" = None) -> "Figure":
        """A Matplotlib figure of the front, perhaps `against` another, or of one row's routes."""
        from motsp.exports import route_figure
        from motsp.plots.front_figure import front_figure

        if row is not None:
            return route_figure(ShownFront.of(self), self._row(row))
        others = [ShownFront.of(against, "the other front")] if against else []
        return front_figure([ShownFront.of(self, "this front"), *others])

    def export(self, path: Place, row: int | None = None, *, dates: Sequence[date] = ()) -> None:
        """Write one row as `motsp show --out` does. The path's suffix tells the format.

        Without a row it writes the front: as a table (.csv, .xlsx), an image or the explorer.
        """
        from motsp.exports import TABLES, write_fronts, write_solution
        from motsp.results.spelling import guarded
        from motsp.results.spreadsheets import write_front_table

        target, front = Path(path), ShownFront.of(self)
        require_writable(target)
        if row is not None:
            write_solution(target, front, self._row(row), dates)
        elif target.suffix.lower() in TABLES:
            texts = self.texts()
            rows = [
                [
                    *(np.format_float_positional(cost, trim="-") for cost in point),
                    *map(guarded, cells),
                ]
                for point, *cells in zip(front.points, *texts.values(), strict=True)
            ]
            header = [*map(guarded, self.objective_names), *texts]
            write_front_table(target, header, rows, len(self.objective_names))
        else:
            write_fronts(target, [front])

    def indicators(
        self, *, against: "Result | None" = None, reference: Sequence[float] | None = None
    ) -> dict[str, float]:
        """The `hypervolume` and, `against` another front, its own `epsilon` and `igd_plus` too.

        All are in the objectives' units. The reference point lies by default a tenth of each
        objective's range beyond its worst value on both fronts.
        """
        from motsp.pareto import indicators
        from motsp.pareto.subset import default_reference

        given = [self, against] if against else [self]
        fronts = overlaid([ShownFront.of(each, "the other front") for each in given])
        own, *others = (front.costs for front in fronts)
        corner = reference_costs(fronts[0], reference)
        if corner is None:
            corner = default_reference(np.concatenate([own, *others]))
        found = {"hypervolume": indicators.hypervolume(own, corner)}
        for other in others:
            found["epsilon"] = indicators.epsilon(own, other)
            found["igd_plus"] = indicators.igd_plus(own, other)
        return found

    def _row(self, row: int) -> int:
        if not -len(self.tours) <= row < len(self.tours):
            raise InputError(f"no row {row}: rows count from 0, and there are {len(self.tours)}")
        return row % len(self.tours)

    def _repr_html_(self) -> str:
        """The explorer, in a frame that keeps its style and script apart from a notebook's."""
        from motsp.explorer.page import page

        return (
            f'<iframe title="The front" srcdoc="{escape(page([ShownFront.of(self)]))}" '
            'sandbox="allow-scripts allow-downloads allow-modals" '
            'style="width: 100%; height: 900px; border: 0">'
            "</iframe>"
        )


def _giving_result(search: Callable[Arguments, solving.SolvedFront]) -> Callable[Arguments, Result]:
    @wraps(search)
    def solve(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        found = search(*arguments, **options)
        return Result(**{field.name: getattr(found, field.name) for field in fields(found)})

    return solve


solve = _giving_result(solving.solve)


def load(path: Place) -> Result:
    """The result in a folder, or a shortlist from it. It needs none of the inputs.

    The result's instance may hold only the legs that its routes use.
    """
    stored = StoredFront(Path(path))
    if not stored.store:
        raise InputError(f"{stored.path}: its legs are in {STORE}, which is missing")
    rows = stored.kept[np.argsort(stored.numbers[stored.kept])].tolist()
    steps = [own for own in stored.steps(rows) if own is not None]
    if len(steps) < len(rows):
        raise InputError(f"{stored.path}: some rows were edited. `motsp.check` costs their routes")
    problem, solutions = searched_form(stored.checker.scheduler, stored.store.trip, steps)
    shown, record = stored.shown(""), stored.record
    return Result.of(
        problem,
        Front(problem.evaluate(solutions), solutions),
        **NO_SEARCH | (record.search if record else {}),
        complete=shown.complete,
        epsilon=shown.epsilon,
        remarks=tuple(stored.store.remarks),
        shortlisted=None
        if stored.is_whole and stored.file.numbers is None
        else stored.numbers[rows],
    )


def write_folder(folder: Path, result: solving.SolvedFront, origin: Provenance) -> None:
    """Earlier results give way only once front, legs and record are all whole."""
    with (
        atomic_path(folder / RECORD) as record,
        atomic_path(folder / STORE) as store,
        atomic_path(folder / FRONT) as front,
    ):
        write_store(store, result, write_front(front, result))
        write_record(record, result, origin, __version__)
        (folder / PLOT).unlink(missing_ok=True)  # No stale drawing outlives its front.
        (folder / PAGE).unlink(missing_ok=True)

    from motsp.exports import write_fronts

    for name in PAGE, PLOT:
        write_fronts(folder / name, [ShownFront.of(result, FRONT)])
