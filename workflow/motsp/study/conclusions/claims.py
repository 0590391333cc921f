"""The paper's claims, each as the comparisons that would bear it out."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import pandas as pd

from motsp.phase2.hyper.settings import ALL_MOVES
from motsp.study.conclusions.evidence import (
    Comparison,
    case_of,
    compare,
    contests,
    experiments,
    rivals,
    start_contests,
    with_objectives,
)

_RULES = ("BRTL", "RW", "RWTL")


class PaperClaim(NamedTuple):
    statement: str
    method: str
    comparisons: Callable[[pd.DataFrame], Iterator[Comparison]]


def _p1ins_alone(runs: pd.DataFrame) -> Iterator[Comparison]:
    yield from contests(runs, ["P1INS"], [*_RULES, "RND", "2EXC"], "fh", "pe")
    yield from contests(runs, _RULES, ["P1INS"], "rh")


def _dummy_chosen_least(runs: pd.DataFrame) -> Iterator[Comparison]:
    for rows in experiments(runs, ["BRTL"]):
        trials = pd.DataFrame(map(json.loads, rows["trials"]), index=rows["seed"])
        if "DUM" in trials and trials.shape[1] > 1:
            rarest = trials.drop(columns="DUM").mean().idxmin()
            names = f"{case_of(rows)} ({rarest})", "scans", "the rarest other move", "DUM"
            yield Comparison(*names, trials[rarest], trials["DUM"])


def _min_crowds_the_centre(runs: pd.DataFrame) -> Iterator[Comparison]:
    runs = runs[runs["algorithm"] == "BRTL"]
    others = [start for start in runs["start"].unique() if start != "MIN"]
    for comparison in start_contests(runs, ["MIN"], others, "centre"):
        yield replace(comparison, measure="the share of central points")


def _equal_time(start: str, runs: pd.DataFrame) -> Iterator[Comparison]:
    runs = with_objectives(runs[runs["start"] == start], 3)
    timed = runs[runs["max_seconds"].notna() & runs["max_evaluations"].isna()]
    for pair in rivals(timed, ["BRTL", "BRTL-timed"], ["2PPLS", "2PPLS-limited", "2PPLS-timed"]):
        spent = " and ".join(f"{rows['seconds'].mean():.2f}" for rows in pair)
        yield compare(*pair, "h", f"{case_of(pair[0])}, {spent} CPU seconds")


def _equal_evaluations(runs: pd.DataFrame) -> Iterator[Comparison]:
    counted = with_objectives(runs[runs["max_seconds"].isna()], 3)
    return contests(counted, ["BRTL"], ["2PPLS-limited"], "h")


CLAIMS = (
    PaperClaim(
        "Selection beats random choice",
        "BRTL, RW and RWTL against RND, on FH.",
        lambda runs: contests(runs, _RULES, ["RND"], "fh"),
    ),
    PaperClaim(
        "BRTL is the best rule",
        "BRTL against RW and RWTL, on FH.",
        lambda runs: contests(runs, ["BRTL"], ["RW", "RWTL"], "fh"),
    ),
    PaperClaim(
        "P1INS alone wins on FH and PE, but not on RH",
        "P1INS against BRTL, RW, RWTL, RND and 2EXC on FH and PE. The rules against it on RH.",
        _p1ins_alone,
    ),
    PaperClaim(
        "DUM is chosen least",
        "The scans that BRTL gives to the rarest of its other moves against DUM's, run by run.",
        _dummy_chosen_least,
    ),
    PaperClaim(
        "MIN starts crowd the centre",
        "BRTL from MIN against BRTL from each other start, on the share of its points that are in"
        " the better half of the best front's range in every objective.",
        _min_crowds_the_centre,
    ),
    PaperClaim(
        "2PPLS wins on two objectives",
        "2PPLS, which runs to its end as in the paper, against BRTL, on H, R and PE.",
        lambda runs: contests(
            with_objectives(runs, 2), ["2PPLS"], ["BRTL"], "h", "r", "pe", equal_budget=False
        ),
    ),
    *(
        PaperClaim(
            f"BRTL wins at equal time on three objectives, from {start}",
            "BRTL against 2PPLS on H, from this start and with the same limit on the CPU seconds"
            " of phase 2. Each case gives the mean seconds that they spent.",
            partial(_equal_time, start),
        )
        for start in ("ALL", "MIN")
    ),
    PaperClaim(
        "BRTL beats EMOSA",
        "BRTL against our EMOSA on H, with the same budget. As in the paper, BRTL starts from"
        " phase 1, which the budget does not count, and EMOSA from random tours.",
        lambda runs: contests(runs, ["BRTL"], ["EMOSA"], "h"),
    ),
    PaperClaim(
        "Beyond the paper: BRTL wins at equal evaluations on three objectives",
        "BRTL against 2PPLS on H, with the same limit on the neighbours evaluated. This is the"
        " repeatable counterpart of the claim about time.",
        _equal_evaluations,
    ),
)


def _beats(statement: str, firsts: Sequence[str], seconds: Sequence[str]) -> PaperClaim:
    method = f"{', '.join(firsts)} against {', '.join(seconds)}, on H and R, with the same budget."
    return PaperClaim(statement, method, lambda runs: contests(runs, firsts, seconds, "h", "r"))


_REVIEWED = ("MOGLS", "PD-TPLS", "SLS", "PMA")
# What the paper's section 2.6 reports of earlier work.
REVIEW_CLAIMS = (
    _beats("PD-TPLS beats MOGLS", ["PD-TPLS"], ["MOGLS"]),
    _beats("SLS beats MOGLS", ["SLS"], ["MOGLS"]),
    _beats("PMA beats PD-TPLS", ["PMA"], ["PD-TPLS"]),
    _beats("2PPLS with perturbation beats PMA", ["2PPLS-perturbed"], ["PMA"]),
    _beats("Beyond the review: BRTL beats the methods that it reviews", ["BRTL"], _REVIEWED),
    _beats(
        "Beyond the review: auto beats all the others",
        ["auto"],
        [*_REVIEWED, "2PPLS", "2PPLS-perturbed", "BRTL", "EMOSA"],
    ),
)


_SELECTOR, _RANDOM_CHOICE, _LOCAL_SEARCH = "BRTL", "RND", "2PPLS"
_BEST_MOVE = "the best single move"


def _against_each_rival(runs: pd.DataFrame) -> Iterator[Comparison]:
    """On each instance, the best single move is the one with the greatest mean in these runs."""
    for _, own in runs.groupby("instance", sort=False):
        yield from contests(own, [_SELECTOR], [_RANDOM_CHOICE], "h")
        if len(means := own[own["algorithm"].isin(ALL_MOVES)].groupby("algorithm")["h"].mean()):
            for c in contests(own, [_SELECTOR], [means.idxmax()], "h"):
                yield replace(c, case=f"{c.case} ({c.second})", second=_BEST_MOVE)
        yield from contests(own, [_SELECTOR], [_LOCAL_SEARCH], "h")


def _at_width(runs: pd.DataFrame, place: int) -> Iterator[Comparison]:
    """The table lists its instances from the loosest windows to the tightest."""
    return _against_each_rival(runs[runs["instance"] == runs["instance"].iloc[place]])


def _lead_grows(runs: pd.DataFrame) -> Iterator[Comparison]:
    for tight, loose in zip(_at_width(runs, -1), _at_width(runs, 0), strict=True):
        leads = tight.differences, loose.differences
        whole = min(lead.mean() for lead in leads) + 1  # They are shares already.
        names = "the tightest instance", "the loosest"
        yield Comparison("both", f"BRTL's lead over {tight.second}", *names, *leads, best=whole)


_RIVALS = "BRTL against RND, the best single move and 2PPLS, on H and with the same budget"
# What the paper's section 5 expects of highly constrained problems.
CONCLUSION_CLAIMS = (
    PaperClaim(
        "Choosing among moves pays under tight windows",
        f"{_RIVALS}, on the instance with the tightest windows.",
        lambda runs: _at_width(runs, -1),
    ),
    PaperClaim(
        "It pays more under tight windows than under loose ones",
        "BRTL's lead over each rival under the tightest windows against that under the loosest.",
        _lead_grows,
    ),
    PaperClaim(
        "It pays under windows of any width", f"{_RIVALS}, on all instances.", _against_each_rival
    ),
)
