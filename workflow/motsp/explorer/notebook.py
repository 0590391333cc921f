"""The explorer in a notebook's cell."""

from html import escape
from typing import TYPE_CHECKING

from motsp.explorer.page import page
from motsp.results.shown import ShownFront

if TYPE_CHECKING:
    from motsp.solving import SolvedFront


def framed_page(result: "SolvedFront") -> str:
    """In a frame, which keeps the page's style and script apart from the notebook's."""
    return (
        f'<iframe title="The front" srcdoc="{escape(page([ShownFront.of(result)]))}" '
        'sandbox="allow-scripts allow-downloads" style="width: 100%; height: 900px; border: 0">'
        "</iframe>"
    )
