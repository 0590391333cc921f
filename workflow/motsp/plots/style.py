"""The look that all figures share, and how they are written.

Figures are built without pyplot, so they need no display and change no global setting.
"""

from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from motsp.files import atomic_path, xml_safe

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
GREY = "#999999"
TEXT_WIDTH = 6.5  # inches

_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.5,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "pdf.fonttype": 42,  # Publishers refuse the default Type 3 fonts.
}
# Without dates, the same figure gives the same bytes.
_METADATA: dict[str, dict[str, None]] = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


def new_figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (TEXT_WIDTH, 4.0), **options: Any
) -> tuple[Figure, Any]:
    """A figure of `size` inches and its axes. The `options` are those of `Figure.subplots`."""
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=size, layout="constrained")
        return figure, figure.subplots(rows, columns, **options)


def save_figure(figure: Figure, *paths: str | Path) -> None:
    """Write the figure to each path, in the format that its suffix names."""
    with matplotlib.rc_context(_STYLE):
        for path in paths:
            with atomic_path(path) as scratch:
                figure.savefig(scratch, dpi=200, metadata=_METADATA.get(scratch.suffix))
                if scratch.suffix.lower() == ".svg":  # Matplotlib copies each label into a comment.
                    scratch.write_bytes(xml_safe(scratch.read_bytes().decode()).encode())


def plain(text: str) -> str:
    r"""The text as a label that Matplotlib neither reads as mathematics nor hides from a legend.

    >>> print(plain("US$ per km, AU$"))
    US\$ per km, AU\$
    """
    escaped = xml_safe(text).replace("$", r"\$")
    return f"\N{ZERO WIDTH SPACE}{escaped}" if escaped.startswith("_") else escaped
