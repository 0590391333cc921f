import os
import subprocess
import sys

import pytest
from click.testing import CliRunner

from motsp.cli.main import main

LINES = [
    "'=hours,euros,tour,route\n",
    '1.00,9,1 2 3,"Évry, F > B > C"\n',
    '2.00,4,1 3 2,"Évry, F > C > B"\n',
    '3.00,3,1 2 3,"Évry, F > B > C"\n',
    '6.00,1,1 3 2,"Évry, F > C > B"\n',
]


@pytest.fixture
def front(tmp_path):
    path = tmp_path / "front.csv"
    path.write_text("".join(LINES), encoding="utf-8")
    return str(path)


@pytest.mark.parametrize(
    ("options", "lines", "note"),
    [
        ("-k 1", [2], ""),
        ("-k 2 --reference 10,10", [2, 4], ""),
        ("-k 1 --reference 100,10", [4], ""),
        ("-k 9", [1, 2, 3, 4], "all of them"),
        ("-k 3 --reference 5,5", [2, 3], "Only 2 of 4"),
        ("-k 9 --limit EUROS=4 --limit =hours=3", [2, 3], "within the limits"),
        ("-k 1 --maximize euros", [1], ""),
        ("-k 1 --maximize =hours --limit =hours=3", [4], ""),
    ],
)
def test_the_chosen_rows_come_out_unchanged(front, options, lines, note):
    result = CliRunner().invoke(main, ["select", front, *options.split()])
    assert result.exit_code == 0
    assert result.stdout_bytes.decode() == "".join(LINES[line] for line in [0, *lines])
    assert note in result.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-k 0", "-k"),
        ("-k 1 --reference 5", "one number for each objective (=hours, euros)"),
        ("-k 1 --reference 5,nan", "not a list of numbers"),
        ("-k 1 --reference 1,1", "no solution is better"),
        ("-k 1 --limit euro=3", "did you mean 'euros'"),
    ],
)
def test_bad_options_print_no_rows(front, options, message):
    result = CliRunner().invoke(main, ["select", front, *options.split()])
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_limits_that_nothing_meets_are_answered_with_the_best(front):
    result = CliRunner().invoke(main, ["select", front, "-k", "1", "--limit", "euros=0.5"])
    assert (result.exit_code, result.stdout) == (1, "")
    assert "the best euros is 1" in result.stderr


def test_a_closed_pipe_is_quiet(front):
    reader, writer = os.pipe()
    os.close(reader)
    call = [sys.executable, "-m", "motsp", "select", front, "-k", "1", "--maximize", "euros"]
    done = subprocess.run(call, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert done.stderr == b""
