"""View 2, with its inspector and editor."""

from fastui.screens.run.view import Run as Run
