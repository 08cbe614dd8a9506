"""The command line inside the test's own process, which spares each call the start-up."""

import contextlib
import csv
import io
import json
from dataclasses import dataclass

from fastui.cli.main import run


@dataclass
class Done:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def command(folder, *arguments):
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    with contextlib.chdir(folder), contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = run(list(map(str, arguments)))
    return Done(status, out.buffer.getvalue().decode(), err.buffer.getvalue().decode())


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
