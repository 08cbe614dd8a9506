"""View 1, with its notes and its comparison."""

from fastui.screens.runs.view import Runs as Runs
