# What the commands and the dashboard may use. Each name is imported on first use.
from .searching import settle_for_search as settle_for_search
from .settlement import settle as settle, settle_for_check as settle_for_check
