"""Fair comparisons of runs, paired by seed, and the verdict that a family of them gives."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from itertools import permutations, product
from typing import NamedTuple

import pandas as pd

from motsp.study.conclusions.statistics import (
    LEVEL,
    Estimate,
    hodges_lehmann,
    holm,
    runs_needed,
    signed_rank_test,
    stouffer,
)
from motsp.study.plan.experiments import STARTLESS

MARGIN = 0.05  # A smaller difference does not matter.
_BUDGET = ["max_evaluations", "max_seconds"]
_BEST = {"rh": "fh_best", "fh": "fh_best", "h": "h_best", "r": "r_best"}


class Standing(StrEnum):
    AHEAD = "ahead"
    BEHIND = "behind"
    EQUIVALENT = "no difference that matters"
    UNDECIDED = "too few runs"


class ClaimVerdict(StrEnum):
    HOLDS = "holds"
    IN_PART = "holds in part"
    MIXED = "mixed"
    FAILS = "does not hold"
    EQUIVALENT = Standing.EQUIVALENT.value
    UNDECIDED = Standing.UNDECIDED.value
    NOT_RUN = "not run"


@dataclass(frozen=True)
class Comparison:
    """The statement that in one `case`, `first` has the greater `measure`.

    The values are indexed by seed. `best` is that of the best known front, unless they are counts.
    """

    case: str
    measure: str
    first: str
    second: str
    first_values: pd.Series
    second_values: pd.Series
    best: float | None = None

    @cached_property
    def differences(self) -> pd.Series:
        """By seed, as shares of the weaker one's shortfall, or of the greater count."""
        means = self.first_values.mean(), self.second_values.mean()
        scale = max(means) if self.best is None else self.best - min(means)
        return (self.first_values - self.second_values).dropna() / (scale if scale > 0 else 1)


@dataclass(frozen=True)
class Contrast:
    """What the tests say of one comparison, or of the same one in several cases."""

    comparisons: Sequence[Comparison]
    difference: Estimate
    direction: float
    p_value: float  # Corrected for its family.

    @property
    def comparison(self) -> Comparison:
        return self.comparisons[0]

    @property
    def standing(self) -> Standing:
        if self.difference.low > -MARGIN and self.difference.high < MARGIN:
            return Standing.EQUIVALENT
        if self.p_value >= LEVEL:
            return Standing.UNDECIDED
        return Standing.AHEAD if self.direction > 0 else Standing.BEHIND

    @property
    def runs_to_decide(self) -> int | None:
        """If it is undecided, estimate the runs that would show a lead, or none that matters."""
        differences = _by_seed_over(self.comparisons)
        if self.standing != Standing.UNDECIDED or len(differences) < 2:
            return None
        # The larger of the distances from 0 and from the margin is the sooner told.
        size = abs(float(differences.mean()))
        needed = runs_needed(max(size, MARGIN - size), float(differences.std()))
        return max(needed, len(differences) + 1)


class Evidence(NamedTuple):
    single: list[Contrast]
    overall: list[Contrast]  # One for each pair and measure, over all its cases.

    @property
    def verdict(self) -> ClaimVerdict:
        single, overall = ({finding.standing for finding in findings} for findings in self)
        if not overall:
            return ClaimVerdict.NOT_RUN
        if Standing.BEHIND in overall:
            return ClaimVerdict.MIXED if Standing.AHEAD in overall else ClaimVerdict.FAILS
        if overall == {Standing.AHEAD} and Standing.BEHIND not in single:
            return ClaimVerdict.HOLDS
        if Standing.AHEAD in overall:
            return ClaimVerdict.IN_PART
        if {Standing.AHEAD, Standing.BEHIND} <= single:
            return ClaimVerdict.MIXED
        return (
            ClaimVerdict.EQUIVALENT if overall == {Standing.EQUIVALENT} else ClaimVerdict.UNDECIDED
        )

    def about(self, first: str) -> "Evidence":
        return Evidence(*([f for f in each if f.comparison.first == first] for each in self))


def examine(family: Iterable[Comparison]) -> Evidence:
    """Test each comparison, once even if two tables hold it, and then each over all its cases."""
    distinct = {(c.case, c.measure, c.first, c.second): c for c in family if len(c.differences)}
    cases = defaultdict(list)
    for c in distinct.values():
        cases[c.measure, c.first, c.second].append(c)
    return Evidence(_findings([[c] for c in distinct.values()]), _findings(list(cases.values())))


def _findings(family: Sequence[Sequence[Comparison]]) -> list[Contrast]:
    tests = [
        stouffer([signed_rank_test(c.differences.to_numpy()) for c in cases]) for cases in family
    ]
    corrected = holm([test.p_value for test in tests])
    return [
        Contrast(cases, hodges_lehmann(_by_seed_over(cases).to_numpy()), test.direction, p_value)
        for cases, test, p_value in zip(family, tests, corrected, strict=True)
    ]


def _by_seed_over(cases: Sequence[Comparison]) -> pd.Series:
    """Give each seed's mean difference over the cases."""
    return pd.concat([c.differences for c in cases], axis=1).mean(axis=1)


def experiments(runs: pd.DataFrame, algorithms: Sequence[str]) -> list[pd.DataFrame]:
    """The runs of each experiment of these algorithms, table by table."""
    chosen = runs[runs["algorithm"].isin(algorithms)]
    keys = ["table", "instance", "start", "algorithm"]
    return [rows for _, rows in chosen.groupby(keys, sort=False)]


def with_objectives(runs: pd.DataFrame, count: int) -> pd.DataFrame:
    return runs.loc[runs["objectives"].map(lambda names: len(json.loads(names))) == count]


def rivals(
    runs: pd.DataFrame, firsts: Sequence[str], seconds: Sequence[str], equal_budget: bool = True
) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """Pairs that share their instance, their start, and a table and so its reference points."""
    for first, second in product(experiments(runs, firsts), experiments(runs, seconds)):
        starts = {first["start"].iloc[0], second["start"].iloc[0]} - {*STARTLESS}
        same = agree(first, second, "table", "instance", *(_BUDGET if equal_budget else ()))
        if same and len(starts) <= 1:
            yield first, second


def agree(first: pd.DataFrame, second: pd.DataFrame, *columns: str) -> bool:
    pairs = [(first[column].iloc[0], second[column].iloc[0]) for column in columns]
    return all(one == other or (pd.isna(one) and pd.isna(other)) for one, other in pairs)


def case_of(rows: pd.DataFrame) -> str:
    return f"{rows['instance'].iloc[0]} from {rows['start'].iloc[0]}"


def compare(first: pd.DataFrame, second: pd.DataFrame, metric: str, case: str) -> Comparison:
    names = first["algorithm"].iloc[0], second["algorithm"].iloc[0]
    values = by_seed(first, metric, second), by_seed(second, metric, first)
    best = first[_BEST[metric]].iloc[0] if metric in _BEST else None
    return Comparison(case, metric.upper(), *names, *values, best)


def by_seed(rows: pd.DataFrame, metric: str, rival: pd.DataFrame) -> pd.Series:
    """A deterministic algorithm's one value stands for each of its rival's seeds."""
    if rows["deterministic"].all() and not rival["deterministic"].all():
        return pd.Series(rows[metric].iloc[0], rival["seed"], float)
    return rows.set_index("seed")[metric].astype(float)


def contests(
    runs: pd.DataFrame,
    firsts: Sequence[str],
    seconds: Sequence[str],
    *metrics: str,
    equal_budget: bool = True,
) -> Iterator[Comparison]:
    """That each of `firsts` beats each of `seconds` on each metric, wherever both were run."""
    for first, second in rivals(runs, firsts, seconds, equal_budget):
        for metric in metrics:
            if first[metric].notna().all() and second[metric].notna().all():
                yield compare(first, second, metric, case_of(first))


def start_contests(
    runs: pd.DataFrame, firsts: Sequence[str], seconds: Sequence[str], metric: str
) -> Iterator[Comparison]:
    """That each algorithm gets more from the starts `firsts` than from `seconds`, in any table."""
    for first, second in permutations(experiments(runs, runs["algorithm"].unique()), 2):
        starts = first["start"].iloc[0], second["start"].iloc[0]
        wanted = starts[0] in firsts and starts[1] in seconds
        if wanted and agree(first, second, "instance", "algorithm", *_BUDGET):
            case = f"{first['algorithm'].iloc[0]} on {first['instance'].iloc[0]}"
            yield replace(compare(first, second, metric, case), first=starts[0], second=starts[1])
