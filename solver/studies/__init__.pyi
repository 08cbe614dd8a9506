# What the commands and the dashboard may use. Each name is imported on first use.
from .records import (
    Configuration as Configuration,
    Design as Design,
    Findings as Findings,
    Sample as Sample,
    StudyFolder as StudyFolder,
    Trial as Trial,
    is_study_folder as is_study_folder,
)
