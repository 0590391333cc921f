import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from motsp.cli.main import main
from support import ROOT

PAGES = ("solve.md", "trips.md", "clock.md", "certificates.md")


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


@pytest.mark.parametrize("command", ["solve", "select"])
def test_every_flag_and_choice_is_described(command):
    text = read("solve.md")
    for option in main.get_command(None, command).params[1:]:
        assert f"`{option.opts[0]}" in text
        assert all(f"`{choice}`" in text for choice in getattr(option.type, "choices", ()))
