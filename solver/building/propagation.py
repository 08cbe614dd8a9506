"""Path loss over flat ground, and the pattern of a sector antenna. All results are in dB."""

from dataclasses import dataclass

import numpy as np

from solver.model.arrays import Floats

MODELS = ("power-law", "free-space", "hata")
ENVIRONMENTS = ("city", "large-city", "suburban", "open")
FRONT_TO_BACK, RECEIVER_HEIGHT = 20.0, 1.5


def free_space(km: Floats, mhz: float) -> Floats:
    """ITU-R P.525."""
    loss: Floats = 20 * np.log10(4e9 * np.pi * km * mhz / 299_792_458)
    return loss


def hata(
    km: Floats, mhz: float, height: Floats, environment: str, mobile: float = RECEIVER_HEIGHT
) -> Floats:
    """Okumura-Hata (Hata 1980) up to 1500 MHz, and its COST 231 extension above."""
    f, h = np.log10(mhz), np.log10(height)
    gain = (1.1 * f - 0.7) * mobile - (1.56 * f - 0.8)
    if mhz > 1500:
        base = 46.3 + 33.9 * f + 3 * (environment == "large-city")
    else:
        base = 69.55 + 26.16 * f
        if environment == "large-city" and mhz > 300:
            gain = 3.2 * np.log10(11.75 * mobile) ** 2 - 4.97
        elif environment == "large-city":
            gain = 8.29 * np.log10(1.54 * mobile) ** 2 - 1.1
        elif environment == "suburban":
            base -= 2 * np.log10(mhz / 28) ** 2 + 5.4
    if environment == "open":
        base -= 4.78 * f**2 - 18.33 * f + 40.94
    loss: Floats = base - 13.82 * h - gain + (44.9 - 6.55 * h) * np.log10(km)
    return loss


def sector_loss(off_axis: Floats, beamwidth: Floats) -> Floats:
    """The parabolic pattern of 3GPP TR 25.996: 3 dB down at half the beamwidth."""
    angle = (off_axis + 180) % 360 - 180
    return np.where(beamwidth < 360, np.minimum(12 * (angle / beamwidth) ** 2, FRONT_TO_BACK), 0)


@dataclass(frozen=True)
class Propagation:
    model: str = MODELS[0]
    mhz: float = 900
    exponent: float = 3.5
    environment: str = ENVIRONMENTS[0]

    def loss(self, km: Floats, height: Floats) -> Floats:
        """Over the slant distance. The power law sets out from free space at 1 m."""
        slant = np.hypot(km, np.maximum(height - RECEIVER_HEIGHT, 1) / 1000)
        if self.model == "power-law":
            beyond: Floats = 10 * self.exponent * np.log10(1000 * slant)
            return free_space(np.array(0.001), self.mhz) + beyond
        least = free_space(slant, self.mhz)
        if self.model == "free-space":
            return least
        return np.maximum(hata(np.maximum(km, 0.001), self.mhz, height, self.environment), least)

    def doubts(self, height: Floats) -> list[str]:
        """Where the model is used outside the range that it was fitted to."""
        if self.model != "hata":
            return []
        limits = {
            "150 to 2000 MHz": 150 <= self.mhz <= 2000,
            "masts of 30 to 200 m": 30 <= height.min() <= height.max() <= 200,
        }
        return [f"Okumura-Hata is meant for {what}" for what, holds in limits.items() if not holds]
