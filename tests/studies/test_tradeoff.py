import itertools

import numpy as np
import pytest

import solver
from solver.studies.records import Trial, TrialResult
from solver.studies.tradeoff.problems import Family
from solver.studies.tradeoff.standing import PointStanding, take_in
from tests.commands import command, rows_of
from tests.processes import result_of

MATRIX = np.array(
    [[0, 2, 1, 3, 1], [2, 0, 2, 1, 1], [1, 2, 0, 2, 3], [3, 1, 2, 0, 1], [1, 1, 3, 1, 0]]
)
TEXT = "".join(",".join(map(str, row)) + "\n" for row in MATRIX)
TODAY = np.array([1, 1, 2, 2, 3])


def least_errors(channels, most_changes=5):
    plans = np.array(list(itertools.product(channels, repeat=5)))
    plans = plans[(plans != TODAY).sum(axis=1) <= most_changes]
    distance = abs(plans[:, :, None] - plans[:, None, :])
    return int(np.maximum(MATRIX - distance, 0).sum(axis=(1, 2)).min()) // 2


def test_a_job_in_the_inbox_gives_the_curve_over_channels_and_a_run_for_each_point(site):
    site.drop("<b>.csv", TEXT)
    site.drop("<b>.toml", 'tradeoff = "channels"\npoints = [2, 3, 5]\ntime = 100\n')
    ((folder, record),) = site.once()
    assert (record.kind, record.state, record.trials_done) == ("tradeoff", "done", 3)
    least = {size: str(least_errors(range(1, size + 1))) for size in (2, 3, 5)}
    assert rows_of(folder / "tradeoff.csv") == [
        {"channels": str(size), "value": value, "lower_bound": value, "status": "optimal"}
        for size, value in least.items()
    ]
    for size, value in least.items():
        point = folder / f"channels-{size}"
        flags = "--channels", f"1-{size}", "--objective", "errors", "--json"
        checked = command(point, "check", "input/<b>.csv", "<b>.assignment.csv", *flags).json
        assert checked["valid"] and checked["value"] == result_of(point)["value"] == int(value)
        assert result_of(point)["status"] == "optimal" and (point / "<b>.dsz").exists()
    for row in rows_of(folder / "channels.csv"):
        assert int(row["value_without"]) >= least_errors({1, 2, 3, 4, 5} - {int(row["channel"])})
    page = (folder / "tradeoff.html").read_text()
    assert f"is {least[5]}, which is proved best" in page and "<b>" not in page


def test_the_curve_over_changes_is_that_of_brute_force():
    problem, today = solver.Problem.from_matrix(MATRIX), solver.Assignment(TODAY)
    options = solver.Options(objective="errors", channels="1-6", time=100, workers=1)
    found = solver.tradeoff(problem, "changes", options, today=today)
    assert [(row["changes"], row["value"], row["status"]) for row in found.rows] == [
        (size, least_errors(range(1, 7), size), "optimal") for size in (0, 1, 2, 5)
    ]
    assert all((plan.channels != TODAY).sum() <= size for size, plan in found.assignments.items())
    assert f"Today, the shortfall of separations is {found.rows[0]['value']}." in repr(found)


def test_the_run_of_a_point_over_changes_charges_nothing_for_its_moves(write, tmp_path):
    sheet = write("cell,site,pci\nA1,A,0\nA2,A,3\nA3,A,6\n", "sheet.csv")
    rules = "--site-modulo", 3, "--site-modulo-penalty", 5, "--channels", "0-9"
    flags = "--over", "changes", "--points", 1, "--workers", 1, "--out", "out", "--json"
    (row,) = command(tmp_path, "tradeoff", sheet, *rules, *flags).json["rows"]
    assert row["value"] == result_of(tmp_path / "out" / "changes-1")["value"] == 5


def test_an_assignment_counts_for_wider_points_and_a_bound_for_narrower_ones():
    family = Family(solver.Problem.from_matrix(MATRIX), None, solver.Options(), "channels", "2-4")
    points = [PointStanding(*item) for item in family.points.items()]
    result = TrialResult({"proof": {"method": "any", "subgraph": []}}, TODAY.tolist())
    take_in(points, 1, Trial(status="feasible", exact_bound="3"), result)
    found = [(point.point().value, point.point().lower_bound) for point in points]
    value = least_errors(range(1, 4), 0)
    assert found == [(None, 3), (value, 3), (value, 0)]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", "Give --over channels or --over changes"),
        ("--over chanels", "Did you mean 'channels'"),
        ("--over channels", "no fixed set of channels"),
        ("--over channels --points 3,x", "the point 'x' is not a whole number"),
        ("--over channels --points=-3", "the point '-3' is not a whole number"),
        ("--over channels --points 0,3", "a point has 0 channels"),
        ("--over channels --points 1-5000", "more than 200 points"),
        ("--over channels --channels 1-5 --points 3,9", "9 channels, but there are 5"),
        ("--over channels --points 3 --objective span", "so it has no trade-off"),
        ("--over channels --points 2,5 --start fixed.csv", "with only 2 channels"),
        ("--over changes", "needs today's assignment"),
        ("--over changes --start today.csv --points 6", "only 5 can be retuned"),
        ("--over changes --start today.csv --max-changes 2", "sets max_changes itself"),
    ],
)
def test_a_point_that_makes_no_sense_is_refused_before_any_work(write, tmp_path, flags, words):
    write(
        "transmitter,channel\n" + "".join(f"{t},{c}\n" for t, c in enumerate(TODAY, 1)), "today.csv"
    )
    write("transmitter,channel,fixed\n1,4,yes\n2,1,no\n", "fixed.csv")
    write("cell,demand\n1,2\n2,1\n", "net/cells.csv")
    write("a,b,separation\n1,2,1\n", "net/pairs.csv")
    problem = "net" if "fixed.csv" in flags else write(TEXT)
    done = command(tmp_path, "tradeoff", problem, *flags.split())
    assert done.status == 2 and words in done.err and not (tmp_path / "results").exists()
