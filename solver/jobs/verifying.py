"""Verifying a run folder: reading its input again, checking its plan, and deriving its bound."""

import os
import stat
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from solver.formats.description import summary
from solver.formats.reading import read_assignment
from solver.jobs.files import read_record, write_atomically
from solver.jobs.inputs import load
from solver.jobs.runs import INPUT, PROOF, RESULT, OutputFiles
from solver.jobs.settings import checked_settings, file_settings, make_job
from solver.jobs.sources import checksums
from solver.model.arrays import NONE
from solver.model.assignment import Assignment
from solver.model.checker import score
from solver.model.costs import as_number
from solver.model.errors import InputError, quoted
from solver.model.objective import Objective
from solver.model.result import Status
from solver.model.settings import Job
from solver.model.settled import SettledProblem
from solver.settling import settle_for_search
from solver.verify.certificate import AnyArgument, Certificate
from solver.verify.limits import (
    INFEASIBLE,
    MOST_BYTES,
    SECONDS,
    Bound,
    Refusal,
    Value,
    limit,
    require,
)
from solver.verify.network import Network

FORMAT_VERSION = 1


class ProofFile(msgspec.Struct, kw_only=True, forbid_unknown_fields=True):
    format_version: int
    settings: dict[str, Any]
    """Those of a job file that say what the problem is. They name files in `input/`."""
    sha256: dict[str, str]
    bound: Bound
    arguments: list[AnyArgument]


class _Version(msgspec.Struct):
    format_version: int


class _Claim(msgspec.Struct):
    """What `result.json` says. It names the run, and is otherwise only quoted."""

    problem: str
    status: str
    lower_bound: float | None


@dataclass(frozen=True, kw_only=True)
class Verification:
    """`status` is what has been verified, whatever the run said."""

    status: Status = Status.UNKNOWN
    valid: bool | None = None
    """Whether the assignment passes the plain checker; `None` without one."""
    value: float | None = None
    certified_bound: float | None = None
    """`None` if the certificate is refused, or shows that no assignment exists."""
    argument: str = ""
    refusal: str | None = None
    """Why the certificate does not hold."""
    uncertified: str | None = None
    """What the run claims beyond its certificate."""
    problem: str | None = None
    read: str | None = None
    settings: dict[str, Any] | None = None
    objective: Objective | None = None
    fixed: int = 0
    exported: tuple[str, ...] = ()

    @property
    def holds(self) -> bool:
        return not self.refusal and bool(self.valid or self.status == Status.INFEASIBLE)

    def to_dict(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self)}


def certified_status(value: Value | None, bound: Value) -> Status:
    """`value` is that of a valid assignment, if there is one."""
    if value is None:
        return Status.INFEASIBLE if bound == INFEASIBLE else Status.UNKNOWN
    return Status.OPTIMAL if value == bound else Status.FEASIBLE


def verify(
    folder: str | Path, *, time: float = SECONDS, export: str | Path | None = None
) -> Verification:
    """Check the assignment and the certificate of a run that was solved with `certify`.

    `export` is a folder for the formula and its refutation, if the certificate has them.
    """
    if not os.path.isdir(folder):
        raise InputError("this is no run folder", "Name a folder that solve wrote", str(folder))
    found: dict[str, Any] = {}
    try:
        _verify(Path(folder), time, export, found)
    except (Refusal, InputError) as error:
        found["refusal"] = str(error)
    return Verification(**found)


def _verify(folder: Path, seconds: float, export: str | Path | None, found: dict[str, Any]) -> None:
    """Adds to `found` what has been established so far."""
    claim, paths = _claim(folder), sorted(folder.glob(f"*{PROOF}"))
    if claim:
        paths = [path for path in paths if path == OutputFiles(folder, claim.problem).proof]
    require(paths, f"the run has no file NAME{PROOF}. Solve again with --certify")
    require(len(paths) == 1, "there are several certificates. Keep a folder for each run")
    proof = _read_proof(paths[0])
    job = _job(folder, proof)
    inputs = load(job, folder / INPUT)
    problem = settle_for_search(inputs.problem, job.options, inputs.start)
    files, value = OutputFiles(folder, paths[0].name.removesuffix(PROOF)), None
    found.update(problem=problem.name, read=summary(inputs.problem, inputs.reading))
    found.update(settings=proof.settings, objective=problem.objective)
    found.update(fixed=int(problem.fixed.sum()))
    if os.path.lexists(files.assignment):
        _require_plain(files.assignment)
        plan = read_assignment(files.assignment, inputs.problem)
        scored = score(problem, plan, sample=0)
        found.update(valid=scored.valid and not _strays(problem, plan), value=scored.value)
        if found["valid"]:
            value, found["status"] = scored.exact_value, Status.FEASIBLE
    refutation = _content(files.refutation) if os.path.lexists(files.refutation) else b""
    certificate, network = (
        Certificate(proof.bound, proof.arguments, refutation),
        Network(problem, seconds),
    )
    bound, found["argument"] = certificate.check(network)
    require(value is None or value >= bound, "the assignment is below the certified bound")
    found["status"] = certified_status(value, bound)
    if bound != INFEASIBLE:
        found["certified_bound"] = as_number(bound)
        found["uncertified"] = claim and _uncertified(claim, as_number(bound))
    if export is not None and (formula := certificate.formula(network)):
        Path(export).mkdir(parents=True, exist_ok=True)
        exported = OutputFiles(Path(export), files.name)
        write_atomically(exported.formula, formula.dimacs())
        write_atomically(exported.refutation, refutation)
        found["exported"] = str(exported.formula), str(exported.refutation)


def _require_plain(path: Path) -> None:
    mode = path.lstat().st_mode
    require(stat.S_ISREG(mode) or stat.S_ISDIR(mode), f"{quoted(path.name)} is a link or a device")


def _content(path: Path) -> bytes:
    require(stat.S_ISREG(path.lstat().st_mode), f"{quoted(path.name)} is no plain file")
    limit(path.stat().st_size, MOST_BYTES, f"bytes in {quoted(path.name)}")
    return path.read_bytes()


def _read_proof(path: Path) -> ProofFile:
    content = _content(path)
    try:
        version = msgspec.json.decode(content, type=_Version).format_version
        require(version == FORMAT_VERSION, f"it has format {version}. Use the fastui that wrote it")
        return msgspec.json.decode(content, type=ProofFile)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise Refusal(f"{quoted(path.name)} is damaged: {str(error)[:200]}") from None


def _job(folder: Path, proof: ProofFile) -> Job:
    """Its files must be those that were solved, and lie within the folder."""
    settings, base = checked_settings(proof.settings), folder / INPUT
    require(os.path.lexists(base), f"the folder {INPUT} is missing")
    _require_plain(base)
    for path in base.rglob("*"):
        _require_plain(path)
    for key in file_settings(settings):
        name = Path(settings[key])
        is_inside = not name.is_absolute() and ".." not in name.parts
        require(
            is_inside and os.path.lexists(base / name), f"{quoted(str(name))} is not in {INPUT}"
        )
    job = make_job(settings)
    actual = checksums(job, base)
    changed = sorted(name for name, _ in actual.items() ^ proof.sha256.items())
    if changed:
        raise Refusal(f"it is for another input: the checksum of {quoted(changed[0])} differs")
    return job


def _strays(problem: SettledProblem, plan: Assignment) -> bool:
    """Bounds are for plans whose free transmitters are on channels, which count from 1."""
    is_astray = ~problem.allows(problem.cell_of, plan.channels) | (plan.offset > 0)
    holders = problem.holders(plan)
    return bool(np.delete(is_astray & (plan.channels != NONE), holders[holders != NONE]).any())


def _claim(folder: Path) -> _Claim | None:
    path = folder / RESULT
    is_readable = path.is_file() and not path.is_symlink() and path.stat().st_size <= MOST_BYTES
    return read_record(path, _Claim) if is_readable else None


def _uncertified(claim: _Claim, bound: float) -> str | None:
    if claim.status == Status.INFEASIBLE:
        return "that no assignment exists"
    if (claim.lower_bound or 0) > float(bound):
        return f"a lower bound of {claim.lower_bound:,.12g}"
    return None
