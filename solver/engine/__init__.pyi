# What the commands and the dashboard may use. Each name is imported on first use.
from .board import Proof as Proof
from .processes import Child as Child
