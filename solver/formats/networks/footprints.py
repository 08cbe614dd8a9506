"""The columns `length` and `width` of the table `cells`."""

import re
from decimal import Decimal

import numpy as np

from solver.formats import headings as role
from solver.formats.sources.grid import Grid
from solver.formats.sources.source import number
from solver.formats.tables.carriers import Carrier
from solver.model.arrays import NONE
from solver.model.channels.bands import Band
from solver.model.channels.footprints import MAX_LENGTH, WIFI_STEP, WIFI_WIDTHS, Footprints
from solver.model.errors import quoted

_WIDTH = re.compile(r"(?i)(?:V?HT|HE|EHT)?[ -]?(.*?) ?(?:MHz)?")


def width_in(cell: str) -> Decimal | None:
    """In MHz, from `80`, `80 MHz` or `VHT80`."""
    return number(_WIDTH.sub(r"\1", cell, count=1))


class FootprintReader:
    """`wanted` is the one of the two columns that counts."""

    def __init__(self, grid: Grid) -> None:
        self._grid, band = grid, grid.reading.raster
        self._band = band if isinstance(band, Band) and band.wifi else None
        self._sizes: list[int] = []
        self._fitting: dict[int, set[int]] = {}
        self.wanted = role.WIDTH if self._band else role.LENGTH

    def read(self, line: int, field: str, carriers: list[Carrier]) -> None:
        if self._band:
            self._sizes.append(self._width(self._band, line, field, carriers) // WIFI_STEP)
            return
        self._sizes.append(self._grid.whole(line, field or "1", "the length", MAX_LENGTH))
        if not self._sizes[-1]:
            raise self._grid.error(line, "the length is 0", "Give 1 or more; or a demand of 0")

    def _width(self, band: Band, line: int, field: str, carriers: list[Carrier]) -> int:
        grid, stated = self._grid, {carrier.width for carrier in carriers if carrier.width}
        grid.refuse_error_cell(line, field)
        assert band.wifi_facts
        widths = band.wifi_facts.widths
        field = field or str(max(stated, default=widths[0]))
        if (value := width_in(field)) not in widths:
            cause = f"the width is {quoted(field)}, which the band {band.source} does not have"
            raise grid.error(line, cause, f"Give one of {', '.join(map(str, widths))} MHz")
        if stated - {width := int(value or 0)}:
            cause = f"the row has two widths, {width} and {max(stated - {width})} MHz"
            raise grid.error(line, cause, "Give one; or a row for each group of its radios")
        if width == WIFI_WIDTHS[-1]:
            cause = "320 MHz is read as the blocks 320-1, which begin at 1, 65 and 129"
            grid.warn_once("320 MHz", line, cause, "For 320-2, give two rows of 160 MHz")
        if width not in self._fitting:
            footprints = Footprints(np.zeros(0), band.wifi)
            fitting = footprints.fitting(width // WIFI_STEP, band.channels, band)
            self._fitting[width] = set(fitting.tolist())
        for channel in (carrier.channel for carrier in carriers if carrier.channel != NONE):
            if band.holds(channel) and channel not in self._fitting[width]:
                cause = f"at {width} MHz, the block of channel {channel} leaves the band"
                remedy = "Correct the channel or the width"
                if not any(band.wifi_facts.origins):
                    remedy += f"; a wide radio is named by its lower channel, here {channel - 4}"
                raise grid.error(line, f"{cause} {band.source}", remedy)
        return width

    def footprints(self, ring: int) -> Footprints | None:
        if self._band or max(self._sizes) > 1:
            return Footprints(np.array(self._sizes), self._band.wifi if self._band else None, ring)
        return None
