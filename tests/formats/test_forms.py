"""However a known problem is saved, it reads back equal, or we say why not."""

import contextlib
import os
import random
from collections import Counter

import numpy as np
import pytest

import solver
from solver import InputError
from solver.formats.outputs.networks import tables_of
from solver.jobs.inputs import load
from solver.jobs.settings import make_job
from tests.formats import forms, network_forms

FILES = int(os.environ.get("FASTUI_FILES", "600"))


def read(saved, folder, content=None, **more):
    (folder / saved.name).write_bytes(saved.content if content is None else content)
    return load(make_job({"problem": saved.name}, saved.options, more), folder).problem


def is_equal(problem, saved):
    labels = saved.labels or [str(i + 1) for i in range(len(saved.matrix))]
    if sorted(problem.labels) != sorted(labels):
        return False
    order = [problem.labels.index(label) for label in labels]
    matrix = problem.matrix()[np.ix_(order, order)]
    return (matrix == saved.matrix).all() and problem.demand[order].tolist() == saved.demand


def outcome(saved, folder):
    try:
        problem = read(saved, folder)
    except InputError as error:
        return "refused", str(error)
    if is_equal(problem, saved):
        return "equal", ""
    # Where the likelier reading is not the meant one, the warning names the option that is.
    doubts = [warning for warning in problem.warnings if "forces" in warning]
    return "doubted" if doubts else "misread", str(problem.warnings)


def test_it_reads_back_equal_or_says_why_not(tmp_path):
    seen = Counter()
    for seed in range(FILES):
        saved = forms.draw(seed)
        verdict, said = outcome(saved, tmp_path)
        assert verdict != "misread", (seed, saved.story, said, saved.content)
        seen[verdict] += 1
    assert seen["equal"] > 0.99 * FILES, seen


def network_in(files, folder):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    problem = solver.read(folder / name.partition("/")[0], strict=True)
    tables = {name: list(rows) for name, rows in tables_of(problem, str).items()}
    # The planner's own heading for the channels is kept, and may differ.
    del tables["cells"][0]
    return tables


def test_every_table_of_a_network_reads_back_equal_with_no_warning(tmp_path):
    for seed in range(FILES // 25):
        saved, folder = network_forms.draw(seed), tmp_path / str(seed)
        expected = network_in(saved.plain, folder)
        assert network_in(saved.files, folder) == expected, (seed, saved.story)


@pytest.mark.parametrize("first", range(0, FILES, FILES // 2))
def test_mutated_bytes_give_a_problem_or_a_refusal(first, tmp_path):
    for seed in range(first, first + FILES // 2):
        rng, saved = random.Random(seed), forms.draw(seed)
        data = bytearray(saved.content)
        for _ in range(rng.randint(1, 4)):
            at, length = rng.randrange(len(data) + 1), rng.choice([0, 1, 1, 2, 20])
            pieces = [
                b"",
                rng.randbytes(1),
                data[at - length : at],
                rng.choice(b',;"\n#[]{}-.09 ').to_bytes(),
            ]
            data[at : at + length] = rng.choice(pieces)
        labels = rng.choice([None] * 8 + ["both", "top", "side", "none"])
        with contextlib.suppress(InputError):
            assert read(saved, tmp_path, bytes(data), labels=labels).size
