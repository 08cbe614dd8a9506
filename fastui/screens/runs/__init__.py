"""The list of runs (view 1), with its notes and its comparison of runs."""

from fastui.screens.runs.view import RunsView as RunsView
