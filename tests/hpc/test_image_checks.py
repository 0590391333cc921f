"""The checks on the image that need no container tool."""

import shutil

import pytest

from motsp.errors import InputError
from motsp.study.plan.installation import phase1_image
from support import ROOT
from workflows import snakemake


def test_a_missing_image_says_how_to_build_it(tmp_path):
    shutil.copytree(ROOT / "workflow", tmp_path / "workflow", ignore=lambda *_: ["motsp"])
    shutil.copytree(ROOT / "config", tmp_path / "config")
    messages = snakemake("--sdm", "apptainer", cwd=tmp_path, succeeds=False)
    assert "make image" in messages
    assert "Traceback" not in messages


def test_a_path_that_snakemake_cannot_quote_is_refused(tmp_path):
    (tmp_path / "my image.sif").touch()
    with pytest.raises(InputError, match="ln -s"):
        phase1_image(str(tmp_path / "my image.sif"))
