"""The clique method in plain words: what each step did, and what the next one is for."""

from textual.content import Content

from fastui.widgets.exploration import figure
from fastui.widgets.text import Toned, fit, line, shortened
from fastui.work.exploring.earlier import Earlier
from fastui.work.exploring.tree import Least
from fastui.work.exploring.view import ExplorationSnapshot, StepProgress
from solver.words import counted

STAGES = ("choose", "assign", "fix", "extend", "grow")
BAR, SECOND_COLUMN = 10, 64
ABOUT = (
    "A few busy transmitters usually decide how good an assignment is. The method assigns those "
    "first, and fits the rest around them. Its figures are values of the run's objective.\n"
    "\n"
    "clique   transmitters that all need separation from each other;\n"
    "         at level p, by more than p channels\n"
    "C, G     the chosen hard part, and the whole network\n"
    "bound    L(C): a value that C, and so G, provably cannot beat\n"
    "s(C)     the value of C's assignment; s(G), that of the whole\n"
    "added    σ = s(G) − s(C): what the rest added. The aim is 0.\n"
    "best     the best known, on any branch or in the run\n"
    "branch   begun by a new step after going back; no step is lost\n"
    "A +2     cell A, and two more with the same rules\n"
    "room     the reduced domain: channels that C leaves to a cell\n"
    "gain     what adding it does to the bound; for a member, removing it"
)


def of_earlier(earlier: Earlier) -> str:
    if earlier.is_span_alone:
        return (
            "An earlier fastui saved this, for the span alone. A switches to the run's objective."
        )
    return "An earlier fastui saved this, and read the files otherwise. A switches to today's."


def heading(name: str, view: ExplorationSnapshot, is_wide: bool) -> Content:
    beside = f", {view.beside:,} fixed" if view.beside else ""
    size = f"{view.step.size:,} of {counted(view.size, 'transmitter')}{beside}"
    items: list[Toned] = [
        (shortened(name, 40 if is_wide else 16), "strong"),
        f" · {view.objective} · hard part C: {size}",
    ]
    if is_wide:
        items.append("    ")
        for index, stage in enumerate(dict.fromkeys([*STAGES, view.advice])):
            items.append((" › " if index else "", "muted"))
            items.append((f" {stage} ", "current") if stage == view.advice else (stage, "muted"))
    return line(*items)


def figures(view: ExplorationSnapshot, is_wide: bool) -> list[Content]:
    """A line for each, with where it came from. In a wide view the best ones stand to the right."""
    step = view.step
    rows = [
        ("bound on C     L(C)", step.bound if step.size else None, step.bound_source),
        ("C alone        s(C)", step.subgraph_value, step.subgraph_source),
        ("whole problem  s(G)", step.value, step.value_source),
        ("best bound", view.bound, view.bound_source),
        ("best assignment", view.best, view.best_source),
    ]
    width = max(len(figure(value)) for _, value, _ in rows)

    def row(title: str, value: Least | None, source: str) -> Content:
        # Nothing is needed to show a bound of 0, and earlier releases saved no sources.
        source = f"by {source}" if source else "source not recorded" if value else ""
        return line(
            fit(title, 21),
            (fit(figure(value), width, right=True), "strong"),
            ("" if value is None else f"  {source}", "muted"),
        )

    found = [row(*parts) for parts in rows]
    if not is_wide:
        return found
    left, right = found[:3], [*found[3:], line()]
    edge = max(SECOND_COLUMN, *(content.cell_length + 2 for content in left))
    return [a + " " * (edge - a.cell_length) + b for a, b in zip(left, right, strict=True)]


def working(progress: StepProgress | None, seconds: float, keys: str) -> Content:
    """What a step is doing, how far it is, and what it has so far."""
    doing = progress.doing if progress and progress.doing else "working"
    parts = [doing[0].upper() + doing[1:]]
    if progress and progress.share is not None:
        done = round(BAR * progress.share)
        parts[0] += " " + "█" * done + "░" * (BAR - done)
    if progress and progress.value is not None:
        parts.append(f"best {figure(progress.value)}")
    if progress and progress.bound:
        parts.append(f"bound {figure(progress.bound)}")
    return line((" · ".join([*parts, f"{seconds:.0f} s", keys]), "warn"))


def did(view: ExplorationSnapshot) -> str:
    step, what = view.step, view.objective
    size, verb = counted(step.size, "transmitter"), step.action.split()[0]
    least = f"{what} {figure(step.bound)} or more" if step.bound else "no cost that is shown yet"
    if view.note:
        return f"Note: {view.note}."
    if view.can_redo:
        return "You have gone back. U goes forward; any other step begins a new branch."
    if step.title == "no near clique":
        reached = f" Plain search reached {figure(step.value)}." if step.is_from_elsewhere else ""
        return f"No near clique has a higher bound than C.{reached}"
    if step.note:
        return f"{step.action[0].upper()}{step.action[1:]}: {step.note}."
    if verb == "extend" and step.sigma and step.sigma > 0:
        return f"The rest fitted around C, but added {figure(step.sigma)} to the {what} (σ)."
    return {
        "begin": "A clique is a set of transmitters that all need separation from each other.",
        "choose": f"C is now {size}, which force {least}.",
        "search": f"A near clique was found: C is now {size}, which force {least}.",
        "assign": f"C alone was assigned, with {what} {figure(step.subgraph_value)}.",
        "fix": "C's channels are fixed: nothing else may move them.",
        "extend": f"The rest fitted around C without adding to the {what}.",
        "add": f"C grew to {size} ({step.action}).",
        "remove": f"C shrank to {size} ({step.action}).",
        "trim": f"C shrank to {size}, and its bound is as before.",
        "unfix": "C's channels are free to move again.",
        "improve": f"With C free, the whole network reached {what} {figure(step.value)}.",
        "shift": "C's channels moved. Those that left its span need assigning again.",
    }.get(verb, step.action)


def next_step(view: ExplorationSnapshot) -> str:
    if view.advice == "choose" and view.best_start is not None:
        name = view.starts[view.best_start].name
        return f"take the {name} as C. Or pick with Enter, or p to play it all."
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
        "extend": "assign the rest of the network around C.",
        "improve": "improve the best assignment, moving anything.",
        "search": "search the whole problem for a near clique, as this C gains too little."
        if view.step.size
        else "search for a near clique, as no clique is a hard part on its own.",
        "unfix": "unfix C for a last improvement.",
    }[view.advice]


def _ending(view: ExplorationSnapshot) -> str:
    if not view.is_settled:
        return "Stopped, as nothing is being gained. Edit C, or go back to a step."
    if view.best is None:
        return "Stopped: it is proved that no assignment exists."
    credit = " Extending C did not find it." if view.is_best_from_elsewhere else ""
    scope = " for the problem as it was then" if view.earlier else ""
    return f"{figure(view.best)} meets the bound, so it is optimal{scope}.{credit}"
