"""What microphone coordinators exchange: a bare list of MHz, WSM's table, a Workbench report."""

import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from solver.formats.tables import quantities
from solver.formats.tables.labels import read_label, write_label
from solver.formats.tables.table import Table
from solver.formats.tables.text import Text
from solver.model.arrays import NONE
from solver.model.assignment import Assignment
from solver.model.channels.frequencies import MHZ
from solver.model.errors import quoted
from solver.model.settled import SettledProblem

_WSM = ["name", "type", "frequency", "tolerance", "minfrequency", "maxfrequency"]
_WSM += ["priority", "squelchlevel"]
_LONGEST = 1 << 20
_VALUE = r"(?:[0-9]{2,10}(?:\.[0-9]*)?|[0-9]\.[0-9]+e\+?0?[1-9])(?: ?[kmg]?hz)?"
_HEADING = r"(?:freq(?:uency|uencies)?)?[ _(\[]*([kmg]?hz)?[)\]]?"
_SECTION = re.compile(r"(Primary|Backup) frequencies \((\d+)\)")


class Frequency(NamedTuple):
    line: int
    mhz: Decimal
    label: str = ""
    zone: str = ""
    is_spare: bool = False


def find_frequencies(text: Text, is_expected: bool = False) -> list[Frequency] | None:
    """`None` for any other file. Where they are expected, `470,125` has a decimal comma."""
    if len(text.content) > _LONGEST:
        return None
    if re.search(r"^\W?(Primary|Backup) frequencies \(\d+\)", text.content, re.MULTILINE):
        text.record.kind = "a Workbench report"
        return list(_workbench(text))
    if re.search(r"(?im)^\W*" + r"\W+".join(_WSM[:5]), text.content[:2000]):
        text.record.kind = "a table of WSM"
        return list(_wsm(text))
    if found := _bare(text, is_expected):
        text.record.kind = "a list of frequencies"
    return found


def _bare(text: Text, is_expected: bool) -> list[Frequency] | None:
    lines = [(line, own) for line, row in text.lines() if (own := row.strip(' \t,;"').lower())]
    unit = ""
    for index, (_, content) in enumerate(lines[:3]):
        if heading := re.fullmatch(_HEADING, content):
            lines, unit = lines[index + 1 :], heading[1] or ""
    lines = [(line, own) for line, own in lines if not own.startswith("```")]
    is_titled = bool(lines[1:]) and is_expected and not re.search(r"\d", lines[0][1])
    titles, lines = lines[:is_titled], lines[is_titled:]
    if is_expected and all(re.fullmatch(r"\d{2,4}(,\d{1,4})?( ?mhz)?", own) for _, own in lines):
        lines = [(line, own.replace(",", ".")) for line, own in lines]
    words = [
        (line, word)
        for line, content in lines
        for word in re.split(r"[\s,;]+(?=\d)", content.partition(" #")[0].strip())
    ]
    odd = [(line, word) for line, word in words if not re.fullmatch(_VALUE, word)]
    plain = sum(bool(re.fullmatch(r"\d{2,4}\.\d+", own)) for _, own in lines)
    if odd and is_expected and 2 * plain > len(lines):
        raise text.error(
            odd[0][0], f"{quoted(odd[0][1])} is not a frequency", "Write it as 606.125"
        )
    if odd or not words:
        return None
    split = [
        (line, *quantities.split_unit(word + unit * (word[-1] != "z"))) for line, word in words
    ]
    least = min(Decimal(value) for _, value, _ in split)
    has_decimals = any(own or Decimal(value) % 1 for _, value, own in split)
    # Several numbers in each of several lines are a matrix, unless they are plainly frequencies.
    if not (has_decimals or least >= 100_000) or (1 < len(lines) < len(words) and not is_expected):
        return None
    usual = "Hz" if least >= 10**7 else "kHz" if least >= 10**4 else "MHz"
    for line, title in titles:
        text.warn(line, f"{quoted(title)} is left out as a title")
    text.note(f"{len(words):,} frequencies, in {split[0][2] or usual}")
    return [Frequency(line, Decimal(value) * MHZ[own or usual]) for line, value, own in split]


def _wsm(text: Text) -> Iterator[Frequency]:
    for line, (name, kind, khz, *_) in ((at, [*row, "", ""]) for at, row in Table.of(text).rows()):
        if khz.lower() == "frequency" or not (kind or khz):
            continue
        if kind == "0":
            yield Frequency(line, quantities.frequency(text, line, khz, "kHz"), read_label(name))
        else:
            cause = f"{quoted(name)} is left out, as only rows of type 0 are single frequencies"
            text.warn(line, cause, "Give a range with --blocked or --channels")


def _workbench(text: Text) -> Iterator[Frequency]:
    """Channel names repeat, so each gets a number."""
    zone, section, seen = "", None, Counter[str]()
    stated, found, is_appendix = dict[int, int](), Counter[int](), False
    for line, fields in Table.of(text).rows():
        values = [field for field in fields if re.fullmatch(r"[\d.,]+ ?MHz", field)]
        if fields[0].startswith("RF zone:"):
            zone, section = fields[0].removeprefix("RF zone:").strip(), None
        elif re.fullmatch(r"(In|Ex)clusions", fields[0]):
            is_appendix, section = True, None
        elif re.match(r"(Active TV channels|Other exclusions) \([1-9]", fields[0]):
            text.warn(line, f"{quoted(fields[0])} are not read", "Give them with --blocked")
        elif title := _SECTION.match(fields[0]):
            section, stated[line] = (line, title[1] == "Backup"), int(title[2])
        elif values and section and found[section[0]] < stated[section[0]]:
            name = "Backup" if section[1] else read_label("".join(fields[2:3])) or "Channel"
            seen[name], found[section[0]] = seen[name] + 1, found[section[0]] + 1
            mhz = quantities.frequency(text, line, *quantities.split_unit(values[0]))
            yield Frequency(line, mhz, f"{name} {seen[name]}", zone, section[1])
        elif values and not is_appendix:
            text.warn(line, f"{values[0]} is neither a primary nor a backup, and is left out")
    for line, count in stated.items():
        if found[line] < count:
            cause = f"{count} frequencies are announced, but only {found[line]} follow"
            text.warn(line, cause, "Export the report again, if any are missing")
    text.note("only frequencies and zones are taken; backups are spares")


def _placed(problem: SettledProblem, assignment: Assignment) -> Iterator[tuple[str, Decimal]]:
    tuning = problem.tuned(assignment)
    for transmitter, channel in enumerate(assignment.channels.tolist()):
        if channel != NONE:
            yield problem.transmitter_labels[transmitter], Decimal(problem.mhz(tuning, transmitter))


def write_list(problem: SettledProblem, assignment: Assignment) -> str:
    """In the order of the transmitters, with at least three decimals."""
    values = (mhz for _, mhz in _placed(problem, assignment))
    return "".join(f"{mhz:.3f}\n" if mhz == round(mhz, 3) else f"{mhz:f}\n" for mhz in values)


def write_wsm(problem: SettledProblem, assignment: Assignment) -> str:
    """WSM knows no quotation marks, so a label loses its semicolons."""
    rows = [";".join(_WSM)]
    for label, mhz in _placed(problem, assignment):
        name, khz = write_label(re.sub(r'[;"\s]', " ", label).strip()), (mhz * 1000).normalize()
        rows.append(f"{name};0;{khz:f};0;{khz:f};{khz:f};2;5")
    return "\n".join(rows) + "\n"
