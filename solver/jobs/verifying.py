"""Verifying a run folder: its input, its assignment, its bound, and all that it says of them."""

import json
import os
import stat
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from itertools import chain
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from solver.formats.description import summary
from solver.formats.outputs.files import write_csv
from solver.formats.reading import read_assignment
from solver.jobs.files import write_atomically
from solver.jobs.inputs import load, reading_of
from solver.jobs.repeating import is_unchanged
from solver.jobs.runs import INPUT, PROOF, RECORD, RESULT, OutputFiles
from solver.jobs.settings import checked_settings, file_settings, make_job
from solver.jobs.sources import checksums
from solver.jobs.stored import PROOF_VERSION, of_proof
from solver.jobs.verifying_claims import Claims, Facts, check_claims, check_job, uncertified
from solver.jobs.verifying_tables import (
    ScoredAssignment,
    check_assignment,
    check_changes,
    check_cost259_plan,
    check_coverage,
    check_frequencies,
    check_wsm,
)
from solver.jobs.verifying_workbook import check_workbook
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
    limit_json,
    require,
)
from solver.verify.network import Network
from solver.verify.sat.formula import Formula, RefutedArgument

Check = Callable[[Path, Facts], list[str]]
"""Raises `Refusal` if a file is wrong. Returns the parts of it that it has not checked."""


def _with_plan(check: Callable[[Path, ScoredAssignment], list[str]]) -> Check:
    def run(path: Path, facts: Facts) -> list[str]:
        if facts.plan is None:
            name = OutputFiles(path.parent, facts.problem.name).assignment.name
            raise Refusal(f"there is no {name} to compare it with")
        return check(path, facts.plan)

    return run


CHECKS: dict[str, Check] = {
    "assignment": _with_plan(check_assignment),
    "changes": _with_plan(check_changes),
    "frequencies": _with_plan(check_frequencies),
    "wsm": _with_plan(check_wsm),
    "coverage": _with_plan(check_coverage),
    "cost259_plan": _with_plan(check_cost259_plan),
    "workbook": _with_plan(check_workbook),
    "job": check_job,
}
"""By their names in `OutputFiles`. Whatever else is in a folder is reported as not checked."""
_RECORDED = ("objective", "status", "value", "lower_bound", "violations", "fixed")
"""What `run.json` repeats of the result, for a list of runs to show."""


class ProofFile(msgspec.Struct, kw_only=True, forbid_unknown_fields=True):
    format_version: int
    settings: dict[str, Any]
    """Those of a job file that say what the problem is. They name files in `input/`."""
    sha256: dict[str, str]
    bound: Bound
    arguments: list[AnyArgument]


class _Version(msgspec.Struct):
    format_version: int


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
    faults: tuple[str, ...] = ()
    """Where an output or a claim disagrees with the assignment, the input or the certificate."""
    checked: tuple[str, ...] = ()
    """The files that are right, but for their parts in `unchecked`."""
    unchecked: tuple[str, ...] = ()
    """The other files, and the sheets, columns and keys that were not compared with anything."""
    problem: str | None = None
    read: str | None = None
    settings: dict[str, Any] | None = None
    objective: Objective | None = None
    fixed: int = 0
    exported: tuple[str, ...] = ()

    @property
    def holds(self) -> bool:
        is_settled = bool(self.valid or self.status == Status.INFEASIBLE)
        return is_settled and not (self.refusal or self.faults)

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
    """Check the certificate, the outputs and the claims of a run that was solved with `certify`.

    `export` is a folder for the formula and its refutation, if the certificate has them.
    """
    if not os.path.isdir(folder):
        raise InputError("this is not a run folder", "Name a folder that solve wrote", str(folder))
    found: dict[str, Any] = {}
    try:
        _verify(Path(folder), time, export, found)
    except (Refusal, InputError) as error:
        found["refusal"] = str(error)
    return Verification(**found)


def _verify(folder: Path, seconds: float, export: str | Path | None, found: dict[str, Any]) -> None:
    """Adds to `found` what has been established so far."""
    files = _files(folder)
    proof = _read_proof(files.proof)
    stated = _job(folder, proof)
    settings = of_proof(proof.format_version, proof.settings, folder / INPUT)
    job = make_job(checked_settings(settings))
    reading = replace(reading_of(job, folder / INPUT), knows_radio=proof.format_version > 1)
    inputs = load(job, folder / INPUT, reading=reading)
    problem = settle_for_search(inputs.problem, job.options, inputs.start)
    plan = scored = value = None
    found.update(problem=problem.name, read=summary(inputs.problem, inputs.reading))
    has_threshold = any(record.least_interference is not None for record in reading.files)
    found.update(settings=settings if has_threshold else proof.settings)
    found.update(objective=problem.objective)
    found.update(fixed=int(problem.fixed.sum()))
    if os.path.lexists(files.assignment):
        _require_plain(files.assignment)
        assignment = read_assignment(files.assignment, inputs.problem)
        plan, scored = (
            ScoredAssignment(inputs, problem, assignment),
            score(problem, assignment, sample=0),
        )
        found.update(valid=scored.valid and not _strays(problem, assignment), value=scored.value)
        if found["valid"]:
            value, found["status"] = scored.exact_value, Status.FEASIBLE
    refutation = _content(files.refutation) if os.path.lexists(files.refutation) else b""
    certificate = Certificate(proof.bound, proof.arguments, refutation)
    network = Network(problem, seconds)
    bound, found["argument"] = certificate.check(network)
    require(value is None or value >= bound, "the assignment is below the certified bound")
    found["status"] = certified_status(value, bound)
    found["certified_bound"] = None if bound == INFEASIBLE else as_number(bound)
    facts = Facts(
        job=stated,
        base=folder / INPUT,
        sha256=proof.sha256,
        problem=problem,
        plan=plan,
        score=scored,
        status=found["status"],
        bound=found["certified_bound"],
    )
    is_refuted = any(isinstance(argument, RefutedArgument) for argument in proof.arguments)
    derived_from = [files.proof, files.refutation] if is_refuted else [files.proof]
    found.update(_check_outputs(files, facts, derived_from))
    if not reading.knows_radio:
        found["unchecked"] += ("the facts of radio, which this certificate is older than",)
    if export is not None and (formula := certificate.formula(network)):
        found["exported"] = _export(OutputFiles(Path(export), files.name), formula, refutation)


def _files(folder: Path) -> OutputFiles:
    """Of several runs that have shared a folder, the result names the last."""
    paths = sorted(folder.glob(f"*{PROOF}"))
    with suppress(Refusal):
        if isinstance(name := _read_claims(folder / RESULT).get("problem"), str):
            paths = [path for path in paths if path == OutputFiles(folder, name).proof]
    require(paths, f"the run has no file NAME{PROOF}. Solve again with --certify")
    require(len(paths) == 1, "there are several certificates. Keep a folder for each run")
    return OutputFiles(folder, paths[0].name.removesuffix(PROOF))


def _check_outputs(files: OutputFiles, facts: Facts, derived_from: list[Path]) -> dict[str, Any]:
    """Every file of the folder ends up in one of `checked`, `unchecked` and `faults`."""
    checks = {getattr(files, name): check for name, check in CHECKS.items()}
    if not is_unchanged(files.job):
        # It is the user's own file, and claims nothing.
        del checks[files.job]
    result, record = files.folder / RESULT, files.folder / RECORD
    checked, parts, others, faults, beyond = [], [], [], [], None
    for path in sorted(set(files.folder.iterdir()) - {facts.base}):
        wrong, left = list[str](), list[str]()
        try:
            if path in checks:
                _require_plain(path)
                left = checks[path](path, facts)
            elif path == result:
                wrong, left = check_claims(claims := _read_claims(path), facts)
                beyond = None if facts.bound is None else uncertified(claims, facts.bound)
            elif path == record and result.exists():
                left = _check_record(_read_claims(record), _read_claims(result))
            elif path not in derived_from:
                others.append(path.name)
                continue
        except (Refusal, InputError, RecursionError) as error:
            wrong = [str(error)]
        faults += [f"{path.name}: {fault}" for fault in wrong]
        checked += [] if wrong else [path.name]
        parts += [f"in {path.name}: {', '.join(left)}"] if left else []
    return {
        "checked": tuple(checked),
        "unchecked": (*parts, *others),
        "faults": tuple(faults),
        "uncertified": beyond,
    }


def _check_record(record: Claims, result: Claims) -> list[str]:
    """A record that is not yet `done` is behind the result, and is not shown."""
    keys = [key for key in _RECORDED if key in record and key in result]
    keys = keys if record.get("state") == "done" else []
    for key in keys:
        require(record[key] == result[key], f"its {key} is not that of {RESULT}")
    return [key for key in record if key not in keys]


def _export(files: OutputFiles, formula: Formula, refutation: bytes) -> tuple[str, ...]:
    files.folder.mkdir(parents=True, exist_ok=True)
    contents: dict[Path, str | bytes] = {
        files.formula: formula.dimacs(),
        files.refutation: refutation,
        files.formula.with_suffix(".variables.csv"): write_csv(
            chain([("variable", "meaning")], enumerate(formula.meanings(), 1))
        ),
    }
    for path, content in contents.items():
        write_atomically(path, content)
    return tuple(map(str, contents))


def _require_plain(path: Path) -> None:
    mode = path.lstat().st_mode
    require(stat.S_ISREG(mode) or stat.S_ISDIR(mode), f"{quoted(path.name)} is a link or a device")


def _content(path: Path) -> bytes:
    require(stat.S_ISREG(path.lstat().st_mode), f"{quoted(path.name)} is not a plain file")
    limit(path.stat().st_size, MOST_BYTES, f"bytes in {quoted(path.name)}")
    return path.read_bytes()


def _read_proof(path: Path) -> ProofFile:
    limit_json(content := _content(path))
    try:
        version = msgspec.json.decode(content, type=_Version).format_version
        require(
            1 <= version <= PROOF_VERSION, f"it has format {version}. Use the fastui that wrote it"
        )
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


def _read_claims(path: Path) -> Claims:
    try:
        limit_json(content := _content(path))
        claims = json.loads(content)
    except (OSError, ValueError, RecursionError) as error:
        raise Refusal(f"{quoted(path.name)} cannot be read: {str(error)[:200]}") from None
    require(isinstance(claims, dict), f"{quoted(path.name)} holds no JSON object")
    return dict(claims)
