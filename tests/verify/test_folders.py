"""`--certify` and `fastui verify`, on run folders as they are and as they should not be."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pysat.formula import CNF
from pysat.solvers import Cadical195

import solver
from solver.verify.limits import MOST_BYTES, MOST_ITEMS, MOST_LISTS, MOST_TEXTS
from tests.commands import command, rows_of
from tests.processes import result_of

EXAMPLES = Path(__file__).parents[2] / "examples"
PH6 = EXAMPLES / "philadelphia" / "Ph6.csv"
STORED = Path(__file__).parent / "stored"
RING = "p edge 5 5\n" + "".join(f"e {i + 1} {(i + 1) % 5 + 1}\n" for i in range(5))


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("certified")
    done = command(folder, "solve", PH6, "--certify", "--out", "run")
    assert "  certified    optimal" in done.out
    return folder / "run"


@pytest.fixture
def run(solved, tmp_path):
    return shutil.copytree(solved, tmp_path / "moved")


def edit(run, change):
    (path,) = run.glob("*.proof.json")
    proof = json.loads(path.read_text())
    change(proof)
    path.write_text(json.dumps(proof))


def test_a_folder_verifies_wherever_it_is_moved(run):
    done = command(run.parent, "verify", "moved", "--json")
    wanted = {"valid": True, "value": 426, "certified_bound": 426, "status": "optimal"}
    assert done.status == 0 and wanted.items() <= done.json.items()
    said = command(run.parent, "verify", "moved").out
    assert "Ph6: optimal, verified" in said and "need a span of 426" in said
    assert solver.verify(run).holds
    command(run.parent, "report", "moved", "--out", "page.html")
    assert "Certified: optimal." in (run.parent / "page.html").read_text()


def test_verifying_loads_no_solver(run):
    program = "import solver, sys; print(solver.verify(sys.argv[1]).status, *sys.modules)"
    status, *modules = subprocess.check_output(
        [sys.executable, "-c", program, run], text=True
    ).split()
    foreign = ("solver.engine", "solver.bounds", "numba", "highspy", "pysat", "pytoulbar2")
    assert status == "optimal" and not [name for name in modules if name.startswith(foreign)]


def test_too_few_channels_are_certified_infeasible(tmp_path):
    command(tmp_path, "solve", PH6, "--certify", "--channels", "1-400", "--objective", "span")
    (folder,) = (tmp_path / "results").iterdir()
    done = command(tmp_path, "verify", folder, "--json")
    assert (done.status, done.json["status"], done.json["valid"]) == (0, "infeasible", None)
    edit(folder, lambda proof: proof["settings"].update(channels="1-427"))
    assert solver.verify(folder).refusal == "its arguments give only 426"


def weaken(run):
    path = run / "input" / "Ph6.csv"
    path.write_text(path.read_text().replace(",2,", ",1,"))
    return hashlib.sha256(path.read_bytes()).hexdigest()


def replace_by(name, make):
    def change(run):
        (run / name).rename(run.parent / "outside")
        make(run / name)

    return change


def editing(change):
    return lambda run: edit(run, change)


def argument(**changes):
    return editing(lambda proof: proof["arguments"][0].update(changes))


def writing(content):
    return lambda run: (run / "Ph6.proof.json").write_bytes(content)


def repeating(piece, most):
    """No JSON, so it would be called damaged if it were decoded first."""
    return lambda run: writing(piece * (most + 1))(run)


def link(path):
    path.symlink_to(
        next(folder for folder in path.parents if folder.name == "moved").parent / "outside"
    )


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (weaken, "the checksum of 'Ph6.csv' differs"),
        (lambda run: edit(run, lambda p: p["sha256"].update({"Ph6.csv": weaken(run)})), "its "),
        (editing(lambda proof: proof.update(bound="427")), "give only 426"),
        (editing(lambda proof: proof.update(bound="1e999999999")), "damaged"),
        (editing(lambda proof: proof.update(format_version=4, more=1)), "format 4"),
        (editing(lambda proof: proof["arguments"].extend(proof["arguments"])), "share a cell"),
        (editing(lambda proof: proof["settings"].update(problem=str(PH6))), "is not in input"),
        (editing(lambda proof: proof["settings"].update(start="../result.json")), "not in input"),
        (editing(lambda proof: proof["settings"].update(channels=[[]])), "channel"),
        (argument(argument="trust me"), "damaged"),
        (argument(groups=[{"elsewhere": 1}]), "no cell 'elsewhere'"),
        (argument(groups=[{"9": 78}]), "too few transmitters"),
        (argument(scale=1), "gets ever cheaper"),
        (argument(prices=[1 << 70]), "damaged"),
        (writing(b'{"format_version": 1, "settings": {"pro'), "damaged"),
        (writing(b'{"a": ' + b"[" * 100_000), "damaged"),
        (writing(b"\xff\xfe"), "damaged"),
        (repeating(b"[]", MOST_LISTS), "limit of 2,000,000 lists and objects"),
        (repeating(b'""', MOST_TEXTS), "limit of 4,000,000 texts"),
        (repeating(b",", MOST_ITEMS), "limit of 12,000,000 items"),
        (lambda run: os.truncate(run / "Ph6.proof.json", MOST_BYTES + 1), "limit of 100,000,000"),
        (lambda run: (run / "Ph6.proof.json").unlink(), "Solve again with --certify"),
        (lambda run: shutil.rmtree(run / "input"), "input is missing"),
        (replace_by("Ph6.proof.json", os.mkfifo), "not a plain file"),
        (replace_by("Ph6.assignment.csv", os.mkfifo), "a link or a device"),
        (replace_by("input/Ph6.csv", link), "a link or a device"),
        (replace_by("input", link), "a link or a device"),
    ],
)
def test_a_bad_certificate_is_refused_with_its_cause(run, damage, cause):
    damage(run)
    done = command(run, "verify", ".", "--json")
    assert done.status == 1 and cause in done.json["refusal"]
    assert done.json["certified_bound"] is None and done.json["status"] != "optimal"
    assert "NOT verified" in command(run, "verify", ".").out


def test_checking_ends_at_its_time_limit(run):
    assert "limit of 0 s" in solver.verify(run, time=0).refusal


def test_a_broken_plan_fails_though_its_certificate_holds(run):
    path = run / "Ph6.assignment.csv"
    header, first, _, *rest = path.read_text().splitlines()
    path.write_text("\n".join([header, first, first, *rest]))
    done = command(run, "verify", ".", "--json")
    assert (done.status, done.json["valid"], done.json["certified_bound"]) == (1, False, 426)


def test_a_claim_beyond_the_certificate_is_named(run):
    edit(run, lambda proof: proof.update(bound="400"))
    assert "gives certified.bound as 426, but it is 400" in command(run, "verify", ".").out
    result = result_of(run) | {"certified": {"status": "feasible", "bound": 400}}
    (run / "result.json").write_text(json.dumps(result))
    done = command(run, "verify", ".")
    assert done.status == 0 and "feasible, verified" in done.out
    assert "The run claims a lower bound of 426, which has no certificate." in done.out


def test_a_refutation_is_kept_checked_and_exported(tmp_path, write):
    write(RING, "ring.col")
    assert command(tmp_path, "solve", "ring.col", "--certify", "--out", "run").status == 0
    done = command(tmp_path, "verify", "run", "--export", "sat", "--json")
    assert (done.json["status"], done.json["certified_bound"]) == ("optimal", 2)
    with Cadical195(CNF(from_file=tmp_path / "sat/ring.proof.cnf")) as outside:
        assert not outside.solve()
    meanings = [row["meaning"] for row in rows_of(tmp_path / "sat/ring.proof.variables.csv")]
    assert len(meanings) == CNF(from_file=tmp_path / "sat/ring.proof.cnf").nv
    log = tmp_path / "run/ring.proof.drat"
    assert (tmp_path / "sat/ring.proof.drat").read_bytes() == log.read_bytes()
    edit(tmp_path / "run", lambda proof: proof["arguments"][0].update(bound="3"))
    assert "refutation" in solver.verify(tmp_path / "run").refusal


@pytest.mark.parametrize(
    ("kind", "meanings"),
    [
        ("channels", {1: "true", 4: "member 0 of group 2 (3) is on step 2 (channel 2) or higher"}),
        ("duplex-colouring", {3: "link 1 has colour 0", 5: "link 0 is turned round"}),
    ],
)
def test_the_variables_are_numbered_as_the_documentation_says(tmp_path, kind, meanings):
    rows = rows_of(Path(solver.verify(STORED / kind, export=tmp_path).exported[2]))
    assert meanings.items() <= {int(row["variable"]): row["meaning"] for row in rows}.items()


def test_a_folder_is_used_again_but_no_file_of_the_users_is_replaced(tmp_path, write):
    for matrix, span in (("0,1\n1,0\n", 1), ("0,3\n3,0\n", 3), ("0,3\n3,0\n", 3)):
        write(matrix, "p.csv")
        command(tmp_path, "solve", "p.csv", "--certify", "--out", ".")
        assert solver.verify(tmp_path).certified_bound == span
    command(tmp_path, "solve", "p.csv", "--out", ".")
    assert not (tmp_path / "p.proof.json").exists()
    mine = write("mine", "input/p.csv")
    done = command(tmp_path, "solve", "p.csv", "--certify", "--out", ".")
    assert done.status == 2 and "give another --out" in done.err and mine.read_text() == "mine"


def test_the_daemon_certifies_a_job_that_asks_for_it(site):
    site.drop("ring.col", RING)
    site.drop("ring.toml", 'problem = "ring.col"\ncertify = true\n')
    site.once()
    ((folder, _),) = site.runs()
    assert result_of(folder)["certified"]["status"] == solver.verify(folder).status == "optimal"


def test_stored_certificates_of_every_kind_still_hold():
    kinds = set()
    for folder in sorted(STORED.iterdir()):
        found = solver.verify(folder)
        proof = json.loads(next(folder.glob("*.proof.json")).read_text())
        assert found.holds and found.certified_bound, folder.name
        kinds.update(argument["argument"] for argument in proof["arguments"])
    assert len(kinds) == 15
