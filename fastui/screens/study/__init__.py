"""The view of a study."""

from fastui.screens.study.view import StudyView as StudyView
