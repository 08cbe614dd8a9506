"""Numbers and tables as a user would write them."""

import csv
import io
from decimal import Decimal

from tests.crossing.raster import Hertz


def listed(items):
    return ",".join(map(str, items))


def khz(hertz):
    return f"{Decimal(int(hertz)) / 10**3:f}"


def mhz(hertz):
    return f"{Decimal(int(hertz)) / 10**6:f}"


def separation(width):
    return f"{khz(width.amount)} kHz" if isinstance(width, Hertz) else width


def table(rows):
    """`None` is an empty field."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def columns(by_heading):
    return table([by_heading, *zip(*by_heading.values(), strict=True)])
