"""The run view (view 2), with its transmitter inspector and its plan editor."""

from fastui.screens.run.view import RunView as RunView
