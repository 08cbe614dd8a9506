"""An entry of a list of frequencies."""

from decimal import Decimal
from typing import NamedTuple

LOWEST_MHZ = 20
"""No radio microphone works below this, so a smaller number is something else."""


class Frequency(NamedTuple):
    line: int
    mhz: Decimal
    label: str = ""
    zone: str = ""
    is_spare: bool = False
    tuning_band: str = ""
    """Its maker's name for the range that the equipment can tune to."""


def usual_unit(least: Decimal) -> str:
    """Of a list that names none, by its least value."""
    if least >= 10**7:
        return "Hz"
    return "kHz" if least >= 10**4 else "MHz"
