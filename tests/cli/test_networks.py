"""Converting, building, channel lists and replanning."""

import solver
from solver.building.philadelphia import philadelphia_problem
from tests.commands import command, rows_of
from tests.networks import CELAR, facts
from tests.processes import EXAMPLES, TRIANGLE


def test_convert_drops_nothing_silently(write, tmp_path):
    for name, content in CELAR.items():
        write(content, f"links/{name}")
    refused = command(tmp_path, "convert", "links", "links.col")
    assert refused.status == 2 and "duplex pairs" in refused.err
    assert not (tmp_path / "links.col").exists()
    lossy = command(tmp_path, "convert", "links", "links.csv", "--to", "pairs", "--lossy")
    assert lossy.status == 0 and "domains" in lossy.err
    assert facts(solver.read(tmp_path / "links.csv"))[0] == ("1", "2", "5", "6")
    assert command(tmp_path, "convert", write(TRIANGLE), "links.csv").status == 2


def test_ph6_is_built_from_its_sites(tmp_path):
    out = tmp_path / "built.csv"
    command(
        tmp_path,
        "build",
        EXAMPLES / "philadelphia-sites.csv",
        "--reuse",
        "3.464,1.732",
        "--out",
        out,
    )
    assert facts(solver.read(out)) == facts(philadelphia_problem("Ph6"))


def test_latitude_and_longitude_give_kilometres(write, tmp_path):
    sites = write("site,lat,lon\na,60,10\nb,60,11\nc,61,10\n")
    built = solver.read(
        write(command(tmp_path, "build", sites, "--reuse", "112,56").out, "built.csv")
    )
    assert [row[:3] for row in facts(built)[2]] == [(0, 1, 2), (0, 2, 1)]


def test_protection_ratios_are_relaxed_until_the_channels_suffice(write, tmp_path):
    # At the edge of a radius of 1, a site 11 away is 20 dB down under a square law.
    sites = write("site,x,y\na,0,0\nb,11,0\n")
    rule = ["--protection", "22.5", "--radius", "1", "--exponent", "2", "--channels", "1"]
    built = command(tmp_path, "build", sites, *rule, "--out", "m.csv")
    assert built.status == 0 and "2 dB (1 constraint): cannot fit" in built.err
    assert "3 dB (0 constraints): fits" in built.err
    assert command(tmp_path, "check", "m.csv", "m.assignment.csv").status == 0
    assert command(tmp_path, "build", sites, *rule, "--relax-limit", "2").status == 1


def test_allowed_and_blocked_channels_and_a_plan(write, tmp_path):
    domains = write('transmitter,allowed,blocked\n2,"1-3,9",\n3,,4-6\n', "domains.csv")
    flags = ["--blocked", "1-2", "--domains", domains, "--plan", "935.2,0.2", "--out", tmp_path]
    assert command(tmp_path, "solve", write(TRIANGLE), "--objective", "largest", *flags).status == 0
    plan = rows_of(tmp_path / "problem.assignment.csv")
    assert [(row["channel"], row["mhz"]) for row in plan[1:]] == [("3", "935.6"), ("7", "936.4")]


def test_replanning_lists_the_changes(write, tmp_path):
    network = write("from,to,separation\na,b,2\nb,c,2\nnew,a,2\nnew,c,2\nnew,b,1\n")
    today = write("transmitter,channel\na,1\nb,4\nc,2\n", "today.csv")
    solved = command(
        tmp_path, "solve", network, "--start", today, "--replan", "--out", tmp_path, "--json"
    )
    assert (solved.json["status"], solved.json["value"]) == ("optimal", 1)
    changes = [list(row.values()) for row in rows_of(tmp_path / "problem.changes.csv")]
    assert changes == [["c", "retuned", "2", "1"], ["new", "added", "", "3"]]
