"""The marks on a row that is not fully comparable: failed runs, bare points or another budget."""

from collections import Counter
from collections.abc import Iterator, Sequence

import pandas as pd

from motsp.study.plan.experiments import EXTERNAL, UNDER
from motsp.study.tidy import SUCCEEDED, Row

FAILED, OTHER_BUDGET, UNVERIFIED = "†", "‡", "§"

# A program has overspent beyond this multiple of its seconds, plus these for its start.
_OVERRUN_FACTOR, _OVERRUN_SECONDS = 1.25, 1.0
_DETAIL_START, _DETAIL_END = 90, 150  # The letters that a note keeps. A cause is often said last.
_MOST_FAILURES = 12  # That the notes describe.


def soundness(runs: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """For each group of runs, tell how many failed and how, and what else weakens the others."""
    fine = runs["status"] == SUCCEEDED
    allowed = _OVERRUN_FACTOR * runs["max_seconds"] + _OVERRUN_SECONDS
    facts = runs[list(keys)].assign(
        failed=~fine,
        failure=runs["status"].where(~fine),
        unverified=fine & ~runs["verified"],
        overspent=fine & (runs["start"] == EXTERNAL) & (runs["seconds"] > allowed),
    )
    summaries = {"failed": "sum", "failure": "first", "unverified": "any", "overspent": "any"}
    return facts.groupby(list(keys), sort=False).agg(summaries)


def budget_of(row: pd.Series) -> tuple[object, ...]:
    """Give a key that two rows share if their budgets are the same."""
    limits = [
        row[key] if pd.notna(row[key]) else None for key in ("max_evaluations", "max_seconds")
    ]
    return ("unknown",) if row["stored"] and not any(limits) else tuple(limits)


def marks_on(rows: pd.DataFrame, budget: Row | None) -> list[str]:
    """Mark rows that have the columns of `soundness`.

    The usual budget is the given one or, if no row has that, the most common.
    """
    budgets = [budget_of(row) for _, row in rows.iterrows()]
    usual: tuple[object, ...] = tuple((budget or {}).get(key) for key in ("evaluations", "seconds"))
    if not budget or usual not in budgets:
        usual = Counter(budgets).most_common(1)[0][0]
    marks = []
    for own, row in zip(budgets, rows.itertuples(), strict=True):
        signs = {FAILED: row.failed, OTHER_BUDGET: own != usual or row.overspent}
        signs[UNVERIFIED] = row.unverified
        marks.append("".join(sign for sign, applies in signs.items() if applies))
    return marks


def marked(name: str, mark: str) -> str:
    return f"{name} {mark}".strip()


def may_win(mark: str) -> bool:
    return FAILED not in mark and OTHER_BUDGET not in mark


def notes_on_marks(rows: pd.DataFrame, runs: pd.DataFrame) -> Iterator[str]:
    marks = "".join(rows.get("mark", ()))
    if FAILED in marks:
        yield f"{FAILED} Some runs failed. Such a row is never in bold."
        failures = list(_failures(runs))
        yield from failures[:_MOST_FAILURES]
        if len(failures) > _MOST_FAILURES:
            yield f"{len(failures) - _MOST_FAILURES} further rows have runs that failed."
    if OTHER_BUDGET in marks:
        yield f"{OTHER_BUDGET} It has another budget, or overspent its own, and is never in bold."
    if UNVERIFIED in marks:
        yield f"{UNVERIFIED} Unverified: it gave points without tours."


def _failures(runs: pd.DataFrame) -> Iterator[str]:
    for (instance, start, algorithm), own in runs.groupby(
        ["instance", "start", "algorithm"], sort=False
    ):
        if len(failed := own[own["status"] != SUCCEEDED]):
            first, counts = failed.iloc[0], Counter(failed["status"])
            tally = ", ".join(f"{count} {status}" for status, count in counts.items())
            detail = first["detail"]
            if len(detail) > _DETAIL_START + _DETAIL_END:
                detail = f"{detail[:_DETAIL_START]} ... {detail[-_DETAIL_END:]}"
            name = UNDER.join([algorithm, *own["protocol"].dropna().iloc[:1]])
            yield (
                f"{algorithm} on {instance}: {tally}, of {len(own)}. Seed {first['seed']}: "
                f"{detail.rstrip('.')}. See logs/phase2/{instance}/{start}/{name}.log."
            )
