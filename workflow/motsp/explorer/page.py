"""Putting the page together from the files in web/ and the data."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from motsp.explorer.packing import as_json, pack_front, pack_objectives
from motsp.explorer.verdict import verdicts
from motsp.files import write_text
from motsp.results.shown import Mark, ShownFront, overlaid

# Of all the fronts together: so many routes are quickly written, and a mail takes so many bytes.
_MOST_ROUTES, _MOST_BYTES = 10_000, 7_000_000
_FIRST_ROUTES, _FIRST_LEGS = 500, 200_000  # From the size of so many follows how many fit.
_MOST_SHARING = 4
_NO_ROUTES = "Its tours are too long for this page. `motsp show` lists or draws any of them."

_WEB = Path(__file__).parent / "web"
_STYLES = ("page.css", "drawings.css", "sheet.css")
_IMPORT = re.compile(r'^import [^;]* from "\./(\w+\.js)";\n', re.MULTILINE)


def write_page(path: str | Path, fronts: Sequence[ShownFront], chosen: int | None = None) -> None:
    write_text(path, page(fronts, chosen))


def page(fronts: Sequence[ShownFront], chosen: int | None = None) -> str:
    """The explorer for one front or several. It opens at the row `chosen`, or the compromise."""
    fronts = overlaid(fronts)
    packed = [
        _within_budget(front, 1 / len(fronts), chosen if front is fronts[0] else None)
        for front in fronts
    ]
    packed += [_own_route(mark, front) for front in fronts for mark in front.marks]
    facts = {
        "objectives": pack_objectives(fronts),
        "chosen": None if chosen is None else int(fronts[0].numbers[chosen]),
        "verdicts": verdicts(fronts),
    }
    data = f'{as_json(facts).removesuffix("}")},"fronts":[{",".join(packed)}]}}'
    style = f"<style>\n{''.join(map(web_file, _STYLES))}</style>"
    scripts = (
        f'<template id="sheet-layout">{web_file("sheet.html")}</template>\n'
        f'<script type="application/json" id="data">{data}</script>\n'
        f'<script type="module">\n{_joined("main.js", set())}</script>'
    )
    html = web_file("page.html").replace("</head>", f"{style}\n</head>")
    return html.replace("</body>", f"{scripts}\n</body>")


def _own_route(mark: Mark, front: ShownFront) -> str:
    """A route of the user's is packed as a front of one solution."""
    point = np.array([mark.point], float)[:, front.columns or slice(None)]
    alone = ShownFront(mark.label, front.objectives, point, lambda _: mark.routes)
    return as_json(pack_front(alone, [0]) | {"isOwn": True})


def _within_budget(front: ShownFront, share: float, chosen: int | None) -> str:
    """The JSON of every solution's costs, and of as many routes as the front's share holds."""

    def holding(count: int) -> str:
        rows = {*front.sample(count).tolist(), *([] if chosen is None else [chosen])}
        return as_json(pack_front(front, sorted(rows)))

    if front.is_huge:
        note = f"{front.note} {_NO_ROUTES}".strip()
        return as_json(pack_front(replace(front, routes=None, note=note), []))
    most = min(int(share * _MOST_ROUTES), len(front.points))
    legs = len(front.routes([0]).routes[0].places) if front.routes else 1
    sample = min(_FIRST_ROUTES, max(_FIRST_LEGS // legs, 1))
    text = holding(count := sample if most > 2 * sample else most)
    if count == len(front.points) and len(text) <= share * _MOST_BYTES:
        return text
    fixed = len(holding(1))
    room = max(share * _MOST_BYTES - fixed, share * _MOST_BYTES / 4)
    if count < most and len(text) - fixed < room:
        # Further routes share their legs with these, so there is room for more than it seems.
        # A few long routes lie too far apart for that, and are slow to pack in vain.
        sharing = 1 + (_MOST_SHARING - 1) * count / _FIRST_ROUTES
        text = holding(count := min(most, int(sharing * count * room / max(len(text) - fixed, 1))))
    while len(text) - fixed > room and count > 1:
        text = holding(count := int(0.9 * count * room / (len(text) - fixed)))
    return text


def _joined(module: str, included: set[str]) -> str:
    """A module after all that it imports. One file has no others to import from."""
    if module in included:
        return ""
    included.add(module)
    source = web_file(module)
    imported = [_joined(name, included) for name in _IMPORT.findall(source)]
    return "".join([*imported, _IMPORT.sub("", source)])


def web_file(name: str) -> str:
    return (_WEB / name).read_text(encoding="utf-8")
