# What the commands and the dashboard may use. Each name is imported on first use.
from .direct import DirectRun as DirectRun
from .files import short_name as short_name, write_atomically as write_atomically
from .importing import (
    ColumnFacts as ColumnFacts,
    ImportDraft as ImportDraft,
    TableFacts as TableFacts,
    try_draft as try_draft,
)
from .inputs import (
    Inputs as Inputs,
    load as load,
    load_area as load_area,
    load_carriers as load_carriers,
    load_sites as load_sites,
    reading_of as reading_of,
)
from .notes import (
    NO_NOTE as NO_NOTE,
    Note as Note,
    change_notes as change_notes,
    notes_path as notes_path,
    read_notes as read_notes,
)
from .remembering import remember as remember
from .running import refuse as refuse
from .runs import (
    ERROR as ERROR,
    INPUT as INPUT,
    RESULT as RESULT,
    OutputFiles as OutputFiles,
    Record as Record,
    as_it_stands as as_it_stands,
    list_runs as list_runs,
    parent_folder as parent_folder,
    read_run as read_run,
    run_folders as run_folders,
    threshold_of_copy as threshold_of_copy,
)
from .settings import (
    file_settings as file_settings,
    is_job_file as is_job_file,
    make_job as make_job,
    place_in_job as place_in_job,
    problem_settings as problem_settings,
    read_job as read_job,
    settings_of as settings_of,
)
from .sources import checksums as checksums
from .stored import of_record as of_record
from .verifying import Verification as Verification, verify as verify
from .warming import is_warm as is_warm, warm as warm
