import random
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from solver.bounds.sat.cadical import Cadical
from solver.verify.limits import MOST_STEPS, Refusal
from solver.verify.sat import drat
from solver.verify.sat.formula import Formula


def random_formula(seed, variables=30, clauses=140):
    rng, formula = np.random.default_rng(seed), Formula()
    literals = rng.choice(formula.fresh(variables, meaning=str), (3, clauses)) * rng.choice(
        [1, -1], (3, clauses)
    )
    formula.add(*literals)
    return formula


def answer(formula):
    return Cadical(10**6, logs=True).ask(True, formula.blocks, None)


def passes(formula, log):
    try:
        drat.check(formula, log, lambda: None)
    except Refusal:
        return False
    return True


def test_a_refutation_passes_and_none_passes_for_a_formula_that_can_be_satisfied():
    refuted = 0
    for seed in range(40):
        formula = random_formula(seed)
        if not isinstance(log := answer(formula), bytes):
            continue
        refuted += 1
        assert passes(formula, log)
        while isinstance(answer(formula), bytes):
            formula.blocks[-1] = formula.blocks[-1][:-3]
        rng = random.Random(seed)
        for _ in range(30):
            assert not passes(formula, log)
            place = rng.randrange(len(log))
            log = log[:place] + bytes([rng.randrange(70)]) + log[place + rng.randrange(2) :]
    assert refuted > 10


def test_the_kernel_is_compiled_once_for_all_processes():
    assert not passes(random_formula(0, clauses=20), b"")
    program = """
import solver, sys
from solver.verify.sat.drat import _advance
assert solver.verify(sys.argv[1]).holds and _advance.stats.cache_hits
assert not _advance.stats.cache_misses and "solver.engine" not in sys.modules
"""
    folder = Path(__file__).with_name("stored") / "channels"
    subprocess.run([sys.executable, "-c", program, folder], check=True)


@pytest.mark.parametrize(
    ("log", "cause"),
    [
        (b"", "ends too soon"),
        (b"a\x00", "step 1 of its refutation does not follow"),
        (b"a\x04", "damaged"),
        (b"a\xff\xff\xff\xff\x7f\x00", "damaged"),
        (b"a\xff\x7f\x00", "foreign variables"),
        (b"a\x01\x00", "foreign variables"),
        pytest.param(b"a\x00" * (MOST_STEPS + 1), "limit of 5,000,000 steps", id="long"),
        (b"x\x04\x00", "not in binary DRAT"),
    ],
)
def test_what_is_no_refutation(log, cause):
    with pytest.raises(Refusal, match=cause):
        drat.check(random_formula(0, clauses=20), log, lambda: None)
