# The public API; see docs/api.md.
from .analysis.rivals import Why as Why
from .api import (
    check as check,
    classify as classify,
    lower_bound as lower_bound,
    solve as solve,
    to_rows as to_rows,
    why as why,
)
from .formats.networks.memory import from_graph as from_graph, from_tables as from_tables
from .formats.reading import read as read, read_assignment as read_assignment
from .jobs.comparing import Comparison as Comparison, compare as compare
from .jobs.verifying import Verification as Verification, verify as verify
from .model.assignment import Assignment as Assignment
from .model.checker import Score as Score
from .model.errors import InputError as InputError
from .model.objective import Objective as Objective
from .model.problem import Problem as Problem
from .model.result import (
    Bound as Bound,
    Classification as Classification,
    Event as Event,
    Explanation as Explanation,
    InternalError as InternalError,
    LowerBound as LowerBound,
    Result as Result,
    Status as Status,
)
from .model.settings import Options as Options
from .search.fasoft.view import View as View
from .studies.api import StudyResult as StudyResult, study as study
from .studies.tradeoff.api import TradeOff as TradeOff, tradeoff as tradeoff
from .version import __version__ as __version__
