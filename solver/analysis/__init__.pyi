# What the commands and the dashboard may use. Each name is imported on first use.
from .classification import classify_problem as classify_problem
from .efficiency import Efficiency as Efficiency, Fit as Fit, judge_allocation as judge_allocation
from .landmarks import reference_points as reference_points
