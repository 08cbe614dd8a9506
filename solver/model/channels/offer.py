"""A job's channels, blocked channels and scan, kept to explain why a channel may not be used."""

from dataclasses import dataclass

from solver.model.arrays import Ints
from solver.model.channels.bands import Band
from solver.model.channels.frequencies import Raster
from solver.model.channels.scan import Scan


@dataclass(frozen=True, eq=False)
class Offer:
    channels: Ints | None = None
    blocked: Ints | None = None
    scan: Scan | None = None

    def objection(self, channel: int, band: Raster | None) -> str:
        """What is wrong with a channel, as the end of a sentence about it; or nothing."""
        if isinstance(band, Band) and not band.holds(channel):
            return f"is not in the band {band.source}"
        if self.blocked is not None and channel in self.blocked:
            if band and band.wifi:
                return f"is blocked, with its 20 MHz around {band.mhz(channel)}"
            return "is blocked"
        if self.channels is not None and channel not in self.channels:
            return "is not among the channels"
        if self.scan and band and (heard := self.scan.blocker_of(channel, band)):
            mhz, dbm = heard
            return f"is loud in the scan: {dbm:g} dBm at {mhz:g} MHz, above {self.scan.limit:g}"
        return ""
