"""Choosing a format that was not named. A guess is never silent."""

from __future__ import annotations

import os
from collections.abc import Mapping

from . import _native
from ._errors import DataError, TruncatedError, about, warn
from ._options import Format

# The bytes that detection looks at.
HEAD = 64

_SUFFIXES: dict[str, Format] = {
    ".kit": "kit",
    ".Z": "Z",
    ".z": "pack",
    ".zap": "zap",
    ".huf": "huf",
    ".hc": "hc",
}


def by_suffix(name: str | None) -> Format | None:
    return None if name is None else _SUFFIXES.get(os.path.splitext(name)[1])


def by_options(options: Mapping[str, object]) -> Format | None:
    return None if options.get("table") is None else "hc"


def is_enough(head: bytes) -> bool:
    """Whether more bytes could not change what `by_content` says."""
    found = _native.detect(head)
    return len(head) >= HEAD or (found is not None and found[1])


def by_content(head: bytes, options: Mapping[str, object], name: str | None = None) -> Format:
    found, named = _native.detect(head), by_suffix(name)
    if found is not None and (found[1] or found[0] == named):
        return found[0]
    if named is not None and (found is None or found[0] == "codes"):
        # That format's decoder can best say what is wrong. Any numbers look like code text.
        return named
    if not head:
        raise TruncatedError(about(name, "the data is empty"))
    if found is None:
        advice = "hc, gif, tiff and pdf data must be named, with format="
        raise DataError(about(name, f"not in a format that kit can recognise; {advice}"))
    guess = f"the format {found[0]!r} is only a guess; if it is right, name it with format="
    if options.get("strict"):
        raise DataError(about(name, guess))
    if not options.get("quiet"):
        warn(about(name, guess))
    return found[0]
