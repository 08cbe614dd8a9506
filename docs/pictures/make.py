"""Regenerates the pictures of the dashboard, from real runs: `make pictures`."""

import asyncio
import contextlib
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from textual.pilot import Pilot

from fastui.app import Dashboard
from tests.exports import export

HERE = Path(__file__).parent.resolve()
EXAMPLES = HERE.parent.parent / "examples"
SIZE = (100, 30)
JOBS = {
    "P8": "",
    "cool": 'method = "annealing"',
    "quick": 'method = "tabu"\ntabu.runs = 1',
    "thorough": 'method = "tabu"\nseed = 2\ntabu.runs = 4',
}


def solve_some() -> None:
    inbox = Path("inbox")
    inbox.mkdir()
    (inbox / "typo.csv").write_text("0,1,2\n1,0,l\n2,1,0\n")
    (inbox / "Ph4.toml").write_text('problem = "Ph4.csv"\nchannels = "1-200"\ntime = 3\n')
    for name in ("Ph1", "Ph3", "Ph4", "Ph6", "P8"):
        shutil.copy(EXAMPLES / "philadelphia" / f"{name}.csv", inbox)
    for name, settings in JOBS.items():
        (inbox / f"{name}.toml").write_text(f'problem = "P8.csv"\ntime = 2\n{settings}\n')
    subprocess.run([sys.executable, "-m", "fastui", "daemon", "--once", "--quiet"], check=True)


async def picture(pilot: Pilot[None], name: str, is_ready: Callable[[], object]) -> None:
    while not is_ready():
        await pilot.pause(0.1)
    await pilot.pause(0.3)
    drawing = pilot.app.export_screenshot(title="fastui")
    # The reader's own fonts will do; the picture should fetch nothing.
    drawing = re.sub(r"@font-face \{.*?\}|<!--.*?-->", "", drawing, flags=re.DOTALL)
    drawing = drawing.replace(
        "Fira Code, monospace", "DejaVu Sans Mono, Menlo, Consolas, monospace"
    )
    here = str(Path.cwd())
    drawing = drawing.replace(f"{here}/inbox", "/srv/fap/inbox".ljust(len(f"{here}/inbox")))
    drawing = drawing.replace("<svg ", '<svg xml:space="preserve" ', 1)
    (HERE / f"{name}.svg").write_text(re.sub(r"\n\s*\n", "\n", drawing))


async def tour() -> None:
    app = Dashboard(Path("inbox"), Path("results"), theme="dark")
    async with app.run_test(size=SIZE) as pilot:
        await picture(pilot, "runs", lambda: app.selected and app.snapshot.daemon)
        await pilot.press("slash", *"P8", "enter", "equals_sign")
        await picture(pilot, "compare", lambda: len(app.screen_stack) > 1)
        await pilot.press("escape", "escape")
        await pilot.press("slash", *"Ph6", "enter", "enter")
        await picture(pilot, "run", lambda: not app.screen.doing)
        await pilot.press("l", "l", *["pagedown"] * 6, "enter")
        await picture(pilot, "inspector", lambda: app.screen.why)
        await pilot.press("escape", "l", "l", "l", "slash", *"dsz", "enter", "enter")
        await picture(pilot, "file", lambda: app.screen.pager.count)
        await pilot.press("escape", "3")
        await picture(pilot, "classify", lambda: app.screen.placed)
        await pilot.press("4")
        await picture(pilot, "cliques", lambda: app.screen.view)
        await pilot.press("j", "enter", *["space"] * 7, *["u"] * 4)
        await picture(pilot, "cliques", lambda: not app.screen.doing)
        await pilot.press("g", "m", "m", "m", "enter", *["space"] * 3)
        await picture(pilot, "cliques", lambda: not app.screen.doing)


async def importing() -> None:
    Path("kw01.csv").write_bytes(export(1))
    job = {"problem": "kw01.csv"}, Path("kw01.recipe.toml")
    app = Dashboard(Path("inbox"), Path("results"), theme="dark", imported=job)
    steps = ["\n", "/stando\n\nsite\n", "/zellb\n\ncell\n", "/träg\n\nlayer\n", "/ist-p\n\npci\n"]
    async with app.run_test(size=(80, 24)) as pilot:
        for keys in (*steps, "Rmodulo\n3\n", "/zustand\nV\n", "/stando\n"):
            await pilot.pause(2)
            await pilot.press(*("enter" if key == "\n" else key for key in keys))
        await picture(pilot, "import", lambda: not app.screen.doing)


async def studying() -> None:
    problems = [str(EXAMPLES / "philadelphia" / f"{name}.csv") for name in ("Ph1", "Ph3", "Ph6")]
    methods = [f"--method={name}" for name in ("sequential", "annealing", "tabu", "genetic")]
    flags = ["--seeds=5", "--steps=30", "--out=studies/philadelphia"]
    subprocess.run(
        [sys.executable, "-m", "fastui", "study", *problems, *methods, *flags], check=True
    )
    app = Dashboard(Path("inbox"), Path("studies"), theme="dark")
    async with app.run_test(size=(140, 30)) as pilot:
        await picture(pilot, "study", lambda: app.selected)
        await pilot.press("enter")
        await picture(pilot, "study", lambda: app.screen.overview)
        await pilot.press("l", "l")
        await picture(pilot, "study", lambda: app.screen.curves.chosen)


async def trading_off() -> None:
    problem = str(EXAMPLES / "philadelphia" / "Ph62.csv")
    flags = ["--over=channels", "--points=40,45,50,55,60,65,70,75,80,85", "--time=10"]
    command = [sys.executable, "-m", "fastui", "tradeoff", problem, *flags, "--out=curves/Ph62"]
    subprocess.run(command, check=True)
    app = Dashboard(Path("inbox"), Path("curves"), theme="dark")
    async with app.run_test(size=(110, 24)) as pilot:
        await picture(pilot, "tradeoff", lambda: app.selected)
        await pilot.press("enter", *"jjjj")
        await picture(pilot, "tradeoff", lambda: app.screen.curve)


async def backlog() -> None:
    for number in range(1, 13):
        Path(f"inbox/area{number}.toml").write_text('channels = "1-200"\ntime = 2\n')
        shutil.copy(EXAMPLES / "philadelphia/Ph4.csv", f"inbox/area{number}.csv")
    app = Dashboard(Path("inbox"), Path("results"), theme="dark")
    async with app.run_test(size=SIZE) as pilot:
        await pilot.press("D")
        await picture(pilot, "daemon", lambda: app.backlog.expected and app.backlog.running)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        solve_some()
        daemon = subprocess.Popen([sys.executable, "-m", "fastui", "daemon", "--quiet"])
        try:
            asyncio.run(tour())
            asyncio.run(importing())
            asyncio.run(studying())
            asyncio.run(trading_off())
            asyncio.run(backlog())
        finally:
            daemon.terminate()
            daemon.wait()


if __name__ == "__main__":
    main()
