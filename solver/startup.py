"""What each process of ours sets before it imports anything large."""

import gc
import os


def prepare_process() -> None:
    # A pool of linear-algebra threads would only slow the start: nothing here uses it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing and compiling make many objects and little garbage.
    gc.set_threshold(50_000)
