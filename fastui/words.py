"""An answer of `why` in words, alike on the command line and in the dashboard."""

from typing import TYPE_CHECKING

from solver.words import number

if TYPE_CHECKING:
    from solver.analysis import Why


def channel_text(channel: int) -> str:
    return str(channel) if channel >= 0 else "none"


def standing(why: "Why") -> str:
    """What follows a transmitter's label."""
    if why.channel is None:
        return " has no channel"
    text = " is fixed" if why.fixed else " is"
    text += f" on channel {why.channel}"
    text += f", {why.mhz} MHz" if why.mhz else ""
    return f"{text}, and pays {number(why.cost)}" if why.cost else text


def rival_fields(why: "Why", index: int) -> list[str]:
    rival = why.rivals[index]
    apart = number(rival.apart) + (" kHz" if why.unit == "kHz" and rival.apart is not None else "")
    cost = number(rival.cost) if rival.cost else ("broken" if rival.broken else "")
    return [rival.label, str(rival.channel), ", ".join(rival.needs), apart, cost]


def stretch_fields(why: "Why", index: int) -> list[str]:
    stretch = why.stretches[index]
    channels = "-".join(map(str, dict.fromkeys([stretch.first, stretch.last])))
    return [
        channels,
        stretch.mhz,
        stretch.state,
        f"{stretch.cost:.4g}" if stretch.cost else "",
        stretch.reason,
    ]
