"""View 3: what kind of problem this is, and what to try on it."""

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Container
from textual.content import Content
from textual.widgets import Static

from fastui import class_words
from fastui.screens.base import BaseView
from fastui.widgets.class_chart import ClassChart
from fastui.widgets.text import Toned, fit, line, lines
from fastui.work.classes import RUNS, Placed, place, write_reference
from fastui.work.source import ProblemSource
from solver import Classification
from solver.words import number

MOST_OTHERS = 200
SPAN_WIDTH = 7
TALL = 30
"""From so many rows, a narrow terminal has room for both the table and the plot."""


class ClassifyView(BaseView):
    NAME = "classify"
    VERTICAL_BREAKPOINTS = [(0, "-short"), (TALL, "-tall")]
    ABOUT = (
        "The table holds 24 quick assignments: six ways to order the transmitters (rows) by four "
        "ways to pick a channel (columns). Which order does best names the group. The advice "
        "is the one of four methods that did best on similar problems in short runs. Unless you "
        "are comparing methods, solve with auto, which combines several searches.\n"
        "In the plot, density is the share of pairs that have a constraint, and variance is "
        "how unevenly the constraints fall on the transmitters. Like problems lie close. "
        "h j k l, the arrows or a click name a point; click again for others in the same place."
    )
    BINDINGS = [
        Binding("enter", "act", "Go on", key_display="enter", tooltip="Act on the advice"),
        Binding("enter", "open", "Open", key_display="enter", tooltip="Open the named point"),
        Binding("tab", "swap", "Table/plot", tooltip="Show the table or the plot"),
        Binding("l,right", "across(1)", "Points", key_display="hjkl"),
        Binding("h,left", "across(-1)", show=False),
        Binding("k,up", "up(1)", show=False),
        Binding("j,down", "up(-1)", show=False),
        Binding(
            "v", "variance", "Scale", tooltip="Plot the variance as it is, or over the squared mean"
        ),
        Binding("r", "again", "Rerun", tooltip="Classify again"),
        Binding("escape", "back", "Back", key_display="esc"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.placed: Placed | None = None
        self._source: ProblemSource | None = None

    def body(self) -> ComposeResult:
        self.spans, self.advice = Static(id="spans"), Static(id="advice")
        self.spans.border_title = "Sequential spans"
        self.spans.border_subtitle = "* the first to reach the best"
        self.chart = ClassChart("plot")
        yield from (Container(self.advice, self.spans, id="verdict"), self.chart)
        self._say(self.dashboard.NO_SOURCE)

    def catch_up(self) -> None:
        if (source := self.dashboard.source) != self._source:
            self._source = source
            self.action_again()

    def action_again(self) -> None:
        source, dashboard = self._source, self.dashboard
        self.placed = None
        self.spans.update()
        self.advice.border_title = line((source.name, "strong")) if source else None
        self.chart.show([])
        if source is None:
            self.cancel()
            self._say(dashboard.NO_SOURCE)
            return
        shown = "" if dashboard.is_exploring else dashboard.folder.name
        others = sorted(dashboard.snapshot.runs.items(), key=lambda item: -item[1].submitted)
        folders = [dashboard.results / name for name, _ in others[:MOST_OTHERS] if name != shown]

        async def classify() -> None:
            placed = self.placed = await dashboard.analyser.call(place, source, folders)
            self.spans.update(_table(placed.classification))
            self.chart.show(placed.points)

        self._say(f"Classifying {source.name}… Esc cancels. {dashboard.FIRST_TIME}")
        self.compute("classifying", classify)

    def on_class_chart_moved(self) -> None:
        if self.placed and self._source:
            self.advice.update(_advice(self.placed.classification, self._source))
            step = self._next_step()
            self.advice.border_subtitle = line(("Enter", "key"), f" to {step}") if step else None
        self.refresh_bindings()

    def _next_step(self) -> str:
        if point := self.chart.chosen:
            return "open that run" if point.family == RUNS else "open that problem"
        if self._starts_a_run:
            return "" if self.dashboard.read_only else "start that run"
        return "look at its cliques anyway"

    @property
    def _starts_a_run(self) -> bool:
        return bool(self.placed and self.placed.classification.method)

    def _say(self, text: str) -> None:
        self.advice.update(line(text))
        self.advice.border_subtitle = None

    def failed(self, message: str) -> None:
        self.advice.update(line((message, "bad")))

    def applies(self, action: str) -> bool:
        if action == "act":
            return bool(self.placed and not self.chart.chosen and self._next_step())
        if action == "open":
            return bool(self.chart.chosen)
        if action == "swap":
            return not self.is_wide and self.app.size.height < TALL
        if action == "again":
            return bool(self._source) and not (self.placed or self.doing)
        return action not in ("variance", "across", "up") or bool(self.placed)

    def why_not(self, action: str) -> str:
        if action == "swap":
            return "The table and the plot are both on show."
        if action == "again" and self.placed:
            return "It is classified already."
        if action == "act" and self.placed:
            return "The dashboard is read-only."
        return "There is no class to act on yet." if self._source else self.dashboard.NO_SOURCE

    async def action_act(self) -> None:
        if self._starts_a_run and self._source and self.placed:
            advised = class_words.advised_settings(self.placed.classification)
            self.dashboard.new_run(self._source.settings | advised)
        else:
            await self.dashboard.action_view("cliques")

    async def action_open(self) -> None:
        point, dashboard = self.chart.chosen, self.dashboard
        if point is None:
            return

        async def visit() -> None:
            dashboard.visit(
                await dashboard.analyser.call(write_reference, point, dashboard.scratch)
            )
            self.chart.move_to(0)
            self.call_later(self.catch_up)

        if point.family != RUNS:
            if dashboard.attempt(lambda: dashboard.scratch):
                self.compute("opening", visit)
        elif point.name in dashboard.snapshot.runs:
            await dashboard.open_run(point.name)
        else:
            dashboard.tell("That run is gone.")

    def action_swap(self) -> None:
        self.toggle_class("-plot")
        if self.placed:
            # Enter must not open a point that cannot be seen.
            self.chart.move_to(0)

    def action_across(self, by: int) -> None:
        self.add_class("-plot")
        self.chart.step(by, is_upward=False)

    def action_up(self, by: int) -> None:
        self.add_class("-plot")
        self.chart.step(by, is_upward=True)

    def action_variance(self) -> None:
        self.add_class("-plot")
        self.chart.rescale()

    async def action_back(self) -> None:
        if self.cancel():
            if not self.placed:
                self._say("Cancelled. Press r to try again.")
        elif self.chart.chosen:
            self.chart.move_to(0)
        elif self.dashboard.visited:
            self.dashboard.visit(None)
            self.catch_up()
        else:
            await self.dashboard.action_view("runs")


def _table(found: Classification) -> Content:
    names = {name: f"{name:5}{meaning}" for name, meaning in class_words.ORDERINGS.items()}
    width = max(map(len, names.values()))
    headings = "".join(fit(rule, SPAN_WIDTH, True) + " " for rule in class_words.RULES)
    rows = [line((fit("Order of the transmitters", width) + headings, "muted"))]
    for ordering, spans in found.spans.items():
        is_best = ordering == found.ordering
        items: list[Toned] = [(fit(names[ordering], width), "strong" if is_best else "")]
        for rule, span in spans.items():
            is_winner = is_best and rule == found.rule
            tone = "current" if is_winner else "good" if span == found.span else ""
            items.append((fit(number(span), SPAN_WIDTH, True) + ("*" if is_winner else " "), tone))
        rows.append(line(*items))
    legend = [fit(f"{rule:6}{meaning}", width) for rule, meaning in class_words.RULES.items()]
    rows += [line(((left + right).rstrip(), "muted")) for left, right in (legend[:2], legend[2:])]
    return lines(*rows)


def _advice(found: Classification, source: ProblemSource) -> Content:
    group = (found.group or "none", "strong")
    rows = [line("Group: ", group, class_words.group_meaning(found), ".")]
    if found.bound is not None:
        rows.append(line(class_words.measurement(found)))
    rows.append(line((found.advice, "good" if found.approach else "warn")))
    if found.expectation:
        rows.append(line(found.expectation))
    if found.method:
        rows.append(line((class_words.command(found, source.settings), "strong")))
    return lines(*rows)
