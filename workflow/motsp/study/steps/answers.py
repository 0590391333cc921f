"""The step that checks what a program answered, or a stored front, and keeps it as runs."""

import csv
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import moocore
import numpy as np
from numpy.typing import NDArray

from motsp.errors import InputError, MotspError
from motsp.study.problems import StudyProblem
from motsp.study.programs import FORMAT_VERSION
from motsp.study.runs import Run, failed_run, save_runs

_QUOTED_LETTERS = 60
_QUOTED_LINES = 10
_LONGEST_LINE = 2**24
_DECORATION = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|[\x00-\x1f\x7f-\x9f\u2500-\u27bf\ufffd]")
_UNDERLINE = re.compile(r"[~^]+")  # As under a line of Python's traceback.
_BEYOND_LATEX = re.compile(r"[^ -~À-ÏÑ-ÖØ-Ýß-ïñ-öø-ýÿ]")  # pdfLaTeX has the others by default.


class _AnswerLine(NamedTuple):
    """One solution: the costs that it claims, its tour, or both."""

    number: int
    costs: list[float]
    tour: list[float]


def gather_runs(
    instance_path: str,
    paths: Sequence[str],
    output: str,
    *,
    label: dict[str, Any],
    budget: dict[str, Any],
    first_seed: int | None = None,
    trip: dict[str, Any] | None = None,
) -> None:
    """The `paths` are the records of a program's runs or, with a `first_seed`, stored fronts."""
    problem = StudyProblem(instance_path, trip)
    if first_seed is None:
        runs: Iterable[Run] = (_program_run(problem, Path(path)) for path in paths)
    else:
        runs = _stored_runs(problem, paths, first_seed)
    label = {"phase": 2, **label, "solver": "", "start_size": 0, "stored": first_seed is not None}
    label |= {"budget": budget, "settings": {}, "objectives": problem.objectives}
    save_runs(output, label, map(_reported, runs))


def _reported(run: Run) -> Run:
    state = run.facts.get("status", f"a front of size {len(run.arrays['points'])}")
    print(f"Seed {run.facts['seed']}: {state}. {run.facts.get('detail', '')}".rstrip())
    return run


def _program_run(problem: StudyProblem, record_path: Path) -> Run:
    record = json.loads(record_path.read_bytes())
    if record.get("format_version") != FORMAT_VERSION:
        raise InputError(f"{record_path}: not in format {FORMAT_VERSION}; delete it and run again")
    facts = {key: record[key] for key in ("seed", "seconds", "wall_seconds", "peak_mb")}
    if record["fault"]:
        status = "timed out" if record["timed_out"] else "crashed"
        last_words = _last_words(record["messages"])
        detail = f"It {record['fault']}. {f'It said: {last_words}' if last_words else ''}"
        return failed_run(facts, status, detail.strip(), len(problem.objectives))
    answer = record_path.with_suffix(".txt")
    return _judged(problem, answer, (line for line in _lines_in(answer) if line[1]), facts)


def _last_words(messages: str) -> str:
    """Quote the last lines without colours, control characters or frames, which break LaTeX."""
    lines = (" ".join(_DECORATION.sub(" ", line).split()) for line in messages.splitlines())
    said = [line for line in lines if line and not _UNDERLINE.fullmatch(line)]
    return _escaped(" / ".join(said[-_QUOTED_LINES:]))


def _escaped(quotation: str) -> str:
    r"""Spell out the characters of a program's that might stop a table from being typeset.

    >>> print(_escaped("Zürich 🚀"))
    Zürich \U0001f680
    """
    return _BEYOND_LATEX.sub(lambda match: ascii(match[0])[1:-1], quotation)


def _stored_runs(problem: StudyProblem, paths: Sequence[str], first_seed: int) -> Iterator[Run]:
    """An empty line ends a run, as in moocore's format."""
    if not paths:
        detail = "No front is stored for this instance."
        yield failed_run({"seed": first_seed}, "missing", detail, len(problem.objectives))
    blocks: list[tuple[Path, list[tuple[int, str]]]] = []
    for path in map(Path, paths):
        own: list[list[tuple[int, str]]] = [[]]
        for number, text in _lines_in(path):
            if text:
                own[-1].append((number, text))
            elif own[-1]:
                own.append([])
        blocks += [(path, lines) for lines in list(filter(None, own)) or [[]]]
    for seed, (path, lines) in enumerate(blocks, first_seed):
        yield _judged(problem, path, lines, {"seed": seed})


def _lines_in(path: Path) -> Iterator[tuple[int, str]]:
    """Yield each line that is no comment, with its number."""
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        for number, text in enumerate(iter(lambda: file.readline(_LONGEST_LINE), ""), 1):
            if not text.lstrip().startswith("#"):
                yield number, text.strip()


def _judged(
    problem: StudyProblem, path: Path, texts: Iterable[tuple[int, str]], facts: dict[str, Any]
) -> Run:
    count = len(problem.objectives)
    try:
        lines = list(_solutions(texts, count, problem))
        if not lines:
            return failed_run(facts, "empty", f"{path} holds no solution.", count)
        if odd := [line for line in lines if bool(line.tour) != bool(lines[0].tour)]:
            raise InputError(f"line {odd[0].number}: give a tour on every line, or on none")
        if not lines[0].tour:
            return Run(facts | {"verified": False}, {"points": _claimed_points(problem, lines)})
        arrays = _costed_tours(problem, lines)
    except MotspError as fault:
        return failed_run(facts, "wrong", f"{path}, {fault}.", count)
    if not len(arrays["points"]):
        return failed_run(facts, "wrong", f"{path}: no tour keeps the trip's limits.", count)
    return Run(facts | {"verified": True}, arrays)


def _solutions(
    texts: Iterable[tuple[int, str]], objectives: int, problem: StudyProblem
) -> Iterator[_AnswerLine]:
    """Read lines of numbers, or the rows of a table such as front.csv."""
    headings: list[str] = []
    for place, (number, text) in enumerate(texts):
        if not place and (headings := _headings(text, problem)):
            continue
        if "tour" in headings:
            cells = dict(zip(headings, _cells(text), strict=False))
            if not (tour := _numbers(cells.get("tour", ""), number)):
                raise InputError(f"line {number}: it has no tour")
            yield _AnswerLine(number, [], tour)
        elif len(numbers := _numbers(text, number)) == objectives and (
            headings or not problem.could_be_tour(numbers)
        ):
            yield _AnswerLine(number, numbers, [])
        else:
            yield _AnswerLine(number, [], numbers)


def _headings(text: str, problem: StudyProblem) -> list[str]:
    """A first line is a header if it names a column `tour`, or the objectives in their order."""
    cells = [cell.strip().lower() for cell in _cells(text)]
    names = [name.lower().removeprefix("minus ") for name in problem.objectives]
    return cells if "tour" in cells or names in (cells, text.lower().split()) else []


def _cells(text: str) -> list[str]:
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_LINE))
    return next(csv.reader([text]))


def _numbers(text: str, line: int) -> list[float]:
    try:
        numbers = [float(word) for word in re.split(r"[\s,]+", text) if word]
    except ValueError:
        numbers = [np.nan]
    if not np.isfinite(numbers).all():
        quotation = _escaped(repr(text[:_QUOTED_LETTERS]))
        raise InputError(f"line {line}: expected finite numbers, not {quotation}")
    return numbers


def _claimed_points(problem: StudyProblem, lines: Sequence[_AnswerLine]) -> NDArray:
    """Bare points cannot be checked, but one below a simple bound is surely wrong."""
    points = np.array([line.costs for line in lines]) * problem.signs
    if (impossible := (points < problem.lower_bounds()).any(axis=1)).any():
        line = lines[impossible.argmax()]
        raise InputError(f"line {line.number}: no tour can cost as little as {line.costs}")
    return moocore.filter_dominated(points)


def _costed_tours(problem: StudyProblem, lines: Sequence[_AnswerLine]) -> dict[str, NDArray]:
    # Cities count from 1, unless some tour holds a 0.
    first_city = 0 if any(0 in line.tour for line in lines) else 1
    tours = []
    for line in lines:
        try:
            tours.append(problem.checked_tour(line.tour, first_city))
        except InputError as fault:
            raise InputError(f"line {line.number}: {fault}") from None
    return problem.arrays_of(problem.front_of_tours(tours))
