"""What the release 0.2.0 documented, took or wrote still works."""

import json
import runpy
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from click.testing import CliRunner

import motsp
from motsp.cli.main import main
from motsp.instances.storage import load_instance
from motsp.study.runs import Runs
from motsp.study.steps.proof_parts import join_parts
from studies import build_table, plan_of
from support import needs_elkai
from workflows import planned

RELEASE = Path(__file__).parent / "release_0_2_0"
LAYER = yaml.safe_load((RELEASE / "trips.yaml").read_bytes())
SOLVES = {
    "modes": "modes.csv places.csv --from Elm --limit hours=7",
    "revisit": "modes.csv places.csv --from Alder --stops Cedar,Fir --revisit",
    "scenic": "legs.csv --from Birch --open --maximize scenery --bottleneck hours",
}
FLAGS = {
    "solve": "--out --algorithm --time --evaluations --seed --threads --phase1 --start "
    "--max-points --objectives --no-leg --encoding --cities --from --to --open --stops --revisit "
    "--limit --maximize --bottleneck",
    "select": "-k --limit --maximize --reference",
    "plot": "--out --tour --instance",
}
TARGETS = "all claims rivals extensions scan_cap convergence proofs benchmark benchmarks mine walks"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(RELEASE, tmp_path, dirs_exist_ok=True)
    for record in tmp_path.glob("*/run.json"):
        text = record.read_text(encoding="utf-8")
        record.write_text(text.replace("FOLDER", tmp_path.as_posix()), encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run(line):
    result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def costs_in(path):
    return pd.read_csv(path).select_dtypes("number")


@needs_elkai
def test_a_program_prints_the_same(capsys):
    runpy.run_path("program.py")
    before = (RELEASE / "program.txt").read_text(encoding="utf-8")
    assert capsys.readouterr().out.splitlines() == before.splitlines()


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_keeps_its_flags(command):
    flags = {flag for option in main.get_command(None, command).params for flag in option.opts}
    assert set(FLAGS[command].split()) <= flags


@pytest.mark.parametrize("name", SOLVES)
def test_a_solve_writes_the_same_front_and_every_key_of_the_record(name):
    run(f"solve {SOLVES[name]} --threads 1 --out new")
    assert list(pd.read_csv("new/front.csv")) == list(pd.read_csv(f"{name}/front.csv"))
    assert costs_in("new/front.csv").equals(costs_in(f"{name}/front.csv"))
    old, new = (json.loads(Path(place, "run.json").read_bytes()) for place in (name, "new"))
    assert set(old) <= set(new)
    for key in ("inputs", "cities", "objectives", "solutions", "complete", "epsilon"):
        assert new[key] == old[key], key
    for key in ("trip", "reading"):
        assert {each: new[key][each] for each in old[key]} == old[key]
    for key in ("settings", "seconds"):
        assert set(old[key]) <= set(new[key])


@pytest.mark.parametrize("name", SOLVES)
def test_a_stored_front_is_selected_from_drawn_and_continued(name):
    header, *rows = Path(name, "front.csv").read_text().splitlines()
    first, *chosen = run(f"select {name}/front.csv -k 3 --limit euros=500").splitlines()
    assert first == header
    assert len(set(chosen) & set(rows)) == 3

    run(f"plot {name}/front.csv --out front.html")
    assert "Cedar" in Path("front.html").read_text(encoding="utf-8")
    run(f"solve {SOLVES[name]} --start {name}/front.csv --threads 1 --out new")
    assert costs_in("new/front.csv").equals(costs_in(f"{name}/front.csv"))


@pytest.mark.parametrize("name", ["modes", "revisit"])
def test_a_stored_route_keeps_its_places_and_modes(name):
    stored = pd.read_csv(f"{name}/front.csv").iloc[1]
    run(f"plot {name}/front.csv --tour 2 --out route.geojson")
    features = json.loads(Path("route.geojson").read_bytes())["features"]
    legs = [each["properties"] for each in features if "leg" in each["properties"]]
    assert " > ".join(leg["from"] for leg in legs) == stored["route"]
    assert " > ".join(leg["mode"] for leg in legs) == stored["modes"]
    assert sum(leg["euros"] for leg in legs) == stored["euros"]


def test_a_stored_instance_with_modes_gives_the_stored_front():
    trip = motsp.Trip(origin="Elm", limits={"hours": 7})
    found = motsp.solve(load_instance("results/instances/errand.npz"), trip=trip, threads=1)
    assert found.points.tolist() == costs_in("modes/front.csv").to_numpy().tolist()


@pytest.mark.parametrize("table", ["plain", "errands", "walks"])
def test_stored_runs_make_a_table(table):
    plan = plan_of(LAYER, base="config.yaml")
    stored = [Runs("results/phase2/{}/{}/{}.npz".format(*row)) for row in plan.experiments(table)]
    sizes = [np.mean([len(run.arrays["points"]) for run in runs]) for runs in stored]
    assert build_table(plan, table)["pe"].tolist() == sizes


@needs_elkai
@pytest.mark.parametrize("table", ["plain", "errands", "walks"])
def test_a_config_with_trips_repeats_the_stored_runs(table):
    plan = plan_of(LAYER, base="config.yaml")
    shutil.move("results", "stored")
    build_table(plan, table)
    for row in plan.experiments(table):
        old, new = (Runs("{}/phase2/{}/{}/{}.npz".format(f, *row)) for f in ("stored", "results"))
        assert new.label["objectives"] == old.label["objectives"]
        for before, now in zip(old, new, strict=True):
            assert set(before.facts) <= set(now.facts)
            assert now.arrays["tours"].shape[1] == before.arrays["tours"].shape[1]
            if table != "walks":  # A short search of an open trip may take another course.
                assert np.array_equal(now.arrays["points"], before.arrays["points"])


def test_the_stored_parts_of_a_proof_give_its_front():
    proof = Path("results/proofs/trees")
    parts = sorted(proof.glob("parts/*.npz"))
    join_parts("results/instances/trees.npz", proof / "start.npz", parts, "front.csv")
    assert Path("front.csv").read_text() == (proof / "front.csv").read_text()


def test_the_config_plans_every_target(folder):
    shutil.rmtree("results")
    run(f"init {folder}")
    shutil.copy("config.yaml", "config")
    stems = planned(*TARGETS.split(), "--configfile", "trips.yaml", cwd=folder)
    wanted = "tables/table7 tables/errands tables/mine/plain tables/walks claims/summary"
    wanted += " rivals/summary extensions scan_cap/agreement proofs/trees/front"
    assert set(wanted.split()) <= stems
