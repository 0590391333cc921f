import hashlib
import json
import os
import pty
import signal
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest
from click.testing import CliRunner

import motsp
from motsp.cli.interrupts import stop_on_signal
from motsp.cli.main import main
from motsp.cli.solve import command
from motsp.phase1.solvers.registry import SOLVERS
from motsp.phase2.algorithms import ALGORITHMS
from motsp.results.folder import FILES
from support import KRO, SHARED, brute_force_front, needs_shared, random_costs, tour_costs

KRO_AB = [KRO / "kroA100.tsp", KRO / "kroB100.tsp"]
COSTS = random_costs(3, 6, 2, symmetric=False)
TOWNS = ["=Ayr", "Bo'ness", "Évry", "D, E", "$F$", "北京"]
QUICK = ["--evaluations", "20000", "--threads", "1"]


def run(*words):
    return CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def record(folder):
    return json.loads((folder / "run.json").read_text())


@pytest.fixture
def legs(tmp_path):
    lines = ["from,to,hours,US$"] + [
        f'"{TOWNS[i]}","{TOWNS[j]}",{COSTS[0, i, j] / 10},{COSTS[1, i, j]}'
        for i, j in np.argwhere(~np.eye(6, dtype=bool))
    ]
    (tmp_path / "legs.csv").write_text("\n".join(lines), encoding="utf-8")
    return tmp_path / "legs.csv"


def test_a_solve_writes_the_true_front_its_record_and_its_plot(legs, tmp_path):
    out = tmp_path / "new" / "out"
    result = run("solve", legs, "--out", out, "--seed", 4, *QUICK)
    assert result.exit_code == 0
    assert sorted(contents(out)) == sorted(FILES)
    header, *rows = (out / "front.csv").read_text(encoding="utf-8").splitlines()
    assert header == "hours,US$,tour,route"
    cells = [row.split(",") for row in rows]
    points = [(int(hours.replace(".", "")), int(dollars)) for hours, dollars, *_ in cells]
    assert points == brute_force_front(COSTS)
    tours = np.array([row[2].split() for row in cells], dtype=int) - 1
    assert np.array_equal(tour_costs(COSTS, tours), points)
    assert not tours[:, 0].any()
    assert result.stdout.startswith(f"{len(rows)} solutions for 6 cities")

    facts = record(out)
    digest = hashlib.sha256(legs.read_bytes()).hexdigest()
    assert facts["inputs"] == [{"path": str(legs.resolve()), "sha256": digest}]
    assert (facts["format_version"], facts["settings"]["seed"]) == (3, 4)
    assert facts["seconds"].keys() == {"phase1", "phase2", "proof"}
    assert facts["versions"]["numpy"] == np.__version__


def test_a_seed_and_evaluations_repeat_the_front(tmp_path):
    for name in "ab":
        run("solve", *KRO_AB, "--cities", 20, "--out", tmp_path / name, *QUICK)
    assert contents(tmp_path / "a")["front.csv"] == contents(tmp_path / "b")["front.csv"]


@needs_shared
def test_the_independent_check_accepts_a_front(tmp_path):
    run("solve", *KRO_AB, "--cities", 20, "--out", tmp_path, *QUICK)
    check = [SHARED / "tools/check-front", tmp_path / "front.csv", *KRO_AB, "--cities", "20"]
    report = json.loads(subprocess.check_output([sys.executable, *check]))
    assert report["points"] == record(tmp_path)["solutions"]


def test_a_search_continues_from_the_front_that_it_replaces(tmp_path):
    common = ["solve", *KRO_AB, "--cities", 15, "--out", tmp_path]
    run(*common, "--algorithm", "none")
    first, digest = record(tmp_path), hashlib.sha256(contents(tmp_path)["front.csv"]).hexdigest()
    result = run(*common, "--algorithm", "2ppls", "--start", tmp_path / "front.csv")
    assert result.exit_code == 0
    assert "Warning" not in result.stderr
    assert "Replaced the earlier front" in result.stderr
    assert record(tmp_path)["solutions"] > first["solutions"]
    assert record(tmp_path)["start"]["sha256"] == digest


def test_the_user_is_told_of_thinning(tmp_path):
    result = run("solve", *KRO_AB, "--cities", 20, "--out", tmp_path, "--max-points", 10, *QUICK)
    assert "thinned" in result.stderr
    assert record(tmp_path)["thinned"]
    assert record(tmp_path)["solutions"] <= 10


@pytest.mark.parametrize(
    "fault",
    ["absent.tsp", "--cities 101", "--time -1", "--time nan", "--seed -1", "--start absent.csv"],
)
def test_bad_input_leaves_nothing_and_harms_nothing(tmp_path, fault):
    (tmp_path / "front.csv").write_text("earlier")
    for out in (tmp_path, tmp_path / "new"):
        assert run("solve", *KRO_AB, *fault.split(), "--out", out).exit_code == 2
    assert contents(tmp_path) == {"front.csv": b"earlier"}


@pytest.mark.parametrize("out", ["file", "file/below", "taken", "x" * 300, "dangling"])
def test_an_unwritable_folder_is_refused_before_the_search(tmp_path, monkeypatch, out):
    (tmp_path / "file").touch()
    (tmp_path / "taken" / "run.json").mkdir(parents=True)
    (tmp_path / "dangling").symlink_to("nowhere")
    monkeypatch.setattr(motsp, "solve", pytest.fail)
    result = run("solve", *KRO_AB, "--out", tmp_path / out)
    assert result.exit_code == 2
    assert "cannot write" in result.stderr


def test_a_failed_write_keeps_the_earlier_results(legs, tmp_path, monkeypatch):
    def fail(*_):
        raise OSError("disk full")

    run("solve", legs, "--out", tmp_path, *QUICK)
    earlier = contents(tmp_path)
    monkeypatch.setattr("motsp.outputs.write_record", fail)
    assert run("solve", legs, "--cities", 4, "--out", tmp_path, *QUICK).exit_code == 1
    assert contents(tmp_path) == earlier


def test_the_options_offer_every_algorithm_and_solver():
    options = {option.name: option.type for option in command.params}
    assert set(options["algorithm"].choices) == set(ALGORITHMS)
    assert set(options["phase1"].choices) == set(SOLVERS)


@pytest.mark.parametrize("kind", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_asks_to_stop_and_only_a_later_one_aborts(kind, monkeypatch):
    usual = signal.getsignal(kind)
    with stop_on_signal() as stop:
        signal.raise_signal(kind)
        signal.raise_signal(kind)
        assert stop.is_set()
        monkeypatch.setattr("motsp.cli.interrupts._ECHO_SECONDS", -1)
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(kind)
    assert signal.getsignal(kind) == usual


def test_on_a_terminal_progress_shows_and_ctrl_c_saves_the_front(tmp_path):
    screen, terminal = pty.openpty()
    call = [sys.executable, "-m", "motsp", "solve", *KRO_AB, "--out", tmp_path, "--time", "600"]
    options = {"stdout": terminal, "stderr": terminal, "env": os.environ | {"TERM": "xterm"}}
    with subprocess.Popen([*call, "--threads", "1"], **options) as process:
        os.close(terminal)
        shown = b""
        while b" evaluations" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        with suppress(OSError):  # That is how Linux reports the end of a terminal's output.
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    assert process.returncode == 130
    assert b"best front so far" in shown
    assert record(tmp_path)["interrupted"]
    assert contents(tmp_path)["front.csv"].count(b"\n") - 1 == record(tmp_path)["solutions"] > 0


def test_an_input_is_never_replaced(tmp_path):
    matrix = tmp_path / "front.csv"
    matrix.write_text("0,1\n1,0\n")
    done = run("solve", matrix, "--out", tmp_path)
    assert (done.exit_code, matrix.read_text()) == (2, "0,1\n1,0\n")
    assert "would replace this input" in done.output
