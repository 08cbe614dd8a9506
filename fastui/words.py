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
    own = why.rivals[index]
    apart = number(own.apart) + (" kHz" if why.unit == "kHz" and own.apart is not None else "")
    cost = number(own.cost) if own.cost else ("broken" if own.broken else "")
    return [own.label, str(own.channel), ", ".join(own.needs), apart, cost]


def stretch_fields(why: "Why", index: int) -> list[str]:
    own = why.stretches[index]
    channels = "-".join(map(str, dict.fromkeys([own.first, own.last])))
    return [channels, own.mhz, own.state, f"{own.cost:.4g}" if own.cost else "", own.reason]
