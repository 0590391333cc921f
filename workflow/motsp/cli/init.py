"""`motsp init`: a copy of the study's workflow, for a package installed without its checkout."""

import shlex
import shutil
from pathlib import Path

import click

from motsp.errors import InputError
from motsp.files import atomic_path
from motsp.study.plan.installation import installed_project

# pyproject.toml puts the same parts in the wheel.
PARTS = (
    "Snakefile",
    "config",
    "envs/environment.yaml",
    "examples",
    "resources",
    "workflow/Snakefile",
    "workflow/profiles",
    "workflow/report",
    "workflow/rules",
    "workflow/schemas",
)


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
def command(folder: Path) -> None:
    """Lay out the study's workflow in DIR, ready for snakemake. No file is overwritten."""
    wanted = {folder / path: source for path, source in _project_files().items()}
    missing = {target: source for target, source in wanted.items() if not target.exists()}
    for target, source in wanted.items():
        if target.exists() and not (
            target.is_file() and target.read_bytes() == source.read_bytes()
        ):
            raise InputError(f"{target} already exists and differs; choose another folder")
        if blocked := [parent for parent in target.parents if parent.is_file()]:
            raise InputError(f"{blocked[0]} is a file, not a folder; choose another folder")
    for target, source in missing.items():
        with atomic_path(target) as scratch:
            shutil.copyfile(source, scratch)
    click.echo(
        f"The study is in {folder}, and its settings in config/config.yaml there. To run it:"
        f"\n  cd {shlex.quote(str(folder))} && snakemake --cores all"
    )


def _project_files() -> dict[Path, Path]:
    home = installed_project()
    found = [path for part in PARTS for path in (home / part, *sorted((home / part).rglob("*")))]
    return {path.relative_to(home): path for path in found if _is_source(path)}


def _is_source(path: Path) -> bool:
    return not path.is_dir() and path.parent.name != "__pycache__"
