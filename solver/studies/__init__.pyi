# What the commands and the dashboard may use. Each name is imported on first use.
from .direct import DirectStudy as DirectStudy
from .records import (
    Configuration as Configuration,
    Design as Design,
    Findings as Findings,
    Sample as Sample,
    StudyFolder as StudyFolder,
    Trial as Trial,
    is_study_folder as is_study_folder,
)
from .results.writing import summary_lines as summary_lines, summary_rows as summary_rows
from .scheduling import StudyProgress as StudyProgress
from .settings import is_study_file as is_study_file, parse_set_flags as parse_set_flags

from .opening import open_trial as open_trial  # isort: skip
from .tradeoff.curve import Curve as Curve, Point as Point, read_curve as read_curve
from .tradeoff.running import DirectTradeOff as DirectTradeOff, open_point as open_point
from .tradeoff.words import (
    curve_lines as curve_lines,
    curve_table as curve_table,
    figure as figure,
    findings_of as findings_of,
)
