"""The exceptions, and the one kind of warning."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable


class Error(Exception):
    """Anything that Wayfile refuses or fails to do. "No route" is a value, never an error."""

    def __init__(
        self, cause: str, file: str | None = None, line: int | None = None, page: int | None = None
    ) -> None:
        super().__init__(cause, file, line, page)
        self.cause = cause
        """What went wrong, without the place."""
        self.file = file
        """The file at fault."""
        self.line = line
        """The line of an input file, from 1."""
        self.page = page
        """The page of the database, from 0."""

    def __str__(self) -> str:
        numbers = {"line": self.line, "page": self.page}
        place = [self.file] if self.file else []
        place += [f"{name} {number}" for name, number in numbers.items() if number is not None]
        return f"{', '.join(place)}: {self.cause}" if place else self.cause


class InputError(Error, ValueError):
    """An argument, a file or one of its rows is wrong."""


class NotFoundError(Error, LookupError):
    """A node, edge, metric, place set or file does not exist, or no road is near a coordinate."""


class UnsupportedError(Error):
    """The method or the database cannot honour an option."""


class LimitError(Error):
    """The work would pass a memory budget or another stated limit."""


class DamagedError(Error):
    """The file is damaged, or is no Wayfile database."""


class NewerFormatError(Error):
    """A later Wayfile wrote the file, in a format that this one does not know."""


class LockedError(Error):
    """Another writer holds the database."""


class StorageError(Error):
    """The system failed to read or write the database or a temporary file."""


class UncertainCommitError(StorageError):
    """The disk failed so late that the change may have been made. After any other error it is not."""


class CancelledError(Error):
    """The query was cancelled, or passed its deadline."""


class StaleError(Error):
    """An unpickled handle found another database or commit at its path."""


class WayfileWarning(UserWarning):
    """Something was guessed, rounded or left out."""


def warn(notes: Iterable[str]) -> None:
    """Raises each note as a warning, from the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for note in notes:
        warnings.warn(note, WayfileWarning, stacklevel=level)
