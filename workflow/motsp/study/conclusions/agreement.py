"""The step that says how near our means are to the published ones."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from motsp.files import write_text
from motsp.study.tables.mean_tables import STYLES
from motsp.study.tables.rendering import MISSING, grid
from motsp.study.tidy import read_rows

_ROW = ["table", "instance", "start", "algorithm"]
_METRICS = ("iterations", "rh", "fh", "r", "pe")
_GAINS = ("fh", "r")
_GUIDE = """\
Each cell is the range over a start's algorithms. A gain is a mean less the start's own value.
The paper gives no values for its starts, so its gain is counted from ours. Where it lies below our
start, it had another start or another reference point, and the gains are not compared.
"""


def write_agreement(paths: Sequence[str], output: str, originals: Sequence[str] = ()) -> None:
    """From tables of means. `originals` are the same tables under the study's own protocol."""
    parts = ["# Agreement with the paper\n"]
    if not paths:
        parts.append("Not run: no table has both `published` and `show_start`.\n")
    else:
        means = _read(paths)
        parts += [*_changes(means, _read(originals))] if originals else []
        parts += ["## Ours over the paper's\n", _GUIDE, _ratios(means)]
    write_text(output, "\n".join(parts))


def _read(paths: Sequence[str]) -> pd.DataFrame:
    means = pd.concat([read_rows(path).assign(table=Path(path).stem) for path in paths])
    columns = [f"{metric}{suffix}" for metric in _METRICS for suffix in ("", "_paper", "_start")]
    return means.set_index(_ROW).reindex(columns=columns).astype(float)


def _ratios(means: pd.DataFrame) -> str:
    columns = {}
    for metric in _METRICS:
        ours, paper, start = (means[metric + suffix] for suffix in ("", "_paper", "_start"))
        name = STYLES[metric].heading
        if metric in ("iterations", "pe"):
            columns[name] = ours / paper, "{:.2f}"
        else:
            columns[name] = ours / paper - 1, "{:+.2%}"
        if metric in _GAINS:
            gain = (ours - start) / (paper - start).where(paper > start)
            columns[f"Gain in {name}"] = gain, "{:.2f}"
    rows = [
        [*case, *(_range(values.loc[rows.index], form) for values, form in columns.values())]
        for case, rows in means.groupby(level=_ROW[:3], sort=False)
    ]
    return grid(["Table", "Instance", "Start", *columns], rows, 3)


def _range(values: pd.Series, form: str) -> str:
    if values.isna().any():
        return MISSING
    return " to ".join(dict.fromkeys(map(form.format, (values.min(), values.max()))))


def _changes(means: pd.DataFrame, originals: pd.DataFrame) -> Iterator[str]:
    after, before = (_errors(each) for each in (means, originals))
    before = before.reindex(after.index)
    closer, further = after.abs() < before.abs(), after.abs() > before.abs()
    names = [STYLES[metric].heading for metric in _METRICS]
    yield "## Against the study's own protocol\n"
    yield f"Of {len(after)} rows, those that come closer to the paper, and those that move away:\n"
    yield grid(["", *names], [["Closer", *closer.sum()], ["Further", *further.sum()]], 1)
    yield "Each row's distance from the paper, before and after:\n"
    rows = [
        [*row, *map("{:+.3%} to {:+.3%}".format, before.loc[row], after.loc[row])]
        for row in after.dropna(how="all").index
    ]
    yield grid([key.capitalize() for key in _ROW] + names, rows, len(_ROW))


def _errors(means: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({key: means[key] / means[f"{key}_paper"] - 1 for key in _METRICS})
