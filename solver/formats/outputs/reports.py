"""The `.dsz` file, the bounds log and `error.txt`."""

import platform
import re
import traceback
from collections.abc import Iterable, Iterator

from solver.formats.tables.labels import read_label, write_label
from solver.model.errors import InputError
from solver.model.result import DomainSizes, Event, InternalError
from solver.version import __version__
from solver.words import printable

LOG_HEADER = "# seconds\tkind\tvalue\tmethod\tsubgraph\n"


def write_domain_sizes(labels: Iterable[str], domains: DomainSizes) -> str:
    head = "# Transmitter, then the size of its domain after arc consistency.\n"
    rows = zip(labels, domains.sizes.tolist(), strict=True)
    lines = (f"{printable(write_label(label))}\t{size}\n" for label, size in rows)
    return f"{head}# {domains.basis}\n" + "".join(lines)


def read_domain_sizes(content: str) -> list[tuple[str, int]]:
    rows = (line.rpartition("\t") for line in content.split("\n") if not line.startswith("#"))
    return [(read_label(label), int(size)) for label, _, size in rows if size.isdecimal()]


def log_line(event: Event) -> str:
    value = "-" if event.value is None else event.value
    subgraph = "" if event.kind == "assignment" else ",".join(event.subgraph) or "whole problem"
    fields = [f"{event.seconds:.3f}", event.kind, str(value), event.method, write_label(subgraph)]
    return "\t".join(map(printable, fields)).rstrip("\t") + "\n"


def read_log(content: str) -> Iterator[Event]:
    """The events of a bounds log, passing over a line that is cut short."""
    for line in content.split("\n")[:-1]:
        match = re.fullmatch(
            r"(\d+\.\d+)\t(assignment|bound|infeasible)\t(-|\d+(?:\.\d+)?(?:e[+-]\d+)?)\t(.*)", line
        )
        if match:
            method, _, subgraph = match[4].partition("\t")
            value = (
                None
                if match[3] == "-"
                else int(match[3])
                if match[3].isdigit()
                else float(match[3])
            )
            labels = tuple(read_label(subgraph).split(",")) if subgraph else ()
            yield Event(float(match[1]), match[2], value, method, labels)  # type: ignore[arg-type]


def write_error(error: InputError) -> str:
    parts = {"file": error.file, "line": error.line, "cause": error.cause, "remedy": error.remedy}
    lines = [f"{key}: {value or '-'}" for key, value in parts.items()]
    lines += ["", *error.details] if error.details else []
    return "".join(f"{printable(line)}\n" for line in lines)


FAULT_REMEDY = "This is a fault in fastui, not in the input. Please report it, with error.txt"


def fault_cause(error: BaseException) -> str:
    cause = str(error) if isinstance(error, InternalError) else f"{type(error).__name__}: {error}"
    return cause.partition("\n")[0][:300]


def write_fault(error: BaseException) -> str:
    """The keys of a refusal, and below them what a developer needs."""
    head = write_error(InputError(f"internal error: {fault_cause(error)}", FAULT_REMEDY))
    lines = "".join(traceback.format_exception(error)).splitlines()
    versions = f"fastui {__version__}, Python {platform.python_version()}"
    return "\n".join([head, versions, *map(printable, lines), ""])
