import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import motsp
from motsp.cli.main import main
from support import ROOT

PAGES = ("solve.md", "handover.md", "trips.md", "clock.md", "choices.md", "certificates.md")


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    for folder in ("examples", "resources"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


def read(page):
    return (ROOT / "docs" / page).read_text(encoding="utf-8")


def run(line):
    words = []
    for word in shlex.split(line)[1:]:
        words += sorted(map(str, Path().glob(word))) if "[" in word else [word]
    return CliRunner().invoke(main, words, catch_exceptions=False)


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_run_as_printed(page):
    for kind, text in re.findall(r"```(sh|console|python)\n(.*?)```", read(page), re.DOTALL):
        if kind == "python":
            exec(text, {})
        elif kind == "console":
            command, shown = text.removeprefix("$ ").split("\n", 1)
            assert run(command).output.endswith(shown)
        else:
            for command in text.splitlines():
                assert run(command).exit_code == 0, command


@pytest.mark.parametrize("command", ["solve", "select", "show", "plot"])
def test_every_flag_and_choice_is_described(command):
    text = "".join(read(page.name) for page in (ROOT / "docs").glob("*.md"))
    for option in main.get_command(None, command).params:
        if option.opts[0].startswith("-"):
            assert f"`{option.opts[0]}" in text
            assert all(f"`{choice}`" in text for choice in getattr(option.type, "choices", ()))


def test_the_week_is_planned_handed_over_and_planned_again():
    """With a limit on work in place of that on time, so that a busy machine finds the same."""
    text = read("planning.md").replace("\\\n", "").replace("--time 2", "--evaluations 20000000")
    told = ""
    for block in re.findall(r"```sh\n(.*?)```", text, re.DOTALL):
        for command in block.splitlines():
            done = run(f"{command} --threads 1" if " solve " in command else command)
            assert done.exit_code == 0, done.output
            told += done.stderr
    assert all(name in told for name in ("Cedar Mill", "Maple Brewery", "Damson Farm"))
    chosen, again = motsp.load("out/chosen.csv"), motsp.load("out/again")
    assert chosen.points[0, 1] <= 8.5
    assert len(set(chosen.tours[0].tolist()) - {-1}) == 36
    assert again.points[:, again.objective_names.index("new_legs")].min() <= 4
