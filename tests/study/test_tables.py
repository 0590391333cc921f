"""From made-up runs, through their metrics, to a table."""

import numpy as np
import pytest

from motsp.errors import InputError
from motsp.study.runs import Run, save_runs
from motsp.study.steps.metrics import write_metrics
from motsp.study.tables.mean_tables import write_table
from motsp.study.tidy import read_rows

INSTANCE = "NA"  # Which pandas would read as a missing value.
FRONTS = {
    "Good": [[(2, 2)], [(4, 2)]],  # Up to (10, 10): 64 and 48.
    "Poor": [[(5, 5)], [(5, 5), (4, 9)]],  # 25 and 26.
}


def hyper_run(seed, points):
    facts = {"seed": seed, "seconds": 1, "evaluations": 9, "thinned": False, "iterations": 2}
    populations = {"populations": np.array([(8, 8), (6, 8), (8, 6)]), "population_sizes": [1, 2]}
    return Run(facts, {k: np.array(v) for k, v in {"points": points, **populations}.items()})


@pytest.fixture
def metrics(tmp_path):
    paths = [tmp_path / f"{name}.npz" for name in ("phase1", *FRONTS)]
    supported = Run({}, {"points": np.array([(0, 10), (10, 0)])})
    save_runs(paths[0], {"phase": 1, "instance": INSTANCE, "variant": "LK-ALL"}, [supported])
    label = {"phase": 2, "instance": INSTANCE, "start": "ALL", "solver": "lkh", "start_size": 2}
    label |= {"settings": {}, "budget": {"evaluations": 9000}, "objectives": ["=km", "h_1"]}
    for path, (name, fronts) in zip(paths[1:], FRONTS.items(), strict=True):
        save_runs(path, label | {"algorithm": name}, map(hyper_run, (1, 2), fronts))
    references = {INSTANCE: {"fh": "phase1", "h": 20, "r": [10, 20]}}
    write_metrics(paths, tmp_path / "metrics.csv", references)
    return tmp_path / "metrics.csv"


def table_of(metrics, published=None, rows=None, columns=("rh", "fh", "pe")):
    rows = rows or [{"instance": INSTANCE, "start": "ALL", "algorithm": a} for a in FRONTS][::-1]
    csv, markdown, latex = (metrics.with_name(f"table.{end}") for end in ("csv", "md", "tex"))
    if published:
        metrics.with_name("paper.csv").write_text(published)
    path = published and metrics.with_name("paper.csv")
    write_table(
        metrics,
        path,
        (csv, markdown, latex),
        title="Title",
        rows=rows,
        metrics=columns,
        notes=["My note."],
    )
    return read_rows(csv), markdown.read_text(encoding="utf-8")


def test_each_run_is_measured_at_its_recorded_references(metrics):
    runs = read_rows(metrics)
    assert runs["fh"].tolist() == [64, 48, 25, 26]
    assert runs["h"][0] == 18 * 18
    assert runs["rh"][0] == (4 + 12) / 2
    assert runs["pe"].tolist() == [1, 1, 1, 2]
    recorded = runs.loc[0, ["ideal", "fh_reference", "r_reference"]].tolist()
    assert recorded == ["[0.0, 0.0]", "[10.0, 10.0]", "[10.0, 20.0]"]


def test_a_table_has_means_deviations_and_the_best_in_bold(metrics):
    means, markdown = table_of(metrics)
    assert list(means)[:5] == ["start", "algorithm", "rh", "fh", "pe"]
    assert means["fh"].tolist() == [25.5, 56]
    assert means["fh_sd"].tolist() == pytest.approx([0.5**0.5, 128**0.5])
    assert "| ALL (2) | Poor | **8.00 ± 0.00** | 25.50 ± 0.71 | **1.5 ± 0.7** |" in markdown
    assert "|  | Good | **8.00 ± 0.00** | **56.00 ± 11.31** | 1.0 ± 0.0 |" in markdown
    assert r"- NA (=km, h\_1): RH and FH up to (10, 10)." in markdown
    assert "2 runs of up to 9,000 evaluations" in markdown
    assert "- My note." in markdown


def test_published_values_and_their_notes_stand_beside_matching_rows_only(metrics):
    means, markdown = table_of(metrics, "instance,algorithm,fh,note\nNA,Good,61,Hm.\nX,Poor,3,No.")
    assert means["fh_paper"].fillna(0).tolist() == [0, 61]
    assert "| **56.00 ± 11.31** | 61.00 |" in markdown
    assert "Hm." in markdown
    assert "No." not in markdown
    assert "Paper" not in table_of(metrics, "instance,algorithm,fh\nX,Poor,3")[1]


@pytest.mark.parametrize(
    "published", ["fh\n1", "instance,fh\nNA,1\nNA,2", "algorithm,fh\nGood,many", "\n"]
)
def test_a_broken_file_of_published_values_is_refused(metrics, published):
    with pytest.raises(InputError, match=r"paper\.csv"):
        table_of(metrics, published)


@pytest.mark.parametrize("ran", [0, 1])
def test_a_row_that_was_not_run_says_that_it_needs_concorde(tmp_path, ran):
    rows = [
        {"instance": "big", "variant": "EXA-ALL", "solver": "needs Concorde"},
        {"instance": "big", "variant": "LK-MIN", "solver": "lkh"},
    ]
    run = Run({"seed": 1, "seconds": 0.5}, {"points": np.eye(2)})
    save_runs(tmp_path / "runs.npz", {"phase": 1, **rows[1]}, [run])
    write_metrics([tmp_path / "runs.npz"][:ran], tmp_path / "metrics.csv", {})
    columns = ["solutions", "seconds"]
    means, markdown = table_of(tmp_path / "metrics.csv", None, rows[: 1 + ran], columns)
    assert list(means)[:5] == ["instance", "variant", "solver", "solutions", "seconds"]
    assert means["runs"].tolist() == [0, 1][: 1 + ran]
    assert "| big | EXA-ALL | needs Concorde | – | – |" in markdown
