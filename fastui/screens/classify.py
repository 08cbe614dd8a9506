"""View 3: what kind of problem this is, and what to try on it."""

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.content import Content
from textual.widgets import Static

from fastui.screens.base import View
from fastui.widgets.charts import ClassChart
from fastui.widgets.text import Toned, fit, line, lines
from fastui.words import number
from fastui.work.classes import Placed, place
from fastui.work.source import Source
from solver import Classification

MOST_OTHERS = 200
METHODS = {"hexagonal": "auto", "direct": "sequential,tabu"}


class Classify(View):
    NAME = "classify"
    ABOUT = (
        "The table holds 24 quick assignments: six ways to order the transmitters (rows) by four "
        "ways to pick a channel (columns). Which order does best says what kind of problem this "
        "is.\nIn the plot, density is the share of pairs that have a constraint, and variance is "
        "how unevenly the constraints fall on the transmitters. Like problems lie close."
    )
    BINDINGS = [
        Binding(
            "enter,a", "act", "Follow the advice", key_display="enter", tooltip="Act on the advice"
        ),
        Binding(
            "v", "variance", "Scale", tooltip="Plot the variance as it is, or over the squared mean"
        ),
        Binding("r", "again", "Retry", tooltip="Classify again"),
        Binding("escape", "back", "Back", key_display="esc"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.placed: Placed | None = None
        self._source: Source | None = None

    def body(self) -> ComposeResult:
        self.spans, self.advice = Static(id="spans"), Static(id="advice")
        self.spans.border_title = "Sequential spans"
        self.chart = ClassChart("plot")
        marks = ", ".join(f"{mark} {name}" for name, (mark, _) in ClassChart.MARKS.items())
        self.chart.border_subtitle = f"@ this, {marks}"
        yield from (Horizontal(self.spans, self.advice, id="verdict"), self.chart)
        self._say(self.dashboard.NO_SOURCE)

    def catch_up(self) -> None:
        if (source := self.dashboard.source) != self._source:
            self._source = source
            self.action_again()

    def action_again(self) -> None:
        source, dashboard = self._source, self.dashboard
        self.placed = None
        self.spans.update()
        self.chart.show(None)
        if source is None:
            self.cancel()
            self._say(dashboard.NO_SOURCE)
            return
        others = sorted(dashboard.snapshot.runs.items(), key=lambda item: -item[1].submitted)
        folders = [dashboard.results / name for name, _ in others[:MOST_OTHERS]]

        async def classify() -> None:
            placed = self.placed = await dashboard.thinker.call(place, source, folders)
            self.spans.update(_table(placed.classification))
            self.advice.update(_advice(source.name, placed))
            self.chart.show(self.placed)

        self._say(f"Classifying {source.name}… Esc cancels. {dashboard.FIRST_TIME}")
        self.compute("classifying", classify)

    def _say(self, text: str) -> None:
        self.advice.update(line(text))

    def failed(self, message: str) -> None:
        self.advice.update(line((message, "bad")))

    def applies(self, action: str) -> bool:
        group = self.placed and self.placed.classification.group
        if action == "act":
            return bool(group) and (group == "clique" or not self.dashboard.read_only)
        if action == "again":
            return bool(self._source) and not (self.placed or self.doing)
        return action != "variance" or bool(self.placed)

    def why_not(self, action: str) -> str:
        if action == "again" and self.placed:
            return "It is classified already."
        return "There is no class to act on yet." if self._source else self.dashboard.NO_SOURCE

    async def action_act(self) -> None:
        group = self.placed and self.placed.classification.group
        if group in METHODS and self._source:
            self.dashboard.new_run(self._source.settings | {"method": METHODS[group]})
        else:
            await self.dashboard.action_view("cliques")

    def action_variance(self) -> None:
        self.chart.relative = not self.chart.relative
        self.chart.show(self.placed)

    async def action_back(self) -> None:
        if self.cancel():
            self._say("Cancelled. Press r to try again.")
        else:
            await self.dashboard.action_view("runs")


def _table(found: Classification) -> Content:
    rules = next(iter(found.spans.values()))
    rows = [line((fit("", 4) + "".join(fit(rule, 6, True) + " " for rule in rules), "muted"))]
    for ordering, spans in found.spans.items():
        items: list[Toned] = [(fit(ordering, 4), "strong" if ordering == found.ordering else "")]
        for rule, span in spans.items():
            is_winner = (ordering, rule) == (found.ordering, found.rule)
            tone = "current" if is_winner else "good" if span == found.span else ""
            items.append((fit(number(span), 6, True) + ("*" if is_winner else " "), tone))
        rows.append(line(*items))
    return lines(*rows, line(("* the first to reach the best", "muted")))


def _advice(name: str, placed: Placed) -> Content:
    found = placed.classification
    advice = line(found.advice)
    if placed.objective not in ("span", "largest"):
        caveat = (
            f"That is about its least span only. It says nothing of how hard {placed.objective} is."
        )
        advice = line((caveat, "warn"))
    act = "explore its cliques" if found.group == "clique" else "start a run"
    return lines(
        line((name, "strong"), " is in the ", (f"{found.group} group", "key"), "."),
        advice,
        line(("Enter", "key"), f" to {act}."),
        line((f"density {found.density:.4f}, variance {found.variance:,.1f}", "muted")),
    )
