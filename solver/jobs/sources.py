"""The files that a job reads: their checksums, and copies of them."""

from collections.abc import Iterable
from contextlib import suppress
from hashlib import file_digest
from pathlib import Path

from solver.formats.folders import names_in, part_of
from solver.formats.recipe import NO_RECIPE, Recipe
from solver.jobs.files import copy_plain, sync
from solver.jobs.settings import file_settings, recipe_of, settings_of
from solver.model.settings import Job


def parts_in(folder: Path, recipe: Recipe = NO_RECIPE) -> list[str]:
    """The files of a folder that its problem is read from."""
    return [name for name in names_in(folder) if part_of(name, recipe)]


def checksums(job: Job, base: Path) -> dict[str, str]:
    """The SHA-256 of each file that the job reads, by its name."""
    settings, found = settings_of(job), dict[str, str]()
    recipe = recipe_of(job, base)
    for key in file_settings(settings):
        found |= checksums_of(base / settings[key], recipe)
    return found


def checksums_of(source: Path, recipe: Recipe = NO_RECIPE) -> dict[str, str]:
    """Of a file, or of the parts of a folder."""
    top, found = source.resolve(), {}
    paths = [top / name for name in parts_in(top, recipe)] if top.is_dir() else [top]
    for path in filter(Path.is_file, paths):
        with suppress(OSError), path.open("rb") as file:
            found[str(path.relative_to(top.parent))] = file_digest(file, "sha256").hexdigest()
    return found


def copy_source(source: Path, recipe: Recipe, target: Path) -> None:
    """Copy a file, or the parts of a folder."""
    if source.is_dir():
        copy_files(source, parts_in(source, recipe), target)
    else:
        copy_plain(source, target)


def copy_files(folder: Path, names: Iterable[str], target: Path) -> None:
    """Make `target` a folder with these files. Links are followed, as the reader follows them."""
    target.mkdir()
    for name in names:
        (target / name).parent.mkdir(exist_ok=True)
        copy_plain((folder / name).resolve(strict=True), target / name)
        sync((target / name).parent)
