"""`motsp.solve` and its `Result`, which can be saved, loaded, chosen from and drawn."""

from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from html import escape
from typing import ParamSpec

from motsp import solving
from motsp.results.shown import ShownFront

Arguments = ParamSpec("Arguments")


class Result(solving.SolvedFront):
    """The non-dominated routes, sorted by the first objective."""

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
