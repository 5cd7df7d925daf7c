"""Stands in for pypdf's `LzwCodec`."""

from __future__ import annotations

import contextlib
import functools
import importlib
import io

import kitcodecs
from kitcodecs._errors import warn


class LzwCodec:
    """The `LZWDecode` filter with `EarlyChange` 1, the only kind that pypdf asks for."""

    def __init__(self, max_output_length: int = 75_000_000) -> None:
        self.max_output_length = max_output_length

    def encode(self, data: bytes) -> bytes:
        return kitcodecs.compress(data, "pdf")

    def decode(self, data: bytes) -> bytes:
        """Like pypdf, reads a damaged stream as far as it can. An invalid code gives a warning.

        Raises only if nothing can be decoded, or if the output is over the limit.
        """
        limit = self.max_output_length
        try:
            return kitcodecs.decompress(data, "pdf", max_output=limit, quiet=True)
        except kitcodecs.DataError as error:
            message = str(error)
        decoded = _decode_until_error(data, limit + 1)
        if len(decoded) > limit:
            raise _error_class("LimitReachedError")(message)
        if not decoded:
            raise _error_class("PdfStreamError")(message)
        warn(f"{message}; the {len(decoded)} bytes before that were kept")
        return decoded


def _decode_until_error(data: bytes, limit: int) -> bytes:
    decoded = bytearray()
    file = kitcodecs.open(io.BytesIO(data), "rb", "pdf", max_output=limit, quiet=True)
    with file, contextlib.suppress(kitcodecs.DataError):
        while piece := file.read1():
            decoded += piece
    return bytes(decoded)


@functools.cache
def _error_class(name: str) -> type[Exception]:
    """A `DataError` that is also pypdf's error of this name, so that pypdf's handlers catch it."""
    try:
        theirs = getattr(importlib.import_module("pypdf.errors"), name)
    except (ImportError, AttributeError):
        return kitcodecs.DataError

    def reduce(error: Exception) -> tuple[object, ...]:
        return _new_error, (name, *error.args)

    # pickle cannot find a class that is made at run time, so it is told how to make the error.
    return type(name, (kitcodecs.DataError, theirs), {"__reduce__": reduce})


def _new_error(name: str, message: str) -> Exception:
    return _error_class(name)(message)
