"""The exceptions and the warning for problems in the data."""

from __future__ import annotations

import sys
import warnings


class DataError(ValueError):
    """The data is damaged, is in another format, cannot be encoded, or is over a limit."""

    __module__ = "kitcodecs"


class TruncatedError(DataError, EOFError):
    """The data ends before it should."""

    __module__ = "kitcodecs"


class DataWarning(UserWarning):
    """Something odd in the data that did not stop the work. `strict=True` raises instead."""

    __module__ = "kitcodecs"


def warn(message: str) -> None:
    """Attributes the warning to the nearest caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("kitcodecs."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DataWarning, stacklevel=level)


def about(name: str | None, message: str) -> str:
    return message if name is None else f"{name}: {message}"
