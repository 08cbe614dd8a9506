"""Handing on what an exploration has found: as files, or to the daemon."""

import os
import tempfile
from pathlib import Path

import numpy as np

import solver.daemon
import solver.formats
import solver.model
from fastui.work.exploring.acting import State, resumed
from fastui.work.source import ProblemSource
from solver import InputError
from solver.formats import write_assignment
from solver.jobs import short_name, write_atomically
from solver.words import number


def export(source: ProblemSource, state: State, folder: Path) -> list[str]:
    """Write what the present step has: C's matrix, its start file and `.dsz`, the best whole."""
    exploration = resumed(source, state)
    problem, step = exploration.problem, exploration.step
    if not len(step.members):
        raise InputError("there is nothing to export", "Choose a clique first")
    clique = exploration.parts.problem.subset(step.members).separations_only()
    contents = {"-clique.csv": solver.formats.write_problem(clique, "matrix")[0]}
    if (room := exploration.standing().room) is not None:
        held = problem.with_fixed(exploration.channels())
        contents[".start.csv"] = write_assignment(problem, held.start)
        instance = exploration.instance
        sizes = np.where(held.fixed, 1, instance.split(room[instance.graph.cell_of]))
        basis = f"The subgraph is fixed, on channels {step.channels.min()}-{step.channels.max()}."
        contents[".dsz"] = solver.formats.write_domain_sizes(
            problem.transmitter_labels, solver.model.DomainSizes(sizes, basis)
        )
    if (best := exploration.best.whole) is not None:
        contents[".assignment.csv"] = write_assignment(problem, problem.completed(best.channels))
    paths = {folder / (short_name(problem.name) + end): text for end, text in contents.items()}
    if taken := [path for path in paths if os.path.lexists(path)]:
        raise InputError("the file exists", "Choose another folder", str(taken[0]))
    folder.mkdir(parents=True, exist_ok=True)
    for path, text in paths.items():
        write_atomically(path, text)
    return [path.name for path in paths]


def send(source: ProblemSource, state: State, inbox: Path) -> str:
    """Have the daemon go on from the best whole assignment, or else from C, fixed."""
    exploration = resumed(source, state)
    problem, best = exploration.problem, exploration.best
    if best.whole is not None:
        start = problem.completed(best.whole.channels)
        what = f"the assignment of {problem.objective} {number(float(best.most))}"
    elif exploration.step.is_assigned:
        start, what = problem.with_fixed(exploration.channels()).start, "C, fixed"
    else:
        raise InputError("there is nothing to send", "Assign the subgraph first")
    settings, plans = source.settings | {"method": "auto"}, {"start": start}
    if problem.today and not settings.get("today"):
        # Changes still count from what is on the air.
        if settings.get("start"):
            settings["today"] = settings["start"]
        else:
            plans["today"] = problem.start
    with tempfile.TemporaryDirectory() as folder:
        for key, plan in plans.items():
            path = Path(folder) / f"{short_name(problem.name)}.{key}.csv"
            write_atomically(path, write_assignment(problem, plan))
            settings[key] = str(path)
        solver.daemon.submit(inbox, settings)
    return what
