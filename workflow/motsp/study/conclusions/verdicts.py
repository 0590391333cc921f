"""The steps that write verdicts as Markdown: on a set of claims, and on variants of a baseline."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import pandas as pd

from motsp.files import write_text
from motsp.study.conclusions.claims import CLAIMS, CONCLUSION_CLAIMS, REVIEW_CLAIMS, PaperClaim
from motsp.study.conclusions.evidence import (
    MARGIN,
    ClaimVerdict,
    Contrast,
    Evidence,
    Standing,
    contests,
    examine,
    start_contests,
)
from motsp.study.conclusions.statistics import LEVEL
from motsp.study.tables.rendering import escape_markdown, grid
from motsp.study.tidy import read_rows

_SETS = {
    "paper": ("the paper", CLAIMS),
    "review": ("the paper's review", REVIEW_CLAIMS),
    "conclusion": ("the paper's conclusion", CONCLUSION_CLAIMS),
}
_VERDICTS = """\
A claim **holds** if over all cases each first is ahead, and in no single case behind. It **holds in
part** if some are ahead, and **does not hold** if some are behind. It is **mixed** if
there are both.
"""
_EXTENSION_METRICS = ("fh", "pe", "rh")
_ANSWERS = {
    ClaimVerdict.HOLDS: "Better",
    ClaimVerdict.IN_PART: "Better, but not in every case",
    ClaimVerdict.MIXED: "Better in some cases, and worse in others",
    ClaimVerdict.FAILS: "Worse",
    ClaimVerdict.EQUIVALENT: "No difference that matters",
    ClaimVerdict.UNDECIDED: "Too few runs",
}
_NOTES = (
    "Only runs with the baseline's budget are compared. FH gives the answer. RH describes the"
    " running population, and tends to grow with its size alone.\n"
)
_LABELS = ("Measure", "First", "Second", "Outcome")
_FIGURES = ("Difference", f"{1 - LEVEL:.0%} interval", "Holm's p")
_MOST_UNFOLDED = 12
_PHRASES = {
    Standing.AHEAD: "ahead of {}",
    Standing.BEHIND: "behind {}",
    Standing.EQUIVALENT: f"within {MARGIN:.0%} of {{}}",
    Standing.UNDECIDED: "not yet told apart from {}",
}


def write_summary(
    runs_path: str, output: str, judge: str = "paper", note: str = "", further: Sequence[str] = ()
) -> None:
    """`note` follows the verdicts, and then those of the summaries in `further`."""
    subject, claims = _SETS[judge]
    runs = read_rows(runs_path)
    runs = runs[runs["phase"] == 2] if len(runs) else runs
    judged = [(claim, examine(claim.comparisons(runs) if len(runs) else ())) for claim in claims]
    verdicts = [
        f"{number}. **{claim.statement}: {evidence.verdict}.** {reason(evidence)}".rstrip()
        for number, (claim, evidence) in enumerate(judged, 1)
    ]
    parts = [f"# Does {subject} hold?\n", *verdicts, f"\n{note}\n" if note else ""]
    for path in map(Path, further):
        opening = path.read_text(encoding="utf-8").partition("\n## ")[0]
        parts.append(f"#{opening.strip()}\n\nThe tests are in `{path.parent.name}/{path.name}`.\n")
    parts += ["## How to read this\n", tests_on(runs.get("seed", ())), _VERDICTS]
    for number, (claim, evidence) in enumerate(judged, 1):
        parts += _section(number, claim, evidence)
    write_text(output, "\n".join(parts))


def _section(number: int, claim: PaperClaim, evidence: Evidence) -> Iterator[str]:
    yield f"## {number}. {claim.statement}\n"
    yield f"Verdict: **{evidence.verdict}**. {claim.method}\n"
    if len(evidence.overall) < len(evidence.single):
        yield overall(evidence.overall)
    if evidence.single:
        yield in_detail(evidence.single)


def write_extensions(runs_path: str, output: str, tables: Sequence[dict[str, str]]) -> None:
    """Each of the `tables` has a `name`, a `title` and a `baseline`."""
    runs = read_rows(runs_path)
    answers, sections = [], []
    for table in tables:
        title, baseline = escape_markdown(table["title"]), table["baseline"]
        own = runs[runs["table"] == table["name"]]
        by_metric = [_against(baseline, own, metric) for metric in _EXTENSION_METRICS]
        answer = " ".join(_answer(by_metric[0])) or "Not compared."
        answers.append(f"- **{title}** {escape_markdown(f'Against {baseline}. {answer}')}")
        sections += [
            f"## {title}\n",
            overall([finding for evidence in by_metric for finding in evidence.overall]),
            in_detail([finding for evidence in by_metric for finding in evidence.single]),
        ]
    opening = "\n".join(answers) or "Not run: no table has a `baseline`."
    guide = ["## How to read this\n", tests_on(runs.get("seed", ())), _NOTES]
    write_text(output, "\n".join(["# What helps?\n", f"{opening}\n", *guide, *sections]))


def _against(baseline: str, runs: pd.DataFrame, metric: str) -> Evidence:
    key = "algorithm" if baseline in runs["algorithm"].to_numpy() else "start"
    others = [name for name in runs[key].unique() if name != baseline]
    pair_up = contests if key == "algorithm" else start_contests
    return examine(pair_up(runs, others, [baseline], metric))


def _answer(evidence: Evidence) -> Iterator[str]:
    variants = defaultdict(list)
    for finding in evidence.overall:
        name = finding.comparison.first
        variants[evidence.about(name).verdict].append(f"{name} ({finding.difference.value:+.0%})")
    for verdict, words in _ANSWERS.items():
        if variants[verdict]:
            yield f"{words}: {', '.join(variants[verdict])}."


def tests_on(seeds: Iterable[int]) -> str:
    used = sorted(set(map(int, seeds)))
    return f"""\
{f"The runs have the seeds {used[0]} to {used[-1]}, and are paired by seed." if used else ""}
A difference in FH, RH, H or R is the share that the stronger algorithm gains of what the weaker one
lacks to the best known front. A difference in a count is a share of the greater count.
A case is an instance and a start. It takes Wilcoxon's signed-rank test, and Hodges and Lehmann's
estimate with its interval. Over all cases the tests are combined by Stouffer's method.

- **{Standing.EQUIVALENT}**: the whole interval lies within the margin of ±{MARGIN:.0%}.
- **{Standing.AHEAD}**, **{Standing.BEHIND}**: otherwise, Holm's corrected p is below {LEVEL}.
- **{Standing.UNDECIDED}**: neither. That is no proof of equality.
"""


def reason(evidence: Evidence) -> str:
    """Who is ahead of whom over all cases, by how much, and how the single cases fall."""
    groups = defaultdict(list)
    for finding in evidence.overall:
        groups[finding.standing, finding.comparison.measure].append(finding)
    sentences = [
        sentence
        for key in sorted(groups, key=lambda key: list(Standing).index(key[0]))
        for sentence in _sentences(groups[key])
    ]
    if len(evidence.single) > len(evidence.overall):
        counts = Counter(finding.standing for finding in evidence.single)
        tally = ", ".join(
            f"{counts[standing]} {standing}" for standing in Standing if counts[standing]
        )
        sentences.append(f"Single cases: {tally}.")
    if needed := [f.runs_to_decide for f in evidence.overall if f.runs_to_decide]:
        sentences.append(f"About {max(needed):,} runs would decide what is open.")
    return escape_markdown(" ".join(sentences))


def _sentences(alike: Sequence[Contrast]) -> Iterable[str]:
    """For findings with one standing and measure. Firsts with the same seconds share a sentence."""
    seconds_of, groups = defaultdict(list), defaultdict(list)
    for finding in alike:
        seconds_of[finding.comparison.first].append(finding.comparison.second)
    for finding in alike:
        groups[_listed(seconds_of[finding.comparison.first])].append(finding)
    for seconds, group in groups.items():
        firsts = list(dict.fromkeys(finding.comparison.first for finding in group))
        subject = f"{_listed(firsts)} {'is' if len(firsts) == 1 else 'are'}"
        phrase = _PHRASES[group[0].standing].format(seconds)
        yield f"In {group[0].comparison.measure}, {subject} {phrase}{_size(group)}."


def _size(alike: Sequence[Contrast]) -> str:
    if alike[0].standing not in (Standing.AHEAD, Standing.BEHIND):
        return ""
    sizes = sorted(abs(finding.difference.value) for finding in alike)
    return " by " + " to ".join(dict.fromkeys(f"{size:.0%}" for size in (sizes[0], sizes[-1])))


def _listed(names: Sequence[str]) -> str:
    """
    >>> _listed(["a"]), _listed(["a", "b", "c"])
    ('a', 'a, b and c')
    """
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def overall(findings: Sequence[Contrast]) -> str:
    """A table of findings that each span several cases."""
    rows = [[*_labels(f), len(f.comparisons), *_figures(f)] for f in findings]
    return grid([*_LABELS, "Cases", *_FIGURES], rows, len(_LABELS))


def in_detail(findings: Sequence[Contrast]) -> str:
    """A table of single cases, folded if it is long."""
    headings = ["Case", *_LABELS, "First's mean", "Second's mean", "Pairs", *_FIGURES]
    rows = []
    for finding in findings:
        c = finding.comparison
        means = [f"{values.mean():.6g}" for values in (c.first_values, c.second_values)]
        rows.append([c.case, *_labels(finding), *means, len(c.differences), *_figures(finding)])
    fold = "<details open>" if len(rows) <= _MOST_UNFOLDED else "<details>"
    table = grid(headings, rows, 1 + len(_LABELS))
    return f"{fold}<summary>Case by case</summary>\n\n{table}\n</details>\n"


def _labels(finding: Contrast) -> list[str]:
    c = finding.comparison
    return [c.measure, c.first, c.second, finding.standing]


def _figures(finding: Contrast) -> list[str]:
    value, low, high = finding.difference
    interval = f"{low:+.1%} to {high:+.1%}" if math.isfinite(low) else "unbounded"
    return [f"{value:+.1%}", interval, f"{finding.p_value:.2g}"]
