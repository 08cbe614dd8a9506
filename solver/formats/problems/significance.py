"""The setting `least_interference`: values of interference below it are left out."""

from decimal import Decimal
from typing import NamedTuple

from solver.formats.sources.reading import Reading
from solver.formats.sources.source import Source, place_of_setting
from solver.formats.tables.quantities import split_unit
from solver.model.errors import InputError, about, quoted
from solver.model.limits import MAX_PENALTY
from solver.words import counted

SETTING = "least_interference"
_MOST_DECIBELS = 300


class Threshold(NamedTuple):
    value: Decimal
    unit: str = ""
    """`dB` for a ratio and `dBm` for a level. A cost has `%`, or none."""

    def __str__(self) -> str:
        return f"{self.value:f} {self.unit}".strip()


def parse_threshold(source: Source, line: int, word: str) -> Threshold:
    value, unit = (word[:-1].rstrip(), "%") if word.endswith("%") else split_unit(word)
    if unit in ("dB", "dBm"):
        return Threshold(source.decimal(line, value, SETTING, _MOST_DECIBELS, signed=True), unit)
    if unit not in ("", "%") or value.startswith("-"):
        remedy = "Give a cost of 0 or more, a ratio such as 30dB, or a level such as -90dBm"
        raise source.error(line, f"{SETTING} is {quoted(word)}", remedy)
    return Threshold(source.decimal(line, value, SETTING, MAX_PENALTY), unit)


def stated_threshold(reading: Reading) -> Threshold | None:
    if SETTING not in reading.settings:
        return None
    with about(SETTING):
        return parse_threshold(
            *place_of_setting(reading, SETTING), reading.settings[SETTING].strip()
        )


def require_unit(source: Source, threshold: Threshold, units: tuple[str, ...], remedy: str) -> None:
    """A bare number is a cost, and suits all interference."""
    if threshold.unit not in ("", *units):
        cause = f"{SETTING} is in {threshold.unit}, but this is {source.record.kind}"
        raise source.error(None, cause, remedy).about(SETTING)


def tell_left_out(source: Source, least: Decimal, origin: str, left_out: int, total: int) -> None:
    """`least` is a cost, `origin` says what set it, and `total` counts the values above 0."""
    source.record.least_interference, source.record.values_left_out = least, left_out
    if not least:
        source.note(f"{origin} leaves out no value: the cost is the plain sum")
        return
    source.note(
        f"{origin} leaves out the values that cost less than {least:f}: {left_out:,} of {total:,}"
    )
    if left_out == total > 0:
        cause = f"every value of interference costs less than {least:f}, and is left out"
        source.warn(None, cause, "Give a lower --least-interference")


def warn_of_raised(source: Source, line: int, pairs: int) -> None:
    """No rule can make adjacent channels dearer than the same one, so the same one is raised."""
    cause = (
        "without the values that are left out, adjacent channels would cost these two cells more "
        f"than the same channel, which now costs as much ({counted(pairs, 'such pair')})"
    )
    source.warn(line, cause, "Check the rows whose adjacent value is above their co value")


def refuse_idle_threshold(reading: Reading) -> None:
    """0 asks for the plain sum, which any problem has."""
    is_used = any(record.least_interference is not None for record in reading.files)
    if not is_used and stated_threshold(reading) not in (None, Threshold(Decimal(0))):
        cause = f"{SETTING} is set, but there is no interference table or COST 259 scenario"
        remedy = "Leave it out: it does not act on separations, penalties or signals"
        raise InputError(cause, remedy).about(SETTING)
