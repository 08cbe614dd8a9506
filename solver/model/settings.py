"""The one table of settings: the fields of `Options` and of `Job`.

Each field is declared here alone. The flags and their help, the keys of a job file, of a recipe
and of a network's table `settings`, the dashboard's form and `result.json` all follow from it.
"""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from enum import Enum, StrEnum, auto
from numbers import Integral, Real
from typing import Any

from solver.model.channels.kinds import CHANNEL_KINDS
from solver.model.errors import InputError, about, quoted, unknown_name
from solver.model.limits import MAX_PENALTY
from solver.model.methods import METHOD_NAMES, MethodFunction, name_of
from solver.model.objective import Objective

DEFAULT_TIME = 30.0
MAX_WORKERS = 256


class _NotGiven(float):
    """A default that can be told from the same number, given."""


USUAL_MOVE_COST = _NotGiven(1.0)


class Topic(StrEnum):
    """The groups of the help, in its order."""

    PROBLEM = "The problem"
    TODAY = "Today's assignment"
    SEARCH = "The search"
    OUTPUT = "Output"
    READING = "Reading the files"
    NETWORK = "The rules of a network"
    IDENTITIES = "Cell identities"
    MICROPHONES = "Microphones"
    COVERAGE = "Coverage"


class Holds(Enum):
    """What a setting's text is, where that takes more than its type to check."""

    FILE = auto()
    BAND = auto()
    CHANNELS = auto()
    OBJECTIVE = auto()
    SWITCH = auto()
    NAME = auto()
    SEPARATION = auto()
    MODULUS = auto()
    BLOCK = auto()
    COST = auto()
    DISTANCE = auto()
    SPACINGS = auto()
    KILOHERTZ = auto()
    LEVEL = auto()
    RATIOS = auto()
    INTERFERENCE = auto()


@dataclass(frozen=True)
class Setting:
    topic: Topic
    metavar: str
    help: str
    holds: Holds | None = None
    usual: str = ""
    """The default, in words."""
    choices: Sequence[str] = ()
    is_list: bool = False
    """Whether a job file may give it as a list."""
    joiner: str = ""
    """For a flag that may be given several times, what is put between its values."""
    flag: str = ""
    """Where the flag is not the setting's key. The key stays valid as a flag too."""
    key: str = ""
    """Where stored runs do not know the setting by the name of its field."""

    @property
    def is_in_sheet(self) -> bool:
        """Whether a network's table `settings` may state it."""
        return self.holds not in (None, Holds.FILE)


def _setting(*row: Any, default: Any = None, **traits: Any) -> Any:
    return field(default=default, metadata={"setting": Setting(*row, **traits)})


def _switch(topic: Topic, help: str, holds: Holds | None = None) -> Any:
    return _setting(topic, "", help, holds, default=False)


@dataclass(frozen=True, kw_only=True)
class Options:
    """`parameters` maps a method's name to its parameters: `{"tabu": {"runs": 4}}`.

    Those under a labelled name, such as `tabu:long`, override them for that stage.
    """

    objective: str | None = _setting(
        Topic.PROBLEM,
        "O",
        "Minimise span, largest, order, errors, violations, penalty, unplaced or uncovered.",
        Holds.OBJECTIVE,
        usual="the problem's own; or span; errors with channels",
        choices=tuple(Objective),
    )
    channels: str | None = _setting(
        Topic.PROBLEM,
        "LIST",
        "Use only these channels, as in 1-100,120-150.",
        Holds.CHANNELS,
        usual="the problem's own, or any",
        is_list=True,
    )
    blocked: str | None = _setting(
        Topic.PROBLEM,
        "LIST",
        "Let no transmitter use these channels, as in 7,60-63 or tv8:23.",
        Holds.CHANNELS,
        is_list=True,
        joiner="\n",
    )
    band: str | None = _setting(
        Topic.PROBLEM,
        "B",
        "Use this band: 470-608/0.025, names such as egsm900,dcs1800, or a table.",
        Holds.BAND,
    )
    replan: bool = _switch(Topic.TODAY, "Retune as few of today's channels as possible.")
    move_cost: float = _setting(
        Topic.TODAY,
        "X",
        "Set the cost of a retuning, for cells that give none.",
        default=USUAL_MOVE_COST,
        usual="1, or 0 with --max-changes",
    )
    max_changes: int | None = _setting(
        Topic.TODAY, "N", "Replan with at most N retunings, under any objective."
    )
    excuse_fixed: bool = _switch(
        Topic.TODAY, "Only report the rules that fixed transmitters break among themselves."
    )
    cross_bands: bool = _switch(Topic.TODAY, "Let a carrier move to another of the bands.")
    method: str | MethodFunction | Sequence[str | MethodFunction] = _setting(  # noqa: RUF009
        Topic.SEARCH,
        "M[,M...]",
        "Use this method, or several in turn.",
        default="auto",
        usual="auto",
        choices=METHOD_NAMES,
        is_list=True,
    )
    time: float = _setting(
        Topic.SEARCH, "S", "Stop after this many seconds.", default=DEFAULT_TIME, usual="30"
    )
    seed: int = _setting(Topic.SEARCH, "N", "Seed the random numbers.", default=1, usual="1")
    workers: int | None = _setting(Topic.SEARCH, "N", "Use this many cores.", usual="all")
    steps: int | None = _setting(Topic.SEARCH, "N", "Stop after N slices of work, to repeat a run.")
    parameters: dict[str, dict[str, Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.objective is not None and self.objective not in list(Objective):
            raise unknown_name("objective", self.objective, Objective)
        if not (self.time > 0 and math.isfinite(self.time)):
            raise InputError(f"time is {self.time}", "Give a number of seconds above 0")
        if not 0 <= self.move_cost <= MAX_PENALTY:
            raise InputError(f"move_cost is {self.move_cost}", "Give a number of 0 or more")
        if self.max_changes is not None:
            self._take_limit(self.max_changes)
        if not 0 <= self.seed < 2**63:
            raise InputError(f"seed is {self.seed}", "Give a whole number from 0 to 2**63 - 1")
        if self.workers is not None and not 1 <= self.workers <= MAX_WORKERS:
            raise InputError(f"workers is {self.workers}", f"Give 1 to {MAX_WORKERS}")
        if self.steps is not None and self.steps < 1:
            raise InputError(f"steps is {self.steps}", "Give a whole number above 0")
        if not self._listed or not all(isinstance(m, str) or callable(m) for m in self._listed):
            cause = f"method is {quoted(str(self.method))}"
            raise InputError(cause, "Give a name, a generator function, or a list of those")

    def _take_limit(self, limit: int) -> None:
        """A limit on the changes makes a replan, in which a move is free unless it has a cost."""
        if not isinstance(limit, Integral) or limit < 0:
            raise InputError(f"max_changes is {limit}", "Give a whole number of 0 or more")
        object.__setattr__(self, "replan", True)
        if isinstance(self.move_cost, _NotGiven):
            object.__setattr__(self, "move_cost", 0.0)

    @property
    def _listed(self) -> list[str | MethodFunction]:
        if isinstance(self.method, Sequence) and not isinstance(self.method, str):
            return list(self.method)
        return [self.method]

    @property
    def functions(self) -> list[MethodFunction]:
        """The methods that are given as functions."""
        return [method for method in self._listed if not isinstance(method, str)]

    @property
    def stage_names(self) -> list[str]:
        """The methods in turn, each with its label if it has one: `tabu:long`."""
        names, of_functions = [], set(map(name_of, self.functions))
        for listed in self._listed:
            for name in listed.split(",") if isinstance(listed, str) else [name_of(listed)]:
                method, colon, label = name.strip().partition(":")
                names.append((method if method in of_functions else method.lower()) + colon + label)
        return names

    @property
    def methods(self) -> list[str]:
        """The same without the labels."""
        return [name.partition(":")[0] for name in self.stage_names]

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as for a file: a function is only named."""
        record = {item.name: getattr(self, item.name) for item in fields(self)}
        method = self.method if isinstance(self.method, str) else ",".join(self.stage_names)
        record["move_cost"] = as_plain_data(self.move_cost)
        return record | {"method": method, "parameters": as_plain_data(self.parameters)}


def as_plain_data(value: Any) -> Any:
    """A copy that JSON can hold. A user's own method may have parameters of any type."""
    if isinstance(value, dict):
        return {
            key if isinstance(key, str | int) else str(key): as_plain_data(item)
            for key, item in value.items()
        }
    if isinstance(value, list | tuple):
        return [as_plain_data(item) for item in value]
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else str(value)
    return name_of(value) if callable(value) else repr(value)


@dataclass(frozen=True, kw_only=True)
class Job:
    """What to solve and how. Files are named relative to the folder that the job runs in."""

    problem: str = field(
        metadata={"setting": Setting(Topic.PROBLEM, "FILE", "Solve this problem.", Holds.FILE)}
    )
    start: str | None = _setting(
        Topic.TODAY,
        "FILE",
        "Start from this assignment: whole or partial, free or fixed.",
        Holds.FILE,
    )
    today: str | None = _setting(
        Topic.TODAY, "FILE", "Count changes from this assignment, not from the start.", Holds.FILE
    )
    domains: str | None = _setting(
        Topic.PROBLEM,
        "FILE",
        "Limit transmitters by a table transmitter,allowed,blocked.",
        Holds.FILE,
    )
    recipe: str | None = _setting(
        Topic.READING, "FILE", "Read the files as this recipe says; see fastui import.", Holds.FILE
    )
    format: str | None = _setting(
        Topic.READING,
        "F",
        "Read the problem as this kind, such as matrix or pairs.",
        usual="by its content",
    )
    drop_demands: bool = _switch(Topic.READING, "Read one transmitter for each cell.")
    columns: str | None = _setting(
        Topic.READING,
        "H=ROLE,...",
        "Name the roles of columns, as in 'Anzahl=demand,Notes=ignore'.",
        joiner=",",
    )
    encoding: str | None = _setting(
        Topic.READING, "NAME", "Read text that is not UTF-8 in this encoding, as in cp1250."
    )
    sheet: str | None = _setting(
        Topic.READING, "NAME", "Read this sheet of a workbook.", usual="the first visible table"
    )
    labels: str | None = _setting(
        Topic.READING, "WHERE", "Say where a matrix has labels: both, top, side or none."
    )
    strict: bool = _switch(Topic.READING, "Refuse input that would get a warning.")
    cell_separation: int | str | None = _setting(
        Topic.NETWORK,
        "N",
        "Keep the carriers of one cell this many channels apart.",
        Holds.SEPARATION,
    )
    site_separation: int | str | None = _setting(
        Topic.NETWORK, "N", "Keep the cells of one site this many channels apart.", Holds.SEPARATION
    )
    neighbour_separation: int | str | None = _setting(
        Topic.NETWORK, "N", "Keep neighbours this many channels apart.", Holds.SEPARATION
    )
    neighbour_penalty: float | str | None = _setting(
        Topic.NETWORK,
        "COST",
        "Allow neighbours to be too close, at this cost for each pair.",
        Holds.COST,
    )
    second_neighbour_separation: int | str | None = _setting(
        Topic.NETWORK,
        "N",
        "Keep two neighbours of one cell this many channels apart.",
        Holds.SEPARATION,
    )
    least_interference: float | str | None = _setting(
        Topic.NETWORK,
        "X",
        "Leave out weaker interference: a cost, or as in 30dB or -90dBm. 0 keeps all.",
        Holds.INTERFERENCE,
        usual="a COST 259 scenario's own, or 0",
    )
    channel_kind: str | None = _setting(
        Topic.IDENTITIES,
        "KIND",
        "Say what the channels are: lte-pci, nr-pci, psc, prach-root, gsm or plain.",
        Holds.NAME,
        usual="by their heading",
        choices=tuple(CHANNEL_KINDS),
    )
    site_modulo: int | str | None = _setting(
        Topic.IDENTITIES,
        "K[,K...]",
        "Make the cells of one site differ modulo each K.",
        Holds.MODULUS,
        is_list=True,
        joiner=",",
    )
    site_modulo_penalty: float | str | None = _setting(
        Topic.IDENTITIES, "COST", "Let --site-modulo be broken at this price.", Holds.COST
    )
    site_block: int | str | None = _setting(
        Topic.IDENTITIES, "K", "Keep the cells of one site in one block of K channels.", Holds.BLOCK
    )
    reuse_distance: str | None = _setting(
        Topic.NETWORK,
        "D",
        "Count cells within this distance as neighbours, as in 5km.",
        Holds.DISTANCE,
    )
    skip_outside: bool = _switch(
        Topic.NETWORK, "Skip neighbours that are not among the cells.", Holds.SWITCH
    )
    profile: str | None = _setting(
        Topic.MICROPHONES,
        "NAME",
        "Give carriers without a profile this one, such as analogue.",
        Holds.NAME,
    )
    spacings: str | None = _setting(
        Topic.MICROPHONES,
        "KHZ,...",
        "State a profile's spacings: carrier, 2t3o, 3t3o, 2t5o, window.",
        Holds.SPACINGS,
        is_list=True,
    )
    scan: str | None = _setting(
        Topic.MICROPHONES,
        "FILE",
        "Block the channels where this spectrum scan is loud.",
        Holds.FILE,
    )
    scan_limit: float | str | None = _setting(
        Topic.MICROPHONES, "DBM", "Count a level above this as loud.", Holds.LEVEL, usual="-85"
    )
    scan_guard: float | str | None = _setting(
        Topic.MICROPHONES,
        "KHZ",
        "Keep this far from each loud frequency of the scan.",
        Holds.KILOHERTZ,
        usual="100",
    )
    protection: str | None = _setting(
        Topic.COVERAGE,
        "P0,P1,...",
        "Ask for these ratios in dB, at 0, 1, ... channels apart.",
        Holds.RATIOS,
        is_list=True,
    )
    least_signal: float | str | None = _setting(
        Topic.COVERAGE, "DBM", "Count a point with less signal as uncovered.", Holds.LEVEL
    )
    noise: float | str | None = _setting(
        Topic.COVERAGE, "DBM", "Add this noise floor to the interference.", Holds.LEVEL
    )
    workbook: bool = _switch(Topic.OUTPUT, "Write the assignment as a workbook too.")
    certify: bool = _switch(Topic.OUTPUT, "Write a certificate of the bound, for fastui verify.")
    raster: str | None = _setting(
        Topic.PROBLEM,
        "MHZ,STEP",
        "Give the MHz of channel 1 and the spacing, in place of a band.",
        is_list=True,
        flag="raster",
        key="plan",
    )
    out: str | None = _setting(Topic.OUTPUT, "DIR", "Write here.", usual="a new run in results/")
    json: bool = _switch(Topic.OUTPUT, "Print one JSON object and nothing else.")
    priority: int = _setting(
        Topic.SEARCH,
        "N",
        "Set the priority. A higher one goes first in the queue.",
        default=0,
        usual="0",
    )
    scheduler: str | None = _setting(
        Topic.SEARCH, "ADDRESS", "Run on the dask cluster of this scheduler."
    )
    tradeoff: str | None = _setting(
        Topic.SEARCH,
        "OVER",
        "Solve it for several numbers of channels, or of changes.",
        choices=("channels", "changes"),
        flag="over",
    )
    points: str | None = _setting(
        Topic.SEARCH,
        "LIST",
        "Try these numbers, as in 20,25,30 or 20-48.",
        usual="about ten",
        is_list=True,
    )
    parent: str | None = _setting(Topic.OUTPUT, "RUN", "Name the run that this one came from.")
    options: Options = field(default_factory=Options)


FIELDS = {
    item.metadata["setting"].key or item.name: item
    for item in (*fields(Options), *fields(Job))
    if item.metadata
}
"""The field of each setting, by its key."""
SETTINGS: dict[str, Setting] = {key: item.metadata["setting"] for key, item in FIELDS.items()}
TYPES: dict[str, Any] = {key: item.type for key, item in FIELDS.items()} | {"method": str}
"""As flags and files give them. Only Python can give a function as a method."""
OPTION_NAMES = tuple(item.name for item in fields(Options) if item.metadata)
RULE_NAMES = tuple(key for key in SETTINGS if SETTINGS[key].is_in_sheet and key not in OPTION_NAMES)
"""The settings that state a network's rules."""


def checked_setting(key: str, value: Any) -> Any:
    if key not in SETTINGS:
        raise unknown_name("setting", key, SETTINGS)
    if SETTINGS[key].is_list and isinstance(value, list):
        value = ",".join(map(str, value))
    if key == "columns" and isinstance(value, dict):
        value = ",".join(f"{heading}={role}" for heading, role in value.items())
    value = checked_type(key, value, TYPES[key])
    if key in OPTION_NAMES:
        with about(key):
            Options(**{key: value})
    return value


def checked_type(key: str, value: Any, kind: Any) -> Any:
    import msgspec

    try:
        return msgspec.convert(value, kind)
    except msgspec.ValidationError as error:
        cause = f"{key} has the wrong type ({str(error).replace(' | null', '')})"
        raise InputError(cause, "Put text in quotation marks, and numbers without").about(
            key
        ) from None


def names_under(*topics: Topic) -> list[str]:
    return [name for name, setting in SETTINGS.items() if setting.topic in topics]


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return min(len(os.sched_getaffinity(0)), MAX_WORKERS)
    return min(os.cpu_count() or 1, MAX_WORKERS)
