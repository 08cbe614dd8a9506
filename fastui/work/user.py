"""Whose dashboard this is, for the files that each user keeps apart."""

import getpass
import os
import re


def user_name() -> str:
    """Fit for a file's name. A user without a name is known by number."""
    try:
        return re.sub(r"\W", "_", getpass.getuser())
    except (KeyError, OSError):
        return str(os.getuid())
