"""How the help is laid out: commands by task, options by topic, and an example for each command."""

import re
from typing import Any

from typer.core import TyperCommand, TyperGroup

from fastui.cli.common import warn
from solver.model import SETTINGS, Topic

TASKS = {
    "Solve": "solve tradeoff coordinate daemon runs warm",
    "Check and hand over": "describe check why verify report compare",
    "Make a problem": "import example build convert demo",
    "Analyse": "study bound classify efficiency explore clique subgraph fix",
}
OWN = "Options"
# The flags that are no settings of a job.
_OTHER_TOPICS = {"settings": Topic.SEARCH, "to": Topic.OUTPUT, "force": Topic.OUTPUT}
_OF_BUILD = {
    "A matrix": "reuse radius relax_step relax_limit time",
    "A coverage network": "coverage grid points model environment mhz hears least_signal noise",
    OWN: "protection cosite exponent channels",
}
_OF_DAEMON = {OWN: "time workers scheduler"}
_OF_STUDY = {OWN: "method settings steps time workers scheduler out json"}
_REGROUPED = {"build": _OF_BUILD, "daemon": _OF_DAEMON, "study": _OF_STUDY}

# Every command that reads a problem takes all options for reading one, but these count for little.
_BEYOND_SEPARATIONS = (Topic.IDENTITIES, Topic.MICROPHONES, Topic.COVERAGE)
_HIDDEN_TOPICS = dict.fromkeys(("classify", "clique", "subgraph", "fix"), _BEYOND_SEPARATIONS)
_OLD_NAMES = re.compile(r", --(plan|allocation)\b")

EXAMPLES = {
    "fastui": "fastui example Ph6 && fastui solve Ph6.csv",
    "solve": "fastui solve Ph6.csv --channels 1-400 --time 2 --out narrow",
    "tradeoff": "fastui tradeoff Ph6.csv --over channels --points 420,430 --time 1",
    "compare": "fastui compare run narrow",
    "coordinate": "fastui coordinate --band 470-494/0.025 --count 12 --profile analogue",
    "daemon": "fastui daemon --inbox inbox --results results",
    "runs": "fastui runs --results results tabu",
    "warm": "fastui warm",
    "describe": "fastui describe Ph6.csv",
    "check": "fastui check Ph6.csv run/Ph6.assignment.csv",
    "why": "fastui why Ph6.csv run/Ph6.assignment.csv 9 --carrier 2",
    "verify": "fastui solve Ph6.csv --certify --out run && fastui verify run",
    "report": "fastui report run --out Ph6.html",
    "import": "fastui import export.xlsx",
    "example": "fastui example gsm",
    "build": "fastui build sites.csv --reuse 3.4,1.7 --out matrix.csv",
    "convert": "fastui convert Ph6.csv Ph6.xlsx",
    "demo": "fastui demo",
    "study": "fastui study Ph6.csv --method annealing --method tabu --seeds 2 --steps 2",
    "bound": "fastui bound Ph6.csv --time 5",
    "classify": "fastui classify Ph6.csv",
    "efficiency": "fastui efficiency Ph6.csv run/Ph6.assignment.csv",
    "explore": "fastui explore Ph6.csv",
    "clique": "fastui clique Ph6.csv --level 1 --out clique.csv",
    "subgraph": "fastui subgraph Ph6.csv 8 9 16 --out part.csv",
    "fix": "fastui fix Ph6.csv part.assignment.csv --out Ph6.start.csv",
}


def _topic(command: str, parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return "Arguments"
    for topic, names in _REGROUPED.get(command, {}).items():
        if parameter.name in names.split():
            return topic
    if parameter.name in SETTINGS:
        return SETTINGS[parameter.name].topic
    return _OTHER_TOPICS.get(parameter.name, OWN)


def _write_options(command: Any, context: Any, formatter: Any) -> None:
    topics = ("Arguments", OWN, *_REGROUPED.get(command.name, ()), *Topic)
    rows: dict[str, list[tuple[str, str]]] = {topic: [] for topic in topics}
    for parameter in command.params:
        if record := parameter.get_help_record(context):
            flags, text = record
            rows[_topic(command.name, parameter)].append((_OLD_NAMES.sub("", flags), text))
    for topic, topic_rows in rows.items():
        if topic_rows:
            with formatter.section(topic):
                formatter.write_dl(topic_rows)


def _write_example(name: str, formatter: Any) -> None:
    with formatter.section("Example"):
        formatter.write(f"  {EXAMPLES[name]}\n")


class Command(TyperCommand):
    def __init__(self, *arguments: Any, **named: Any) -> None:
        super().__init__(*arguments, **named)
        parameter: Any
        for parameter in self.params:
            if _topic(self.name or "", parameter) in _HIDDEN_TOPICS.get(self.name or "", ()):
                parameter.hidden = True

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given = self.make_parser(ctx).parse_args(list(args))[2]
        for option in dict.fromkeys(given) if not ctx.resilient_parsing else ():
            if given.count(option) > 1 and not (
                option.multiple or getattr(option, "is_flag", False)
            ):
                warn(f"{option.opts[0]} is given more than once, and only the last counts")
        return super().parse_args(ctx, args)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        _write_options(self, ctx, formatter)
        _write_example(self.name or "", formatter)


class Commands(TyperGroup):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        for task, names in TASKS.items():
            with formatter.section(task):
                formatter.write_dl([(name, self.commands[name].help) for name in names.split()])
        _write_options(self, ctx, formatter)
        _write_example("fastui", formatter)
