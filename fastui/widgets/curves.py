"""The best value of each trial, over its time or its steps."""

import math
from typing import Any

from fastui.widgets.charts import Chart, short_number
from solver.studies import Trial

# More curves would only fill the chart, and drawing them would hold up a key.
MOST_OTHERS = 12
# The first values can be far off. The scale ends above the worst final value, by the larger of a
# multiple of the final values' spread and a share of that value.
SPREADS_ABOVE, SHARE_ABOVE = 2, 0.25


class Curves(Chart):
    def __init__(self, id: str) -> None:
        super().__init__(id, "")
        self.chosen: Trial | None = None
        self.others: list[Trial] = []
        self.is_by_steps = False

    def show(self, trials: list[Trial], seed: int | None, is_by_steps: bool) -> None:
        traced = [trial for trial in trials if trial.trace]
        chosen = next((trial for trial in traced if trial.seed == seed), None)
        others = [trial for trial in traced if trial is not chosen]
        shown = chosen, others[:MOST_OTHERS], is_by_steps
        if self.border_title and shown == (self.chosen, self.others, self.is_by_steps):
            return
        self.chosen, self.others, self.is_by_steps = shown
        self.border_title = "Best value by " + ("steps" if is_by_steps else "time")
        legend = [f"▄ seed {seed}"] if chosen else []
        if others:
            is_cut = len(others) > MOST_OTHERS
            legend.append(f"⣀ {MOST_OTHERS} of {len(others)} others" if is_cut else "⣀ others")
        self.border_subtitle = "  ".join(legend)
        self.redraw()

    def _corners(self, trial: Trial, top: float) -> tuple[list[float], list[float]]:
        """Of its staircase, which runs along the top while its value is off the scale."""
        places = [step.steps if self.is_by_steps else step.seconds for step in trial.trace]
        end = max(places[-1], trial.steps if self.is_by_steps else trial.seconds)
        levels = [min(step.value, top) for step in trial.trace for _ in range(2)]
        return [*(place for place in places for _ in range(2)), end][1:], levels

    def draw(self, plot: Any) -> bool:
        trials = [*self.others, self.chosen] if self.chosen else self.others
        if not trials:
            return False
        finals = [trial.trace[-1].value for trial in trials]
        low, worst = min(finals), max(finals)
        highest = max(trial.trace[0].value for trial in trials)
        margin = max(SPREADS_ABOVE * (worst - low), SHARE_ABOVE * worst) or 1
        top = min(highest, worst + (math.ceil(margin) if isinstance(worst, int) else margin))
        end = 1.0 if self.is_by_steps else 0.01
        for trial in trials:
            places, levels = self._corners(trial, top)
            marker, colour = ("hd", "green") if trial is self.chosen else ("braille", "default")
            plot.plot(places, levels, marker=marker, color=colour)
            end = max(end, places[-1])
        plot.xlim(0, end)
        plot.ylim(*((low, top) if top > low else (low - 1, low + 1)))
        labels = {top: ("≥" if top < highest else "") + short_number(top), low: short_number(low)}
        plot.yticks([*labels], [f"{label} " for label in labels.values()])
        ticks = [end * third / 3 for third in range(4)]
        if self.is_by_steps:
            steps = sorted({round(tick) for tick in ticks})
            plot.xticks(steps, [f"{step:,}" for step in steps])
        else:
            plot.xticks(ticks, [f"{tick:.{2 if end < 10 else 0}f} s" for tick in ticks])
        return True
