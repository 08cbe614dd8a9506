# What the commands and the dashboard may use. Each name is imported on first use.
from .client import drop_example as drop_example, start_daemon as start_daemon, submit as submit
from .control import Action as Action, Control as Control, DaemonStatus as DaemonStatus
from .erasing import erase_runs as erase_runs
from .intake.companions import companions_beside as companions_beside, count_jobs as count_jobs
from .intake.inbox import unattended as unattended
from .log import start_log as start_log
from .rerunning import Changeable as Changeable
from .service import Daemon as Daemon, Settings as Settings
