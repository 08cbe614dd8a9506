"""The error that bad input raises, and the warning that doubtful input gets."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Self


class InputError(ValueError):
    """Input that was refused: where, why, and what to do about it."""

    details: tuple[str, ...] = ()
    """Further lines, for where there is room for them."""
    subjects: tuple[str, ...] = ()
    """The settings or names that it is about, the most exact first. They find a job file's line."""

    def __init__(
        self, cause: str, remedy: str, file: str | None = None, line: int | None = None
    ) -> None:
        super().__init__(cause, remedy, file, line)
        self.cause = cause
        self.remedy = remedy
        self.file = file
        self.line = line

    def __str__(self) -> str:
        return f"{_place(self.file, self.line)}{self.cause}. {self.remedy}."

    def within(self, file: str, line: int | None = None) -> Self:
        """The same error, placed in `file` unless it already names one."""
        if not self.file:
            self.file, self.line = file, self.line or line
        return self

    def about(self, *subjects: str) -> Self:
        self.subjects += subjects
        return self


@dataclass(frozen=True)
class InputWarning:
    """Input that was left out, or read in the likelier of two ways."""

    cause: str
    remedy: str = ""
    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        return (
            _place(self.file, self.line) + self.cause + (f". {self.remedy}" if self.remedy else "")
        )

    def refusal(self) -> InputError:
        """What it becomes under `--strict`."""
        remedy = f"{self.remedy or 'Correct that'}. Without --strict this is only a warning"
        return InputError(self.cause, remedy, self.file, self.line)


def _place(file: str | None, line: int | None) -> str:
    place = ", ".join(filter(None, [file, f"line {line}" if line else ""]))
    return f"{place}: " if place else ""


def quoted(text: str) -> str:
    """Outside text for a message: short, and with control characters spelled out."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def unknown_name(kind: str, name: str, valid: Iterable[str]) -> InputError:
    """Refuse `name`, and offer the nearest valid one."""
    names = {choice.lower(): choice for choice in valid}
    cause = f"unknown {kind} {quoted(name)}"
    if not names:
        return InputError(cause, "Remove it: there are none to set").about(name)
    nearest = names[get_close_matches(name.lower(), names, n=1, cutoff=0)[0]]
    remedy = f"Did you mean '{nearest}'? Valid: {', '.join(names.values())}"
    return InputError(cause, remedy).about(name)


@contextmanager
def about(setting: str) -> Iterator[None]:
    """Whatever is refused meanwhile is a fault of this setting."""
    try:
        yield
    except InputError as error:
        raise error.about(setting) from None
