import errno
import json
import os
import pty
import signal
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

import motsp
from motsp.cli.interrupts import stop_on_signal
from motsp.cli.main import main
from motsp.files import atomic_path, write_text
from motsp.plots.style import new_figure, save_figure
from support import KRO

# The library's import is interrupted, and turns that into another error, as NumPy's does.
INTERRUPTED_IMPORT = """
import signal, sys
class Finder:
    def find_spec(self, name, *_):
        if name == sys.argv[-1]:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise ImportError("initialization failed")
sys.meta_path.insert(0, Finder())
from motsp.__main__ import run
run()
"""


@pytest.mark.parametrize("library", ["click", "numpy"])
def test_ctrl_c_during_an_import_prints_no_traceback(tmp_path, library):
    call = [
        sys.executable,
        "-c",
        INTERRUPTED_IMPORT,
        "solve",
        KRO / "kroA100.tsp",
        "--out",
        library,
    ]
    done = subprocess.run(call, capture_output=True, text=True, cwd=tmp_path, check=False)
    assert (done.returncode, done.stderr) == (130, "Interrupted.\n")


def test_a_closing_terminal_saves_the_front(tmp_path):
    screen, terminal = pty.openpty()
    files = KRO / "kroA100.tsp", KRO / "kroB100.tsp"
    call = [sys.executable, "-m", "motsp", "solve", *files, "--out", tmp_path, "--time", "600"]
    options = {
        "stdout": terminal,
        "stderr": terminal,
        "env": os.environ | {"TERM": "xterm"},
        "preexec_fn": lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
    }
    with subprocess.Popen([*call, "--threads", "1"], **options) as process:
        os.close(terminal)
        shown = b""
        while b" evaluations" not in shown:
            shown += os.read(screen, 4096)
        os.close(screen)
        process.send_signal(signal.SIGHUP)
    record = json.loads((tmp_path / "run.json").read_text())
    assert record["interrupted"]
    assert (tmp_path / "front.csv").read_text().count("\n") - 1 == record["solutions"] > 0


def test_under_nohup_a_closing_terminal_stops_nothing():
    usual = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        with stop_on_signal() as stop:
            signal.raise_signal(signal.SIGHUP)
    finally:
        signal.signal(signal.SIGHUP, usual)
    assert not stop.is_set()


@pytest.mark.parametrize("saved", [[], ["front.csv", "run.json"]])
def test_a_full_disk_names_the_file_and_what_was_saved(monkeypatch, tmp_path, saved):
    def fill_the_disk(*_, **__):
        for name in saved:
            write_text(name, "whole")
        with atomic_path("front.html") as scratch:
            scratch.write_text("half")
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(motsp, "read", fill_the_disk)
    result = CliRunner().invoke(main, ["solve", "a.tsp", "--out", "."])
    told = "Saved before that: front.csv, run.json." if saved else "Nothing was saved"
    assert result.exit_code == 1
    assert result.stderr.startswith(f"Error: front.html: No space left on device. {told}")
    assert sorted(file.name for file in tmp_path.iterdir()) == saved


@pytest.mark.filterwarnings("ignore:Glyph")
def test_a_control_character_leaves_an_svg_readable(tmp_path):
    figure, axes = new_figure()
    axes.set_title("Ba\x01s--el\x1b\uffff")
    save_figure(figure, tmp_path / "front.svg")
    assert ElementTree.parse(tmp_path / "front.svg").getroot().tag.endswith("svg")
