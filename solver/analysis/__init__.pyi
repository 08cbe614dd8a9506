# What the commands and the dashboard may use. Each name is imported on first use.
from .advice import OUT_OF_TIME as OUT_OF_TIME
from .classification import (
    classification_of as classification_of,
    classify_problem as classify_problem,
)
from .efficiency import Efficiency as Efficiency, Fit as Fit, judge_allocation as judge_allocation
from .landmarks import (
    Landmark as Landmark,
    reference_points as reference_points,
    reference_problem as reference_problem,
)
from .overview import (
    Ground as Ground,
    Occupancy as Occupancy,
    breaches_by_cost as breaches_by_cost,
    ground as ground,
    occupancy as occupancy,
)
from .rivals import Why as Why, transmitter_named as transmitter_named, why as why
from .rule import parameters_of as parameters_of
