# What the commands and the dashboard may use. Each name is imported on first use.
from .arrays import NONE as NONE, Flags as Flags, Ints as Ints
from .channels.domain import without as without
from .channels.grammar import parse_number as parse_number, parse_numbers as parse_numbers
from .channels.lists import needs_band as needs_band, parse_channels as parse_channels
from .channels.scan import Scan as Scan
from .checker import Score as Score, score as score
from .costs import Exact as Exact
from .errors import quoted as quoted, unknown_name as unknown_name
from .methods import METHOD_NAMES as METHOD_NAMES, method_names as method_names
from .result import DomainSizes as DomainSizes
from .settings import (
    DEFAULT_TIME as DEFAULT_TIME,
    SETTINGS as SETTINGS,
    TYPES as TYPES,
    Holds as Holds,
    Job as Job,
    Topic as Topic,
    available_cores as available_cores,
    checked_setting as checked_setting,
    names_under as names_under,
)
from .settled import SettledProblem as SettledProblem
from .sites import Sites as Sites
