"""Meetings of features that are drawn too seldom for a usual run to have them."""

from tests.commands import command


def solved(tmp_path, problem, start, *options):
    (tmp_path / "p.csv").write_text(problem)
    (tmp_path / "s.csv").write_text("cell,mhz,fixed\n" + start)
    return command(tmp_path, "solve", "p.csv", "--start", "s.csv", *options, "--json").json


def test_a_plan_may_begin_with_a_fixed_one_that_is_on_a_step_but_no_channel(tmp_path):
    band = "--band", "900-900.4,900.55-900.75/0.2", "--objective", "span"
    found = solved(tmp_path, "from,to,separation\nA,B,150 kHz\n", "A,900.6,yes\n", *band)
    assert (found["status"], found["value"]) == ("optimal", 3)


def test_a_free_one_goes_back_from_the_channel_of_its_fixed_twin(tmp_path):
    matrix = "cell,demand,A,B\nA,2,0,0\nB,2,0,3\n"
    start = "B,900.2,no\nA,900.6,no\nA,900.1,yes\n"
    band = "--band", "900.1-900.6/0.1", "--objective", "penalty", "--workers", 1
    found = solved(tmp_path, matrix, start, *band)
    assert "A,6,no" in next(tmp_path.glob("results/*/p.assignment.csv")).read_text()
    assert found["value"] == 0


def test_a_free_one_leaves_channel_0_beside_a_fixed_one_off_the_raster(tmp_path):
    start, plan = "A,900.800001,yes\nA,899.8,no\n", ("--plan", "900,0.2", "--objective", "largest")
    assert solved(tmp_path, "cell,demand,A\nA,2,0\n", start, *plan)["status"] == "optimal"
    assert "A,0," not in next(tmp_path.glob("results/*/p.assignment.csv")).read_text()


def test_a_fixed_one_off_the_raster_may_bar_just_channel_0(tmp_path):
    plan = "--plan", "900,0.1", "--channels", "0-2", "--objective", "penalty"
    pairs = "from,to,separation,penalty\nA,B,50 kHz,1\n"
    assert solved(tmp_path, pairs, "A,899.925,yes\n", *plan)["status"] == "optimal"


def test_a_block_lets_the_carriers_of_a_cell_share_a_channel(tmp_path):
    (tmp_path / "p.csv").write_text("cell,site,demand\nA,Mill,2\n")
    rules = "--site-block", 3, "--cell-separation", 0, "--channels", 10
    assert command(tmp_path, "solve", "p.csv", *rules, "--json").json["status"] == "optimal"
