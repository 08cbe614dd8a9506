"""How a run was made, in words. A result of an earlier release has fewer of the keys."""

import json
from typing import Any, NamedTuple

from solver.words import counted, number

_TITLES = {
    "auto": "searches and bounds that fastui chooses",
    "sequential": "sequential assignment",
    "forward-checking": "forward checking",
    "annealing": "simulated annealing",
    "tabu": "tabu search",
    "genetic": "the genetic algorithm",
    "pyramid": "the pyramid genetic algorithm",
    "hill-climb": "hill-climbing",
    "clique": "the clique method",
    "ordering-genetic": "a genetic search over orderings",
    "ordering-annealing": "simulated annealing over orderings",
}


class StageRow(NamedTuple):
    name: str
    about: str
    parameters: str


def stage_rows(result: dict[str, Any]) -> list[StageRow]:
    options = result["options"]
    stages = result.get("stages") or [
        {"name": name, "method": name, "parameters": options.get("parameters", {}).get(name, {})}
        for name in options.get("method", "auto").replace(" ", "").split(",")
    ]
    rows = []
    for stage in stages:
        about = [stage.get("function") or _TITLES.get(stage["method"], stage["method"])]
        if len(stages) > 1 and "share" in stage:
            about.append(f"share {number(stage['share'])}")
        if "steps" in stage:
            about.append(counted(stage["steps"], "step"))
        parameters = (f"{key} = {_shown(value)}" for key, value in stage["parameters"].items())
        rows.append(StageRow(stage["name"], ", ".join(about), "; ".join(parameters)))
    return rows


def setting_rows(result: dict[str, Any]) -> list[tuple[str, str]]:
    """Those of the problem, whether a sheet or the job gave them, and then those of the search."""
    options = result["options"]
    settings = result.get("network_settings", {}) | result.get("settings", {})
    keys = ["objective", "band", "channels", "blocked", "time", "steps", "seed", "workers"]
    if options.get("replan"):
        keys = ["replan", "move_cost", "max_changes", *keys]
    settings |= {key: options[key] for key in keys if options.get(key) is not None}
    return [(key, _shown(value)) for key, value in settings.items() if key != "problem"]


def _shown(value: Any) -> str:
    if value is None:
        return "automatic"
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")
