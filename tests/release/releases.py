"""What each release wrote or read, in a folder of `stored`. None of it may change."""

import getpass
import json
import re
from pathlib import Path

import openpyxl

from fastui.work.exploring.acting import ExplorationPlace, State, act
from solver.engine.slices import finish

STORED = Path(__file__).with_name("stored")
RELEASES = sorted(folder.name for folder in STORED.iterdir())


def stored(release, name):
    return json.loads((STORED / release / name).read_text("utf-8"))


def includes(found, wanted):
    if isinstance(wanted, dict):
        return all(key in found and includes(found[key], item) for key, item in wanted.items())
    if isinstance(wanted, list):
        return len(found) == len(wanted) and all(map(includes, found, wanted))
    return found == wanted


def has_key(found, path):
    """`broken.first` is a key of each item of `broken`, which may also be empty or null."""
    if isinstance(found, list):
        return all(has_key(item, path) for item in found)
    key, _, rest = path.partition(".")
    return key in found and (not rest or found[key] is None or has_key(found[key], rest))


def beginning_of(path):
    """Of a workbook, the headings of each sheet; of a table, its header; of other files, none."""
    if path.suffix == ".xlsx":
        return {sheet.title: next(sheet.values, ()) for sheet in openpyxl.load_workbook(path)}
    return path.read_text("utf-8").partition("\n")[0] + "\n" if path.suffix == ".csv" else ""


def begins_with(path, beginning):
    """A table may have gained columns at its end, and a workbook sheets and columns."""
    if isinstance(beginning, dict):
        sheets = beginning_of(path)
        return all(set(row) <= set(sheets.get(name, ())) for name, row in beginning.items())
    if not beginning:
        return path.is_file()
    more = "(,.*)?" if path.suffix == ".csv" else ""
    lines = "".join(f"{re.escape(line)}{more}\n" for line in beginning.splitlines())
    return bool(re.match(lines, path.read_text("utf-8")))


def reopen(saved, source, folder):
    """The clique view of `source`, for a user who has left the file `saved` in `folder`."""
    content, user = saved.read_text("utf-8"), re.sub(r"\W", "_", getpass.getuser())
    (folder / f"{json.loads(content)['problem']}-{user}.json").write_text(content, "utf-8")
    return finish(act(ExplorationPlace(source, folder), None, "open"))


def keeps_every_step(view, source, folder):
    """Whether a saved line of steps is one branch, which stays whole beside a new one."""
    place = ExplorationPlace(source, folder, saves=True)
    back = finish(act(place, State(view.saved, view.earlier), "go_to", 0))
    finish(act(place, State(back.saved, back.earlier), "choose", 0))
    again, count = finish(act(place, None, "open")), len(view.steps)
    branches = [branch.steps for branch in again.branches]
    return again.steps[:count] == view.steps and branches == [list(range(1, count)), [count]]
