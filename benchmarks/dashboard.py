"""How quickly the dashboard starts and answers, and what it costs when idle.

It runs on a pseudo-terminal of 200 by 50, with 5,000 runs and a 50,000-transmitter assignment.
The peer is the least Textual program that shows the same 5,000 rows, in a DataTable.
"""

import fcntl
import os
import pty
import select
import statistics
import struct
import subprocess
import sys
import tempfile
import termios
import time
from pathlib import Path

import psutil

from benchmarks.common import FASTUI, heading, row
from benchmarks.scale import write_country
from fastui.widgets.preview import REST
from solver.jobs.runs import Record, save_run

RUNS, TRANSMITTERS = 5000, 50_000
PEER = f"""
from textual.app import App
from textual.widgets import DataTable
class Peer(App):
    def compose(self):
        yield DataTable(cursor_type="row")
    def on_mount(self):
        table = self.query_one(DataTable)
        table.add_columns("run", "state", "objective", "value", "bound", "gap", "time")
        table.add_rows([(f"net{{i}}", "optimal", "span", i, i, 0, 1) for i in range({RUNS})])
Peer().run()
"""


class Terminal:
    def __init__(self, command: list[str], folder: Path) -> None:
        self._end, other = pty.openpty()
        fcntl.ioctl(other, termios.TIOCSWINSZ, struct.pack("HHHH", 50, 200, 0, 0))
        self.began = time.perf_counter()
        environment = os.environ | {"TERM": "xterm-256color"}
        self.process = subprocess.Popen(
            command, stdin=other, stdout=other, stderr=other, cwd=folder, env=environment
        )
        self._seen = b""

    def _read(self, patience: float) -> bytes:
        is_ready = select.select([self._end], [], [], patience)[0]
        return os.read(self._end, 1 << 20) if is_ready else b""

    def until(self, text: str) -> float:
        """The seconds from the start until `text` has been drawn."""
        while text.encode() not in self._seen:
            self._seen += (data := self._read(60))
            if not data:
                raise TimeoutError(text)
        return time.perf_counter() - self.began

    def press(self, keys: list[str], pause: float = 0.15) -> list[float]:
        """For each key, the milliseconds until the last byte of its answer, which a pause ends."""
        delays = []
        for key in keys:
            while self._read(0.1):
                pass
            began = ended = time.perf_counter()
            os.write(self._end, key.encode())
            while data := self._read(0.3 if ended == began else pause):
                self._seen, ended = self._seen + data, time.perf_counter()
            delays.append(1000 * (ended - began))
        return delays

    def answer(self, key: str, text: str) -> tuple[float, float]:
        """The milliseconds until `text` is drawn, and until the last byte."""
        self._seen, began = b"", time.perf_counter()
        os.write(self._end, key.encode())
        self.until(text)
        drawn = ended = time.perf_counter()
        while self._read(0.15):
            ended = time.perf_counter()
        return 1000 * (drawn - began), 1000 * (ended - began)

    def idle(self, seconds: float = 10) -> tuple[float, float]:
        """Bytes a second, and percent of a core, helpers included."""
        process = psutil.Process(self.process.pid)
        family = [process, *process.children()]
        before, size = sum(sum(p.cpu_times()[:2]) for p in family), 0
        end = time.perf_counter() + seconds
        while time.perf_counter() < end:
            size += len(self._read(0.2))
        return size / seconds, 100 * (
            sum(sum(p.cpu_times()[:2]) for p in family) - before
        ) / seconds

    def close(self) -> None:
        self.process.kill()
        self.process.wait()


def fill(results: Path) -> None:
    for number in range(RUNS):
        name = f"net{number}"
        folder = results / f"{name}-20260101-000000"
        folder.mkdir(parents=True)
        figures = {"objective": "span", "status": "optimal", "value": number, "lower_bound": number}
        save_run(folder, Record(name=name, state="done", submitted=number, **figures), False)
    rows = "".join(f"cell{t // 5},{1 + 17 * t % 400},no\n" for t in range(TRANSMITTERS))
    (folder / f"{name}.assignment.csv").write_text("transmitter,channel,fixed\n" + rows)
    (folder / f"{name}.dsz").write_text(
        "".join(f"cell{t // 5}\t400\n" for t in range(TRANSMITTERS))
    )


def inspecting(folder: Path) -> list[tuple[float, float]]:
    """Opening the inspector among 100,000 transmitters, until its tables are filled."""
    write_country(folder / "country.col", 200, 100, True)
    subprocess.run([FASTUI, "solve", "country.col", "--time", "3"], cwd=folder, capture_output=True)
    ours = Terminal([FASTUI], folder)
    ours.until("country")
    ours.press(["\r"])
    ours.until("100,000 transmitters")
    ours.press(["l", "\r"])
    ours.until("Free:")
    delays = []
    for _ in range(10):
        ours.press(["\x1b", "\x1b[6~"])
        delays.append(ours.answer("\r", "Free:"))
    ours.close()
    subprocess.run([FASTUI, "report", *(folder / "results").iterdir(), "--out", folder / "r.html"])
    print(f"Its report has {(folder / 'r.html').stat().st_size / 1e6:.1f} MB.")
    return delays


def spread(delays: list[float]) -> str:
    return f"{statistics.median(delays):.0f} (worst {max(delays):.0f})"


def main() -> None:
    down, page = "\x1b[B", "\x1b[6~"
    moves = [down] * 10 + [page] * 10
    with tempfile.TemporaryDirectory() as name:
        fill(Path(name) / "results")
        time.sleep(2)
        peer = Terminal([sys.executable, "-c", PEER], Path(name))
        peer_start, peer_keys, peer_idle = peer.until("net1"), peer.press(moves), peer.idle()
        peer.close()
        ours = Terminal([FASTUI], Path(name))
        first, listed = ours.until("Cliques"), ours.until(f"net{RUNS - 1}")
        # The preview waits until the cursor has come to rest.
        keys, previewed = ours.press(moves, pause=REST / 2), ours.press(moves)
        idle = ours.idle()
        sorting = ours.press([*"oooooO", "O", "/", *"net49", "\r", "\x1b", "g"])
        ours.press(["/", *f"net{RUNS - 1}", "\r", "\r"])
        ours.until("50,000 transmitters")
        opened = ours.press([*moves, "l", *moves, "/", *"cell77", "\r", "l", "l", *moves])
        idle_open = ours.idle()
        ours.close()
    with tempfile.TemporaryDirectory() as name:
        inspected = inspecting(Path(name))
    heading("Dashboard", ["measure", "fastui", "peer", "ratio"])
    for title, seconds in (("first screen, s", first), ("all runs listed, s", listed)):
        row(title, f"{seconds:.2f}", f"{peer_start:.2f}", f"{seconds / peer_start:.2f}")
    for title, delays in (
        ("moving in the list, ms", keys),
        ("the same until the preview has followed, ms", previewed),
        ("sorting and filtering it, ms", sorting),
        ("keys in the open assignment, ms", opened),
        ("the inspector on 100,000 transmitters, ms", [drawn for drawn, _ in inspected]),
        ("the same to its last byte, ms", [ended for _, ended in inspected]),
    ):
        ratio = statistics.median(delays) / statistics.median(peer_keys)
        row(title, spread(delays), spread(peer_keys), f"{ratio:.2f}")
    for index, title in enumerate(["idle output, bytes/s", "idle, % of a core"]):
        row(title, f"{max(idle[index], idle_open[index]):.1f}", f"{peer_idle[index]:.1f}", "")


if __name__ == "__main__":
    main()
