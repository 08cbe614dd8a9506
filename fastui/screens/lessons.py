"""The clique method in plain words: what each step did, and what the next one is for."""

from fastui.words import count
from fastui.work.exploring import View

ABOUT = (
    "A few busy transmitters usually decide how many channels a network needs. The method assigns "
    "those first, and fits the rest around them.\n"
    "\n"
    "clique   transmitters that all need separation from each other;\n"
    "         at level p, by more than p channels\n"
    "C, G     the chosen hard part, and the whole network\n"
    "L(C)     a span that C, and so G, provably cannot beat\n"
    "s(C)     the span of C's assignment; s(G), that of the whole\n"
    "σ        s(G) − s(C): what the rest added. The aim is 0.\n"
    "best     the best bound and span known, whatever is undone\n"
    "A +2     cell A, and two more with the same separations\n"
    "room     the reduced domain: channels that C leaves to a cell"
)


def did(view: View) -> str:
    step = view.steps[view.position]
    size, verb = count(step.size, "transmitter"), step.action.split()[0]
    if view.note:
        return f"{step.action}: {view.note}."
    if verb == "extend" and step.sigma:
        return f"The rest fitted around C, but needed {count(step.sigma, 'more channel')}."
    return {
        "begin": "A clique is a set of transmitters that all need separation from each other.",
        "choose": f"C is now that clique: {size} that need a span of {step.bound} or more.",
        "assign": f"C alone was assigned, in a span of {step.subgraph_span}.",
        "fix": "C's channels are fixed: nothing else may move them.",
        "extend": "The rest fitted around C without widening its span.",
        "add": f"C grew to {size} ({step.action}).",
        "remove": f"C shrank to {size} ({step.action}).",
        "unfix": "C's channels are free to move again.",
        "improve": f"With nothing fixed, the whole network fitted a span of {step.span}.",
        "shift": "C's channels moved. Those that left its span need assigning again.",
    }.get(verb, step.action)


def next_step(view: View) -> str:
    if view.advice == "choose":
        level = max(view.levels, key=lambda level: max(level.bounds.values())).level
        return f"take the level-{level} clique, whose bound is best. Or pick one with Enter."
    if view.advice == "grow":
        cell = view.cells[0]
        room = count(cell.reduced_domain or 0, "channel")
        return f"add cell {cell.label} to C. It had the least room: {room}."
    if view.advice == "done":
        if view.best is not None and view.best <= view.bound:
            scope = " for these separations" * bool(view.caveat)
            return f"Span {view.best} meets the lower bound, so it is optimal{scope}."
        if view.caveat:
            return "The method has done what it can. Edit C, or undo."
        return "The method has done what it can. Edit C, undo, or send it to the daemon."
    return {
        "assign": "assign C on its own, in as few channels as possible.",
        "fix": "fix C's channels, so that the rest must work around them.",
        "extend": "assign the rest of the network around C."
        if view.is_fixed
        else "improve the best assignment, moving anything.",
        "unfix": "unfix C for a last improvement: growing it has stopped helping.",
    }[view.advice]
