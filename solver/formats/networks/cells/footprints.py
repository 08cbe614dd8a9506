"""The columns `length` and `width` of the table `cells`."""

import re

import numpy as np

from solver.formats.sources.source import number
from solver.formats.tables import headings as role
from solver.formats.tables.carriers import Carrier
from solver.formats.tables.columns import Columns
from solver.model.arrays import NONE
from solver.model.channels.bands import Band
from solver.model.channels.footprints import MAX_LENGTH, WIFI_STEP, WIFI_WIDTHS, Footprints
from solver.model.errors import quoted

_WIDTH = re.compile(r"(?i)(?:V?HT|HE|EHT)?[ -]?(.*?) ?(?:MHz)?")


class FootprintReader:
    """`wanted` is the one of the two columns that counts."""

    def __init__(self, columns: Columns) -> None:
        self._text = text = columns.text
        band = text.reading.raster
        self._band = band if isinstance(band, Band) and band.wifi else None
        self._sizes: list[int] = []
        self._fitting: dict[int, set[int]] = {}
        self.wanted = role.WIDTH if self._band else role.LENGTH
        length, width = columns.first(role.LENGTH), columns.first(role.WIDTH)
        if length and length.unit:
            columns.drop(role.LENGTH)
        elif length and self._band:
            cause = f"{quoted(length.heading)} counts channels, but Wi-Fi radios have a width"
            raise text.error(columns.line, cause, "Give the column width instead, in MHz")
        if width and not self._band:
            words = {_WIDTH.sub(r"\1", row[width.place], 1) for row in columns.sample(1000)}
            if width.is_stated or ("band" not in width.key and words & {"40", "80", "160"}):
                cause = f"{quoted(width.heading)} has widths of Wi-Fi, but there is no such band"
                remedy = f"Give --band wifi-5 or wifi-6; or --columns '{width.heading}=ignore'"
                raise text.error(columns.line, cause, remedy)
            columns.drop(role.WIDTH)

    def read(self, line: int, field: str, carriers: list[Carrier]) -> None:
        if self._band:
            self._sizes.append(self._width(self._band, line, field, carriers) // WIFI_STEP)
            return
        self._sizes.append(self._text.whole(line, field or "1", "the length", MAX_LENGTH))
        if not self._sizes[-1]:
            raise self._text.error(line, "the length is 0", "Give 1 or more; or a demand of 0")

    def _width(self, band: Band, line: int, field: str, carriers: list[Carrier]) -> int:
        text, stated = self._text, {own.width for own in carriers if own.width}
        text.refuse_error_cell(line, field)
        widths = WIFI_WIDTHS if any(band.wifi or ()) else WIFI_WIDTHS[:1]
        field = field or str(max(stated, default=widths[0]))
        if (value := number(_WIDTH.sub(r"\1", field, 1))) not in widths:
            cause = f"the width is {quoted(field)}, which the band {band.source} does not have"
            raise text.error(line, cause, f"Give one of {', '.join(map(str, widths))} MHz")
        if stated - {width := int(value or 0)}:
            cause = f"the row has two widths, {width} and {max(stated - {width})} MHz"
            raise text.error(line, cause, "Give one; or a row for each group of its radios")
        if width not in self._fitting:
            footprints = Footprints(np.zeros(0), band.wifi)
            fitting = footprints.fitting(width // WIFI_STEP, band.channels, band)
            self._fitting[width] = set(fitting.tolist())
        for channel in (own.channel for own in carriers if own.channel != NONE):
            if band.holds(channel) and channel not in self._fitting[width]:
                cause = f"at {width} MHz, the block of channel {channel} leaves the band"
                raise text.error(line, f"{cause} {band.source}", "Correct the channel or the width")
        return width

    def footprints(self) -> Footprints | None:
        if self._band or max(self._sizes) > 1:
            return Footprints(np.array(self._sizes), self._band.wifi if self._band else None)
        return None
