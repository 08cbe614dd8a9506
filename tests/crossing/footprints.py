"""What a transmitter takes of the spectrum, in Hz."""

import numpy as np

from tests.crossing.raster import RING

# The centres of the wide channels of IEEE 802.11, Annex E, that the bands hold.
CENTRES = {
    ("wifi-5", 40): [38, 46, 54, 62, 102, 110, 118, 126, 134, 142, 151, 159, 167, 175],
    ("wifi-5", 80): [42, 58, 106, 122, 138, 155, 171],
    ("wifi-5", 160): [50, 114, 163],
    ("wifi-6", 40): list(range(3, 228, 8)),
    ("wifi-6", 80): list(range(7, 216, 16)),
    ("wifi-6", 160): [15, 47, 79, 111, 143, 175, 207],
    ("wifi-6", 320): [31, 95, 159],
}


def block_of(band, width, channel):
    """Its channels of 20 MHz; none if the band has no such block."""
    if width == 20:
        return [channel]
    if band == "wifi-2.4":
        return [channel, channel + 4] if channel <= 9 else []
    half = (width - 20) // 10
    blocks = (range(centre - half, centre + half + 1, 4) for centre in CENTRES[band, width])
    return next((list(block) for block in blocks if channel in block), [])


def fits(raster, cell, channel, allowed):
    """Whether all that it would take is among the channels `allowed`."""
    if raster.is_wifi:
        block = block_of(raster.kind, cell.width, channel)
        return bool(block) and set(block) <= set(allowed)
    if raster.kind == "ring":
        return {(channel + part) % RING for part in range(cell.length)} <= set(allowed)
    taken = {raster.hertz[channel] + part * raster.step for part in range(cell.length)}
    return taken <= {raster.hertz[usable] for usable in allowed}


def edges(raster, cell, hertz):
    """From its lowest centre frequency, to as far above that as it is wide."""
    if not raster.is_wifi:
        return hertz, hertz + cell.length * raster.step
    below = np.zeros(max(raster.hertz) + 2, np.int64)
    for channel in raster.hertz:
        below[channel] = channel - min(block_of(raster.kind, cell.width, channel), default=channel)
    low = hertz - below[raster.channel_below(hertz)] * raster.step
    return low, low + cell.width * 10**6
