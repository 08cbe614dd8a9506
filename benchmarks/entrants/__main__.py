"""One solver on one case: `python -m benchmarks.entrants SOLVER CASE SECONDS SEED`."""

import re
import sys
from importlib import import_module

from benchmarks.cases import matching
from benchmarks.entrants import NAMES, Entry
from solver.model.settings import available_cores

name, case, seconds, seed = sys.argv[1:]
entrant = import_module(f"benchmarks.entrants.{NAMES[name]}")
problem, objective = matching(re.escape(case))[0].load()
if entrant.accepts(problem, objective):
    entrant.run(Entry(problem, objective, float(seconds), int(seed), available_cores()))
