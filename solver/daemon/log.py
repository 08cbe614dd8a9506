"""The daemon's log: a rotating file, and a stream for whoever started it."""

import contextlib
import logging
import os
from logging.handlers import RotatingFileHandler
from pathlib import Path
from typing import TextIO

from solver.words import printable

LOG_BYTES = 2 << 20
OLD_LOGS = 4


class _Plain(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return printable(super().format(record))


class _LogFile(RotatingFileHandler):
    """It is made again after it has been removed."""

    def emit(self, record: logging.LogRecord) -> None:
        if self.stream and not os.path.exists(self.baseFilename):
            with contextlib.suppress(OSError):
                self.stream.close()
            # The base class opens a file that has no stream.
            self.stream = None
        super().emit(record)


def start_log(path: Path, stream: TextIO | None) -> None:
    # A full disk must not turn each line into a traceback.
    logging.raiseExceptions = False
    log = logging.getLogger("fastui")
    log.setLevel(logging.INFO)
    file = _LogFile(path, maxBytes=LOG_BYTES, backupCount=OLD_LOGS, encoding="utf-8")
    handlers: list[logging.Handler] = [file, logging.StreamHandler(stream)] if stream else [file]
    for handler in handlers:
        handler.setFormatter(_Plain("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
        log.addHandler(handler)
