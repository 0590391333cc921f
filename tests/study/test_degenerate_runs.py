"""Every figure, table and verdict on runs that give them nothing to work with."""

import numpy as np
import pytest

from motsp.study.conclusions.agreement import write_agreement
from motsp.study.conclusions.verdicts import write_extensions, write_summary
from motsp.study.runs import Run, save_runs
from motsp.study.steps.figures import draw_boxes, draw_figure
from motsp.study.steps.metrics import write_metrics
from motsp.study.steps.pooling import collect, pool
from motsp.study.tables.mean_tables import write_table
from motsp.study.tidy import read_rows

pytestmark = pytest.mark.filterwarnings("error")

ALGORITHMS = ("BRTL", "RND")
KINDS = "fronts gaps move_history move_totals attainment attainment_difference convergence"
STUDIES = {
    "equal runs": (6, [(1, 9), (4, 4), (9, 1)]),
    "one run": (1, [(1, 9, 3), (4, 4, 2), (9, 1, 0)]),
    "one point": (2, [(0, 5)]),
}


@pytest.fixture(scope="module", params=STUDIES)
def study(request, tmp_path_factory):
    """A folder in which phase 1 and every run of two algorithms found the same points."""
    folder, (count, points) = tmp_path_factory.mktemp("study"), STUDIES[request.param]
    arrays = {"points": np.array(points), "populations": np.array(points)}
    arrays |= {"population_sizes": np.array([len(points)]), "tours": np.zeros((len(points), 3))}
    arrays |= {"trials": np.ones((1, 2), int), "successes": np.zeros((1, 2), int)}
    facts = {"seconds": 0, "evaluations": 2, "thinned": False, "moves": ["2EXC", "DUM"]}
    label = {"instance": "towns", "objectives": list("abc")[: len(points[0])], "solver": "lkh"}
    save_runs(folder / "start.npz", label | {"phase": 1, "variant": "LK-ALL"}, [Run({}, arrays)])
    label |= {"phase": 2, "start": "ALL", "start_size": len(points), "settings": {}}
    for name in ALGORITHMS:
        runs = [Run(facts | {"seed": seed, "iterations": 1}, arrays) for seed in range(count)]
        own = {"algorithm": name, "budget": {"evaluations": 2}}
        save_runs(folder / f"{name}.npz", label | own, runs)
    references = {"towns": {"fh": "start", "h": None, "r": None}}
    write_metrics([folder / "start.npz", *experiments(folder)], folder / "t.csv", references)
    return folder


def experiments(folder):
    return [folder / f"{name}.npz" for name in ALGORITHMS]


@pytest.mark.parametrize("kind", KINDS.split())
def test_a_figure_is_drawn(study, kind):
    panels, output = experiments(study), study / f"{kind}.svg"
    draw_figure([study / "start.npz", *panels], [output], kind, panels)
    assert "BRTL from ALL" in output.read_text(encoding="utf-8")


def test_the_boxes_are_drawn(study):
    draw_boxes(study / "t.csv", [study / "boxes.svg"])
    assert "towns from ALL" in (study / "boxes.svg").read_text(encoding="utf-8")


def test_a_table_shows_no_gain_over_the_start(study):
    outputs = [study / f"table.{suffix}" for suffix in ("csv", "md", "tex")]
    rows = [{"instance": "towns", "start": "ALL", "algorithm": name} for name in ALGORITHMS]
    (study / "paper.csv").write_text("algorithm,fh\nBRTL,1000\nRND,1000")
    metrics = ["iterations", "rh", "fh", "h", "r", "pe"]
    write_table(
        study / "t.csv",
        study / "paper.csv",
        outputs,
        title="T",
        rows=rows,
        metrics=metrics,
        notes=[],
        show_start=True,
    )
    means = read_rows(outputs[0])
    assert means["fh"].tolist() == pytest.approx(means["fh_start"].tolist())
    assert "nan" not in outputs[1].read_text(encoding="utf-8")
    write_agreement([outputs[0]], study / "agreement.md")
    assert "0.00 |" in (study / "agreement.md").read_text(encoding="utf-8")


def test_nobody_wins(study):
    pool(experiments(study), study / "pooled.csv", study / "fronts" / "towns")
    collect([study / "t.csv"], study / "runs.csv", [study / "pooled.csv"], study / "fronts")
    runs = read_rows(study / "runs.csv")
    assert runs["fh_best"].tolist() == pytest.approx(runs["fh"].tolist())
    verdict = "no difference that matters" if runs["seed"].nunique() > 5 else "too few runs"
    write_summary(study / "runs.csv", study / "summary.md")
    assert f"random choice: {verdict}." in (study / "summary.md").read_text(encoding="utf-8")
    tables = [{"name": "t", "title": "T", "baseline": "BRTL"}]
    write_extensions(study / "runs.csv", study / "more.md", tables)
    assert f"{verdict.capitalize()}: RND" in (study / "more.md").read_text(encoding="utf-8")
