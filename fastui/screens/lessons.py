"""The clique method in plain words: what each step did, and what the next one is for."""

from textual.content import Content

from fastui.widgets.exploration import figure
from fastui.widgets.text import Toned, line, shortened
from fastui.work.exploring.view import View
from solver.words import counted

STAGES = ("choose", "assign", "fix", "extend", "grow")
ABOUT = (
    "A few busy transmitters usually decide how good an assignment is. The method assigns those "
    "first, and fits the rest around them. Its figures are values of the run's objective.\n"
    "\n"
    "clique   transmitters that all need separation from each other;\n"
    "         at level p, by more than p channels\n"
    "C, G     the chosen hard part, and the whole network\n"
    "L(C)     a value that C, and so G, provably cannot beat\n"
    "s(C)     the value of C's assignment; s(G), that of the whole\n"
    "σ        s(G) − s(C): what the rest added. The aim is 0.\n"
    "best     the best bound and assignment known, whatever is undone\n"
    "A +2     cell A, and two more with the same rules\n"
    "room     the reduced domain: channels that C leaves to a cell\n"
    "miss     the cells of C that it has no rule with\n"
    "gain     what adding it does to L(C); for a member, removing it"
)
OLD = "An earlier fastui saved this, for the span alone. A switches to the run's objective."


def figures(name: str, view: View) -> Content:
    step = view.step
    items: list[Toned] = [(shortened(name, 12), "strong"), f" {view.objective}"]
    values = {"L(C)": step.bound if step.size else None, "s(C)": step.subgraph_value}
    for label, value in (values | {"s(G)": step.value, "σ": step.sigma}).items():
        items += [f"  {label} ", (figure(value), "strong")]
    return line(*items, "  best ", (f"{figure(view.bound)}..{figure(view.best)}", "strong"))


def stages(view: View) -> Content:
    items: list[Toned] = []
    for stage in dict.fromkeys([*STAGES, view.advice]):
        items += [(" › " if items else "", "muted")]
        items += [(f" {stage} ", "current") if stage == view.advice else (stage, "muted")]
    beside = f", {view.beside:,} fixed" if view.beside else ""
    return line(*items, f"  C {view.step.size:,}/{view.size:,}{beside}")


def did(view: View) -> str:
    step, what = view.step, view.objective
    size, verb = counted(step.size, "transmitter"), step.action.split()[0]
    least = f"{what} {figure(step.bound)} or more" if step.bound else "no cost that is shown yet"
    if view.note:
        return f"{step.action}: {view.note}."
    if verb == "extend" and step.sigma and step.sigma > 0:
        return f"The rest fitted around C, but added {figure(step.sigma)} to the {what}."
    return {
        "begin": "A clique is a set of transmitters that all need separation from each other.",
        "choose": f"C is now {size}, which force {least}.",
        "search": f"A near clique was found: C is now {size}, which force {least}.",
        "assign": f"C alone was assigned, with {what} {figure(step.subgraph_value)}.",
        "fix": "C's channels are fixed: nothing else may move them.",
        "extend": f"The rest fitted around C without adding to the {what}.",
        "add": f"C grew to {size} ({step.action}).",
        "remove": f"C shrank to {size} ({step.action}).",
        "trim": f"C shrank to {size}, and L(C) is as before.",
        "unfix": "C's channels are free to move again.",
        "improve": f"With C free, the whole network reached {what} {figure(step.value)}.",
        "shift": "C's channels moved. Those that left its span need assigning again.",
    }.get(verb, step.action)


def next_step(view: View) -> str:
    if view.advice == "choose":
        return f"take the {view.best_start}, whose bound is best. Or pick with Enter."
    if view.advice == "grow":
        cell = view.cell(0)
        return (
            f"add cell {cell.label} to C. It had the least room: {counted(cell.room, 'channel')}."
        )
    if view.advice == "done":
        return _ending(view)
    return {
        "assign": "assign C on its own, as well as possible."
        if view.step.subgraph_value is None
        else "search longer for an assignment of C, as the rest adds nothing.",
        "fix": "fix C's channels, so that the rest must work around them.",
        "extend": "assign the rest of the network around C."
        if view.is_fixed
        else "improve the best assignment, moving anything.",
        "search": "search the whole for a near clique, as this C gains too little.",
        "unfix": "unfix C for a last improvement.",
    }[view.advice]


def _ending(view: View) -> str:
    if not view.is_settled:
        return "Stopped, as nothing is being gained. Edit C, or go back to a step."
    if view.best is None:
        return "Stopped: it is proved that no assignment exists."
    scope = " for these separations" if view.is_old else ""
    return f"Assignment and bound meet at {figure(view.best)}, so it is optimal{scope}."
