"""A user's programs and stored fronts as algorithms, also when they misbehave."""

import csv
import json
import shutil
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from motsp.errors import InputError, SolverError
from motsp.study.programs import build_program, run_program
from motsp.study.runs import Runs
from motsp.study.tidy import read_rows
from studies import build_table, plan_of
from support import ROOT, all_tours, brute_force_front, naive_front, random_costs, tour_costs

COSTS = random_costs(seed=2, cities=6, objectives=2, symmetric=False) + 1
LEGS = 'Ann\'s "best" $towns; (1).csv'
EVERY_TOUR = "\n".join(" ".join(map(str, tour + 1)) for tour in all_tours(6))
FRONT = np.array(brute_force_front(COSTS)) / 4


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    hours, euros = COSTS / 4
    legs = [f"T{a},T{b},{hours[a, b]},{euros[a, b]}" for a, b in np.ndindex(6, 6) if a != b]
    Path(LEGS).write_text("\n".join(["from,to,hours,euros", *legs]))


def script(text, *arguments, **entry):
    return {"command": ["sh", "-c", text, "sh", *arguments], **entry}


def printing(text):
    return {"command": ["printf", "%s", text]}


def table_of(trip=None, **algorithms):
    table = {"instances": ["towns"], "algorithms": list(algorithms)}
    layer = {"runs": 2, "instances": {"towns": {"files": [LEGS], "trip": trip}}}
    plan = plan_of(layer | {"algorithms": algorithms, "tables": {"mine": table}})
    means = build_table(plan, "mine").set_index("algorithm")
    return means, Path("results/tables/mine.md").read_text(encoding="utf-8")


def runs_of(name):
    return list(Runs(f"results/phase2/towns/EXTERNAL/{name}.npz"))


@pytest.mark.parametrize(
    "answer",
    [
        EVERY_TOUR,
        "# From 0, with commas and the return.\n\n"
        + "\n".join(", ".join(map(str, [*tour, 0])) for tour in all_tours(6)),
        "hours,euros,tour\n" + "\n".join(f"0,0,{line}" for line in EVERY_TOUR.splitlines()),
    ],
    ids=["from 1", "from 0", "with false costs"],
)
def test_tours_are_costed_again(answer):
    means, markdown = table_of(Mine=printing(answer))
    for run in runs_of("Mine"):
        assert run.arrays["points"].tolist() == FRONT.tolist()
        assert (tour_costs(COSTS, run.arrays["tours"]) / 4).tolist() == FRONT.tolist()
    assert means.loc["Mine", "pe"] == len(FRONT)
    assert "| Mine |" in markdown


def test_bare_points_are_marked_as_unverified():
    _, markdown = table_of(Tours=printing(EVERY_TOUR), Points=printing("90 80\n70 95\n91 81"))
    assert runs_of("Points")[0].arrays["points"].tolist() == [[90, 80], [70, 95]]
    assert "| Points § |" in markdown
    assert "§ Unverified" in markdown


@pytest.mark.parametrize(
    ("entry", "status", "cause"),
    [
        (script("echo no licence >&2; exit 3"), "crashed", "status 3. It said: no licence"),
        (script("kill -SEGV $$"), "crashed", "killed by signal 11"),
        (script("sleep 600 & wait", timeout=0.2), "timed out", "stopped after 0.2 s"),
        (script("true"), "empty", "holds no solution"),
        (script('rm "$1"', "{output}"), "empty", "holds no solution"),
        (script(r"printf '1 2 3 4 5 6\n\377<b>|\n'"), "wrong", "line 2: expected finite numbers"),
        (printing("nan 7"), "wrong", "line 1: expected finite numbers"),
        (printing("1 2 3 4 5 6\n1 2 3 5 6"), "wrong", "line 2: the tour misses city 4"),
        (printing("1 2 3 4 5 6 2"), "wrong", "the tour repeats city 2"),
        (printing("1 2 3 4 5 7"), "wrong", "7 is no city to visit"),
        (printing("1 2 3 4 5 6\n80 90"), "wrong", "line 2: give a tour on every line"),
        (printing("0 0"), "wrong", "no tour can cost as little"),
    ],
)
def test_a_failure_is_a_marked_cell_and_a_clear_log(capsys, entry, status, cause):
    means, markdown = table_of(Good=printing(EVERY_TOUR), Bad=entry)
    assert f"| Bad † | {status} | {status} | {status} | {status} |" in markdown
    assert "logs/phase2/towns/EXTERNAL/Bad.log" in markdown
    logged = [line for line in capsys.readouterr().out.splitlines() if line.startswith("Seed 2")]
    assert logged[-1].startswith(f"Seed 2: {status}.")
    assert cause in logged[-1]
    assert means.loc["Bad", ["h", "r", "pe"]].isna().all()
    assert means.loc["Good", "pe"] == len(FRONT)


def test_a_note_keeps_the_cause_at_the_end_of_a_coloured_traceback():
    said = ["╭──╮", *["│ in a function with a long name " * 3] * 9, r"\033[31mno\0licence\033[0m"]
    markdown = table_of(Bad=script('printf "$1" >&2; exit 1', "\n".join(said)))[1]
    assert "It exited with status 1." in markdown
    assert "no licence. See logs/" in markdown
    assert Path("results/tables/mine.tex").read_bytes().isascii()


@pytest.mark.parametrize("text", [r"printf '\377 中 🚀 þ'", r"printf '\377 中 🚀 þ' >&2; exit 1"])
def test_rubbish_is_quoted_in_characters_that_latex_has(text):
    assert "u4e2d" in table_of(Bad=script(text))[1]
    assert Path("results/tables/mine.tex").read_bytes().isascii()


def test_a_note_leaves_out_the_underlines_of_a_traceback():
    markdown = table_of(Bad=script(r"printf 'a[0]\n~^^^\nIndexError' >&2; exit 1"))[1]
    assert r"It said: a\[0\] / IndexError." in markdown


def test_a_table_is_written_though_every_run_failed():
    assert "| towns | Bad † | crashed |" in table_of(Bad=script("exit 1"))[1]


def test_one_crash_neither_lowers_the_mean_nor_lets_the_row_win():
    flaky = script('[ "$1" = 1 ] && printf %s "$2"', "{seed}", EVERY_TOUR)
    means, markdown = table_of(Flaky=flaky, Poor=printing("1 2 3 4 5 6"))
    assert means.loc["Flaky", ["pe", "runs", "failed"]].tolist() == [len(FRONT), 2, 1]
    flaky_row, poor_row = (line for line in markdown.splitlines()[4:6])
    assert f"| {len(FRONT)}.0 † |" in flaky_row
    assert "**" not in flaky_row
    assert "**" in poor_row


def test_a_row_with_another_budget_is_marked_and_never_bold():
    longer = printing(EVERY_TOUR) | {"budget": {"seconds": 60}}
    _, markdown = table_of(Longer=longer, Poor=printing("1 2 3 4 5 6"))
    longer_row, poor_row = markdown.splitlines()[4:6]
    assert "Longer ‡" in longer_row
    assert "**" not in longer_row
    assert "**" in poor_row


@pytest.mark.parametrize(("seconds", "words"), [(1, "1 CPU second."), (1.5, "1.5 CPU seconds.")])
def test_a_note_states_the_budget(seconds, words):
    markdown = table_of(Mine=printing("1 2 3 4 5 6") | {"budget": {"seconds": seconds}})[1]
    assert f"Mine: 2 runs of up to {words}" in markdown


def test_each_value_reaches_the_program_as_one_argument():
    code = "import json, sys; json.dump(sys.argv[1:], open('seen.json', 'w'))"
    words = ["{files}", "--note={note}", "{seed}", "{evaluations}", "{instance}", "{tsplib}"]
    table_of(Mine={"command": ["{python}", "-c", code, *words], "settings": {"note": "a 'b' *"}})
    *seen, matrices, first, second = json.loads(Path("seen.json").read_bytes())
    assert seen == [LEGS, "--note=a 'b' *", "2", "5000000"]
    assert [Path(first).name, Path(second).name] == ["1-hours.atsp", "2-euros.atsp"]
    numbers = np.array(Path(matrices).read_text().split(), float)
    assert numbers[:2].tolist() == [2, 6]
    assert (numbers[2:].reshape(2, 6, 6) == np.where(np.eye(6), 0, COSTS / 4)).all()


def test_a_container_is_given_the_folders_of_its_files_but_not_the_systems(tmp_path, monkeypatch):
    for name in ("bin", "data", 'a, "b":c'):
        Path(name).mkdir()
    Path("bin/apptainer").write_text('#!/bin/sh\nprintf "%s\\n" "$@"\n')
    Path("bin/apptainer").chmod(0o755)
    Path("data/x").touch()
    Path("link").symlink_to("data")
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.chdir('a, "b":c')
    values = {"seed": 1, "files": [str(tmp_path / "link/x")]}
    run_program("a.txt", "a.json", command=["/bin/sh", "--in={files}"], values=values, image="i")
    words = Path("a.txt").read_text().splitlines()
    mounts = csv.reader(mount for option, mount in pairwise(words) if option == "--mount")
    folders = [tmp_path / name for name in ('a, "b":c', "data", "link")]
    assert list(mounts) == [["type=bind", f"source={f}", f"destination={f}"] for f in folders]


def test_a_tour_must_keep_the_trip():
    trip = {"from": "T2", "to": "T0"}
    table_of(trip, Good=printing("3 2 4 5 6 1"), Bad=printing("1 2 3 4 5 6"))
    legs = COSTS[:, [2, 1, 3, 4, 5], [1, 3, 4, 5, 0]]
    assert runs_of("Good")[0].arrays["points"].tolist() == [(legs.sum(axis=1) / 4).tolist()]
    assert runs_of("Bad")[0].facts["status"] == "wrong"


def test_time_and_memory_are_measured_outside_the_program():
    """Through the command line, since a child's peak memory starts from its parent's."""

    def ending(code):
        settings = {"command": ["{python}", "-c", code], "values": {"seed": 1}}
        step = ["study", "run", "--settings", json.dumps(settings), "--outputs", "a.txt", "a.json"]
        subprocess.run([sys.executable, "-m", "motsp", *step], check=True)
        return json.loads(Path("a.json").read_bytes())

    busy = ending("import time\nheld = b'x' * 150_000_000\nwhile time.process_time() < 0.4: pass")
    assert busy["seconds"] >= 0.39
    assert 150 < busy["peak_mb"] < 190
    assert ending("pass")["peak_mb"] < 40


def test_nothing_outlives_a_program_that_hangs():
    command = ["sh", "-c", "sleep 600 & echo $! > child; wait"]
    run_program("a.txt", "a.json", command=command, values={"seed": 1}, timeout=0.5)
    state = subprocess.run(
        ["ps", "-o", "stat=", Path("child").read_text().strip()], capture_output=True
    )
    assert state.stdout.strip()[:1] in (b"", b"Z")


def test_a_program_that_cannot_start_is_a_mistake_and_no_result():
    with pytest.raises(InputError, match=r"cannot run \./absent: No such file"):
        table_of(Mine={"command": "./absent {seed}"})
    assert not list(Path("results/runs").rglob("*.*"))
    with pytest.raises(SolverError, match="the build wrote no program"):
        build_program("program", ["true", "{program}"], None, False)


def test_stored_fronts_are_runs_that_are_never_bold():
    Path("published.dat").write_text("90 80\n70 95\n\n60 60\n")
    Path("front.csv").write_text("hours,euros,tour\n1,1,1 2 3 4 5 6\n")
    fronts = {"Paper": {"towns": "published.dat"}, "Tours": {"towns": ["front.csv"]}, "None": {}}
    stored = {name: {"fronts": paths} for name, paths in fronts.items()}
    means, markdown = table_of(Poor=printing("1 2 3 4 5 6"), **stored)
    assert [len(run.arrays["points"]) for run in runs_of("Paper")] == [2, 1]
    assert means["mark"].fillna("").tolist() == ["", "‡§", "‡", "†‡"]
    assert "| missing |" in markdown
    assert read_rows("results/metrics/mine.csv")["deterministic"].tolist()[2:5] == [
        False,
        False,
        True,
    ]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"command": "a {sed}"}, "Mine.command: unknown placeholder 'sed'; did you mean 'seed'"),
        ({"command": "a {seconds}"}, r"Mine takes \{seconds\}, but its budget sets no seconds"),
        ({"command": "a > {output}"}, "no shell runs a command"),
        ({"command": "a 'b"}, "cannot be split"),
        ({"command": "a", "settings": {"size": 1}}, r"has no placeholder \{size\}"),
        ({"command": "a", "base": "BRTL"}, "an entry with command takes no base"),
        ({"command": "{program}", "build": "make"}, "build must write"),
        ({"fronts": {"town": "a"}}, "Mine.fronts: unknown instance 'town'"),
    ],
)
def test_a_mistake_in_an_entry_names_its_key(entry, message):
    with pytest.raises(InputError, match=message):
        table_of(Mine=entry)


@pytest.mark.skipif(not shutil.which("c++"), reason="there is no C++ compiler")
def test_the_example_in_cpp_finds_true_tours():
    source = str(ROOT / "examples/solvers/two_opt.cpp")
    build_program("bin/two_opt", ["c++", "-std=c++17", source, "-o", "{program}"], None, False)
    table_of(Mine={"command": "bin/two_opt {instance} {seed} 0.02"})
    points = runs_of("Mine")[0].arrays["points"]
    assert len(naive_front(points)) == len(points) > 0


def test_the_example_with_pymoo_finds_efficient_tours():
    pytest.importorskip("pymoo")
    command = "{python} examples/solvers/pymoo_nsga2.py {instance} {seed} 0 {output}"
    table_of(Mine={"command": command, "runs": 1})
    found = set(map(tuple, runs_of("Mine")[0].arrays["points"].tolist()))
    assert found & set(map(tuple, FRONT.tolist()))


def test_a_route_with_windows_is_not_mended():
    visits = [{"name": "T1", "latest": COSTS[0, 0, 1].item() / 4}, {"name": "T2"}, {"name": "T3"}]
    trip = {"from": "T0", "clock": "hours", "depart": 0, "visits": visits}
    table_of(trip, Good=printing("1 2 3 4"), Late=printing("1 3 4 2"), Short=printing("1 2 3"))
    costs = tour_costs(COSTS, [[0, 1, 2, 3]])[0] / 4
    assert runs_of("Good")[0].arrays["points"][0, :2].tolist() == costs.tolist()
    assert [runs_of(name)[0].facts["status"] for name in ("Late", "Short")] == ["wrong"] * 2
