"""The type of a problem once it has been compiled."""

from dataclasses import dataclass, fields

from solver.model.settled import SettledProblem


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CompiledProblem(SettledProblem):
    """A problem in the units of the searches and bounds, which are not the user's.

    Its channels are steps along the spectrum, its costs are whole numbers, and identical
    transmitters are merged into cells. Graphs and spectra are built from this type alone. Its
    channels, values and labels must be translated by `Instance` before a user sees them.
    """

    frequencies: None = None

    @classmethod
    def taking(cls, converted: SettledProblem) -> "CompiledProblem":
        """Mark a problem whose units have been converted."""
        assert converted.frequencies is None
        return cls(**{item.name: getattr(converted, item.name) for item in fields(converted)})
