"""The step that tests the rows of one table against each other, in its indicators' own units."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, count

import pandas as pd

from motsp.study.conclusions.evidence import by_seed
from motsp.study.conclusions.statistics import LEVEL, hodges_lehmann, holm, signed_rank_test
from motsp.study.plan.experiments import STARTLESS
from motsp.study.tables.marks import budget_of, soundness
from motsp.study.tables.mean_tables import STYLES
from motsp.study.tables.rendering import MISSING, Cell, Table, write_formats
from motsp.study.tidy import Row, on_whole_budget, read_rows

_COLUMNS = [
    *("instance", "start", "metric", "first", "second", "first_mean", "second_mean", "pairs"),
    *("difference", "low", "high", "p", "p_holm", "better", "remark"),
]
_HEADINGS = [
    *("Instance", "Start", "Indicator", "First", "Second", "Better", "Remark"),
    *("Pairs", "Difference", f"{1 - LEVEL:.0%} interval", "Holm's p"),
]
_NOTES = (
    "Wilcoxon's two-sided signed-rank test on runs paired by seed. Holm's correction is over the "
    f"rows of one instance and indicator, at the level {LEVEL}.",
    "The difference is the first less the second, by Hodges and Lehmann's estimate. Fewer than six "
    "pairs cannot bound it.",
    "Neither is called better where the budgets differ, and none whose runs failed.",
)

Pair = tuple[pd.DataFrame, pd.DataFrame]


def write_tests(
    metrics_path: str,
    outputs: Sequence[str],
    title: str,
    metrics: Sequence[str],
    baseline: str | None = None,
) -> None:
    """Test every pair of algorithms, or each against the `baseline`, an algorithm or a start."""
    runs, rows = on_whole_budget(read_rows(metrics_path)), []
    for _, own in runs.groupby("instance", sort=False):
        pairs = list(_pairs(own, baseline))
        for metric in metrics:
            family = [_test(*pair, metric) for pair in pairs]
            tested = [row for row in family if row["pairs"]]
            for row, corrected in zip(tested, holm([row["p"] for row in tested]), strict=True):
                row |= {"p_holm": corrected, "better": row["ahead"] if corrected < LEVEL else None}
            _remark_on_few_runs(tested)
            rows += [row for row in family if row["pairs"] or row["remark"]]
    table = Table(f"Tests: {title}", _HEADINGS, [list(map(_cells, rows))], 7, _NOTES)
    write_formats(outputs, pd.DataFrame(rows, columns=_COLUMNS, dtype=object), table)


def _remark_on_few_runs(family: Sequence[Row]) -> None:
    """Say so if even a win on every seed could not pass the first step of Holm's correction."""
    needed = next(n for n in count(1) if len(family) * 2.0 ** (1 - n) < LEVEL)
    if all(row["pairs"] < needed for row in family):
        for row in family:
            row["remark"] = "; ".join(filter(None, [row["remark"], f"needs {needed} runs"]))


def _pairs(runs: pd.DataFrame, baseline: str | None) -> Iterator[Pair]:
    """Yield the experiments that differ only in their algorithm, or in a baseline's start."""
    varied = "start" if baseline and baseline not in set(runs["algorithm"]) else "algorithm"
    experiments = [rows for _, rows in runs.groupby(["start", "algorithm"], sort=False)]
    for first, second in combinations(experiments, 2):
        both = pd.concat([first.iloc[:1], second.iloc[:1]])
        starts = set(both["start"]) - {*STARTLESS}
        comparable = len(starts) <= 1 if varied == "algorithm" else both["algorithm"].nunique() == 1
        if comparable and baseline in (None, *both[varied]):
            yield (second, first) if first[varied].iloc[0] == baseline else (first, second)


def _test(first: pd.DataFrame, second: pd.DataFrame, metric: str) -> Row:
    heads = first.iloc[0], second.iloc[0]
    varied = "start" if heads[0]["algorithm"] == heads[1]["algorithm"] else "algorithm"
    starts = [head["start"] for head in heads if head["start"] not in STARTLESS]
    values = by_seed(first, metric, second), by_seed(second, metric, first)
    differences = (values[0] - values[1]).dropna().to_numpy()
    names = [head[varied] for head in heads]
    states = [soundness(rows, ["instance"]).iloc[0] for rows in (first, second)]
    fair = budget_of(heads[0]) == budget_of(heads[1]) and not any(s["overspent"] for s in states)
    remarks = [] if fair else ["unequal budgets"]
    for name, state in zip(names, states, strict=True):
        remarks += [f"{name}: {state['failed']} failed"] if state["failed"] else []
        remarks += [f"{name}: unverified"] if state["unverified"] else []
    row = {
        "instance": heads[0]["instance"],
        "start": starts[0] if starts and varied == "algorithm" else None,
        "metric": metric,
        "pairs": len(differences),
        "remark": "; ".join(remarks),
        **dict(zip(("first", "second"), names, strict=True)),
        **{"first_mean": values[0].mean(), "second_mean": values[1].mean()},
    }
    if varied == "start":
        row["start"] = f"of {heads[0]['algorithm']}"
    if not len(differences):
        return row
    test = signed_rank_test(differences)
    # Of an effort, such as seconds, less is better.
    leader = 0 if test.direction * (STYLES[metric].sign or -1) > 0 else 1
    may_lead = fair and not states[leader]["failed"] and metric != "centre"
    row |= dict(zip(("difference", "low", "high"), hodges_lehmann(differences), strict=True))
    return row | {"p": test.p_value, "ahead": names[leader] if may_lead else None}


def _cells(row: Row) -> list[Cell]:
    labels = [row["instance"], row["start"], STYLES[row["metric"]].heading, row["first"]]
    labels += [row["second"], row.get("better"), row["remark"], str(row["pairs"])]
    figures = ["", "", ""]
    if row["pairs"]:
        bounded = math.isfinite(row["low"])
        interval = f"{row['low']:+.4g} to {row['high']:+.4g}" if bounded else "unbounded"
        figures = [f"{row['difference']:+.4g}", interval, f"{row['p_holm']:.2g}"]
    return [Cell(text or MISSING) for text in (*labels, *figures)]
