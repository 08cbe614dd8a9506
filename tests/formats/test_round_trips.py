"""Whatever we write, we read back: with any label, any demand, and any carriers fixed."""

import random
from dataclasses import replace
from pathlib import Path

import numpy as np

import solver
from solver import Assignment
from solver.formats.outputs.files import write_workbook
from solver.formats.outputs.networks import write_network
from solver.formats.outputs.plans import plan_sheets, write_assignment
from solver.model.arrays import NONE
from tests.brute import settled

LABELS = (
    *("a\x1bb", "a\x01", "a\x7fb", "a\tb", "a\x0bb", "a\x1cb", "a\x85b", "a\u2028b", "a\uffffb"),
    *("_x000D_", "a_x005F_b", "_x0041_x0042_", "=1+1", "'=1", "'a", "''", "+1", "-", "@a", "#1"),
    *("#N/A", "# a", "a # b", "//a", "sep=;", "007", "1.10", "1e5", "1-2", "TRUE", "12%", "NA"),
    *('"', 'a,"b";c|d', "<&>", "---", "cell", "😀", "x" * 40_000),
)


def network(write, cells, settings="cell_separation,0\n"):
    write(settings, "net/settings.csv")
    return solver.read(write(cells, "net/cells.csv").parent)


def converted(write, problem, name):
    return solver.read(write(write_network(problem, Path(name))[Path(name)], name))


def assert_plan_reads_back(write, problem, plan):
    for content in (
        write_assignment(settled(problem), plan),
        write_workbook(plan_sheets(settled(problem), plan, ())),
    ):
        found = solver.read_assignment(write(content, "plan"), problem)
        assert found.channels.tolist() == plan.channels.tolist()
        assert found.fixed.tolist() == plan.fixed.tolist()
        assert found.offset.clip(0).tolist() == plan.offset.clip(0).tolist()


def test_any_label(write):
    chain = "".join(f"{i},{i + 1},1\n" for i in range(len(LABELS) - 1))
    problem = replace(solver.read(write("from,to,separation\n" + chain)), labels=LABELS)
    assert_plan_reads_back(write, problem, Assignment(np.arange(len(LABELS))))
    for name in ("n.xlsx", "n.zip"):
        again = converted(write, problem, name)
        assert again.labels == LABELS and (again.matrix() == problem.matrix()).all()


def test_a_label_with_a_line_break_is_found_again(write):
    problem = replace(solver.read(write("0,1\n1,0\n")), labels=("a\nb", "c\r\nd"))
    assert_plan_reads_back(write, problem, Assignment([1, 2]))


def test_any_carriers_fixed_or_unplaced(write):
    rng = random.Random(1)
    problem = network(write, "cell,demand\n" + "".join(f"C{i},{i % 6}\n" for i in range(200)))
    channels = np.array([rng.choice([NONE, 1, 2, 3]) for _ in range(problem.size)])
    fixed = [channel != NONE and rng.random() < 0.5 for channel in channels]
    assert_plan_reads_back(write, problem, Assignment(channels, fixed))


def test_a_carrier_fixed_off_the_raster(write):
    cells = "cell,demand,channel,fixed\nA,2,470.31 MHz,yes\nB,1,,\n"
    problem = network(write, cells, "band,470-480/0.1\n")
    plan = Assignment([4, 9, 20], [True, False, False], [10_000, 0, 0])
    assert_plan_reads_back(write, problem, plan)


def test_more_carriers_than_a_header_has_columns(write):
    channels = list(range(1, 1101))
    problem = network(write, f"cell,channel,fixed\nHub,{' '.join(map(str, channels))},first\n")
    again = converted(write, problem, "n.xlsx").plan
    assert again.channels.tolist() == channels and again.fixed.sum() == 1
    assert_plan_reads_back(write, problem, problem.plan)
