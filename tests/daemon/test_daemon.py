from solver.building.philadelphia import philadelphia_problem
from tests.commands import command
from tests.engine.test_merge import shuffled_matrix
from tests.processes import TRIANGLE, fastui, result_of


def test_a_dropped_matrix_comes_back_proved_and_bad_ones_are_refused(site):
    site.start()
    site.drop("ragged.csv", "0,1,2\n1,0\n2,1,0\n")
    site.drop("empty.csv", "")
    site.drop("clash.csv")
    site.drop("clash.start", "transmitter,channel,fixed\n2,1,yes\n3,2,yes\n")
    errors = {run.name: (folder / "error.txt").read_text() for folder, run in site.ended(3)}
    assert errors["ragged"].startswith("file: ragged.csv\nline: 2\ncause: the matrix is ragged")
    assert "empty" in errors["empty"] and "file: clash.start\nline: 3" in errors["clash"]
    assert all((folder / "input" / f"{run.name}.csv").exists() for folder, run in site.runs())

    rows = shuffled_matrix(philadelphia_problem("Ph6"))
    site.drop("Ph6.txt", "\n".join(" ".join(map(str, row)) for row in rows))
    folder, _ = site.ended(4)[-1]
    result = result_of(folder)
    assert (result["status"], result["span"], result["lower_bound"]) == ("optimal", 426, 426)
    assert {"Ph6.assignment.csv", "Ph6.dsz", "Ph6.bounds.log"} < {p.name for p in folder.iterdir()}
    assert fastui("check", folder / "input/Ph6.txt", folder / "Ph6.assignment.csv").returncode == 0
    assert not list(site.inbox.iterdir())


def test_once_works_off_the_inbox(site):
    site.drop("a.csv")
    site.drop("b.csv")
    site.drop("plan.toml", 'problem = "b.csv"\nchannels = "11-20"\nobjective = "largest"\n')
    assert {run.name: run.value for _, run in site.once("--workers", 2)} == {"a": 3, "b": 14}
    assert all(
        (folder / "input" / f"{run.name}.csv").read_text() == TRIANGLE
        for folder, run in site.runs()
    )


def test_networks_are_taken_as_workbooks_and_as_folders(site):
    site.drop("pci.toml", "replan = true\nworkbook = true\nsteps = 40\nworkers = 1\n")
    for arguments in (["pci"], ["wifi", "--csv"]):
        assert command(site.inbox, "example", *arguments).status == 0
    runs = {run.name: folder for folder, run in site.once()}
    assert (
        result_of(runs["wifi"])["value"] == 0 and (runs["wifi"] / "input/wifi/cells.csv").exists()
    )
    assert result_of(runs["pci"])["retuned"] > 0 and (runs["pci"] / "pci.plan.xlsx").exists()


def test_demo_without_a_terminal_prints_the_result_and_ends(site):
    shown = fastui("demo", cwd=site.root)
    assert shown.returncode == 0 and "optimal, span 426, lower bound 426" in shown.stdout
    assert site.control.status() is None
