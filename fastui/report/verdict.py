"""A result, and the reason for its bound, in words for somebody who has not used fastui."""

from typing import Any

from solver.summary import against_today
from solver.words import certified, counted, coverage, number, percent, some

_MEASURES = {
    "span": "the distance from the lowest channel to the highest",
    "largest": "the highest channel",
    "order": "the number of different channels",
    "errors": "the sum of the channels by which separations are missed",
    "violations": "the number of broken constraints",
    "penalty": "the sum of the penalties and of the costs of retuning",
    "unplaced": "the summed priority of the transmitters that get no channel",
    "uncovered": "the summed weight of the points that are not covered",
}
_REASONS = {
    "priced retunings": "It follows from putting a price on each retuning, in place of the limit.",
    "site counts": "Each site, or small group of clashing cells, has a least cost. These add up.",
    "excess span": "Keeping every separation needs more spectrum than there is, by this much.",
    "disjoint": "Several groups of transmitters each need more channels than they have.",
    "clique": "These transmitters all need separation from each other, and that takes room.",
    "co-site": "The transmitters of one cell need this much room among themselves.",
    "walk": "In whatever order these cells take their channels, the gaps add up to this.",
    "path": "In whatever order these transmitters take their channels, the gaps add up to this.",
    "tree": "The separations between these transmitters add up to at least this span.",
    "correlations": "However they are spread over the channels, too many pairs are too close.",
    "forced": "Keeping the hard rules takes more retunings than the limit allows.",
    "message": "Each transmitter has a least cost, whatever its channel. These add up.",
    "semidefinite": "With so few channels, many transmitters must share one, at this cost or more.",
    "adjacent": "Groups of cells are so crowded that some must use adjacent channels.",
    "carrier": "The carrier spacings alone take this much room.",
    "differences": "No two pairs of carriers may be equally far apart, and that takes room.",
    "points": "These points lack signal, whatever the assignment.",
    "fixed": "The fixed transmitters leave no room for better.",
    "consistency": "With less room, some cell would have no channel left.",
    "residues": "The modulo rules alone cost this much.",
}


def verdict(result: dict[str, Any]) -> tuple[str, list[str]]:
    """A headline, and the sentences below it."""
    value, bound, objective = result["value"], result["lower_bound"], result["objective"]
    why = [explanation["text"]] if (explanation := result.get("explanation")) else []
    if "certified" in result:
        why.append(f"Certified: {certified(result)}. {result['certified']['argument']}")
        why.append("Anyone can check that with fastui verify, from the run's folder.")
    fixed = result.get("fixed", 0)
    held = f" with {fixed:,} fixed" if fixed else ""
    such = f" that keeps the {counted(fixed, 'fixed transmitter')}" if fixed else ""
    if (limit := result.get("options", {}).get("max_changes")) is not None:
        such = f" with at most {counted(limit, 'retuning')}{such}"
    if result["status"] == "infeasible":
        proved = f"It is proved that no assignment{such} can keep every hard rule."
        return f"No assignment exists{held}", [proved, *why]
    if value is None:
        return "No assignment was found", [
            "The run ended before it found an assignment or ruled one out."
        ]
    said = [
        f"The aim is the least {objective}: {_MEASURES[objective]}. "
        f"This assignment has {number(value)}."
    ]
    if result["status"] == "optimal":
        headline = f"The best possible assignment{held}"
        said.append(f"It is proved that no assignment{such} does better.")
    elif bound is None:
        headline = "A checked assignment, with no bound"
        said.append("The run ended in an internal error, so no bound is claimed.")
    else:
        headline = "The best assignment found"
        gap = percent((value - bound) / value)
        said.append(
            f"No assignment{such} can do better than {number(bound)}, "
            f"so at most {gap} could be gained."
        )
    if broken := result["violations"]:
        headline += "; it keeps all hard rules"
        said.append(f"It misses {counted(broken, 'soft constraint')}, which this aim allows.")
    else:
        said.append("The checker found no broken constraint.")
    if excused := result.get("excused"):
        said.append(
            f"Excused: {counted(excused, 'broken constraint')} among the fixed transmitters."
        )
    if left := result.get("unplaced"):
        headline += f"; {len(left):,} left out"
        said.append(f"No channel for: {some(list(dict.fromkeys(left)), 30)}.")
    if "covered_share" in result:
        said.append(f"Covered: {coverage(result)}.")
    if "retuned" in result:
        said += (f"{name.capitalize()}: {text}." for name, text in against_today(result).items())
    return headline, said + why


def reason(method: str) -> str:
    found = (text for key, text in _REASONS.items() if key in method)
    return next(found, "An exact search has ruled out everything better.")
