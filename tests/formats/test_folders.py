"""What in a folder or a zip is part of the problem."""

import os
import zipfile
from pathlib import Path

import pytest

import solver
from tests.commands import command

TABLES = {"cells.csv": "cell\nNorth\nSouth\n", "neighbours.csv": "from,to\nNorth,South\n"}
CLUTTER = [
    "cells.csv:Zone.Identifier",
    "cells.csv\uf03aZone.Identifier",
    "cells.csv:com.dropbox.attrs",
    "pairs.csv.part:Zone.Identifier",
    "~$cells.xlsx",
    "~WRL0001.tmp",
    "cells.csv~",
    "pairs.csv.bak",
    "#cells.csv#",
    ".cells.csv.swp",
    "._cells.csv",
    ".~lock.cells.ods#",
    "@eaDir/cells.csv",
    "__MACOSX/cells.csv",
    "Thumbs.db",
    "desktop.ini",
]


def packed(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def test_clutter_is_passed_over_in_silence(write, tmp_path):
    clutter = dict.fromkeys(CLUTTER, "junk")
    for name, content in (TABLES | clutter).items():
        write(content, f"net/{name}")
    one = packed(tmp_path / "one.zip", {"matrix.csv": "0,1\n1,0\n"} | clutter)
    for path in (tmp_path / "net", packed(tmp_path / "net.zip", TABLES | clutter), one):
        assert solver.read(path, strict=True).size == 2


@pytest.mark.parametrize(
    "upload",
    [
        "pairs.csv.part",
        "pairs.csv.filepart",
        "cells.csv.TMP",
        "Unconfirmed 4711.crdownload",
        ".pairs.csv.a1B2c3",
        ".~tmp~/pairs.csv",
        "pairs.csv.download/pairs.csv",
        "ctr.txt.partial",
    ],
)
def test_an_unfinished_upload_is_named(upload, write, tmp_path):
    for name, content in (TABLES | {upload: "from,to,separation\nNorth,South,2\n"}).items():
        write(content, name)
    done = command(tmp_path, "solve", ".")
    assert done.status == 2 and upload in done.err and "temporary" in done.err


def test_an_upload_of_something_else_is_only_not_used(write, tmp_path):
    for name, content in (TABLES | {"film.mp4.part": ""}).items():
        write(content, name)
    assert "film.mp4.part" in str(solver.read(tmp_path).warnings[0])


def test_a_folder_is_solved_again_and_again_from_within(write, tmp_path):
    # Its outputs are called scan.*, which must not make them the table of that name.
    folder = write(TABLES["cells.csv"], "scan/cells.csv").parent
    (folder / "neighbours.csv").symlink_to(write(TABLES["neighbours.csv"], "elsewhere.csv"))
    for flags in ([], ["--out", "o", "--workbook"], ["--out", "."], ["--out", "o"], []):
        found = command(folder, "solve", ".", "--workers", 1, "--json", *flags).json
        assert (found["value"], found["warnings"]) == (1, [])
        assert [Path(name).name for name in found["sha256"]] == list(TABLES)
    write("", "scan/notes.txt")
    assert "notes.txt" in command(folder, "solve", ".").err
    kept = [sorted(os.listdir(path)) for path in folder.glob("results/*/input/scan")]
    assert kept == [list(TABLES)] * 3
