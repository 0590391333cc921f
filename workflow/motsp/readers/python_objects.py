"""DataFrames, networkx graphs and tsplib95 problems, known by their methods and never imported."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from motsp.errors import InputError
from motsp.instances.names import first_repeat
from motsp.readers.columns import CellColumn, frame_columns
from motsp.readers.grids import Grid
from motsp.readers.inference import leg_fields, sheet_table
from motsp.readers.leg_ends import LegEnds
from motsp.readers.leg_tables import LegReader
from motsp.readers.schema import COST_ROLES, ColumnRoles, ReadingOptions
from motsp.readers.sheets import Row, Sheet, cell_text, record_sheet
from motsp.readers.tables import Cities, City, InputTable
from motsp.readers.tsplib import read_tsplib

_BATCH = 1024
# The attributes of a node that may hold its position, and whether that is geographic.
_AXES = {("lon", "lat"): True, ("longitude", "latitude"): True, ("x", "y"): False}


def object_tables(source: Any, options: ReadingOptions) -> list[InputTable]:
    if hasattr(source, "iloc") and hasattr(source, "columns"):
        return [sheet_table(_frame_sheet(source), options)]
    if hasattr(source, "is_directed") and hasattr(source, "edges"):
        return [_graph_table(source, options)]
    if hasattr(source, "render") and hasattr(source, "edge_weight_type"):
        return read_tsplib(
            source.render(), "the tsplib95 problem", source.name or "cost", options.no_leg
        )
    raise InputError(
        "expected one path per argument, or a DataFrame, a networkx graph or a tsplib95 problem, "
        f"not a {type(source).__name__}"
    )


def _frame_sheet(frame: Any) -> Sheet:
    """The frame as it would be saved, but without the labels that pandas made up."""
    name = str(frame.attrs.get("name", "cost"))
    has_header = list(frame.columns) != list(range(frame.shape[1]))
    header = [
        " ".join(map(str, c)) if isinstance(c, tuple) else cell_text(c) for c in frame.columns
    ]
    is_labelled = list(frame.index[: len(header) + 1]) == list(frame.columns)
    if frame.index.names != [None] or not _counts_rows(frame.index) or (is_labelled and has_header):
        header = [cell_text(level) or "index" for level in frame.index.names] + header
        frame = frame.set_axis(range(frame.shape[1]), axis=1).reset_index(allow_duplicates=True)

    def rows() -> Iterator[Row]:
        if has_header:
            yield Row(1, header)
        for start in range(0, len(frame), _BATCH):
            part = frame.iloc[start : start + _BATCH]
            cells: Any = np.where(part.isna(), None, _widened(part).astype(object))
            for line, row in enumerate(cells.tolist(), start + 1 + has_header):
                yield Row(line, list(map(cell_text, row)))

    def bulk(after: int, _: str, gaps: list[str | None]) -> list[CellColumn] | None:
        body = _widened(frame.iloc[after - has_header :, : len(gaps)])
        return frame_columns([body], len(body), [gap and "" for gap in gaps], cell_text)

    return Sheet("the DataFrame", name, rows, len(frame) + 1, place="row", bulk=bulk)


def _counts_rows(index: Any) -> bool:
    return index.dtype.kind in "iu" and np.array_equal(index, np.arange(len(index)))


def _widened(frame: Any) -> Any:
    """The frame in float64, by way of text, so that 0.1 does not become 0.10000000149."""
    narrow = [at for at, dtype in enumerate(frame.dtypes) if dtype in (np.float16, np.float32)]
    frame = frame.copy() if narrow else frame
    for at in narrow:
        frame.isetitem(at, frame.iloc[:, at].to_numpy().astype(str).astype(float))
    return frame


def _graph_table(graph: Any, options: ReadingOptions) -> InputTable:
    """The nodes keep their order, and a directed graph gets no way back."""
    source, nodes = "the graph", dict(graph.nodes(data=True))
    names = list(map(cell_text, nodes))
    if (repeat := first_repeat(names)) is not None:
        raise InputError(f"{source}: the city {names[repeat]!r} is repeated")
    edges = list(graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges.data())
    if not edges:
        records = [{"name": name, **data} for name, data in zip(names, nodes.values(), strict=True)]
        return sheet_table(record_sheet(source, graph.name or "distance", records), options)
    records = [
        {"from node": "a", "to node": "b", **data}
        | ({"key": label[0]} if label and isinstance(label[0], str) else {})
        for _, _, *label, data in edges
    ]
    sheet = record_sheet(source, "", records)
    grid = Grid.read(sheet, sheet.head[0])
    places = {node: at for at, node in enumerate(nodes)}
    tails, heads = (np.array([places[edge[end]] for edge in edges], np.int32) for end in (0, 1))
    roles = ColumnRoles(grid.labels, options, (*COST_ROLES, "mode", "departs", "arrives"))
    roles.assign(0, "from", "the graph's edges")
    roles.assign(1, "to", "the graph's edges")
    ends = LegEnds((0, 1), tails, heads, names)
    reader = LegReader(
        grid,
        leg_fields(grid, options, roles, ends),
        ends,
        options.no_leg,
        one_way=graph.is_directed(),
    )
    reader.ends = tails, heads
    reader.cities = Cities(
        source, len(names), [City(name, 1) for name in names], **_drawing(graph, nodes)
    )
    return InputTable(source, f"{len(edges)} edges", reader.fields, reader.costs)


def _drawing(graph: Any, nodes: dict) -> dict[str, Any]:
    for axes, geographic in [*_AXES.items(), ((), False)]:
        try:
            rows = [[data[axis] for axis in axes] or data["pos"] for data in nodes.values()]
            points = np.array(rows, dtype=float)
        except (KeyError, TypeError, ValueError):
            continue
        if points.shape == (len(nodes), 2) and np.isfinite(points).all():
            in_degrees = str(graph.graph.get("crs")).lower() == "epsg:4326"  # As OSMnx says it.
            return {"coordinates": points, "geographic": geographic or in_degrees}
    return {}
