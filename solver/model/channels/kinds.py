"""What a network's channel numbers stand for: ARFCNs, PCIs, scrambling codes or PRACH roots."""

from typing import NamedTuple


class ChannelKind(NamedTuple):
    name: str
    noun: str = "a channel"
    last: int | None = None
    """They count from 0 to this. Without it, a band or the user says which there are."""
    last_usual: int | None = None
    """Where not all equipment takes all of them, none above this is given out unasked."""
    is_ring: bool = False
    """Whether the last is followed by 0."""
    is_identity: bool = False
    """Whether neighbours with the same one collide, and two neighbours of a cell confuse it."""

    @property
    def ring(self) -> int:
        """Its size, or 0 for none."""
        return self.last + 1 if self.is_ring and self.last else 0

    def holds(self, channel: int) -> bool:
        return self.last is None or channel <= self.last

    def range_in_words(self) -> str:
        return f"{self.noun} is 0 to {self.last}"


PLAIN = ChannelKind("plain")
GSM = ChannelKind("gsm", "an ARFCN")
"""Its order and its bands are those in `bands.py`."""
# 3GPP TS 36.211 and 38.211: 168 or 336 groups of three identities, and 838 long root sequences or
# 138 short ones. TS 25.213: 512 primary scrambling codes.
LTE_PCI = ChannelKind("lte-pci", "a PCI of LTE", 503, is_identity=True)
NR_PCI = ChannelKind("nr-pci", "a PCI of NR", 1007, is_identity=True)
PCI = ChannelKind("pci", "a PCI", 1007, last_usual=503, is_identity=True)
"""Where nothing shows whether it is of LTE or of NR."""
PSC = ChannelKind("psc", "a scrambling code", 511, is_identity=True)
ROOT = ChannelKind("prach-root", "a PRACH root", 837, is_ring=True)
SHORT_ROOT = ChannelKind("short-prach-root", "a short PRACH root", 137, is_ring=True)

CHANNEL_KINDS = {
    kind.name: kind for kind in (LTE_PCI, NR_PCI, PCI, PSC, ROOT, SHORT_ROOT, GSM, PLAIN)
}
